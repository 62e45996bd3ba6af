// Section 6: a modulated product is wide, and the receiver's filter takes only part of it.

import { Axes, BELOW, clamp, label, LEFT, RIGHT } from "./axes.js";
import { Frame } from "./frame.js";
import { decibels, range, sum } from "./sums.js";
import { fixed, percent } from "./words.js";

const BINS = 100; // to a symbol rate
const REACH = 3 * BINS; // no product reaches further from its centre
const NEIGHBOURS = range(-5, 5);
const ROW = 115; // pixels
const OFFSETS = range(-REACH, REACH).map((bin) => bin / BINS);

/** A shaped carrier's spectrum, which is also what its filter passes. Its peak and its area are 1. */
function raisedCosine(offset, rolloff) {
  const edge = clamp((Math.abs(offset) - 0.5) / Math.max(rolloff, 1e-9), -0.5, 0.5);
  return (1 - Math.sin(Math.PI * edge)) / 2;
}

/** The convolution of a `spectrum` with a `carrier`, which reaches one symbol rate at most. */
function convolved(spectrum, carrier) {
  return spectrum.map((_, n) => {
    let total = 0;
    for (let shift = Math.max(-BINS, n - 2 * REACH); shift <= Math.min(BINS, n); shift++) {
      total += spectrum[n - shift] * carrier[REACH + shift];
    }
    return total / BINS;
  });
}

/** One plot: some `products`, their `total`, and the part of it that the filter passes. Gives its `share` too. */
function plot(ax, title, filter, products) {
  const points = (values) => values.map((value, n) => [OFFSETS[n], value]);
  const total = OFFSETS.map((_, n) => sum(products.map((product) => product[n])));
  const passed = total.map((density, n) => density * filter[n]);
  const shapes = [
    ax.area("passed", points(passed)),
    ...products.map((product) => ax.line("faint", points(product))),
    ax.line("product", points(total)),
    ax.line("carrier dashed", points(filter)),
    label(ax.left + 6, ax.top + 6, title, "start strong"),
  ];
  return { shapes, share: sum(passed) / BINS };
}

class Filter extends Frame {
  key = { carrier: "A carrier, and its filter", product: "Products", passed: "What the filter passes" };

  draw({ rolloff }, width) {
    const carrier = OFFSETS.map((offset) => raisedCosine(offset, rolloff));
    const product = convolved(convolved(carrier, carrier), carrier);
    const spacing = Math.round(BINS * (1 + rolloff));
    const everyChannel = NEIGHBOURS.map((channel) => product.map((_, n) => product[n - channel * spacing] ?? 0));

    const [upper, lower] = [8, ROW + 26].map((top) => {
      return new Axes({ left: LEFT, right: width - RIGHT, top, bottom: top + ROW }, [-3, 3], [0, 1.25]);
    });
    const one = plot(upper, "One product", carrier, [product]);
    const many = plot(lower, "One on every channel", carrier, everyChannel);
    const frames = [upper.frame("", "Relative density"), lower.frame("Offset (symbol rates)", "Relative density")];
    const words = `The filter passes ${percent(one.share)} of a product on its own channel. With the tails of the ` +
      `others it passes ${percent(many.share)} of one channel's worth, or ${fixed(decibels(many.share))} dB.`;
    return { shapes: [...frames, ...one.shapes, ...many.shapes], height: lower.bottom + BELOW, words };
  }
}

export default Filter.widget();

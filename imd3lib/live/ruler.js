// Section 4: a product lands where a distance between carriers repeats.

import { Axes, BELOW, clamp, label, path, RIGHT } from "./axes.js";
import { Frame } from "./frame.js";
import { Handles, stepped } from "./handles.js";
import { eachLanding } from "./sums.js";
import { formula } from "./words.js";

const PARTS = 1e6; // frequencies are whole numbers of millionths here, so that equal distances are equal
const [TOP, ROW, PILES] = [34, 16, 46]; // pixels: the handles, each distance, and the products
const DOT = 7;

const whole = (frequency) => Math.round(frequency * PARTS);
const written = (parts) => `${parts / PARTS}`;

/** Every pair of carriers, shortest distance first, with any other pair that has the same. */
function distancesOf(f) {
  const rising = f.toSorted((a, b) => a - b);
  const pairs = rising.flatMap((low, n) => rising.slice(n + 1).map((high) => ({ low, high, length: high - low })));
  for (const pair of pairs) pair.twin = pairs.find((other) => other !== pair && other.length === pair.length);
  return pairs.sort((a, b) => a.length - b.length);
}

/** Every product, with its place in the pile at its frequency. Sums and harmonics count too. */
function productsOf(f) {
  const products = [];
  const heights = new Map();
  eachLanding(f, f.map(() => 1), 0, (victim, at, _, i, j, k, sign) => {
    heights.set(at, (heights.get(at) ?? 0) + 1);
    products.push({ victim, at, height: heights.get(at), parents: [i, j, k], sign });
  });
  return products;
}

function verdict(f, distances, landed) {
  const hit = `Products land on ${new Set(landed.map(({ victim }) => victim)).size} of the ${f.length} carriers.`;
  const repeated = distances.find(({ twin }) => twin);
  if (repeated) {
    const [a, b, c, d] = [repeated.low, repeated.high, repeated.twin.low, repeated.twin.high].map(written);
    return `The distance ${written(repeated.length)} repeats: ${b} − ${a} = ${d} − ${c}. So ${b} + ${c} − ${a} ` +
      `lands on ${d}. ${hit}`;
  }
  if (!landed.length) return "No distance repeats, and no third-order product lands on a carrier.";
  const example = `${formula(f.map(written), landed[0])} lands on ${written(landed[0].at)}`;
  return `No distance repeats, but the plan spans 3 to 1 or more, and ${example}. ${hit}`;
}

class Ruler extends Frame {
  key = { carrier: "Carrier", faint: "A distance, or a product", product: "One that repeats, or lands" };
  handles = new Handles(this);

  draw({ frequencies, step }, width) {
    const f = frequencies.map(whole);
    const margin = Math.max(2.5 * whole(step), (Math.max(...f) - Math.min(...f)) / 4);
    this.view ??= [Math.max(0, Math.min(...f) - margin), Math.max(...f) + margin];
    const distances = distancesOf(f);
    const products = productsOf(f).filter(({ at }) => at >= this.view[0] && at <= this.view[1]);
    const landed = products.filter(({ victim }) => victim >= 0);

    const top = TOP + ROW * (distances.length + 1);
    const tallest = Math.max(PILES / DOT, ...products.map(({ height }) => height));
    const box = { left: 2 * RIGHT, right: width - RIGHT, top, bottom: top + PILES };
    const ax = this.ax = new Axes(box, this.view, [0, tallest + 0.5]);
    const bars = distances.map(({ low, high, length, twin }, n) => {
      const y = TOP + ROW * (n + 1.3);
      const bar = path(`thick ${twin ? "product" : "faint"}`, [`M${ax.x(low)} ${y}H${ax.x(high)}`]);
      return bar + label(ax.x(low) - 5, y + 4, written(length), twin ? "end strong" : "end");
    });
    const dots = (kind, shown) => ax.dots(kind, shown.map(({ at, height }) => [at, height - 0.3]), DOT - 1);
    const range = this.view.map(written);
    this.handles.show(f.map((at, n) => {
      return { x: ax.x(at), y: TOP, name: `Carrier ${n + 1}`, value: written(at), range, words: written(at) };
    }));
    const shapes = [
      ax.frame("Frequency", "", { xWords: written }),
      path("carrier thin", f.map((at) => `M${ax.x(at)} ${TOP}V${box.bottom}`)),
      ...f.map((at) => label(ax.x(at), TOP - 14, written(at), "name")),
      ...bars,
      label(box.left + 4, top + 10, "Products", "start"),
      dots("faint", products) + dots("product", landed),
    ];
    return { shapes, height: box.bottom + BELOW, words: verdict(f, distances, landed) };
  }

  grab(n) {
    return whole(this.values.frequencies[n]);
  }

  drag(n, from, dx) {
    const { ax } = this;
    const moved = clamp(ax.x(from) + dx, ax.left, ax.right) - ax.x(from);
    this.step(n, from, Math.round(moved / (ax.x(whole(this.values.step)) - ax.x(0))));
  }

  step(n, from, across, up = 0) {
    const { frequencies, step } = this.values;
    const at = stepped(from, across + up, whole(step), frequencies.toSpliced(n, 1).map(whole)) / PARTS;
    const [low, high] = this.setup.limits.frequencies;
    if (at >= low && at <= high) this.set({ frequencies: frequencies.with(n, at) });
  }

  release(n) {
    const { x } = this.handles.points[n];
    if (x < this.ax.left + RIGHT || x > this.ax.right - RIGHT) this.reset({});
  }
}

export default Ruler.widget();

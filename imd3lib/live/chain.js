// Section 2: the products on one channel add as phasors, and only on average as powers.

import { Axes, BELOW, LEFT, path, RIGHT } from "./axes.js";
import { Frame } from "./frame.js";
import { eachProduct, range, sum } from "./sums.js";
import { counted, rounded } from "./words.js";

const [SEED, MULTIPLIER, MODULUS] = [13116023, 48271, 2 ** 31 - 1]; // Lehmer's generator, which sections.py follows
const SIDE = 200; // pixels
const ARROW = 7;
const SIDE_BY_SIDE = 540; // a narrower figure has one plot above the other

/** The products on the channel: the carriers of each, and its amplitude. By eq. (14), 3/4 goes with a weight of 1. */
function productsOn(channel, amplitudes) {
  const first = amplitudes.length; // this far from 0, no sum and no folded product reaches the band
  const products = [];
  eachProduct(amplitudes.map((_, k) => first + k), amplitudes.map((A) => A * A), (at, power, i, j, k) => {
    if (at === first + channel - 1) products.push({ i, j, k, amplitude: 3 / 4 * Math.sqrt(power) });
  });
  return products;
}

/** The phase of each carrier in each shuffle. In shuffle 0 they are all equal. */
function phasesOf(carriers, shuffles) {
  let state = SEED;
  const next = () => 2 * Math.PI * (state = state * MULTIPLIER % MODULUS) / MODULUS;
  return range(0, shuffles).map((shuffle) => range(1, carriers).map(() => shuffle && next()));
}

/** The products head to tail: 0, and then the end of each. */
function chainOf(products, theta) {
  const chain = [[0, 0]];
  for (const { i, j, k, amplitude } of products) {
    const [x, y] = chain.at(-1);
    const phase = theta[i] + theta[j] - theta[k];
    chain.push([x + amplitude * Math.cos(phase), y + amplitude * Math.sin(phase)]);
  }
  return chain;
}

const powerOf = ([x, y]) => (x * x + y * y) / 2;

function arrowheads(ax, chain) {
  return path("product", chain.slice(1).map((end, n) => {
    const [dx, dy] = [ax.x(end[0]) - ax.x(chain[n][0]), ax.y(end[1]) - ax.y(chain[n][1])];
    const size = Math.min(ARROW, Math.hypot(dx, dy) / 3);
    const barb = (turn) => [Math.cos, Math.sin].map((part) => -size * part(Math.atan2(dy, dx) + turn));
    return `M${ax.at(end)}l${barb(0.45)}M${ax.at(end)}l${barb(-0.45)}`;
  }));
}

function phasors(left, { chain, ends, expected }) {
  const radius = Math.sqrt(2 * expected);
  const reach = Math.max(2 * radius, 1.05 * Math.max(...chain.flat().map(Math.abs))) || 1;
  const ax = new Axes({ left, right: left + SIDE, top: 8, bottom: 8 + SIDE }, [-reach, reach], [-reach, reach]);
  const ring = range(0, 60).map((n) => [Math.cos, Math.sin].map((part) => radius * part(Math.PI * n / 30)));
  return [
    ax.frame("In phase (V)", "In quadrature (V)"),
    ax.dots("faint", ends.filter((end) => end.every((part) => Math.abs(part) < reach)), 2.5),
    ax.line("ink dashed", ring),
    ax.line("carrier", [chain[0], chain.at(-1)]),
    ax.line("product", chain) + arrowheads(ax, chain),
    ax.dots("carrier", [chain.at(-1)], 7),
  ];
}

function means(box, most, { running, expected }) {
  const top = Math.max(2.5 * expected, 1.05 * Math.max(...running)) || 1;
  const ax = new Axes(box, [0, Math.log10(most)], [0, top]);
  const points = running.map((mean, n) => [Math.log10(n + 1), mean]);
  return [
    ax.frame("Shuffles", "Mean power (V²)", { xTicks: range(0, ax.xRange[1]), xWords: (power) => `${10 ** power}` }),
    ax.line("ink dashed", ax.xRange.map((end) => [end, expected])),
    ax.line("carrier", points),
    ax.dots("carrier", points.slice(-1), 7),
  ];
}

class Chain extends Frame {
  key = { product: "Products", carrier: "Their sum", faint: "Earlier sums", ink: "Eq. (2.1)" };

  /** All that does not depend on the slider. */
  prepare({ amplitudes, channel }, most) {
    const products = productsOn(channel, amplitudes);
    const phases = phasesOf(amplitudes.length, most);
    const ends = phases.slice(1).map((theta) => chainOf(products, theta).at(-1));
    let total = 0;
    const running = ends.map((end, n) => (total += powerOf(end)) / (n + 1));
    return { products, phases, ends, running, expected: sum(products.map(({ amplitude }) => amplitude ** 2 / 2)) };
  }

  draw(values, width) {
    const { channel, shuffles } = values;
    const most = this.setup.sliders[0].high;
    const { products, phases, ends, running, expected } = this.view ??= this.prepare(values, most);
    const chain = chainOf(products, phases[shuffles]);
    const shown = { chain, expected, ends: ends.slice(0, shuffles), running: running.slice(0, shuffles) };

    const isWide = width >= SIDE_BY_SIDE;
    const [left, top] = isWide ? [2 * LEFT + SIDE + RIGHT, 8] : [LEFT, SIDE + BELOW + 16];
    const box = { left, right: width - 2 * RIGHT, top, bottom: top + (isWide ? SIDE : SIDE / 2) };
    const shapes = [...phasors(isWide ? LEFT : (width + LEFT - SIDE) / 2, shown), ...means(box, most, shown)];
    const now = `${rounded(powerOf(chain.at(-1)))} V²`;
    const outcome = shuffles
      ? `These phases give ${now}, and the mean of ${counted(shuffles, "shuffle")} is ${rounded(running[shuffles - 1])} V².`
      : `With equal phases they line up, and give ${now}.`;
    const words = `Channel ${channel} has ${counted(products.length, "product")}. ${outcome}`;
    return { shapes, height: box.bottom + BELOW, words: `${words} Eq. (2.1) gives ${rounded(expected)} V².` };
  }
}

export default Chain.widget();

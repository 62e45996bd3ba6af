// Axes and marks, as SVG text. Lengths are in pixels.

import { signed } from "./words.js";

export const LEFT = 50; // room for the label and the numbers of a vertical axis
export const RIGHT = 10;
export const BELOW = 36; // the same for a horizontal axis
export const LETTER_WIDTH = 7;
const PER_TICK = { x: 70, y: 34 };

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** The first of the `multiples` of a power of ten that is at least `least`. */
export function roundStep(least, multiples = [1, 2, 5, 10]) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * multiples.find((multiple) => multiple * decade >= least);
}

/** About `most` round numbers from `low` to `high`, and at least two. */
export function ticks(low, high, most) {
  const step = roundStep((high - low) / most);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  if (count < 2) return ticks(low, high, most + 1);
  return Array.from({ length: count }, (_, n) => +((first + n) * step).toPrecision(12));
}

export const label = (x, y, text, kind = "") => `<text x="${x}" y="${y}" class="${kind}">${text}</text>`;
export const path = (kind, pieces) => `<path class="${kind}" d="${pieces.join("")}"/>`;

/** A rectangle of the figure, with the range of values along each of its sides. */
export class Axes {
  constructor(box, xRange, yRange) {
    Object.assign(this, box, { xRange, yRange });
  }

  x(value) {
    const [low, high] = this.xRange;
    return this.left + (this.right - this.left) * (value - low) / (high - low);
  }

  /** A value beyond the range is drawn at its end. */
  y(value) {
    const [low, high] = this.yRange;
    return clamp(this.bottom - (this.bottom - this.top) * (value - low) / (high - low), this.top, this.bottom);
  }

  /** The two axes, with their labels and numbers. An axis with no label has no numbers either. */
  frame(xLabel, yLabel, { xTicks, yTicks, xWords = (value) => signed(`${value}`) } = {}) {
    const { left, right, top, bottom } = this;
    const across = xLabel ? xTicks ?? ticks(...this.xRange, (right - left) / PER_TICK.x) : [];
    const up = yLabel ? yTicks ?? ticks(...this.yRange, (bottom - top) / PER_TICK.y) : [];
    const place = (value) => Math.min(this.x(value), right + RIGHT - LETTER_WIDTH * xWords(value).length / 2);
    return [
      path("grid", up.map((value) => `M${left} ${this.y(value)}H${right}`)),
      path("axis", [`M${left} ${top}V${bottom}H${right}`]),
      ...up.map((value) => label(left - 4, this.y(value) + 4, signed(`${value}`), "end")),
      ...across.map((value) => label(place(value), bottom + 15, xWords(value))),
      label((left + right) / 2, bottom + BELOW - 5, xLabel),
      `<g transform="rotate(-90)">${label(-(top + bottom) / 2, left - LEFT + 12, yLabel)}</g>`,
    ].join("");
  }

  // Each of these draws a list of [x, y] values, in the style of the class `kind`.

  line(kind, points) {
    return path(kind, points.map((point, n) => (n ? "L" : "M") + this.at(point)));
  }

  dots(kind, points, size) {
    return `<g stroke-width="${size}">${path(`dots ${kind}`, points.map((point) => `M${this.at(point)}h0`))}</g>`;
  }

  stems(kind, points, size = 2) {
    const stem = (point) => `M${this.at(point)}V${this.bottom}`;
    return `<g stroke-width="${size}">${path(`stems ${kind}`, points.map(stem))}</g>`;
  }

  area(kind, points) {
    const [floor] = this.yRange;
    return this.line(`area ${kind}`, [[points[0][0], floor], ...points, [points.at(-1)[0], floor]]);
  }

  at([x, y]) {
    return `${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}`;
  }
}

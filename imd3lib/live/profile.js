// Section 5: as carriers are added, the power across the band tends to a parabola.

import { Axes, BELOW, label, LEFT, RIGHT } from "./axes.js";
import { Frame } from "./frame.js";
import { equalPowers, range } from "./sums.js";
import { fixed, percent } from "./words.js";

const [PEAK, RATIO] = [27 / 64, 3 / 2]; // the limits of eq. (3.1)
const TOP = 0.45;
const [UPPER, LOWER] = [150, 95]; // pixels

const parabola = (u) => 9 / 32 * (1 + 2 * u * (1 - u));
const normalised = (N) => equalPowers(N).map((power) => power / N ** 2);

/** Figure 6 or 7: the `values` for each of the `sizes`, their `limit`, and a dot at N. */
function trend(ax, title, yLabel, { sizes, values, limit }, N) {
  const points = sizes.map((size, n) => [Math.log10(size), values[n]]);
  const xTicks = [3, 10, 30, 100].map(Math.log10);
  return [
    ax.frame("Carriers N", yLabel, { xTicks, xWords: (power) => fixed(10 ** power, 0) }),
    label(ax.left, ax.top - 6, title, "start strong"),
    ax.line("ink dashed", ax.xRange.map((end) => [end, limit])),
    ax.line("faint", points),
    ax.dots("carrier", [points[N - sizes[0]]], 8),
  ];
}

class Profile extends Frame {
  key = { carrier: "Eq. (30) for this N", faint: "For other N", ink: "The limit, eq. (3.1)" };
  sizes = range(this.setup.sliders[0].low, this.setup.sliders[0].high);
  peaks = this.sizes.map((N) => Math.max(...normalised(N)));
  ratios = this.sizes.map((N, n) => this.peaks[n] / Math.min(...normalised(N)));

  draw({ N }, width) {
    const { sizes, peaks, ratios } = this;
    const right = width - RIGHT;
    const band = new Axes({ left: LEFT, right, top: 8, bottom: 8 + UPPER }, [0, 1], [0, TOP]);
    const row = { top: band.bottom + BELOW + 18, bottom: band.bottom + BELOW + 18 + LOWER };
    const span = [sizes[0], sizes.at(-1)].map(Math.log10);
    const first = new Axes({ ...row, left: LEFT, right: width / 2 - RIGHT }, span, [0, TOP]);
    const second = new Axes({ ...row, left: width / 2 + LEFT, right }, span, [1, 4.2]);
    const points = normalised(N).map((power, k) => [(k + 0.5) / N, power]);
    const shapes = [
      band.frame("Place in the band, u", "Power / N² (V²)"),
      band.line("ink dashed", range(0, 50).map((n) => [n / 50, parabola(n / 50)])),
      band.line("carrier thin", points),
      band.dots("carrier", points, N > 40 ? 3 : 7),
      ...trend(first, "Figure 6", "Worst / N² (V²)", { sizes, values: peaks, limit: PEAK }, N),
      ...trend(second, "Figure 7", "Worst / best", { sizes, values: ratios, limit: RATIO }, N),
    ];
    const [peak, ratio] = [peaks, ratios].map((values) => values[N - sizes[0]]);
    const words = `Among ${N} carriers the worst has ${fixed(peak, 3)} N² V², which is ${percent(peak / PEAK)} of ` +
      `the limit, and ${fixed(ratio, 3)} times what the best has.`;
    return { shapes, height: row.bottom + BELOW, words };
  }
}

export default Profile.widget();

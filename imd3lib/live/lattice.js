// Section 3: the power on a channel is a count of lattice points.

import { Axes, BELOW, LEFT, RIGHT, ticks } from "./axes.js";
import { Frame } from "./frame.js";
import { equalPowers, range } from "./sums.js";
import { counted, rounded } from "./words.js";

const SIDE = 240; // pixels
const LARGEST_DOT = 14;
const SIDE_BY_SIDE = 540; // a narrower figure has one plot above the other

/** Every pair (k, i), by what f_k + f_i − f_j is when it lands on channel n. */
function sorted(N, n) {
  const points = { outside: [], gain: [], twoTone: [], triple: [] };
  for (const k of range(1, N)) {
    for (const i of range(1, N)) {
      const j = k + i - n;
      const kind = j < 1 || j > N ? "outside" : k === n || i === n ? "gain" : k === i ? "twoTone" : "triple";
      points[kind].push([k, i]);
    }
  }
  return points;
}

class Lattice extends Frame {
  key = { carrier: "Triple product", product: "Two-tone product", third: "Gain term", faint: "No such carrier j" };

  draw({ N, n }, width) {
    const { outside, gain, twoTone, triple } = sorted(N, n);
    const powers = equalPowers(N);
    const channels = [0.5, N + 0.5];
    const whole = (most) => ticks(...channels, most).filter(Number.isInteger);

    const isWide = width >= SIDE_BY_SIDE;
    const left = isWide ? LEFT : (width + LEFT - SIDE) / 2;
    const lattice = new Axes({ left, right: left + SIDE, top: 8, bottom: 8 + SIDE }, channels, channels);
    const top = isWide ? 8 : lattice.bottom + BELOW + 8;
    const box = { left: isWide ? lattice.right + LEFT + RIGHT : LEFT, right: width - RIGHT, top };
    const bars = new Axes({ ...box, bottom: top + (isWide ? SIDE : SIDE / 3) }, channels, [0, Math.max(...powers) || 1]);
    const dot = Math.min(LARGEST_DOT, 0.7 * SIDE / N);
    const bar = 0.8 * (box.right - box.left) / N;
    const shapes = [
      lattice.frame("Carrier k", "Carrier i", { xTicks: whole(9), yTicks: whole(9) }),
      lattice.dots("faint", outside, dot / 2),
      lattice.dots("third", gain, dot / 2),
      lattice.dots("product", twoTone, dot),
      lattice.dots("carrier", triple, dot),
      bars.frame("Channel n", "Power (V²)", { xTicks: whole(9) }),
      bars.stems("faint", powers.map((power, k) => [k + 1, power]), bar),
      bars.stems("ink", [[n, powers[n - 1]]], bar),
    ];
    const words = `Of ${counted(N * N, "point")}, ${outside.length} lie in the corners, ${gain.length} on the row ` +
      `and the column, and ${twoTone.length} on the diagonal. That leaves ${triple.length}, and channel ${n} has ` +
      `${rounded(9 / 32 * (twoTone.length + 2 * triple.length))} V².`;
    return { shapes, height: bars.bottom + BELOW, words };
  }
}

export default Lattice.widget();

// Section 1: a bent curve makes new frequencies. Two tones are sampled, passed through the curve and analysed.

import { Axes, BELOW, label, LEFT, RIGHT } from "./axes.js";
import { Frame } from "./frame.js";
import { decibels, linear, range, sum } from "./sums.js";
import { fixed } from "./words.js";

const TONES = [20, 22];
const PRODUCT = 18;
const SAMPLES = 512; // in one period
const HIGHEST = 70; // frequency shown
const OHMS = 50;
const SWING = 0.55; // volts shown
const LEVELS = [-100, 10]; // dBm shown
const [ROW, GAP] = [125, 10]; // pixels

const curve = (x) => x - 4 / 3 * x ** 3;
const TURN = range(0, SAMPLES - 1).map((n) => Math.cos(2 * Math.PI * n / SAMPLES));

/** The level of the cosine at each frequency from 0, in dBm. The signal is even, so it holds no sines. */
function levelsOf(signal) {
  return range(0, HIGHEST).map((f) => {
    const amplitude = 2 * sum(signal.map((value, n) => value * TURN[f * n % SAMPLES])) / SAMPLES;
    return decibels(1000 * amplitude ** 2 / 2 / OHMS);
  });
}

class Bend extends Frame {
  key = { faint: "A straight line", carrier: "The amplifier", product: "New frequencies" };

  draw({ power_dbm }, width) {
    const amplitude = Math.sqrt(2 * OHMS * linear(power_dbm) / 1000);
    const input = TURN.map((_, n) => amplitude * sum(TONES.map((f) => TURN[f * n % SAMPLES])));
    const levels = levelsOf(input.map(curve));

    const [top, right, volts] = [GAP, width - RIGHT, [-SWING, SWING]];
    const bend = new Axes({ left: LEFT, right: LEFT + ROW, top, bottom: top + ROW }, volts, volts);
    const wave = new Axes({ left: bend.right + 2 * GAP, right, top, bottom: bend.bottom }, [0, 0.5], volts);
    const lower = bend.bottom + BELOW + GAP;
    const spectrum = new Axes({ left: LEFT, right, top: lower, bottom: lower + ROW }, [0, HIGHEST], LEVELS);
    const along = (peak, shape) => range(-20, 20).map((n) => [peak * n / 20, shape(peak * n / 20)]);
    const inTime = (shape) => input.slice(0, SAMPLES / 2 + 1).map((x, n) => [n / SAMPLES, shape(x)]);
    const lines = (isTone) => [...levels.entries()].filter(([f]) => TONES.includes(f) === isTone);
    const shapes = [
      bend.frame("Input x (V)", "Output y (V)", { xTicks: [-0.5, 0, 0.5] }),
      bend.line("faint", along(SWING, (x) => x)),
      bend.line("carrier thin", along(SWING, curve)),
      bend.line("carrier thick", along(2 * amplitude, curve)),
      wave.frame("Time", ""),
      wave.line("faint", inTime((x) => x)),
      wave.line("carrier", inTime(curve)),
      spectrum.frame("Frequency", "Output (dBm)"),
      spectrum.stems("carrier", lines(true), 3),
      spectrum.stems("product", lines(false), 3),
      label(spectrum.x(PRODUCT) - 5, spectrum.y(levels[PRODUCT]) + 4, "2f₁ − f₂", "end"),
    ];
    const [tone, product] = [levels[TONES[0]], levels[PRODUCT]];
    const words = `Each tone comes out at ${fixed(tone)} dBm, and the product beside it at ${fixed(product)} dBm.`;
    return { shapes, height: spectrum.bottom + BELOW, words };
  }
}

export default Bend.widget();

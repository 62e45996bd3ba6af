// The drawing of the figure whose carriers the reader drags: a spectrum, and below it each carrier's C/IM.

import { Axes, BELOW, clamp, label, LEFT, LETTER_WIDTH, path, RIGHT, roundStep } from "./axes.js";
import { STACKED } from "./piles.js";
import { decibels } from "./sums.js";
import { escaped, fixed, mhz } from "./words.js";

const [TOP, FLOOR, STRIP_TOP, STRIP_FLOOR] = [12, 196, 210, 284]; // pixels
export const HEIGHT = STRIP_FLOOR + BELOW;
const FEW = 16; // more carriers than this are drawn thin, and only some are labelled
const FEW_PILES = 40; // the same for the piles that miss
const LONE_SPAN_HZ = 1e5;
const STEPS_ACROSS = 400;

/** The ranges of frequency and level that show a plan and its products, and the step of a move. */
export function viewOf({ carriers, iip3_dbm, window_hz }) {
  const f = carriers.map((carrier) => carrier.frequency_hz);
  const all = carriers.map((carrier) => carrier.power_dbm);
  const sent = all.filter((_, n) => !carriers[n].receive_only);
  const span = Math.max(Math.max(...f) - Math.min(...f), window_hz) || LONE_SPAN_HZ;
  const margin = span * (f.length <= 2 ? 2 : f.length <= 5 ? 1.1 : 0.25);
  const hz = [Math.max(0, Math.min(...f) - margin), Math.max(...f) + margin];
  const weakProduct = 2 * Math.min(...sent) + Math.max(...sent) - 2 * iip3_dbm;
  const dbm = [Math.min(...all, weakProduct) - 14, Math.max(...all) + 20];
  return { hz, dbm, step: Math.ceil(roundStep((hz[1] - hz[0]) / STEPS_ACROSS, [1, 2.5, 5, 10])) };
}

export const axesOf = (view, width) =>
  new Axes({ left: LEFT, right: width - RIGHT, top: TOP, bottom: FLOOR }, view.hz, view.dbm);

export function spectrum(plan, ax, { landed, missed }) {
  const bars = (kind, piles, size) => {
    const bar = (pile) => `M${pile.at} ${FLOOR}V${ax.y(decibels(pile.mw))}`;
    return `<g stroke-width="${size}">${path(`stems ${kind}`, piles.filter((pile) => pile.count).map(bar))}</g>`;
  };
  const joints = (pile) => {
    let reached = 0;
    const lower = pile.count > STACKED ? [] : pile.parts.toSorted((a, b) => b - a).slice(0, -1);
    return lower.map((mw) => `M${pile.at - 5} ${ax.y(decibels(reached += mw))}h10`).join("");
  };
  const tops = (listens) =>
    plan.carriers.filter((carrier) => Boolean(carrier.receive_only) === listens)
      .map((carrier) => [carrier.frequency_hz, carrier.power_dbm]);
  const half = Math.max(1, (ax.x(plan.window_hz) - ax.x(0)) / 2);
  const areFew = missed.length <= FEW_PILES;
  return [
    path("area window", landed.map(({ at }) => `M${at - half} ${TOP}h${2 * half}V${FLOOR}h${-2 * half}z`)),
    ax.frame("", "Input level (dBm)"),
    bars("faint", missed, areFew ? 4 : 1),
    ax.stems("carrier", tops(false)),
    ax.stems("carrier dashed", tops(true)),
    bars("product", landed, plan.carriers.length > FEW ? 3 : 8),
    path("joint", [...landed, ...(areFew ? missed : [])].map(joints)),
  ];
}

/** Labels for these `marks`, each on the first of its `rows` where it is `apart` from the earlier ones, or else left out. */
function labels(marks, ax, kind, apart) {
  const placed = [];
  for (const { x, rows, text } of marks) {
    const half = LETTER_WIDTH * text.length / 2;
    const at = clamp(x, half, ax.right + RIGHT - half);
    const isFree = (y) => placed.every((o) => Math.abs(o.at - at) > o.half + half || Math.abs(o.y - y) > apart);
    const y = rows.find(isFree);
    if (y !== undefined) placed.push({ at, y, half, text });
  }
  return placed.map(({ at, y, text }) => label(at, y, escaped(text), kind));
}

/** The carriers' names, those of `first` before the others. A carrier that is `held` gives its place instead. */
export function names({ carriers }, ax, first, held) {
  const marks = [...new Set([...first, ...carriers.keys()])].map((n) => {
    const { name, frequency_hz: hz, power_dbm: dbm } = carriers[n];
    const y = ax.y(dbm);
    const text = n === held ? `${mhz(hz)} MHz, ${fixed(dbm)} dBm` : name;
    return { x: ax.x(hz), rows: [y < 2 * TOP ? y + 24 : y - 13], text };
  });
  return labels(marks, ax, "name", 30);
}

/** Each carrier's C/IM, on a scale that shows their differences. The carriers of `first` are labelled first. */
export function strip({ carriers }, above, ratios, first) {
  const hit = ratios.filter(Number.isFinite);
  const [low, high] = hit.length ? [Math.min(...hit), Math.max(...hit)] : [0, 0];
  const margin = Math.max(1, (high - low) / 2);
  const ax = new Axes({ ...above, top: STRIP_TOP, bottom: STRIP_FLOOR }, above.xRange, [low - margin, high + margin]);
  const points = ratios.map((db, n) => [carriers[n].frequency_hz, Math.min(db, high + margin / 2)]);
  const marks = [...new Set([...first, ...(ratios.length > FEW ? [] : ratios.keys())])].map((n) => {
    const y = ax.y(points[n][1]);
    return { x: ax.x(points[n][0]), rows: [y - 7, y + 15], text: ratios[n] < Infinity ? fixed(ratios[n]) : "∞" };
  });
  return [
    ax.frame("Frequency (MHz)", "C/IM (dB)", { xWords: mhz, yTicks: hit.length ? undefined : [] }),
    ax.dots("carrier", points, 8),
    ax.dots("joint", points.filter((_, n) => ratios[n] === Infinity), 5),
    ...labels(marks, ax, "strong", 12),
  ];
}

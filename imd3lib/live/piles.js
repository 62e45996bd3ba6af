// The products of a plan of carriers, gathered into piles, and what they mean for the plan.

import { decibels, eachLanding, linear, sum } from "./sums.js";
import { fixed, formula, mhz, percent } from "./words.js";

export const STACKED = 12; // a pile shows the parts of this many products at most
const HEADROOM_DB = 15; // nearer to IIP3 than this, a cubic is unreliable
const NOTHING_LANDS = "No third-order product lands on a carrier.";

const sentMw = (carrier) => carrier.receive_only ? 0 : linear(carrier.power_dbm);

/** `eachLanding` for a plan, in hertz and milliwatts. */
function eachOfPlan({ carriers, iip3_dbm, window_hz }, visit) {
  const interceptMw = linear(iip3_dbm);
  const f = carriers.map((carrier) => carrier.frequency_hz);
  const p = carriers.map((carrier) => sentMw(carrier) / interceptMw);
  eachLanding(f, p, window_hz, (victim, hz, power, i, j, k, sign) => {
    visit(victim, hz, power * interceptMw, i, j, k, sign);
  });
}

/** The pile on each carrier, and that of the other products in each column of pixels. Also each carrier's C/IM. */
export function pilesOf(plan, ax) {
  const empty = (at, victim) => ({ at, victim, mw: 0, count: 0, parts: [] });
  const landed = plan.carriers.map((carrier, n) => empty(ax.x(carrier.frequency_hz), n));
  const missed = new Map();
  eachOfPlan(plan, (victim, hz, mw) => {
    const at = Math.round(ax.x(hz));
    if (victim < 0 && !missed.has(at)) missed.set(at, empty(at, victim));
    const pile = victim < 0 ? missed.get(at) : landed[victim];
    pile.mw += mw;
    if (pile.count++ < STACKED) pile.parts.push(mw);
  });
  const ratios = plan.carriers.map((carrier, n) => carrier.power_dbm - decibels(landed[n].mw));
  const worst = ratios.findIndex((db) => db <= Math.min(...ratios) + 1e-9);
  return { landed, missed: [...missed.values()].filter(({ at }) => at >= ax.left && at <= ax.right), ratios, worst };
}

/** The products in a pile, from the bottom up. The strongest is lowest, where a scale of decibels has most room. */
export function productsIn(pile, plan, ax) {
  const products = [];
  eachOfPlan(plan, (victim, hz, mw, i, j, k, sign) => {
    const isInPile = victim === pile.victim && (victim >= 0 || Math.round(ax.x(hz)) === pile.at);
    if (isInPile) products.push({ pile, hz, mw, sign, parents: [i, j, k] });
  });
  let reached = 0;
  return products.sort((a, b) => b.mw - a.mw).map((product, index) => {
    reached += product.mw;
    return Object.assign(product, { index, top: ax.y(decibels(reached)) });
  });
}

export function described(product, { carriers }) {
  const { pile, hz, mw } = product;
  const where = pile.victim < 0 ? "misses every carrier" : `lands on ${carriers[pile.victim].name}`;
  const share = pile.count > 1 ? ` It is ${percent(mw / pile.mw)} of the power in this pile of ${pile.count}.` : "";
  const names = carriers.map((carrier) => carrier.name);
  return `${formula(names, product)}, at ${mhz(hz)} MHz and ${fixed(decibels(mw))} dBm, ${where}.${share}`;
}

export function verdict({ carriers, iip3_dbm }, { landed, ratios, worst }) {
  const hit = landed.filter((pile) => pile.count).length;
  const headroom = iip3_dbm - decibels(sum(carriers.map(sentMw)));
  const least = `Worst: ${carriers[worst].name}, with C/IM ${fixed(ratios[worst])} dB.`;
  const outcome = hit ? `Products land on ${hit} of ${carriers.length}. ${least}` : NOTHING_LANDS;
  if (headroom >= HEADROOM_DB) return outcome;
  const side = `${fixed(Math.abs(headroom))} dB ${headroom > 0 ? "below" : "above"}`;
  return `${outcome} Do not trust this: the total power is ${side} IIP3, and should be ${HEADROOM_DB} dB below.`;
}

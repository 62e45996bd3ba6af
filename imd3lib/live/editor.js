// The box in which the reader types a plan, and the table of its results.

import { readList, typedNumber } from "./lists.js";
import { escaped, fixed, mhz, signed } from "./words.js";

const PARTS = `
  <details><summary>Type or paste your own carriers</summary>
    <label>One to a line: any name, the frequency (MHz, unless you write a unit), the level at the input (dBm) if you
      know it, and “rx” after a receiver.<textarea rows="5" spellcheck="false"></textarea></label>
    <label>IIP3 (dBm) <input name="iip3" size="7"></label>
    <label>Receiver's window (kHz) <input name="window" size="7"></label>
    <label>Level where a line gives none (dBm) <input name="level" size="7" value="-20"></label>
    <p class="problem" role="alert"></p><div class="results"></div>
    <p>Keys: the arrows move a carrier, in tens with Shift. Enter names each product on it, and Delete removes it.</p>
  </details>`;
const HEADINGS = ["Carrier", "MHz", "Level (dBm)", "Products", "IM (dBm)", "C/IM (dB)"];

const numbered = (n) => `f${[...`${n}`].map((digit) => "₀₁₂₃₄₅₆₇₈₉"[digit]).join("")}`;

/** The name "fₙ" for carrier `n`, or for the next number that none of the `carriers` has. */
export function unusedName(carriers, n) {
  return carriers.some((carrier) => carrier.name === numbered(n)) ? unusedName(carriers, n + 1) : numbered(n);
}

/** Throw a RangeError for a plan beyond the `limits`, which come from explorer.py. That refuses the same plans. */
export function check({ carriers, iip3_dbm, window_hz }, limits) {
  const need = (holds, message) => {
    if (!holds) throw new RangeError(message);
  };
  const within = (value, [low, high], what, unit) => {
    const [from, to] = [low, high].map((end) => signed(end.toLocaleString("en")));
    need(value >= low && value <= high, `${what} must be from ${from} to ${to} ${unit}.`);
  };
  need(carriers.some((carrier) => !carrier.receive_only), "Give at least one carrier that transmits.");
  need(carriers.length <= limits.carriers, `This figure takes ${limits.carriers} carriers at most.`);
  for (const { name, frequency_hz: hz, power_dbm: dbm } of carriers) {
    within(hz, limits.frequency_hz, `The frequency of ${name}`, "Hz");
    within(dbm, limits.power_dbm, `The level of ${name}`, "dBm");
    const twins = carriers.filter((other) => other.frequency_hz === hz).map((other) => other.name);
    need(twins.length === 1, `${twins.join(" and ")} share ${mhz(hz)} MHz: list it once.`);
    need(window_hz / 2 < hz, `The window is so wide that it reaches 0 Hz from ${name}: check the units.`);
  }
  within(iip3_dbm, limits.iip3_dbm, "IIP3", "dBm");
  need(window_hz >= 0, "The window cannot be negative.");
}

export class Editor {
  constructor(root) {
    root.insertAdjacentHTML("beforeend", PARTS);
    this.box = root.lastElementChild;
    [this.list, this.iip3, this.window, this.level] = this.box.querySelectorAll("textarea, input");
  }

  /** The typed `plan`, and what the reader should know of how it was read. Throws a RangeError if it is unclear. */
  read() {
    const level = typedNumber(this.level.value, "The level");
    const { carriers, defaulted } = readList(this.list.value, level);
    for (const [n, carrier] of carriers.entries()) carrier.name ||= unusedName(carriers, n + 1);
    const plan = {
      carriers,
      iip3_dbm: typedNumber(this.iip3.value, "IIP3"),
      window_hz: Math.round(1e3 * typedNumber(this.window.value, "The window")),
    };
    const says = `No level is given for ${defaulted} of the ${carriers.length}, so ${fixed(level)} dBm is used.`;
    return { plan, says: defaulted ? says : "" };
  }

  write({ carriers, iip3_dbm, window_hz }) {
    const fields = (c) => [c.name.replace(/[\t\r\n;"]/g, " "), mhz(c.frequency_hz), +c.power_dbm.toFixed(4)];
    this.list.value = carriers.map((c) => [...fields(c), ...(c.receive_only ? ["rx"] : [])].join("; ")).join("\n");
    this.iip3.value = +iip3_dbm.toFixed(4);
    this.window.value = window_hz / 1e3;
  }

  tabulate({ carriers }, { landed, ratios }) {
    if (!this.box.open) return;
    const rows = carriers.map(({ name, frequency_hz: hz, power_dbm: dbm }, n) => {
      const figures = [dbm - ratios[n], ratios[n]].map((db) => Number.isFinite(db) ? fixed(db, 2) : "none");
      return `<tr><td>${[escaped(name), mhz(hz), fixed(dbm), landed[n].count, ...figures].join("<td>")}`;
    });
    const table = `<table><thead><tr><th>${HEADINGS.join("<th>")}<tbody>${rows.join("")}</table>`;
    this.box.querySelector(".results").innerHTML = table;
  }
}

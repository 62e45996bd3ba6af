// The opening figure: carriers on a spectrum, which the reader drags or types, and their third-order products.

import { clamp, path } from "./axes.js";
import { check, Editor, unusedName } from "./editor.js";
import { Frame } from "./frame.js";
import { Handles, nearest, placeOf, stepped } from "./handles.js";
import { described, pilesOf, productsIn, verdict } from "./piles.js";
import { axesOf, HEIGHT, names, spectrum, strip, viewOf } from "./spectrum.js";
import { decibels } from "./sums.js";
import { fixed, mhz } from "./words.js";

const REACH = 12; // pixels from a pile at which the pointer finds it
const NEAR_EDGE = 10; // pixels from the edge at which the scales are fitted again
const HANDLE_WIDTH = 40;
const FIRST_GAP_HZ = 1e5;

/** Run `attempt`, and give the reason if it refuses a plan. */
function refusal(attempt) {
  try {
    attempt();
    return "";
  } catch (error) {
    if (error instanceof RangeError) return error.message;
    throw error;
  }
}

class Explorer extends Frame {
  key = { carrier: "Carrier", window: "Its receiver", product: "Products in it", faint: "Others" };
  handles = new Handles(this);
  editor = new Editor(this.root);
  pointed = undefined; // the product that the reader asks about
  problem = ""; // why what is typed cannot be drawn
  isTyping = false; // so that the box is not rewritten under the reader's hands

  start() {
    const stop = super.start();
    this.root.classList.add("imd3-explorer");
    this.handles.active = this.values.carriers.length - 1;
    this.addButton("Add", () => this.add());
    this.addButton("Remove", () => this.remove());
    this.area.onpointerdown = this.area.onpointermove = (event) => this.hover(event);
    this.area.onpointerleave = (event) => event.pointerType === "mouse" && this.point(undefined);
    this.area.onkeydown = (event) => this.press(event);
    this.editor.box.oninput = () => this.readTyped();
    this.editor.box.ontoggle = () => this.redraw();
    return stop;
  }

  draw(plan, width) {
    this.view ??= viewOf(plan);
    const ax = this.ax = axesOf(this.view, width);
    const piles = this.piles = pilesOf(plan, ax);
    const parents = this.pointed?.parents ?? [];
    const points = plan.carriers.map(({ name, frequency_hz: hz, power_dbm: dbm }, n) => {
      const harm = piles.ratios[n] < Infinity ? `C/IM ${fixed(piles.ratios[n])} dB` : "no third-order product";
      const words = `${mhz(hz)} MHz, ${fixed(dbm)} dBm, ${harm}`;
      const kind = parents.includes(n) ? "parent" : "";
      return { x: ax.x(hz), y: ax.y(dbm), name, value: mhz(hz), range: this.view.hz.map(mhz), words, kind };
    });
    this.handles.show(points);
    this.editor.tabulate(plan, piles);
    this.part(".problem").textContent = this.problem;
    this.root.classList.toggle("stale", Boolean(this.problem));
    this.root.classList.toggle("crowded", points.length > width / HANDLE_WIDTH);
    const { active, held } = this.handles;
    const link = (n) => `M${this.pointed.pile.at} ${this.pointed.top}L${points[n].x} ${points[n].y}`;
    const shapes = [
      ...spectrum(plan, ax, piles),
      ...strip(plan, ax, piles.ratios, held ? [active, piles.worst] : [piles.worst]),
      path("ink dashed", parents.map(link)),
      ...names(plan, ax, [...parents, active, piles.worst], held?.n),
    ];
    const words = this.problem || (this.pointed ? described(this.pointed, plan) : verdict(plan, piles));
    return { shapes, height: HEIGHT, words };
  }

  // Changes of the plan

  set(changes, says) {
    this.pointed = undefined;
    this.problem = "";
    super.set(changes, says);
    if (!this.isTyping) this.editor.write(this.values);
  }

  /** Take these carriers with `store`, which is `set` or `reset`, or else say why not. */
  take(carriers, store) {
    const reason = refusal(() => check({ ...this.values, carriers }, this.setup.limits));
    if (reason) this.part(".says").textContent = reason;
    else store.call(this, { carriers });
  }

  readTyped() {
    this.isTyping = true;
    this.problem = refusal(() => {
      const { plan, says } = this.editor.read();
      check(plan, this.setup.limits);
      this.reset(plan, says);
    });
    this.isTyping = false;
    if (!this.problem) return;
    this.part(".says").textContent = "";
    this.redraw();
  }

  add() {
    const { carriers } = this.values;
    const rising = carriers.toSorted((a, b) => a.frequency_hz - b.frequency_hz);
    const gaps = rising.slice(1).map((carrier, n) => carrier.frequency_hz - rising[n].frequency_hz);
    const frequency_hz = rising.at(-1).frequency_hz + (gaps.length ? Math.min(...gaps) : FIRST_GAP_HZ);
    const { power_dbm } = rising.findLast((carrier) => !carrier.receive_only);
    this.handles.active = carriers.length;
    this.take([...carriers, { name: unusedName(carriers, carriers.length + 1), frequency_hz, power_dbm }], this.reset);
  }

  remove() {
    this.take(this.values.carriers.toSpliced(this.handles.active, 1), this.reset);
  }

  // The handles

  grab(n) {
    this.pointed = undefined;
    return this.values.carriers[n];
  }

  drag(n, from, dx, dy) {
    const { ax, view } = this;
    const [x, y] = [ax.x(from.frequency_hz), ax.y(from.power_dbm)];
    const steps = (clamp(x + dx, ax.left, ax.right) - x) / (ax.x(view.step) - ax.x(0));
    const db = (y - clamp(y + dy, ax.top, ax.bottom)) * (view.dbm[1] - view.dbm[0]) / (ax.bottom - ax.top);
    this.step(n, from, Math.round(steps), Math.round(db));
  }

  step(n, from, steps, db) {
    const { carriers } = this.values;
    const taken = carriers.toSpliced(n, 1).map((carrier) => carrier.frequency_hz);
    const frequency_hz = stepped(from.frequency_hz, steps, this.view.step, taken);
    this.take(carriers.with(n, { ...from, frequency_hz, power_dbm: from.power_dbm + db }), this.set);
  }

  release(n) {
    const { x, y } = this.handles.points[n];
    const { left, right, top, bottom } = this.ax;
    if (Math.min(x - left, right - x, y - top, bottom - y) < NEAR_EDGE) this.reset({});
  }

  // Asking about a product

  point(product) {
    if (!product && !this.pointed) return;
    this.pointed = product;
    this.redraw();
  }

  hover(event) {
    if (this.handles.held) return;
    const { x, y } = placeOf(event, this.area);
    const { ax, piles } = this;
    const isUnder = (pile) => pile.count && Math.abs(pile.at - x) < REACH && y > ax.y(decibels(pile.mw)) - REACH;
    const candidates = y < ax.bottom + REACH / 2 ? [...piles.landed, ...piles.missed].filter(isUnder) : [];
    const pile = nearest(candidates, ({ at }) => Math.abs(at - x));
    const products = pile ? productsIn(pile, this.values, ax) : [];
    this.point(products.find((product) => product.top <= y) ?? products.at(-1));
  }

  press(event) {
    const pile = this.piles.landed[this.handles.active];
    if (event.key === "Delete") this.remove();
    if (event.key !== "Enter") return;
    const next = this.pointed?.pile.victim === pile.victim ? this.pointed.index + 1 : 0;
    this.point(productsIn(pile, this.values, this.ax)[next % pile.count]);
  }
}

export default Explorer.widget();

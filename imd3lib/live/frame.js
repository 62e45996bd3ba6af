// What every live figure has: a hint, a key, a plot, a read-out, sliders and buttons, and values that Python shares.
// JupyterLab gives it an anywidget model, and the report's HTML a plain object with the same four methods.

import { clamp } from "./axes.js";
import "./keys.js";
import { signed } from "./words.js";

const PARTS = `
  <p class="hint"></p><div class="key"></div>
  <div class="plot"><svg aria-hidden="true"></svg><div class="handles"></div></div>
  <div class="sliders"></div><p class="verdict" aria-live="polite"></p>
  <div class="buttons"></div><p class="says" aria-live="polite"></p>`;
const UNATTACHED_WIDTH = 600; // pixels, until the page has laid the figure out

/**
 * A subclass gives `key`, which names the style of each thing drawn, and `draw(values, width)`, which returns the
 * plot's `shapes` and `height` and the read-out's `words`. The model's `setup` comes from base.py.
 */
export class Frame {
  constructor({ model, el }) {
    this.model = model;
    this.setup = model.get("setup");
    this.root = el.appendChild(document.createElement("div"));
    this.root.className = "imd3-live mathjax_ignore";
    this.root.innerHTML = PARTS;
    this.area = this.part(".plot");
  }

  /** This figure as the module of an anywidget. */
  static widget() {
    return { render: (context) => new this(context).start() };
  }

  /** Add the controls, draw, and follow Python and the page's width. Returns what undoes that. */
  start() {
    this.part(".hint").textContent = this.model.get("caption") ?? "";
    this.part(".key").innerHTML = Object.entries(this.key).map(([kind, words]) => `<b class="${kind}">${words}</b>`)
      .join("");
    for (const slider of this.setup.sliders) this.addSlider(slider);
    for (const { label, values, says } of this.setup.presets) this.addButton(label, () => this.reset(values, says));
    for (const name of this.setup.names) this.model.on(`change:${name}`, () => this.isSaving || this.reset({}));
    const resizing = new ResizeObserver(() => this.redraw());
    resizing.observe(this.area);
    this.reset({});
    return () => resizing.disconnect();
  }

  part(selector) {
    return this.root.querySelector(selector);
  }

  get values() {
    return Object.fromEntries(this.setup.names.map((name) => [name, this.model.get(name)]));
  }

  /** Store and show a move. A slider whose top is another value is kept under it. */
  set(changes, says = "") {
    const values = { ...this.values, ...changes };
    this.isSaving = true;
    for (const { name, low, high } of this.setup.sliders) values[name] = clamp(values[name], low, values[high] ?? high);
    for (const name of this.setup.names) if (values[name] !== this.model.get(name)) this.model.set(name, values[name]);
    this.model.save_changes();
    this.isSaving = false;
    this.part(".says").textContent = says;
    this.redraw();
  }

  /** Show values that did not come from a move: the first, a preset's, or Python's. The scales may change. */
  reset(changes, says) {
    this.view = undefined;
    this.set(changes, says);
  }

  redraw() {
    const { values } = this;
    const { shapes, height, words } = this.draw(values, this.area.clientWidth || UNATTACHED_WIDTH);
    this.part("svg").style.height = `${height}px`;
    this.part("svg").innerHTML = shapes.join("");
    this.part(".verdict").textContent = words;
    for (const { name, high } of this.setup.sliders) {
      const input = this.part(`.sliders [name="${name}"]`);
      input.max = values[high] ?? high;
      input.value = values[name];
      input.nextElementSibling.textContent = signed(`${values[name]}`);
    }
  }

  addSlider({ name, label, low, step }) {
    const parts = `<label><span>${label}</span><input type="range" name="${name}" min="${low}" step="${step}"><output>`;
    this.part(".sliders").insertAdjacentHTML("beforeend", parts);
    this.part(`.sliders [name="${name}"]`).oninput = (event) => this.set({ [name]: Number(event.target.value) });
  }

  addButton(label, onclick) {
    const button = Object.assign(document.createElement("button"), { textContent: label, onclick });
    this.part(".buttons").append(button);
  }
}

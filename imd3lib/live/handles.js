// Points on a plot that the reader moves, with the mouse, one finger or the arrow keys.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
const WITH_SHIFT = 10; // steps
const STEADY = { x: 3, y: 7 }; // pixels; an unsteady hand changes only what it means to

export const nearest = (items, distance) => items.reduce((a, b) => distance(b) < distance(a) ? b : a, items[0]);

/** Where in `area` a pointer is, in pixels. */
export function placeOf(event, area) {
  const box = area.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

/**
 * The handles of a `figure`, which is a Frame with these methods:
 * - `grab(n)` gives whatever it needs to know of handle n as a move begins;
 * - `drag(n, grabbed, dx, dy)` moves it by pixels, and `step(n, grabbed, across, up)` by steps;
 * - `release(n)` follows the end of either.
 */
export class Handles {
  points = [];
  active = 0;
  held = undefined; // the handle under the one pointer that is dragging

  constructor(figure) {
    this.figure = figure;
    this.box = figure.part(".handles");
    this.box.onpointerdown = (event) => this.down(event);
    this.box.onpointermove = (event) => this.move(event);
    this.box.onlostpointercapture = (event) => this.up(event);
    this.box.addEventListener("keydown", (event) => this.press(event));
    this.box.addEventListener("focusin", (event) => {
      this.active = [...this.box.children].indexOf(event.target);
      figure.redraw();
    });
  }

  /** Each of `points` has a place `x` and `y`, a `name`, a `value` in `range`, `words` for that, and a `kind`. */
  show(points) {
    this.points = points;
    this.active = Math.min(this.active, points.length - 1);
    while (this.box.children.length < points.length) {
      this.box.insertAdjacentHTML("beforeend", '<div role="slider" tabindex="0"></div>');
    }
    for (const [n, { x, y, name, value, range, words, kind = "" }] of points.entries()) {
      const handle = this.box.children[n];
      handle.style.translate = `${x}px ${y}px`;
      handle.className = `${kind} ${n === this.active ? "active" : ""}`;
      Object.assign(handle, { ariaLabel: name, ariaValueNow: value, ariaValueText: words });
      [handle.ariaValueMin, handle.ariaValueMax] = range;
    }
    const spare = [...this.box.children].slice(points.length);
    const hadFocus = spare.includes(document.activeElement);
    for (const handle of spare) handle.remove();
    if (hadFocus) queueMicrotask(() => this.focus());
  }

  focus() {
    this.box.children[this.active].focus({ preventScroll: true });
  }

  down(event) {
    if (this.held || event.button !== 0) return;
    const start = placeOf(event, this.figure.area);
    const n = this.points.indexOf(nearest(this.points, ({ x, y }) => Math.hypot(x - start.x, y - start.y)));
    this.held = { n, start, pointer: event.pointerId, grabbed: this.figure.grab(n), moves: {} };
    this.active = n;
    event.preventDefault();
    this.box.setPointerCapture(event.pointerId);
    this.focus();
    this.figure.redraw();
  }

  move(event) {
    if (event.pointerId !== this.held?.pointer) return;
    const { n, start, grabbed, moves } = this.held;
    const now = placeOf(event, this.figure.area);
    const [dx, dy] = ["x", "y"].map((way) => {
      moves[way] ||= Math.abs(now[way] - start[way]) > STEADY[way];
      return moves[way] ? now[way] - start[way] : 0;
    });
    this.figure.drag(n, grabbed, dx, dy);
  }

  up(event) {
    if (event.pointerId !== this.held?.pointer || event.target !== this.box) return;
    this.held = undefined;
    this.figure.redraw();
    this.figure.release(this.active);
  }

  press(event) {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const steps = ARROWS[event.key].map((by) => by * (event.shiftKey ? WITH_SHIFT : 1));
    this.figure.step(this.active, this.figure.grab(this.active), ...steps);
    this.figure.release(this.active);
  }
}

/** `from`, moved by whole `steps` of this `size`. It passes over any frequency that is `taken`. */
export function stepped(from, steps, size, taken) {
  let frequency = from + steps * size;
  while (taken.includes(frequency)) frequency += steps < 0 ? -size : size;
  return frequency;
}

// The canvas: pan, zoom and drawing. Positions are in the device's pixels, along the axes of the stored image; one
// transform turns them upright.

import { paint } from "./paint.js";

const MAX_SCALE = 128;
const MAX_FIT = 16;
// Painting stops after this long in one frame, and goes on in the next.
const PAINT_MS = 10;
// For each Exif orientation, where a step to the right and a step down in the stored image go on the screen.
const TURNS = [[1, 0, 0, 1], [-1, 0, 0, 1], [-1, 0, 0, -1], [1, 0, 0, -1], [0, 1, 1, 0], [0, 1, -1, 0], [0, -1, -1, 0], [0, -1, 1, 0]];

export class View {
  /** The screen's pixels to one sample. */
  scale = 1;
  /** Where the pointer is, or null. */
  #pointer = null;
  #canvas;
  #onChange;
  #size = { rows: 1, cols: 1 };
  #orientation = 1;
  /** The point of the image in the middle of the canvas. */
  #centre = { x: 0, y: 0 };
  #isFitted = true;
  #touches = new Map();
  #checks;

  constructor(canvas, onChange) {
    this.#canvas = canvas;
    this.#onChange = onChange;
    this.#checks = checks();
    new ResizeObserver(() => this.#resize()).observe(canvas.parentElement);
    canvas.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    canvas.ondblclick = (event) => this.zoom(event.shiftKey ? 0.5 : 2, this.#placeOf(event));
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#touches.set(event.pointerId, this.#placeOf(event));
      this.#onMove(event);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#touches.delete(event.pointerId);
    canvas.onpointermove = (event) => this.#onMove(event);
    canvas.onpointerleave = () => {
      this.#pointer = null;
      onChange();
    };
  }

  show({ rows, cols }, orientation) {
    this.#size = { rows, cols };
    this.#orientation = orientation;
    this.#isFitted = true;
    this.#resize();
  }

  fit() {
    this.scale = this.#fitScale;
    this.#centre = { x: this.#size.cols / 2, y: this.#size.rows / 2 };
    this.#isFitted = true;
    this.#onChange();
  }

  /** Keeps the sample at `place`, measured from the middle of the canvas, where it is. */
  zoom(factor, place = { x: 0, y: 0 }) {
    const before = this.scale;
    this.scale = Math.min(Math.max(before * factor, Math.min(this.#fitScale / 2, 1)), MAX_SCALE);
    this.#move(place.x * (this.scale / before - 1), place.y * (this.scale / before - 1));
  }

  /** Looks further right and down, by these shares of the canvas. */
  pan(right, down) {
    const { x, y } = this.#unturned(right * this.#canvas.width, down * this.#canvas.height);
    this.#move(x, y);
  }

  /** The row and column under the pointer, or null. */
  get sample() {
    if (!this.#pointer) return null;
    const [x, y] = ["x", "y"].map((axis) => Math.floor(this.#centre[axis] + this.#pointer[axis] / this.scale));
    return x >= 0 && y >= 0 && x < this.#size.cols && y < this.#size.rows ? { x, y } : null;
  }

  /** The samples in view. */
  get area() {
    const span = (centre, extent, length) => {
      const first = Math.max(0, Math.floor(centre - extent / 2 / this.scale));
      return [first, Math.min(length, Math.ceil(centre + extent / 2 / this.scale)) - first];
    };
    const [top, rows] = span(this.#centre.y, this.#extent.y, this.#size.rows);
    const [left, cols] = span(this.#centre.x, this.#extent.x, this.#size.cols);
    return { top, left, rows, cols };
  }

  /** The coarsest level that still has about one sample for each pixel. */
  get level() {
    return Math.max(0, Math.floor(0.25 - Math.log2(this.scale)));
  }

  /** Draws each `[cell, tile]`: the part of the tile that lies in the cell. Says whether all are in this style. */
  draw(parts, layout, style) {
    const context = this.#canvas.getContext("2d");
    const { width, height } = this.#canvas;
    const deadline = performance.now() + PAINT_MS;
    let isComplete = true;
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    context.setTransform(...TURNS[this.#orientation - 1], width >> 1, height >> 1);
    context.fillStyle = "#1b1e23";
    context.fillRect(...this.#box({ top: 0, left: 0, ...this.#size }));
    context.fillStyle = context.createPattern(this.#checks, "repeat");
    for (const [cell, tile] of parts) {
      if (tile.style !== style && performance.now() < deadline) paint(tile, layout, style);
      isComplete &&= tile.style === style;
      if (!tile.canvas) continue;
      context.save();
      context.beginPath();
      context.rect(...this.#box(cell.area));
      context.clip();
      context.fill();
      context.imageSmoothingEnabled = tile.level > 0 || this.scale < 2;
      context.drawImage(tile.canvas, ...this.#box(tile.area));
      context.restore();
    }
    return isComplete;
  }

  /** In whole pixels, so that neighbours leave no seam. */
  #box({ top, left, rows, cols }) {
    const at = (position, axis) => Math.round((position - this.#centre[axis]) * this.scale);
    const [x, y] = [at(left, "x"), at(top, "y")];
    return [x, y, Math.max(1, at(left + cols, "x") - x), Math.max(1, at(top + rows, "y") - y)];
  }

  get #extent() {
    const { x, y } = this.#unturned(this.#canvas.width, this.#canvas.height);
    return { x: Math.abs(x), y: Math.abs(y) };
  }

  get #fitScale() {
    return Math.min((0.96 * this.#extent.x) / this.#size.cols, (0.96 * this.#extent.y) / this.#size.rows, MAX_FIT);
  }

  #unturned(right, down) {
    const [a, b, c, d] = TURNS[this.#orientation - 1];
    return { x: a * right + b * down, y: c * right + d * down };
  }

  #placeOf({ offsetX, offsetY }) {
    const { width, height } = this.#canvas;
    return this.#unturned(offsetX * devicePixelRatio - (width >> 1), offsetY * devicePixelRatio - (height >> 1));
  }

  #move(x, y) {
    const within = (position, length) => Math.min(Math.max(position, 0), length);
    this.#centre = {
      x: within(this.#centre.x + x / this.scale, this.#size.cols),
      y: within(this.#centre.y + y / this.scale, this.#size.rows),
    };
    this.#isFitted = false;
    this.#onChange();
  }

  #resize() {
    // A whole number of the device's pixels, or the browser would resample the canvas.
    const room = this.#canvas.parentElement.getBoundingClientRect();
    for (const side of ["width", "height"]) {
      this.#canvas[side] = Math.max(1, Math.floor(room[side] * devicePixelRatio));
      this.#canvas.style[side] = `${this.#canvas[side] / devicePixelRatio}px`;
    }
    if (this.#isFitted) this.fit();
    else this.#onChange();
  }

  #onWheel(event) {
    event.preventDefault();
    // A pinch on a touchpad comes as small turns of the wheel with the control key.
    const pixels = event.deltaY * (event.deltaMode ? 32 : 1);
    this.zoom(2 ** (-pixels / (event.ctrlKey ? 70 : 240)), this.#placeOf(event));
  }

  #onMove(event) {
    const now = (this.#pointer = this.#placeOf(event));
    const before = this.#touches.get(event.pointerId);
    if (!before || (before.x === now.x && before.y === now.y)) return this.#onChange();
    const other = [...this.#touches.values()].find((touch) => touch !== before);
    this.#touches.set(event.pointerId, now);
    if (!other) return this.#move(before.x - now.x, before.y - now.y);
    const distance = ({ x, y }) => Math.max(1, Math.hypot(x - other.x, y - other.y));
    this.zoom(distance(now) / distance(before), other);
  }
}

/** What shows through where an image is transparent or has no data. */
function checks() {
  const canvas = Object.assign(document.createElement("canvas"), { width: 16, height: 16 });
  const context = canvas.getContext("2d");
  context.fillStyle = "#33373e";
  context.fillRect(0, 0, 16, 16);
  context.fillStyle = "#41464e";
  context.fillRect(0, 0, 8, 8);
  context.fillRect(8, 8, 8, 8);
  return canvas;
}

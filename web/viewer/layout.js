// How a file's array is seen as images, and how those are cut into the cells that are decoded one at a time.

import { stackAxes } from "../src/file.js";

// A lossy file decodes a margin around any region, which is cheap only beside this many samples.
const LOSSY_CELL = 768;
const MIN_EXACT_CELL = 256;
// The tiles of a thin image are long, and browsers refuse a canvas that is much longer than this.
const MAX_EXACT_CELL = 16384;
const OVERVIEW_SIDE = 256;
const MAX_RUN = 64;

export class Layout {
  constructor(info) {
    const { shape, channelAxis } = info;
    const others = [...shape.keys()].filter((axis) => axis !== channelAxis);
    this.info = info;
    this.stackAxes = stackAxes(info);
    [this.rowAxis, this.colAxis] = [others.at(-2), others.at(-1)];
    [this.rows, this.cols, this.channels] = [this.rowAxis, this.colAxis, channelAxis].map((axis) => shape[axis] ?? 1);
    this.stack = this.stackAxes.map((axis) => shape[axis]);
    /** Only a lossy file holds coarse pictures. An exact one is decoded in full and shrunk. */
    this.hasLevels = info.method === "lossy";
    this.topLevel = Math.max(0, Math.ceil(Math.log2(Math.max(this.rows, this.cols) / OVERVIEW_SIDE)));
  }

  /** The rows and columns of the whole image that a cell of this level covers. */
  cellSize(level) {
    if (this.hasLevels) return [LOSSY_CELL * 2 ** level, LOSSY_CELL * 2 ** level];
    return this.info.tile.slice(1).map((side) => Math.min(side * Math.ceil(MIN_EXACT_CELL / side), MAX_EXACT_CELL));
  }

  /** The cell of an image that holds a sample. */
  cellAt(image, level, y, x) {
    const [rows, cols] = this.cellSize(level);
    const [top, left] = [y - (y % rows), x - (x % cols)];
    const area = { top, left, rows: Math.min(rows, this.rows - top), cols: Math.min(cols, this.cols - left) };
    return { key: `${image} ${level} ${top} ${left}`, image, level, area };
  }

  /** The cells that meet an area, from its centre outwards. */
  cellsIn(image, level, { top, left, rows, cols }) {
    const [height, width] = this.cellSize(level);
    const cells = [];
    for (let y = top - (top % height); y < top + rows; y += height) {
      for (let x = left - (left % width); x < left + cols; x += width) cells.push(this.cellAt(image, level, y, x));
    }
    const distance = ({ area }) =>
      Math.hypot(2 * (area.top - top) + area.rows - rows, 2 * (area.left - left) + area.cols - cols);
    return cells.sort((a, b) => distance(a) - distance(b));
  }

  /** The images of a stack are numbered with its last axis varying fastest. */
  imageAt(position) {
    return position.reduce((image, entry, i) => image * this.stack[i] + entry, 0);
  }

  /** The images that are coded together with one, along the stack's last axis: their numbers, and their `index`. */
  runAround(image) {
    if (!this.stack.length) return { first: 0, count: 1, index: [] };
    const run = Math.min(this.info.tile[0], MAX_RUN);
    const length = this.stack.at(-1);
    const [lineStart, runStart] = [image - (image % length), image - (image % run)];
    const [first, end] = [Math.max(lineStart, runStart), Math.min(lineStart + length, runStart + run)];
    const index = [{ start: first - lineStart, stop: end - lineStart }];
    for (let i = this.stack.length - 2, rest = lineStart / length; i >= 0; rest = Math.floor(rest / this.stack[i--])) {
      index.unshift({ start: rest % this.stack[i], stop: (rest % this.stack[i]) + 1 });
    }
    return { first, count: end - first, index };
  }
}

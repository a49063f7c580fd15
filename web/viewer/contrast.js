// The window of values that is spread from black to white, with its histogram.

import { COLORMAPS, shownChannels, typeRange } from "./paint.js";

const BINS = 128;
const MAX_VALUES = 60000;
// The automatic window leaves this share of the samples out at each end.
const TAIL = 0.002;

const element = (id) => document.getElementById(id);

export class Contrast {
  /** Replaced at each change, so that a tile can tell whether it was painted in it. */
  style;
  /** Whether the window follows the samples as they come in. */
  isAutomatic = false;
  #onChange;
  #layout;
  /** Some of the samples in view, sorted. */
  #values = [];
  #span = [0, 1];

  constructor(onChange) {
    this.#onChange = onChange;
    element("colormap").append(...Object.keys(COLORMAPS).map((name) => new Option(name)));
    element("colormap").onchange = (event) => this.#set({ colormap: event.target.value });
    for (const edge of ["low", "high"]) {
      element(edge).onchange = ({ target }) => this.#choose(target.value ? { [edge]: target.valueAsNumber } : {});
    }
    element("window-auto").onclick = () => this.#choose(this.#automatic());
    element("window-full").onclick = () => this.#choose({ low: this.#span[0], high: this.#span[1] });

    const histogram = element("histogram");
    const valueAt = ({ offsetX }) => {
      const share = Math.min(Math.max(offsetX / histogram.clientWidth, 0), 1);
      return this.#rounded(this.#span[0] + share * (this.#span[1] - this.#span[0]));
    };
    histogram.onpointerdown = (event) => {
      const distance = (edge) => Math.abs(valueAt(event) - this.style[edge]);
      const edge = distance("low") < distance("high") ? "low" : "high";
      histogram.setPointerCapture(event.pointerId);
      histogram.onpointermove = (moved) => this.#choose({ [edge]: valueAt(moved) });
      histogram.onpointermove(event);
    };
    histogram.onlostpointercapture = () => (histogram.onpointermove = null);
  }

  reset(layout) {
    const { info } = layout;
    const isColour = shownChannels(info, 0).length > 1;
    this.#layout = layout;
    this.#values = [];
    this.#span = typeRange(info);
    // Pictures are meant to be seen over their type's whole range; measurements seldom fill it.
    this.isAutomatic = info.dtype.startsWith("float") || (info.bitDepth > 8 && !isColour);
    element("colormap").hidden = isColour;
    const colormap = info.metadata.get("dicom:photometric") === "MONOCHROME1" ? "Inverted" : "Grey";
    element("colormap").value = colormap;
    this.#set({ low: this.#span[0], high: this.#span[1], colormap, channel: 0 });
  }

  showChannel(channel) {
    this.#set({ channel });
  }

  /** Takes the histogram from each `[cell, tile]`, where the cell meets `area`. */
  measure(parts, area) {
    const { info, channels } = this.#layout;
    const shown = shownChannels(info, this.style.channel);
    const nodata = info.nodata === null ? NaN : Number(info.nodata);
    const step = Math.max(1, Math.sqrt((area.rows * area.cols * shown.length) / MAX_VALUES));
    const values = [];
    for (const [{ area: cell }, tile] of parts) {
      const bottom = Math.min(cell.top + cell.rows, area.top + area.rows);
      const right = Math.min(cell.left + cell.cols, area.left + area.cols);
      for (let y = Math.max(cell.top, area.top); y < bottom; y += step) {
        const row = ((y - tile.area.top) >> tile.level) * tile.cols;
        for (let x = Math.max(cell.left, area.left); x < right; x += step) {
          const first = (row + ((x - tile.area.left) >> tile.level)) * channels;
          for (const channel of shown) {
            const value = Number(tile.samples[first + channel]);
            if (Number.isFinite(value) && value !== nodata) values.push(value);
          }
        }
      }
    }
    if (!values.length) return;
    this.#values = Float64Array.from(values).sort();
    this.#span = info.bitDepth <= 8 ? typeRange(info) : [this.#values[0], this.#values.at(-1)];
    if (this.isAutomatic) this.#set(this.#automatic());
    else this.#drawHistogram();
  }

  #automatic() {
    if (!this.#values.length) return {};
    const at = (share) => this.#values[Math.round(share * (this.#values.length - 1))];
    const [low, high] = at(TAIL) < at(1 - TAIL) ? [at(TAIL), at(1 - TAIL)] : [at(0), at(1)];
    return low < high ? { low: this.#rounded(low), high: this.#rounded(high) } : { low: low - 1, high: high + 1 };
  }

  /** To about a ten-thousandth of the histogram's width. */
  #rounded(value) {
    if (!this.#layout.info.dtype.startsWith("float")) return Math.round(value);
    const digits = 4 + Math.ceil(Math.log10(Math.abs(value) / (this.#span[1] - this.#span[0])));
    return Number(value.toPrecision(Math.min(Math.max(digits || 3, 3), 17)));
  }

  #choose(window) {
    this.isAutomatic = false;
    this.#set(window);
  }

  #set(changes) {
    if (Object.entries(changes).some(([name, value]) => this.style?.[name] !== value)) {
      this.style = { ...this.style, ...changes };
      this.#onChange();
    }
    element("low").value = this.style.low;
    element("high").value = this.style.high;
    this.#drawHistogram();
  }

  #drawHistogram() {
    const canvas = element("histogram");
    const width = (canvas.width = canvas.clientWidth * devicePixelRatio);
    const height = (canvas.height = canvas.clientHeight * devicePixelRatio);
    const context = canvas.getContext("2d");
    const [least, most] = this.#span;
    const share = (value) => Math.min(Math.max((value - least) / (most - least) || 0, 0), 1);
    const isInteger = !this.#layout.info.dtype.startsWith("float");
    // Each bin of integers holds equally many of them, or the histogram would look like a comb.
    const binWidth = isInteger ? Math.ceil((most - least + 1) / BINS) : (most - least) / BINS || 1;
    const counts = new Array(isInteger ? Math.ceil((most - least + 1) / binWidth) : BINS).fill(0);
    for (const value of this.#values) counts[Math.min(Math.floor((value - least) / binWidth), counts.length - 1)]++;

    const [left, right] = [this.style.low, this.style.high].map((value) => 1 + share(value) * (width - 2));
    const bar = 8 * devicePixelRatio;
    context.fillStyle = "#4cb8ea20";
    context.fillRect(left, 0, right - left, height);
    context.fillStyle = "#8d96a3";
    const tallest = Math.sqrt(Math.max(...counts, 1));
    counts.forEach((count, bin) => {
      const [from, to] = [bin, bin + 1].map((edge) => Math.round((edge * width) / counts.length));
      context.fillRect(from, height - bar, to - from, (-Math.sqrt(count) / tallest) * (height - 1.6 * bar));
    });
    const ramp = context.createLinearGradient(left, 0, right, 0);
    COLORMAPS[this.style.colormap].forEach((color, i, all) => ramp.addColorStop(i / (all.length - 1), color));
    context.fillStyle = ramp;
    context.fillRect(0, height - bar, width, bar);
    context.fillStyle = "#4cb8ea";
    for (const edge of [left, right]) context.fillRect(edge - devicePixelRatio, 0, 2 * devicePixelRatio, height);
  }
}

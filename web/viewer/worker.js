// Decodes cells, away from the page's thread. The page owns the file's bytes, and hands over those asked for.

import model2 from "built/ondelet-model-2.bin";
import model5 from "built/ondelet-model-5.bin";
import { Decoder } from "../src/decoder.js";
import { OndeletFile } from "../src/file.js";
import { Layout } from "./layout.js";

let opening;
let answer;

function askPage(ranges) {
  postMessage({ ranges });
  return new Promise((resolve, reject) => {
    answer = ({ parts, failure }) => (parts ? resolve(parts) : reject(new Error(failure)));
  });
}

/** One image of a decoded run, with its channels last. */
function interleaved({ data, shape }, layout, place) {
  const stride = (axis) => (shape[axis] === undefined ? 0 : shape.slice(axis + 1).reduce((a, b) => a * b, 1));
  const [rows, cols, channels] = [shape[layout.rowAxis] ?? 1, shape[layout.colAxis] ?? 1, layout.channels];
  const [down, across, deep] = [layout.rowAxis, layout.colAxis, layout.info.channelAxis].map(stride);
  const first = place * stride(layout.stackAxes.at(-1));
  if (across === channels) return { rows, cols, samples: data.slice(first, first + rows * cols * channels) };
  const samples = new data.constructor(rows * cols * channels);
  for (let y = 0, i = 0; y < rows; y++) {
    for (let x = 0; x < cols; x++) {
      for (let c = 0; c < channels; c++) samples[i++] = data[first + y * down + x * across + c * deep];
    }
  }
  return { rows, cols, samples };
}

/** The means of 2 x 2 samples, leaving out those that are missing. */
function halved({ rows, cols, samples }, { channels, info }) {
  const half = { rows: Math.ceil(rows / 2), cols: Math.ceil(cols / 2) };
  const isFloat = info.dtype.startsWith("float");
  const isWide = info.dtype.endsWith("int64");
  const from = isWide ? Float64Array.from(samples, Number) : samples;
  const nodata = info.nodata === null ? NaN : Number(info.nodata);
  const to = (half.samples = new from.constructor(half.rows * half.cols * channels));
  for (let y = 0, i = 0; y < rows; y += 2) {
    const below = y + 1 < rows ? cols * channels : 0;
    for (let x = 0; x < cols; x += 2) {
      const beside = x + 1 < cols ? channels : 0;
      for (let c = 0, at = (y * cols + x) * channels; c < channels; c++, at++) {
        let sum = 0;
        let count = 0;
        for (let corner = 0; corner < 4; corner++) {
          const value = from[at + (corner & 1 ? beside : 0) + (corner & 2 ? below : 0)];
          if (value === nodata || value !== value) continue;
          sum += value;
          count++;
        }
        to[i++] = count === 0 ? from[at] : isFloat ? sum / count : Math.round(sum / count);
      }
    }
  }
  return half;
}

/** The tiles of a cell: for an exact file, those of its whole run, from the level `finest` up. */
async function decodeCell({ image, level, area }, finest) {
  const file = await opening;
  const layout = new Layout(file.info);
  const { first, count, index } = layout.runAround(image);
  const reduce = layout.hasLevels ? level : 0;
  const region = Object.fromEntries(Object.entries(area).map(([name, size]) => [name, Math.ceil(size / 2 ** reduce)]));
  const decoded = await file.read({ index, region, reduce, partial: true });
  const tiles = [];
  for (let place = 0; place < count; place++) {
    let tile = interleaved(decoded, layout, place);
    for (let at = reduce; at <= (layout.hasLevels ? level : layout.topLevel); at++) {
      if (at > reduce) tile = halved(tile, layout);
      if (at >= finest) tiles.push({ ...layout.cellAt(first + place, at, area.top, area.left), ...tile });
    }
  }
  return { tiles, damage: decoded.damage };
}

onmessage = async ({ data }) => {
  if (data.module) {
    const source = { size: data.size, bytes: data.bytes, read: askPage };
    const decoder = new Decoder(data.module, (id) => ({ 2: model2, 5: model5 })[id]);
    opening = OndeletFile.open(decoder, source, { series: data.series, withMetadata: false });
    opening.catch(() => {}); // The first cell reports it.
  } else if (data.cell) {
    try {
      const done = await decodeCell(data.cell, data.finest);
      postMessage({ done }, done.tiles.map((tile) => tile.samples.buffer));
    } catch (error) {
      postMessage({ failure: error.message });
    }
  } else {
    answer(data);
  }
};

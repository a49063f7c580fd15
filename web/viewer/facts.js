// What the page says about a file. Whatever comes from the file is set as text, never as markup.

const MAX_TEXT = 20000;
const COLOR_NAMES = { grey: "Grey", "grey-alpha": "Grey and alpha", rgb: "RGB", rgba: "RGB and alpha", cmyk: "CMYK" };
const CHANNEL_NAMES = { "grey-alpha": "LA", rgb: "RGB", rgba: "RGBA", cmyk: "CMYK" };

export function make(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const rounded = (number) => number.toLocaleString("en", { maximumSignificantDigits: 3 });

export function sizeText(bytes) {
  const unit = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return `${rounded(bytes / 1000 ** unit)} ${["bytes", "kB", "MB", "GB", "TB"][unit]}`;
}

/** The fewest digits that tell a sample from its neighbours in its type. */
function sampleText(value, dtype) {
  if (dtype === "bool") return String(Boolean(value));
  if (dtype !== "float32" && dtype !== "float16") return String(value);
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return value.toPrecision(9);
}

/** The values of the pixel at row `y` and column `x`, which are only near the truth if the tile is coarse. */
export function valueText(tile, { y, x }, { info, channels }, channel) {
  const first = (((y - tile.area.top) >> tile.level) * tile.cols + ((x - tile.area.left) >> tile.level)) * channels;
  const textOf = (value) => (value === info.nodata ? "no data" : sampleText(value, info.dtype));
  const names = CHANNEL_NAMES[info.color];
  const text = names
    ? [...names].map((name, c) => `${name} ${textOf(tile.samples[first + c])}`).join("   ")
    : textOf(tile.samples[first + channel]);
  return tile.level > 0 ? `≈ ${text}` : text;
}

export function factNodes({ info, rows, cols, channels, stack }, fileBytes) {
  const images = stack.reduce((a, b) => a * b, 1);
  const pixels = info.series > 1 ? 0 : images * rows * cols; // Other arrays share the bytes.
  const typeBits = Number(info.dtype.match(/\d+/)?.[0] ?? 8);
  const bounds = [
    info.maxError,
    info.relativeError && `${rounded(100 * info.relativeError)}%`,
    info.maxSigmas && `${info.maxSigmas} σ`,
  ].filter(Boolean);
  const facts = {
    Image: `${cols} × ${rows} pixels`,
    Stack: stack.length > 0 && `${stack.join(" × ")} images`,
    Channels: COLOR_NAMES[info.color] ?? String(channels),
    Samples: info.dtype + (info.bitDepth < typeBits && info.dtype !== "bool" ? `, ${info.bitDepth} bits in use` : ""),
    Palette: info.palette && `${info.palette.length / channels} colours`,
    Shape: `(${info.shape.join(", ")})`,
    Coding: info.lossless ? "Lossless" : bounds.length ? `Error at most ${bounds.join(" or ")}` : "Lossy",
    "No data": info.nodata !== null && sampleText(info.nodata, info.dtype),
    Size: sizeText(fileBytes),
    Rate: pixels > 0 && `${rounded((8 * fileBytes) / pixels)} bits a pixel`,
    Ratio: pixels > 0 && `${rounded((pixels * channels * typeBits) / 8 / fileBytes)} : 1`,
  };
  return Object.entries(facts).flatMap(([name, text]) => (text ? [make("dt", {}, name), make("dd", {}, text)] : []));
}

function entryText(value) {
  let text = value;
  if (typeof value !== "string") {
    text = new TextDecoder().decode(value.subarray(0, 4 * MAX_TEXT));
    if (/[\0-\x08\x0e-\x1f\ufffd]/.test(text.slice(0, MAX_TEXT))) return `${sizeText(value.length)} of binary data`;
  }
  return text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text;
}

export function metadataNodes(metadata) {
  return [...metadata].map(([key, value]) => {
    const text = entryText(value);
    return make("details", { open: text.length < 400 }, make("summary", {}, key), make("pre", {}, text));
  });
}

/** The orientation in the Exif block's first directory, from 1 to 8. */
export function orientationOf(metadata) {
  const exif = metadata.get("exif");
  if (!(exif instanceof Uint8Array) || exif.length < 8) return 1;
  const view = new DataView(exif.buffer, exif.byteOffset, exif.length);
  const little = exif[0] === 0x49;
  const directory = view.getUint32(4, little);
  const count = directory + 2 <= exif.length ? view.getUint16(directory, little) : 0;
  for (let i = 0, entry = directory + 2; i < count && entry + 12 <= exif.length; i++, entry += 12) {
    const value = view.getUint16(entry + 8, little);
    if (view.getUint16(entry, little) === 0x112 && value >= 1 && value <= 8) return value;
  }
  return 1;
}

// Samples to pixels. A style is `{ low, high, colormap, channel }`.

/** Colours at even steps, from the window's low end to its high end. */
export const COLORMAPS = {
  Grey: ["#000000", "#ffffff"],
  Inverted: ["#ffffff", "#000000"],
  Viridis: ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"],
  Magma: ["#000004", "#1d1147", "#51127c", "#832681", "#b73779", "#e75263", "#fc8961", "#fec488", "#fcfdbf"],
  Diverging: ["#2166ac", "#67a9cf", "#f7f7f7", "#ef8a62", "#b2182b"],
};

/** The channels that the window applies to. */
export function shownChannels({ color }, channel) {
  return { rgb: [0, 1, 2], rgba: [0, 1, 2], cmyk: [0, 1, 2, 3], channels: [channel] }[color] ?? [0];
}

/** The least and greatest value of an integer type, and 0 and 1 for floats. */
export function typeRange({ dtype, bitDepth }) {
  if (dtype.startsWith("float")) return [0, 1];
  return dtype.startsWith("int") ? [-(2 ** (bitDepth - 1)), 2 ** (bitDepth - 1) - 1] : [0, 2 ** bitDepth - 1];
}

function rampOf(stops) {
  const ramp = new Uint8ClampedArray(3 * 256);
  const part = (stop, c) => parseInt(stops[stop].slice(1 + 2 * c, 3 + 2 * c), 16);
  for (let i = 0; i < 256; i++) {
    const place = (i / 255) * (stops.length - 1);
    const stop = Math.min(Math.floor(place), stops.length - 2);
    for (let c = 0; c < 3; c++) ramp[3 * i + c] = part(stop, c) + (place - stop) * (part(stop + 1, c) - part(stop, c));
  }
  return ramp;
}

/** Gives a tile a `canvas` in this style. Missing samples are transparent. */
export function paint(tile, { info, channels }, style) {
  const samples = typeof tile.samples[0] === "bigint" ? Float64Array.from(tile.samples, Number) : tile.samples;
  const image = new ImageData(tile.cols, tile.rows);
  const pixels = image.data;
  const { low } = style;
  const gain = 255 / (style.high - low || Number.MIN_VALUE);
  const nodata = info.nodata === null ? NaN : Number(info.nodata);
  const shown = shownChannels(info, style.channel);

  if (shown.length === 1) {
    const ramp = rampOf(COLORMAPS[style.colormap]);
    for (let i = shown[0], p = 0; p < pixels.length; i += channels, p += 4) {
      const value = samples[i];
      if (value === nodata || value !== value) continue;
      const shade = (value - low) * gain + 0.5;
      const entry = shade >= 255 ? 3 * 255 : shade > 0 ? 3 * (shade | 0) : 0;
      pixels[p] = ramp[entry];
      pixels[p + 1] = ramp[entry + 1];
      pixels[p + 2] = ramp[entry + 2];
      pixels[p + 3] = 255;
    }
  } else {
    const isInk = info.color === "cmyk";
    for (let i = 0, p = 0; p < pixels.length; i += channels, p += 4) {
      if (samples[i] === nodata && samples[i + 1] === nodata && samples[i + 2] === nodata) continue;
      pixels[p] = (samples[i] - low) * gain;
      pixels[p + 1] = (samples[i + 1] - low) * gain;
      pixels[p + 2] = (samples[i + 2] - low) * gain;
      pixels[p + 3] = 255;
      if (!isInk) continue;
      const light = 1 - ((samples[i + 3] - low) * gain) / 255;
      for (let c = p; c < p + 3; c++) pixels[c] = (255 - pixels[c]) * light;
    }
  }
  if (info.color === "rgba" || info.color === "grey-alpha") {
    const opaque = typeRange(info)[1];
    const isPremultiplied = info.metadata.get("tiff:338:SHORT") === "1";
    for (let i = channels - 1, p = 3; p < pixels.length; i += channels, p += 4) {
      const opacity = samples[i] / opaque;
      pixels[p] *= opacity;
      if (isPremultiplied) for (let c = p - 3; c < p; c++) pixels[c] /= opacity;
    }
  }

  tile.canvas ??= Object.assign(document.createElement("canvas"), { width: tile.cols, height: tile.rows });
  tile.canvas.getContext("2d").putImageData(image, 0, 0);
  tile.style = style;
}

// Ondelet's decoder for browsers and Node. ondelet.d.ts describes it.

import { Decoder } from "./decoder.js";
import { OndeletFile } from "./file.js";
import { memorySource, sourceOf } from "./sources.js";

export { DecodeError, LimitError } from "./errors.js";

let loading;

async function bytesAt(url) {
  if (url.protocol === "file:" && globalThis.process?.versions?.node) {
    const files = "node:fs/promises"; // By a variable, so that a bundler for browsers does not look for it.
    return (await import(/* webpackIgnore: true */ /* @vite-ignore */ files)).readFile(url);
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url}: the server answered ${response.status}`);
  return new Uint8Array(await response.arrayBuffer());
}

async function load() {
  // Each name is written out, so that a bundler copies the file.
  const models = {
    2: new URL("ondelet-model-2.bin", import.meta.url),
    5: new URL("ondelet-model-5.bin", import.meta.url),
  };
  const module = await WebAssembly.compile(await bytesAt(new URL("ondelet.wasm", import.meta.url)));
  return new Decoder(module, (id) => bytesAt(models[id]));
}

function decoder() {
  loading ??= load().catch((error) => {
    loading = undefined;
    throw error;
  });
  return loading;
}

export async function decode(bytes, { series, ...options } = {}) {
  const source = memorySource(bytes);
  return (await OndeletFile.open(await decoder(), source, { series, withMetadata: false })).read(options);
}

export async function open(file) {
  return OndeletFile.open(...(await Promise.all([decoder(), sourceOf(file)])));
}

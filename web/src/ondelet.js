// Ondelet's decoder for browsers and Node. ondelet.d.ts describes it.

import { Decoder } from "./decoder.js";
import { OndeletFile } from "./file.js";
import { memorySource, sourceOf } from "./sources.js";

export { DecodeError, LimitError } from "./errors.js";

let loading;

async function load() {
  const url = new URL("ondelet.wasm", import.meta.url);
  let bytes;
  if (url.protocol === "file:" && globalThis.process?.versions?.node) {
    const files = "node:fs/promises"; // By a variable, so that a bundler for browsers does not look for it.
    bytes = await (await import(/* webpackIgnore: true */ /* @vite-ignore */ files)).readFile(url);
  } else {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url}: the server answered ${response.status}`);
    bytes = await response.arrayBuffer();
  }
  return new Decoder(await WebAssembly.compile(bytes));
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

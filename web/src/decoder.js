// The C interface, in WebAssembly. Each call opens the file anew, so that users have nothing to release.

import { DecodeError, LimitError } from "./errors.js";
import { SAMPLE_TYPES, samplesAt } from "./samples.js";

// The structs of ondelet.h on a 32-bit machine, as each field's offset.
const ARRAY = { type: 0, ndim: 4, shape: 8, data: 264, size: 272 };
const INFO = {
  ...{ tile: 264, maxError: 288, channelAxis: 296, color: 300, bitDepth: 304, version: 308, method: 312 },
  ...{ nodata: 316, series: 320, palette: 328, paletteSize: 332 },
  ...{ relativeError: 336, maxSigmas: 344, photonNoise: 352, alphaError: 376, dropHidden: 380 },
};
const ENTRY = { key: 0, value: 4, length: 8, isText: 12, size: 16 };
const OPTIONS = { region: 16, index: 20, indexCount: 24, reduce: 28, partial: 40, indices: 44, size: 48 };

const COLORS = [undefined, "grey", "grey-alpha", "rgb", "rgba", "cmyk", "channels"];
const ERRORS = { [-1]: RangeError, [-2]: DecodeError, [-3]: LimitError, [-4]: LimitError };
// WebAssembly's memory never shrinks, so an instance that has grown past this is let go.
const KEPT_BYTES = 256 << 20;
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

export class Decoder {
  #module;
  #fetchModel;
  #models = new Map();
  #idle = null;

  /**
   * @param {WebAssembly.Module} module
   * @param {(id: number) => Promise<Uint8Array> | Uint8Array} fetchModel Gives a model that the module lacks.
   */
  constructor(module, fetchModel) {
    this.#module = module;
    this.#fetchModel = fetchModel;
  }

  /**
   * Gives `work` a `Session` on one array of a file. `bytes` has a `size`, and a `read(offset, target)` that returns
   * at once. If the file needs a model that is not at hand, that is fetched and `work` runs again.
   */
  async use(bytes, series, work) {
    for (;;) {
      const session = this.#idle ?? (await Session.start(this.#module, this.#models));
      this.#idle = null;
      try {
        const result = this.#run(session, bytes, series, work);
        if (session.missingModel === null) return result;
      } catch (error) {
        if (session.missingModel === null) throw error;
      }
      const id = session.missingModel;
      this.#models.set(id, await this.#fetchModel(id));
    }
  }

  #run(session, bytes, series, work) {
    let trapped = false;
    try {
      session.open(bytes, series);
      return work(session);
    } catch (error) {
      trapped = error instanceof WebAssembly.RuntimeError;
      throw error;
    } finally {
      if (!trapped && session.close() <= KEPT_BYTES) this.#idle = session;
    }
  }
}

class Session {
  /** The id of a model that the last file asked for in vain. */
  missingModel = null;
  #c;
  #bytes = null;
  #reader = 0;
  #blocks = [];

  static async start(module, models) {
    const session = new Session();
    const unsupported = () => 52; // WASI's ENOSYS
    const system = {
      environ_sizes_get(count, size) {
        session.#view.setUint32(count, 0, true);
        session.#view.setUint32(size, 0, true);
        return 0;
      },
      environ_get: () => 0,
      clock_time_get(clock, precision, time) {
        session.#view.setBigUint64(time, BigInt(Math.round(performance.now() * 1e6)), true);
        return 0;
      },
    };
    const host = {
      read: (offset, address, count) => session.#bytes.read(offset, session.#span(address, count)),
      model(id, address) {
        const model = models.get(id);
        if (!model) session.missingModel = id;
        else if (address) session.#span(address, model.length).set(model);
        return model?.length ?? 0;
      },
    };
    const { exports } = await WebAssembly.instantiate(module, {
      host,
      env: { emscripten_notify_memory_growth() {} },
      wasi_snapshot_preview1: new Proxy(system, { get: (known, name) => known[name] ?? unsupported }),
    });
    session.#c = exports;
    exports._initialize();
    return session;
  }

  open(bytes, series) {
    this.#bytes = bytes;
    this.missingModel = null;
    const reader = this.#allocate(4);
    this.#check(this.#c.ondelet_open_host(bytes.size, reader));
    this.#reader = this.#int(reader);
    if (series === 0) return;
    this.#check(this.#c.ondelet_open_series(this.#reader, series, reader));
    this.#c.ondelet_close(this.#reader);
    this.#reader = this.#int(reader);
  }

  /** Gives the size of the instance's memory. */
  close() {
    this.#c.ondelet_close(this.#reader);
    for (const block of this.#blocks.splice(0)) this.#c.free(block);
    this.#reader = 0;
    this.#bytes = null;
    return this.#c.memory.buffer.byteLength;
  }

  info() {
    const out = this.#allocate(4);
    this.#check(this.#c.ondelet_get_info(this.#reader, out));
    const info = this.#int(out);
    const type = this.#int(info + ARRAY.type);
    const shape = this.#longs(info + ARRAY.shape, this.#int(info + ARRAY.ndim));
    const fromEnd = this.#int(info + INFO.channelAxis);
    const real = (offset) => this.#view.getFloat64(info + offset, true);
    const maxError = real(INFO.maxError);
    const [gain, offset, readNoise] = [0, 8, 16].map((field) => real(INFO.photonNoise + field));
    const alphaError = this.#int(info + INFO.alphaError);
    const dropHidden = this.#int(info + INFO.dropHidden) !== 0;
    const nodata = this.#int(info + INFO.nodata);
    const palette = this.#int(info + INFO.palette);
    const paletteLength = this.#int(info + INFO.paletteSize) / SAMPLE_TYPES[type][1].BYTES_PER_ELEMENT;
    return {
      shape,
      dtype: SAMPLE_TYPES[type][0],
      channelAxis: fromEnd ? shape.length - fromEnd : null,
      color: COLORS[this.#int(info + INFO.color)],
      bitDepth: this.#int(info + INFO.bitDepth),
      method: this.#text(this.#int(info + INFO.method)),
      lossless: maxError === 0 && alphaError === 0 && !dropHidden,
      maxError: maxError === Infinity ? null : maxError,
      relativeError: real(INFO.relativeError) || null,
      maxSigmas: real(INFO.maxSigmas) || null,
      photonNoise: gain ? { gain, offset, readNoise } : null,
      alphaError,
      dropHidden,
      nodata: nodata ? samplesAt(this.#c.memory.buffer, nodata, type, 1)[0] : null,
      palette: palette ? samplesAt(this.#c.memory.buffer, palette, type, paletteLength) : null,
      series: this.#int(info + INFO.series),
      tile: this.#longs(info + INFO.tile, 3),
      formatVersion: this.#int(info + INFO.version),
    };
  }

  metadata() {
    const out = this.#allocate(8);
    const damage = this.#check(this.#c.ondelet_get_metadata(this.#reader, out, out + 4));
    const metadata = new Map();
    for (let i = 0, entry = this.#int(out); i < this.#int(out + 4); i++, entry += ENTRY.size) {
      const value = this.#span(this.#int(entry + ENTRY.value), this.#int(entry + ENTRY.length));
      const isText = this.#int(entry + ENTRY.isText);
      metadata.set(this.#text(this.#int(entry + ENTRY.key)), isText ? utf8.decode(value) : value.slice());
    }
    return { metadata, damage };
  }

  /** The result's `samples()` copies them out, and works until the session is closed. */
  decode({ ranges, region, reduce, partial, indices }) {
    const options = this.#allocate(OPTIONS.size);
    const set = (field, value) => this.#view.setInt32(options + field, value, true);
    this.#span(options, OPTIONS.size).fill(0);
    set(0, OPTIONS.size);
    if (region) set(OPTIONS.region, this.#store([region.top, region.left, region.rows, region.cols]));
    set(OPTIONS.index, this.#store(ranges.flatMap(({ first, count }) => [first, count, 1])));
    set(OPTIONS.indexCount, ranges.length);
    set(OPTIONS.reduce, reduce);
    set(OPTIONS.partial, partial ? 1 : 0);
    set(OPTIONS.indices, indices ? 1 : 0);

    const array = this.#allocate(ARRAY.size);
    const size = this.#allocate(4);
    this.#check(this.#c.ondelet_decode_shape(this.#reader, options, array, size));
    const data = this.#allocate(this.#int(size));
    this.#view.setInt32(array + ARRAY.data, data, true);
    const damage = this.#check(this.#c.ondelet_decode(this.#reader, options, array));
    const type = this.#int(array + ARRAY.type);
    const shape = this.#longs(array + ARRAY.shape, this.#int(array + ARRAY.ndim));
    const count = shape.reduce((a, b) => a * b, 1);
    const samples = () => samplesAt(this.#c.memory.buffer, data, type, count);
    return { shape, dtype: SAMPLE_TYPES[type][0], damage, samples };
  }

  /** Throws for a failure, and else gives the lines of damage. */
  #check(status) {
    if (status === 0) return [];
    const message = this.#text(this.#c.ondelet_message());
    if (status < 0) throw new (ERRORS[status] ?? Error)(message);
    return message.split("\n");
  }

  #allocate(size) {
    const block = this.#c.malloc(Math.max(size, 1));
    if (!block) throw new LimitError(`there is no room for ${size} bytes: decode a region, or reduce the image`);
    this.#blocks.push(block);
    return block;
  }

  #store(numbers) {
    const block = this.#allocate(8 * numbers.length);
    new BigInt64Array(this.#c.memory.buffer, block, numbers.length).set(numbers.map(BigInt));
    return block;
  }

  // The memory's buffer is another one after it has grown, so no view of it is kept.
  get #view() {
    return new DataView(this.#c.memory.buffer);
  }

  #span(address, length) {
    return new Uint8Array(this.#c.memory.buffer, address, length);
  }

  #int(address) {
    return this.#view.getInt32(address, true);
  }

  #longs(address, count) {
    return Array.from(new BigInt64Array(this.#c.memory.buffer, address, count), Number);
  }

  #text(address) {
    const rest = this.#span(address);
    return utf8.decode(rest.subarray(0, rest.indexOf(0)));
  }
}

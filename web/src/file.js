// A file over a source of bytes.
//
// The decoder cannot wait for bytes. So it first runs as if every piece not yet at hand were damaged, which is quick
// and shows the pieces that it wants; they are fetched all at once, and it runs again. An exact file takes two runs. A
// lossy one takes three, since its first piece must be there before it asks for the others.

import { DecodeError } from "./errors.js";

const OPTION_NAMES = ["index", "region", "reduce", "partial", "indices"];

export class OndeletFile {
  /** What the header and the metadata say. */
  info;
  #decoder;
  #source;
  #series;
  /** The pieces that every call needs. */
  #head = new Map();

  static async open(decoder, source, { series = 0, withMetadata = true } = {}) {
    const file = new OndeletFile();
    file.#decoder = decoder;
    file.#source = source;
    file.#series = integer("series", series);
    if (series < 0 || series >= 2 ** 31) throw new RangeError(`series=${series}: must be the number of an array`);
    file.info = await file.#run(file.#head, (session) => session.info());
    if (withMetadata) Object.assign(file.info, await file.#run(new Map(file.#head), (session) => session.metadata()));
    return file;
  }

  series(number) {
    return OndeletFile.open(this.#decoder, this.#source, { series: number });
  }

  async read(options = {}) {
    const { entries, ...request } = requestOf(options, this.info);
    const result = await this.#run(new Map(this.#head), (session, missing) => {
      const partial = request.partial || !this.#source.bytes;
      const { samples, ...rest } = session.decode({ ...request, partial });
      return missing.size ? undefined : { data: samples(), ...rest };
    });
    if (result.damage.length && !request.partial) throw new DecodeError(`damaged file: ${result.damage[0]}`);
    const dropped = stackAxes(this.info).filter((axis, i) => typeof entries[i] === "number");
    return { ...result, shape: result.shape.filter((length, axis) => !dropped.includes(axis)) };
  }

  /** Runs `work` until it misses no bytes, adding those that it fetches to `pieces`. */
  async #run(pieces, work) {
    const source = this.#source;
    for (;;) {
      const missing = new Map();
      const read = (offset, target) => {
        const key = `${offset}+${target.length}`;
        const bytes = source.bytes?.subarray(offset, offset + target.length) ?? pieces.get(key);
        if (bytes) return target.set(bytes);
        target.fill(0);
        missing.set(key, [offset, target.length]);
      };
      try {
        const bytes = { size: source.size, read };
        const result = await this.#decoder.use(bytes, this.#series, (session) => work(session, missing));
        if (!missing.size) return result;
      } catch (error) {
        if (!missing.size) throw error;
      }
      const fetched = await source.read([...missing.values()]);
      [...missing.keys()].forEach((key, i) => pieces.set(key, fetched[i]));
    }
  }
}

/** The axes other than the channels, the rows and the columns. */
export function stackAxes({ shape, channelAxis }) {
  return [...shape.keys()].filter((axis) => axis !== channelAxis).slice(0, -2);
}

function integer(name, value) {
  if (!Number.isSafeInteger(value)) throw new TypeError(`${name}=${String(value)}: must be an integer`);
  return value;
}

function rangeOf(entry, length) {
  if (typeof entry === "object" && entry !== null && !Array.isArray(entry)) {
    const within = (value) => Math.min(Math.max(value < 0 ? value + length : value, 0), length);
    const first = within(integer("index.start", entry.start ?? 0));
    return { first, count: Math.max(within(integer("index.stop", entry.stop ?? length)) - first, 0) };
  }
  if (integer("index", entry) < -length || entry >= length) {
    throw new RangeError(`index=${entry}: must lie within an axis of length ${length}`);
  }
  return { first: entry < 0 ? entry + length : entry, count: 1 };
}

function requestOf(options, info) {
  const unknown = Object.keys(options).find((name) => !OPTION_NAMES.includes(name));
  if (unknown) throw new TypeError(`${unknown}: is not one of the options ${OPTION_NAMES.join(", ")}`);
  const { index = [], region, reduce = 0, partial = false, indices = false } = options;
  const entries = Array.isArray(index) ? index : [index];
  const axes = stackAxes(info);
  if (entries.length > axes.length) {
    throw new RangeError(`index has ${entries.length} entries: the stack has ${axes.length} axes`);
  }
  if (region) for (const name of ["top", "left", "rows", "cols"]) integer(`region.${name}`, region[name]);
  if (integer("reduce", reduce) < 0 || reduce > 31) throw new RangeError(`reduce=${reduce}: must be from 0 to 31`);
  const ranges = entries.map((entry, i) => rangeOf(entry, info.shape[axes[i]]));
  return { entries, ranges, region, reduce, partial, indices };
}

// Where a file's bytes come from. A source has a `size`, and `read(ranges)` gives a promise of the bytes of each
// `[offset, count]`. One that holds the whole file also has it as `bytes`.

const PAGE_BYTES = 8 << 10;
const CACHED_PAGES = (64 << 20) / PAGE_BYTES;
// This has the header of most files, and the coarsest picture of a lossy one.
const FIRST_BYTES = 2 * PAGE_BYTES;
const MAX_REQUESTS = 8;

export async function sourceOf(input) {
  if (input instanceof ArrayBuffer || ArrayBuffer.isView(input)) return memorySource(input);
  if (input instanceof Blob) return blobSource(input);
  if (typeof input === "string" || input instanceof URL || input instanceof Request) return HttpSource.open(input);
  throw new TypeError("the file must be a URL, a Request, a Blob, an ArrayBuffer or a typed array");
}

export function memorySource(input) {
  const isView = ArrayBuffer.isView(input);
  if (!isView && !(input instanceof ArrayBuffer)) throw new TypeError("bytes must be an ArrayBuffer or a typed array");
  const bytes = isView ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength) : new Uint8Array(input);
  const read = async (ranges) => ranges.map(([offset, count]) => bytes.subarray(offset, offset + count));
  return { size: bytes.length, bytes, read };
}

function blobSource(blob) {
  const pages = new Pages(blob.size, async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()));
  return { size: blob.size, read: (ranges) => pages.read(ranges) };
}

/** A cache over `load(start, end)`, which loads each run of missing pages in one call. */
class Pages {
  #size;
  #load;
  /** By number, those that are here or on their way, the longest unused first. */
  #pages = new Map();

  constructor(size, load) {
    this.#size = size;
    this.#load = load;
  }

  /** Takes the promise of the bytes from `start`, the beginning of a page, to `end`. */
  add(start, end, bytes) {
    for (let offset = start; offset < end; offset += PAGE_BYTES) {
      const page = bytes.then((run) => run.subarray(offset - start, offset - start + PAGE_BYTES));
      page.catch(() => this.#pages.delete(offset / PAGE_BYTES));
      this.#pages.set(offset / PAGE_BYTES, page);
    }
  }

  read(ranges) {
    const missing = [...new Set(ranges.flatMap(pagesOf))].filter((number) => !this.#pages.has(number));
    missing.sort((a, b) => a - b);
    for (let first = 0, next = 1; first < missing.length; next++) {
      if (missing[next] === missing[next - 1] + 1) continue;
      const [start, end] = [missing[first] * PAGE_BYTES, Math.min((missing[next - 1] + 1) * PAGE_BYTES, this.#size)];
      this.add(start, end, this.#load(start, end));
      first = next;
    }
    const parts = ranges.map((range) => this.#assemble(range));
    for (const number of this.#pages.keys()) {
      if (this.#pages.size <= CACHED_PAGES) break;
      this.#pages.delete(number);
    }
    return Promise.all(parts);
  }

  async #assemble([offset, count]) {
    const pages = pagesOf([offset, count]).map((number) => {
      const page = this.#pages.get(number);
      this.#pages.delete(number);
      this.#pages.set(number, page);
      return page;
    });
    const bytes = new Uint8Array(pages.length * PAGE_BYTES);
    (await Promise.all(pages)).forEach((page, i) => bytes.set(page, i * PAGE_BYTES));
    return bytes.subarray(offset % PAGE_BYTES, (offset % PAGE_BYTES) + count);
  }
}

function pagesOf([offset, count]) {
  const first = Math.floor(offset / PAGE_BYTES);
  return Array.from({ length: Math.ceil((offset + count) / PAGE_BYTES) - first }, (_, i) => first + i);
}

class HttpSource {
  size = 0;
  bytes = undefined;
  /** The bytes received so far. */
  fetched = 0;
  #request;
  #pages;
  #running = 0;
  #waiting = [];

  static async open(input) {
    const source = new HttpSource();
    // Browsers let the requests for one cached address run only one at a time.
    source.#request = new Request(input, { cache: "no-store" });
    const { response, bytes } = await source.#get(0, FIRST_BYTES);
    if (source.bytes) return source;
    source.size = Number(response.headers.get("Content-Range")?.match(/\/(\d+)$/)?.[1] ?? (await source.#length()));
    source.#pages = new Pages(source.size, (start, end) => source.#inTurn(() => source.#load(start, end)));
    if (bytes.length === Math.min(FIRST_BYTES, source.size)) source.#pages.add(0, bytes.length, Promise.resolve(bytes));
    return source;
  }

  read(ranges) {
    return (this.bytes ? memorySource(this.bytes) : this.#pages).read(ranges);
  }

  async #inTurn(task) {
    if (this.#running < MAX_REQUESTS) this.#running++;
    else await new Promise((resolve) => this.#waiting.push(resolve));
    try {
      return await task();
    } finally {
      if (this.#waiting.length) this.#waiting.shift()();
      else this.#running--;
    }
  }

  async #load(start, end) {
    const size = this.size;
    const got = this.bytes ? undefined : await this.#get(start, end);
    const bytes = this.bytes?.subarray(start, end) ?? got.bytes;
    const total = got?.response.headers.get("Content-Range")?.match(/\/(\d+)$/)?.[1] ?? this.size;
    if (bytes.length !== end - start || Number(total) !== size) {
      throw new Error(`${this.#request.url} has changed, or the server sent other bytes than were asked for`);
    }
    return bytes;
  }

  async #get(start, end) {
    const headers = new Headers(this.#request.headers);
    headers.set("Range", `bytes=${start}-${end - 1}`);
    const response = await fetch(this.#request, { headers });
    const isEmpty = response.status === 416 && start === 0;
    if (!response.ok && !isEmpty) throw new Error(`${this.#request.url}: the server answered ${response.status}`);
    const bytes = new Uint8Array(isEmpty ? 0 : await response.arrayBuffer());
    this.fetched += bytes.length;
    if (response.status !== 206) [this.bytes, this.size] = [bytes, bytes.length]; // The server ignores ranges.
    return { response, bytes };
  }

  /** Another origin hides Content-Range unless its server exposes it, but never Content-Length. */
  async #length() {
    const response = await fetch(this.#request, { method: "HEAD" });
    const length = response.ok && !response.headers.get("Content-Encoding") && response.headers.get("Content-Length");
    if (!length) throw new Error(`${this.#request.url}: the server does not give the file's size`);
    return length;
  }
}

/** The array that holds each sample type. Half floats are widened, which is exact. */
interface Arrays {
  bool: Uint8Array;
  uint8: Uint8Array;
  int8: Int8Array;
  uint16: Uint16Array;
  int16: Int16Array;
  uint32: Uint32Array;
  int32: Int32Array;
  uint64: BigUint64Array;
  int64: BigInt64Array;
  float16: Float32Array;
  float32: Float32Array;
  float64: Float64Array;
}

export type Dtype = keyof Arrays;

/** A packed array, its last axis varying fastest. `damage` has a line for each part that a partial decode lacks. */
export type Decoded = { [T in Dtype]: { data: Arrays[T]; dtype: T; shape: number[]; damage: string[] } }[Dtype];

/** One entry of an axis, which drops the axis, or a range of them. Negative numbers count from the end. */
type IndexEntry = number | { start?: number; stop?: number };

export interface DecodeOptions {
  /** For the leading axes of a stack; the others are taken whole. */
  index?: IndexEntry | IndexEntry[];
  /** The part wanted of each image, after `reduce`. */
  region?: { top: number; left: number; rows: number; cols: number };
  /** Each side is divided by 2 ** reduce, rounded up. A preview, whose exact values are not promised. */
  reduce?: number;
  /** Gives what a damaged file still holds, in place of a `DecodeError`. */
  partial?: boolean;
  /** Gives the indices of a palette image in place of its colours, with no axis of channels. */
  indices?: boolean;
}

export interface Info {
  shape: number[];
  dtype: Dtype;
  /** Of the other axes, the last two are rows and columns, and any before them make a stack. */
  channelAxis: number | null;
  color: "grey" | "grey-alpha" | "rgb" | "rgba" | "cmyk" | "channels";
  bitDepth: number;
  method: "exact" | "lossy";
  lossless: boolean;
  /** The absolute bound on each sample's error, where there is one. */
  maxError: number | null;
  /** The bound as a share of each sample's magnitude. With `maxError` the looser counts. */
  relativeError: number | null;
  /** The bound in standard deviations of `photonNoise`. */
  maxSigmas: number | null;
  photonNoise: { gain: number; offset: number; readNoise: number } | null;
  /** The alpha's own bound. */
  alphaError: number;
  /** Whether the colour of wholly transparent pixels is exempt from all bounds. */
  dropHidden: boolean;
  nodata: number | bigint | null;
  /** The entries of a palette image, as packed pixels. */
  palette: Arrays[Dtype] | null;
  /** The number of arrays in the whole file. */
  series: number;
  /** Reading in parts is cheapest on a grid of this many images of the stack, rows and columns. */
  tile: [number, number, number];
  formatVersion: number;
  metadata: Map<string, string | Uint8Array>;
  /** Not empty if damaged entries were left out of the metadata. */
  damage: string[];
}

export interface OndeletFile {
  readonly info: Info;
  /** Fetches only the bytes that these options need. */
  read(options?: DecodeOptions): Promise<Decoded>;
  /** Opens another array of the same file. 0 is the main one. */
  series(number: number): Promise<OndeletFile>;
}

/** Decodes a file that is in memory. */
export function decode(
  bytes: ArrayBuffer | ArrayBufferView,
  options?: DecodeOptions & { series?: number },
): Promise<Decoded>;

/** Reads a file's header and metadata. An address is read by range requests, or whole if its server ignores them. */
export function open(file: string | URL | Request | Blob | ArrayBuffer | ArrayBufferView): Promise<OndeletFile>;

/** Damaged, cut or foreign bytes, or the file of a published method. */
export class DecodeError extends Error {}

/** The work needs more memory than WebAssembly has. */
export class LimitError extends Error {}

export {};

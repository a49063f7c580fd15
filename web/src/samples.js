/** Each sample type, in the order of its code, with the array that holds its bytes. */
export const SAMPLE_TYPES = [
  ["bool", Uint8Array],
  ["uint8", Uint8Array],
  ["int8", Int8Array],
  ["uint16", Uint16Array],
  ["int16", Int16Array],
  ["uint32", Uint32Array],
  ["int32", Int32Array],
  ["uint64", BigUint64Array],
  ["int64", BigInt64Array],
  ["float16", Uint16Array],
  ["float32", Float32Array],
  ["float64", Float64Array],
];

/** A copy of `count` samples. */
export function samplesAt(buffer, address, type, count) {
  const [name, Samples] = SAMPLE_TYPES[type];
  const samples = new Samples(buffer, address, count);
  return name === "float16" ? widened(samples) : samples.slice();
}

/** Half floats as single ones, which hold them exactly: not every engine has a Float16Array. */
function widened(halves) {
  const floats = new Float32Array(halves.length);
  const bits = new Uint32Array(floats.buffer);
  for (let i = 0; i < halves.length; i++) {
    const magnitude = halves[i] & 0x7fff;
    if (magnitude < 0x400) floats[i] = magnitude * 2 ** -24;
    else bits[i] = (magnitude << 13) + ((magnitude >= 0x7c00 ? 255 - 31 : 127 - 15) << 23);
    bits[i] |= (halves[i] & 0x8000) << 16;
  }
  return floats;
}

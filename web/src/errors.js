/** Damaged, cut or foreign bytes. */
export class DecodeError extends Error {
  name = "DecodeError";
}

/** The work needs more memory than WebAssembly has. */
export class LimitError extends Error {
  name = "LimitError";
}

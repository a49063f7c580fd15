"""Decoders of the pieces of docs/format/fastest.md, in the page's own terms and sharing no code with the library."""

"""What the tests of files and of the command line share."""

import struct
import zlib
from pathlib import Path

import numpy as np

from ondelet.cli import main


def ramp(shape, dtype=np.uint8, top=None, seed=0):
    """Noisy slopes that reach from 0 to `top`, by default the type's largest value, and use the lowest bit."""
    dtype = np.dtype(dtype)
    top = top or (np.iinfo(dtype).max if dtype.kind in "iu" else 1)
    slope = sum(np.indices(shape)) / max(sum(shape) - len(shape), 1)
    values = np.clip(slope + np.random.default_rng(seed).normal(0, 0.02, shape), 0, 1) * top
    return (values if dtype.kind == "f" else np.rint(values)).astype(dtype)


def run(*arguments):
    return main([str(argument) for argument in arguments])


def round_trip(source, suffix=None, *options):
    """Compresses and decompresses; returns the copy's path."""
    source = Path(source)
    stored, copy = source.with_name("stored.ond"), source.with_name("copy" + (suffix or source.suffix))
    assert run("compress", source, "-o", stored, "--force", *options) == 0
    assert run("decompress", stored, "-o", copy, "--force") == 0
    return copy


def stored_beside(source):
    return Path(source).with_name("stored.ond")


def png_bytes(columns, depth, color_type, rows, *chunks):
    """A PNG made without any library, from packed rows and the chunks that go before them."""
    header = struct.pack(">IIBBBBB", columns, len(rows), depth, color_type, 0, 0, 0)
    samples = zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(content)) + name + content + struct.pack(">I", zlib.crc32(name + content))
        for name, content in [(b"IHDR", header), *chunks, (b"IDAT", samples), (b"IEND", b"")]
    )


def png_chunks(path):
    data, place, chunks = Path(path).read_bytes(), 8, []
    while place < len(data):
        length, name = struct.unpack_from(">I4s", data, place)
        chunks.append((name, data[place + 8 : place + 8 + length]))
        place += 12 + length
    return chunks

"""PBM, PGM and PPM. Pillow would rescale their samples, or cut them to 8 bits."""

import math
import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from . import convert
from . import metadata as keys
from .contents import Contents
from .metadata import Metadata
from .picture import Picture, check_memory

_COMMENT = re.compile(rb"# ?([^\r\n]*)")
_NUMBER = rb"(?:\s|#[^\r\n]*+)++\+?(\d{1,10})"
_END = rb"(?:#[^\r\n]*+)?\s"
_HEADER = re.compile(rb"P([14])%s%s()%s|P([2356])%s%s%s%s" % (_NUMBER, _NUMBER, _END, _NUMBER, _NUMBER, _NUMBER, _END))


def read(file: BinaryIO, max_memory: int) -> Contents:
    data = file.read()
    if not (header := _HEADER.match(data)):
        raise ValueError("the PNM header is damaged or cut short")
    kind, columns, rows, maxval = (int(each or 1) for each in header.groups() if each is not None)
    if not (rows and columns and 0 < maxval < 2**16):
        raise ValueError(f"the PNM header is damaged: it gives {columns}×{rows} pixels and a maxval of {maxval}")
    comments = _COMMENT.findall(header[0])
    metadata: Metadata = {keys.COMMENT: keys.as_text_if_possible(b"\n".join(comments))} if comments else {}
    shape = (rows, columns, 3) if kind in (3, 6) else (rows, columns)
    dtype = np.dtype(np.uint8 if maxval < 256 else np.uint16)
    check_memory(shape, dtype, max_memory)
    if kind == 1:
        values = np.frombuffer(b"".join(_COMMENT.sub(b"", data[header.end() :]).split()), np.uint8) - ord("0")
    elif kind < 4:
        values = np.array(_COMMENT.sub(b"", data[header.end() :]).split(), dtype=np.int64)
    elif kind == 4:
        pitch = math.ceil(columns / 8)
        packed = np.frombuffer(_raster(data, header[0], rows * pitch), np.uint8)
        values = np.unpackbits(packed[: packed.size // pitch * pitch].reshape(-1, pitch), axis=1, count=columns)
    else:
        raster = _raster(data, header[0], math.prod(shape) * dtype.itemsize)
        values = np.frombuffer(raster, dtype.newbyteorder(">"), len(raster) // dtype.itemsize)
    if values.size != math.prod(shape):
        raise ValueError(f"the header promises {math.prod(shape)} samples, but the file has {values.size}")
    if values.min() < 0 or values.max() > maxval:
        raise ValueError(f"a sample lies outside the header's range of 0 to {maxval}")
    if kind in (1, 4):
        return Contents([Picture.of(values.reshape(shape) == 0, metadata)])
    depth = maxval.bit_length()
    if maxval != 2**depth - 1:
        metadata[keys.PNM_MAXVAL] = str(maxval)
    picture = Picture.of(values.astype(dtype, copy=False).reshape(shape), metadata)
    return Contents([picture if depth == picture.depth else replace(picture, bit_depth=depth)])


def _raster(data: bytes, header: bytes, size: int) -> memoryview:
    """One character ends the header, but programs on Windows write CR and LF. Then a byte would be left over."""
    start = len(header)
    ends_lines_with_cr = re.search(rb"\r[^\n]", header)
    start += data[start - 1 : start + 1] == b"\r\n" and len(data) > start + size and not ends_lines_with_cr
    if data[start + size :].strip():
        raise ValueError("more data follows the first image, and would be lost: split the file first")
    return memoryview(data)[start : start + size]


def write(file: BinaryIO, picture: Picture) -> None:
    picture = convert.without_cmyk(convert.without_alpha(convert.single_image(picture, "PNM"), "PNM"), "PNM")
    picture = convert.upright(picture.without_palette("PNM has no palette"), "PNM")
    rows, columns, channels = picture.samples.shape
    left = dict(picture.metadata)
    comments = b"".join(b"# %s\n" % line for line in keys.as_bytes(left.pop(keys.COMMENT, b"")).splitlines())
    if picture.samples.dtype == bool and channels == 1:
        file.write(b"P4\n%s%d %d\n" % (comments, columns, rows))
        file.write(np.packbits(~picture.samples[..., 0], axis=1).tobytes())
    else:
        file.write(b"P%d\n%s%d %d\n%d\n" % (5 if channels == 1 else 6, comments, columns, rows, picture.peak))
        # Lossy coding keeps to the bit depth, which may reach past maxval.
        file.write(np.minimum(picture.samples, picture.peak).astype("u1" if picture.peak < 256 else ">u2").tobytes())
    keys.warn_of_dropped("PNM holds no metadata but comments", left)

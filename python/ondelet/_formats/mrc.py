"""MRC and CCP4 maps. mrcfile interprets the header."""

import math
from typing import Any, BinaryIO

import numpy as np
from mrcfile import dtypes, utils

from . import deferred
from .contents import Contents, framed
from .frame import Layout, read_contiguous
from .picture import Picture

_LARGEST_MODE = 101


def read(file: BinaryIO, max_memory: int, *, defers: bool = False) -> Contents:
    header = _header(file)
    shape, dtype = tuple(map(int, utils.data_shape_from_header(header))), utils.data_dtype_from_header(header)
    is_complex = dtype.kind == "c"
    if is_complex:
        shape, dtype = (*shape, 2), np.empty(0, dtype).real.dtype
    offset = dtypes.HEADER_DTYPE.itemsize + int(header.nsymbt)
    samples = read_contiguous(file, offset, shape, dtype, max_memory, defers=defers)
    picture = Picture(samples, "channels", len(shape) - 1) if is_complex else Picture(samples, "grey", None)
    return framed(file, ".mrc", [picture], [Layout.contiguous(offset, shape, dtype)])


def _header(file: BinaryIO) -> Any:
    """Many files have a wrong machine stamp, so the byte order is the one in which the header makes sense."""
    file.seek(0)
    data = bytearray(file.read(dtypes.HEADER_DTYPE.itemsize))
    if len(data) < dtypes.HEADER_DTYPE.itemsize:
        raise ValueError("the MRC file is cut short in its header")
    both: Any = (
        np.frombuffer(data, dtypes.HEADER_DTYPE.newbyteorder(order)).view(np.recarray).reshape(()) for order in "<>"
    )
    return min(
        both, key=lambda each: (not 0 <= each.mode <= _LARGEST_MODE, not 0 < each.mapc < 4, int(each.nx) % 2**32)
    )


def declare_loss(file: BinaryIO, contents: Contents) -> None:
    """Works the statistics out anew, where the header has them."""
    header, picture = _header(file), contents.pictures[0]
    if picture.channel_axis is not None or not picture.samples.size:
        return
    blocks = (each.astype(np.float64) for each in deferred.blocks(picture.samples))
    sizes, means, variances, lows, highs = np.transpose([(x.size, x.mean(), x.var(), x.min(), x.max()) for x in blocks])
    mean = np.average(means, weights=sizes)
    if header.dmean >= min(header.dmin, header.dmax):
        header.dmean = mean
    if header.dmax >= header.dmin:
        header.dmin, header.dmax = lows.min(), highs.max()
    if header.rms >= 0:
        header.rms = math.sqrt(np.average(variances + (means - mean) ** 2, weights=sizes))
    file.seek(0)
    file.write(header.tobytes())

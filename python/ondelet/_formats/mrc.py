"""MRC and CCP4 maps. mrcfile interprets the header."""

import math
from typing import Any, BinaryIO

import numpy as np
from mrcfile import dtypes, utils
from numpy.typing import NDArray

from . import deferred
from .contents import Contents, framed
from .frame import Coding, Layout, blocks_of_rows, read_contiguous
from .picture import Picture

_NIBBLES = _LARGEST_MODE = 101
# The modes that mrcfile does not read, and its complex floats: the type, the channels and their colour model.
_MODES = {3: ("i2", 2, "channels"), 4: ("f4", 2, "channels"), 16: ("u1", 3, "rgb"), _NIBBLES: ("u1", 1, "grey")}
_IMOD_STAMP, _IMOD_PLACE, _SIGNED_BYTES = 1146047817, 152, 1


def read(file: BinaryIO, max_memory: int, *, defers: bool = False) -> Contents:
    header = _header(file)
    shape, offset = _shape(header), dtypes.HEADER_DTYPE.itemsize + int(header.nsymbt)
    kind, channels, color = _MODES.get(int(header.mode)) or (_grey_type(header), 1, "grey")
    dtype = np.dtype(kind).newbyteorder(header.mode.dtype.byteorder)
    if header.mode != _NIBBLES:
        shape += (channels,) * (channels > 1)
        samples = read_contiguous(file, offset, shape, dtype, max_memory, defers=defers)
        picture = Picture(samples, color, len(shape) - 1 if channels > 1 else None)
        return framed(file, ".mrc", [picture], [Layout.contiguous(offset, shape, dtype)])
    if shape[-1] % 2:
        raise NotImplementedError("cannot read 4-bit MRC images of an odd width")
    pairs = read_contiguous(file, offset, (*shape[:-1], shape[-1] // 2), dtype, max_memory // 2, defers=defers)
    picture = Picture(deferred.mapped(pairs, _nibbles).reshape(shape), color, None, bit_depth=4)
    layout = Layout(Coding(dtype.str, 2, bits=4, picks=[1, 0]), list(blocks_of_rows(offset, 0, pairs.size, 2, 1)))
    return framed(file, ".mrc", [picture], [layout])


def _shape(header: Any) -> tuple[int, ...]:
    """A stack of volumes whose header does not say how deep each is, is one volume."""
    if utils.spacegroup_is_volume_stack(header.ispg) and (header.mz <= 0 or header.nz % header.mz):
        return int(header.nz), int(header.ny), int(header.nx)
    return tuple(map(int, utils.data_shape_from_header(header)))


def _grey_type(header: Any) -> str:
    """IMOD's bytes are unsigned, unless its flags say otherwise."""
    stamp, flags = np.frombuffer(header.tobytes(), header.mode.dtype, 2, _IMOD_PLACE)
    is_unsigned = header.mode == 0 and stamp == _IMOD_STAMP and not flags & _SIGNED_BYTES
    return "u1" if is_unsigned else str(utils.dtype_from_mode(header.mode).str)


def _nibbles(pairs: NDArray[np.uint8]) -> NDArray[Any]:
    return np.stack([pairs & 15, pairs >> 4], axis=-1)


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

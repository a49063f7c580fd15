"""Ondelet's own files, so that every command reads and writes them too."""

from typing import Any, BinaryIO

from numpy.typing import NDArray

from .. import _codec
from .._arguments import pixel_shape
from .._codec.inspection import Info
from .picture import Picture


def plane_shape(info: Info) -> tuple[int, ...]:
    return pixel_shape(info.shape, info.channel_axis)


def picture_of(samples: NDArray[Any], info: Info, channel_axis: int | None) -> Picture:
    is_full = samples.dtype.kind not in "iu" or info.bit_depth == 8 * samples.dtype.itemsize
    bit_depth = None if is_full else info.bit_depth
    return Picture(samples, info.color, channel_axis, bit_depth, info.nodata, info.metadata)


def read(file: BinaryIO, max_memory: int) -> Picture:
    info = _codec.info(file)
    return picture_of(_codec.imread(file, max_memory=max_memory), info, info.channel_axis)


def write(file: BinaryIO, picture: Picture) -> None:
    file.write(_codec.encode(picture.samples, **picture.encode_options()))

"""Ondelet's own files, so that every command reads and writes them too."""

from typing import Any, BinaryIO

from numpy.typing import NDArray

import ondelet

from .picture import Picture

od: Any = ondelet


def picture_of(samples: NDArray[Any], info: Any, channel_axis: int | None) -> Picture:
    is_full = samples.dtype.kind not in "iu" or info.bit_depth == 8 * samples.dtype.itemsize
    bit_depth = None if is_full else info.bit_depth
    return Picture(samples, info.color, channel_axis, bit_depth, info.nodata, dict(info.metadata))


def read(file: BinaryIO, max_memory: int) -> Picture:
    data = file.read()
    info = od.info(data)
    return picture_of(od.decode(data, max_memory=max_memory), info, info.channel_axis)


def write(file: BinaryIO, picture: Picture) -> None:
    file.write(od.encode(picture.samples, **picture.encode_options()))

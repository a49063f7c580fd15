"""Ondelet's own files, so that every command reads and writes them too."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .. import _codec, _lazy
from .._arguments import pixel_shape
from .._codec import assembly
from .._codec.inspection import Info
from .._codec.sources import File
from .._errors import DecodeError
from . import deferred
from . import metadata as keys
from .contents import Contents
from .frame import Frame
from .metadata import Metadata
from .picture import Picture, check_memory, colors_of
from .storing import encode_contents

# Large arrays are decoded in stretches of about the first size, and of up to the second to take in whole tiles or runs.
_STRETCH_BYTES, _MOST_STRETCH_BYTES = 16 << 20, 128 << 20


def plane_shape(info: Info) -> tuple[int, ...]:
    return pixel_shape(info.shape, info.channel_axis)


def picture_of(samples: NDArray[Any], info: Info, channel_axis: int | None) -> Picture:
    is_full = samples.dtype.kind not in "iu" or info.bit_depth == 8 * samples.dtype.itemsize
    bit_depth = None if is_full else info.bit_depth
    return Picture(samples, info.color, channel_axis, bit_depth, info.nodata, info.metadata)


def read(file: File, max_memory: int, *, partial: bool = False, defers: bool = False, **options: Any) -> Contents:
    """All arrays, and the frame. The options are those of `imread`."""
    infos = _codec.info(file, partial=partial).series
    pictures: list[Picture] = []
    for number, info in enumerate(infos):
        if pictures and not (defers and deferred.is_large(info.shape, info.dtype)):
            check_memory(info.shape, info.dtype, max_memory, pictures)
        pictures.append(read_part(file, info, max_memory, series=number, partial=partial, defers=defers, **options))
    frame = read_frame(file, infos[0], max_memory, partial=partial)
    if frame and len(frame.codings) != len(pictures):  # A damaged file has lost arrays.
        return Contents(pictures, frame).without_frame()
    is_altered = not all(info.lossless for info in infos) or (partial and bool(_codec.verify(file)))
    return Contents(pictures, replace(frame, is_altered=True) if frame and is_altered else frame)


def read_frame(file: File, info: Info, max_memory: int, *, partial: bool) -> Frame | None:
    try:
        packed = assembly.attachments(file).get(keys.FRAME.removeprefix(keys.PRIVATE))
        return (
            None
            if packed is None
            else Frame.from_bytes(assembly.inflated(packed, max_memory), info.metadata, max_memory)
        )
    except DecodeError:
        if partial:
            return None
        raise


def read_part(
    file: File,
    info: Info,
    max_memory: int,
    *,
    series: int,
    index: tuple[int | slice, ...] = (),
    defers: bool = False,
    **options: Any,
) -> Picture:
    """One array, which `info` describes, or the part of it that the options of `imread` choose.

    With `defers`, which is only for the whole of a sound file, a large array is decoded as its samples are needed.
    """
    defers = defers and deferred.is_large(info.shape, info.dtype)
    decode = _decoded_on_demand if defers else _codec.imread
    metadata = info.metadata | _private_entries(file, series, max_memory, options.get("partial", False))
    options |= {"index": index or None, "max_memory": max_memory}
    indices, table, reduce = None, None, options.get("reduce", 0)
    if info.palette is not None and info.palette.shape[1:] in ((3,), (4,)) and not reduce:
        indices, table = decode(file, series=series, indices=True, **options), info.palette
        if not defers:
            check_memory((*indices.shape, table.shape[1]), table.dtype, max_memory)
        samples = colors_of(indices, table)
    else:
        samples = decode(file, series=series, **options)
    if (nested := keys.as_bytes(metadata.pop(keys.INDICES, b""))) and not reduce:
        indices, table = _codec.decode(nested, indices=True, **options), _codec.info(nested).palette
    axis = info.channel_axis
    if axis is not None:
        axis -= sum(isinstance(entry, int) for entry in index[:axis])  # Each integer takes an axis away.
    picture = replace(picture_of(samples, info, axis), metadata=metadata, indices=indices, palette=table)
    return picture.reshaped_from(plane_shape(info), Fraction(1, 2**reduce)) if samples.size else picture


def _decoded_on_demand(
    file: File,
    *,
    series: int,
    max_memory: int,
    indices: bool = False,
    threads: Any = None,
    progress: Any = None,
    **_: Any,
) -> Any:
    array = _lazy.open(file, series=series, indices=indices, max_memory=max_memory, threads=threads)
    shape, most_bytes = array.shape, min(_MOST_STRETCH_BYTES, max_memory // 2)
    steps = [math.prod(shape[axis + 1 :]) for axis in range(array.ndim)]
    # A stretch is some steps along the first axis whose steps are small, or are decoded several at once anyway.
    limits = [most_bytes if tile > 1 else min(_STRETCH_BYTES, most_bytes) for tile in array.chunks]
    fitting = (axis for axis, step in enumerate(steps) if step * array.dtype.itemsize <= limits[axis])
    axis = next(fitting, array.ndim - 1)
    step_bytes, tile = steps[axis] * array.dtype.itemsize, array.chunks[axis]
    count = max(min(max(_STRETCH_BYTES // step_bytes // tile, 1) * tile, most_bytes // step_bytes), 1)

    def fetch(position: int) -> tuple[int, NDArray[Any]]:
        if progress is not None:
            progress(position / array.size)
        *before, place = map(int, np.unravel_index(position, shape)[: axis + 1])
        first = place - place % count
        start = position - position % steps[axis] - (place - first) * steps[axis]
        return start, array[(*before, slice(first, first + count))]

    return deferred.deferred(shape, array.dtype, fetch, max_memory)


def _private_entries(file: File, series: int, max_memory: int, partial: bool) -> Metadata:
    try:
        packed = {keys.PRIVATE + name: value for name, value in assembly.attachments(file, series).items()}
        return {key: assembly.inflated(value, max_memory) for key, value in packed.items() if key != keys.FRAME}
    except DecodeError:
        if partial:
            return {}
        raise


def write(file: BinaryIO, contents: Contents) -> None:
    file.write(encode_contents(contents))


def encode(picture: Picture, **options: Any) -> bytes:
    """A file of one picture, with the options of `encode`."""
    return encode_contents(Contents([picture]), **options)

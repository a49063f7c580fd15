"""Ondelet's own files, so that every command reads and writes them too."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

from numpy.typing import NDArray

from .. import _codec
from .._arguments import pixel_shape
from .._codec import assembly
from .._codec.inspection import Info
from .._codec.sources import File
from .._errors import DecodeError
from . import metadata as keys
from .contents import Contents
from .frame import Frame
from .metadata import Metadata
from .picture import Picture, check_memory
from .storing import encode_contents


def plane_shape(info: Info) -> tuple[int, ...]:
    return pixel_shape(info.shape, info.channel_axis)


def picture_of(samples: NDArray[Any], info: Info, channel_axis: int | None) -> Picture:
    is_full = samples.dtype.kind not in "iu" or info.bit_depth == 8 * samples.dtype.itemsize
    bit_depth = None if is_full else info.bit_depth
    return Picture(samples, info.color, channel_axis, bit_depth, info.nodata, info.metadata)


def read(file: File, max_memory: int, *, partial: bool = False, **options: Any) -> Contents:
    """All arrays, and the frame. The options are those of `imread`."""
    infos = _codec.info(file, partial=partial).series
    pictures: list[Picture] = []
    for number, info in enumerate(infos):
        if pictures:
            check_memory(info.shape, info.dtype, max_memory, pictures)
        pictures.append(read_part(file, info, max_memory, series=number, partial=partial, **options))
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
    file: File, info: Info, max_memory: int, *, series: int, index: tuple[int | slice, ...] = (), **options: Any
) -> Picture:
    """One array, which `info` describes, or the part of it that the options of `imread` choose."""
    metadata = info.metadata | _private_entries(file, series, max_memory, options.get("partial", False))
    options |= {"index": index or None, "max_memory": max_memory}
    indices, table, reduce = None, None, options.get("reduce", 0)
    if info.palette is not None and info.palette.shape[1:] in ((3,), (4,)) and not reduce:
        indices, table = _codec.imread(file, series=series, indices=True, **options), info.palette
        check_memory((*indices.shape, table.shape[1]), table.dtype, max_memory)
        samples = table.take(indices, axis=0, mode="clip")
    else:
        samples = _codec.imread(file, series=series, **options)
    if (nested := keys.as_bytes(metadata.pop(keys.INDICES, b""))) and not reduce:
        indices, table = _codec.decode(nested, indices=True, **options), _codec.info(nested).palette
    axis = info.channel_axis
    if axis is not None:
        axis -= sum(isinstance(entry, int) for entry in index[:axis])  # Each integer takes an axis away.
    picture = replace(picture_of(samples, info, axis), metadata=metadata, indices=indices, palette=table)
    return picture.reshaped_from(plane_shape(info), Fraction(1, 2**reduce)) if samples.size else picture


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

"""What the file layer adds to encoded arrays: palettes, attachments and further arrays."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import codec
from .._errors import DecodeError, LimitError
from . import sources

MAX_OVERHEAD = 24
"""The most bytes that a further array, a palette or an attachment adds to a file, beyond its own and its key's."""


def amend(data: bytes, *, attachments: Mapping[str, bytes] | None = None, palette: NDArray[Any] | None = None) -> bytes:
    """Adds to a file of one array.

    Attachments are the package's own, and no part of `Info.metadata`. A palette has a row for each entry, and from 1 to
    4 channels or none; the file's samples then index it.
    """
    if not attachments and palette is None:
        return data
    return codec.amend(data, dict(attachments or {}), palette_entries(palette))


def palette_entries(palette: NDArray[Any] | None) -> tuple[np.dtype[Any], int, bytes] | None:
    """As the extension takes them."""
    if palette is None:
        return None
    table = np.ascontiguousarray(palette, palette.dtype.newbyteorder("=")).reshape(len(palette), -1)
    return table.dtype, table.shape[1], table.tobytes()


def join(files: Sequence[bytes]) -> bytes:
    """One file whose main array is the first's, and whose further arrays are the others'."""
    return files[0] if len(files) == 1 else codec.join(files)


def attachments(data_or_path: sources.Data | sources.File, series: int = 0) -> dict[str, bytes]:
    with sources.either(data_or_path) as source:
        return codec.attachments(source, series)


def inflated(data: bytes, max_memory: int) -> bytes:
    """An attachment's content."""
    inflater = zlib.decompressobj()
    try:
        plain = inflater.decompress(data, max_memory)
    except zlib.error as error:
        raise DecodeError(f"damaged file: an attachment cannot be unpacked ({error})") from error
    if not inflater.eof:
        raise LimitError(f"an attachment needs more than max_memory={max_memory}")
    return plain

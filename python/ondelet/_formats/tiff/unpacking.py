"""The samples that tifffile refuses or misreads: packed integers that are signed or wide, and subsampled chroma."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, FILLORDER, PHOTOMETRIC, PREDICTOR, SAMPLEFORMAT, TIFF

from .storage import OF_BYTES, subsampling


def is_needed(page: Any) -> bool:
    is_plain = page.predictor == PREDICTOR.NONE and page.fillorder == FILLORDER.MSB2LSB and page.tiledepth == 1
    if not is_plain or page.compression not in (COMPRESSION.NONE, *OF_BYTES):
        return False
    bits = page.bitspersample
    if page.is_subsampled:
        return bool(page.photometric == PHOTOMETRIC.YCBCR and page.shaped[-1] == 3 and bits == 8)
    least = {SAMPLEFORMAT.INT: 2, SAMPLEFORMAT.UINT: 17}.get(page.sampleformat, 32)
    return bits in range(least, 32) and bits not in (8, 16)


def dtype_of(page: Any) -> np.dtype[Any]:
    size = 1 if page.bitspersample <= 8 else 2 if page.bitspersample <= 16 else 4
    return np.dtype(f"{'i' if page.sampleformat == SAMPLEFORMAT.INT else 'u'}{size}")


def read_page(page: Any, out: NDArray[Any]) -> None:
    _, _, rows, columns, channels = page.shaped
    planes, handle = out.reshape(-1, rows, columns, channels), page.parent.filehandle
    height, width = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, columns)
    corners = list(itertools.product(planes, range(0, rows, height), range(0, columns, width)))
    if len(corners) > min(len(page.dataoffsets), len(page.databytecounts)):
        raise ValueError("the TIFF file has fewer strips or tiles than its size needs")
    unpack = _upsampled if page.is_subsampled else _integers
    for (plane, top, left), offset, size in zip(corners, page.dataoffsets, page.databytecounts, strict=False):
        part = plane[top : top + height, left : left + width]
        if offset and size:
            handle.seek(offset)
            data = np.frombuffer(TIFF.DECOMPRESSORS[page.compression](handle.read(size)), np.uint8)
            part[...] = unpack(page, data, len(part), width)[: len(part), : part.shape[1]]
        else:
            part[...] = page.nodata


def _rows_of(data: NDArray[np.uint8], *shape: int) -> NDArray[np.uint8]:
    if data.size < math.prod(shape):
        raise ValueError("a strip or tile of the TIFF file is cut short")
    return data[: math.prod(shape)].reshape(shape)


def _integers(page: Any, data: NDArray[np.uint8], rows: int, columns: int) -> NDArray[Any]:
    """Each sample's highest bit comes first. Only samples of whole bytes are in the file's byte order."""
    bits, count = page.bitspersample, columns * page.shaped[-1]
    packed = _rows_of(data, rows, math.ceil(count * bits / 8))
    if bits == 24 and page.parent.byteorder == "<":
        packed = packed.reshape(rows, count, 3)[..., ::-1].reshape(rows, -1)
    starts = np.arange(count) * bits
    words = np.zeros((rows, count), np.uint64)
    for step in range(5):
        words |= packed.take(starts // 8 + step, axis=1, mode="clip").astype(np.uint64) << 56 - 8 * step
    words <<= (starts % 8).astype(np.uint64)
    return np.reshape(words.view(f"{page.dtype.kind}8") >> 64 - bits, (rows, columns, -1))


def _upsampled(page: Any, data: NDArray[np.uint8], rows: int, columns: int) -> NDArray[Any]:
    """A unit has the luminances of a small block, and then the chroma that they share."""
    across, down = subsampling(page)
    units = _rows_of(data, math.ceil(rows / down), math.ceil(columns / across), down * across + 2)
    luminance = units[..., :-2].reshape(*units.shape[:2], down, across).swapaxes(1, 2)
    chroma = units[..., -2:].repeat(down, axis=0).repeat(across, axis=1)
    return np.dstack([luminance.reshape(chroma.shape[:2]), chroma])

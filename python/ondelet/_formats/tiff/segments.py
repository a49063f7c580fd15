"""Reading a large TIFF array a few strips or tiles at a time."""

import bisect
import itertools
import math
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from tifffile import TIFF

from .. import deferred
from ..frame import fetch_contiguous
from ..picture import check_memory
from . import unpacking


def can_defer(pages: list[Any]) -> bool:
    """Not tiles that are several slices deep, nor the one JPEG stream that Hamamatsu's files pass off as tiles."""
    is_decoded = all(page.compression in TIFF.DECOMPRESSORS and not unpacking.is_needed(page) for page in pages)
    return is_decoded and all(page.tiledepth == 1 and page.jpegheader is None and page.dataoffsets for page in pages)


def deferred_pages(file: BinaryIO, pages: list[Any], counts: list[int], max_memory: int) -> Any:
    """A page stands for `count` images that follow each other."""
    first = pages[0]
    starts = [count * first.size for count in itertools.accumulate(counts, initial=0)]

    def fetch(position: int) -> tuple[int, NDArray[Any]]:
        number = bisect.bisect_right(starts, position) - 1
        page, start = pages[number], starts[number]
        if page.is_final:
            stored = first.dtype.newbyteorder(page.parent.byteorder)
            within = fetch_contiguous(file, page.dataoffsets[0], starts[number + 1] - start, stored, position - start)
        elif counts[number] > 1:
            raise ValueError(f"cannot read the {counts[number]} images behind a page: they are not uncompressed")
        elif page.nbytes <= deferred.BLOCK_BYTES:
            within = 0, page.asarray(maxworkers=1)
        else:
            within = _band(page, position - start, max_memory)
        return start + within[0], within[1]

    return deferred.deferred((sum(counts), *first.shape), first.dtype, fetch, max_memory)


def _band(page: Any, position: int, max_memory: int) -> tuple[int, NDArray[Any]]:
    """The strip, or the row of tiles, that holds a sample of the page."""
    _, _, rows, columns, channels = page.shaped
    height, width = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, columns)
    plane, row = divmod(position // (columns * channels), rows)
    top, across = row - row % height, math.ceil(columns / width)
    shape = (min(height, rows - top), columns, channels)
    check_memory(shape, page.dtype, max_memory)
    band = np.full(shape, page.nodata, page.dtype)
    first, handle = (plane * math.ceil(rows / height) + top // height) * across, page.parent.filehandle
    if first + across > min(len(page.dataoffsets), len(page.databytecounts)):
        raise ValueError("the TIFF file has fewer strips or tiles than its size needs")
    for number in range(first, first + across):
        if page.dataoffsets[number] and page.databytecounts[number]:
            handle.seek(page.dataoffsets[number])
            data = handle.read(page.databytecounts[number])  # Looking up `decode` may move in the file.
            segment = page.decode(data, number, jpegtables=page.jpegtables)[0]
            left = (number - first) * width
            band[:, left : left + width] = segment[0, : len(band), : columns - left]
    return (plane * rows + top) * columns * channels, band

"""NumPy's own files."""

import math
import tempfile
import weakref
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._atomic import naming_errors, write_all
from . import convert, deferred
from . import metadata as keys
from .contents import Contents
from .frame import read_contiguous
from .picture import Picture, check_memory


def read(file: BinaryIO, max_memory: int, *, defers: bool = False) -> Contents:
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, is_fortran, dtype = read_header(file)
    if defers and dtype.kind in "biuf" and deferred.is_large(shape, dtype):
        stored = read_contiguous(
            file, file.tell(), shape[::-1] if is_fortran else shape, dtype, max_memory, defers=True
        )
        return Contents([Picture.of(_transposed(stored, max_memory) if is_fortran else stored)])
    check_memory(shape, dtype, max_memory)
    file.seek(0)
    return Contents([Picture.of(np.load(file, allow_pickle=False))])


def _transposed(stored: Any, max_memory: int) -> Any:
    """Deferred samples with their axes in reverse, by way of a temporary file.

    The result is taken as a matrix, whose rows are its leading axes. The file gets one band of columns after another,
    each row by row, so that some whole rows take one read from each band.
    """
    shape, size = stored.shape[::-1], stored.itemsize
    split = min(range(1, len(shape) + 1), key=lambda axis: max(math.prod(shape[:axis]), math.prod(shape[axis:])))
    leading, trailing = shape[:split], shape[split:]
    rows, columns = math.prod(leading), math.prod(trailing)
    width, height = (max(deferred.BLOCK_BYTES // (side * size), 1) for side in (rows, columns))
    lefts, bands = range(0, columns, width), tempfile.TemporaryFile(buffering=0)  # noqa: SIM115

    def fetch(position: int) -> tuple[int, NDArray[Any]]:
        top = position // columns
        count, parts = min(height, rows - top), []
        for left in lefts:
            sides = count, min(width, columns - left)
            parts.append(read_contiguous(bands, (left * rows + top * sides[1]) * size, sides, stored.dtype, max_memory))
        return top * columns, np.hstack(parts).reshape(count, *trailing[::-1]).transpose(
            0, *range(len(trailing), 0, -1)
        )

    weakref.finalize(fetch, bands.close)
    for left in lefts:
        band = np.asarray(stored.reshape(columns, *leading[::-1])[left : left + width])
        with naming_errors(f"its copy in {tempfile.gettempdir()}"):
            write_all(bands, np.ascontiguousarray(band.T).view(np.uint8))
    return deferred.deferred(shape, stored.dtype, fetch, max_memory)


def write(file: BinaryIO, picture: Picture) -> None:
    picture = picture.without_palette(".npy has no palette")
    samples = convert.upright(picture, ".npy").samples
    if isinstance(samples, np.ndarray):
        np.save(file, samples, allow_pickle=False)
    else:
        header = {"descr": samples.dtype.str, "fortran_order": False, "shape": samples.shape}
        np.lib.format.write_array_header_1_0(file, header)
        file.writelines(block.data for block in deferred.blocks(samples))
    convert.warn_of_nodata(picture, ".npy")
    keys.warn_of_dropped(".npy holds no metadata", picture.metadata)
    if picture.color == "cmyk":
        keys.warn_of_loss(".npy cannot say that the four channels are CMYK")
    if convert.is_premultiplied(picture):
        keys.warn_of_loss(".npy cannot say that the colours are multiplied by alpha")
    if picture.metadata.get(keys.TIFF_PHOTOMETRIC) == keys.MIN_IS_WHITE and picture.samples.dtype.kind in "bu":
        keys.warn_of_loss(".npy cannot say that 0 is white: the samples are inverted; .tif keeps the source's own")

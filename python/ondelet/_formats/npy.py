"""NumPy's own files."""

from typing import BinaryIO

import numpy as np

from . import convert, deferred
from . import metadata as keys
from .contents import Contents
from .frame import read_contiguous
from .picture import Picture, check_memory


def read(file: BinaryIO, max_memory: int, *, defers: bool = False) -> Contents:
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, is_fortran, dtype = read_header(file)
    if defers and not is_fortran and dtype.kind in "biuf" and deferred.is_large(shape, dtype):
        return Contents([Picture.of(read_contiguous(file, file.tell(), shape, dtype, max_memory, defers=True))])
    check_memory(shape, dtype, max_memory)
    file.seek(0)
    return Contents([Picture.of(np.load(file, allow_pickle=False))])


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

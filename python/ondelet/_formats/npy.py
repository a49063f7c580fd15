"""NumPy's own files."""

from typing import BinaryIO

import numpy as np

from . import convert
from . import metadata as keys
from .picture import Picture, check_memory


def read(file: BinaryIO, max_memory: int) -> Picture:
    npy = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    check_memory(shape, dtype, max_memory)
    file.seek(0)
    return Picture.of(np.load(file, allow_pickle=False))


def write(file: BinaryIO, picture: Picture) -> None:
    np.save(file, convert.upright(picture, ".npy").samples, allow_pickle=False)
    convert.warn_of_nodata(picture, ".npy")
    keys.warn_of_dropped(".npy holds no metadata", picture.metadata)
    if picture.color == "cmyk":
        keys.warn_of_loss(".npy cannot say that the four channels are CMYK")

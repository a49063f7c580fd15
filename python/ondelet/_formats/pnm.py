"""PBM, PGM and PPM. Pillow reads the header and NumPy the samples, which Pillow would rescale or cut to 8 bits."""

import math
import re
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from PIL import PpmImagePlugin

from . import convert, plain
from . import metadata as keys
from .metadata import Metadata
from .picture import Picture, check_memory

_COMMENT = re.compile(rb"# ?([^\r\n]*)")


def read(file: BinaryIO, max_memory: int) -> Picture:
    image = PpmImagePlugin.PpmImageFile(file)
    decoder, _, offset, arguments = image.tile[0]
    file.seek(0)
    comments = _COMMENT.findall(file.read(offset))
    metadata: Metadata = {keys.COMMENT: keys.as_text_if_possible(b"\n".join(comments))} if comments else {}
    if image.mode == "1":
        picture = plain.read_frames(image, max_memory)
        if decoder == "raw":
            file.seek(offset + image.height * math.ceil(image.width / 8))
            _refuse_more(file)
        return replace(picture, metadata=metadata)

    maxval = arguments[-1] if decoder != "raw" and isinstance(arguments, tuple) else {"I": 65535}.get(image.mode, 255)
    shape = (image.height, image.width, 3) if image.mode == "RGB" else (image.height, image.width)
    dtype = np.dtype(np.uint8 if maxval < 256 else np.uint16)
    check_memory(shape, dtype, max_memory)
    if decoder == "ppm_plain":
        values = np.array(_COMMENT.sub(b"", file.read()).split(), dtype=np.int64)
    else:
        data = file.read(math.prod(shape) * dtype.itemsize)
        values = np.frombuffer(data, dtype.newbyteorder(">"), len(data) // dtype.itemsize)
        _refuse_more(file)
    if values.size != math.prod(shape):
        raise ValueError(f"the header promises {math.prod(shape)} samples, but the file has {values.size}")
    if values.min() < 0 or values.max() > maxval:
        raise ValueError(f"a sample lies outside the header's range of 0 to {maxval}")
    depth = maxval.bit_length()
    if maxval != 2**depth - 1:
        metadata[keys.PNM_MAXVAL] = str(maxval)
    picture = Picture.of(values.astype(dtype, copy=False).reshape(shape), metadata)
    return picture if depth == picture.depth else replace(picture, bit_depth=depth)


def _refuse_more(file: BinaryIO) -> None:
    if file.read().strip():
        raise ValueError("more data follows the first image, and would be lost: split the file first")


def write(file: BinaryIO, picture: Picture) -> None:
    picture = convert.without_cmyk(convert.without_alpha(convert.single_image(picture, "PNM"), "PNM"), "PNM")
    picture = convert.upright(picture, "PNM")
    rows, columns, channels = picture.samples.shape
    left = dict(picture.metadata)
    comments = b"".join(b"# %s\n" % line for line in keys.as_bytes(left.pop(keys.COMMENT, b"")).splitlines())
    if picture.samples.dtype == bool and channels == 1:
        file.write(b"P4\n%s%d %d\n" % (comments, columns, rows))
        file.write(np.packbits(~picture.samples[..., 0], axis=1).tobytes())
    else:
        file.write(b"P%d\n%s%d %d\n%d\n" % (5 if channels == 1 else 6, comments, columns, rows, picture.peak))
        # Lossy coding keeps to the bit depth, which may reach past maxval.
        file.write(np.minimum(picture.samples, picture.peak).astype("u1" if picture.peak < 256 else ">u2").tobytes())
    keys.warn_of_dropped("PNM holds no metadata but comments", left)

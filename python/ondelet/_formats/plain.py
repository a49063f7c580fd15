"""BMP, WebP and GIF, which Pillow reads in full, and what the other users of Pillow share."""

import struct
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from PIL import BmpImagePlugin, GifImagePlugin, Image, ImageSequence, WebPImagePlugin

from . import metadata as keys
from .contents import Contents
from .metadata import Metadata, Resolution, Timing
from .picture import Picture, check_memory

# The fields of a version 5 header that locate a colour profile, which Pillow passes over.
_BMP_PROFILE = struct.Struct("<14xI52x4s52xII")
_BMP_FILE_HEADER_BYTES = 14


def read(file: BinaryIO, max_memory: int) -> Contents:
    start = file.read(_BMP_PROFILE.size)
    file.seek(0)
    # Not Image.open, whose limit on pixels is global; max_memory takes its place.
    plugins: dict[bytes, Callable[[BinaryIO], Image.Image]] = {
        b"B": BmpImagePlugin.BmpImageFile,
        b"G": GifImagePlugin.GifImageFile,
        b"R": WebPImagePlugin.WebPImageFile,
    }
    image = plugins[start[:1]](file)
    metadata = common_metadata(image.info)
    picture = read_frames(image, max_memory)
    if image.format == "BMP" and len(start) == _BMP_PROFILE.size:
        header_bytes, colour_space, offset, size = _BMP_PROFILE.unpack(start)
        if header_bytes == 124 and colour_space == b"DEBM":
            file.seek(_BMP_FILE_HEADER_BYTES + offset)
            metadata[keys.ICC] = file.read(min(size, max_memory))
    return Contents([replace(picture, metadata=picture.metadata | metadata)])


def read_frames(image: Image.Image, max_memory: int) -> Picture:
    """One image, or the frames of an animation as a stack."""
    count = getattr(image, "n_frames", 1)
    check_memory((count, image.height, image.width, 4), np.uint8, max_memory)
    if count == 1:
        return picture_of(image)
    # A GIF counts its repeats, and is played once if it has no such count.
    loops = image.info.get("loop", 1)
    loops += image.format == "GIF" and bool(image.info.get("loop"))
    frames, durations = [], []
    for frame in ImageSequence.Iterator(image):
        frames.append(np.asarray(frame.convert("RGBA")))
        durations.append(Fraction(frame.info.get("duration", 0)))
    return animation(np.stack(frames), Timing(durations, loops))


def animation(stack: NDArray[Any], timing: Timing) -> Picture:
    """From frames of RGBA."""
    is_opaque = (stack[..., 3] == np.iinfo(stack.dtype).max).all()
    return Picture.of(stack[..., :3] if is_opaque else stack, timing.entry())


def picture_of(image: Image.Image) -> Picture:
    """The current frame, with its palette if it has one."""
    if image.mode != "P":
        samples = samples_of(image)
        return Picture(samples, "cmyk", 2) if image.mode == "CMYK" else Picture.of(samples)
    indices = np.asarray(image)
    count = max(len(image.getpalette() or ()) // 3, int(indices.max(initial=0)) + 1)
    every = image.crop((0, 0, count, 1))
    every.frombytes(bytes(range(count)))
    return Picture.of_indices(indices, samples_of(every)[0])


def samples_of(image: Image.Image) -> NDArray[Any]:
    """The samples, with a palette or a transparent colour expanded."""
    if image.mode in ("P", "PA"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    elif image.mode in ("L", "RGB") and "transparency" in image.info:
        image = image.convert(f"{image.mode}A")
    samples = np.asarray(image)
    # Pillow stores True as 255.
    return samples.view(np.uint8) != 0 if image.mode == "1" else samples


def common_metadata(info: dict[Any, Any]) -> Metadata:
    """The entries that Pillow names alike for all formats."""
    metadata: Metadata = {}
    if profile := info.get("icc_profile"):
        metadata[keys.ICC] = profile
    if exif := info.get("exif"):
        metadata[keys.EXIF] = (exif.tobytes() if isinstance(exif, Image.Exif) else exif).removeprefix(keys.EXIF_PREFIX)
    if xmp := info.get("xmp"):
        metadata[keys.XMP] = keys.as_bytes(xmp)
    if comment := info.get("comment"):
        metadata[keys.COMMENT] = keys.as_text_if_possible(keys.as_bytes(comment))
    if dpi := info.get("dpi"):
        metadata |= Resolution.from_dpi((float(dpi[0]), float(dpi[1]))).entry()
    return metadata

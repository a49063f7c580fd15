"""JPEG, through Pillow."""

import re
import struct
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

from PIL import Image, JpegImagePlugin

from . import convert, plain
from . import metadata as keys
from .metadata import Metadata, Resolution
from .picture import Picture

_QUALITY = 95
_MOST_SIDE = 65500
_MOST_SEGMENT_BYTES = 65533
_XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"
_UNDERSTOOD_SEGMENTS = (b"JFIF\0", keys.EXIF_PREFIX, _XMP_PREFIX, b"ICC_PROFILE\0", b"Adobe", b"MPF\0")
_SEGMENT_KEY = re.compile(r"jpeg:APP(1[0-5]|\d):\d+")
_MODES = {"grey": "L", "rgb": "RGB", "cmyk": "CMYK"}


def read(file: BinaryIO, max_memory: int) -> Picture:
    image = JpegImagePlugin.JpegImageFile(file)
    picture = plain.read_frames(image, max_memory)
    comments = b"\n".join(content for name, content in image.applist if name == "COM")
    # Pillow makes up a dpi where the file has none.
    metadata = plain.common_metadata({**image.info, "dpi": None, "comment": comments})
    if unit := {0: "none", 1: "inch", 2: "centimeter"}.get(image.info.get("jfif_unit", -1)):
        x, y = image.info["jfif_density"]
        metadata |= Resolution(Fraction(x), Fraction(y), unit).entry()
    for number, (name, content) in enumerate(image.applist):
        if name != "COM" and not content.startswith(_UNDERSTOOD_SEGMENTS):
            metadata[f"jpeg:{name}:{number}"] = content
    file.seek(0)
    if "mp" in image.info:
        keys.warn_of_loss("kept the main image only: dropped the further ones (a gain map, depth map or preview)")
    elif not file.read().rstrip(b"\0").endswith(b"\xff\xd9"):
        keys.warn_of_loss("dropped the data that follows the image (such as the video of a motion photo)")
    return replace(picture, metadata=metadata)


def write(file: BinaryIO, picture: Picture) -> None:
    picture = convert.without_alpha(convert.single_image(picture, "JPEG"), "JPEG")
    rows, columns, _ = picture.samples.shape
    if max(rows, columns) > _MOST_SIDE:
        raise ValueError(f"JPEG cannot hold a side of more than {_MOST_SIDE} pixels: write .png or .tif")
    if picture.depth > 8:
        keys.warn_of_loss(f"JPEG cannot hold {picture.depth} bits: reduced them to 8")
    left = dict(picture.metadata)
    options = _take_options(left)
    if keys.EXIF in left:
        picture = convert.upright(picture, "JPEG with so much Exif")
    rows, columns, _ = picture.samples.shape
    image = Image.frombytes(_MODES[picture.color], (columns, rows), convert.full_range(picture, "uint8").tobytes())
    image.save(file, "JPEG", quality=_QUALITY, subsampling="4:4:4", **options)
    keys.warn_of_dropped("JPEG cannot hold all the metadata", left)


def _take_options(metadata: Metadata) -> dict[str, Any]:
    """Moves what fits from `metadata` into arguments for Pillow."""

    def take(key: str, prefix: bytes = b"") -> bytes:
        fits = key in metadata and len(prefix) + len(keys.as_bytes(metadata[key])) <= _MOST_SEGMENT_BYTES
        return prefix + keys.as_bytes(metadata.pop(key)).removeprefix(prefix) if fits else b""

    segments = [(1, take(keys.XMP, _XMP_PREFIX))]
    segments += [(int(match[1]), take(key)) for key in list(metadata) if (match := _SEGMENT_KEY.fullmatch(key))]
    options: dict[str, Any] = {
        "icc_profile": keys.as_bytes(metadata.pop(keys.ICC, b"")),
        "exif": take(keys.EXIF, keys.EXIF_PREFIX),
        "comment": take(keys.COMMENT),
        "extra": b"".join(struct.pack(">HH", 0xFFE0 + app, 2 + len(data)) + data for app, data in segments if data),
    }
    resolution = Resolution.of(metadata)
    if resolution and resolution.unit != "none" and (dpi := convert.whole_resolution(resolution.per("inch"), 65535)):
        options["dpi"] = dpi
        del metadata[keys.RESOLUTION]
    return options

"""JPEG, through Pillow, and through imagecodecs if it has more than 8 bits."""

import io
import re
import struct
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

from PIL import Image, JpegImagePlugin

from . import DEFAULT_JPEG_QUALITY, convert, plain
from . import metadata as keys
from .contents import Contents
from .metadata import Metadata, Resolution
from .picture import Picture, check_memory

_MOST_SIDE = 65500
_MOST_SEGMENT_BYTES = 65533
_XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"
_UNDERSTOOD_SEGMENTS = (b"JFIF\0", keys.EXIF_PREFIX, _XMP_PREFIX, b"ICC_PROFILE\0", b"Adobe", b"MPF\0")
_SEGMENT_KEY = re.compile(r"jpeg:APP(1[0-5]|\d):(\d+)")
# A signature of the file's bytes, layers that correct its coefficients, and the parameters of its gain map.
_SEGMENTS_OF_THE_SOURCE = {11: b"JP", 2: b"urn:iso:std:iso:ts:21496"}
# The properties of XMP, as elements or as attributes, that announce what follows the image in its file.
_ANNOUNCEMENT = rb"(?:G?Container:Directory|hdrgm:\w+|G?Camera:(?:MotionPhoto|MicroVideo)\w*)"
_XMP_OF_ATTACHMENTS = re.compile(
    rb"""<(%s)[\s>].*?</\1>|\s%s\s*=\s*("[^"]*"|'[^']*')""" % (_ANNOUNCEMENT, _ANNOUNCEMENT), re.DOTALL
)
_MARKER = re.compile(rb"\xff([^\x00\x01\xd0-\xd8\xff])")
_FRAME_MARKERS = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_END_MARKER = 0xD9
_MODES = {"grey": "L", "rgb": "RGB", "cmyk": "CMYK"}


def read(file: BinaryIO, max_memory: int) -> Contents:
    data = file.read()
    depth_place, end = _landmarks(data)
    if depth_place is None or data[depth_place] == 8:
        image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
        picture = plain.read_frames(image, max_memory)
    elif end is None:
        raise ValueError("the JPEG file is cut short")
    else:
        # Pillow reads the segments only of a file that claims 8 bits.
        image = JpegImagePlugin.JpegImageFile(io.BytesIO(data[:depth_place] + b"\x08" + data[depth_place + 1 :]))
        picture = _deep_picture(data, image, data[depth_place], max_memory)
    comments = b"\n".join(content for name, content in image.applist if name == "COM")
    # Pillow makes up a dpi where the file has none.
    metadata = plain.common_metadata({**image.info, "dpi": None, "comment": comments})
    if unit := {0: "none", 1: "inch", 2: "centimeter"}.get(image.info.get("jfif_unit", -1)):
        x, y = image.info["jfif_density"]
        metadata |= Resolution(Fraction(x), Fraction(y), unit).entry()
    for number, (name, content) in enumerate(image.applist):
        if name != "COM" and not content.startswith(_UNDERSTOOD_SEGMENTS):
            metadata[f"jpeg:{name}:{number}"] = content
    if "mp" in image.info:
        keys.warn_of_loss("kept the main image only: dropped the further ones (a gain map, depth map or preview)")
    elif end is not None and data[end:].strip(b"\0"):
        keys.warn_of_loss("dropped the data that follows the image (such as a second image, or a video)")
    return Contents([replace(picture, metadata=metadata)])


def _landmarks(data: bytes) -> tuple[int | None, int | None]:
    """Where the first image's bit depth is, and where that image ends."""
    depth_place, place = None, 0
    while marker := _MARKER.search(data, place):
        if marker[1][0] == _END_MARKER:
            return depth_place, marker.end()
        if depth_place is None and marker[1][0] in _FRAME_MARKERS and marker.end() + 2 < len(data):
            depth_place = marker.end() + 2
        place = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2])
    return depth_place, None


def _deep_picture(data: bytes, header: Image.Image, depth: int, max_memory: int) -> Picture:
    import imagecodecs

    if header.mode == "CMYK":
        raise ValueError(f"cannot read a CMYK JPEG of {depth} bits")
    check_memory((header.height, header.width, len(header.getbands())), "uint16", max_memory)
    return replace(Picture.of(imagecodecs.jpeg8_decode(data)), bit_depth=depth)


def write(file: BinaryIO, picture: Picture, quality: int = DEFAULT_JPEG_QUALITY) -> None:
    picture = convert.without_alpha(convert.single_image(picture, "JPEG"), "JPEG")
    rows, columns, _ = picture.samples.shape
    if max(rows, columns) > _MOST_SIDE:
        raise ValueError(f"JPEG cannot hold a side of more than {_MOST_SIDE} pixels: write .png or .tif")
    picture = picture.without_palette("JPEG has no palette")
    if picture.depth > 8:
        keys.warn_of_loss(f"JPEG cannot hold {picture.depth} bits: reduced them to 8")
    left = dict(picture.metadata)
    options = _take_options(left)
    if keys.EXIF in left:
        picture = convert.upright(picture, "JPEG with so much Exif")
    rows, columns, _ = picture.samples.shape
    image = Image.frombytes(_MODES[picture.color], (columns, rows), convert.full_range(picture, "uint8").tobytes())
    image.save(file, "JPEG", quality=quality, subsampling="4:4:4", **options)
    keys.warn_of_dropped("JPEG cannot hold all the metadata", left)


def _take_options(metadata: Metadata) -> dict[str, Any]:
    """Moves what fits from `metadata` into arguments for Pillow."""

    def take(key: str, prefix: bytes = b"") -> bytes:
        fits = key in metadata and len(prefix) + len(keys.as_bytes(metadata[key])) <= _MOST_SEGMENT_BYTES
        return prefix + keys.as_bytes(metadata.pop(key)).removeprefix(prefix) if fits else b""

    if _XMP_OF_ATTACHMENTS.search(xmp := keys.as_bytes(metadata.get(keys.XMP, b""))):
        keys.warn_of_loss("it would be untrue of the copy: dropped what XMP says of a gain map or a video")
        metadata[keys.XMP] = _XMP_OF_ATTACHMENTS.sub(b"", xmp)
    segments = [(1, take(keys.XMP, _XMP_PREFIX))]
    opaque = sorted((int(match[2]), int(match[1]), key) for key in metadata if (match := _SEGMENT_KEY.fullmatch(key)))
    for _, app, key in opaque:
        if app in _SEGMENTS_OF_THE_SOURCE and keys.as_bytes(metadata[key]).startswith(_SEGMENTS_OF_THE_SOURCE[app]):
            keys.warn_of_dropped("it would be untrue of the copy", [key])
            del metadata[key]
        else:
            segments.append((app, take(key)))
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

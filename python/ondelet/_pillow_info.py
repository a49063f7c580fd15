"""Between a file's metadata and what Pillow keeps in `Image.info` and takes as options of `save`."""

import math
import numbers
import struct
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from PIL import ExifTags, Image

from . import _arguments
from ._codec.inspection import Info
from ._formats import metadata as keys
from ._formats import plain, png_chunks
from ._formats.metadata import Metadata, Resolution, Timing

TRANSPARENT_GREY = "png:tRNS"
COLOR_OF_MODE = {"L": "grey", "LA": "grey-alpha", "RGB": "rgb", "RGBA": "rgba", "CMYK": "cmyk"}

_GREY_MODE_OF_TYPE = {
    "bool": "1",
    "uint16": "I;16",
    "int8": "I",
    "int16": "I",
    "int32": "I",
    "float16": "F",
    "float32": "F",
}
_BLOCKS = {"icc_profile": keys.ICC, "exif": keys.EXIF, "xmp": keys.XMP, "comment": keys.COMMENT}
# Pillow's name for a PNG chunk of numbers, its key, its layout, and what stands for 1.
_CHUNKS = {
    "gamma": ("png:gAMA", ">I", 100000),
    "chromaticity": ("png:cHRM", ">8I", 100000),
    "srgb": ("png:sRGB", ">B", 1),
}
_TEXTS = {"description": keys.DESCRIPTION, "software": "Software", "artist": "Author", "copyright": "Copyright"}
_TEXTS |= {"date_time": "Creation Time"}
_UNITS = {1: "none", 2: "inch", 3: "centimeter", "none": "none", "inch": "inch", "cm": "centimeter"}
_RESOLUTIONS = ("resolution", "x_resolution", "y_resolution", "resolution_unit")
_TIMING = ("duration", "loop", "default_image")

OPTIONS = frozenset({*_BLOCKS, *_CHUNKS, *_TEXTS, *_RESOLUTIONS, *_TIMING, "dpi", "pnginfo", "tiffinfo"})
# Text under one of these names would be taken for a setting by Pillow's writers.
_NO_TEXT = (OPTIONS - _TEXTS.keys()) | {"transparency", "bit_depth", "background", "compression", "XML:com.adobe.xmp"}
_NO_TEXT |= {"blend", "disposal", "interlace", "progressive"}

_Tag = ExifTags.Base
# The tags of a TIFF that belong in an Exif block. The other baseline tags say how its samples were laid out.
_EXIF_TAGS = frozenset(
    {_Tag.DocumentName, _Tag.ImageDescription, _Tag.Make, _Tag.Model, _Tag.Orientation, _Tag.PageName, _Tag.Software}
    | {_Tag.DateTime, _Tag.Artist, _Tag.HostComputer, _Tag.WhitePoint, _Tag.PrimaryChromaticities, _Tag.Copyright}
    | {_Tag.Rating, _Tag.XPTitle, _Tag.XPComment, _Tag.XPAuthor, _Tag.XPKeywords, _Tag.XPSubject}
)
_OPTION_OF_TAG = {_Tag.XResolution: "x_resolution", _Tag.YResolution: "y_resolution", _Tag.XMLPacket: "xmp"}
_OPTION_OF_TAG |= {_Tag.ResolutionUnit: "resolution_unit", _Tag.InterColorProfile: "icc_profile"}
_EXIF_DIRECTORIES = (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo)
_FIRST_PRIVATE_TAG = 32768


def mode_of(header: Info) -> str | None:
    channels = 1 if header.channel_axis is None else header.shape[header.channel_axis]
    color = "grey" if channels == 1 else header.color
    if header.dtype == np.uint8:
        return next((mode for mode, each in COLOR_OF_MODE.items() if each == color), None)
    return _GREY_MODE_OF_TYPE.get(header.dtype.name) if color == "grey" else None


def info_of(header: Info, frame: int) -> dict[str, Any]:
    metadata = header.metadata
    info: dict[str, Any] = {
        keyword: value
        for key, value in metadata.items()
        if isinstance(value, str) and key != keys.COMMENT
        if (keyword := keys.keyword_of_text(key)) and keyword not in _NO_TEXT
    }
    info |= {name: keys.as_bytes(metadata[key]) for name, key in _BLOCKS.items() if key in metadata}
    if "exif" in info:
        info["exif"] = keys.EXIF_PREFIX + info["exif"].removeprefix(keys.EXIF_PREFIX)
    for name, (key, layout, one) in _CHUNKS.items():
        if len(content := keys.as_bytes(metadata.get(key, b""))) == struct.calcsize(layout):
            values = tuple(value if one == 1 else value / one for value in struct.unpack(layout, content))
            info[name] = values if len(values) > 1 else values[0]
    if (resolution := Resolution.of(metadata)) and resolution.unit != "none":
        info["dpi"] = tuple(map(float, resolution.per("inch")[:2]))
    if header.dtype == np.uint16:
        info["bit_depth"] = header.bit_depth
        if len(content := keys.as_bytes(metadata.get(TRANSPARENT_GREY, b""))) == 2:
            info["transparency"] = int.from_bytes(content)
    if timing := Timing.of(metadata):
        posters = math.prod(_arguments.pixel_shape(header.shape, header.channel_axis)[:-2]) - len(timing.durations)
        if posters in (0, 1):
            info |= {"loop": timing.loops} | ({"default_image": True} if posters else {})
            if frame >= posters:
                duration = timing.durations[frame - posters]
                info["duration"] = int(duration) if duration.denominator == 1 else float(duration)
    return info


def _own_settings(image: Image.Image) -> dict[Any, Any]:
    """What an image says of itself, as options of `save`, without what Pillow has made up."""
    settings = {
        name: value
        for name, value in image.info.items()
        if name in _BLOCKS or (name in (*_CHUNKS, "dpi") and not isinstance(value, str))
    }
    is_undeclared_jpeg = "exif" in settings and image.info.get("jfif_unit") not in (1, 2) and image.format != "ONDELET"
    dpi = tuple(settings.get("dpi") or ())
    if dpi == (1, 1) or (dpi == (72, 72) and is_undeclared_jpeg and _Tag.XResolution not in image.getexif()):
        del settings["dpi"]
    return settings


def metadata_of(image: Image.Image, options: Mapping[str, Any]) -> Metadata:
    """The image's own metadata, with what the options of `save` give in its place."""
    given = _own_settings(image) | dict(options)
    if hasattr(image, "tag_v2") and "exif" not in given:
        try:
            exif = _exif_of_tiff(image.getexif())
            given["exif"] = exif.tobytes() if exif else None
        except (ValueError, TypeError, OSError, struct.error):
            keys.warn_of_dropped("Pillow cannot write the TIFF's tags", [keys.EXIF])
    is_text = image.format in ("PNG", "ONDELET")
    texts = {
        keys.key_of_text(name): str(value)
        for name, value in (image.info | {name: options[name] for name in options if name in image.info}).items()
        if is_text and isinstance(name, str) and isinstance(value, str) and name not in _NO_TEXT
    }
    return texts | metadata_of_options({name: given[name] for name in given if name not in _TEXTS or name not in texts})


def metadata_of_options(options: Mapping[str, Any]) -> Metadata:
    given = {name: value for name, value in options.items() if value is not None}
    for name in _BLOCKS:
        kinds = (bytes, Image.Exif) if name == "exif" else (bytes, bytearray, str)
        if given.get(name) and not isinstance(given[name], kinds):
            raise TypeError(f"{name} is a {type(given[name]).__name__}: must be bytes")
    if tags := given.get("tiffinfo"):
        # As in Pillow's TIFF writer, an option overrules a tag.
        taken = _RESOLUTIONS if "dpi" in given else ()
        given = {name: tags[tag] for tag, name in _OPTION_OF_TAG.items() if tag in tags and name not in taken} | given
        given["exif"] = _exif_of_tiff(tags, given.get("exif"))
    metadata = plain.common_metadata(given | {"dpi": None}) | _resolution(given)
    metadata |= {key: str(given[name]) for name, key in _TEXTS.items() if given.get(name)}
    for name, (key, layout, one) in _CHUNKS.items():
        if name in given:
            try:
                metadata[key] = struct.pack(layout, *(round(value * one) for value in np.ravel(given[name]).tolist()))
            except (TypeError, ValueError, OverflowError, struct.error):
                raise ValueError(
                    f"{name}={_arguments.shown(given[name])}: must be as Pillow reads it from PNG"
                ) from None
    if "pnginfo" in given:
        chunks = [(name, content) for name, content, *_ in given["pnginfo"].chunks]
        metadata |= keys.public(png_chunks.metadata_of(chunks, png_chunks.Header(1, 1, 8, png_chunks.GREY)))
    return metadata


def _resolution(given: Mapping[str, Any]) -> Metadata:
    if given.get("dpi") and not given.keys() & {"x_resolution", "y_resolution"} and not _is_number(given, "resolution"):
        name, unit, pair = "dpi", "inch", np.ravel(np.array(given["dpi"], object)).tolist()
    else:
        both = given["resolution"] if _is_number(given, "resolution") else None
        pair = [value for axis in "xy" if (value := given.get(f"{axis}_resolution", both)) is not None]
        if given.get("resolution_unit", 2) not in _UNITS:
            raise ValueError(f"resolution_unit={given['resolution_unit']!r}: must be 1, 2 or 3")
        name, unit = "resolution", _UNITS[given.get("resolution_unit", 2)]
    if len(pair) > 2 or not all(isinstance(value, numbers.Real) for value in pair):
        raise TypeError(f"{name}={_arguments.shown(pair)}: must be one or two numbers")
    if not pair or not all(0 < float(value) < math.inf for value in pair):
        return {}
    return Resolution.from_dpi((float(pair[0]), float(pair[-1])))._replace(unit=unit).entry()


def _is_number(given: Mapping[str, Any], name: str) -> bool:
    """A TIFF's `info` has a pair under the name of the option."""
    return isinstance(given.get(name), numbers.Real)


def _exif_of_tiff(tags: Mapping[int, Any], start: bytes | Image.Exif | None = None) -> Image.Exif:
    exif, dropped = Image.Exif(), []
    exif.load(start.tobytes() if isinstance(start, Image.Exif) else start or b"")
    for tag, value in tags.items():
        if tag in _EXIF_DIRECTORIES and isinstance(tags, Image.Exif):
            exif[tag] = {code: each for code, each in tags.get_ifd(tag).items() if code != ExifTags.IFD.Interop}
        elif tag == _Tag.ImageDescription and keys.describes_shape(keys.DESCRIPTION, value):
            dropped += [] if value.startswith("{") else [f"tiff:{tag}:"]  # tifffile's own says nothing but the shape.
        elif tag in _EXIF_TAGS or (tag in _EXIF_DIRECTORIES and isinstance(value, dict)):
            exif[tag] = value
        elif tag >= _FIRST_PRIVATE_TAG and tag != _Tag.InterColorProfile:
            dropped.append(f"tiff:{tag}:")
    keys.warn_of_dropped("`ondelet compress` keeps all of a TIFF, but Pillow does not", dropped)
    return exif


def timing_of(options: Mapping[str, Any], count: int, own: Sequence[Any] = (), own_loops: int = 0) -> Metadata:
    """For `count` frames. Their `own` durations, None where they have none, count unless the options give others."""
    duration, loops = options.get("duration"), options.get("loop")
    posters = int(count > 1 and bool(options.get("default_image")))
    if duration is None:
        if loops is None and not posters and (count == 1 or all(each is None for each in own)):
            return {}
        durations = [each or 0 for each in own[posters:]] or [0] * (count - posters)
    elif isinstance(duration, Iterable) and not isinstance(duration, str):
        durations = list(duration)
        if len(durations) < count - posters:
            raise ValueError(
                f"duration has {len(durations)} entries: must have one for each of {count - posters} frames"
            )
    else:
        durations = [duration] * count
    checked = [Fraction(_arguments.real("duration", each, 0, 10**9)) for each in durations[: count - posters]]
    return Timing(checked, own_loops if loops is None else _arguments.integer("loop", loops, 0, 10**9 - 1)).entry()

"""TIFF tags as metadata, and back."""

import math
import re
from fractions import Fraction
from typing import Any, Literal

import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import DATATYPE

from . import metadata as keys
from .metadata import Metadata, Resolution

# The tags that other formats know too.
_TEXT_KEYS = {269: "Title", 270: keys.DESCRIPTION, 305: "Software", 315: "Author", 33432: "Copyright"}
_BYTES_KEYS = {700: keys.XMP, 34675: keys.ICC}
RESOLUTION_TAGS = (282, 283, 296)
_UNITS = {1: "none", 2: "inch", 3: "centimeter"}
_IMAGEJ_BLOCK = "tiff:50839:BYTE"
_NODATA = "tiff:42113:ASCII"

# How the samples are stored, which the writer decides anew.
_STORAGE_TAGS = frozenset(
    {254, 255, 256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 284, 288, 289, 292, 293, 297, 317, 320, 322, 323}
    | {324, 325, 330, 338, 339, 347, *range(512, 522), 530, 531, 532, 32995, 32996, 32997, 32998, 50674}
)
_EXIF_TAGS = frozenset({keys.ORIENTATION_TAG, 34665, 34853})
# Their values point at other places in the file: Exif's interoperability, Zeiss LSM, MetaMorph, Olympus.
_POINTER_TAGS = frozenset({400, 40965, 34412, 33628, 33471, 33560})
_TAG_KEY = re.compile(r"tiff:(\d+):([A-Z0-9]+)(:\d+)?")
_BYTES_TYPES = (DATATYPE.BYTE, DATATYPE.UNDEFINED)


def key_of(code: int, datatype: int) -> str:
    return _TEXT_KEYS.get(code) or _BYTES_KEYS.get(code) or f"tiff:{code}:{DATATYPE(datatype).name}"


def is_descriptive(code: int) -> bool:
    return code not in _STORAGE_TAGS and code not in _EXIF_TAGS and code not in RESOLUTION_TAGS


def read(pages: list[Any]) -> Metadata:
    """The first page's tags."""
    metadata, pointers = _of_page(pages[0])
    keys.warn_of_dropped("cannot carry tags that point into the file", pointers)
    differing = {key for page in pages[1:] for key, value in _of_page(page)[0].items() if metadata.get(key) != value}
    keys.warn_of_dropped("kept the first page's tags, not those of later pages", sorted(differing))
    return metadata


def _of_page(page: Any) -> tuple[Metadata, list[str]]:
    metadata: Metadata = {}
    pointers = []
    for number, tag in enumerate(page.tags):
        key = key_of(tag.code, tag.dtype)
        if not is_descriptive(tag.code):
            continue
        if tag.code in _POINTER_TAGS or tag.dtype in (DATATYPE.IFD, DATATYPE.IFD8):
            pointers.append(key)
            continue
        if key in metadata:
            key = f"tiff:{tag.code}:{DATATYPE(tag.dtype).name}:{number}"
        metadata[key] = _value(tag, page.parent)
    x, y, unit = map(page.tags.valueof, RESOLUTION_TAGS)
    if isinstance(x, tuple) and isinstance(y, tuple):
        metadata |= resolution(x, y, unit)
    return metadata, pointers


def resolution(x: tuple[Any, ...], y: tuple[Any, ...], unit: int | None) -> Metadata:
    """From the values of the three tags; `x` and `y` are numerator and denominator."""
    if not (x[1] and y[1]):
        return {}
    name = "inch" if unit is None else _UNITS.get(unit, "none")  # tifffile's value for no unit is 1, and yet false.
    return Resolution(Fraction(x[0], x[1]), Fraction(y[0], y[1]), name).entry()


def _value(tag: Any, tiff: tifffile.TiffFile) -> bytes | str:
    """From the stored bytes, because tifffile turns many values into objects that it cannot write."""
    tiff.filehandle.seek(tag.valueoffset)
    stored = tiff.filehandle.read(tag.valuebytecount)
    if tag.code in _BYTES_KEYS or tag.dtype in _BYTES_TYPES:
        return stored
    if tag.dtype == DATATYPE.ASCII:
        return keys.as_text_if_possible(stored.rstrip(b"\0"))
    return " ".join(map(repr, np.frombuffer(stored, _number_type(tag.dtype, tiff.byteorder)).tolist()))


def _number_type(datatype: int, byte_order: str) -> np.dtype[Any]:
    return np.dtype(byte_order + tifffile.TIFF.DATA_FORMATS[datatype][-1])


def nodata(metadata: Metadata, samples: NDArray[Any]) -> float | None:
    """GDAL's value for missing samples, if their type has that value and it needs declaring."""
    try:
        text = metadata[_NODATA].strip()
        value = int(text) if text.isdigit() else float(text)
    except (KeyError, ValueError):
        return None
    if samples.dtype.kind == "f":
        with np.errstate(over="ignore"):
            value = float(samples.dtype.type(value))
        return value if math.isfinite(value) else None
    if samples.dtype.kind in "iu" and np.iinfo(samples.dtype).min <= value <= np.iinfo(samples.dtype).max:
        return int(value) if value == int(value) else None
    return None


def take_options(metadata: Metadata, missing: float | None, samples: NDArray[Any]) -> dict[str, Any]:
    """Moves what fits from `metadata` into arguments for `TiffWriter.write`."""
    if missing is not None and missing != nodata(metadata, samples):
        metadata[_NODATA] = repr(missing)
    options: dict[str, Any] = {"software": False, "extratags": []}
    if density := Resolution.of(metadata):
        x, y, unit = density.per("centimeter") if density.unit == "meter" else density
        if max(x, y) < 2**32:
            options |= {"resolution": (_rational(x), _rational(y)), "resolutionunit": unit.upper()}
            del metadata[keys.RESOLUTION]
    for key in list(metadata):
        if tag := _tag(key, metadata[key]):
            del metadata[key]
            if key in (keys.DESCRIPTION, "Software"):
                options[key.lower()] = tag[3].removesuffix(b"\0")
            else:
                options["extratags"].append(tag)
    return options


def _rational(value: Fraction) -> tuple[int, int]:
    if max(value.as_integer_ratio()) >= 2**32:
        value = value.limit_denominator((2**32 - 1) // math.ceil(value))
    return value.as_integer_ratio()


def _tag(key: str, value: bytes | str) -> tuple[int, int, int, Any, bool] | None:
    """Code, type, count, value and "first page only", or None for an entry that is no tag."""
    codes = {name: code for code, name in (_TEXT_KEYS | _BYTES_KEYS).items()}
    if key in codes:
        code = codes[key]
        datatype = {keys.XMP: DATATYPE.BYTE, keys.ICC: DATATYPE.UNDEFINED}.get(key, DATATYPE.ASCII)
    elif (match := _TAG_KEY.fullmatch(key)) and match[2] in DATATYPE.__members__ and int(match[1]) < 2**16:
        code, datatype = int(match[1]), DATATYPE[match[2]]
    else:
        return None
    if code in _STORAGE_TAGS:
        return None
    if datatype == DATATYPE.ASCII or datatype in _BYTES_TYPES:
        stored = keys.as_bytes(value) + (b"\0" if datatype == DATATYPE.ASCII else b"")
        return code, datatype, len(stored), stored, True
    numbers = np.array(value.split()).astype(_number_type(datatype, "=")).tolist()
    count = len(numbers) // 2 if datatype in (DATATYPE.RATIONAL, DATATYPE.SRATIONAL) else len(numbers)
    return code, datatype, count, numbers[0] if len(numbers) == 1 else numbers, code != keys.ORIENTATION_TAG


def byte_order(metadata: Metadata) -> Literal["<", ">"]:
    """ImageJ's block of bytes is read in the order of the file around it."""
    return ">" if keys.as_bytes(metadata.get(_IMAGEJ_BLOCK, b"")).startswith(b"IJIJ") else "<"

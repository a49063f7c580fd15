"""TIFF tags as metadata, and back."""

import json
import math
import re
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import DATATYPE, PHOTOMETRIC

from .. import exif
from .. import metadata as keys
from ..exif import Directory, Entry
from ..metadata import Metadata, Resolution
from . import camera, color

Tag: TypeAlias = tuple[int, int, int, Any, bool]  # code, type, count, value, and "on the first page only"

NODATA_TAG = 42113
NODATA = f"tiff:{NODATA_TAG}:ASCII"
# The tags that other formats know too.
_TEXT_KEYS = {269: "Title", 270: keys.DESCRIPTION, 305: "Software", 315: "Author", 33432: "Copyright"}
_BYTES_KEYS = {700: keys.XMP, 34675: keys.ICC}
_RESOLUTION_TAGS = (282, 283, 296)
_UNITS = {1: "none", 2: "inch", 3: "centimeter"}
_COLORMAP, _REFERENCE_BLACK_WHITE = 320, 532

# How the samples are stored, which the writer decides anew.
_STORAGE_TAGS = frozenset(
    {254, 255, 256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 284, 288, 289, 292, 293, 317, 322, 323, 324, 325}
    | {330, 338, 339, 347, *range(512, 522), 530, 531, 32995, 32996, 32997, 32998, 50674, 297}
)
# Their values point at other places in the file: Exif's interoperability, Zeiss LSM, MetaMorph, Olympus.
_POINTER_TAGS = frozenset({400, 40965, 34412, 33628, 33471, 33560})
# MetaMorph's values go on beyond the length that their tags give.
_OVERLONG_TAGS = frozenset({33629, 33630, 33631})
_TAG_KEY = re.compile(r"tiff:(\d+):([A-Z0-9]+)(:\d+)?")
_BYTES_TYPES = (DATATYPE.BYTE, DATATYPE.UNDEFINED)


def _key_of(code: int, datatype: int) -> str:
    return _TEXT_KEYS.get(code) or _BYTES_KEYS.get(code) or f"tiff:{code}:{DATATYPE(datatype).name}"


def _is_descriptive(code: int) -> bool:
    return code not in _STORAGE_TAGS and code not in (keys.ORIENTATION_TAG, *camera.DIRECTORY_TAGS, *_RESOLUTION_TAGS)


def of_page(page: Any, losses: list[str]) -> Metadata:
    used_up = {
        _COLORMAP: color.has_palette(page),
        _REFERENCE_BLACK_WHITE: color.photometric_of(page) != PHOTOMETRIC.YCBCR,
    }
    metadata: Metadata = {}
    for number, tag in enumerate(page.tags):
        if not _is_descriptive(tag.code) or used_up.get(tag.code):
            continue
        key = _key_of(tag.code, tag.dtype)
        if tag.code in _POINTER_TAGS or tag.dtype in (DATATYPE.IFD, DATATYPE.IFD8):
            if (loss := f"cannot carry tags that point into the file: dropped {keys.describe(key)}") not in losses:
                losses.append(loss)
            continue
        if key in metadata:
            key = f"tiff:{tag.code}:{DATATYPE(tag.dtype).name}:{number}"
        # From the stored bytes, because tifffile turns many values into objects that it cannot write.
        page.parent.filehandle.seek(tag.valueoffset)
        stored = page.parent.filehandle.read(tag.valuebytecount)
        metadata[key] = _value(
            tag.code, tag.dtype, np.frombuffer(stored, _number_type(tag.dtype, page.parent.byteorder))
        )
    x, y, unit = map(page.tags.valueof, _RESOLUTION_TAGS)
    return camera.gathered(metadata | _resolution(_fraction(x), _fraction(y), unit), page, losses)


def _fraction(value: Any) -> Fraction:
    """0 for what is none. Some programs write a resolution as a plain number."""
    try:
        numbers = np.ravel(value).tolist()
        return Fraction(numbers[0]).limit_denominator(10**6) if len(numbers) == 1 else Fraction(*numbers[:2])
    except (TypeError, ValueError, ArithmeticError):
        return Fraction(0)


def _resolution(x: Fraction, y: Fraction, unit: int | None) -> Metadata:
    name = "inch" if unit is None else _UNITS.get(unit, "none")  # tifffile's value for no unit is 1, and yet false.
    return Resolution(x, y, name).entry()


def _value(code: int, datatype: int, numbers: NDArray[Any]) -> bytes | str:
    if code in _BYTES_KEYS or datatype in _BYTES_TYPES:
        return numbers.tobytes()
    if datatype == DATATYPE.ASCII:
        return keys.as_text_if_possible(numbers.tobytes().rstrip(b"\0"))
    return " ".join(map(repr, numbers.tolist()))


def _number_type(datatype: int, byte_order: str) -> np.dtype[Any]:
    return np.dtype(byte_order + tifffile.TIFF.DATA_FORMATS[datatype][-1].replace("s", "B"))


def merged(pages: list[Metadata]) -> tuple[Metadata, list[str]]:
    """The first page's metadata, with an entry for the later pages' if they say more; and the keys that all have."""
    first, *later = pages
    if all(page == later[0] and page.items() <= first.items() for page in later):
        return dict(first), list(later[0]) if later else []

    def plain(key: str, value: bytes | str) -> str | list[str] | None:
        return None if first.get(key) == value else value if isinstance(value, str) else [value.decode("latin-1")]

    listed = [{key: plain(key, value) for key, value in page.items()} for page in later]
    return first | {keys.TIFF_PAGES: json.dumps(listed).encode()}, []


def later_pages(metadata: Metadata) -> list[Metadata]:
    """Undoes `merged`."""
    return [
        {
            key: metadata[key] if value is None else value if isinstance(value, str) else value[0].encode("latin-1")
            for key, value in page.items()
            if value is not None or key in metadata
        }
        for page in json.loads(metadata.get(keys.TIFF_PAGES, "[]"))
    ]


def nodata(metadata: Metadata, dtype: np.dtype[Any]) -> float | None:
    """GDAL's value for missing samples, if their type has that value and it needs declaring."""
    try:
        text = metadata[NODATA].strip()
        value = int(text) if re.fullmatch(rb"[+-]?\d{1,20}", keys.as_bytes(text)) else float(text)
    except (KeyError, ValueError):
        return None
    if dtype.kind == "f":
        with np.errstate(over="ignore"):
            value = float(dtype.type(value))
        return value if math.isfinite(value) else None
    if dtype.kind in "iu" and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max:
        return int(value) if value == int(value) else None
    return None


def take(metadata: Metadata, repeated: list[str]) -> tuple[dict[str, Any], dict[int, Directory]]:
    """Moves what fits from `metadata` into arguments for `TiffWriter.write`, and Exif's directories."""
    main = camera.take(metadata)
    metadata.update(_of_exif(main) | metadata)
    options: dict[str, Any] = {"extratags": []}
    if density := Resolution.of(metadata):
        x, y, unit = density.per("centimeter") if density.unit == "meter" else density
        if max(x, y) < 2**32:
            options |= {"resolution": (keys.rational(x), keys.rational(y)), "resolutionunit": unit.upper()}
            del metadata[keys.RESOLUTION]
    for key in sorted(metadata, key=lambda key: key != keys.DESCRIPTION):
        if tag := _tag(key, metadata[key]):
            del metadata[key]
            options["extratags"].append((*tag, key not in repeated))
    return options, {code: entry for code, entry in main.items() if isinstance(entry, dict)}


def _of_exif(main: Directory) -> Metadata:
    entries = {code: each for code, each in main.items() if isinstance(each, Entry)}
    metadata: Metadata = {}
    for code in filter(_is_descriptive, entries.keys() - {_REFERENCE_BLACK_WHITE}):
        datatype = entries[code].datatype if entries[code].datatype <= DATATYPE.IFD8 else DATATYPE.ASCII
        metadata[_key_of(code, datatype)] = _value(code, datatype, entries[code].numbers)
    x, y, unit = _RESOLUTION_TAGS
    if (across := exif.fraction(main, x)) and (down := exif.fraction(main, y)):
        metadata |= _resolution(across, down, int(entries[unit].numbers.sum()) if unit in entries else None)
    return metadata


def _tag(key: str, value: bytes | str) -> tuple[int, int, int, Any] | None:
    """Code, type, count and value, or None for an entry that is no tag."""
    codes = {name: code for code, name in (_TEXT_KEYS | _BYTES_KEYS).items()}
    if key in codes:
        code = codes[key]
        datatype = {keys.XMP: DATATYPE.BYTE, keys.ICC: DATATYPE.UNDEFINED}.get(key, DATATYPE.ASCII)
    elif (match := _TAG_KEY.fullmatch(key)) and match[2] in DATATYPE.__members__ and int(match[1]) < 2**16:
        code, datatype = int(match[1]), DATATYPE[match[2]]
    else:
        return None
    if code in _STORAGE_TAGS or code in _OVERLONG_TAGS or code in _POINTER_TAGS:
        return None
    if datatype == DATATYPE.ASCII or datatype in _BYTES_TYPES:
        stored = keys.as_bytes(value) + (b"\0" if datatype == DATATYPE.ASCII else b"")
        return code, datatype, len(stored), stored
    numbers = np.array(value.split()).astype(_number_type(datatype, "=")).tolist()
    count = len(numbers) // 2 if datatype in (DATATYPE.RATIONAL, DATATYPE.SRATIONAL) else len(numbers)
    return code, datatype, count, numbers[0] if len(numbers) == 1 else numbers

"""The keys under which other formats' metadata is kept. Files store them, and docs/guide/files.md lists them."""

import math
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

Metadata: TypeAlias = dict[str, bytes | str]

ICC = "icc"
EXIF = "exif"
XMP = "xmp"
RESOLUTION = "resolution"
COMMENT = "Comment"
DESCRIPTION = "Description"

CICP = "png:cICP"
DURATIONS = "animation:durations"
LOOPS = "animation:loops"
SCALE = "samples:scale"
ROLE = "series:role"
PREVIEW, MASK = "preview", "mask"

PNG_DEPTH = "png:depth"
PNM_MAXVAL = "pnm:maxval"
TIFF_DEPTH = "tiff:258:SHORT"
TIFF_PHOTOMETRIC = "tiff:262:SHORT"
TIFF_EXTRA_SAMPLES = "tiff:338:SHORT"
TIFF_COLORMAP = "tiff:320:SHORT"
DICOM_PHOTOMETRIC = "dicom:photometric"
ZARR_LAYOUT = "zarr:layout"
MIN_IS_WHITE, YCBCR = "0", "6"
PREMULTIPLIED = "1"

# These are stored with a picture, but are no part of `Info.metadata`.
PRIVATE = "ondelet:"
FRAME = "ondelet:frame"
INDICES = "ondelet:indices"
PNG_ORDER = "ondelet:chunks"
TIFF_STORAGE = "ondelet:tiff"
TIFF_PAGES = "ondelet:pages"

# These say how a format laid out the samples. Another format loses nothing by leaving them out.
LAYOUT = frozenset(
    {PNG_DEPTH, PNM_MAXVAL, TIFF_DEPTH, TIFF_PHOTOMETRIC, TIFF_EXTRA_SAMPLES, TIFF_STORAGE, DICOM_PHOTOMETRIC}
    | {ZARR_LAYOUT, PNG_ORDER, ROLE}
)
COLOUR_PROFILE = frozenset(
    {ICC, CICP, "png:iCCP", "png:gAMA", "png:cHRM", "png:sRGB", "png:mDCV", "png:cLLI", "exr:chromaticities"}
    | {TIFF_COLORMAP, "tiff:529:RATIONAL", "tiff:532:RATIONAL"}
)
_MEANING = frozenset({DURATIONS, LOOPS, SCALE})

EXIF_PREFIX = b"Exif\0\0"
ORIENTATION_TAG = 274

_SPECIAL_KEYS = _MEANING | {ICC, EXIF, XMP, RESOLUTION, ROLE, DICOM_PHOTOMETRIC}
_SPECIAL_PREFIXES = ("png:", "jpeg:", "tiff:", "pnm:", "zarr:", "text:", PRIVATE)
_NAMES = {ICC: "ICC profile", EXIF: "Exif", XMP: "XMP", TIFF_PAGES: "the tags of later pages"}
_NAMES |= {DURATIONS: "timing", LOOPS: "loop count", SCALE: "scale and offset"}
_RAW_EXIF = "Raw profile type exif"
XMP_ORIENTATION = re.compile(rb"""(tiff:Orientation(?:\s*=\s*["']|>)\s*)([1-8])""")
_OME = r".*<(\w+:)?OME[\s>]"
_SHAPE_DESCRIPTION = re.compile(r'ImageJ=|shape=|\{.*"shape":|' + _OME, re.DOTALL)
# GeoTIFF's pixel scale, tie points, matrix and rational polynomials, ImageJ's overlays, PNG's offset and scale.
_POSITION_KEY = re.compile(r"tiff:(33550|33922|34264|50844|50838|50839):|png:(oFFs|sCAL|sTER)|exr:(data|display)Window")
_UNITS_PER_INCH = {"inch": Fraction(1), "centimeter": Fraction(254, 100), "meter": Fraction(254, 10000)}


class LossWarning(UserWarning):
    """Something in the source does not reach the output."""


def warn_of_loss(message: str) -> None:
    warnings.warn(message, LossWarning, stacklevel=2)


def warn_of_dropped(reason: str, keys: Iterable[str]) -> None:
    if names := [describe(key) for key in keys if key not in LAYOUT]:
        warn_of_loss(f"{reason}: dropped {', '.join(names)}")


def describe(key: str) -> str:
    if match := re.match(r"tiff:(\d+):", key):
        import tifffile

        return f"TIFF tag {tifffile.TIFF.TAGS.get(int(match[1]), match[1])}"
    return _NAMES.get(key, key)


def public(metadata: Metadata) -> Metadata:
    return {key: value for key, value in metadata.items() if not key.startswith(PRIVATE)}


def without(metadata: Metadata, *unwanted: str) -> Metadata:
    return {key: value for key, value in metadata.items() if key not in unwanted}


def role(metadata: Metadata) -> str:
    """Of a further array: "preview", "mask", both words, or none for images in their own right."""
    return str(metadata.get(ROLE, ""))


def _is_special(key: str) -> bool:
    return key in _SPECIAL_KEYS or key.startswith(_SPECIAL_PREFIXES)


def key_of_text(keyword: str) -> str:
    """A text's own keyword is its key, unless that has a meaning here."""
    return f"text:{keyword}" if _is_special(keyword) else keyword


def keyword_of_text(key: str) -> str | None:
    return key.removeprefix("text:") if key.startswith("text:") or not _is_special(key) else None


def as_bytes(value: bytes | str) -> bytes:
    return value.encode() if isinstance(value, str) else value


def as_text_if_possible(value: bytes) -> bytes | str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value


def describes_shape(key: str, value: bytes | str) -> bool:
    """Whether an entry states the array's shape, as the descriptions of OME, ImageJ and tifffile do."""
    is_description = key == DESCRIPTION or key.startswith("tiff:270:")
    return is_description and isinstance(value, str) and bool(_SHAPE_DESCRIPTION.match(value))


def is_ome(metadata: Metadata) -> bool:
    return isinstance(text := metadata.get(DESCRIPTION), str) and bool(re.match(_OME, text, re.DOTALL))


def describes_positions(key: str) -> bool:
    return bool(_POSITION_KEY.match(key))


def orientation(metadata: Metadata) -> int:
    """Exif's number for how the samples are turned for display; 1 is upright. As in Pillow, XMP stands in for Exif."""
    value = None
    if EXIF in metadata or _RAW_EXIF in metadata:
        from PIL import Image

        exif = Image.Exif()
        with suppress(Exception):  # Pillow raises many kinds for damaged Exif, which viewers ignore too.
            digits = "".join(str(metadata.get(_RAW_EXIF, "")).split("\n")[3:])
            exif.load(as_bytes(metadata.get(EXIF) or bytes.fromhex(digits)))
            value = exif.get(ORIENTATION_TAG)
    if value is None and (match := XMP_ORIENTATION.search(as_bytes(metadata.get(XMP, b"")))):
        value = int(match[2])
    return int(value) if value is not None and value in range(1, 9) else 1


def stripped(metadata: Metadata) -> Metadata:
    """Only what it takes to show the samples as before, and nothing that could name a person or a place."""
    kept = {key: value for key, value in metadata.items() if key in COLOUR_PROFILE | LAYOUT | _MEANING}
    if (turn := orientation(metadata)) != 1:
        kept[EXIF] = exif_block({ORIENTATION_TAG: turn})
    return without(kept, PNG_ORDER)


def color_signalling(primaries: int, transfer: int) -> Metadata:
    """For full-range RGB or grey, from the codes of ITU-T H.273. sRGB and "unspecified" go without saying."""
    is_usual = primaries in (1, 2) and transfer in (2, 13)
    return {} if is_usual or max(primaries, transfer) > 255 else {CICP: bytes([primaries, transfer, 0, 1])}


def scale(slope: float, intercept: float) -> Metadata:
    """For samples that stand for slope × sample + intercept."""
    return {} if (slope, intercept) == (1, 0) else {SCALE: f"{float(slope)!r} {float(intercept)!r}"}


def rational(value: Fraction) -> tuple[int, int]:
    """The nearest fraction that TIFF can hold."""
    if max(value.as_integer_ratio()) >= 2**32:
        value = value.limit_denominator(max((2**32 - 1) // math.ceil(value), 1))
    return value.as_integer_ratio()


def exif_block(tags: dict[int, Any]) -> bytes:
    from PIL import Image

    exif = Image.Exif()
    exif.update(tags)
    return exif.tobytes().removeprefix(EXIF_PREFIX)


class Resolution(NamedTuple):
    """Pixels in a unit of length, across and down. With the unit "none" only their ratio has a meaning."""

    x: Fraction
    y: Fraction
    unit: str

    @classmethod
    def of(cls, metadata: Metadata) -> "Resolution | None":
        """None if there is no such entry, or if it is a user's own text."""
        number = r"([1-9]\d{0,30}(?:/[1-9]\d{0,30})?)"
        text = metadata.get(RESOLUTION)
        match = isinstance(text, str) and re.fullmatch(rf"{number} {number} (none|inch|centimeter|meter)", text)
        return cls(Fraction(match[1]), Fraction(match[2]), match[3]) if match else None

    @classmethod
    def from_dpi(cls, dpi: tuple[float, float]) -> "Resolution":
        return cls(Fraction(dpi[0]).limit_denominator(10000), Fraction(dpi[1]).limit_denominator(10000), "inch")

    def entry(self) -> Metadata:
        says_nothing = min(self.x, self.y) <= 0 or (self.unit == "none" and self.x == self.y == 1)
        return {} if says_nothing else {RESOLUTION: f"{self.x} {self.y} {self.unit}"}

    def per(self, unit: str) -> "Resolution":
        if self.unit == "none":
            return self
        factor = _UNITS_PER_INCH[self.unit] / _UNITS_PER_INCH[unit]
        return Resolution(self.x * factor, self.y * factor, unit)


class Timing(NamedTuple):
    """Of an animation. With one duration fewer than frames, the first frame is a poster that is not played."""

    durations: list[Fraction]  # in milliseconds
    loops: int  # how often it is played; 0 is for ever

    @classmethod
    def of(cls, metadata: Metadata) -> "Timing | None":
        durations, loops = metadata.get(DURATIONS), metadata.get(LOOPS, "0")
        words = durations.split() if isinstance(durations, str) else []
        if not words or not all(re.fullmatch(r"\d{1,12}(/[1-9]\d{0,12})?", word) for word in words):
            return None
        return cls(list(map(Fraction, words)), int(loops) if re.fullmatch(r"\d{1,9}", str(loops)) else 0)

    def entry(self) -> Metadata:
        durations = " ".join(str(Fraction(each).limit_denominator(10**6)) for each in self.durations)
        return {DURATIONS: durations, LOOPS: str(self.loops)} if self.loops else {DURATIONS: durations}

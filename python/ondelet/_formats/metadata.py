"""The keys under which other formats' metadata is kept. They are stored in files, and docs/files.md lists them."""

import re
import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

Metadata: TypeAlias = dict[str, bytes | str]

ICC = "icc"
EXIF = "exif"
XMP = "xmp"
RESOLUTION = "resolution"
COMMENT = "Comment"
DESCRIPTION = "Description"

PNG_DEPTH = "png:depth"
PNM_MAXVAL = "pnm:maxval"
TIFF_DEPTH = "tiff:258:SHORT"
TIFF_PHOTOMETRIC = "tiff:262:SHORT"
TIFF_EXTRA_SAMPLES = "tiff:338:SHORT"
ZARR_LAYOUT = "zarr:layout"
MIN_IS_WHITE = "0"
PREMULTIPLIED = "1"

# These say how a format laid out the samples. Another format loses nothing by leaving them out.
LAYOUT = frozenset({PNG_DEPTH, PNM_MAXVAL, TIFF_DEPTH, TIFF_PHOTOMETRIC, TIFF_EXTRA_SAMPLES, ZARR_LAYOUT})
COLOUR_PROFILE = frozenset({ICC, "png:iCCP", "png:gAMA", "png:cHRM", "png:sRGB", "png:cICP"})

EXIF_PREFIX = b"Exif\0\0"
ORIENTATION_TAG = 274

_SPECIAL_KEY = re.compile(rf"({ICC}|{EXIF}|{XMP}|{RESOLUTION})\Z|(png|jpeg|tiff|pnm|zarr|text|ondelet):")
_SHAPE_DESCRIPTION = re.compile(r'ImageJ=|shape=|\{.*"shape":|.*<(\w+:)?OME[\s>]', re.DOTALL)
# GeoTIFF's pixel scale, tie points, matrix and rational polynomials, and ImageJ's overlays.
_POSITION_KEY = re.compile(r"tiff:(33550|33922|34264|50844|50838|50839):")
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
    return {ICC: "ICC profile", EXIF: "Exif", XMP: "XMP"}.get(key, key)


def key_of_text(keyword: str) -> str:
    """A text's own keyword is its key, unless that has a meaning here."""
    return f"text:{keyword}" if _SPECIAL_KEY.match(keyword) else keyword


def keyword_of_text(key: str) -> str | None:
    return key.removeprefix("text:") if key.startswith("text:") or not _SPECIAL_KEY.match(key) else None


def as_bytes(value: bytes | str) -> bytes:
    return value.encode() if isinstance(value, str) else value


def as_text_if_possible(value: bytes) -> bytes | str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value


def describes_shape(key: str, value: bytes | str) -> bool:
    """Whether an entry states the array's shape, as the descriptions of OME, ImageJ and tifffile do."""
    return key == DESCRIPTION and isinstance(value, str) and bool(_SHAPE_DESCRIPTION.match(value))


def describes_positions(key: str) -> bool:
    return bool(_POSITION_KEY.match(key))


def orientation(metadata: Metadata) -> int:
    """Exif's number for how the samples are turned for display; 1 is upright."""
    if EXIF not in metadata:
        return 1
    from PIL import Image

    exif = Image.Exif()
    try:
        exif.load(as_bytes(metadata[EXIF]))
        value = exif.get(ORIENTATION_TAG, 1)
    except Exception:  # Pillow raises many kinds for damaged Exif, which viewers ignore too.
        return 1
    return int(value) if value in range(1, 9) else 1


def stripped(metadata: Metadata) -> Metadata:
    """Only what it takes to show the samples as before: the colour profile, the orientation and the layout."""
    kept = {key: value for key, value in metadata.items() if key in COLOUR_PROFILE or key in LAYOUT}
    if (turn := orientation(metadata)) != 1:
        kept[EXIF] = exif_block({ORIENTATION_TAG: turn})
    return kept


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

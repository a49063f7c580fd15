"""What a TIFF page's samples mean: their depth, colour model and palette."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from .. import metadata as keys
from ..picture import Picture

MAX_SAMPLE_VALUE = "tiff:281:SHORT"
# The photometric interpretation and the extra samples of each colour model.
_MODELS: dict[str, tuple[int, tuple[int, ...]]] = {
    "grey": (PHOTOMETRIC.MINISBLACK, ()),
    "grey-alpha": (PHOTOMETRIC.MINISBLACK, (EXTRASAMPLE.UNASSALPHA,)),
    "rgb": (PHOTOMETRIC.RGB, ()),
    "rgba": (PHOTOMETRIC.RGB, (EXTRASAMPLE.UNASSALPHA,)),
    "cmyk": (PHOTOMETRIC.SEPARATED, ()),
}
_OF_DICOM: dict[bytes | str, int] = {"MONOCHROME1": PHOTOMETRIC.MINISWHITE, "YBR_FULL": PHOTOMETRIC.YCBCR}
_JPEG_COMPRESSIONS = (6, 7, 33007, 34892)


def photometric_of(page: Any) -> int:
    """Of the samples that tifffile gives."""
    is_jpeg = page.compression in _JPEG_COMPRESSIONS and page.planarconfig == 1
    return int(PHOTOMETRIC.RGB if is_jpeg and page.photometric == PHOTOMETRIC.YCBCR else page.photometric)


def has_palette(page: Any) -> bool:
    """Whether the samples are indices, perhaps each with an alpha."""
    is_indexed = page.photometric == PHOTOMETRIC.PALETTE and page.dtype is not None and page.dtype.char in "?BH"
    is_pair = page.samplesperpixel == 2 and page.planarconfig == 1 and page.bitspersample in (8, 16)
    return bool(is_indexed and np.ndim(page.colormap) == 2 and (page.samplesperpixel == 1 or is_pair))


def colormap_scale(page: Any) -> int:
    """What a palette of 8-bit colours was multiplied by, or 0 if it needs 16 bits. Some writers forget to scale."""
    if page.samplesperpixel == 2 and page.bitspersample == 16:
        return 0
    fitting = (
        scale for scale in (257, 256, 1) if not (page.colormap % scale).any() and page.colormap.max() < 256 * scale
    )
    return next(fitting, 0)


def interpreted(picture: Picture, page: Any) -> Picture:
    """From the page's own samples to those that are shown."""
    if has_palette(page):
        return _with_palette(picture, page)
    return _with_color(_with_depth(picture, page.bitspersample), page).inverted_if_min_is_white()


def _with_palette(picture: Picture, page: Any) -> Picture:
    indices = picture.samples if page.samplesperpixel == 1 else picture.samples[..., 0]
    table = page.colormap.T
    table = (table // scale).astype(np.uint8) if (scale := colormap_scale(page)) else table.astype(np.uint16)
    colors = Picture.of_indices(indices, table, picture.metadata)
    if page.samplesperpixel == 1:
        return colors
    alpha = picture.samples[..., 1:].astype(table.dtype) * (257 if table.itemsize > indices.itemsize else 1)
    return replace(colors, samples=np.concatenate([colors.samples, alpha], axis=-1), color="rgba")


def colormap(table: NDArray[Any], scale: int, entries: int) -> NDArray[np.uint16]:
    wide = table.astype(np.uint16) * ((scale or 257) if table.dtype == np.uint8 else 1)
    return np.pad(wide, ((0, entries - len(table)), (0, 0))).T


def _with_depth(picture: Picture, bits: int | tuple[int, ...]) -> Picture:
    if picture.samples.dtype.kind not in "iu" or not isinstance(bits, int):
        return picture
    if bits < picture.depth:
        return replace(picture, bit_depth=bits, metadata=picture.metadata | {keys.TIFF_DEPTH: str(bits)})
    if picture.samples.dtype.kind == "i":
        return picture
    declared = {str(2**depth - 1): depth for depth in range(1, bits)}
    depth = declared.get(str(picture.metadata.get(MAX_SAMPLE_VALUE)).split(" ")[0])
    return replace(picture, bit_depth=depth) if depth and picture.samples.max() < 2**depth else picture


def _with_color(picture: Picture, page: Any) -> Picture:
    photometric, extra = photometric_of(page), tuple(map(int, page.extrasamples))
    usual = (
        PHOTOMETRIC.MINISBLACK if photometric == PHOTOMETRIC.MINISWHITE else photometric,
        (EXTRASAMPLE.UNASSALPHA,) if extra == (EXTRASAMPLE.ASSOCALPHA,) else extra,
    )
    color = next((name for name, model in _MODELS.items() if model == usual), "channels")
    if page.samplesperpixel != {"grey": 1, "grey-alpha": 2, "rgb": 3}.get(color, 4):
        color = "channels"
    metadata = dict(picture.metadata)
    default_photometric, default_extra = _default_model(color, page.samplesperpixel)
    if photometric != default_photometric:
        metadata[keys.TIFF_PHOTOMETRIC] = str(photometric)
    if extra and extra != default_extra:
        metadata[keys.TIFF_EXTRA_SAMPLES] = " ".join(map(str, extra))
    return replace(picture, color=color, metadata=metadata)


def _default_model(color: str, channels: int) -> tuple[int, tuple[int, ...]]:
    return _MODELS.get(color, (PHOTOMETRIC.MINISBLACK, (EXTRASAMPLE.UNSPECIFIED,) * (channels - 1)))


def model(picture: Picture, channels: int) -> tuple[int, tuple[int, ...]]:
    """The photometric interpretation and the extra samples to write for the picture's own samples."""
    if picture.palette is not None:
        return PHOTOMETRIC.PALETTE, (EXTRASAMPLE.UNASSALPHA,) * (channels - 1)
    photometric, extra = _default_model(picture.color, channels)
    photometric = _OF_DICOM.get(picture.metadata.get(keys.DICOM_PHOTOMETRIC, ""), photometric)
    if keys.TIFF_EXTRA_SAMPLES in picture.metadata:
        extra = tuple(map(int, picture.metadata[keys.TIFF_EXTRA_SAMPLES].split()))
    return int(picture.metadata.get(keys.TIFF_PHOTOMETRIC, photometric)), extra

"""The samples of a TIFF file, through tifffile. Its tags are the business of `tiff_tags`."""

import math
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from . import metadata as keys
from . import tiff_exif, tiff_tags
from .picture import Picture, check_memory

# The photometric interpretation and the extra samples of each colour model.
_MODELS: dict[str, tuple[int, tuple[int, ...]]] = {
    "grey": (PHOTOMETRIC.MINISBLACK, ()),
    "grey-alpha": (PHOTOMETRIC.MINISBLACK, (EXTRASAMPLE.UNASSALPHA,)),
    "rgb": (PHOTOMETRIC.RGB, ()),
    "rgba": (PHOTOMETRIC.RGB, (EXTRASAMPLE.UNASSALPHA,)),
    "cmyk": (PHOTOMETRIC.SEPARATED, ()),
}
_JPEG_COMPRESSIONS = (6, 7, 33007, 34892)
_MOST_CLASSIC_BYTES = 2**32 - 2**26
_MAX_SAMPLE_VALUE = "tiff:281:SHORT"


def read(file: BinaryIO, max_memory: int) -> Picture:
    with tifffile.TiffFile(file, name="image.tif", _multifile=False) as tiff:
        pages = _full_pages(tiff)
        page = pages[0]
        samples = _read_samples(tiff, pages, max_memory)
        metadata = tiff_exif.gathered(tiff_tags.read(pages), file, page)
        axis = samples.ndim - page.ndim + page.axes.index("S") if "S" in page.axes else None
        picture = Picture(samples, "channels", axis, nodata=tiff_tags.nodata(metadata, samples), metadata=metadata)
        if page.photometric == PHOTOMETRIC.PALETTE and axis is None:
            return _expand_palette(picture, page.colormap, max_memory)
        return _with_color(_with_depth(picture, page.bitspersample), page)


def _full_pages(tiff: tifffile.TiffFile) -> list[Any]:
    every: list[Any] = [page.aspage() for page in tiff.pages]
    if not every:
        raise ValueError("the TIFF file holds no image")
    # tifffile only logs a chain of pages that leads past the end of the file.
    tiff.filehandle.seek(tiff.pages.next_page_offset or 0)
    if tiff.filehandle.read(tiff.tiff.offsetsize) != bytes(tiff.tiff.offsetsize):
        raise ValueError(f"the TIFF file is cut short or damaged after page {len(every)}")
    pages = [page for page in every if not page.is_reduced] or every[:1]
    if any(page.is_reduced and page.subifds for page in pages):
        raise ValueError("the first page is only a preview, as in a raw camera file: convert the file first")
    if len(pages) < len(every) or any(page.subifds for page in pages):
        keys.warn_of_loss("kept the full resolution only: dropped the thumbnails or pyramid levels")
    for page in pages:
        if _layout(page) != _layout(pages[0]) or not np.array_equal(page.colormap, pages[0].colormap):
            raise ValueError(f"page {page.index + 1} differs from the first in size, type or colours: split the file")
        ends = (offset + count for offset, count in zip(page.dataoffsets, page.databytecounts, strict=False))
        if max(ends, default=math.inf) > tiff.filehandle.size:
            raise ValueError(f"the TIFF file is cut short in page {page.index + 1}")
    return pages


def _layout(page: Any) -> tuple[object, ...]:
    return page.shape, page.dtype, page.photometric, page.bitspersample


def _read_samples(tiff: tifffile.TiffFile, pages: list[Any], max_memory: int) -> NDArray[Any]:
    """The pages in the file's order, which its description counts on, and in the shape that it gives them."""
    page = pages[0]
    if page.dtype is None:
        raise ValueError(f"cannot read TIFF samples of {page.bitspersample} bits in format {page.sampleformat}")
    series = tiff.series[0]
    if series.is_truncated:
        check_memory(series.shape, page.dtype, max_memory)
        return series.asarray()
    check_memory((len(pages), *page.shape), page.dtype, max_memory)
    samples = np.empty((len(pages), *page.shape), page.dtype)
    for each, out in zip(pages, samples, strict=True):
        each.asarray(out=out, maxworkers=1)
    if series.size > samples.size and tiff.is_imagej:
        raise ValueError("the TIFF file has fewer images than its description promises")
    in_order = [each and each.offset for each in series.pages] == [each.offset for each in pages]
    if in_order and series.size == samples.size and series.shape[-page.ndim :] == page.shape:
        return samples.reshape(series.shape)
    return samples if len(pages) > 1 else samples[0]


def _expand_palette(picture: Picture, colormap: NDArray[Any], max_memory: int) -> Picture:
    if not (colormap % 257).any() or not (colormap % 256).any():
        colormap = (colormap >> 8).astype(np.uint8)
    elif colormap.max() < 256:  # Some writers forget to scale to 16 bits.
        colormap = colormap.astype(np.uint8)
    check_memory((*picture.samples.shape, 3), colormap.dtype, max_memory)
    stale = [key for key, value in picture.metadata.items() if keys.describes_shape(key, value)]
    keys.warn_of_dropped("expanded the palette", stale)
    metadata = {key: value for key, value in picture.metadata.items() if key not in stale}
    return Picture(colormap.T.take(picture.samples, axis=0), "rgb", picture.samples.ndim, metadata=metadata)


def _with_depth(picture: Picture, bits: int | tuple[int, ...]) -> Picture:
    if picture.samples.dtype.kind != "u" or not isinstance(bits, int):
        return picture
    if bits < picture.depth:
        return replace(picture, bit_depth=bits, metadata=picture.metadata | {keys.TIFF_DEPTH: str(bits)})
    declared = {str(2**depth - 1): depth for depth in range(1, bits)}
    depth = declared.get(str(picture.metadata.get(_MAX_SAMPLE_VALUE)).split(" ")[0])
    return replace(picture, bit_depth=depth) if depth and picture.samples.max() < 2**depth else picture


def _with_color(picture: Picture, page: Any) -> Picture:
    photometric, extra = int(page.photometric), tuple(map(int, page.extrasamples))
    if photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG_COMPRESSIONS and page.planarconfig == 1:
        photometric = PHOTOMETRIC.RGB
    usual = (
        PHOTOMETRIC.MINISBLACK if photometric == PHOTOMETRIC.MINISWHITE else photometric,
        (EXTRASAMPLE.UNASSALPHA,) if extra == (EXTRASAMPLE.ASSOCALPHA,) else extra,
    )
    color = next((name for name, model in _MODELS.items() if model == usual), "channels")
    if page.samplesperpixel != {"grey": 1, "grey-alpha": 2, "rgb": 3}.get(color, 4):
        color = "channels"
    metadata = dict(picture.metadata)
    default_photometric, default_extra = _model(color, page.samplesperpixel)
    if photometric != default_photometric:
        metadata[keys.TIFF_PHOTOMETRIC] = str(photometric)
    if extra and extra != default_extra:
        metadata[keys.TIFF_EXTRA_SAMPLES] = " ".join(map(str, extra))
    return _invert_if_min_is_white(replace(picture, color=color, metadata=metadata))


def _model(color: str, channels: int) -> tuple[int, tuple[int, ...]]:
    return _MODELS.get(color, (PHOTOMETRIC.MINISBLACK, (EXTRASAMPLE.UNSPECIFIED,) * (channels - 1)))


def _invert_if_min_is_white(picture: Picture) -> Picture:
    """Its own inverse. In a picture, as in every other format, the least grey is black."""
    if picture.metadata.get(keys.TIFF_PHOTOMETRIC) != keys.MIN_IS_WHITE or picture.samples.dtype.kind not in "bu":
        return picture
    samples = picture.samples.copy()
    grey = samples if picture.channel_axis is None else np.moveaxis(samples, picture.channel_axis, 0)[0]
    grey ^= samples.dtype.type(2**picture.depth - 1)
    return replace(picture, samples=samples)


def write(file: BinaryIO, picture: Picture) -> None:
    if not picture.samples.size:
        raise ValueError("TIFF cannot hold an empty array: write .npy")
    picture = _invert_if_min_is_white(picture)
    samples, options = _arrange(picture)
    left = dict(picture.metadata)
    if picture.bit_depth and samples.dtype.kind == "u" and picture.depth <= 16:
        if left.get(keys.TIFF_DEPTH) == str(picture.depth) and _can_pack_bits():
            options["bitspersample"] = picture.depth
        else:
            left.setdefault(_MAX_SAMPLE_VALUE, str(2**picture.depth - 1))
    exif = tiff_exif.take(left)
    options |= tiff_tags.take_options(left, picture.nodata, samples)
    options["extratags"] += tiff_exif.placeholders(exif)
    # Pages alone make a stack of one axis. For any other shape tifffile adds a description of its own.
    is_described = any(keys.describes_shape(key, value) for key, value in picture.metadata.items())
    is_plain = len(picture.plane_shape) in (2, 3)
    options["metadata"] = None if is_described or (is_plain and 1 not in samples.shape) else {}
    if picture.samples.ndim == 1:
        keys.warn_of_loss("TIFF cannot hold a 1-D array: wrote it as one row; .npy keeps the shape")
    big = samples.nbytes > _MOST_CLASSIC_BYTES
    handle = tifffile.FileHandle(file, "wb", name="image.tif")
    with tifffile.TiffWriter(handle, bigtiff=big, byteorder=tiff_tags.byte_order(picture.metadata)) as writer:
        writer.write(samples, **options)
    tiff_exif.append(file, exif)
    keys.warn_of_dropped("TIFF cannot hold all the metadata", left)


def _arrange(picture: Picture) -> tuple[NDArray[Any], dict[str, Any]]:
    """The samples with their channels where TIFF can have them, and tifffile's arguments that say so."""
    samples, axis = picture.samples, picture.channel_axis
    channels = 1 if axis is None else samples.shape[axis]
    photometric, extra = _model(picture.color, channels)
    if keys.TIFF_EXTRA_SAMPLES in picture.metadata:
        extra = tuple(map(int, picture.metadata[keys.TIFF_EXTRA_SAMPLES].split()))
    elif keys.TIFF_PHOTOMETRIC in picture.metadata and picture.color == "channels":
        extra = ()
    options = {
        "photometric": int(picture.metadata.get(keys.TIFF_PHOTOMETRIC, photometric)),
        "extrasamples": extra or None,
    }
    if axis is None or channels == 1:
        return np.atleast_2d(samples), options
    if axis == samples.ndim - 3:
        return samples, options | {"planarconfig": "separate"}
    samples = np.moveaxis(samples, axis, -1)
    return samples if samples.ndim > 2 else samples[None], options | {"planarconfig": "contig"}


def _can_pack_bits() -> bool:
    """Older releases of imagecodecs only unpack them."""
    import imagecodecs

    try:
        imagecodecs.packints_encode(np.zeros(8, np.uint8), 4)
    except NotImplementedError:
        return False
    return True

"""From a TIFF file's pages to arrays."""

import json
import math
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import COMPRESSION, PHOTOMETRIC, SAMPLEFORMAT

from ..._errors import LimitError
from .. import deferred
from .. import metadata as keys
from ..contents import Contents
from ..frame import Frame, Layout, read_contiguous
from ..picture import Picture, check_memory
from . import camera, color, segments, storage, tags, unpacking
from .storage import Storage

_MOST_PADDING = 16
# tifffile trips over a description that is damaged, or that only looks like one of those it knows.
_MISREADINGS = (RuntimeError, ValueError, TypeError, LookupError, ArithmeticError)


@dataclass
class _Stack:
    """Pages that are alike, in the file's order, which its description counts on."""

    role: str
    below: int | None  # which SubIFD of its page each is
    pages: list[Any] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    counts: list[int] = field(default_factory=list)  # ImageJ, MetaMorph and tifffile put many images behind one page.


def read(file: BinaryIO, max_memory: int, *, defers: bool = False) -> Contents:
    pictures: list[Picture] = []
    layouts: list[Layout | None] = []
    losses: list[str] = []
    unread: list[str] = []
    with tifffile.TiffFile(file, name="image.tif", _multifile=False) as tiff:
        placed, series = _pages(tiff, losses), _series(tiff)
        stacks = _stacks(placed, series)
        for stack in stacks:
            _check_length(tiff, stack)
            try:
                samples = _samples(file, tiff, stack, max_memory, pictures, defers)
            except (ValueError, RuntimeError, KeyError) as error:
                if stack is stacks[0] or isinstance(error, LimitError):
                    raise
                if keys.PREVIEW in stack.role:
                    losses.append(f"dropped a thumbnail or pyramid level that cannot be read ({error})")
                else:
                    unread.append(f"page {stack.numbers[0] + 1} cannot be read ({error})")
                    losses.append(f"dropped page {stack.numbers[0] + 1} and those like it, which cannot be read")
                continue
            samples = samples.reshape(_described_shape(series, stack, samples))
            pictures.append(_picture(stack, samples, losses))
            stored = pictures[-1].samples if samples.dtype.kind == "c" else samples
            layouts.append(storage.layout(stack.pages, stack.counts, stored.dtype))
        is_uncompressed = all(page.compression == COMPRESSION.NONE for page in stacks[0].pages)

    later = ["kept the first page's tags: dropped those of later pages"]
    later *= any(keys.TIFF_PAGES in each.metadata for each in pictures)
    frame = Frame.cut(file, ".tif", pictures, layouts, losses + later) if layouts[0] else None
    if frame is None and is_uncompressed and isinstance(pictures[0].samples, np.ndarray):
        frame = Frame.cut(file, ".tif", pictures, [None] * len(pictures), losses + later)
    if frame:
        for fault in unread:
            keys.warn_of_loss(f"{fault}: it comes back only in a TIFF file")
        return Contents(
            [replace(each, metadata=keys.without(each.metadata, keys.TIFF_PAGES)) for each in pictures], frame
        )
    if unread:
        raise ValueError(unread[0])
    if is_uncompressed:
        losses.append("the samples lie in an unusual way, so the file will not come back byte for byte")
    for loss in losses:
        keys.warn_of_loss(loss)
    return Contents(pictures)


def _series(tiff: tifffile.TiffFile) -> list[Any]:
    """What tifffile makes of the description, or nothing if the pages contradict it."""
    try:
        return list(tiff.series)
    except _MISREADINGS:
        return []


def _stacks(placed: list[tuple[int, int | None, Any]], series: list[Any]) -> list[_Stack]:
    """The main one first."""
    # Slide scanners do not mark their levels. A series without a description is only guessed to be a level.
    described = [each for each in series if each.kind != "generic"]
    levels = {page.offset for each in described for level in each.levels[1:] for page in level.pages if page}
    truncated = {each.keyframe.offset: each.size for each in described if each.kind != "shaped" and each.is_truncated}
    stacks: dict[object, _Stack] = {}
    for number, below, page in placed:
        role = " ".join([keys.MASK] * page.is_mask + [keys.PREVIEW] * (page.is_reduced or page.offset in levels))
        look = page.photometric, page.extrasamples, None if page.colormap is None else page.colormap.tobytes()
        key = role, below, page.shape, page.axes, page.dtype, page.bitspersample, look
        stack = stacks.setdefault(key, _Stack(role, below))
        stack.pages.append(page)
        stack.numbers.append(number)
        stack.counts.append(max(truncated.get(page.offset, _truncated_size(page)) // max(page.size, 1), 1))
    main = min(stacks.values(), key=_rank)
    main.role = ""
    return [main, *(stack for stack in stacks.values() if stack is not main)]


def _rank(stack: _Stack) -> tuple[bool, bool, int]:
    """Images in their own right come in the file's order, and then previews from the largest down."""
    is_preview = keys.PREVIEW in stack.role
    return keys.MASK in stack.role, is_preview, -stack.pages[0].size * is_preview


def _pages(tiff: tifffile.TiffFile, losses: list[str]) -> list[tuple[int, int | None, Any]]:
    """Each page with its number and, for a SubIFD, its place below that page."""
    top: dict[int, Any] = {}
    for page in tiff.pages:
        if page.offset in top:
            raise ValueError(f"the TIFF file is damaged: page {len(top)} leads back to an earlier one")
        top[page.offset] = page.aspage()
    # tifffile only logs a chain of pages that leads past the end of the file.
    tiff.filehandle.seek(tiff.pages.next_page_offset or 0)
    if top and tiff.filehandle.read(tiff.tiff.offsetsize) != bytes(tiff.tiff.offsetsize):
        raise ValueError(f"the TIFF file is cut short or damaged after page {len(top)}")
    placed: list[tuple[int, int | None, Any]] = []
    for number, page in enumerate(top.values()):
        below = [each.aspage() for each in page.pages] if page.subifds else []
        if page.is_reduced and any(each.photometric in (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW) for each in below):
            raise ValueError("the first page is only a preview, as in a raw camera file: convert the file first")
        if len(below) < len(page.subifds or ()) or any(each.subifds or not each.shape for each in below):
            losses.append("dropped SubIFDs that are nested, damaged or no images")
        placed += [(number, None, page), *((number, place, each) for place, each in enumerate(below))]
        if not _has_pixels(page):
            losses.append(f"dropped page {number + 1}, which holds no image")
    if not (placed := [each for each in placed if _has_pixels(each[2])]):
        raise ValueError("the TIFF file holds no image")
    for _, _, page in placed:
        if unpacking.is_needed(page):
            page.dtype = unpacking.dtype_of(page)
        # For the tiles that are left out. tifffile takes the ends of a type's range for 0.
        missing = tags.nodata({tags.NODATA: str(page.tags.valueof(tags.NODATA_TAG))}, np.dtype(page.dtype))
        page.nodata = page.nodata if missing is None else missing
    return placed


def _has_pixels(page: Any) -> bool:
    return bool(page.shape and page.size)


def _truncated_size(page: Any) -> int:
    """tifffile's own list of series ends at the first one that is truncated, and takes a stale shape for such a one."""
    try:
        description = json.loads(page.shaped_description or "{}")
        return int(math.prod(description["shape"])) if description.get("truncated") else 0
    except (ValueError, TypeError, KeyError):
        return 0


def _check_length(tiff: tifffile.TiffFile, stack: _Stack) -> None:
    length = tiff.filehandle.size
    for page, number, count in zip(stack.pages, stack.numbers, stack.counts, strict=True):
        sizes = page.databytecounts if count == 1 else [count * page.nbytes]
        end = max((offset + size for offset, size in zip(page.dataoffsets, sizes, strict=False)), default=0)
        # Some programs count more bytes for a strip than its rows have.
        if end > length and not page.is_tiled and (layout := storage.layout([page], [count], np.dtype(page.dtype))):
            end = max((block.offset + block.size for block in layout.blocks), default=end)
        if end > length:
            raise ValueError(f"the TIFF file is cut short in page {number + 1}")
        if len(tiff.pages) == 1 and count == 1 and page.is_imagej and page.is_final:
            # tifffile gives the first image of such a stack. Programs that save one image of a stack keep its
            # description too, but then nothing but tags follows the samples.
            is_followed = end + _MOST_PADDING < length and all(tag.valueoffset < end for tag in page.tags)
            if is_followed and (tiff.imagej_metadata or {}).get("images", 1) != 1:
                raise ValueError("the TIFF file is cut short: it has fewer images than its description promises")


def _samples(
    file: BinaryIO, tiff: tifffile.TiffFile, stack: _Stack, max_memory: int, held: list[Picture], defers: bool
) -> Any:
    first = stack.pages[0]
    if first.dtype is None:
        raise ValueError(f"cannot read TIFF samples of {first.bitspersample} bits in format {first.sampleformat}")
    shape = (sum(stack.counts), *first.shape)
    is_plain = first.dtype.kind != "c" and not (color.has_palette(first) and first.samplesperpixel > 1)
    if defers and is_plain and deferred.is_large(shape, first.dtype) and segments.can_defer(stack.pages):
        return segments.deferred_pages(file, stack.pages, stack.counts, max_memory)
    check_memory(shape, first.dtype, max_memory, held)
    if color.has_palette(first):
        check_memory((*shape, 3), np.uint8 if color.colormap_scale(first) else np.uint16, max_memory, held)
    samples, done = np.empty(shape, first.dtype), 0
    for page, number, count in zip(stack.pages, stack.numbers, stack.counts, strict=True):
        out, done = samples[done : done + count], done + count
        if not page.dataoffsets:
            raise ValueError(f"page {number + 1} of the TIFF file has no samples")
        if count == 1 and unpacking.is_needed(page):
            unpacking.read_page(page, out[0])
        elif count == 1:
            page.asarray(out=out[0], maxworkers=1)
        elif page.is_final:
            stored = first.dtype.newbyteorder(tiff.byteorder)
            out[...] = read_contiguous(file, page.dataoffsets[0], out.shape, stored, max_memory)
        else:
            raise ValueError(f"cannot read the {count} images behind page {number + 1}: they are not uncompressed")
    return samples


def _described_shape(every: list[Any], stack: _Stack, samples: NDArray[Any]) -> tuple[int, ...]:
    first, offsets = stack.pages[0], [page.offset for page in stack.pages]
    for series in (level for each in every for level in each.levels if level.keyframe.offset == first.offset):
        if series.size > samples.size and first.parent.is_imagej:
            raise ValueError("the TIFF file has fewer images than its description promises")
        is_whole = series.size == samples.size and [page and page.offset for page in series.pages] == offsets
        if is_whole and series.shape[-first.ndim :] == first.shape:
            return tuple(series.shape)
    return samples.shape[len(samples) == 1 :]


def _picture(stack: _Stack, samples: NDArray[Any], losses: list[str]) -> Picture:
    page = stack.pages[0]
    of_pages = [tags.of_page(each, losses) for each in stack.pages]
    metadata, repeated = tags.merged(of_pages)
    orientations = list(map(camera.orientation, stack.pages))
    stored = Storage.of_page(page)._replace(
        colormap_scale=color.colormap_scale(page) if color.has_palette(page) else 257,
        index_bits=page.bitspersample if color.has_palette(page) and page.bitspersample % 8 else 0,
        runs=storage.runs_of(stack.numbers),
        below=stack.below,
        orientations=orientations if len(set(orientations)) > 1 else None,
        repeated=repeated or None,
    )
    metadata |= stored.entry() | ({keys.ROLE: stack.role} if stack.role else {})
    axis = samples.ndim - page.ndim + page.axes.index("S") if "S" in page.axes else None
    if samples.dtype.kind == "c":
        losses.append("wrote complex samples as two channels, real and imaginary")
        samples, axis = _as_channels(samples, axis, page)
        metadata = {key: value for key, value in metadata.items() if not keys.describes_shape(key, value)}
        return Picture(samples, "channels", axis, metadata=metadata)
    picture = Picture(samples, "channels", axis, nodata=tags.nodata(metadata, samples.dtype), metadata=metadata)
    return color.interpreted(picture, page)


def _as_channels(samples: NDArray[Any], axis: int | None, page: Any) -> tuple[NDArray[Any], int]:
    """Complex samples as pairs of the type that the file has them in, with the channels' axis."""
    parts = (samples if axis == samples.ndim - 1 else samples[..., None]).view(samples.real.dtype)
    kind = "i" if page.sampleformat == SAMPLEFORMAT.COMPLEXINT else "f"
    return parts.astype(f"{kind}{page.bitspersample // 16}", copy=False), parts.ndim - 1

"""A new TIFF file from arrays, stored and ordered as in their source if that was a TIFF file."""

import itertools
import json
import math
import re
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import DATATYPE, FILETYPE, PHOTOMETRIC

from .. import deferred
from .. import metadata as keys
from ..contents import Contents
from ..exif import Dialect, Directory
from ..metadata import Metadata
from ..picture import Picture
from . import camera, color, tags
from .storage import Storage

_MOST_CLASSIC_BYTES = 2**32 - 2**26
_SUBFILE_TYPE, _BITS, _COMPRESSION, _PHOTOMETRIC, _COLORMAP, _EXTRA_SAMPLES = 254, 258, 259, 262, 320, 338
_SAMPLES_OF_PHOTOMETRIC = {PHOTOMETRIC.SEPARATED: 4} | dict.fromkeys((2, 6, 8, 9, 10), 3)  # RGB, YCbCr and the Labs
_OME_PLANES = re.compile(r"<(?:\w+:)?TiffData\b([^>]*?)(?:/>|>\s*</)")


@dataclass
class _Array:
    """A picture's own samples as pages, with all that is written beside them."""

    pages: NDArray[Any]
    shape: tuple[int, ...]
    storage: Storage
    metadata: list[Metadata]  # of the first page, or of each
    options: dict[str, Any]
    tags: list[tags.Tag]  # on every page
    corrections: dict[int, tuple[int, ...]]  # tifffile refuses some values, which are put in afterwards.
    bits: int = 0  # if the samples are packed


class _Page(NamedTuple):
    number: int  # in the source
    below: int  # its SubIFD there, or -1
    array: int
    position: int  # in the array


def write(file: BinaryIO, contents: Contents) -> None:
    arrays = [_array(picture) for picture in contents.without_frame().pictures]
    order = _order(arrays)
    _settle_descriptions(arrays, order)
    is_big = arrays[0].storage.is_big or sum(each.pages.nbytes for each in arrays) > _MOST_CLASSIC_BYTES
    dialect = Dialect(arrays[0].storage.order or _byte_order(arrays[0].metadata[0]), is_big)
    directories: dict[_Page, dict[int, Directory]] = {}
    handle = tifffile.FileHandle(file, "wb", name="image.tif")
    with tifffile.TiffWriter(handle, bigtiff=is_big, byteorder=">" if dialect.order == ">" else "<") as writer:
        for first, count, subifds in _runs(arrays, order):
            directories[first] = _write_run(writer, arrays[first.array], first.position, count, subifds)
    if any(directories.values()) or any(each.corrections for each in arrays):
        _finish(file, dialect, arrays, order, directories)


def _array(picture: Picture) -> _Array:
    if not picture.samples.size:
        raise ValueError("TIFF cannot hold an empty array: write .npy")
    if picture.samples.ndim == 1:
        keys.warn_of_loss("TIFF cannot hold a 1-D array: wrote it as one row; .npy keeps the shape")
    if (table := picture.palette) is None or table.shape[1] == 4:
        picture, table = picture.without_palette("TIFF cannot hold a palette with transparency"), None
    own = picture.own_samples()
    samples, page_axes, planar = _arranged(own, picture.channel_axis if own.ndim == picture.samples.ndim else None)
    pages = samples.reshape(-1, *samples.shape[-page_axes:])
    channels = {None: 1, "contig": pages.shape[-1], "separate": pages.shape[1]}[planar]
    storage = Storage.of(picture.metadata).fitted(pages, channels)
    array = _Array(pages, samples.shape, storage, [_metadata(picture, own)], {"planarconfig": planar}, [], {})
    _describe_samples(array, picture, channels)
    if table is not None:
        colormap = color.colormap(table, storage.colormap_scale, 2 ** (array.bits or 8 * own.itemsize))
        array.tags.append((_COLORMAP, DATATYPE.SHORT, colormap.size, colormap.ravel().tolist(), False))
    if subfile_type := _subfile_type(picture, storage):
        array.tags.append((_SUBFILE_TYPE, DATATYPE.LONG, 1, subfile_type, False))
    if len(later := tags.later_pages(picture.metadata)) == len(pages) - 1:
        array.metadata += later
    return array


def _arranged(samples: NDArray[Any], axis: int | None) -> tuple[NDArray[Any], int, str | None]:
    """The samples with their channels where TIFF can have them, the axes of a page, and its planar configuration."""
    if axis is None:
        return samples.reshape((1, 1, *samples.shape)[-max(samples.ndim, 2) :]), 2, None
    if axis == samples.ndim - 3 and samples.shape[axis] > 1:
        return samples, 3, "separate"
    if samples.shape[axis] == 1 and axis < samples.ndim - 2:
        return samples, 2, None
    samples = samples if axis == samples.ndim - 1 else np.moveaxis(np.asarray(samples), axis, -1)
    samples = samples if samples.ndim > 2 else samples.reshape(1, *samples.shape)
    return samples, 3, "contig" if samples.shape[-1] > 1 else None


def _metadata(picture: Picture, own: NDArray[Any]) -> Metadata:
    metadata = keys.without(picture.metadata, keys.TIFF_PAGES)
    missing = None if picture.nodata is None else picture.inverted_if_min_is_white().nodata
    if missing is not None and missing != tags.nodata(metadata, own.dtype):
        metadata[tags.NODATA] = repr(missing)
    return metadata


def _describe_samples(array: _Array, picture: Picture, channels: int) -> None:
    photometric, extra = color.model(picture, channels)
    is_known = photometric == PHOTOMETRIC.MINISWHITE or _SAMPLES_OF_PHOTOMETRIC.get(photometric, math.inf) <= channels
    given = photometric if is_known else PHOTOMETRIC.MINISBLACK
    count = channels - _SAMPLES_OF_PHOTOMETRIC.get(given, 1)
    extra = (extra + (0,) * count)[:count]
    is_allowed = max(extra, default=0) <= max(tifffile.EXTRASAMPLE)
    array.options |= {"photometric": given, "extrasamples": (extra if is_allowed else (0,) * count) or None}
    array.corrections |= {} if given == photometric else {_PHOTOMETRIC: (photometric,)}
    array.corrections |= {} if is_allowed else {_EXTRA_SAMPLES: extra}

    if picture.palette is not None:
        array.bits = array.storage.index_bits * array.storage.can_pack
    elif array.pages.dtype == bool and channels > 1 and array.storage.can_pack:
        array.pages, array.bits = deferred.mapped(array.pages, lambda part: part.astype(np.uint8)), 1
    elif array.pages.dtype.kind == "u" and picture.peak < np.iinfo(array.pages.dtype).max:
        was_packed = picture.metadata.get(keys.TIFF_DEPTH) == str(picture.depth)
        if was_packed and array.storage.can_pack and 8 * (array.pages.itemsize // 2) < picture.depth <= 16:
            array.bits = picture.depth
        elif picture.depth <= 16:
            array.metadata[0].setdefault(color.MAX_SAMPLE_VALUE, str(picture.peak))
    array.corrections |= {_BITS: (array.bits,) * channels} if array.bits else {}
    if array.storage.is_coded_here(array.bits):
        array.corrections[_COMPRESSION] = (array.storage.compression,)


def _subfile_type(picture: Picture, storage: Storage) -> int:
    if not picture.role:
        return storage.subfile_type & FILETYPE.PAGE
    return storage.subfile_type if storage.order else FILETYPE.REDUCEDIMAGE * (keys.PREVIEW in picture.role)


def _byte_order(metadata: Metadata) -> str:
    """ImageJ's block of bytes, and some of Exif's, are read in the order of the file around them."""
    if imagej := keys.as_bytes(metadata.get("tiff:50839:BYTE", b"")):
        return ">" if imagej.startswith(b"IJIJ") else "<"
    block = keys.as_bytes(metadata.get(keys.EXIF, b"")).removeprefix(keys.EXIF_PREFIX)
    return ">" if block.startswith(b"MM") and b"UNICODE\0" in block else "<"


def _order(arrays: list[_Array]) -> list[_Page]:
    """The pages in the source's order, if that is known. A SubIFD whose page is gone becomes a page."""
    places = [each.storage.places(len(each.pages)) for each in arrays]
    if None in places:
        numbers = itertools.count(1 if arrays[0].storage.runs and arrays[0].storage.runs[0][0] else 0)
        places = [[(next(numbers), -1) for _ in each.pages] for each in arrays]
    order = sorted(_Page(*place, array, at) for array, each in enumerate(places) for at, place in enumerate(each or ()))
    tops = {page.number for page in order if page.below < 0}
    return [page if page.number in tops else page._replace(number=-1, below=-1) for page in order]


def _settle_descriptions(arrays: list[_Array], order: list[_Page]) -> None:
    """Drops a description of pages that are not there. Where pages alone do not tell a shape, adds tifffile's."""
    top = [page for page in order if page.below < 0]
    is_renumbered = any(page.number != number for number, page in enumerate(top))
    for array in arrays:
        first = array.metadata[0]
        for key in [key for key, value in first.items() if keys.describes_shape(key, value)]:
            text = str(first.pop(key))
            if _is_true(key, text, array, 0 if is_renumbered else len(top)):
                first[key] = text.replace(', "truncated": true', "")
            else:
                keys.warn_of_dropped("the pages have changed", [key])
    is_described = any(keys.describes_shape(*entry) for each in arrays for entry in each.metadata[0].items())
    is_plain = all(each.shape == each.pages.shape[len(each.pages) == 1 :] and 1 not in each.shape for each in arrays)
    is_interleaved = len(list(itertools.groupby(page.array for page in top))) > len({page.array for page in top})
    if not (is_described or is_plain or is_interleaved):
        for array in arrays:
            array.metadata[0]["tiff:270:ASCII"] = json.dumps({"shape": array.shape})


def _is_true(key: str, description: str, array: _Array, pages_in_place: int) -> bool:
    if shape := re.search(r'^(?:shape=\(|\{.*?"shape": *\[)([\d, ]*)', description, re.DOTALL):
        size = math.prod(map(int, re.findall(r"\d+", shape[1])))
        is_of_each_page = key in (array.storage.repeated or ()) and size == array.pages[0].size
        return (
            size == array.pages.size or is_of_each_page or (len(array.metadata) > 1 and "truncated" not in description)
        )

    def number(name: str, attributes: str, default: int) -> int:
        return int(match[1]) if (match := re.search(rf"\b{name}=.(\d+)", attributes)) else default

    ends = (number("IFD", each, 0) + number("PlaneCount", each, 1) for each in _OME_PLANES.findall(description))
    return max(ends, default=1) <= pages_in_place


def _runs(arrays: list[_Array], order: list[_Page]) -> list[tuple[_Page, int, int]]:
    """What one call of tifffile writes: the first page, the count, and the number of SubIFDs below it."""
    groups = (list(pages) for _, pages in itertools.groupby(order, lambda page: page.number))
    below = {pages[0]: len(pages) - 1 for pages in groups if pages[-1].below >= 0}
    runs: list[tuple[_Page, int, int]] = []
    for before, page in zip([None, *order], order, strict=False):
        array = arrays[page.array]
        is_alone = page in below or page.below >= 0 or len(array.metadata) > 1 or array.storage.orientations
        if before and before.array == page.array and not is_alone:
            runs[-1] = (runs[-1][0], runs[-1][1] + 1, 0)
        else:
            runs.append((page, 1, below.get(page, 0)))
    return runs


def _write_run(
    writer: tifffile.TiffWriter, array: _Array, start: int, count: int, subifds: int
) -> dict[int, Directory]:
    """Returns the Exif directories of its first page."""
    first, repeated = array.metadata[0], [keys.RESOLUTION, *(array.storage.repeated or ())]
    if start < len(array.metadata):
        left = dict(array.metadata[start])
    else:
        left = {key: value for key, value in first.items() if key in repeated}
    turns = array.storage.orientations or ()
    turn = turns[start] if len(turns) == len(array.pages) else keys.orientation(first)
    has_exif = keys.EXIF in left
    options, directories = tags.take(left, repeated)
    options["extratags"] += array.tags
    if turn != 1 or has_exif:
        options["extratags"].append((keys.ORIENTATION_TAG, DATATYPE.SHORT, 1, turn, False))
    # tifffile writes no pointers to directories, so the unused code before each keeps its place.
    options["extratags"] += [(code - 1, DATATYPE.LONG, 1, 0, True) for code in directories]
    pages, planar = array.pages[start : start + count], array.options["planarconfig"]
    options |= array.storage.arguments(
        pages if planar else pages.reshape(pages.shape[:3]), is_interleaved=planar == "contig", bits=array.bits
    )
    writer.write(**options, **array.options, subifds=subifds, software=False, metadata=None, maxworkers=1)
    keys.warn_of_dropped("TIFF cannot hold all the metadata", left)
    return directories


def _finish(
    file: BinaryIO,
    dialect: Dialect,
    arrays: list[_Array],
    order: list[_Page],
    directories: dict[_Page, dict[int, Directory]],
) -> None:
    file.seek(0)
    with tifffile.TiffFile(file, name="image.tif", _multifile=False) as tiff:
        top: list[Any] = [page.aspage() for page in tiff.pages]
        written = [each.aspage() for page in top for each in (page, *(page.pages if page.subifds else ()))]
    for page, place in zip(written, order, strict=True):
        for code, values in arrays[place.array].corrections.items():
            file.seek(page.tags[code].valueoffset)
            file.write(struct.pack(f"{dialect.order}{len(values)}H", *values))
        for code, directory in directories.get(place, {}).items():
            camera.append(file, dialect, page.tags[code - 1].offset, code, directory)

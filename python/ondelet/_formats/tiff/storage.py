"""How a TIFF file stored an array, so that a copy can store it likewise."""

import io
import itertools
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, PREDICTOR, TIFF

from .. import deferred
from .. import metadata as keys
from ..frame import Block, Coding, Layout, blocks_of_rows, packed
from ..metadata import Metadata

OF_BYTES = (5, 8, 32773, 32946, 34925, 50000)  # LZW, Deflate, PackBits, Deflate again, LZMA and Zstandard
_JPEG_2000 = (33003, 33004, 33005, 34712)
_JPEG_XL = (50002, 52546)
# The compressions that take images rather than bytes, with the arguments under which they lose nothing.
_OF_IMAGES: dict[int, dict[str, Any]] = {COMPRESSION.PNG: {}}
_OF_IMAGES |= {code: {"lossless": True} for code in (COMPRESSION.WEBP, *_JPEG_XL)}
_OF_IMAGES |= {code: {"reversible": True, "codecformat": "j2k"} for code in _JPEG_2000}
FAX = {2: "tiff_ccitt", 3: "group3", 4: "group4"}
_SNIFFED_BYTES = 256
_SUBSAMPLING = 530


class Storage(NamedTuple):
    order: str = ""  # of the bytes
    is_big: bool = False
    compression: int = COMPRESSION.NONE  # Deflate stands for one that may be lossy.
    compressed: str = ""  # the samples that it was applied to, if it suits only some
    has_predictor: bool = False
    tile: list[int] | None = None
    strip_rows: int | None = None
    subfile_type: int = 0
    colormap_scale: int = 257
    index_bits: int = 0  # of a palette image, if they are packed
    runs: list[list[int]] | None = None  # the first and the count of each run of the array's pages in the file
    below: int | None = None  # If the pages are those pages' SubIFDs: which of them.
    orientations: list[int] | None = None  # of each page, if they differ
    repeated: list[str] | None = None  # the keys of the tags that every page has

    @classmethod
    def of(cls, metadata: Metadata) -> "Storage":
        fields = json.loads(metadata.get(keys.TIFF_STORAGE, "{}"))
        return cls(**{name: value for name, value in fields.items() if name in cls._fields})

    @classmethod
    def of_page(cls, page: Any) -> "Storage":
        compression = int(page.compression) if _is_lossless(page) else COMPRESSION.ADOBE_DEFLATE
        is_general = compression in (COMPRESSION.NONE, *OF_BYTES)
        tile = [page.tilelength, page.tilewidth]
        return cls(
            order=page.parent.byteorder,
            is_big=page.parent.is_bigtiff,
            compression=compression,
            compressed="" if is_general else f"{page.dtype.name} {page.samplesperpixel}",
            has_predictor=page.predictor != PREDICTOR.NONE or compression != page.compression,
            tile=tile if page.is_tiled and not any(side % 16 for side in tile) else None,
            strip_rows=page.rowsperstrip if compression != COMPRESSION.NONE and not page.is_tiled else None,
            subfile_type=int(page.subfiletype),
        )

    @property
    def can_pack(self) -> bool:
        return self.compression in (COMPRESSION.NONE, *OF_BYTES)

    def is_coded_here(self, bits: int) -> bool:
        """tifffile writes no faxes, packs only some samples rightly, and swaps the bytes that an image codec gets."""
        return bool(bits) or self.compression in FAX or self.compression in _OF_IMAGES

    def entry(self) -> Metadata:
        fields = {name: value for name, value in self._asdict().items() if value != self._field_defaults[name]}
        return {keys.TIFF_STORAGE: json.dumps(fields, separators=(",", ":")).encode()}

    def places(self, count: int) -> list[tuple[int, int]] | None:
        """Each page's number in the file, and its SubIFD or -1; None unless there were `count` pages."""
        if sum(length for _, length in self.runs or ()) != count:
            return None
        below = -1 if self.below is None else self.below
        return [(first + step, below) for first, length in self.runs or () for step in range(length)]

    def fitted(self, samples: NDArray[Any], channels: int) -> "Storage":
        """With Deflate, if the samples are no longer ones that the compression takes."""
        suits = self.compressed in ("", f"{samples.dtype.name} {channels}")
        if self.compression == COMPRESSION.LERC:
            suits = suits and all(np.isfinite(block).all() for block in deferred.blocks(samples))
        return self if suits else self._replace(compression=COMPRESSION.ADOBE_DEFLATE)

    def arguments(self, pages: NDArray[Any], *, is_interleaved: bool, bits: int) -> dict[str, Any]:
        """For `TiffWriter.write`. If `bits` is not 0, the samples are packed.

        What is coded here is passed off as deflated, and the writer corrects that tag afterwards.
        """
        options = {"data": pages, "compression": self.compression, "tile": self.tile, "rowsperstrip": self.strip_rows}
        planes = pages if is_interleaved else pages.reshape(-1, *pages.shape[-2:], 1)
        if self.is_coded_here(bits):
            coded = (self._coded(segment, bits, planes.shape[-1]) for segment in self._segments(planes))
            options |= {
                "data": coded,
                "shape": pages.shape,
                "dtype": pages.dtype,
                "rowsperstrip": self.strip_rows or planes.shape[1],
            }
            return options | {"compression": COMPRESSION.ADOBE_DEFLATE}
        if self.has_predictor and self.compression in OF_BYTES and pages.dtype != bool:
            options["predictor"] = PREDICTOR.FLOATINGPOINT if pages.dtype.kind == "f" else PREDICTOR.HORIZONTAL
        if not isinstance(pages, np.ndarray):
            options |= self._in_pieces(pages, planes, options.get("predictor"))
        elif self.compression == COMPRESSION.NONE and not self.tile:  # tifffile would copy an array whole.
            options |= {"data": iter(pages), "shape": pages.shape, "dtype": pages.dtype}
        return options

    def _in_pieces(self, pages: Any, planes: Any, predictor: int | None) -> dict[str, Any]:
        """For deferred samples. tifffile takes tiles one by one, but strips only as whole pages or already coded."""
        options, channels = {"shape": pages.shape, "dtype": pages.dtype}, planes.shape[-1]
        if self.tile:
            return options | {"data": (tile.reshape(*self.tile, channels) for tile in self._segments(planes))}
        if not self.can_pack:
            return options | {"data": map(np.array, pages)}
        if self.compression == COMPRESSION.NONE and pages.dtype != bool:
            return options | {"data": deferred.blocks(pages)}
        rows = self.strip_rows or min(max(deferred.BLOCK_BYTES // planes[0][0].nbytes, 1), planes.shape[1])

        def coded(strip: NDArray[Any]) -> bytes:
            if strip.dtype == bool:
                return bytes(TIFF.COMPRESSORS[self.compression](np.packbits(strip, axis=-1)))
            strip = strip.reshape(len(strip), -1, channels).astype(strip.dtype.newbyteorder(self.order))  # type: ignore[arg-type]
            predicted = TIFF.PREDICTORS[predictor](strip, axis=-2) if predictor else strip
            return bytes(TIFF.COMPRESSORS[self.compression](predicted))

        return options | {"data": map(coded, self._replace(strip_rows=rows)._segments(planes)), "rowsperstrip": rows}

    def _segments(self, planes: NDArray[Any]) -> Iterator[NDArray[Any]]:
        """Each strip or tile, as rows of samples."""
        _, rows, columns, _ = planes.shape
        height, width = self.tile or (self.strip_rows or rows, columns)
        for plane, top, left in itertools.product(planes, range(0, rows, height), range(0, columns, width)):
            part = plane[top : top + height, left : left + width]
            if self.tile:
                part = np.pad(part, ((0, height - part.shape[0]), (0, width - part.shape[1]), (0, 0)))
            yield np.array(part, order="C").reshape(len(part), -1)

    def _coded(self, segment: NDArray[Any], bits: int, channels: int) -> bytes:
        if self.compression in _OF_IMAGES:
            image = segment.reshape(len(segment), -1, channels) if channels > 1 else segment
            return bytes(TIFF.COMPRESSORS[self.compression](image, **_OF_IMAGES[self.compression]))
        if self.compression not in FAX:
            return bytes(TIFF.COMPRESSORS[self.compression](packed(segment, bits)))
        from PIL import Image, TiffImagePlugin

        file = io.BytesIO()
        Image.fromarray(segment).save(file, "TIFF", compression=FAX[self.compression], strip_size=segment.size)
        file.seek(0)
        tags = TiffImagePlugin.TiffImageFile(file).tag_v2
        return file.getvalue()[tags[TiffImagePlugin.STRIPOFFSETS][0] :][: tags[TiffImagePlugin.STRIPBYTECOUNTS][0]]


def runs_of(numbers: list[int]) -> list[list[int]]:
    groups = (list(run) for _, run in itertools.groupby(enumerate(numbers), lambda each: each[1] - each[0]))
    return [[run[0][1], len(run)] for run in groups]


def _is_lossless(page: Any) -> bool:
    """Whether the page's compression lost nothing, and can be written."""
    if page.compression not in (COMPRESSION.WEBP, *_JPEG_2000, *_JPEG_XL):
        return page.compression in (COMPRESSION.NONE, COMPRESSION.PNG, COMPRESSION.LERC, *OF_BYTES, *FAX)
    offset, size = max(zip(page.dataoffsets, page.databytecounts, strict=False))
    page.parent.filehandle.seek(offset)
    if page.compression in _JPEG_XL:
        from .. import jpeg_xl

        return jpeg_xl.is_lossless(page.parent.filehandle.read(size))
    start = page.parent.filehandle.read(_SNIFFED_BYTES)
    if page.compression == COMPRESSION.WEBP:
        return bool(start[12:16] == b"VP8L")
    # The last byte of the coding style's fixed part is 1 for the reversible wavelet. OpenJPEG cuts wide samples.
    return bool(start.partition(b"\xff\x52")[2][11:12] == b"\1" and page.dtype.itemsize <= 2)


def layout(pages: list[Any], counts: list[int], dtype: np.dtype[Any]) -> Layout | None:
    """Where the samples lie, if they are uncompressed. A page stands for `count` images that follow each other."""
    first = pages[0]
    parts = 2 if first.dtype.kind == "c" else 1  # `dtype` is that of one part of a complex sample.
    bits, is_whole = first.bitspersample, first.bitspersample == 8 * dtype.itemsize * parts
    if not (is_whole or (isinstance(bits, int) and dtype.kind in "biu")):
        return None
    if any(page.compression != COMPRESSION.NONE or page.predictor != PREDICTOR.NONE for page in pages):
        return None
    if any(page.is_subsampled for page in pages):
        return _subsampled_layout(pages)
    planes, depth, rows, columns, channels = first.shaped
    blocks: list[Block] = []
    for page, count, before in zip(pages, counts, itertools.accumulate(counts, initial=0), strict=False):
        top = before * planes * depth * rows
        blocks += _tiles(page, top) if page.is_tiled else _strips(page, top, count)
    blocks = [each._replace(left=each.left * parts, columns=each.columns * parts) for each in blocks]
    stored = np.dtype(np.uint8) if dtype.kind == "b" else dtype.newbyteorder(first.parent.byteorder)
    return Layout(
        Coding(stored.str, columns * channels * parts, 0 if is_whole else bits, mirrored=first.fillorder == 2), blocks
    )


def subsampling(page: Any) -> tuple[int, int]:
    """The columns and rows of pixels that share their chroma."""
    across, down = page.tags.valueof(_SUBSAMPLING, (2, 2))
    return across, down


def _subsampled_layout(pages: list[Any]) -> Layout | None:
    """Each row of the coding has the rows of pixels that share their chroma."""
    (across, down), (rows, columns) = subsampling(pages[0]), pages[0].shaped[2:4]
    if columns % across or any(page.is_tiled or rows % down or page.rowsperstrip % down for page in pages):
        return None
    places = np.arange(down * columns * 3).reshape(down, -1, across, 3).swapaxes(0, 1).reshape(-1, down * across, 3)
    picks = np.hstack([places[..., 0], places[:, 0, 1:]]).ravel().tolist()
    blocks: list[Block] = []
    for number, page in enumerate(pages):
        for row, offset in zip(range(0, rows, page.rowsperstrip), page.dataoffsets, strict=False):
            top, height = (number * rows + row) // down, min(page.rowsperstrip, rows - row) // down
            blocks += blocks_of_rows(offset, top, height, places.size, len(picks))
    return Layout(Coding("|u1", places.size, picks=picks), blocks)


def _strips(page: Any, top: int, count: int) -> Iterator[Block]:
    planes, depth, rows, columns, channels = page.shaped
    pitch = -(-columns * channels * page.bitspersample // 8)
    if page.is_contiguous:
        yield from blocks_of_rows(page.dataoffsets[0], top, count * planes * depth * rows, columns * channels, pitch)
        return
    starts = itertools.product(range(planes * depth), range(0, rows, page.rowsperstrip))
    for (plane, row), offset, size in zip(starts, page.dataoffsets, page.databytecounts, strict=False):
        if offset and size:
            height = min(page.rowsperstrip, rows - row)
            yield from blocks_of_rows(offset, top + plane * rows + row, height, columns * channels, pitch)


def _tiles(page: Any, top: int) -> Iterator[Block]:
    planes, depth, rows, columns, channels = page.shaped
    pitch = -(-page.tilewidth * channels * page.bitspersample // 8)
    corners = itertools.product(
        range(planes),
        range(0, depth, page.tiledepth),
        range(0, rows, page.tilelength),
        range(0, columns, page.tilewidth),
    )
    for (plane, z, row, column), offset, size in zip(corners, page.dataoffsets, page.databytecounts, strict=False):
        height, width = min(page.tilelength, rows - row), min(page.tilewidth, columns - column)
        for step in range(min(page.tiledepth, depth - z) if offset and size else 0):
            first_row = top + (plane * depth + z + step) * rows + row
            yield Block(
                offset + step * page.tilelength * pitch, first_row, column * channels, height, width * channels, pitch
            )

"""A file whose samples lie in it uncompressed, without those samples.

A reader says where its pictures lie, in a `Layout` for each. `Frame.cut` keeps all other bytes, and `Frame.restore`
puts the two together again. docs/format/attachments.md specifies how a frame is stored.
"""

import io
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._errors import DecodeError, Error
from . import deferred
from . import metadata as keys
from .metadata import Metadata
from .picture import Picture, check_memory

_BLOCK_BYTES = 1 << 22
_LEAST_QUOTED_BYTES = 256
_MISFITS = (ValueError, TypeError, IndexError, OverflowError)


class Block(NamedTuple):
    """A rectangle of a picture's own samples, taken as rows of `Coding.width`, and where it lies in the file."""

    offset: int
    top: int
    left: int
    rows: int
    columns: int
    pitch: int  # bytes from one row to the next

    @property
    def size(self) -> int:
        return self.rows * self.pitch


def blocks_of_rows(offset: int, top: int, rows: int, columns: int, pitch: int) -> Iterator[Block]:
    """Whole rows that follow each other, in blocks that take little memory."""
    step = max(_BLOCK_BYTES // pitch, 1)
    for done in range(0, rows, step):
        yield Block(offset + done * pitch, top + done, 0, min(step, rows - done), columns, pitch)


def packed(rows: NDArray[Any], bits: int) -> NDArray[np.uint8]:
    """So many low bits of each sample, the highest first. Each row is filled up to whole bytes."""
    stored = rows.astype(rows.dtype.newbyteorder(">"), order="C").view(np.uint8)
    kept = np.unpackbits(stored.reshape(*rows.shape, -1), axis=-1)[..., -bits:]
    return np.packbits(kept.reshape(len(rows), -1), axis=-1)


class Coding(NamedTuple):
    """How samples become bytes."""

    dtype: str  # with its byte order
    width: int
    bits: int = 0  # If not 0, each sample takes so many, the highest first.
    flip: int = 0  # the bits that are inverted
    mirrored: bool = False  # Each byte has its bits in reverse.
    swapped: bool = False  # Each two bytes have changed places.
    picks: list[int] | None = None  # the columns that are stored, in their order, if not all are

    def render(self, samples: NDArray[Any], block: Block) -> NDArray[np.uint8]:
        part = samples.reshape(-1, self.width)[block.top : block.top + block.rows, block.left :][:, : block.columns]
        if part.shape != (block.rows, block.columns):
            raise ValueError("a block lies outside its array")
        part = part if self.picks is None else part[:, self.picks]
        part = part ^ part.dtype.type(self.flip) if self.flip else part
        part = part.astype(self.dtype, order="C")
        stored = packed(part, self.bits) if self.bits else part.view(np.uint8)
        if self.mirrored:
            stored = np.packbits(np.unpackbits(stored, axis=-1), axis=-1, bitorder="little")
        if block.pitch != stored.shape[1]:
            stored = np.pad(stored, ((0, 0), (0, block.pitch - stored.shape[1])))
        return (stored.view(np.uint16).byteswap().view(np.uint8) if self.swapped else stored).ravel()


class Layout(NamedTuple):
    coding: Coding
    blocks: list[Block]
    used_bits: int = 0  # If not 0, the bits above so many are no part of a sample.

    @classmethod
    def contiguous(cls, offset: int, shape: tuple[int, ...], dtype: DTypeLike, flip: int = 0) -> "Layout":
        blocks = blocks_of_rows(offset, 0, math.prod(shape), 1, np.dtype(dtype).itemsize)
        return cls(Coding(np.dtype(dtype).str, 1, flip=flip), list(blocks))

    def sample_bits(self, block: Block) -> NDArray[np.uint8]:
        """The block's bytes with every bit set that belongs to a sample."""
        dtype = np.dtype(self.coding.dtype)
        unsigned = np.dtype(f"{dtype.str[0]}u{dtype.itemsize}")
        ones = np.full((block.rows, block.columns), 2 ** (self.used_bits or 8 * dtype.itemsize) - 1, unsigned)
        coding = self.coding._replace(dtype=unsigned.str, width=block.columns, flip=0)
        return coding.render(ones, block._replace(top=0, left=0))


def read_contiguous(
    file: BinaryIO,
    offset: int,
    shape: tuple[int, ...],
    dtype: DTypeLike,
    max_memory: int,
    held: Sequence[Picture] = (),
    *,
    defers: bool = False,
) -> Any:
    """Samples that follow each other, in this machine's byte order. With `defers`, many stay in the file."""
    if min(offset, *shape) < 0:
        raise ValueError(f"the header is damaged: it gives the shape {shape} at byte {offset}")
    if not (defers := defers and deferred.is_large(shape, dtype)):
        check_memory(shape, dtype, max_memory, held)
    needed = math.prod(shape) * np.dtype(dtype).itemsize
    if (missing := offset + needed - file.seek(0, io.SEEK_END)) > 0:
        raise ValueError(f"the file is cut short: {missing} bytes of its samples are missing")
    if not defers:
        return _read_samples(file, offset, math.prod(shape), dtype).reshape(shape)
    fetch = partial(fetch_contiguous, file, offset, math.prod(shape), dtype)
    return deferred.deferred(shape, np.dtype(dtype).newbyteorder("="), fetch, max_memory)


def fetch_contiguous(
    file: BinaryIO, offset: int, count: int, dtype: DTypeLike, position: int
) -> tuple[int, NDArray[Any]]:
    """A `deferred.Fetch` of the `count` samples at `offset`."""
    size = np.dtype(dtype).itemsize
    wanted = min(count - position, max(deferred.BLOCK_BYTES // size, 1))
    return position, _read_samples(file, offset + position * size, wanted, dtype)


def _read_samples(file: BinaryIO, offset: int, count: int, dtype: DTypeLike) -> NDArray[Any]:
    samples = np.empty(count, dtype)
    file.seek(offset)
    if file.readinto(samples.view(np.uint8)) < samples.nbytes:  # type: ignore[attr-defined]
        raise ValueError("the file was cut short while it was read")
    return samples if samples.dtype.isnative else samples.byteswap(inplace=True).view(samples.dtype.newbyteorder())


class _Gap(NamedTuple):
    """Where a block was cut out."""

    after: int  # bytes of the rest since the gap before
    picture: int
    has_padding: bool  # The next bytes of the rest are the block's own padding, to be put in by exclusive or.
    block: Block


@dataclass(frozen=True)
class Frame:
    suffix: str
    rest: bytes
    codings: list[Coding | None]
    gaps: list[_Gap]
    losses: list[str]  # the warnings for a copy that is made without the frame
    is_altered: bool = False  # The samples may no longer be the source's.

    @property
    def holds_samples(self) -> bool:
        """Whether the main array's bytes stayed in, so that no other samples can take their place."""
        return self.codings[0] is None

    @classmethod
    def cut(
        cls,
        file: BinaryIO,
        suffix: str,
        pictures: Sequence[Picture],
        layouts: Sequence[Layout | None],
        losses: list[str],
    ) -> "Frame | None":
        """Proves of every block that its samples give the file's bytes. A picture without a layout stays in."""
        samples = [each.own_samples() for each in pictures]
        placed = [(block, number, each) for number, each in enumerate(layouts) if each for block in each.blocks]
        kept: list[tuple[Block, int, Layout]] = []
        for each in sorted(placed, key=lambda each: each[:2]):
            if not kept or each[0].offset >= kept[-1][0].offset + kept[-1][0].size:  # Equal blocks may share bytes.
                kept.append(each)

        paddings: dict[int, bytes] = {}
        # In the order of the samples, in which deferred ones are cheap to read.
        for block, number, layout in sorted(kept, key=lambda each: (each[1], each[0].top, each[0].left)):
            made = layout.coding.render(samples[number], block)
            file.seek(block.offset)
            found = np.frombuffer(file.read(made.size), np.uint8)
            if not np.array_equal(found, made):
                if found.size < made.size or ((found ^ made) & layout.sample_bits(block)).any():
                    return None
                paddings[block.offset] = (found ^ made).tobytes()

        rest, gaps = io.BytesIO(), []
        file.seek(0)
        for block, number, _ in kept:
            after = block.offset - file.tell()
            rest.write(file.read(after))
            gaps.append(_Gap(after, number, block.offset in paddings, block._replace(offset=0)))
            rest.write(paddings.pop(block.offset, b""))
            file.seek(block.offset + block.size)
        rest.write(file.read())
        return cls(suffix, rest.getvalue(), [each.coding if each else None for each in layouts], gaps, losses)

    def restore(self, file: BinaryIO, pictures: Sequence[Picture]) -> None:
        """Writes the rest, and then the blocks into its gaps in the order of the samples."""
        samples = [each.own_samples() for each in pictures]
        rest, placed = io.BytesIO(self.rest), []
        try:
            for after, number, has_padding, block in self.gaps:
                file.write(rest.read(after))
                if block.size < 0 or not 0 <= number < len(samples):
                    raise ValueError("a block is impossible")
                placed.append((number, block._replace(offset=file.tell()), has_padding and rest.read(block.size)))
                file.seek(block.size, io.SEEK_CUR)
            file.write(rest.read())
            placed.sort(key=lambda each: (each[0], each[1].top, each[1].left))
        except _MISFITS as error:
            raise _misfit(error) from error
        for number, block, padding in placed:
            file.seek(block.offset)
            file.write(self._rendered(samples[number], number, block, padding).data)
        file.seek(0, io.SEEK_END)

    def _rendered(self, samples: NDArray[Any], number: int, block: Block, padding: bytes | bool) -> NDArray[np.uint8]:
        try:
            if (coding := self.codings[number]) is None:
                raise ValueError("a block has no coding")
            made = coding.render(samples, block)
            return made ^ np.frombuffer(padding, np.uint8) if isinstance(padding, bytes) else made
        except Error:  # from decoding deferred samples
            raise
        except _MISFITS as error:
            raise _misfit(error) from error

    def to_bytes(self, metadata: Metadata) -> bytes:
        """Long values that the main picture's `metadata` holds too, such as a colour profile, are left out."""
        rest, quotes = self.rest, []
        for key, value in keys.public(metadata).items():
            if len(value) >= _LEAST_QUOTED_BYTES and len(parts := rest.split(keys.as_bytes(value))) > 1:
                rest = b"".join(parts)
                quotes.append((key, list(map(len, parts[:-1]))))
        gaps = [(after, number, int(has_padding), *block[1:]) for after, number, has_padding, block in self.gaps]
        head = [self.suffix, self.is_altered, self.losses, quotes, self.codings, gaps]
        return json.dumps(head, separators=(",", ":")).encode() + b"\0" + rest

    @classmethod
    def from_bytes(cls, data: bytes, metadata: Metadata, max_memory: int) -> "Frame":
        head, _, rest = data.partition(b"\0")
        try:
            suffix, is_altered, losses, quotes, codings, listed = json.loads(head)
            gaps = [_Gap(after, number, bool(padded), Block(0, *block)) for after, number, padded, *block in listed]
            largest = max((gap.block.rows * gap.block.pitch for gap in gaps), default=0)
            quoted = sum(len(metadata[key]) * len(lengths) for key, lengths in quotes)
            codings = [each and Coding(*each) for each in codings]
            if any(each and np.dtype(each.dtype).kind not in "buif" for each in codings):
                raise ValueError("samples must be numbers")
        except (ValueError, TypeError, KeyError) as error:
            raise DecodeError(f"the source's header is damaged ({error})") from error
        check_memory((largest + quoted,), np.uint8, max_memory)
        for key, lengths in reversed(quotes):
            parts = io.BytesIO(rest)
            rest = keys.as_bytes(metadata[key]).join(map(parts.read, [*lengths, -1]))
        return cls(str(suffix), rest, codings, gaps, list(map(str, losses)), bool(is_altered))


def _misfit(error: Exception) -> DecodeError:
    return DecodeError(f"the source's header does not fit the samples ({error})")

"""The directories of an Exif block or a TIFF file, entry by entry.

Pillow turns entries into Python's values and guesses their types back, which changes text and opaque bytes.
"""

import io
import struct
from contextlib import suppress
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import metadata as keys

ASCII, SHORT, LONG, RATIONAL, SIGNED_RATIONAL, LONG8 = 2, 3, 4, 5, 10, 16
EXIF_DIRECTORY, GPS_DIRECTORY, _INTEROPERABILITY_DIRECTORY = 34665, 34853, 40965
_CHILDREN = {0: (EXIF_DIRECTORY, GPS_DIRECTORY), EXIF_DIRECTORY: (_INTEROPERABILITY_DIRECTORY,)}
_NUMBERS = dict(enumerate(["u1", "u1", "u2", "u4", "u4", "i1", "u1", "i2", "i4", "i4", "f4", "f8", "u4"], 1))
_NUMBERS |= {16: "u8", 17: "i8", 18: "u8", 129: "u1"}
_RESOLUTIONS, _FOCAL_PLANE_RESOLUTIONS = (282, 283), (41486, 41487)
_SIDES, _PIXEL_SIDES = (257, 256), (40963, 40962)
_THUMBNAIL_OFFSET, _THUMBNAIL_BYTES = 513, 514


class Entry(NamedTuple):
    datatype: int
    numbers: NDArray[Any]  # two for each rational, and text as its bytes
    place: int = 0  # of the numbers in the file

    @classmethod
    def of(cls, datatype: int, value: bytes | list[int]) -> "Entry":
        return cls(datatype, np.array(list(value), _NUMBERS[datatype]))


Directory: TypeAlias = "dict[int, Entry | Directory]"


class Dialect(NamedTuple):
    order: str  # "<" or ">"
    is_big: bool = False

    @property
    def length(self) -> struct.Struct:
        return struct.Struct(self.order + ("Q" if self.is_big else "H"))

    @property
    def offset(self) -> struct.Struct:
        return struct.Struct(self.order + ("Q" if self.is_big else "I"))

    @property
    def entry(self) -> struct.Struct:
        return struct.Struct(self.order + ("HHQ8s" if self.is_big else "HHI4s"))

    def read(self, file: BinaryIO, offset: int, parent: int = 0) -> Directory:
        """The directory at `offset`, with Exif's directories in the place of their pointers."""
        directory: Directory = {}
        budget = _size(file)
        (count,) = self.length.unpack(_read_at(file, offset, self.length.size))
        table = _read_at(file, offset + self.length.size, count * self.entry.size)
        for number, (code, datatype, length, field) in enumerate(self.entry.iter_unpack(table), 1):
            if datatype not in _NUMBERS:
                raise ValueError(f"tag {code} has the unknown type {datatype}")
            dtype = np.dtype(self.order + _NUMBERS[datatype])
            size = length * dtype.itemsize * (2 if datatype in (RATIONAL, SIGNED_RATIONAL) else 1)
            place = offset + self.length.size + number * self.entry.size - len(field)
            place = place if size <= len(field) else self.offset.unpack(field)[0]
            if (budget := budget - size) < 0:
                raise ValueError("its values are larger than the file")
            numbers = np.frombuffer(_read_at(file, place, size), dtype)
            if code not in _CHILDREN.get(parent, ()):
                directory[code] = Entry(datatype, numbers, place)
            elif numbers.any() and (child := self.read(file, int(numbers[0]), code)):
                directory[code] = child
        return directory

    def to_bytes(self, directory: Directory, offset: int) -> bytes:
        """The directory and all that it points to, to be written at the even `offset`."""
        table, values = self.length.pack(len(directory)), b""
        offset += self.length.size + len(directory) * self.entry.size + self.offset.size
        for code, entry in sorted(directory.items()):
            pointer = self.offset.pack(offset + len(values))
            if isinstance(entry, dict):
                table += self.entry.pack(code, LONG8 if self.is_big else LONG, 1, pointer)
                values += self.to_bytes(entry, offset + len(values))
                continue
            stored = entry.numbers.astype(entry.numbers.dtype.newbyteorder(self.order)).tobytes()  # type: ignore[arg-type]
            count = entry.numbers.size // (2 if entry.datatype in (RATIONAL, SIGNED_RATIONAL) else 1)
            is_inline = len(stored) <= self.offset.size
            table += self.entry.pack(code, entry.datatype, count, stored if is_inline else pointer)
            values += b"" if is_inline else stored + bytes(len(stored) % 2)
        return table + bytes(self.offset.size) + values


class Exif(NamedTuple):
    dialect: Dialect
    main: Directory
    next_place: int  # of the pointer to the thumbnail's directory
    has_thumbnail: bool

    @classmethod
    def of(cls, block: bytes) -> "Exif":
        """Raises ValueError for a damaged block."""
        if block[:4] not in (b"II*\0", b"MM\0*"):
            raise ValueError("it has no TIFF header")
        dialect, file = Dialect("<" if block.startswith(b"I") else ">"), io.BytesIO(block)
        (offset,) = dialect.offset.unpack(_read_at(file, 4, 4))
        main = dialect.read(file, offset)
        end = offset + dialect.length.size + dialect.length.unpack_from(block, offset)[0] * dialect.entry.size
        return cls(dialect, main, end, any(block[end : end + 4]))


def block_of(main: Directory, order: str) -> bytes:
    return (b"II*\0\x08\0\0\0" if order == "<" else b"MM\0*\0\0\0\x08") + Dialect(order).to_bytes(main, 8)


def resized(block: bytes, sides: tuple[int, ...], scale: Fraction, *, is_cropped: bool) -> bytes:
    """The block for an image of other rows and columns. It is changed in place, since makers' notes hold offsets."""
    try:
        exif = Exif.of(block)
    except ValueError:
        return block  # Viewers ignore it too.
    changed = bytearray(block)

    below = exif.main.get(EXIF_DIRECTORY, {})
    for directory, side_codes, resolution_codes in (
        (exif.main, _SIDES, _RESOLUTIONS),
        (below, _PIXEL_SIDES, _FOCAL_PLANE_RESOLUTIONS),
    ):
        for code, side in zip(side_codes, sides, strict=False):
            _put(changed, directory, code, (side,))
        for code in resolution_codes:
            if value := fraction(directory, code):
                _put(changed, directory, code, keys.rational(value * scale))
    if is_cropped and exif.has_thumbnail:
        keys.warn_of_loss("the shape has changed: dropped the Exif thumbnail")
        changed[exif.next_place : exif.next_place + 4] = bytes(4)
        with suppress(ValueError, KeyError, IndexError, struct.error):
            thumbnail: Any = exif.dialect.read(
                io.BytesIO(block), *exif.dialect.offset.unpack_from(block, exif.next_place)
            )
            start, size = (int(thumbnail[code].numbers[0]) for code in (_THUMBNAIL_OFFSET, _THUMBNAIL_BYTES))
            changed[start : start + size] = bytes(len(block[start : start + size]))
    return bytes(changed)


def upright(block: bytes) -> bytes:
    """The block for an image whose samples have been turned."""
    changed = bytearray(block)
    with suppress(ValueError):
        _put(changed, Exif.of(block).main, keys.ORIENTATION_TAG, (1,))
    return bytes(changed)


def _put(block: bytearray, directory: Any, code: int, numbers: tuple[int, ...]) -> None:
    """Replaces a tag's numbers if it is there. Zeros stand for numbers that its type cannot hold."""
    entry = directory.get(code)
    if isinstance(entry, Entry) and entry.numbers.size == len(numbers) and entry.numbers.dtype.kind == "u":
        fits = max(numbers) <= np.iinfo(entry.numbers.dtype).max
        stored = np.array(numbers if fits else [0] * len(numbers), entry.numbers.dtype).tobytes()
        block[entry.place : entry.place + len(stored)] = stored


def fraction(directory: Any, code: int) -> Fraction | None:
    entry = directory.get(code)
    is_sound = isinstance(entry, Entry) and entry.datatype == RATIONAL and entry.numbers.size == 2
    return Fraction(*entry.numbers.tolist()) if is_sound and entry.numbers.all() else None


def _size(file: BinaryIO) -> int:
    file.seek(0, io.SEEK_END)
    return file.tell()


def _read_at(file: BinaryIO, offset: int, size: int) -> bytes:
    if not 0 <= offset <= _size(file) - size:
        raise ValueError("it points past its end")
    file.seek(offset)
    return file.read(size)

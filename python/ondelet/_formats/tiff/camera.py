"""Exif in a TIFF file, where it is not one block but tags of a page and directories that they point to."""

import io
import re
from typing import Any, BinaryIO

from .. import exif
from .. import metadata as keys
from ..exif import Dialect, Directory, Entry, Exif
from ..metadata import Metadata

DIRECTORY_TAGS = (exif.EXIF_DIRECTORY, exif.GPS_DIRECTORY)
_CAMERA_TAGS = (271, 272, 306)  # make, model and date
_MAKER_NOTE = 37500
# These notes count their offsets from the start of the block: a bare directory, or one behind such a name.
_ANCHORED_NOTE = re.compile(
    rb"[^\0]\0..[\x01-\x0c]\0|\0[^\0]..\0[\x01-\x0c]|SONY |Panasonic\0|OLYMP\0|EPSON\0|SIGMA\0|AOC\0|QVC\0|Nikon\0\x01",
    re.DOTALL,
)


def orientation(page: Any) -> int:
    turn = page.tags.valueof(keys.ORIENTATION_TAG, 1)
    return int(turn) if isinstance(turn, int) else 1


def gathered(metadata: Metadata, page: Any, losses: list[str]) -> Metadata:
    """Adds an Exif block if the page has an orientation or directories, and moves the camera's tags into it."""
    turn = orientation(page)
    pointers = [page.tags[code] for code in DIRECTORY_TAGS if code in page.tags]
    if turn == 1 and not pointers:
        return metadata
    metadata = dict(metadata)
    main: Directory = {keys.ORIENTATION_TAG: Entry.of(exif.SHORT, [turn & 0xFFFF])}
    for code in _CAMERA_TAGS:
        if text := metadata.pop(f"tiff:{code}:ASCII", None):
            main[code] = Entry.of(exif.ASCII, keys.as_bytes(text) + b"\0")
    dialect, file = Dialect(page.parent.byteorder, page.parent.is_bigtiff), page.parent.filehandle
    for tag in pointers:
        file.seek(tag.offset + dialect.entry.size - dialect.offset.size)
        offset = int.from_bytes(file.read(tag.valuebytecount), "little" if dialect.order == "<" else "big")
        try:
            if offset and (directory := _movable(dialect.read(file, offset, tag.code), losses)):
                main[tag.code] = directory
        except ValueError as error:
            losses.append(f"dropped Exif, which is damaged ({error})")
    return metadata | {keys.EXIF: exif.block_of(main, dialect.order)}


def _movable(directory: Directory, losses: list[str]) -> Directory:
    note = directory.get(_MAKER_NOTE)
    if not (isinstance(note, Entry) and _ANCHORED_NOTE.match(note.numbers.tobytes())):
        return directory
    losses.append("dropped Exif's MakerNote, whose offsets would be untrue in the copy")
    return {code: entry for code, entry in directory.items() if code != _MAKER_NOTE}


def take(metadata: Metadata) -> Directory:
    """Takes the Exif entry out, and returns its main directory. Damaged Exif stays."""
    try:
        block = Exif.of(keys.as_bytes(metadata.get(keys.EXIF, b"")).removeprefix(keys.EXIF_PREFIX))
    except ValueError:
        return {}
    losses = ["TIFF cannot hold all the metadata: dropped the Exif thumbnail"] * block.has_thumbnail
    main = {code: _movable(each, losses) if isinstance(each, dict) else each for code, each in block.main.items()}
    for loss in losses:
        keys.warn_of_loss(loss)
    del metadata[keys.EXIF]
    return main


def append(file: BinaryIO, dialect: Dialect, place: int, code: int, directory: Directory) -> None:
    """Adds a directory to a finished file, and turns the tag at `place` into the pointer to it."""
    file.write(bytes(file.seek(0, io.SEEK_END) % 2))
    offset = file.tell()
    file.write(dialect.to_bytes(directory, offset))
    file.seek(place)
    file.write(dialect.entry.pack(code, exif.LONG8 if dialect.is_big else exif.LONG, 1, dialect.offset.pack(offset)))

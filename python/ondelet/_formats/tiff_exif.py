"""Exif in a TIFF file, where it is not one block but tags of the first page and directories that they point to."""

import io
import struct
from typing import Any, BinaryIO

import tifffile
from PIL import ExifTags, Image, TiffImagePlugin
from tifffile import DATATYPE

from . import metadata as keys
from . import tiff_tags
from .metadata import Metadata

Directories = dict[int, dict[int, Any]]

_DIRECTORY_TAGS = (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo)
_CAMERA_TAGS = (ExifTags.Base.Make, ExifTags.Base.Model, ExifTags.Base.DateTime)


def gathered(metadata: Metadata, file: BinaryIO, page: Any) -> Metadata:
    """Adds an Exif block if the page has an orientation or directories, and moves the camera's tags into it."""
    turn = int(page.tags.valueof(keys.ORIENTATION_TAG, 1))
    if turn == 1 and not any(code in page.tags for code in _DIRECTORY_TAGS):
        return metadata
    metadata = dict(metadata)
    main: dict[int, Any] = {keys.ORIENTATION_TAG: turn}
    for code in _CAMERA_TAGS:
        if text := metadata.pop(tiff_tags.key_of(code, DATATYPE.ASCII), None):
            main[code] = keys.as_bytes(text)
    try:
        stored = Image.Exif()
        stored.bigtiff = page.parent.is_bigtiff
        stored.endian = page.parent.byteorder
        stored.load_from_fp(file, page.offset)
        block = keys.exif_block(main | _directories(stored))
    except Exception as error:  # Pillow raises many kinds for damaged Exif.
        keys.warn_of_loss(f"dropped Exif, which is damaged ({error})")
        block = keys.exif_block(main)
    return metadata | {keys.EXIF: block}


def _directories(exif: Image.Exif) -> Directories:
    found = {int(code): dict(exif.get_ifd(code)) for code in _DIRECTORY_TAGS if code in exif}
    if ExifTags.IFD.Interop in found.get(ExifTags.IFD.Exif, {}):
        found[ExifTags.IFD.Exif][ExifTags.IFD.Interop] = dict(exif.get_ifd(ExifTags.IFD.Interop))
    return {code: tags for code, tags in found.items() if tags}


def take(metadata: Metadata) -> Directories:
    """Replaces the Exif entry by its main tags, and returns the directories below them. Damaged Exif stays."""
    if keys.EXIF not in metadata:
        return {}
    block = keys.as_bytes(metadata[keys.EXIF]).removeprefix(keys.EXIF_PREFIX)
    try:
        exif = Image.Exif()
        exif.load(block)
        directories = _directories(exif)
        for code, tags in directories.items():
            _directory(code, tags, b"II*\0\0\0\0\0").tobytes()
        has_thumbnail = bool(exif.get_ifd(ExifTags.IFD.IFD1))
        main = _main_tags(block)
    except Exception:  # Pillow raises many kinds for damaged Exif.
        return {}
    if has_thumbnail:
        keys.warn_of_loss("TIFF cannot hold all the metadata: dropped the Exif thumbnail")
    main[tiff_tags.key_of(keys.ORIENTATION_TAG, DATATYPE.SHORT)] = str(keys.orientation(metadata))
    del metadata[keys.EXIF]
    metadata.update(main | metadata)
    return directories


def _main_tags(block: bytes) -> Metadata:
    directory = TiffImagePlugin.ImageFileDirectory_v2(block[:8])
    file = io.BytesIO(block)
    file.seek(directory.next)
    directory.load(file)
    main: Metadata = {}
    for code in filter(tiff_tags.is_descriptive, directory):
        value, key = directory[code], tiff_tags.key_of(code, directory.tagtype[code])
        if isinstance(value, str):
            main[key] = keys.as_text_if_possible(value.encode("latin-1"))
        elif isinstance(value, bytes):
            main[key] = value
        else:
            main[key] = " ".join(
                f"{each.numerator} {each.denominator}" if isinstance(each, TiffImagePlugin.IFDRational) else str(each)
                for each in (value if isinstance(value, tuple) else [value])
            )
    x, y, unit = (directory.get(code) for code in tiff_tags.RESOLUTION_TAGS)
    if isinstance(x, TiffImagePlugin.IFDRational) and isinstance(y, TiffImagePlugin.IFDRational):
        main |= tiff_tags.resolution((x.numerator, x.denominator), (y.numerator, y.denominator), unit)
    return main


def placeholders(directories: Directories) -> list[tuple[int, int, int, int, bool]]:
    """tifffile writes no pointers to directories, so the unused code before each keeps its place."""
    return [(code - 1, DATATYPE.LONG, 1, 0, True) for code in directories]


def append(file: BinaryIO, directories: Directories) -> None:
    """Adds the directories to a finished file, and turns the placeholders into pointers to them."""
    if not directories:
        return
    file.seek(0)
    with tifffile.TiffFile(file, name="image.tif") as tiff:
        places = {code: tiff.pages.first.tags[code - 1].offset for code in directories}
        entry = tiff.byteorder + ("HHQQ" if tiff.is_bigtiff else "HHII")
        pointer_type = DATATYPE.LONG8 if tiff.is_bigtiff else DATATYPE.LONG
        file.seek(0)
        header = file.read(16 if tiff.is_bigtiff else 8)
    for code, tags in directories.items():
        file.write(bytes(file.seek(0, io.SEEK_END) % 2))
        offset = file.tell()
        file.write(_directory(code, tags, header).tobytes(offset))
        file.seek(places[code])
        file.write(struct.pack(entry, code, pointer_type, 1, offset))


def _directory(code: int, tags: dict[int, Any], header: bytes) -> TiffImagePlugin.ImageFileDirectory_v2:
    directory = TiffImagePlugin.ImageFileDirectory_v2(header, group=code)
    directory.update(tags)
    return directory

"""FITS. Astropy reads the headers. Each image is an array of the stored values; tables stay in the frame."""

import io
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from astropy import log, logger
from astropy.io import fits
from numpy.typing import NDArray

from . import NoImageError, deferred
from . import metadata as keys
from .contents import Contents, framed
from .frame import Layout, read_contiguous
from .picture import Picture, check_memory

_TYPES = {8: "u1", 16: ">i2", 32: ">i4", 64: ">i8", -32: ">f4", -64: ">f8"}
_CARD_BYTES, _RECORD_BYTES = 80, 2880
_EXTENSION = b"XTENSION"
_CHECKSUMS = (b"CHECKSUM=", b"DATASUM =")

# Astropy takes its warnings away from Python, and prints them itself.
with suppress(logger.LoggingError):
    log.disable_warnings_logging()


def read(file: BinaryIO, max_memory: int, *, defers: bool = False) -> Contents:
    units = _units(file)
    _check_length(file, units[-1])
    if any(isinstance(unit, fits.CompImageHDU) for unit in units):
        file = _uncompressed(units, max_memory)
        units = _units(file)
    pictures: list[Picture] = []
    layouts = []
    for unit in filter(_is_image, units):
        header, offset = unit.header, unit.fileinfo()["datLoc"]
        stored = np.dtype(_TYPES[header["BITPIX"]])
        samples = read_contiguous(file, offset, unit.shape, stored, max_memory, pictures, defers=defers)
        slope, intercept, sign = header.get("BSCALE", 1), header.get("BZERO", 0), 2 ** (8 * stored.itemsize - 1)
        blank = header.get("BLANK") if stored.kind != "f" else None
        blank = blank if isinstance(blank, int) and np.iinfo(stored).min <= blank <= np.iinfo(stored).max else None
        # FITS has integers of the other signedness by an offset, which inverts the highest bit.
        flip = 0
        if slope == 1 and intercept == {"i": sign, "u": -sign}.get(stored.kind):
            flip, blank, intercept = int(intercept), blank if blank is None else blank + int(intercept), 0
            samples = deferred.mapped(samples, partial(_flipped, flip))
        pictures.append(Picture(samples, "grey", None, nodata=blank, metadata=keys.scale(slope, intercept)))
        layouts.append(Layout.contiguous(offset, samples.shape, samples.dtype.newbyteorder(">"), flip))
    if not pictures:
        raise NoImageError("the FITS file holds no image")
    tables = sum(unit.size > 0 and not _is_image(unit) for unit in units)
    return framed(file, ".fits", pictures, layouts, [f"dropped the FITS file's {tables} tables"] if tables else [])


def _flipped(flip: int, samples: NDArray[Any]) -> NDArray[Any]:
    other = samples.view(f"{'u' if flip > 0 else 'i'}{samples.itemsize}")
    flipped: NDArray[Any] = other ^ other.dtype.type(flip)
    return flipped


def _units(file: BinaryIO) -> list[Any]:
    file.seek(0)
    return list(fits.open(_Unclosed(file), do_not_scale_image_data=True, memmap=False, lazy_load_hdus=False))


def _check_length(file: BinaryIO, last: Any) -> None:
    """Astropy only warns. Many programs leave out the last padding, which loses nothing."""
    place = last.fileinfo()
    end = place["datLoc"] + place["datSpan"]
    needed = end - _RECORD_BYTES + 1 if isinstance(last, fits.CompImageHDU) else place["datLoc"] + last.size
    file.seek(end)
    if file.read(len(_EXTENSION)) == _EXTENSION or (last.size and needed > file.seek(0, io.SEEK_END)):
        raise ValueError("the FITS file is cut short, or its last header is damaged")


class _Unclosed(io.RawIOBase):
    """Astropy closes the file that it was given, and refuses one that is open for writing."""

    def __init__(self, file: BinaryIO) -> None:
        self.read, self.seek, self.tell = file.read, file.seek, file.tell  # type: ignore[method-assign]


def _is_image(unit: Any) -> bool:
    return bool(unit.is_image and not isinstance(unit, fits.GroupsHDU) and unit.shape and all(unit.shape))


def _uncompressed(units: list[Any], max_memory: int) -> BinaryIO:
    keys.warn_of_loss("the FITS file's images are compressed: they will come back uncompressed")
    packed = [unit for unit in units if isinstance(unit, fits.CompImageHDU)]
    check_memory((sum(unit.size for unit in packed),), np.uint8, max_memory)
    plain = fits.HDUList()
    for unit in units:
        if isinstance(unit, fits.CompImageHDU):
            image = fits.ImageHDU(unit.data, unit.header, do_not_scale_image_data=True)
            image.header.update({key: unit.header[key] for key in ("BSCALE", "BZERO") if key in unit.header})
            plain.append(image)
        else:
            plain.append(unit)
    file = io.BytesIO()
    plain.writeto(file, output_verify="ignore")
    return file


def declare_loss(file: BinaryIO, contents: Contents) -> None:
    places = [unit.fileinfo() for unit in _units(file) if _is_image(unit)]
    for place in (card for each in places for card in range(each["hdrLoc"], each["datLoc"], _CARD_BYTES)):
        file.seek(place)
        if file.read(_CARD_BYTES).startswith(_CHECKSUMS):
            keys.warn_of_loss("the samples have changed: dropped CHECKSUM and DATASUM")
            file.seek(place)
            file.write(b" " * _CARD_BYTES)

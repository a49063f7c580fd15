"""Importing this module lets Pillow, and imageio through it, open and save .ond files.

`save` takes `encode`'s `quality`, `bpp`, `max_bytes`, `psnr`, `max_error`, `effort`, `tune`, `method`, `bit_depth`,
`nodata` and `threads`, and Pillow's `icc_profile`, `exif`, `xmp`, `comment` and `dpi`, by default the image's own.

Examples
--------
>>> import io
>>> import ondelet.pillow
>>> from PIL import Image
>>> file = io.BytesIO()
>>> Image.linear_gradient("L").save(file, "ONDELET", max_error=2)
>>> Image.open(file).size
(256, 256)
"""

import math
from dataclasses import replace
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile, ImageSequence

from . import _codec
from ._codec.inspection import Info
from ._errors import DecodeError
from ._formats import DEFAULT_MAX_MEMORY, ONDELET, convert, ond, plain
from ._formats import metadata as keys
from ._formats.picture import Picture

__all__: list[str] = []

_FORMAT = "ONDELET"
_COLOR_OF_MODE = {"L": "grey", "LA": "grey-alpha", "RGB": "rgb", "RGBA": "rgba", "CMYK": "cmyk"}
_GREY_MODE_OF_TYPE = {
    "bool": "1",
    "uint16": "I;16",
    "int8": "I",
    "int16": "I",
    "int32": "I",
    "float16": "F",
    "float32": "F",
}
_TYPE_OF_MODE = {"1": "bool", "I;16": "<u2", "I": "int32", "F": "float32"}
_SAVED_AS = {"RGBX": "RGB", "RGBa": "RGBA", "La": "LA", "YCbCr": "RGB", "HSV": "RGB"}
_ENCODE_OPTIONS = (
    "quality",
    "bpp",
    "max_bytes",
    "psnr",
    "max_error",
    "effort",
    "tune",
    "method",
    "threads",
    "bit_depth",
    "nodata",
)
# More than any coder needs; Pillow's own limit on pixels has been applied by then.
_MEMORY_FOR_A_PIXEL = 256


class _DamagedFileError(DecodeError, OSError):
    """Pillow's callers expect an OSError."""


class _OndeletImageFile(ImageFile.ImageFile):
    format = _FORMAT
    format_description = "Ondelet"

    def _open(self) -> None:
        assert self.fp is not None
        try:
            self._header = _codec.info(self.fp, partial=ImageFile.LOAD_TRUNCATED_IMAGES)
        except DecodeError as error:
            raise _DamagedFileError(str(error)) from error
        sides = ond.plane_shape(self._header)
        *self._stack, self._rows, self._columns = sides if len(sides) > 1 else (1, *sides)
        self._mode = _mode_of(self._header)
        self.info.update(_info_of(self._header))
        self.n_frames = math.prod(self._stack)
        self.is_animated = self.n_frames > 1
        self._reduce = 0
        self._choose(0)

    def _choose(self, frame: int) -> None:
        self._frame = frame
        self._size = (-(-self._columns >> self._reduce), -(-self._rows >> self._reduce))
        # As in Pillow's own formats, a tile means that there is something left to load.
        self.tile = [ImageFile._Tile(_FORMAT, (0, 0, *self.size), 0, None)]

    def seek(self, frame: int) -> None:
        if self._seek_check(frame):
            self._choose(frame)

    def tell(self) -> int:
        return getattr(self, "_frame", 0)  # An unpickled image has only its pixels.

    def draft(self, mode: str | None, size: tuple[int, int] | None) -> tuple[str, tuple[int, int, float, float]] | None:
        """Halves the sides while they stay at least `size`."""
        if not self.tile or self._reduce or size is None:
            return None
        factor = min(self._columns // max(size[0], 1), self._rows // max(size[1], 1))
        self._reduce = max(factor.bit_length() - 1, 0)
        self._choose(self._frame)
        return self.mode, (0, 0, self._columns / 2**self._reduce, self._rows / 2**self._reduce)

    def load(self) -> Any:
        if self.tile:
            self.im = self._decode().im
            self.tile, self.readonly = [], 0
            if not self.is_animated:
                super().verify()  # which only lets go of the file
        return Image.Image.load(self)

    def _decode(self) -> Image.Image:
        if self.fp is None:
            raise ValueError("Operation on closed image")
        try:
            samples = _codec.imread(
                self.fp,
                index=tuple(map(int, np.unravel_index(self._frame, self._stack))) if self._stack else None,
                reduce=self._reduce,
                partial=ImageFile.LOAD_TRUNCATED_IMAGES,
                max_memory=DEFAULT_MAX_MEMORY + _MEMORY_FOR_A_PIXEL * self._rows * self._columns,
            )
        except DecodeError as error:
            raise _DamagedFileError(str(error)) from error
        if (axis := self._header.channel_axis) is not None:
            samples = np.moveaxis(samples, max(axis - len(self._stack), 0), -1)
        if self.mode in _COLOR_OF_MODE:
            picture = ond.picture_of(samples, self._header, samples.ndim - 1)
            samples = convert.full_range(convert.straight_alpha(picture), "uint8")
        data = samples.astype(_TYPE_OF_MODE.get(self.mode, "uint8"), copy=False).tobytes()
        return Image.frombytes(self.mode, self.size, data, "raw", "1;8" if self.mode == "1" else self.mode)

    def verify(self) -> None:
        if self.fp is None:
            raise RuntimeError("verify must be called directly after open")
        damage = _codec.verify(self.fp)
        super().verify()
        if damage:
            raise _DamagedFileError(damage[0])


def _mode_of(header: Info) -> str:
    channels = 1 if header.channel_axis is None else header.shape[header.channel_axis]
    color = "grey" if channels == 1 else header.color
    if header.dtype == np.uint8:
        mode = next((mode for mode, each in _COLOR_OF_MODE.items() if each == color), None)
    else:
        mode = _GREY_MODE_OF_TYPE.get(header.dtype.name) if color == "grey" else None
    if mode is None or 0 in header.shape:
        raise OSError(f"Pillow has no mode for {header.dtype} {color} of shape {header.shape}: use ondelet.imread")
    return mode


def _info_of(header: Info) -> dict[str, Any]:
    names = {keys.ICC: "icc_profile", keys.EXIF: "exif", keys.XMP: "xmp", keys.COMMENT: "comment"}
    info: dict[str, Any] = {
        name: keys.as_bytes(header.metadata[key]) for key, name in names.items() if key in header.metadata
    }
    if "exif" in info:
        info["exif"] = keys.EXIF_PREFIX + info["exif"].removeprefix(keys.EXIF_PREFIX)
    if (resolution := keys.Resolution.of(header.metadata)) and resolution.unit != "none":
        info["dpi"] = tuple(map(float, resolution.per("inch")[:2]))
    if header.dtype == np.uint16:
        info["bit_depth"] = header.bit_depth
    return info


def _picture_of(frame: Image.Image) -> Picture:
    if frame.mode == "LAB":
        raise OSError(f"cannot write mode LAB as {_FORMAT}")
    samples = plain.samples_of(frame.convert(_SAVED_AS[frame.mode]) if frame.mode in _SAVED_AS else frame)
    return Picture(samples, "cmyk", 2) if frame.mode == "CMYK" else Picture.of(samples)


def _write(image: Image.Image, file: IO[bytes], frames: list[Picture]) -> None:
    picture = frames[0]
    if len(frames) > 1:
        if len({(each.samples.shape, each.samples.dtype, each.color) for each in frames}) > 1:
            raise ValueError("the frames of an Ondelet file must all have one size and mode")
        picture = Picture(np.stack([each.samples for each in frames]), picture.color, picture.channel_axis and 3)
    picture = replace(picture, metadata=plain.common_metadata({**image.info, **image.encoderinfo}))
    if image.mode.startswith("I;16"):
        picture = replace(picture, bit_depth=image.info.get("bit_depth"))
    options = {name: image.encoderinfo[name] for name in _ENCODE_OPTIONS if name in image.encoderinfo}
    file.write(_codec.encode(picture.samples, **picture.encode_options() | options))


def _save(image: Image.Image, file: IO[bytes], filename: str | bytes) -> None:
    _write(image, file, [_picture_of(image)])


def _save_all(image: Image.Image, file: IO[bytes], filename: str | bytes) -> None:
    frames = []
    for each in (image, *image.encoderinfo.get("append_images", ())):
        position = each.tell()
        frames += [_picture_of(frame) for frame in ImageSequence.Iterator(each)]
        each.seek(position)
    _write(image, file, frames)


Image.register_open(_FORMAT, _OndeletImageFile, ONDELET.starts)
Image.register_save(_FORMAT, _save)
Image.register_save_all(_FORMAT, _save_all)
Image.register_extensions(_FORMAT, list(ONDELET.suffixes))
Image.register_mime(_FORMAT, "image/x-ondelet")

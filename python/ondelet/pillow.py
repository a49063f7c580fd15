"""Importing this module lets Pillow, and imageio if it is installed, open and save .ond files.

`save` takes the options of `encode`, and Pillow's own for metadata and timing, such as `exif`, `icc_profile`, `dpi` and
`duration`, which are by default the image's own. An option that cannot be honoured is an error.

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

import io
import math
import numbers
import os
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFile, ImageSequence

from . import _arguments, _codec, _pillow_info, _save_options
from ._atomic import naming_errors, write_all
from ._errors import DamagedFileError, DecodeError
from ._formats import DEFAULT_MAX_MEMORY, ONDELET, convert, ond, plain
from ._formats import metadata as keys
from ._formats.picture import Picture

__all__: list[str] = []

_FORMAT = "ONDELET"
_TYPE_OF_MODE = {"1": "bool", "I;16": "<u2", "I": "int32", "F": "float32"}
_SAVED_AS = {"RGBX": "RGB", "RGBa": "RGBA", "La": "LA", "YCbCr": "RGB", "HSV": "RGB"}
_DEEP_MODES = ("I;16", "I;16L", "I;16B", "I;16N")
# More than any coder needs; Pillow's own limit on pixels has been applied by then.
_MEMORY_FOR_A_PIXEL = 256


class _OndeletImageFile(ImageFile.ImageFile):
    format = _FORMAT
    format_description = "Ondelet"

    def _open(self) -> None:
        assert self.fp is not None
        try:
            self._header = _codec.info(self.fp, partial=ImageFile.LOAD_TRUNCATED_IMAGES)
        except DecodeError as error:
            raise DamagedFileError(str(error)) from error
        sides = ond.plane_shape(self._header)
        *self._stack, self._rows, self._columns = sides if len(sides) > 1 else (1, *sides)
        if (mode := _pillow_info.mode_of(self._header)) is None or 0 in self._header.shape:
            kind = f"{self._header.dtype} {self._header.color} of shape {self._header.shape}"
            raise OSError(f"Pillow has no mode for {kind}: use ondelet.imread")
        self._file_mode = mode
        self.n_frames = math.prod(self._stack)
        self.is_animated = self.n_frames > 1
        self.info.update(_pillow_info.info_of(self._header, 0))
        self._choose(0)

    def _choose(self, frame: int, reduce: int = 0) -> None:
        """Also undoes what `thumbnail` or `putalpha` did to the frame before."""
        self._frame, self._reduce, self._mode = frame, reduce, self._file_mode
        self._size = (-(-self._columns >> reduce), -(-self._rows >> reduce))
        # As in Pillow's own formats, a tile means that there is something left to load.
        self.tile = [ImageFile._Tile(_FORMAT, (0, 0, *self.size), 0, None)]

    def seek(self, frame: int) -> None:
        if self._seek_check(frame):
            self._choose(frame)
            self.info.pop("duration", None)
            if (duration := _pillow_info.info_of(self._header, frame).get("duration")) is not None:
                self.info["duration"] = duration

    def tell(self) -> int:
        return getattr(self, "_frame", 0)  # An unpickled image has only its pixels.

    def draft(self, mode: str | None, size: tuple[int, int] | None) -> tuple[str, tuple[int, int, float, float]] | None:
        """Halves the sides while they stay at least `size`."""
        if not self.tile or self._reduce or size is None:
            return None
        factor = min(self._columns // max(size[0], 1), self._rows // max(size[1], 1))
        self._choose(self._frame, max(factor.bit_length() - 1, 0))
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
            raise DamagedFileError(str(error)) from error
        if (axis := self._header.channel_axis) is not None:
            samples = np.moveaxis(samples, max(axis - len(self._stack), 0), -1)
        if self.mode in _pillow_info.COLOR_OF_MODE:
            picture = ond.picture_of(samples, self._header, samples.ndim - 1)
            samples = convert.full_range(convert.shown(picture), "uint8")
        samples = samples.astype(_TYPE_OF_MODE.get(self.mode, "uint8"), copy=False)
        if not self._reduce:
            return _image_of(samples, self.mode, self.size)
        # A reduced sample is centred on the first pixel of its block. Pillow takes it to be in the block's middle.
        shift, (width, height) = 0.5 - 0.5 / 2**self._reduce, self.size
        padded = np.pad(samples.reshape(height, width, -1), ((0, 1), (0, 1), (0, 0)), "edge")
        box = (shift, shift, width + shift, height + shift)
        return _image_of(padded, self.mode, (width + 1, height + 1)).resize(self.size, Image.Resampling.BICUBIC, box)

    def verify(self) -> None:
        if self.fp is None:
            raise RuntimeError("verify must be called directly after open")
        damage = _codec.verify(self.fp)
        super().verify()
        if damage:
            raise DamagedFileError(damage[0])


def _image_of(samples: NDArray[Any], mode: str, size: tuple[int, int]) -> Image.Image:
    return Image.frombytes(mode, size, samples.tobytes(), "raw", "1;8" if mode == "1" else mode)


def _picture_of(frame: Image.Image, options: dict[str, Any]) -> Picture:
    if frame.mode == "LAB":
        raise OSError(f"cannot write mode LAB as {_FORMAT}")
    if "transparency" in options and options["transparency"] != frame.info.get("transparency"):
        if options["transparency"] is not None and frame.mode not in ("1", "L", "P", "RGB", *_DEEP_MODES):
            raise ValueError(f"transparency={options['transparency']!r}: cannot be used with mode {frame.mode}")
        frame = frame.copy()
        frame.info["transparency"] = options["transparency"]
        if options["transparency"] is None:
            del frame.info["transparency"]
    transparent = frame.info.get("transparency")
    if frame.mode in _SAVED_AS:
        frame = frame.convert(_SAVED_AS[frame.mode])
    elif frame.mode == "1" and transparent is not None:
        frame = frame.convert("L")
        frame.info["transparency"] = 255 if transparent else 0  # White is given as 1 or as 255.
    picture = plain.picture_of(frame)
    if transparent is None or frame.mode not in ("I", "F", *_DEEP_MODES):
        return picture
    if frame.mode not in _DEEP_MODES or _save_options.lossy_target(options):
        keys.warn_of_loss(f"a transparent value is kept only without loss, and up to 16 bits: dropped {transparent}")
        return picture
    # Pillow has no mode for 16 bits with alpha.
    value = _arguments.integer("transparency", transparent, 0, 2**16 - 1)
    return replace(picture, metadata={_pillow_info.TRANSPARENT_GREY: value.to_bytes(2)})


def _stacked(frames: list[Picture]) -> Picture:
    pairs = [(each.indices, each.palette) for each in frames if each.indices is not None and each.palette is not None]
    if (
        len(pairs) == len(frames)
        and len({(indices.shape, table.shape, table.tobytes()) for indices, table in pairs}) == 1
    ):
        return Picture.of_indices(np.stack([indices for indices, _ in pairs]), pairs[0][1])
    frames = [each.without_palette() for each in frames]
    if any(each.color == "rgba" for each in frames):  # A GIF has alpha in some frames only.
        frames = [_with_alpha(each) if each.color == "rgb" else each for each in frames]
    if len({(each.samples.shape, each.samples.dtype, each.color) for each in frames}) > 1:
        raise ValueError("the frames of an Ondelet file must all have one size and mode")
    samples = np.stack([each.samples for each in frames])
    return replace(frames[0], samples=samples, channel_axis=frames[0].channel_axis and 3)


def _with_alpha(picture: Picture) -> Picture:
    return Picture.of(np.pad(picture.samples, ((0, 0), (0, 0), (0, 1)), constant_values=255))


def _encoded(image: Image.Image, *, all_frames: bool) -> bytes:
    given = image.encoderinfo
    options = _save_options.encode_options(given, {*image.info, "append_images", "transparency"})
    metadata = _pillow_info.metadata_of(image, given)
    given = given | {"quality": options.get("quality")}  # which `lossless` overrules
    if all_frames:
        frames, timing = _frames(image, given)
    else:
        frames, timing = [_picture_of(image, given)], _pillow_info.timing_of(given, 1)
    picture = frames[0] if len(frames) == 1 else _stacked(frames)
    # The image may have been brightened since it was read.
    depth = image.info.get("bit_depth") if image.mode in _DEEP_MODES else None
    if isinstance(depth, int) and not int(picture.samples.max(initial=0)) >> depth:
        picture = replace(picture, bit_depth=depth)
    metadata |= picture.metadata | timing | options.pop("metadata")
    return ond.encode(replace(picture, metadata=metadata), **options)


def _frames(image: Image.Image, options: dict[str, Any]) -> tuple[list[Picture], keys.Metadata]:
    """Those of an image and of its `append_images`, and their timing."""
    frames, durations = [], []
    # A GIF counts its repeats, and is played once if it has no such count.
    loops = image.info.get("loop", int(image.format == "GIF"))
    loops = loops + (image.format == "GIF" and bool(image.info.get("loop"))) if isinstance(loops, int) else 0
    options = {"default_image": image.info.get("default_image")} | options
    for each in (image, *(options.get("append_images") or ())):
        own = {} if each is image else getattr(each, "encoderinfo", {})
        if differing := [name for name in own if own[name] != options.get(name)]:
            raise ValueError(f"an appended image has its own {differing[0]}: the frames of a file share their options")
        position = each.tell()
        for frame in ImageSequence.Iterator(each):
            frames.append(_picture_of(frame, options))
            duration = frame.info.get("duration")
            durations.append(duration if isinstance(duration, numbers.Real) else None)
        each.seek(position)
    return frames, _pillow_info.timing_of(options, len(frames), durations, loops)


def _write(file: IO[bytes], data: bytes, filename: str | bytes) -> None:
    """Past the buffer: Pillow removes a new file if this fails, but not if closing it does."""
    if not isinstance(file, io.BufferedRandom) or not isinstance(file.raw, io.FileIO):
        if isinstance(file, io.RawIOBase):
            write_all(file, data)
        else:
            file.write(data)
        return
    file.flush()
    start, was_at_end = file.tell(), file.tell() == os.fstat(file.fileno()).st_size
    try:
        with naming_errors(os.fsdecode(filename)):
            write_all(file.raw, data)
    except OSError:
        if was_at_end:
            with suppress(OSError):
                file.raw.truncate(start)
        raise
    file.seek(start + len(data))


def _save(image: Image.Image, file: IO[bytes], filename: str | bytes) -> None:
    _write(file, _encoded(image, all_frames=False), filename)


def _save_all(image: Image.Image, file: IO[bytes], filename: str | bytes) -> None:
    _write(file, _encoded(image, all_frames=True), filename)


Image.register_open(_FORMAT, _OndeletImageFile, ONDELET.starts)
Image.register_save(_FORMAT, _save)
Image.register_save_all(_FORMAT, _save_all)
Image.register_extensions(_FORMAT, list(ONDELET.suffixes))
Image.register_mime(_FORMAT, "image/x-ondelet")

with suppress(ImportError):
    from . import _imageio

    _imageio.register()

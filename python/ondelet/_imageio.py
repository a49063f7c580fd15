"""The plug-in for imageio. It passes arrays straight to the codec, since Pillow would change their types."""

import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import imageio.v3 as iio
import numpy as np
from imageio.config import FileExtension, PluginConfig, known_extensions, known_plugins
from imageio.core.request import RETURN_BYTES, InitializationError, Request
from imageio.core.v3_plugin_api import ImageProperties, PluginV3
from numpy.typing import NDArray
from PIL import ExifTags, Image

from . import _arguments, _codec, _pillow_info, _save_options
from ._atomic import atomic_write
from ._errors import DamagedFileError, DecodeError
from ._formats import ONDELET

_SUFFIX = ONDELET.suffixes[0]
# These are options of imageio's plug-in for Pillow, so with one of them the work is left to that.
_PILLOW_READS = ("mode", "pilmode", "rotate", "exifrotate", "apply_gamma", "as_gray")
_PILLOW_WRITES = ("mode", "pilmode", "bits", "transparency")


class Plugin(PluginV3):
    """With no `index` an array is read as it was stored. With one, a file is a row of images with channels last."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._written: list[tuple[NDArray[Any], bool]] = []  # Each array, and whether it is a batch of images.
        self._options: dict[str, Any] = {}
        self._is_volume = request.mode.value[1] in "vV"  # imageio.v2's volread and volwrite
        if request.mode.value[0] == "w":
            if request.extension not in (None, _SUFFIX):
                raise InitializationError(f"Ondelet does not write {request.extension} files")
            return
        file = request.get_file()
        self._file: IO[bytes] = file if _can_seek(file) else io.BytesIO(file.read())
        place = self._file.tell()
        start = self._file.read(4)
        self._file.seek(place)
        if not ONDELET.starts(start):
            raise InitializationError("not an Ondelet file")

    def _info(self, series: int = 0) -> _codec.Info:
        try:
            arrays = _codec.info(self._file).series
        except DecodeError as error:
            raise DamagedFileError(str(error)) from error
        return arrays[_arguments.integer("series", series, 0, len(arrays) - 1)]

    def read(self, *, index: Any = None, writeable_output: bool = True, **options: Any) -> NDArray[Any]:
        info = self._info(options.get("series", 0))
        stack = _stack_shape(info)
        options = {name: value for name, value in options.items() if name not in _PILLOW_READS or value}
        if options.keys() & _PILLOW_READS:
            self._file.seek(0)
            index = ... if index is None and stack else index
            return iio.imread(self._file.read(), plugin="pillow", index=index, **options)
        if self._is_volume and index == 0:
            index = None
        place = None if index is None or index is ... else _place(index, stack)
        try:
            samples = _codec.imread(self._file, index=place, **options)
        except DecodeError as error:
            raise DamagedFileError(str(error)) from error
        if index is None:
            return samples
        if info.channel_axis is not None and not options.get("indices"):
            samples = np.moveaxis(samples, max(info.channel_axis - len(place or ()), 0), -1)
        return samples.reshape(math.prod(stack), *samples.shape[len(stack) :]) if index is ... else samples

    def iter(self, **options: Any) -> Iterator[NDArray[Any]]:
        info = self._info(options.get("series", 0))
        if self._is_volume:
            yield self.read(**options)
            return
        stack, run = _stack_shape(info), info._tile[0]
        if options or len(stack) != 1:
            yield from (self.read(index=index, **options) for index in range(math.prod(stack)))
            return
        # Images that were coded together are decoded together.
        for start in range(0, stack[0], run):
            images = _codec.imread(self._file, index=slice(start, start + run))
            yield from images if info.channel_axis is None else np.moveaxis(images, info.channel_axis, -1)

    def properties(self, index: Any = None, series: int = 0) -> ImageProperties:
        info = self._info(series)
        stack = _stack_shape(info)
        if index is None:
            is_batch = bool(stack) and info.channel_axis != 0
            return ImageProperties(info.shape, info.dtype, info.shape[0] if is_batch else None, is_batch)
        shape = _arguments.pixel_shape(info.shape, info.channel_axis)[-2:]
        shape += () if info.channel_axis is None else (info.shape[info.channel_axis],)
        if index is ...:
            return ImageProperties((math.prod(stack), *shape), info.dtype, math.prod(stack), is_batch=True)
        _place(index, stack)
        return ImageProperties(shape, info.dtype)

    def metadata(self, index: Any = None, exclude_applied: bool = True, series: int = 0) -> dict[str, Any]:
        """The file's own entries, and over them those that imageio's plug-in for Pillow gives."""
        info = self._info(series)
        stack, frame = _stack_shape(info), 0
        if index is not None and index is not ...:
            _place(index, stack)
            frame = index % math.prod(stack)
        entries: dict[str, Any] = {**info.metadata, **_pillow_info.info_of(info, frame)}
        entries["shape"] = (1, *_arguments.pixel_shape(info.shape, info.channel_axis))[:-3:-1]
        if mode := _pillow_info.mode_of(info):
            entries["mode"] = mode
        exif = Image.Exif()
        exif.load(entries.get("exif", b""))
        entries |= {ExifTags.TAGS[tag]: value for tag, value in exif.items() if tag in ExifTags.TAGS}
        if exclude_applied:
            entries.pop("Orientation", None)
        return entries

    def write(self, ndimage: Any, *, is_batch: bool | None = None, **options: Any) -> bytes | None:
        """The images of several calls make one stack, which is written on closing."""
        if options.get("fps"):
            options["duration"] = 1000 / _arguments.real("fps", options.pop("fps"), 0)
        if "pilmode" in options:
            options["mode"] = options.pop("pilmode")
        _save_options.encode_options(options, _PILLOW_WRITES)
        if isinstance(ndimage, list | tuple) and ndimage and np.ndim(ndimage[0]) > 1:
            array, is_batch = _joined([_arguments.native_array("image", each)[None] for each in ndimage]), True
        else:
            array = np.array(ndimage, subok=True)  # The caller may fill its own anew before this is written.
        if is_batch and array.ndim < 3:
            raise ValueError(f"is_batch=True: an array of shape {array.shape} is no batch of images")
        self._written.append((array, bool(is_batch)))
        self._options |= options
        if isinstance(self.request.raw_uri, str) and self.request.raw_uri.startswith(RETURN_BYTES):
            data = self._encoded()
            self.request.get_file().write(data)
            return data
        return None

    def _encoded(self) -> bytes:
        written, self._written = self._written, []
        array, is_batch = written[0]
        if len(written) > 1:
            parts = [(_arguments.native_array("image", each), batch) for each, batch in written]
            array = _joined([each if batch or not _is_image(each) else each[None] for each, batch in parts])
            is_batch = True
        if any(self._options.get(name) is not None for name in _PILLOW_WRITES):
            file = io.BytesIO()
            iio.imwrite(file, array, plugin="pillow", extension=_SUFFIX, is_batch=is_batch or None, **self._options)
            return file.getvalue()
        options = _save_options.encode_options(self._options, _PILLOW_WRITES)
        options.setdefault("channel_axis", None if array.ndim == 3 and (is_batch or self._is_volume) else "auto")
        if array.dtype.kind in "iu" and array.dtype.itemsize == 2:
            options.setdefault("bit_depth", 16)
        channels = _arguments.resolve_channel_axis(options["channel_axis"], array.shape)
        count = math.prod(_arguments.pixel_shape(array.shape, channels)[:-2])
        metadata = _pillow_info.metadata_of_options(self._options) | _pillow_info.timing_of(self._options, count)
        return _codec.encode(array, **options | {"metadata": metadata | options["metadata"]})

    def close(self) -> None:
        try:
            if self._written:
                data = self._encoded()
                if _is_plain_path(self.request):
                    with atomic_write(self.request.filename) as file:
                        file.write(data)
                else:
                    self.request.get_file().write(data)
        finally:
            super().close()

    def __exit__(self, kind: Any, value: Any, traceback: Any) -> None:
        if kind is not None:
            self._written.clear()  # A part of a stack must not pass for the whole.
        self.close()


class PluginByContent(Plugin):
    """imageio tries its plug-ins in turn on what has no known suffix. This one goes first, and only reads."""

    def __init__(self, request: Request) -> None:
        self._written = []
        self._request = request
        source = request.raw_uri
        # A look at what cannot be read twice would spoil it for the next plug-in.
        is_lasting = Path(request.filename).is_file() if isinstance(source, str | Path) else _can_seek(source)
        if request.mode.value[0] == "w" or not (is_lasting or isinstance(source, bytes | memoryview)):
            raise InitializationError("not known to be an Ondelet file")
        super().__init__(request)


def _can_seek(file: Any) -> bool:
    return bool(file.seekable()) if hasattr(file, "seekable") else hasattr(file, "seek")


def _is_plain_path(request: Request) -> bool:
    """Not an open file, nor a member of a zip archive."""
    return isinstance(request.raw_uri, str | Path) and Path(request.filename).parent.is_dir()


def _stack_shape(info: _codec.Info) -> tuple[int, ...]:
    return _arguments.pixel_shape(info.shape, info.channel_axis)[:-2]


def _place(index: Any, stack: tuple[int, ...]) -> tuple[int, ...]:
    count = math.prod(stack)
    if not -count <= _arguments.integer("index", index) < count:
        raise _NoSuchImageError(f"index={index}: the file has {count} images")
    return tuple(map(int, np.unravel_index(index % count, stack))) if stack else ()


class _NoSuchImageError(IndexError, EOFError):
    """imageio's plug-ins raise the one, and Pillow the other."""


def _is_image(array: NDArray[Any]) -> bool:
    return array.ndim <= 2 + (_arguments.resolve_channel_axis("auto", array.shape) is not None)


def _joined(batches: list[NDArray[Any]]) -> NDArray[Any]:
    if len({(each.shape[1:], each.dtype) for each in batches}) > 1:
        raise ValueError("the images of an Ondelet file must all have one shape and sample type")
    return np.concatenate(batches)


def register() -> None:
    """imageio has no entry point for plug-ins. It has tables, whose order is that in which they are tried."""
    others = dict(known_plugins)
    known_plugins.clear()
    known_plugins["ondelet-by-content"] = PluginConfig("ondelet-by-content", "PluginByContent", __name__)
    known_plugins.update(others | {"ondelet": PluginConfig("ondelet", "Plugin", __name__)})
    known_extensions[_SUFFIX] = [FileExtension(extension=_SUFFIX, priority=["ondelet"], name="Ondelet")]

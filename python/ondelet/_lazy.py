"""An array that is read from its file as it is indexed."""

import copy
import io
import itertools
import math
import os
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Self, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _arguments, _codec
from ._codec import sources
from ._codec.inspection import Info
from ._codec.selection import select
from ._errors import LimitError

# A slice with a step is decoded in blocks of about this size, of which only the wanted samples are kept.
_BLOCK_BYTES = 32 * 2**20
_SAMPLED_BYTES = 4096


def open(
    path_or_file: sources.File | sources.Data,
    *,
    series: int = 0,
    indices: bool = False,
    max_memory: int = 2**32,
    threads: int | None = None,
) -> "LazyArray":
    """A read-only array over a file. Indexing it reads and decodes only the tiles that are needed.

    Parameters
    ----------
    path_or_file : str, path, binary file or bytes
        A file that is given open stays open. An array over a path can be pickled, and threads read it side by side.
    series, indices, max_memory, threads
        As for `decode`, for each read.

    Returns
    -------
    array
        With `shape`, `dtype`, `ndim`, `size`, `chunks` and `info`. Integers, slices, ``...`` and None index it as they
        do in NumPy; a list of integers reads all that lies between them.
        `numpy.asarray` reads the whole, and ``reduced(n)`` is the same with each side divided by 2**n.

    Raises
    ------
    OSError
        On reading, if the file under the path has changed since it was opened.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> od.imwrite("stack.ond", np.ones((5, 300, 400), np.uint16))
    >>> with od.open("stack.ond") as stack:
    ...     stack[3, 100:200, ::2].shape, stack.reduced(2).shape
    ((100, 200), (5, 75, 100))
    """
    _arguments.execution(threads, None)
    options = {
        "series": series,
        "indices": _arguments.flag("indices", indices),
        "max_memory": _arguments.integer("max_memory", max_memory, 0, 2**128),
        "threads": threads,
    }
    if isinstance(path_or_file, str | os.PathLike) and Path(path_or_file).is_file():
        return LazyArray(_NamedFile(Path(path_or_file).absolute()), options)
    with sources.either(path_or_file) as source:
        # Bytes, or what cannot seek and so was read whole.
        file = io.BytesIO(source) if isinstance(source, memoryview) else cast(IO[bytes], path_or_file)
    return LazyArray(_GivenFile(file), options)


class _NamedFile:
    """Opened anew for each read, so that thousands of arrays hold no descriptors and each can travel to a worker."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb", buffering=0) as file:
            self.version = _version(file)

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        with self.path.open("rb", buffering=0) as file:
            if _version(file) != self.version:
                raise OSError(f"{self.path} has changed since it was opened")
            yield file


def _version(file: IO[bytes]) -> tuple[int, int, int]:
    """A file's time can be coarse, or set back, so its two ends count too: they hold its index and a checksum."""
    status = os.fstat(file.fileno())
    start = file.read(_SAMPLED_BYTES)
    file.seek(max(status.st_size - _SAMPLED_BYTES, 0))
    return status.st_size, status.st_mtime_ns, zlib.crc32(start + file.read(_SAMPLED_BYTES))


class _GivenFile:
    """The caller's own file. It has one position, so reads take turns."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._lock = threading.Lock()

    @contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        with self._lock:
            yield self._file

    def __reduce__(self) -> Any:
        raise TypeError("only an array that was opened by its path can be pickled")


class _Handle:
    """What an array shares with its reduced forms, so that they close together."""

    def __init__(self, file: _NamedFile | _GivenFile) -> None:
        self.file: _NamedFile | _GivenFile | None = file


class LazyArray:
    """What `open` returns."""

    def __init__(self, file: _NamedFile | _GivenFile, options: dict[str, Any]) -> None:
        self._handle = _Handle(file)
        self._options = options
        self._reduce = 0
        with file.opened() as source:
            info = _codec.info(source)
            series = _arguments.integer("series", options["series"], 0, len(info.series) - 1)
            self._info = self._stored = info.series[series] if series else info
            if options["indices"]:
                shape = _arguments.pixel_shape(self._info.shape, self._info.channel_axis)
                nothing = _codec.imread(source, region=(slice(0), slice(0)), **options)
                self._stored = replace(self._info, shape=shape, channel_axis=None, dtype=nothing.dtype)

    @property
    def info(self) -> Info:
        """What `ondelet.info` says of this array of the file, at its full size."""
        return self._info

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return select(self._stored.shape, self._stored.channel_axis, None, None, self._reduce).shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the samples."""
        return self._stored.dtype

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self._stored.shape)

    @property
    def size(self) -> int:
        """The number of samples."""
        return math.prod(self.shape)

    @property
    def chunks(self) -> tuple[int, ...]:
        """The shape of the parts that are decoded as one. Reading is cheapest on their grid."""
        images, rows, columns = self._stored._tile
        tile = (-(-columns >> self._reduce), -(-rows >> self._reduce), images)
        sides = [max(side, 1) for side in self.shape]
        for axis, side in zip(reversed(self._pixel_axes), itertools.chain(tile, itertools.repeat(1)), strict=False):
            sides[axis] = max(min(sides[axis], side), 1)
        return tuple(sides)

    def reduced(self, reduce: int) -> Self:
        """The same array with rows and columns divided by 2**reduce, as `decode` gives them.

        Parameters
        ----------
        reduce : int
            How often each side is halved. It adds to this array's own reduction.

        Raises
        ------
        ValueError
            If `reduce` is negative, or more than 31 in all.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> od.open(od.encode(np.zeros((300, 400), np.uint8))).reduced(2).shape
        (75, 100)
        """
        result = copy.copy(self)
        result._reduce += _arguments.integer("reduce", reduce, 0, 31 - self._reduce)
        return result

    def close(self) -> None:
        """Lets go of the file. Reading is an error from then on, in the reduced forms too.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> array = od.open(od.encode(np.eye(4)))
        >>> array.close()
        """
        self._handle.file = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<ondelet array of {self.dtype}, shape {self.shape}{'' if self._handle.file else ', closed'}>"

    def __dask_tokenize__(self) -> object:
        file = self._handle.file
        identity = (str(file.path), file.version) if isinstance(file, _NamedFile) else os.urandom(16)
        return "ondelet", identity, self._reduce, self._options

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("copy=False: the samples must be decoded into a new array")
        return np.asarray(self[...], dtype)

    def __getitem__(self, key: Any) -> Any:
        if self._handle.file is None:
            raise ValueError("the array is closed")
        picks, finish = _parse(key, self.shape)
        if not all(picks):
            return np.empty([len(each) for each in picks], self.dtype)[finish]
        with self._handle.file.opened() as source:
            return self._read(source, picks)[finish]

    @property
    def _pixel_axes(self) -> list[int]:
        return _arguments.pixel_axes(self.ndim, self._stored.channel_axis)

    def _read(self, source: IO[bytes], picks: list[range]) -> NDArray[Any]:
        if all(abs(picks[axis].step) == 1 or len(picks[axis]) == 1 for axis in self._pixel_axes[-2:]):
            return self._read_block(source, picks)
        shape = [len(each) for each in picks]
        if (needed := math.prod(shape) * self.dtype.itemsize) > self._options["max_memory"]:
            raise LimitError(f"the result needs {needed} bytes, more than max_memory={self._options['max_memory']}")
        result = np.empty(shape, self.dtype)
        # Where the step passes over whole tiles, a block is one tile, so that those are not decoded.
        sides = [
            tile if abs(each.step) > tile else block
            for each, tile, block in zip(picks, self.chunks, block_shape(self), strict=True)
        ]
        for places in itertools.product(*map(_runs, picks, sides)):
            result[places] = self._read_block(source, [each[place] for each, place in zip(picks, places, strict=True)])
        return result

    def _read_block(self, source: IO[bytes], picks: list[range]) -> NDArray[Any]:
        """The library steps through a stack itself. Along the other axes it gives a stretch, which is thinned here."""
        stack_axes, image_axes = self._pixel_axes[:-2], self._pixel_axes[-2:]
        spans = {axis: sorted((picks[axis][0], picks[axis][-1])) for axis in image_axes}
        block = _codec.imread(
            source,
            index=tuple(_as_slice(picks[axis]) for axis in stack_axes),
            region=tuple(slice(first, last + 1) for first, last in spans.values()) or None,
            reduce=self._reduce,
            **self._options,
        )
        within = [slice(None, None, picks[axis].step if axis in spans else 1) for axis in range(self.ndim)]
        if (channels := self._stored.channel_axis) is not None:
            within[channels] = _as_slice(picks[channels])
        return np.asarray(block[tuple(within)], order="C")


def block_shape(array: LazyArray) -> tuple[int, ...]:
    """Whole tiles, up to about 32 MiB: doubles a tile's columns and rows, and then its images."""
    axes, shape, sides = array._pixel_axes, array.shape, list(array.chunks)
    for group in (axes[:-3:-1], *([axis] for axis in axes[-3::-1])):
        while growing := [axis for axis in group if sides[axis] < shape[axis]]:
            if 2 * math.prod(sides) * array.dtype.itemsize > _BLOCK_BYTES:
                return tuple(sides)
            axis = min(growing, key=sides.__getitem__)
            sides[axis] = min(2 * sides[axis], shape[axis])
    return tuple(sides)


def _runs(picks: range, side: int) -> Iterator[slice]:
    """The stretches of `picks` that each lie in one cell of a grid."""
    start = 0
    while start < len(picks):
        room = side - 1 - picks[start] % side if picks.step > 0 else picks[start] % side
        stop = min(start + 1 + room // abs(picks.step), len(picks))
        yield slice(start, stop)
        start = stop


def _as_slice(picks: range) -> slice:
    return slice(picks.start, None if picks.stop < 0 else picks.stop, picks.step)


def _parse(key: Any, shape: tuple[int, ...]) -> tuple[list[range], tuple[Any, ...]]:
    """The entries wanted along each axis, and the index that then drops and adds axes as `key` does."""
    entries = key if isinstance(key, tuple) else (key,)
    ellipses = sum(entry is ... for entry in entries)
    count = sum(entry is not None for entry in entries) - ellipses
    if ellipses > 1:
        raise IndexError("an index can have only one ellipsis")
    if count > len(shape):
        raise IndexError(f"too many indices: the array has {len(shape)} axes, but {count} were indexed")
    picks: list[range] = []
    finish: list[Any] = []
    for entry in entries:
        axis = len(picks)
        if entry is ...:
            picks += map(range, shape[axis:][: len(shape) - count])
        elif isinstance(entry, slice):
            picks.append(range(shape[axis])[entry])
            entry = slice(None)
        elif entry is not None:
            places = _places(entry, axis, shape[axis])
            picks.append(range(places.min(), places.max() + 1) if places.size else range(0))
            entry = places - picks[-1].start
        finish.append(entry)
    return [*picks, *map(range, shape[len(picks) :])], tuple(finish)


def _places(entry: Any, axis: int, side: int) -> NDArray[np.intp]:
    """An integer, or an array of them as Dask passes on, counted from the front."""
    places = np.asarray(entry)
    if places.dtype == bool and places.shape == (side,):
        return np.flatnonzero(places)
    if places.size and places.dtype.kind not in "iu":
        raise IndexError(f"{_arguments.shown(entry)} cannot index axis {axis}: use integers, a slice, ... or None")
    if places.size and not -side <= int(places.min()) <= int(places.max()) < side:
        raise IndexError(f"index {_arguments.shown(entry)} is out of bounds for axis {axis} with size {side}")
    return places.astype(np.intp) % max(side, 1)

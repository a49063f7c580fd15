"""Samples that stay in their file until a part of them is needed, so that the file may be larger than memory."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._errors import LimitError

LEAST_BYTES = 64 << 20
"""An array of no more than this is simply read."""
BLOCK_BYTES = 4 << 20

Fetch = Callable[[int], tuple[int, NDArray[Any]]]
"""Given a sample's number in C order, reads a stretch that holds it. Gives the number of its first, and the samples."""


def is_large(shape: tuple[int, ...], dtype: DTypeLike) -> bool:
    return math.prod(shape) * np.dtype(dtype).itemsize > LEAST_BYTES


def deferred(shape: tuple[int, ...], dtype: DTypeLike, fetch: Fetch, max_memory: int) -> Any:
    """A `Deferred`, which stands in for an array."""
    return Deferred(tuple(shape), _Samples(np.dtype(dtype), fetch, max_memory), 0)


class _Samples:
    """Remembers the last stretch and the last range, since readers go through in order and come back for each tile."""

    def __init__(self, dtype: np.dtype[Any], fetch: Fetch, max_memory: int) -> None:
        self.dtype, self.max_memory, self._fetch = dtype, max_memory, fetch
        self._nothing = self._stretch = self._joined = (0, np.empty(0, dtype))

    def read(self, start: int, stop: int) -> NDArray[Any]:
        for first, held in (self._joined, self._stretch):
            if first <= start and stop <= first + held.size:
                return held[start - first : stop - first]
        del held
        self._joined = self._nothing
        joined, done = np.empty(stop - start, self.dtype), 0
        while done < joined.size:
            if not self._stretch[0] <= start + done < self._stretch[0] + self._stretch[1].size:
                self._stretch = self._nothing  # Two are never in memory at once.
                first, fetched = self._fetch(start + done)
                self._stretch = first, fetched.reshape(-1)
                del fetched
            skipped = start + done - self._stretch[0]
            count = min(joined.size - done, self._stretch[1].size - skipped)
            joined[done : done + count] = self._stretch[1][skipped : skipped + count]
            done += count
        self._joined = start, joined
        return joined


class Deferred:
    """Has the little of an array's interface that passing samples from one file to another needs.

    `reshape`, and an integer or a slice on the first axis, give another such array and read nothing. Any other index
    reads what it needs of the first axis. NumPy's functions read the whole, if `max_memory` allows.
    """

    def __init__(self, shape: tuple[int, ...], samples: _Samples, start: int) -> None:
        self.shape, self._samples, self._start = shape, samples, start
        self.dtype, self.itemsize = samples.dtype, samples.dtype.itemsize
        self.ndim, self.size = len(shape), math.prod(shape)
        self.nbytes = self.size * self.itemsize

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return (self[number] for number in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple) and isinstance(key[0], slice):
            first, rest = self[key[0]], key[1:]
            if len(first) == 1 and rest and isinstance(rest[0], slice):
                return first[0][rest][None]
            return np.asarray(first)[(slice(None), *rest)]
        step = math.prod(self.shape[1:])
        if isinstance(key, int):
            return Deferred(self.shape[1:], self._samples, self._start + range(len(self))[key] * step)
        if isinstance(key, slice) and (picked := range(len(self))[key]).step == 1:
            return Deferred((len(picked), *self.shape[1:]), self._samples, self._start + picked.start * step)
        return np.asarray(self)[key]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if self.nbytes > self._samples.max_memory:
            raise LimitError(
                f"this needs {'×'.join(map(str, self.shape))} samples at once, which take {self.nbytes} bytes, more"
                f" than max_memory={self._samples.max_memory}"
            )
        samples = self._samples.read(self._start, self._start + self.size).reshape(self.shape)
        return np.array(samples, dtype, copy=copy)

    def reshape(self, *shape: Any) -> "Deferred":
        sides = np.broadcast_to(False, self.shape).reshape(*shape).shape
        return Deferred(sides, self._samples, self._start)

    def max(self, initial: Any = None) -> Any:
        return np.max([each.max() for each in blocks(self)], initial=initial)

    def mapped(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Any:
        """`change` turns each of some samples into another, or into a pixel along a new last axis."""
        example, flat = change(np.zeros(1, self.dtype)), self.reshape(-1)
        step = max(BLOCK_BYTES // example.nbytes, 1)

        def fetch(position: int) -> tuple[int, NDArray[Any]]:
            first = position // example.size
            return first * example.size, change(np.asarray(flat[first : first + step]))

        return deferred((*self.shape, *example.shape[1:]), example.dtype, fetch, self._samples.max_memory)


def mapped(samples: Any, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Any:
    return samples.mapped(change) if isinstance(samples, Deferred) else change(samples)


def blocks(samples: Any) -> Iterator[NDArray[Any]]:
    """All the samples of either kind of array, in C order, in flat arrays that take little memory."""
    flat, step = samples.reshape(-1), max(BLOCK_BYTES // samples.itemsize, 1)
    return (np.array(flat[start : start + step]) for start in range(0, flat.size, step))

"""Dask arrays over Ondelet files, and denoising block by block. To write one, use `ondelet.zarr`."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from . import _codec
from ._extras import needs_extra

with needs_extra("dask"):
    import dask.array as da
    from dask.base import tokenize

__all__ = ["imread"]

_CHUNK_BYTES = 32 * 2**20


@dataclass(frozen=True)
class _FileArray:
    """A file that slices like an array. It holds no open file, so that it can travel to a worker."""

    path: Path
    version: tuple[int, int]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    channel_axis: int | None

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def __getitem__(self, key: Any) -> NDArray[Any]:
        entries = (*(key if isinstance(key, tuple) else (key,)), *(slice(None),) * self.ndim)
        spans, within = zip(*map(_span, entries, self.shape), strict=False)
        wanted = [span for axis, span in enumerate(spans) if axis != self.channel_axis]
        if _version(self.path) != self.version:
            raise OSError(f"{self.path} has changed since ondelet.dask.imread opened it")
        block = _codec.imread(
            self.path, index=tuple(wanted[:-2]) or None, region=(slice(None), *wanted)[-2:], threads=1
        )
        if self.channel_axis is not None:
            block = block[(slice(None),) * self.channel_axis + (spans[self.channel_axis],)]
        return np.asarray(block[within])


def _span(entry: Any, side: int) -> tuple[slice, Any]:
    """The stretch of an axis that an index touches, and the index within that stretch."""
    if isinstance(entry, list | np.ndarray):
        return slice(None), entry
    picked = range(side)[entry]
    if isinstance(picked, int):
        return slice(picked, picked + 1), 0
    ends = sorted((picked[0], picked[-1])) if picked else (0, -1)
    return slice(ends[0], ends[1] + 1), slice(None, None, picked.step)


def _version(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, int(status.st_mtime)


def imread(path: str | os.PathLike[str], *, chunks: Any = "auto") -> da.Array:
    """A lazy array over a file. Each chunk reads and decodes only the tiles that it needs.

    Parameters
    ----------
    path : path
        The workers must see the file under the same absolute path.
    chunks
        As for `dask.array.from_array`. By default whole tiles with all channels, up to about 32 MiB.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.dask
    >>> od.imwrite("stack.ond", np.ones((3, 200, 300), np.uint16))
    >>> int(ondelet.dask.imread("stack.ond")[1, :10].sum().compute())
    3000
    """
    path = Path(path).absolute()
    info = _codec.info(path)
    source = _FileArray(path, _version(path), info.shape, info.dtype, info.channel_axis)
    if 0 in info.shape:
        return cast(da.Array, da.empty(info.shape, dtype=info.dtype, chunks=-1))
    if chunks == "auto":
        chunks = _whole_tiles(source, info._tile)
    name = f"ondelet-imread-{tokenize(str(path), source.version, path.stat().st_mtime_ns, chunks)}"
    meta = np.empty((0,) * source.ndim, source.dtype)
    return cast(da.Array, da.from_array(source, chunks=chunks, name=name, asarray=False, meta=meta))


def _whole_tiles(source: _FileArray, tile: tuple[int, int, int]) -> tuple[int, ...]:
    """Doubles a tile's columns and rows, and then its images, until the chunk is large enough."""
    axes = [axis for axis in range(source.ndim) if axis != source.channel_axis]
    sides = list(source.shape)
    for axis, side in zip(reversed(axes), (*reversed(tile), *(1,) * source.ndim), strict=False):
        sides[axis] = min(sides[axis], side)
    for group in (axes[:-3:-1], *([axis] for axis in axes[-3::-1])):
        while growing := [axis for axis in group if sides[axis] < source.shape[axis]]:
            if 2 * math.prod(sides) * source.dtype.itemsize > _CHUNK_BYTES:
                return tuple(sides)
            axis = min(growing, key=sides.__getitem__)
            sides[axis] = min(2 * sides[axis], source.shape[axis])
    return tuple(sides)

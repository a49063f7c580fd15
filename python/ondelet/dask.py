"""Dask arrays over Ondelet files, and denoising block by block. To write one, use `ondelet.zarr`."""

import math
import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from . import _codec, _restore
from ._arguments import ChannelAxis, pixel_axes, resolve_channel_axis
from ._extras import needs_extra
from ._restore._denoise import NoiseModel, Sigma, check_model

with needs_extra("dask"):
    import dask.array as da
    from dask.base import tokenize

__all__ = ["denoise", "imread"]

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
    axes = pixel_axes(source.ndim, source.channel_axis)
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


def denoise(
    image: Any,
    *,
    sigma: Sigma = None,
    effort: str = "default",
    model: NoiseModel | None = None,
    channel_axis: ChannelAxis = "auto",
) -> da.Array:
    """Denoise an array in overlapping blocks. The result equals that of `ondelet.denoise` on the whole.

    Parameters
    ----------
    image : dask.array.Array or array_like
        An image or a stack. Its chunks are changed as far as the model needs; large ones waste less on overlap.
    sigma, effort, channel_axis
        As for `ondelet.denoise`.
    model : NoiseModel, optional
        From `ondelet.noise_model`, in place of `sigma` and `effort`. Without it one is estimated at once, which
        computes the chunks that hold its sample of about a million pixels. The rest of the work is lazy.

    Examples
    --------
    >>> import dask.array as da, numpy as np, ondelet as od, ondelet.dask
    >>> noisy = np.random.default_rng(0).normal(100, 5, (32, 512))
    >>> lazy = ondelet.dask.denoise(da.from_array(noisy, chunks=256), effort="fast")
    >>> np.array_equal(lazy.compute(), od.denoise(noisy, effort="fast"))
    True
    """
    array = da.asarray(image)
    if np.isnan(array.shape).any():
        raise ValueError(f"image has shape {array.shape}: its chunks' sizes must be known; call compute_chunk_sizes")
    channels = resolve_channel_axis(channel_axis, array.shape)
    if model is None:
        model = _restore.noise_model(array, sigma=sigma, effort=effort, channel_axis=channels)
    else:
        check_model(model, sigma, effort, None)
    image_axes = pixel_axes(array.ndim, channels)[-2:]
    chunks = {axis: _aligned(array.chunks[axis], model) for axis in image_axes}
    depth = {axis: model.overlap if len(sides) > 1 else 0 for axis, sides in chunks.items()}
    array = array.rechunk(chunks if channels is None else {**chunks, channels: -1})
    work = partial(_restore.denoise, model=model, channel_axis=channels, threads=1)
    meta = np.empty((0,) * array.ndim, array.dtype)
    return cast(da.Array, da.map_overlap(work, array, depth=depth, boundary="none", allow_rechunk=False, meta=meta))


def _aligned(sides: tuple[int, ...], model: NoiseModel) -> tuple[int, ...]:
    """Chunks of about the largest side given, which start where the model allows and can each lend the overlap."""
    side = -(-max(*sides, model.overlap) // model.alignment) * model.alignment
    count, rest = divmod(sum(sides), side)
    if count and rest < max(model.overlap, 1):
        count, rest = count - 1, rest + side
    return (side,) * count + (rest,)

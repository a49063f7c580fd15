"""Dask arrays over Ondelet files, and denoising block by block. To write one, use `ondelet.zarr`."""

import os
from functools import partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from . import _lazy, _restore
from ._arguments import ChannelAxis, pixel_axes, resolve_channel_axis
from ._extras import needs_extra
from ._restore._denoise import NoiseModel, Sigma, check_model
from ._restore._images import SLAB_SLICES
from ._restore._photon import PhotonNoise

with needs_extra("dask"):
    import dask.array as da
    from dask.base import tokenize

__all__ = ["denoise", "imread"]


def imread(path: str | os.PathLike[str], *, chunks: Any = "auto", series: int = 0, indices: bool = False) -> da.Array:
    """A lazy array over a file. Each chunk reads and decodes only the tiles that it needs.

    Parameters
    ----------
    path : path
        The workers must see the file under the same absolute path.
    chunks
        As for `dask.array.from_array`. By default whole tiles with all channels, up to about 32 MiB.
    series, indices
        As for `ondelet.decode`.

    Raises
    ------
    DecodeError
        If the header is damaged. Damage elsewhere is raised when the chunks that it touches are computed.
    OSError
        If the file cannot be read, or changes before the work is done.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.dask
    >>> od.imwrite("stack.ond", np.ones((3, 200, 300), np.uint16))
    >>> int(ondelet.dask.imread("stack.ond")[1, :10].sum().compute())
    3000
    """
    array = _lazy.open(Path(path), series=series, indices=indices, threads=1)  # Dask brings its own threads.
    return _dask_array(array, _lazy.block_shape(array) if chunks == "auto" else chunks)


def _dask_array(array: _lazy.LazyArray, chunks: Any) -> da.Array:
    if not array.size:
        return cast(da.Array, da.empty(array.shape, dtype=array.dtype, chunks=-1))
    name = f"ondelet-imread-{tokenize(array, chunks)}"
    meta = np.empty((0,) * array.ndim, array.dtype)
    return cast(da.Array, da.from_array(array, chunks=chunks, name=name, asarray=False, meta=meta))


def denoise(
    image: Any,
    *,
    sigma: Sigma = None,
    effort: str = "default",
    photon_noise: PhotonNoise | bool | None = None,
    volume: bool = False,
    model: NoiseModel | None = None,
    channel_axis: ChannelAxis = "auto",
) -> da.Array:
    """Denoise an array in overlapping blocks. The result equals that of `ondelet.denoise` on the whole.

    Parameters
    ----------
    image : dask.array.Array or array_like
        An image or a stack. Its chunks are changed as far as the model needs; large ones waste less on overlap.
    sigma, effort, photon_noise, volume, channel_axis
        As for `ondelet.denoise`.
    model : NoiseModel, optional
        From `ondelet.noise_model`, in place of those options. Without it one is estimated at once, which
        computes the chunks that hold its sample of about a million pixels. The rest of the work is lazy.

    Raises
    ------
    ValueError
        For a wrong option, for options beside `model`, or if the sizes of the chunks are unknown.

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
        model = _restore.noise_model(
            array, sigma=sigma, effort=effort, photon_noise=photon_noise, volume=volume, channel_axis=channels
        )
    else:
        check_model(model, sigma, effort, None, photon_noise=photon_noise, volume=volume)
    margins = [model.overlap, model.overlap, *[SLAB_SLICES] * (model._state.slices() > 1)]
    overlaps = dict(zip(reversed(pixel_axes(array.ndim, channels)), margins, strict=False))
    chunks = {axis: _aligned(array.chunks[axis], overlap, model.alignment) for axis, overlap in overlaps.items()}
    depth = {axis: overlaps[axis] if len(sides) > 1 else 0 for axis, sides in chunks.items()}
    array = array.rechunk(chunks if channels is None else {**chunks, channels: -1})
    work = partial(_restore.denoise, model=model, channel_axis=channels, threads=1)
    meta = np.empty((0,) * array.ndim, array.dtype)
    return cast(da.Array, da.map_overlap(work, array, depth=depth, boundary="none", allow_rechunk=False, meta=meta))


def _aligned(sides: tuple[int, ...], overlap: int, alignment: int) -> tuple[int, ...]:
    """Chunks of about the largest side given, which start where the model allows and can each lend the overlap."""
    side = -(-max(*sides, overlap) // alignment) * alignment
    count, rest = divmod(sum(sides), side)
    if count and rest < max(overlap, 1):
        count, rest = count - 1, rest + side
    return (side,) * count + (rest,)

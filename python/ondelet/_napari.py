"""The reader for napari, which finds it through napari.yaml."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _lazy
from ._arguments import pixel_shape
from ._formats import ONDELET, format_of_content

Layer = tuple[Any, dict[str, Any], str]

# A larger lossy image is a pyramid, whose last level is no larger than this.
_LONGEST_SIDE = 2048


def get_reader(path: str | list[str]) -> Callable[[str | list[str]], list[Layer]] | None:
    paths = _paths(path)
    return read if paths and all(each.is_file() and format_of_content(each) is ONDELET for each in paths) else None


def read(path: str | list[str]) -> list[Layer]:
    """An image layer for each array of a file. napari gives several paths when they are to be opened as one stack."""
    paths = _paths(path)
    arrays = [_lazy.open(each) for each in paths]
    if len({(each.shape, each.dtype, each.info.channel_axis) for each in arrays}) > 1:
        raise ValueError("the files of a stack must all have one shape and sample type")
    name = paths[0].stem
    layers = [_layer(arrays, name)]
    for series in range(1, len(arrays[0].info.series) if len(paths) == 1 else 0):
        layers.append(_layer([_lazy.open(paths[0], series=series)], f"{name}, series {series}", visible=False))
    return layers


def _paths(path: str | list[str]) -> list[Path]:
    return [Path(each) for each in (path if isinstance(path, list | tuple) else [path])]


def _layer(arrays: list[_lazy.LazyArray], name: str, *, visible: bool = True) -> Layer:
    info = arrays[0].info
    rgb = info.color in ("rgb", "rgba") and len(info.shape) > 2
    levels = [_arranged([each.reduced(level) for each in arrays], rgb) for level in range(_level_count(arrays))]
    options = {
        "name": name,
        "visible": visible,
        "rgb": rgb,
        "multiscale": len(levels) > 1,
        "metadata": dict(info.metadata),
    }
    if rgb and info.dtype.kind == "u":
        options["contrast_limits"] = (0, 2**info.bit_depth - 1)
    return levels if len(levels) > 1 else levels[0], options, "image"


def _level_count(arrays: list[_lazy.LazyArray]) -> int:
    """Only the lossy coder stores coarse levels. Any other would decode the whole image for each of them."""
    if any(each.info.method != "lossy" for each in arrays):
        return 1
    info = arrays[0].info
    longest = max(pixel_shape(info.shape, info.channel_axis)[-2:], default=1)
    return 1 + (max(longest - 1, 0) // _LONGEST_SIDE).bit_length()


def _arranged(arrays: list[_lazy.LazyArray], rgb: bool) -> Any:
    """napari shows the last two axes, or three for colours, and gives the others sliders."""
    first = arrays[0]
    channels = first.info.channel_axis
    in_order = channels is None or (channels == first.ndim - 1 if rgb else channels < first.ndim - 2)
    if in_order and len(arrays) == 1 and first.ndim > 1:
        return first
    import dask.array as da  # napari itself needs it.

    from .dask import _dask_array

    parts = [_dask_array(each, each.chunks) for each in arrays]
    if channels is not None and not in_order:
        parts = [da.moveaxis(each, channels, -1 if rgb else 0) for each in parts]
    return da.stack(parts) if len(parts) > 1 else da.atleast_2d(parts[0])

"""Between the caller's layout and the core's, which is (..., rows, columns, channels)."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import ChannelAxis, native_array, pixel_axes, resolve_channel_axis
from .._core import restore as core

# Of a volume, a model's sample takes this many slices together, and a block needs this many more on each side.
SLAB_SLICES = 4


class Images:
    """An argument that holds an image or a stack, and the results that are laid out like it."""

    def __init__(self, name: str, value: ArrayLike, channel_axis: ChannelAxis) -> None:
        given = np.asanyarray(value)
        array = native_array(name, given)
        if array.dtype.kind == "b":
            raise TypeError(f"{name} has dtype bool: must be an integer or a float")
        channels = resolve_channel_axis(channel_axis, array.shape)
        axes = pixel_axes(array.ndim, channels)
        if not axes:
            raise ValueError(f"{name} has shape {array.shape}: must have at least one axis of pixels")
        self._dtype = given.dtype
        self._is_row = len(axes) == 1
        self._array = array[None] if self._is_row else array
        self._channel_axis = None if channels is None else channels + self._is_row
        self.view = self.view_of(self._array)
        self.rows, self.cols = self.view.shape[-3:-1]

    def view_of(self, array: NDArray[Any]) -> NDArray[Any]:
        """The argument, or a result from `empty`, as the core takes it."""
        return array[..., None] if self._channel_axis is None else np.moveaxis(array, self._channel_axis, -1)

    def empty(self, size: tuple[int, int] | None = None) -> NDArray[Any]:
        """Room for a result, with `size` rows and columns if it has others."""
        shape = list(self._array.shape)
        if size is not None:
            *_, rows, cols = pixel_axes(len(shape), self._channel_axis)
            shape[rows], shape[cols] = size
        return np.empty(shape, self._array.dtype)

    def finished(self, result: NDArray[Any]) -> NDArray[Any]:
        """`result` in the argument's byte order; and one row, if that was."""
        return (result[0] if self._is_row else result).astype(self._dtype, copy=False)


def sampled(image: Any, channel_axis: ChannelAxis, volume: bool = False) -> Images:
    """The image; or, of an array that is read only when it is sliced, the parts that a model is estimated from."""
    shape = tuple(getattr(image, "shape", ()))
    if isinstance(image, np.ndarray) or len(shape) < 2 or 0 in shape:
        return Images("image", image, channel_axis)
    channels = resolve_channel_axis(channel_axis, shape)
    axes = pixel_axes(len(shape), channels)
    if len(axes) < 2 + volume:
        return Images("image", image, channel_axis)
    *stack, rows, cols = (shape[axis] for axis in axes)
    lengths = [1] * len(stack)
    if volume:
        lengths[-1] = min(stack[-1], SLAB_SLICES)
        stack[-1] //= lengths[-1]
    parts = []
    for number, top, bottom, left, right in core.windows(math.prod(stack), rows, cols):
        index = [slice(None)] * len(shape)
        places = zip(np.unravel_index(number, stack), lengths, strict=True)
        firsts = (slice(int(i) * length, (int(i) + 1) * length) for i, length in places)
        for axis, extent in zip(axes, (*firsts, slice(top, bottom), slice(left, right)), strict=True):
            index[axis] = extent
        parts.append(image[tuple(index)])
    # Dask keeps the stack lazy, and so computes each chunk once for all the parts.
    return Images("image", np.stack(parts), None if channels is None else channels + 1)

"""Between the caller's layout and the core's, which is (..., rows, columns, channels)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import ChannelAxis, native_array, pixel_axes, resolve_channel_axis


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

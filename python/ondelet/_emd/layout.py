"""Cuts an array of any shape into the planes that the extension takes, and puts the results back together."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._arguments import ChannelAxis, Progress
from .._choices import ENVELOPES, IMAGE_ENVELOPES, SIGNAL_ENVELOPES

Floats = NDArray[np.float64]

_MAX_SIGNAL_SIDE = 4


@dataclass(frozen=True)
class Layout:
    """An array's shape, and its axis of time or its axes of rows and columns."""

    shape: tuple[int, ...]
    axes: tuple[int, ...]

    @classmethod
    def of(cls, name: str, shape: tuple[int, ...], axis: int | None, channel_axis: ChannelAxis) -> "Layout":
        if not shape:
            raise ValueError(f"{name} is a single number: must be a signal or an image")
        if axis is not None:
            return cls(shape, (_arguments.integer("axis", axis, -len(shape), len(shape) - 1) % len(shape),))
        channels = _arguments.resolve_channel_axis(channel_axis, shape)
        axes = tuple(_arguments.pixel_axes(len(shape), channels)[-2:])
        if not axes:
            raise ValueError(f"channel_axis={channel_axis}: {name} has no other axis")
        if len(axes) == 2 and min(shape[each] for each in axes) <= _MAX_SIGNAL_SIDE:
            longest = max(axes, key=lambda each: shape[each])
            raise ValueError(
                f"{name} has shape {shape}: the sides of an image must be over {_MAX_SIGNAL_SIDE}; "
                f"for a batch of signals, give axis={longest}"
            )
        return cls(shape, axes)

    @property
    def is_image(self) -> bool:
        return len(self.axes) == 2

    @property
    def batch(self) -> tuple[int, ...]:
        return tuple(side for axis, side in enumerate(self.shape) if axis not in self.axes)

    def envelope(self, name: str | None) -> int:
        names = IMAGE_ENVELOPES if self.is_image else SIGNAL_ENVELOPES
        return ENVELOPES.numbers[names[0] if name is None else _arguments.choice("envelope", name, names)]

    def to_end(self, array: NDArray[Any]) -> NDArray[Any]:
        """A view with `axes` last."""
        return np.moveaxis(array, self.axes, range(-len(self.axes), 0))

    def places(self) -> list[tuple[int, ...]]:
        """Where each plane lies in `to_end`: one image at a time, or all the signals at once."""
        return list(np.ndindex(self.batch)) if self.is_image else [()]

    def planes(self, array: NDArray[Any], progress: Progress = None) -> Iterator[tuple[Floats, Progress]]:
        """Each plane, with its share of the progress."""
        places = self.places()
        for number, place in enumerate(places):
            plane = np.ascontiguousarray(self.to_end(array)[place], np.float64)
            share = None if progress is None else partial(_report, progress, number, len(places))
            yield plane.reshape(math.prod(plane.shape[:-1]), plane.shape[-1]), share

    def put(self, array: NDArray[Any], place: tuple[int, ...], plane: NDArray[Any]) -> None:
        target = self.to_end(array)[place]
        target[...] = plane.reshape(target.shape)

    def joined(self, planes: Sequence[NDArray[Any]], dtype: type = np.float64) -> NDArray[Any]:
        array: NDArray[Any] = np.empty(self.shape, dtype)
        for place, plane in zip(self.places(), planes, strict=True):
            self.put(array, place, plane)
        return array


def _report(progress: Any, number: int, count: int, fraction: float) -> None:
    progress((number + fraction) / count)

"""An image's samples together with what its file says about them."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._arguments import pixel_axes, pixel_shape, resolve_channel_axis
from .._errors import LimitError
from . import metadata as keys
from .metadata import Metadata, Resolution

COLORS_BY_CHANNELS = {1: "grey", 2: "grey-alpha", 3: "rgb", 4: "rgba"}


@dataclass(frozen=True, eq=False)
class Picture:
    """The fields mean what the arguments of `encode` with the same names mean."""

    samples: NDArray[Any]
    color: str
    channel_axis: int | None  # counted from the front
    bit_depth: int | None = None  # None: all the bits of the sample type
    nodata: float | None = None
    metadata: Metadata = field(default_factory=dict)
    source_format: str | None = None

    @classmethod
    def of(cls, samples: NDArray[Any], metadata: Metadata | None = None) -> "Picture":
        """A bare array, with the channels and colours that `encode` would see in it."""
        axis = resolve_channel_axis("auto", samples.shape)
        channels = 1 if axis is None else samples.shape[axis]
        return cls(samples, COLORS_BY_CHANNELS.get(channels, "channels"), axis, metadata=metadata or {})

    @property
    def depth(self) -> int:
        return self.bit_depth or (1 if self.samples.dtype == bool else 8 * self.samples.dtype.itemsize)

    @property
    def peak(self) -> int:
        """The value of white, for unsigned samples."""
        maxval = self.metadata.get(keys.PNM_MAXVAL)
        if isinstance(maxval, str) and maxval.isdecimal() and int(maxval).bit_length() == self.depth:
            return int(maxval)
        return (1 << self.depth) - 1

    @property
    def has_alpha(self) -> bool:
        return self.color in ("grey-alpha", "rgba")

    @property
    def plane_shape(self) -> tuple[int, ...]:
        """The shape without the channels: the axes of the stack, then rows and columns."""
        return pixel_shape(self.samples.shape, self.channel_axis)

    @property
    def image_axes(self) -> list[int]:
        """The axes of rows and columns."""
        return pixel_axes(self.samples.ndim, self.channel_axis)[-2:]

    def encode_options(self) -> dict[str, Any]:
        is_deep_integer = self.samples.dtype.kind in "iu" and self.samples.dtype.itemsize == 2
        return {
            "color": self.color,
            "channel_axis": self.channel_axis,
            "bit_depth": self.depth if is_deep_integer else self.bit_depth,
            "nodata": self.nodata,
            "metadata": self.metadata,
        }

    def with_samples(self, samples: NDArray[Any], scale: Fraction | None = None) -> "Picture":
        """The same picture after work on it that kept its axes, less the metadata that no longer holds.

        `scale` is the new pixels to an old one along a side; by default the whole image is taken to be resized.
        """
        changed = replace(self, samples=samples, metadata=dict(self.metadata))
        if samples.dtype.newbyteorder("=") != self.samples.dtype.newbyteorder("="):
            changed = replace(changed, bit_depth=None)
        elif self.bit_depth and samples.dtype.kind in "iu":
            least, most = (0, self.peak) if samples.dtype.kind == "u" else (-(self.peak >> 1) - 1, self.peak >> 1)
            changed = replace(changed, samples=np.where(samples == self.nodata, samples, samples.clip(least, most)))
        return changed.reshaped_from(self.plane_shape, scale)

    def reshaped_from(self, plane_shape: tuple[int, ...], scale: Fraction | None = None) -> "Picture":
        """Mends metadata that was written for samples of another `plane_shape`."""
        if plane_shape == self.plane_shape:
            return self
        moved = plane_shape[-2:] != self.plane_shape[-2:]
        stale = [
            key
            for key, value in self.metadata.items()
            if keys.describes_shape(key, value) or (moved and keys.describes_positions(key))
        ]
        keys.warn_of_dropped("the shape has changed", stale)
        metadata = {key: value for key, value in self.metadata.items() if key not in stale}
        if moved and (resolution := Resolution.of(metadata)):
            scale = scale or Fraction(self.plane_shape[-1], plane_shape[-1])
            metadata |= Resolution(resolution.x * scale, resolution.y * scale, resolution.unit).entry()
        return replace(self, metadata=metadata)


def check_memory(shape: tuple[int, ...], dtype: DTypeLike, max_memory: int) -> None:
    """Refuses the size that a header claims before anything of that size is allocated."""
    if (needed := math.prod(shape) * np.dtype(dtype).itemsize) > max_memory:
        sides = "×".join(map(str, shape))
        raise LimitError(f"{sides} samples need {needed} bytes, more than max_memory={max_memory}")

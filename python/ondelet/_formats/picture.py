"""An image's samples together with what its file says about them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._arguments import pixel_axes, pixel_shape, resolve_channel_axis
from .._errors import LimitError
from . import deferred, exif
from . import metadata as keys
from .metadata import Metadata, Resolution

COLORS_BY_CHANNELS = {1: "grey", 2: "grey-alpha", 3: "rgb", 4: "rgba"}


@dataclass(frozen=True, eq=False)
class Picture:
    """The fields mean what the arguments of `encode` with the same names mean.

    `samples` are what `decode` gives: a palette's colours, and for a min-is-white TIFF greys with 0 as black.
    `own_samples` gives those of the source. Where a reader was asked to defer, `samples` and `indices` may be
    `deferred.Deferred` in place of arrays.
    """

    samples: NDArray[Any]
    color: str
    channel_axis: int | None  # counted from the front
    bit_depth: int | None = None  # None: all the bits of the sample type
    nodata: float | None = None
    metadata: Metadata = field(default_factory=dict)
    source_format: str | None = None
    indices: NDArray[Any] | None = None
    palette: NDArray[Any] | None = None  # entries × 3 or 4 channels, with `indices`

    @classmethod
    def of(cls, samples: NDArray[Any], metadata: Metadata | None = None) -> "Picture":
        """A bare array, with the channels and colours that `encode` would see in it."""
        axis = resolve_channel_axis("auto", samples.shape)
        channels = 1 if axis is None else samples.shape[axis]
        return cls(samples, COLORS_BY_CHANNELS.get(channels, "channels"), axis, metadata=metadata or {})

    @classmethod
    def of_indices(cls, indices: NDArray[Any], table: NDArray[Any], metadata: Metadata | None = None) -> "Picture":
        """`table` is entries × 3 or 4 channels. An index beyond it is opaque black."""
        missing = max(int(indices.max(initial=0)) + 1 - len(table), 0)
        black = np.array([0, 0, 0, np.iinfo(table.dtype).max][: table.shape[1]], table.dtype)
        table = np.concatenate([table, np.tile(black, (missing, 1))])
        narrow = np.uint16 if indices.itemsize > 1 else np.uint8
        indices = deferred.mapped(indices, lambda part: part.astype(narrow, copy=False))
        colors = cls(colors_of(indices, table), COLORS_BY_CHANNELS[table.shape[1]], indices.ndim)
        return replace(colors, metadata=metadata or {}, indices=indices, palette=table)

    @property
    def has_alpha_beside_indices(self) -> bool:
        """As a TIFF may."""
        return self.palette is not None and self.palette.shape[1] < self.samples.shape[-1]

    @property
    def role(self) -> str:
        return keys.role(self.metadata)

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
            "metadata": keys.public(self.metadata),
        }

    def own_samples(self) -> NDArray[Any]:
        """As the source held them."""
        if self.indices is None:
            return _packed(self.inverted_if_min_is_white().samples)
        if not self.has_alpha_beside_indices:
            return _packed(self.indices)
        alpha = self.samples[..., -1] >> 8 * (self.samples.itemsize - self.indices.itemsize)
        return np.stack([self.indices, alpha.astype(self.indices.dtype)], axis=-1)

    def inverted_if_min_is_white(self) -> "Picture":
        """From a TIFF's own samples to those that are shown, or back."""
        if self.metadata.get(keys.TIFF_PHOTOMETRIC) != keys.MIN_IS_WHITE or self.samples.dtype.kind not in "bu":
            return self
        white, nodata = 2**self.depth - 1, self.nodata
        if self.channel_axis is None:
            samples = deferred.mapped(self.samples, lambda part: part ^ part.dtype.type(white))
        else:
            samples = np.array(self.samples)
            np.moveaxis(samples, self.channel_axis, 0)[0] ^= samples.dtype.type(white)
        # A file without the entry for its storage has the source's own number as its nodata.
        if nodata is not None and nodata == int(nodata) and keys.TIFF_STORAGE in self.metadata:
            nodata = int(nodata) ^ white
        return replace(self, samples=samples, nodata=nodata)

    def uninverted(self) -> "Picture":
        """With a min-is-white TIFF's own samples, which are then inverted only for showing, as DICOM's are."""
        if self.samples.dtype == bool or (own := self.inverted_if_min_is_white()) is self:
            return self
        metadata = keys.without(self.metadata, keys.TIFF_PHOTOMETRIC) | {keys.DICOM_PHOTOMETRIC: "MONOCHROME1"}
        return replace(own, metadata=metadata)

    def declared(self, bit_depth: int | None, nodata: float | None) -> "Picture":
        """With what a user says of the source's own samples, in place of what the source says."""
        if bit_depth is None and nodata is None:
            return self
        own = self.inverted_if_min_is_white()
        own = replace(own, bit_depth=bit_depth or own.bit_depth, nodata=own.nodata if nodata is None else nodata)
        return own.inverted_if_min_is_white() if own.depth <= 8 * own.samples.itemsize else own

    def without_palette(self, reason: str | None = None) -> "Picture":
        """The colours alone. With a `reason` that is a loss; without, the indices have lost their meaning."""
        if self.indices is None:
            return self
        if reason:
            keys.warn_of_loss(f"{reason}: expanded the palette, and dropped its indices")
        stale = [key for key, value in self.metadata.items() if keys.describes_shape(key, value)]
        keys.warn_of_dropped("expanded the palette", stale)
        return replace(self, indices=None, palette=None, metadata=keys.without(self.metadata, keys.PNG_DEPTH, *stale))

    def with_samples(self, samples: NDArray[Any], scale: Fraction | None = None) -> "Picture":
        """The same picture after work on it that kept its axes, less the metadata that no longer holds.

        `scale` is the new pixels to an old one along a side; by default the whole image is taken to be resized.
        """
        changed = replace(self.without_palette(), samples=samples)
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
        sides, old_sides = self.plane_shape[-2:], plane_shape[-2:]
        stale = [
            key
            for key, value in self.metadata.items()
            if keys.describes_shape(key, value)
            or key == keys.TIFF_PAGES
            or (sides != old_sides and keys.describes_positions(key))
            or (self.plane_shape[:-2] != plane_shape[:-2] and key in (keys.DURATIONS, keys.LOOPS))
        ]
        keys.warn_of_dropped("the shape has changed", stale)
        metadata = keys.without(self.metadata, *stale)
        if sides != old_sides:
            scale = scale or Fraction(sides[-1], old_sides[-1])
            if resolution := Resolution.of(metadata):
                metadata |= Resolution(resolution.x * scale, resolution.y * scale, resolution.unit).entry()
            if block := keys.as_bytes(metadata.get(keys.EXIF, b"")).removeprefix(keys.EXIF_PREFIX):
                is_cropped = sides != tuple(math.ceil(side * scale) for side in old_sides)
                metadata[keys.EXIF] = exif.resized(block, sides, scale, is_cropped=is_cropped)
        return replace(self, metadata=metadata)


def colors_of(indices: NDArray[Any], table: NDArray[Any]) -> Any:
    return deferred.mapped(indices, lambda part: table.take(part, axis=0, mode="clip"))


def _packed(samples: NDArray[Any]) -> NDArray[Any]:
    return np.ascontiguousarray(samples) if isinstance(samples, np.ndarray) else samples


def check_memory(shape: tuple[int, ...], dtype: DTypeLike, max_memory: int, held: Sequence[Picture] = ()) -> None:
    """Refuses the size that a header claims before anything of that size is allocated."""
    taken = sum(each.samples.nbytes for each in held if isinstance(each.samples, np.ndarray))
    if (needed := math.prod(shape) * np.dtype(dtype).itemsize) + taken > max_memory:
        sides, beside = "×".join(map(str, shape)), " beside the other arrays" if held else ""
        raise LimitError(f"{sides} samples need {needed} bytes{beside}, more than max_memory={max_memory}")

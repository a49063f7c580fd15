"""From NumPy's way of naming a part of an array to the library's."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from .. import _arguments
from .._core import codec

StackIndex: TypeAlias = int | slice | tuple[int | slice, ...] | None
Region: TypeAlias = tuple[slice, slice] | tuple[slice, ...] | slice | None

MAX_REDUCE = 31


@dataclass
class Selection:
    ranges: list[tuple[int, int, int]]
    """The first entry, count and step along the stack's leading axes."""
    region: tuple[int, int, int, int] | None
    """Top, left, rows and columns."""
    reduce: int
    shape: tuple[int, ...]
    """Of the result."""
    dropped_axes: tuple[int, ...]
    """The file's axes that an integer index takes out of the result."""


def select(shape: tuple[int, ...], channel_axis: int | None, index: Any, region: Any, reduce: Any) -> Selection:
    reduce = _arguments.integer("reduce", reduce, 0, MAX_REDUCE)
    others = _arguments.pixel_axes(len(shape), channel_axis)
    stack_axes, image_axes = others[:-2], others[-2:]

    entries = () if index is None else index if isinstance(index, tuple) else (index,)
    if len(entries) > len(stack_axes):
        raise ValueError(f"index={index!r}: an array of shape {shape} has {len(stack_axes)} stack axes")
    ranges, dropped = [], []
    for axis, entry in zip(stack_axes, entries, strict=False):
        if isinstance(entry, slice):
            chosen = _sliced("index", entry, shape[axis])
            ranges.append((chosen.start, len(chosen), chosen.step if len(chosen) > 1 else 1))
        else:
            ranges.append((_arguments.integer("index", entry, -shape[axis], shape[axis] - 1) % shape[axis], 1, 1))
            dropped.append(axis)

    rect = None
    if region is not None:
        reduced = codec.result_shape(shape, channel_axis, [], None, reduce)
        rect = _rect(region, [reduced[axis] for axis in image_axes])
    lengths = codec.result_shape(shape, channel_axis, ranges, rect, reduce)
    kept = tuple(length for axis, length in enumerate(lengths) if axis not in dropped)
    return Selection(ranges, rect, reduce, kept, tuple(dropped))


def _sliced(name: str, entry: slice, length: int) -> range:
    try:
        return range(*entry.indices(length))
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}={entry!r}: {error}") from None


def _rect(region: Any, sides: list[int]) -> tuple[int, int, int, int]:
    slices = tuple(region) if isinstance(region, tuple | list) else (region,)
    if len(sides) == len(slices) == 1:
        slices = (slice(None), *slices)
    if len(slices) != 2 or not all(isinstance(entry, slice) for entry in slices):
        raise TypeError(f"region={region!r}: must be two slices, rows and columns, such as np.s_[100:200, 50:80]")
    rows, cols = (_sliced("region", entry, side) for entry, side in zip(slices, [1, 1, *sides][-2:], strict=True))
    if rows.step != 1 or cols.step != 1:
        raise ValueError(f"region={region!r}: must have steps of 1; reduce makes a smaller image")
    return rows.start, cols.start, len(rows), len(cols)

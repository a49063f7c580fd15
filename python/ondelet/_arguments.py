"""Checks of the arguments that many functions share. Each error names the argument, its value and the rule."""

import math
import numbers
import operator
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Any, Literal, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._choices import Enumeration
from ._core import codec

Progress: TypeAlias = Callable[[float], object] | None
ChannelAxis: TypeAlias = int | Literal["auto"] | None

_LONGEST_VALUE = 100


def shown(value: Any) -> str:
    """A value for a message: short, even if it is a long list or an integer that Python refuses to print."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"{Decimal(value):.3e}"
    text = str(value) if isinstance(value, np.number) else repr(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."


def integer(name: str, value: Any, least: int = -(2**31), most: int = 2**31 - 1) -> int:
    if type(value) is int and least <= value <= most:
        return value
    try:
        number = None if isinstance(value, bool | np.bool_) else operator.index(value)
    except TypeError:
        number = None
    if number is None:
        raise TypeError(f"{name}={shown(value)}: must be an integer")
    _require_range(name, number, least, most)
    return number


def real(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> float:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={shown(value)}: must be a number")
    try:
        number = float(value)
    except OverflowError:
        raise ValueError(f"{name}={shown(value)}: must be within the range of a float") from None
    if not math.isfinite(number):
        raise ValueError(f"{name}={number}: must be finite")
    _require_range(name, value, least, most)
    return number


def _require_range(name: str, value: Any, least: float, most: float) -> None:
    number = value if isinstance(value, int) else float(value)
    if not least <= number <= most:
        raise ValueError(f"{name}={shown(value)}: must be at {f'least {least}' if number < least else f'most {most}'}")


def flag(name: str, value: Any) -> bool:
    if type(value) is bool:
        return value
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}={shown(value)}: must be True or False")
    return bool(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name}={shown(value)}: must be one of {', '.join(map(repr, choices))}")
    return value


def enumerator(name: str, value: Any, choices: Enumeration) -> int:
    """One of `_choices`, as the extension takes it."""
    return choices.numbers[choice(name, value, choices)]


def execution(threads: int | None, progress: Progress) -> tuple[int, Progress]:
    """The last two arguments of every heavy call into the extension."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress={shown(progress)}: must be callable or None")
    return (0 if threads is None else integer("threads", threads, 1)), progress


def is_masked_array(value: object) -> "TypeGuard[np.ma.MaskedArray[Any, Any]]":
    # Importing numpy.ma is slow, and only subclasses of ndarray need it.
    return isinstance(value, np.ndarray) and type(value) is not np.ndarray and isinstance(value, np.ma.MaskedArray)


def native_array(name: str, value: ArrayLike) -> NDArray[Any]:
    """The samples as the extension takes them, aligned and in this machine's byte order; copied only if need be."""
    if is_masked_array(value) and (masked := np.count_nonzero(value.mask)):
        raise ValueError(f"{name} has {masked} masked values: fill them first")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not an array: {error}") from None
    if array.dtype.kind not in "biuf" or array.dtype.itemsize > 8:
        raise TypeError(f"{name} has dtype {array.dtype}: must be bool, an integer or a float of up to 64 bits")
    if not (array.dtype.isnative and array.flags.aligned):
        array = array.astype(array.dtype.newbyteorder("="))
    return array


def require_finite(name: str, array: NDArray[Any]) -> None:
    if array.dtype.kind == "f" and not (finite := np.isfinite(array)).all():
        first = tuple(int(i) for i in np.unravel_index(np.argmin(finite), array.shape))
        count = array.size - np.count_nonzero(finite)
        raise ValueError(f"{name} must be finite, but has {count} NaN or infinite values, the first at {first}")


def finite_array(name: str, value: ArrayLike) -> NDArray[Any]:
    array = native_array(name, value)
    require_finite(name, array)
    return array


def resolve_channel_axis(channel_axis: ChannelAxis, shape: tuple[int, ...]) -> int | None:
    """The axis that holds channels, counted from the front, or None."""
    if channel_axis is None:
        return None
    if isinstance(channel_axis, str):
        if channel_axis != "auto":
            raise ValueError(f"channel_axis={channel_axis!r}: must be an axis, None or 'auto'")
        return codec.auto_channel_axis(shape)
    return integer("channel_axis", channel_axis, -len(shape), len(shape) - 1) % len(shape)


def pixel_axes(ndim: int, channel_axis: int | None) -> list[int]:
    """The axes other than the channels': those of the stack, then rows and columns."""
    return [axis for axis in range(ndim) if axis != channel_axis]


def pixel_shape(shape: tuple[int, ...], channel_axis: int | None) -> tuple[int, ...]:
    return tuple(shape[axis] for axis in pixel_axes(len(shape), channel_axis))

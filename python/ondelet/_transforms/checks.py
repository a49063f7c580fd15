"""Checks of the arguments that the transforms share."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._choices import MODES
from . import parts

# These skip the other checks, which take as long as the transform of a short signal.
_NATIVE_FLOATS = frozenset({np.dtype(np.float32), np.dtype(np.float64)})


def mode(value: str | None) -> int | None:
    return None if value is None else _arguments.enumerator("mode", value, MODES)


def levels(value: int | None) -> int | None:
    return None if value is None else _arguments.integer("levels", value, 0)


def optional_real(name: str, value: float | None) -> float | None:
    return None if value is None else _arguments.real(name, value, 0)


def items(name: str, value: Any, what: str, count: int | None = None) -> list[Any]:
    if isinstance(value, str | bytes) or not np.iterable(value):
        raise TypeError(f"{name}={value!r}: must be {what}")
    listed = list(value)
    if not listed or count not in (None, len(listed)):
        raise ValueError(f"{name}={value!r}: must be {what}")
    return listed


def axes(value: int | Iterable[int] | None) -> list[int]:
    if value is None:
        return []
    given = items("axes", value, "an axis or some axes") if np.iterable(value) else [value]
    return [_arguments.integer("axes", axis) for axis in given]


def numbers(name: str, value: ArrayLike) -> list[float]:
    array = _arguments.finite_array(name, value)
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} has shape {array.shape}: must be a list of numbers")
    return [float(number) for number in array]


def samples(name: str, value: ArrayLike) -> NDArray[Any]:
    array = _arguments.native_array(name, value)
    if array.ndim == 0 or array.size == 0:
        raise ValueError(f"{name} has shape {array.shape}: must have at least one axis, and not be empty")
    return array


def real_or_complex(name: str, value: ArrayLike) -> NDArray[Any]:
    array = np.asanyarray(value)
    if (
        type(array) is np.ndarray
        and array.dtype in _NATIVE_FLOATS
        and array.ndim
        and array.size
        and array.flags.aligned
    ):
        return array
    if array.dtype.kind != "c":
        return samples(name, array)
    samples(name, array.real)
    return parts.joined(_arguments.native_array(name, parts.split(np.asarray(array))))


def warn_unless_finite(name: str, array: NDArray[Any], stacklevel: int = 3) -> None:
    """A transform without a search takes NaN and infinities, but cannot keep them in their places."""
    if array.dtype.kind in "fc" and (count := array.size - np.count_nonzero(finite := np.isfinite(array))):
        first = tuple(int(i) for i in np.unravel_index(np.argmin(finite), array.shape))
        warnings.warn(
            f"{name} has {count} NaN or infinite values, the first at {first}: the transform spreads them to other "
            "samples, so fill them first",
            stacklevel=stacklevel,
        )

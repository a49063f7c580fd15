"""Checks of the arguments that the transforms share."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._choices import MODES


def mode(value: str | None) -> int | None:
    return None if value is None else _arguments.position("mode", value, MODES)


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

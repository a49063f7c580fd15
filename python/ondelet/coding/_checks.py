"""Checks of the arguments that the building blocks share."""

from typing import Any

import numpy as np

from .. import _arguments
from .._arguments import Progress


def optional_real(name: str, value: Any) -> float | None:
    return None if value is None else _arguments.real(name, value)


def progress(value: Progress) -> Progress:
    return _arguments.execution(None, value)[1]


def shape(value: Any) -> list[int]:
    lengths = value if np.iterable(value) else [value]
    return [_arguments.integer("shape", length, 0, 2**62) for length in lengths]


def data(value: Any) -> bytes:
    try:
        return value if isinstance(value, bytes) else memoryview(value).tobytes()
    except TypeError:
        raise TypeError(f"data is a {type(value).__name__}: must be bytes or another buffer") from None

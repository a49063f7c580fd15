"""The extension holds a complex array as a real one, with a last axis for the real and the imaginary part."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def split(array: NDArray[Any]) -> NDArray[Any]:
    """A view as the extension takes it. A real array stays as it is."""
    return array[..., np.newaxis].view(array.real.dtype) if array.dtype.kind == "c" else array


def joined(array: NDArray[Any]) -> NDArray[Any]:
    """The complex view of what `split` gives."""
    return array.view(f"c{2 * array.itemsize}")[..., 0]


def result_type(array: NDArray[Any], is_complex: bool) -> np.dtype[Any]:
    """Single precision stays, and other types become double."""
    size = 4 if array.dtype.char in "fF" else 8
    return np.dtype(f"c{2 * size}" if is_complex else f"f{size}")

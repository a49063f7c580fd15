"""The thin-plate spline on its own."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments
from .._arguments import Progress
from .._choices import ENVELOPES
from .._core import emd as core
from .layout import Floats

_FARTHEST = 2**53


def thin_plate(
    points: ArrayLike,
    values: ArrayLike,
    shape: Sequence[int],
    *,
    local: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> Floats:
    """Draw the surface of least bending through scattered pixels, on the whole grid.

    Parameters
    ----------
    points : array_like of shape (n, 2)
        The row and column of each pixel: at least three, all different, and not all on one line.
    values : array_like of shape (n,)
        The height of the surface at each.
    shape : (int, int)
        The grid's rows and columns.
    local : bool
        Blend local splines, which is faster and close to the exact spline wherever points lie all around.
    threads, progress
        As for `emd`.

    Returns
    -------
    ndarray of float64

    Raises
    ------
    ValueError
        If the points are too few, repeated, collinear, between pixels or outside the grid, or there is not one value
        for each.

    Examples
    --------
    >>> import ondelet as od
    >>> od.thin_plate([(0, 0), (0, 2), (1, 0)], [1, 3, 11], (2, 3)).round(6).tolist()
    [[1.0, 2.0, 3.0], [11.0, 12.0, 13.0]]
    """
    pixels, heights = _arguments.finite_array("points", points), _arguments.finite_array("values", values)
    if pixels.size == 0:
        pixels = pixels.reshape(0, 2)
    if pixels.ndim != 2 or pixels.shape[1] != 2:
        raise ValueError(f"points has shape {pixels.shape}: must be (n, 2), a row and a column for each")
    if heights.ndim != 1:
        raise ValueError(f"values has shape {heights.shape}: must be one number for each point")
    if len(between := np.flatnonzero((pixels % 1 != 0).any(axis=1))):
        raise ValueError(f"points[{between[0]}]={tuple(pixels[between[0]].tolist())}: must be whole pixels")
    if np.ndim(shape) != 1 or len(shape) != 2:
        raise ValueError(f"shape={shape!r}: must be (rows, columns)")
    rows, cols = (_arguments.integer("shape", side, 1) for side in shape)
    kind = ENVELOPES.numbers["thin-plate-local" if _arguments.flag("local", local) else "thin-plate"]
    whole = np.ascontiguousarray(pixels.astype(np.float64).clip(-_FARTHEST, _FARTHEST), np.int64)
    execution = _arguments.execution(threads, progress)
    return np.ascontiguousarray(core.thin_plate(whole, heights.tolist(), rows, cols, kind, *execution))

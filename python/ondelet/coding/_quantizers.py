"""From real numbers to indices, and back."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arguments import Progress
from .._core import coding as core
from . import _checks


def quantize(x: ArrayLike, step: float, *, dead_zone: float = 0.5) -> NDArray[np.int32]:
    """The indices of a uniform quantiser with a dead zone (Tamer 2009, equation 3.4).

    Parameters
    ----------
    x : array_like
        Finite numbers, under 2**30 steps in magnitude.
    step : float
        The width of a cell.
    dead_zone : float
        ``abs(x) < dead_zone * step`` gives 0, and the other cells are one step wide. 0.5 rounds to the nearest step.

    Raises
    ------
    ValueError
        If `x` is not finite, or `step` is not positive or so fine that an index would reach 2**30.

    Examples
    --------
    >>> from ondelet import coding
    >>> coding.quantize([-2.9, 1.3, 1.5, 7.0], 2, dead_zone=0.75).tolist()
    [-1, 0, 1, 3]
    """
    array = _arguments.native_array("x", x)
    return core.quantize(array, _arguments.real("step", step), _arguments.real("dead_zone", dead_zone))


def dequantize(q: ArrayLike, step: float, *, offset: float = 0.0) -> NDArray[np.float64]:
    """The values of indices: k gives ``sign(k) * (abs(k) + offset) * step``.

    Parameters
    ----------
    q : array_like
        The indices.
    step : float
        That of `quantize`.
    offset : float
        ``dead_zone - 0.5`` gives the middle of each cell. A little less suits a peaked distribution.

    Raises
    ------
    ValueError
        If `step` is not positive, or an index is a float or out of range.

    Examples
    --------
    >>> from ondelet import coding
    >>> coding.dequantize([-1, 0, 1, 3], 2, offset=0.25).tolist()
    [-2.5, 0.0, 2.5, 6.5]
    """
    indices = _arguments.native_array("q", q)
    out = np.empty(indices.shape)
    core.dequantize(indices, out, _arguments.real("step", step), _arguments.real("offset", offset))
    return out


def trellis_quantize(
    x: ArrayLike, step: float, *, states: int = 8, lagrangian: float = 0.0, progress: Progress = None
) -> NDArray[np.int32]:
    """The indices of a trellis-coded quantiser (Marcellin and Fischer 1990), found by the Viterbi algorithm.

    Index k stands for k steps or, in half of the states, for half a step less in magnitude. The parities of the
    indices before it choose the state, so `trellis_dequantize` needs the whole array.

    Parameters
    ----------
    x, step
        As for `quantize`.
    states : {4, 8, 16, 32}
        More states take longer, and lower the error a little further.
    lagrangian : float
        The indices minimise squared error + `lagrangian` times their first-order entropy in bits. About
        ``0.07 * step**2`` serves best.
    progress : callable, optional
        Given the fraction done.

    Raises
    ------
    ValueError
        If `states` is another number, and as for `quantize`.

    Examples
    --------
    >>> import numpy as np
    >>> from ondelet import coding
    >>> x = np.random.default_rng(0).normal(0, 10, 10_000)
    >>> error = coding.trellis_dequantize(coding.trellis_quantize(x, 1), 1) - x
    >>> bool(np.mean(error**2) < 0.85 / 12)  # rounding to the same step leaves 1 / 12
    True
    """
    return core.trellis_quantize(
        _arguments.native_array("x", x),
        _arguments.real("step", step),
        _arguments.integer("states", states),
        _arguments.real("lagrangian", lagrangian),
        _checks.progress(progress),
    )


def trellis_dequantize(q: ArrayLike, step: float, *, states: int = 8) -> NDArray[np.float64]:
    """The values of the indices that `trellis_quantize` gave with the same `step` and `states`.

    Parameters
    ----------
    q : array_like
        All the indices, in their order.
    step, states
        As they were for `trellis_quantize`.

    Raises
    ------
    ValueError
        As for `dequantize`, and if `states` is another number.

    Examples
    --------
    >>> from ondelet import coding
    >>> coding.trellis_dequantize(coding.trellis_quantize([4.1, -8.2], 2), 2).tolist()
    [4.0, -8.0]
    """
    indices = _arguments.native_array("q", q)
    out = np.empty(indices.shape)
    core.trellis_dequantize(indices, out, _arguments.real("step", step), _arguments.integer("states", states))
    return out

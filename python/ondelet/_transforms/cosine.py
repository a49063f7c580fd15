"""The discrete cosine transform."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._core import transforms as core
from . import checks, parts


def dct(
    x: ArrayLike,
    *,
    axes: int | Iterable[int] | None = None,
    block: int | None = None,
    inverse: bool = False,
    threads: int | None = None,
    progress: _arguments.Progress = None,
) -> NDArray[Any]:
    """The orthonormal DCT-II, of the whole array or of blocks: the one that the published coders run.

    Its values are those of ``scipy.fft.dctn(x, norm="ortho")``.

    Parameters
    ----------
    x, axes, threads, progress
        As for `dwt`.
    block
        The side of the blocks that are each transformed in their place, such as 8 for JPEG's. The last along an axis
        is as long as what is left.
    inverse
        Takes coefficients back to samples.

    Raises
    ------
    ValueError
        If `x` is empty, it lacks one of the `axes`, or `block` is less than 1.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> c = od.dct(np.ones((16, 16)), block=8)
    >>> c[::8, ::8].round(6).tolist()
    [[8.0, 8.0], [8.0, 8.0]]
    >>> np.allclose(od.dct(c, block=8, inverse=True), 1)
    True
    """
    array = checks.real_or_complex("x", x)
    is_complex = array.dtype.kind == "c"
    out = np.empty(array.shape, parts.result_type(array, is_complex))
    core.dct(
        parts.split(array),
        parts.split(out),
        *_arguments.execution(threads, progress),
        axes=checks.axes(axes),
        block=None if block is None else _arguments.integer("block", block, 1),
        inverse=_arguments.flag("inverse", inverse),
        complex=is_complex,
    )
    checks.warn_unless_finite("x", array)
    return out

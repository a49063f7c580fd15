"""Transforms of images that follow directions other than the axes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._choices import DIRECTIONLET_KINDS, INTERPOLATIONS
from . import checks
from .coefficients import QUARTERS, Coefficients
from .plan import Plan
from .wavelet import WaveletLike, as_wavelet

FOUR_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (-1, 1))
_SEGMENT_FIELDS = 5


def _pair(name: str, value: Any) -> list[int]:
    return [_arguments.integer(name, each) for each in checks.items(name, value, "a pair of integers", 2)]


def _directions(name: str, value: Any) -> list[list[int]]:
    return [_pair(name, each) for each in checks.items(name, value, "some pairs of integers")]


def _segment(value: Any) -> tuple[list[int], list[list[int]]]:
    *area, directions = checks.items("directions", value, "(top, left, rows, cols, directions)", _SEGMENT_FIELDS)
    return [_arguments.integer("directions", each) for each in area], _directions("directions", directions)


def directionlets(
    image: ArrayLike,
    wavelet: WaveletLike = "cdf9/7",
    *,
    directions: str | Iterable[Sequence[Any]] | Mapping[str, Sequence[int]] = ((1, 0), (0, 1)),
    kind: str = "anisotropic",
    steps: Sequence[int] = (2, 1),
    levels: int | None = None,
    undecimated: bool = False,
    candidates: Iterable[Sequence[int]] = FOUR_DIRECTIONS,
    depth: int = 3,
    threshold: float | None = None,
    channel_axis: _arguments.ChannelAxis = "auto",
    threads: int | None = None,
    progress: _arguments.Progress = None,
) -> Coefficients:
    """Wavelet transforms on integer lattices, along any rational directions (Velisavljević 2005, chapters 2 to 5).

    Parameters
    ----------
    image
        Its channels, and the images of a stack, share one transform.
    wavelet, threads, progress
        As for `dwt`.
    directions
        Steps ``(x, y)`` of `x` columns to the right and `y` rows down; or "adaptive", to choose a pair for each segment
        of a quadtree; or segments ``(top, left, rows, cols, directions)`` that tile the image.
    kind
        "anisotropic" takes `steps` along two directions at each level. "fully-separable" takes all levels along the
        first and then all along the second. "cyclic" takes a step along each of 2 to 8 directions. "unbalanced"
        iterates two directions, and then splits the low band once along two more; "unbalanced-details" splits each
        detail band instead. "digital-lines" sets side by side a 1-D transform along the digital lines of each
        direction. "sequence" takes up to 8 steps at each level, in any order and with repeats; or, if `directions` is a
        mapping such as ``{"": (1, 0), "L": (0, 1), "H": (1, 1)}``, it splits each named band along its own direction.
    steps
        ``(1, 1)`` is the skewed standard transform.
    levels
        By default as many as leave a few samples along each direction; for segments, as many as fit in each.
    undecimated
        Every band keeps the shape of the image, whose sides wrap around.
    candidates, depth, threshold
        The adaptive search tries every pair of `candidates` on a quadtree of this `depth`. It minimises the sum of
        ``abs(value) * norm``; or, given a `threshold`, the squared error of dropping what is below it plus its square
        for each coefficient kept.
    channel_axis
        An axis, None, or "auto": the last of three or more, if it has at most 4 entries.

    Raises
    ------
    ValueError
        If the directions or the segments do not suit `kind` or the image, or the adaptive search meets NaN or infinity.

    Examples
    --------
    An image that is constant along (1, 1) leaves nothing in a band that is high-pass along it, here the first letter.

    >>> import numpy as np, ondelet as od
    >>> y, x = np.mgrid[:32, :32]
    >>> c = od.directionlets(np.sin(x - y), directions=((1, 1), (1, 0)), steps=(1, 1), levels=1)
    >>> [band.name for band in c.bands if np.median(abs(band.data)) < 1e-9]
    ['HL', 'HH']
    """
    array = checks.real_or_complex("image", image)
    bands = []
    if isinstance(directions, Mapping):
        bands, directions = list(directions), list(directions.values())
        if not all(isinstance(band, str) and band.isascii() for band in bands):
            raise TypeError(f"directions has the keys {bands}: must be the names of bands, such as '' and 'LH'")
    adaptive = isinstance(directions, str) and _arguments.choice("directions", directions, ["adaptive"]) == "adaptive"
    given = [] if adaptive else checks.items("directions", directions, "some pairs of integers, or 'adaptive'")
    segmented = bool(given) and isinstance(given[0], Sequence) and len(given[0]) == _SEGMENT_FIELDS
    options = {
        "levels": checks.levels(levels),
        "channel_axis": _arguments.resolve_channel_axis(channel_axis, array.shape),
        "kind": _arguments.enumerator("kind", kind, DIRECTIONLET_KINDS),
        "steps": _pair("steps", steps),
        "undecimated": _arguments.flag("undecimated", undecimated),
        "directions": _directions("candidates", candidates)
        if adaptive or segmented
        else _directions("directions", given),
        "bands": bands,
        "segments": [_segment(each) for each in given] if segmented else [],
        "adaptive": adaptive,
        "depth": _arguments.integer("depth", depth),
        "threshold": checks.optional_real("threshold", threshold),
    }
    plan = Plan("directionlets", as_wavelet(wavelet), array.shape, array.dtype, options)
    return Coefficients._computed(plan, array, threads, progress)


def _quarters(level: int, slopes: ArrayLike, sides: Sequence[int], block: int) -> list[NDArray[np.int8]]:
    shape = (2, *(-(-side // (block << level)) for side in sides))
    quarters = _arguments.native_array("directions", slopes).astype(np.float64) * QUARTERS
    if not np.isin(quarters, range(-QUARTERS, QUARTERS + 1)).all():
        raise ValueError(f"directions: level {level + 1} must hold multiples of 1/4 from -1 to 1")
    if quarters.shape not in ((), (2,), shape):
        raise ValueError(f"directions: level {level + 1} has shape {quarters.shape}, but must have {shape}, (2,) or ()")
    return list(np.broadcast_to(quarters.T, shape[::-1]).T.astype(np.int8, order="C"))


def directional_lifting(
    image: ArrayLike,
    wavelet: WaveletLike = "cdf5/3",
    *,
    levels: int | None = None,
    block: int = 16,
    interpolation: str = "lagrange",
    directions: Iterable[ArrayLike] | None = None,
    lagrangian: Sequence[float] | None = None,
    smoothness: float | None = None,
    channel_axis: _arguments.ChannelAxis = "auto",
    threads: int | None = None,
    progress: _arguments.Progress = None,
) -> Coefficients:
    """Adaptive directional lifting (Fang, Yuan and Song): each block is lifted along its own two directions.

    Parameters
    ----------
    image, channel_axis
        As for `directionlets`. The directions are chosen on the mean of the planes.
    wavelet
        One that has lifting steps.
    levels, threads, progress
        As for `dwt`.
    block
        The side of a block, in the samples of each level. Even.
    interpolation
        "lagrange" runs the wavelet's steps on samples interpolated along the direction. "adaptive" also replaces the
        linear prediction with a cubic one, which leans to the smoother side at an edge. "cubic" does not lean.
        "switched" is the paper's rule, which predicts an edge from one side alone: it is not continuous, so rounding
        in float32 or any change to the coefficients can send the inverse to the other side.
    directions
        In place of the search: for each level, the finest first, slopes in multiples of 1/4 from -1 to 1, shaped
        ``(2, block rows, block columns)``. The first map is for the pass along the rows, in rows down per column. The
        second is for the pass down the columns, in columns of the half-width bands per row. A pair or a single number
        holds for every block.
    lagrangian
        The price of a bit of each map, in summed absolute error. By default 12.5 and 5 for every 255 of the image's
        range.
    smoothness
        How far two one-sided predictions may differ before the adaptive one leans. By default 2 for every 255 of the
        image's range.

    Raises
    ------
    ValueError
        If the wavelet has no lifting steps, `block` is odd, `directions` has a wrong shape or slope, or the search
        meets NaN or infinity.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> y, x = np.mgrid[:48, :48]
    >>> c = od.directional_lifting(np.sin(y - x / 2), levels=1)
    >>> float(c.directions[0][0, 1, 1])
    0.5
    """
    array = checks.real_or_complex("image", image)
    prices = None if lagrangian is None else checks.items("lagrangian", lagrangian, "two numbers", 2)
    options: dict[str, Any] = {
        "levels": checks.levels(levels),
        "channel_axis": _arguments.resolve_channel_axis(channel_axis, array.shape),
        "block": _arguments.integer("block", block, 2),
        "interpolation": _arguments.enumerator("interpolation", interpolation, INTERPOLATIONS),
        "lagrangian": prices and [_arguments.real("lagrangian", price, 0) for price in prices],
        "smoothness": checks.optional_real("smoothness", smoothness),
        "slopes": None,
    }
    plan = Plan("directional_lifting", as_wavelet(wavelet), array.shape, array.dtype, options)
    if directions is not None:
        if not np.iterable(directions):
            raise TypeError(f"directions={directions!r}: must hold the slopes of each level")
        sides = [1, 1, *(array.shape[axis] for axis in plan.axes)][-2:]
        options["slopes"] = [_quarters(level, each, sides, options["block"]) for level, each in enumerate(directions)]
    return Coefficients._computed(plan, array, threads, progress)

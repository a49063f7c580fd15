"""Choices by rate and distortion."""

import numbers
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._core import coding as core
from ._checks import optional_real


@dataclass(frozen=True, eq=False)
class Allocation:
    """What `allocate` returns.

    Attributes
    ----------
    choice : ndarray
        Each unit's setting.
    rate, distortion : float
        Their totals over the units.
    lagrangian : float
        The choice minimises ``distortion + lagrangian * rate``.
    """

    choice: NDArray[np.intp]
    rate: float
    distortion: float
    lagrangian: float


@dataclass(frozen=True, eq=False)
class PrunedTree:
    """What `prune` returns.

    Attributes
    ----------
    split : ndarray of bool
        For each node, whether it is in the subtree and keeps its children.
    leaves : ndarray
        The nodes at which the subtree stops, in rising order.
    cost : float
        The total of its leaves and splits.
    """

    split: NDArray[np.bool_]
    leaves: NDArray[np.intp]
    cost: float


@dataclass(frozen=True)
class SearchResult:
    """What `search` returns.

    Attributes
    ----------
    parameter : float
        The trial that came closest to the target while meeting it.
    value : float
        What the measure gave for it.
    """

    parameter: float
    value: float


def _vector(name: str, values: ArrayLike) -> NDArray[Any]:
    array = _arguments.native_array(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name} has {array.ndim} axes: must be a list of numbers")
    return array


def _reals(name: str, values: ArrayLike) -> NDArray[np.float64]:
    return np.ascontiguousarray(_vector(name, values), np.float64)


def _curves(name: str, units: Iterable[ArrayLike]) -> list[NDArray[np.float64]]:
    if not isinstance(units, Iterable):
        raise TypeError(f"{name}={units!r}: must hold a list of numbers for each unit")
    return [_reals(f"{name}[{i}]", unit) for i, unit in enumerate(units)]


def allocate(
    rates: Iterable[ArrayLike],
    distortions: Iterable[ArrayLike],
    *,
    max_rate: float | None = None,
    max_distortion: float | None = None,
    lagrangian: float | None = None,
) -> Allocation:
    """Choose a setting for each of several independent units, such as a quantiser for each band.

    The result lies on the lower convex hull of the totals (Shoham and Gersho 1988), so no choice has a lower
    distortion at the same rate or less. It may leave part of a limit unused: less than one unit's next move.

    Parameters
    ----------
    rates, distortions : sequences of sequences of float
        ``rates[i][k]`` is unit i at its setting k. Settings may come in any order, and units may differ in how many
        they have.
    max_rate, max_distortion, lagrangian : float
        Exactly one: a limit on either total, or the distortion that one unit of rate is worth.

    Raises
    ------
    ValueError
        If no choice meets the limit.

    Examples
    --------
    >>> from ondelet import coding
    >>> best = coding.allocate([[0, 1, 2], [0, 1]], [[16, 4, 1], [8, 2]], max_rate=2)
    >>> best.choice.tolist(), best.rate, best.distortion, best.lagrangian
    ([1, 1], 2.0, 6.0, 3.0)
    """
    choice, *totals = core.allocate(
        _curves("rates", rates),
        _curves("distortions", distortions),
        optional_real("max_rate", max_rate),
        optional_real("max_distortion", max_distortion),
        optional_real("lagrangian", lagrangian),
    )
    return Allocation(np.array(choice, np.intp), *totals)


def prune(parents: ArrayLike, leaf_costs: ArrayLike, *, split_costs: ArrayLike = 0.0) -> PrunedTree:
    """The subtree of least cost, from the leaves up. A tie goes to the smaller tree.

    Parameters
    ----------
    parents : array_like
        For each node, an earlier node, or -1 for a root.
    leaf_costs : array_like
        For each node, the cost of stopping there, such as distortion + λ rate. Infinity forbids it.
    split_costs : float or array_like
        The cost of going on to a node's children, beside theirs.

    Raises
    ------
    ValueError
        If a parent does not come before its child, the lists differ in length, or the tree is over 1000 deep.

    Examples
    --------
    >>> from ondelet import coding
    >>> best = coding.prune([-1, 0, 0, 1, 1], [10, 4, 3, 2, 1.5], split_costs=1)
    >>> best.leaves.tolist(), best.cost
    ([1, 2], 8.0)
    """
    nodes = _vector("parents", parents)
    if nodes.size and nodes.dtype.kind not in "iu":
        raise TypeError(f"parents has dtype {nodes.dtype}: must hold integers")
    splits = np.full(nodes.size, split_costs) if np.ndim(split_costs) == 0 else split_costs
    split, leaves, cost = core.prune(nodes.tolist(), _reals("leaf_costs", leaf_costs), _reals("split_costs", splits))
    return PrunedTree(np.array(split, np.bool_), np.array(leaves, np.intp), cost)


def search(
    measure: Callable[[float], float],
    *,
    max_rate: float | None = None,
    psnr: float | None = None,
    low: float = 1e-6,
    high: float = 1e6,
    guess: float | None = None,
    tolerance: float | None = None,
    trials: int = 20,
) -> SearchResult:
    """Find the parameter, such as a step or a Lagrange multiplier, at which a rate or a PSNR just meets its target.

    It takes secant steps on a logarithmic scale, inside a bracket. The result is one of the trials, so it meets the
    target even where the measure is not quite monotone.

    Parameters
    ----------
    measure : callable
        Given the parameter, it returns a rate in any unit or a PSNR in dB, which falls as the parameter grows.
    max_rate, psnr : float
        Exactly one: the most that the measure may be, or the least.
    low, high : float
        The parameter's range.
    guess : float, optional
        Its first value. By default the geometric mean of `low` and `high`.
    tolerance : float, optional
        A trial that meets the target within this much ends the search. By default 0.1% of the rate, or 0.01 dB.
    trials : int
        More are made only while none has met the target.

    Raises
    ------
    ValueError
        If no parameter in the range meets the target.

    Examples
    --------
    >>> from ondelet import coding
    >>> round(coding.search(lambda step: 6000 / step, max_rate=500).parameter, 1)
    12.0
    """
    if not callable(measure):
        raise TypeError(f"measure={measure!r}: must be callable")

    def checked(parameter: float) -> float:
        value: object = measure(parameter)
        if not isinstance(value, numbers.Real):
            raise TypeError(f"measure returned a {type(value).__name__}: must return a number")
        return float(value)

    found = core.search(
        checked,
        optional_real("max_rate", max_rate),
        optional_real("psnr", psnr),
        _arguments.real("low", low),
        _arguments.real("high", high),
        optional_real("guess", guess),
        optional_real("tolerance", tolerance),
        _arguments.integer("trials", trials),
    )
    return SearchResult(*found)

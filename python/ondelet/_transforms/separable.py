"""The wavelet transform and wavelet packets, along any axes."""

import functools
import numbers
from collections.abc import Callable, Iterable
from typing import Any

from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._choices import PACKET_COSTS, PACKET_SEARCHES, SPLIT_MODELS
from . import checks
from .coefficients import Coefficients
from .plan import dwt_plan, packet_plan
from .wavelet import WaveletLike, as_wavelet

# Up to this many samples, laying a transform out takes about as long as running it.
_MAX_SMALL_SIZE = 2**12


@functools.lru_cache(maxsize=32, typed=True)
def _earlier_result(*_call: object) -> list[Coefficients]:
    """A place for the result of a small call, whose layout serves the next one like it."""
    return []


def dwt(
    x: ArrayLike,
    wavelet: WaveletLike = "cdf9/7",
    *,
    levels: int | None = None,
    axes: int | Iterable[int] | None = None,
    mode: str | None = None,
    integer: bool = False,
    undecimated: bool = False,
    prediction: str | None = None,
    threads: int | None = None,
    progress: _arguments.Progress = None,
) -> Coefficients:
    """The discrete wavelet transform, in any number of dimensions.

    Parameters
    ----------
    x
        Any shape, real or complex. Single precision stays, and other types become double. NaN and infinities spread
        to their neighbours, and give a warning.
    wavelet
        A name from `wavelist`, a `Wavelet`, or a ``pywt.Wavelet``.
    levels
        By default as many as leave the low band about as long as the filters.
    axes
        By default all. For a colour image, give ``(0, 1)``.
    mode
        One of PyWavelets' modes, with its meaning there. By default the wavelet's own rule, which gives as many
        coefficients as samples.
    integer
        Maps integers to integers reversibly, by rounding each lifting step: int32 for up to 16 bits, else int64.
    undecimated
        Every band keeps the shape of `x`. The mode is None or a periodic one.
    prediction
        A method of `upscale`, such as "quadratic". A second prediction step then takes from the details of each level
        those of its low band's interpolation (Solé and Salembier 2007, equations 29 and 30). It needs one or two axes,
        and "cdf5/3", "cdf9/7" or "haar"; borders are whole-sample.
    threads
        The most threads to use; by default the cores of this process. The result does not depend on it.
    progress
        Called with the fraction done.

    Raises
    ------
    ValueError
        If `x` is empty, the wavelet or the mode is unknown, there are too many levels, or the options do not go
        together, as with `integer` and a wavelet without lifting steps.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> x = np.random.default_rng(0).normal(size=(37, 53))
    >>> c = od.dwt(x, "db4", levels=2)
    >>> c.size == x.size, np.allclose(c.inverse(), x)
    (True, True)
    """
    array = checks.real_or_complex("x", x)
    layout: tuple[Any, Any, Any, Any, Any, Any] = array.shape, array.dtype, as_wavelet(wavelet), levels, axes, mode
    earlier: list[Coefficients] = []
    if array.size <= _MAX_SMALL_SIZE and prediction is None and (axes is None or type(axes) in (int, tuple)):
        try:  # noqa: SIM105 (contextlib.suppress is slower)
            earlier = _earlier_result(*layout, integer, undecimated)
        except TypeError:  # What cannot be hashed is refused below, by its name.
            pass
    if earlier:
        return earlier[0]._repeated(array, threads, progress)
    plan = dwt_plan(*layout, integer=integer, undecimated=undecimated, prediction=prediction)
    result = Coefficients._computed(plan, array, threads, progress)
    earlier.append(result)
    return result


def _checked_cost(cost: Callable[[NDArray[Any]], float]) -> Callable[[NDArray[Any]], float]:
    def checked(band: NDArray[Any]) -> float:
        value: object = cost(band)
        if not isinstance(value, numbers.Real):
            raise TypeError(f"cost returned {value!r}: must return a number")
        return float(value)

    return checked


def packets(
    x: ArrayLike,
    wavelet: WaveletLike = "cdf9/7",
    *,
    levels: int | None = None,
    cost: str | Callable[[NDArray[Any]], float] = "entropy",
    search: str = "best",
    tree: Iterable[str] | None = None,
    axes: int | Iterable[int] | None = None,
    mode: str | None = None,
    p: float = 1,
    step: float = 1,
    lagrangian: float | None = None,
    model: str = "laplacian",
    margin: float = 0.01,
    threads: int | None = None,
    progress: _arguments.Progress = None,
) -> Coefficients:
    """A wavelet packet transform, on a tree that is searched for or given (Linderhed 2004, chapters 2 and 3).

    Parameters
    ----------
    x, wavelet, axes, mode, threads, progress
        As for `dwt`. The planes of any other axes share one tree, and so do the real and the imaginary part.
    levels
        The greatest depth. By default that of `dwt`, but for a full tree of at most 4096 leaves.
    cost
        What the best basis minimises, summed over its bands: "entropy", ``-sum(x**2 * log(x**2))``; "log-energy",
        ``sum(log(x**2))`` over non-zeros; "lp", ``sum(abs(x)**p)``; "histogram", the bits of ``round(x / step)`` by
        the band's own histogram; "rate-distortion", the squared error plus `lagrangian` times the bits of ``x * norm``
        rounded to `step`; or a function from a band's array to a number.
    search
        "best", from the leaves up; "full", which splits every band; or "greedy", from the root down, which splits a
        band if `model` expects its L1 norm to fall by the share `margin`.
    tree
        The names of the leaves, such as ``["LL/LL", "LL/HL", "LL/LH", "LL/HH", "HL", "LH", "HH"]``, in place of a
        search.
    p, step, lagrangian
        See `cost`. By default `lagrangian` is the slope of a fine quantiser, ``step**2 * log(2) / 6``.
    model, margin
        See `search`. The model is "laplacian" or "gaussian".

    Raises
    ------
    ValueError
        If the leaves of `tree` do not make a basis, the options do not suit the search, or a search meets NaN or
        infinity; and as for `dwt`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> od.packets(np.cos(np.pi * np.arange(16)), "haar", levels=3).tree
    ('L', 'H/L/L', 'H/L/H', 'H/H')
    """
    array = checks.real_or_complex("x", x)
    options = {
        "search": _arguments.enumerator("search", search, PACKET_SEARCHES),
        "cost": _checked_cost(cost) if callable(cost) else _arguments.enumerator("cost", cost, PACKET_COSTS),
        "p": _arguments.real("p", p),
        "step": _arguments.real("step", step),
        "lagrangian": checks.optional_real("lagrangian", lagrangian),
        "model": _arguments.enumerator("model", model, SPLIT_MODELS),
        "margin": _arguments.real("margin", margin, 0, 1),
    }
    if search != "best" and tree is not None:
        raise ValueError(f"search={search!r}: a given tree needs no search")
    if search == "greedy" and (cost not in ("entropy", "lp") or p != 1):
        raise ValueError(f"cost={cost!r}, p={p}: the greedy search always models the L1 norm")
    plan = packet_plan(array.shape, array.dtype, wavelet, levels, axes, mode, tree, **options)
    return Coefficients._computed(plan, array, threads, progress)

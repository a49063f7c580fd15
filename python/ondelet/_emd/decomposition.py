"""Empirical mode decomposition, plain and by ensemble."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arguments import ChannelAxis, Progress
from .._choices import STOP_RULES
from .._core import emd as core
from .layout import Floats, Layout


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """What `emd` and `eemd` return. ``imfs.sum(0) + residue`` is the input, to rounding.

    Attributes
    ----------
    imfs : ndarray of float64
        The intrinsic mode functions along the first axis, finest first, each of the input's shape. A signal or channel
        with fewer modes than the others has zeros.
    residue : ndarray of float64
        The trend that is left.
    sifts : ndarray of int
        The sifts made for each mode (first axis) of each signal, image or channel (further axes).
    converged : ndarray of bool
        Of the same shape: whether the last sift met the stop rule.
    """

    imfs: Floats
    residue: Floats
    sifts: NDArray[np.int64]
    converged: NDArray[np.bool_]
    _axes: tuple[int, ...]  # of time, or of rows and columns

    def __repr__(self) -> str:
        kind = "image" if len(self._axes) == 2 else "signal"
        return f"<Decomposition: {len(self.imfs)} IMFs of {kind} data of shape {self.residue.shape}>"


def emd(
    x: ArrayLike,
    *,
    axis: int | None = None,
    envelope: str | None = None,
    max_imfs: int | None = None,
    stop: str = "rms",
    tolerance: float | None = None,
    max_sifts: int | None = None,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> Decomposition:
    """Sift a signal or an image into intrinsic mode functions and a residue.

    Parameters
    ----------
    x : array_like
        A signal, or an image. Channels and the images of a stack are decomposed one by one.
    axis : int, optional
        Makes `x` a batch of signals that run along this axis.
    envelope : str, optional
        For signals ``"cubic"`` (the default) or ``"hermite"``, which never overshoots. For images ``"thin-plate"``
        (the default, exact), or the faster ``"thin-plate-local"`` and ``"triangle-cubic"``.
    max_imfs : int, optional
        By default, sifting goes on until the residue no longer oscillates.
    stop : {"rms", "max", "fixed"}
        A mode is finished when the rms of its mean envelope is below `tolerance` times its own; when the mean envelope
        is everywhere below `tolerance` times the range of the input; or after `max_sifts` sifts.
    tolerance : float, optional
        By default 0.05, or 0.01 for ``"max"``.
    max_sifts : int, optional
        For each mode. By default 20, 100 for ``"max"`` and 10 for ``"fixed"``.
    channel_axis : int, None or "auto"
        The axis of an image's channels.
    threads : int, optional
        By default one for each core. The result does not depend on it.
    progress : callable, optional
        Given the fraction done.

    Returns
    -------
    Decomposition

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> t = np.arange(1000)
    >>> d = od.emd(np.sin(t / 2) + np.sin(t / 20))
    >>> bool(np.abs(d.imfs[0] - np.sin(t / 2))[100:-100].max() < 0.05)
    True
    """
    options = _options(stop, tolerance, max_sifts, max_imfs)
    return _decompose(x, axis, channel_axis, envelope, options, None, *_arguments.execution(threads, progress))


def eemd(
    x: ArrayLike,
    *,
    trials: int = 100,
    noise: float = 0.2,
    seed: int = 0,
    axis: int | None = None,
    envelope: str | None = None,
    max_imfs: int | None = None,
    stop: str = "rms",
    tolerance: float | None = None,
    max_sifts: int | None = None,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> Decomposition:
    """Average the decompositions of noisy copies, which keeps each scale in one mode (Wu and Huang 2009).

    Parameters
    ----------
    x : array_like
        As for `emd`.
    trials : int
        At least 2. Each has its own white noise, and the noises sum to zero, so the modes still sum to `x`.
    noise : float
        The noise's standard deviation, as a share of that of `x`.
    seed : int
        One seed gives one result, on any number of threads.
    max_imfs : int, optional
        Where all trials stop: by default the binary logarithm of the length, less one.
    axis, envelope, stop, tolerance, max_sifts, channel_axis, threads, progress
        As for `emd`.

    Returns
    -------
    Decomposition
        `sifts` is summed over the trials, and a mode has converged if it did in all of them.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> x = np.sin(np.arange(256) / 5)
    >>> d = od.eemd(x, trials=20, seed=1)
    >>> np.allclose(d.imfs.sum(0) + d.residue, x)
    True
    """
    ensemble = (
        _arguments.integer("trials", trials, 2),
        _arguments.real("noise", noise, 0, 1000),
        _arguments.integer("seed", seed, 0, 2**64 - 1),
    )
    options = _options(stop, tolerance, max_sifts, max_imfs)
    return _decompose(x, axis, channel_axis, envelope, options, ensemble, *_arguments.execution(threads, progress))


_Options = tuple[int, float | None, int | None, int | None]


def _options(stop: str, tolerance: float | None, max_sifts: int | None, max_imfs: int | None) -> _Options:
    return (
        _arguments.position("stop", stop, STOP_RULES),
        None if tolerance is None else _arguments.real("tolerance", tolerance),
        None if max_sifts is None else _arguments.integer("max_sifts", max_sifts, 1),
        None if max_imfs is None else _arguments.integer("max_imfs", max_imfs, 1),
    )


def _decompose(
    x: ArrayLike,
    axis: int | None,
    channel_axis: ChannelAxis,
    envelope: str | None,
    options: _Options,
    ensemble: tuple[int, float, int] | None,
    threads: int,
    progress: Progress,
) -> Decomposition:
    array = _arguments.finite_array("x", x)
    layout = Layout.of("x", array.shape, axis, channel_axis)
    kind = layout.envelope(envelope)
    parts = [
        core.decompose(plane, kind, *options, ensemble, threads, share)
        for plane, share in layout.planes(array, progress)
    ]
    depth = max((len(modes) for modes, *_ in parts), default=0)
    imfs = np.zeros((depth, *array.shape))
    sifts = np.zeros((depth, *layout.batch), np.int64)
    converged = np.ones(sifts.shape, bool)
    for place, (modes, _, counts, verdicts) in zip(layout.places(), parts, strict=True):
        where: tuple[slice | int, ...] = (slice(len(modes)), *place)
        sifts[where] = counts.reshape(sifts[where].shape)
        converged[where] = verdicts.reshape(sifts[where].shape)
        while modes:  # Each is freed as it is copied.
            layout.put(imfs[len(modes) - 1], place, modes.pop())
    return Decomposition(imfs, layout.joined([residue for _, residue, *_ in parts]), sifts, converged, layout.axes)

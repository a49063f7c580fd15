"""Empirical mode decomposition, plain, masked and by ensemble."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arguments import ChannelAxis, Progress
from .._choices import STOP_RULES
from .._core import emd as core
from .layout import Floats, Layout


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition:
    """What `emd`, `eemd` and `ceemdan` return. ``imfs.sum(0) + residue`` is the input, to rounding.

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
    masks: Literal["auto"] | float | Sequence[float] | Floats | None = None,
    mask_amplitude: float = 1.0,
    mask_phases: int = 4,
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
    masks : "auto", float or sequence of float, optional
        Sifts each mode of a signal with a sinusoid added, which keeps slower oscillations out of it (Deering and Kaiser
        2005). These are the frequencies of the first modes' masks, in cycles a sample; each further one is half the one
        before. ``"auto"`` starts at the frequency of the first plain mode.
    mask_amplitude : float
        As a share of the standard deviation of `x`.
    mask_phases : int
        A mode is the mean over this many phases of its mask.

    Returns
    -------
    Decomposition

    Raises
    ------
    ValueError
        If `x` holds NaN, infinities or masked values; if an image has a side of 4 or less, which suggests a batch that
        needs `axis`; or if the envelope or the masks do not suit a signal or an image.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> t = np.arange(1000)
    >>> d = od.emd(np.sin(t / 2) + np.sin(t / 20))
    >>> bool(np.abs(d.imfs[0] - np.sin(t / 2))[100:-100].max() < 0.05)
    True
    """
    options = _options(stop, tolerance, max_sifts, max_imfs)
    execution = _arguments.execution(threads, progress)
    if masks is None:
        if (mask_amplitude, mask_phases) != (1, 4):
            raise ValueError("mask_amplitude and mask_phases need masks")
        return _decompose(core.sift, x, axis, channel_axis, envelope, options, *execution)
    if not Layout.of("x", np.shape(x), axis, channel_axis).is_image:
        method = _masked(masks, mask_amplitude, mask_phases)
        return _decompose(method, x, axis, channel_axis, envelope, options, *execution)
    raise ValueError("masks are for signals, and x is taken for an image: for a batch of signals, give axis")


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

    Raises
    ------
    ValueError
        If there are fewer than two trials, and as for `emd`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> x = np.sin(np.arange(256) / 5)
    >>> d = od.eemd(x, trials=20, seed=1)
    >>> np.allclose(d.imfs.sum(0) + d.residue, x)
    True
    """
    method = _ensemble(False, trials, noise, seed)
    options = _options(stop, tolerance, max_sifts, max_imfs)
    return _decompose(method, x, axis, channel_axis, envelope, options, *_arguments.execution(threads, progress))


def ceemdan(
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
    """Decompose by complete ensemble EMD with adaptive noise, which leaves less noise in the modes than `eemd`.

    The trials are averaged after each mode, and the next mode is helped by the next mode of each trial's noise. This is
    the improved form of Colominas, Schlotthauer and Torres (2014). Each trial keeps an array of a signal's size.

    Parameters
    ----------
    x : array_like
        As for `emd`.
    noise : float
        The standard deviation of the noise that helps the first mode, as a share of that of `x`. Later noise is scaled
        by the same share of the residue's.
    trials, seed
        As for `eemd`.
    axis, envelope, max_imfs, stop, tolerance, max_sifts, channel_axis, threads, progress
        As for `emd`.

    Returns
    -------
    Decomposition
        `sifts` is summed over the trials, and a mode has converged if it did in all of them.

    Raises
    ------
    ValueError
        If there are fewer than two trials, and as for `emd`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> x = np.sin(np.arange(256) / 5)
    >>> d = od.ceemdan(x, trials=20, seed=1)
    >>> np.allclose(d.imfs.sum(0) + d.residue, x)
    True
    """
    method = _ensemble(True, trials, noise, seed)
    options = _options(stop, tolerance, max_sifts, max_imfs)
    return _decompose(method, x, axis, channel_axis, envelope, options, *_arguments.execution(threads, progress))


_Method = Callable[[Floats, "core._Sifting", int, Progress], "core._Modes"]
_Options = tuple[int, float | None, int | None, int | None]


def _ensemble(complete: bool, trials: int, noise: float, seed: int) -> _Method:
    return partial(
        core.sift_ensemble,
        complete,
        _arguments.integer("trials", trials, 2),
        _arguments.real("noise", noise, 0, 1000),
        _arguments.integer("seed", seed, 0, 2**64 - 1),
    )


def _masked(masks: ArrayLike, amplitude: float, phases: int) -> _Method:
    frequencies: list[float] = []
    if isinstance(masks, str):
        _arguments.choice("masks", masks, ["auto"])
    else:
        given = np.atleast_1d(_arguments.finite_array("masks", masks))
        if given.ndim > 1 or given.size == 0 or given.dtype == bool:
            raise ValueError(f"masks={masks!r}: must be 'auto', a frequency or a list of frequencies")
        frequencies = given.tolist()
    share, count = _arguments.real("mask_amplitude", amplitude, 0, 1000), _arguments.integer("mask_phases", phases, 1)
    return partial(core.sift_masked, frequencies, share, count)


def _options(stop: str, tolerance: float | None, max_sifts: int | None, max_imfs: int | None) -> _Options:
    return (
        _arguments.enumerator("stop", stop, STOP_RULES),
        None if tolerance is None else _arguments.real("tolerance", tolerance),
        None if max_sifts is None else _arguments.integer("max_sifts", max_sifts, 1),
        None if max_imfs is None else _arguments.integer("max_imfs", max_imfs, 1),
    )


def _decompose(
    method: _Method,
    x: ArrayLike,
    axis: int | None,
    channel_axis: ChannelAxis,
    envelope: str | None,
    options: _Options,
    threads: int,
    progress: Progress,
) -> Decomposition:
    array = _arguments.finite_array("x", x)
    layout = Layout.of("x", array.shape, axis, channel_axis)
    kind = layout.envelope(envelope)
    parts = [method(plane, (kind, *options), threads, share) for plane, share in layout.planes(array, progress)]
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

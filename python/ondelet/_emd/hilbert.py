"""The Hilbert-Huang transform."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _arguments
from .._arguments import Progress
from .._core import emd as core
from .decomposition import Decomposition
from .layout import Floats

_MAX_TIME_BINS = 2048


@dataclass(frozen=True, eq=False, repr=False)
class HilbertHuang:
    """What `hilbert_huang` returns. Each array has the shape of the IMFs.

    Attributes
    ----------
    amplitude : ndarray
        The magnitude of the analytic signal.
    phase : ndarray
        Unwrapped, in radians.
    frequency : ndarray
        The rate of change of the phase, in hertz.
    """

    amplitude: Floats
    phase: Floats
    frequency: Floats
    _sample_rate: float
    _axis: int  # of time

    def __repr__(self) -> str:
        return f"<HilbertHuang of shape {self.amplitude.shape} at {self._sample_rate:g} Hz>"

    def spectrum(
        self,
        *,
        bins: int = 256,
        time_bins: int | None = None,
        max_frequency: float | None = None,
        log: bool = False,
        min_frequency: float | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        """The Hilbert spectrum: the amplitudes of all modes, summed by time and instantaneous frequency.

        Parameters
        ----------
        bins : int
            Bins from 0, or `min_frequency`, to `max_frequency`. Samples whose frequency lies outside them are left out.
        time_bins : int, optional
            Spans of time over which the amplitude is averaged. By default one for each sample, up to 2048.
        max_frequency : float, optional
            By default half the sample rate.
        log : bool
            Makes the bins equal on a logarithmic axis.
        min_frequency : float, optional
            Where those start. By default at one cycle in the whole signal.

        Returns
        -------
        times, frequencies : ndarray
            The centres of the bins, in seconds and hertz.
        amplitude : ndarray
            Of shape ``(bins, time_bins)``, after the axes of a batch.

        Raises
        ------
        ValueError
            If there are no bins, the range of frequencies is empty, or `min_frequency` is given without `log`.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> tone = np.sin(2 * np.pi * 55 * np.arange(1000) / 1000)
        >>> times, frequencies, amplitude = od.hilbert_huang(od.emd(tone), sample_rate=1000).spectrum(bins=50)
        >>> float(frequencies[amplitude.sum(1).argmax()])
        55.0
        """
        bins = _arguments.integer("bins", bins, 1)
        length = self.amplitude.shape[self._axis]
        spans = _arguments.integer(
            "time_bins", min(length, _MAX_TIME_BINS) if time_bins is None else time_bins, 1, length
        )
        highest = self._sample_rate / 2 if max_frequency is None else _arguments.real("max_frequency", max_frequency)
        lowest = None if min_frequency is None else _arguments.real("min_frequency", min_frequency)
        if _arguments.flag("log", log):
            lowest = min(self._sample_rate / length, highest / 2) if lowest is None else lowest
        elif lowest is not None:
            raise ValueError("min_frequency needs log=True: equal bins start at 0")
        amplitude, frequency = (
            np.moveaxis(each, (0, self._axis), (-2, -1)) for each in (self.amplitude, self.frequency)
        )
        cells = np.empty((*amplitude.shape[:-2], bins, spans))
        for place in np.ndindex(amplitude.shape[:-2]):
            planes = np.ascontiguousarray(amplitude[place]), np.ascontiguousarray(frequency[place])
            cells[place] = core.hilbert_spectrum(*planes, bins, spans, lowest, highest)
        edges = np.arange(spans + 1) * length // spans
        middles = np.arange(bins) + 0.5
        frequencies = middles * highest / bins if lowest is None else lowest * (highest / lowest) ** (middles / bins)
        return (edges[:-1] + edges[1:] - 1) / (2 * self._sample_rate), frequencies, cells


def hilbert_huang(
    d: Decomposition | ArrayLike, *, sample_rate: float = 1.0, threads: int | None = None, progress: Progress = None
) -> HilbertHuang:
    """The instantaneous amplitude, phase and frequency of each mode of a signal (Huang et al. 1998).

    Parameters
    ----------
    d : Decomposition or array_like
        A decomposition of signals; or one mode, or modes along the first axis, with time along the last.
    sample_rate : float
        In hertz.
    threads, progress
        As for `emd`.

    Returns
    -------
    HilbertHuang

    Raises
    ------
    ValueError
        If `d` decomposes an image or holds NaN or infinities, or `sample_rate` is not positive.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> tone = 3 * np.sin(2 * np.pi * 50 * np.arange(1000) / 1000)
    >>> h = od.hilbert_huang(od.emd(tone), sample_rate=1000)
    >>> round(h.frequency[0, 500]), round(h.amplitude[0, 500])
    (50, 3)
    """
    rate = _arguments.real("sample_rate", sample_rate)
    execution = _arguments.execution(threads, progress)
    if isinstance(d, Decomposition):
        if len(d._axes) != 1:
            raise ValueError("d decomposes an image: the Hilbert-Huang transform is of signals; see empiquency")
        imfs, axis = d.imfs, d._axes[0] + 1
    else:
        imfs = np.atleast_2d(_arguments.finite_array("d", d))
        axis = imfs.ndim - 1
    signals = imfs.swapaxes(axis, -1)
    plane = np.ascontiguousarray(signals, np.float64).reshape(math.prod(signals.shape[:-1]), signals.shape[-1])
    amplitude, phase, frequency = (
        np.ascontiguousarray(each.reshape(signals.shape).swapaxes(axis, -1))
        for each in core.hilbert(plane, rate, *execution)
    )
    return HilbertHuang(amplitude, phase, frequency, rate, axis)

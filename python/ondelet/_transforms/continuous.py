"""The continuous wavelet transform."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._core import transforms as core
from . import checks, parts

_VOICES_PER_OCTAVE = 8
_MIN_CYCLES = 4


@dataclass(frozen=True, eq=False)
class ContinuousCoefficients:
    """The result of `cwt`. It unpacks as PyWavelets' does: ``values, frequencies = od.cwt(x)``.

    Attributes
    ----------
    values : numpy.ndarray
        An array of the input's shape for each scale.
    frequencies, scales : numpy.ndarray
        Of each of those.
    sampling_period : float
        The time from one sample to the next.
    axis : int
        The axis of `values` along which time runs.
    """

    values: NDArray[Any]
    frequencies: NDArray[np.float64]
    scales: NDArray[np.float64]
    sampling_period: float
    axis: int

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return iter((self.values, self.frequencies))

    def __getitem__(self, index: int) -> NDArray[Any]:
        return (self.values, self.frequencies)[index]

    def __repr__(self) -> str:
        return f"<Coefficients of cwt, shape {self.values.shape[1:]}, {self.scales.size} scales>"


class _HasWavefun(Protocol):
    def wavefun(self, level: int, /) -> Any: ...


@functools.lru_cache(maxsize=16)
def _named(name: str, precision: int) -> core.ContinuousWavelet:
    return core.ContinuousWavelet(name.encode(errors="backslashreplace"), precision)


def _continuous(wavelet: str | _HasWavefun, precision: int) -> core.ContinuousWavelet:
    if isinstance(wavelet, str):
        return _named(wavelet, precision)
    if not hasattr(wavelet, "wavefun") or len(sampled := wavelet.wavefun(precision)) != 2:
        raise TypeError(f"wavelet={wavelet!r}: must be a name, such as 'morl', or a pywt.ContinuousWavelet")
    psi, x = checks.real_or_complex("wavelet", sampled[0]), checks.numbers("wavelet", sampled[1])
    imaginary = checks.numbers("wavelet", psi.imag) if psi.dtype.kind == "c" else []
    return core.ContinuousWavelet.from_samples(checks.numbers("wavelet", psi.real), imaginary, x[0], x[-1])


def _positive(name: str, value: ArrayLike) -> NDArray[np.float64]:
    numbers = np.array(checks.numbers(name, np.atleast_1d(value)))
    if numbers.min() <= 0:
        raise ValueError(f"{name}: holds {numbers.min()}, but all must be positive")
    return numbers


def _default_periods(length: int) -> NDArray[np.float64]:
    """In samples."""
    octaves = max(0, math.log2(length / _MIN_CYCLES / 2))
    return 2 * np.exp2(np.arange(int(octaves * _VOICES_PER_OCTAVE) + 1) / _VOICES_PER_OCTAVE)


def cwt(
    x: ArrayLike,
    scales: ArrayLike | None = None,
    wavelet: str | _HasWavefun = "cmor1.5-1.0",
    *,
    frequencies: ArrayLike | None = None,
    sampling_period: float = 1.0,
    axis: int = -1,
    precision: int = 12,
    threads: int | None = None,
    progress: _arguments.Progress = None,
) -> ContinuousCoefficients:
    """The continuous wavelet transform along one axis, with the values of ``pywt.cwt``.

    Parameters
    ----------
    x, threads, progress
        As for `dwt`. The signal is zero past its ends.
    scales
        In samples. By default eight to an octave, from the Nyquist frequency down to four cycles in the signal.
    wavelet
        "morl", "mexh" or "gaus1" to "gaus8", which are real; "cgau1" to "cgau8", "cmorB-C", "shanB-C" or "fbspM-B-C",
        with a bandwidth B, a centre frequency C and an order M; or a ``pywt.ContinuousWavelet``.
    frequencies
        In place of `scales`, in cycles for each unit of `sampling_period`.
    sampling_period
        The time from one sample to the next. It changes only the frequencies.
    axis
        The axis of time.
    precision
        The wavelet is integrated from ``2**precision`` samples. Raise it for scales of more than a few hundred.

    Returns
    -------
    ContinuousCoefficients
        Its `values` are complex if `x` or the wavelet is.

    Raises
    ------
    ValueError
        If `x` is empty, the wavelet is unknown, a scale or a frequency is not positive, or both are given.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> tone = np.sin(2 * np.pi * 50 * np.arange(1000) / 1000)
    >>> values, frequencies = od.cwt(tone, frequencies=[25, 50, 100], sampling_period=0.001)
    >>> values.shape, round(frequencies[abs(values).mean(1).argmax()])
    ((3, 1000), 50)
    """
    array = checks.real_or_complex("x", x)
    axis = _arguments.integer("axis", axis, -array.ndim, array.ndim - 1) % array.ndim
    period = _arguments.real("sampling_period", sampling_period)
    if period <= 0:
        raise ValueError(f"sampling_period={sampling_period}: must be positive")
    mother = _continuous(wavelet, _arguments.integer("precision", precision, 4, 20))
    centre = mother.center_frequency()
    if isinstance(scales, str):
        raise TypeError(f"scales={scales!r}: must be numbers; a wavelet is given as wavelet={scales!r}")
    if scales is not None and frequencies is not None:
        raise ValueError("scales and frequencies are both given: give at most one")
    if scales is not None:
        chosen = _positive("scales", scales)
    elif frequencies is not None:
        chosen = centre / period / _positive("frequencies", frequencies)
    else:
        chosen = centre * _default_periods(array.shape[axis])

    signals = np.moveaxis(array, axis, -1)
    is_complex = array.dtype.kind == "c"
    out = np.empty((chosen.size, *signals.shape), parts.result_type(array, is_complex or mother.is_complex()))
    run = _arguments.execution(threads, progress)
    core.cwt(parts.split(signals), parts.split(out), mother, chosen.tolist(), is_complex, *run)
    checks.warn_unless_finite("x", array)
    return ContinuousCoefficients(np.moveaxis(out, -1, axis + 1), centre / chosen / period, chosen, period, axis + 1)

"""Extrema, and the empiquency that their spacing defines (Linderhed 2004, sections 5.1.4 and 5.2.3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arguments import ChannelAxis, Progress
from .._core import emd as core
from .layout import Floats, Layout

Indices = tuple[NDArray[np.intp], ...]


@dataclass(frozen=True, eq=False, repr=False)
class Extrema:
    """What `extrema` returns.

    Attributes
    ----------
    maxima, minima : tuple of ndarray
        One array of indices for each axis, as from `numpy.nonzero`: ``x[e.maxima]`` are the values.
    """

    maxima: Indices
    minima: Indices
    _samples: NDArray[Any]
    _layout: Layout
    _threshold: float

    def __repr__(self) -> str:
        return f"<Extrema: {len(self.maxima[0])} maxima and {len(self.minima[0])} minima>"

    def rebuild(
        self, *, envelope: str | None = None, threads: int | None = None, progress: Progress = None, spline: bool = True
    ) -> Floats:
        """The mode with the extrema under the threshold set to zero (Linderhed 2004, equation 5.25).

        Parameters
        ----------
        envelope, threads, progress
            As for `emd`.
        spline : bool
            If true, the mode is redrawn from its extrema alone, as a coder would; on a photograph that loses much. If
            false, only the samples around the faint extrema become zero, which removes noise up to the threshold.

        Raises
        ------
        ValueError
            If the envelope does not suit a signal or an image, or is given with ``spline=False``.

        Examples
        --------
        >>> import ondelet as od
        >>> od.extrema([0, 9, -9, 1, -1, 9, 0], threshold=2).rebuild().round().astype(int).tolist()
        [0, 9, -9, 0, 0, 9, 0]
        >>> od.extrema([1, 9, 2, -1, -2, 1, -1, -8, 0], threshold=2).rebuild(spline=False).tolist()
        [1.0, 9.0, 2.0, 0.0, 0.0, 0.0, -1.0, -8.0, 0.0]
        """
        layout, threshold = self._layout, self._threshold
        count, progress = _arguments.execution(threads, progress)
        planes = layout.planes(self._samples, progress)
        if _arguments.flag("spline", spline):
            kind = layout.envelope(envelope)
            return layout.joined([core.redraw(plane, kind, threshold, count, share) for plane, share in planes])
        if envelope is not None:
            raise ValueError(f"envelope={envelope!r}: nothing is redrawn with spline=False")
        return layout.joined(
            [core.zero_faint(plane, layout.is_image, threshold, count, share) for plane, share in planes]
        )


def extrema(
    x: ArrayLike, *, threshold: float = 0.0, axis: int | None = None, channel_axis: ChannelAxis = "auto"
) -> Extrema:
    """Find the local maxima and minima of a signal, or of an image over eight neighbours.

    A plateau counts once, at its middle. The ends of a signal and the frame of an image hold no extrema.

    Parameters
    ----------
    x : array_like
        As for `emd`.
    threshold : float
        If positive, only the significant extrema are kept: those whose magnitude exceeds it.
    axis, channel_axis
        As for `emd`.

    Returns
    -------
    Extrema

    Raises
    ------
    ValueError
        If `threshold` is negative, or `emd` would refuse `x`.

    Examples
    --------
    >>> import ondelet as od
    >>> e = od.extrema([0, 3, 3, 3, 1, 2, 0])
    >>> e.maxima[0].tolist(), e.minima[0].tolist()
    ([2, 5], [4])
    """
    array = _arguments.finite_array("x", x).copy()
    layout = Layout.of("x", array.shape, axis, channel_axis)
    threshold = _arguments.real("threshold", threshold, 0)
    marks = []
    for plane, _ in layout.planes(array):
        marks.append(np.zeros(plane.shape, np.int8))
        for sign, (rows, cols) in zip((1, -1), core.extrema(plane, layout.is_image, threshold), strict=True):
            marks[-1][rows, cols] = sign
    signs = layout.joined(marks, np.int8)
    return Extrema(np.nonzero(signs > 0), np.nonzero(signs < 0), array, layout, threshold)


@dataclass(frozen=True, eq=False, repr=False)
class Empiquency:
    """What `empiquency` returns.

    Attributes
    ----------
    frequency : ndarray
        At each sample, in cycles a sample: at most 0.5, and 0 where there is no extremum on one side.
    amplitude : ndarray
        The magnitude of an extremum, and between two the mean of theirs.
    maximum : float
        The highest frequency.
    orientation : ndarray or None
        For an image, the direction across the crests at each pixel, in radians below pi: 0 is along a row, pi/4 down
        and to the right, and pi/2 down a column. It means little where the amplitude is small. None for signals.
    """

    frequency: Floats
    amplitude: Floats
    maximum: float
    _axes: tuple[int, ...]  # of time, or of rows and columns
    orientation: Floats | None = None

    def __repr__(self) -> str:
        return f"<Empiquency of shape {self.frequency.shape}, at most {self.maximum:.3g}>"


def empiquency(
    imf: ArrayLike,
    *,
    threshold: float = 0.0,
    axis: int | None = None,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> Empiquency:
    """Measure a mode's local frequency as half the reciprocal of the distance between neighbouring extrema.

    A pixel takes the higher of the values along its row and along its column. Its orientation, which the thesis
    lacks, comes from the structure tensor.

    Parameters
    ----------
    imf : array_like
        One mode of a signal or an image.
    threshold : float
        If positive, only extrema whose magnitude exceeds it count.
    axis, channel_axis, threads, progress
        As for `emd`.

    Returns
    -------
    Empiquency

    Raises
    ------
    ValueError
        If `threshold` is negative, or `emd` would refuse `imf`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> od.empiquency(np.cos(2 * np.pi * np.arange(100) / 8)).maximum
    0.125
    """
    array = _arguments.finite_array("imf", imf)
    layout = Layout.of("imf", array.shape, axis, channel_axis)
    threshold = _arguments.real("threshold", threshold, 0)
    count, progress = _arguments.execution(threads, progress)
    planes = layout.planes(array, progress)
    parts = [core.empiquency(plane, layout.is_image, threshold, count, share) for plane, share in planes]
    frequency, amplitude = (layout.joined([part[i] for part in parts]) for i in range(2))
    angles = (
        layout.joined([core.orientation(plane, count) for plane, _ in layout.planes(array)])
        if layout.is_image
        else None
    )
    return Empiquency(frequency, amplitude, float(frequency.max(initial=0)), layout.axes, angles)

"""How close two images are."""

from numpy.typing import ArrayLike

from .. import _arguments
from .._arguments import Progress
from .._core import codec


def psnr(
    a: ArrayLike, b: ArrayLike, *, peak: float | None = None, threads: int | None = None, progress: Progress = None
) -> float:
    """The peak signal-to-noise ratio over all samples, in dB; infinite for equal arrays.

    Parameters
    ----------
    a, b : array_like
        Of one shape, with finite samples.
    peak : float, optional
        The samples' range, such as 4095 for 12 bits. Required unless both arrays are uint8.
    threads : int, optional
        By default the cores that this process may use.
    progress : callable, optional
        Given the fraction done.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If the shapes differ, a sample is not finite, or `peak` is needed and missing.

    Examples
    --------
    >>> import ondelet as od
    >>> round(od.psnr([0.0, 0.5], [0.1, 0.4], peak=1), 6)
    20.0
    """
    first, second = _arguments.native_array("a", a), _arguments.native_array("b", b)
    if first.shape != second.shape:
        raise ValueError(f"a has shape {first.shape} and b has shape {second.shape}: must be the same")
    peak = None if peak is None else _arguments.real("peak", peak)
    try:
        return codec.psnr(first, second, peak, *_arguments.execution(threads, progress))
    except ValueError:
        _arguments.require_finite("a", first)
        _arguments.require_finite("b", second)
        raise

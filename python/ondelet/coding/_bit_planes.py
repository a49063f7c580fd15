"""The embedded coders, on the coefficients of any transform."""

from typing import Any

from .. import _arguments
from .._arguments import Progress
from .._core import coding as core
from .._transforms import Coefficients
from . import _checks


def _checked(name: str, c: Any) -> Coefficients:
    if not isinstance(c, Coefficients):
        raise TypeError(f"{name} is a {type(c).__name__}: must be the Coefficients of a transform")
    return c


def _encode(spiht: bool, c: Any, max_bytes: Any, threshold: Any, arithmetic: Any, progress: Progress) -> bytes:
    return core.encode_bit_planes(
        spiht,
        _checked("c", c)._core,
        None if max_bytes is None else _arguments.integer("max_bytes", max_bytes, 0, 2**63 - 1),
        _checks.optional_real("threshold", threshold),
        _arguments.flag("arithmetic", arithmetic),
        _checks.progress(progress),
    )


def _decode(spiht: bool, data: Any, like: Any, progress: Progress) -> Coefficients:
    made = core.decode_bit_planes(spiht, _checks.data(data), _checked("like", like)._core, _checks.progress(progress))
    return Coefficients._of(made, like._plan)


def spiht_encode(
    c: Coefficients,
    *,
    max_bytes: int | None = None,
    threshold: float | None = None,
    arithmetic: bool = True,
    progress: Progress = None,
) -> bytes:
    """Code coefficients by set partitioning in hierarchical trees (Said and Pearlman 1996). Every prefix decodes.

    Coding stops at the first limit that is reached. With neither, floats are coded to single precision, and integers
    of up to 22 bits exactly.

    Parameters
    ----------
    c : Coefficients
        Of any transform, in any number of dimensions. Each band is weighted by its norm.
    max_bytes : int, optional
        The most that the code may take.
    threshold : float, optional
        That of the last bit plane, rounded down to a power of two.
    arithmetic : bool
        If false, each decision is one plain bit.
    progress : callable, optional
        Given the fraction done.

    Raises
    ------
    ValueError
        If a coefficient is not finite, or `threshold` is not positive.
    TypeError
        If `c` is not the result of a transform.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> from ondelet import coding
    >>> image = 255 * np.tri(64)
    >>> data = coding.spiht_encode(od.dwt(image), max_bytes=400)
    >>> like = od.dwt(np.zeros(image.shape))
    >>> [round(od.psnr(image, coding.spiht_decode(data[:n], like).inverse(), peak=255)) for n in (100, 400)]
    [27, 44]
    """
    return _encode(True, c, max_bytes, threshold, arithmetic, progress)


def spiht_decode(
    data: bytes | bytearray | memoryview, like: Coefficients, *, progress: Progress = None
) -> Coefficients:
    """The coefficients that the bytes of `spiht_encode`, or any prefix of them, give.

    Parameters
    ----------
    data : bytes
        The code, or its start.
    like : Coefficients
        From the same transform of any array of the same shape. Its values are neither read nor changed.
    progress : callable, optional
        Given the fraction done.

    Raises
    ------
    DecodeError
        If the header is damaged, or is that of the other coder.
    TypeError
        If `like` is not the result of a transform.

    Examples
    --------
    >>> import ondelet as od
    >>> from ondelet import coding
    >>> c = od.dwt([3, 1, 4, 1, 5, 9, 2, 6], "cdf5/3", integer=True)
    >>> coding.spiht_decode(coding.spiht_encode(c), like=c).inverse().tolist()
    [3, 1, 4, 1, 5, 9, 2, 6]
    """
    return _decode(True, data, like, progress)


def ezw_encode(
    c: Coefficients,
    *,
    max_bytes: int | None = None,
    threshold: float | None = None,
    arithmetic: bool = True,
    progress: Progress = None,
) -> bytes:
    """Code coefficients by embedded zerotrees (Shapiro 1993). Every prefix decodes.

    Parameters
    ----------
    c, max_bytes, threshold, arithmetic, progress
        As for `spiht_encode`.

    Raises
    ------
    ValueError, TypeError
        As for `spiht_encode`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> from ondelet import coding
    >>> len(coding.ezw_encode(od.dwt(255 * np.tri(64)), max_bytes=200))
    200
    """
    return _encode(False, c, max_bytes, threshold, arithmetic, progress)


def ezw_decode(data: bytes | bytearray | memoryview, like: Coefficients, *, progress: Progress = None) -> Coefficients:
    """The coefficients that the bytes of `ezw_encode` give.

    Parameters
    ----------
    data, like, progress
        As for `spiht_decode`.

    Raises
    ------
    DecodeError
        If the header is damaged, or is that of the other coder.
    TypeError
        If `like` is not the result of a transform.

    Examples
    --------
    >>> import ondelet as od
    >>> from ondelet import coding
    >>> c = od.dwt([3, 1, 4, 1, 5, 9, 2, 6], "cdf5/3", integer=True)
    >>> coding.ezw_decode(coding.ezw_encode(c), like=c).inverse().tolist()
    [3, 1, 4, 1, 5, 9, 2, 6]
    """
    return _decode(False, data, like, progress)

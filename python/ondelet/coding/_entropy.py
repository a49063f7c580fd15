"""From integers to bytes, and back."""

import threading
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arguments import Progress
from .._core import coding as core
from . import _checks

Contexts: TypeAlias = ArrayLike | Literal["neighbours"] | None


def _contexts(contexts: Contexts) -> NDArray[Any] | str | None:
    if isinstance(contexts, str):
        return _arguments.choice("contexts", contexts, ["neighbours"])
    return None if contexts is None else _arguments.native_array("contexts", contexts)


class ArithmeticEncoder:
    """An adaptive binary arithmetic coder for arrays of integers.

    What its models learn carries over from one array to the next.

    Examples
    --------
    >>> import numpy as np
    >>> from ondelet import coding
    >>> q = np.eye(100, dtype=int)
    >>> encoder = coding.ArithmeticEncoder()
    >>> encoder.write(q.shape)
    >>> encoder.write(q, contexts="neighbours")
    >>> decoder = coding.ArithmeticDecoder(encoder.finish())
    >>> np.array_equal(decoder.read(decoder.read(2), contexts="neighbours"), q)
    True
    """

    __module__ = "ondelet.coding"

    def __init__(self) -> None:
        self._core = core.ArithmeticEncoder()
        self._lock = threading.RLock()  # The extension works without the GIL.

    def write(self, q: ArrayLike, contexts: Contexts = None, *, progress: Progress = None) -> None:
        """Add an array to the code. A call that refuses its arguments adds nothing.

        Parameters
        ----------
        q : array_like
            Integers under 2**30 in magnitude, or booleans.
        contexts : None, array_like or "neighbours"
            None uses one model, which is that of context 0. An array of the shape of `q` names each integer's model
            by a number under 2**20. "neighbours" chooses it by the magnitudes and signs already coded around the
            integer in the last two axes, and suits the bands of a transform.
        progress : callable, optional
            Given the fraction done.

        Raises
        ------
        ValueError
            If `q` holds floats or an integer out of range, the contexts do not suit it, or the code is finished.

        Examples
        --------
        >>> from ondelet import coding
        >>> encoder = coding.ArithmeticEncoder()
        >>> encoder.write([0, 9, 0, 9], contexts=[0, 1, 0, 1])
        >>> coding.ArithmeticDecoder(encoder.finish()).read(4, contexts=[0, 1, 0, 1]).tolist()
        [0, 9, 0, 9]
        """
        with self._lock:
            self._core.write(_arguments.native_array("q", q), _contexts(contexts), _checks.progress(progress))

    def finish(self) -> bytes:
        """The code of all that was written. Nothing can be written after it.

        Examples
        --------
        >>> from ondelet import coding
        >>> encoder = coding.ArithmeticEncoder()
        >>> encoder.write([0] * 1000)
        >>> len(encoder.finish()) < 10
        True
        """
        with self._lock:
            return self._core.finish()


class ArithmeticDecoder:
    """Reads the bytes of an `ArithmeticEncoder`. Any bytes decode to some integers.

    Parameters
    ----------
    data : bytes
        What `ArithmeticEncoder.finish` gave.

    Raises
    ------
    TypeError
        If `data` is not bytes or another buffer.

    Examples
    --------
    >>> from ondelet import coding
    >>> encoder = coding.ArithmeticEncoder()
    >>> encoder.write([5, -2, 7])
    >>> coding.ArithmeticDecoder(encoder.finish()).read(3).tolist()
    [5, -2, 7]
    """

    __module__ = "ondelet.coding"

    def __init__(self, data: bytes | bytearray | memoryview) -> None:
        self._core = core.ArithmeticDecoder(_checks.data(data))
        self._lock = threading.RLock()

    def read(
        self, shape: int | Iterable[int], contexts: Contexts = None, *, progress: Progress = None
    ) -> NDArray[np.int32]:
        """The next array, given the shape and the contexts that it was written with.

        Except with "neighbours", an array may be read in parts, so that the contexts of one can depend on those before.

        Parameters
        ----------
        shape : int or sequence of int
            That of the array, or of the part to read.
        contexts, progress
            As for `ArithmeticEncoder.write`.

        Raises
        ------
        ValueError
            If a length is negative, or the contexts are out of range or of another shape.

        Examples
        --------
        >>> from ondelet import coding
        >>> encoder = coding.ArithmeticEncoder()
        >>> encoder.write([5, -2, 7])
        >>> decoder = coding.ArithmeticDecoder(encoder.finish())
        >>> decoder.read(1).tolist(), decoder.read(2).tolist()
        ([5], [-2, 7])
        """
        with self._lock:
            return self._core.read(_checks.shape(shape), _contexts(contexts), _checks.progress(progress))


def huffman_encode(q: ArrayLike) -> bytes:
    """The table of the best prefix code for an array of integers, and then their words.

    Parameters
    ----------
    q : array_like
        Integers under 2**30 in magnitude, or booleans.

    Raises
    ------
    ValueError
        If `q` holds floats, or an integer that is out of range.

    Examples
    --------
    >>> from ondelet import coding
    >>> data = coding.huffman_encode([0, 0, 7, 0, -1, 0, 0, 7] * 100)
    >>> len(data), coding.huffman_decode(data, 5).tolist()
    (141, [0, 0, 7, 0, -1])
    """
    return core.huffman_encode(_arguments.native_array("q", q))


def huffman_decode(data: bytes | bytearray | memoryview, shape: int | Iterable[int]) -> NDArray[np.int32]:
    """The array that `huffman_encode` was given.

    Parameters
    ----------
    data : bytes
        The table and the words.
    shape : int or sequence of int
        That of the array, which the code does not hold.

    Raises
    ------
    DecodeError
        If the bytes run out, or hold no valid table.

    Examples
    --------
    >>> from ondelet import coding
    >>> coding.huffman_decode(coding.huffman_encode([[1, 1], [1, -4]]), (2, 2)).tolist()
    [[1, 1], [1, -4]]
    """
    return core.huffman_decode(_checks.data(data), _checks.shape(shape))

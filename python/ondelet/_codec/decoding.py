"""From a file to an array."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._arguments import Progress
from .._core import codec
from . import assembly, sources
from .selection import MAX_REDUCE, Region, Selection, StackIndex, select

_FAULTS_IN_WARNING = 3


def decode(
    data: sources.Data,
    *,
    index: StackIndex = None,
    region: Region = None,
    reduce: int = 0,
    series: int = 0,
    indices: bool = False,
    partial: bool = False,
    max_memory: int = 2**32,
    out: NDArray[Any] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Decompress a file's bytes into an array of the shape and sample type that were stored.

    Parameters
    ----------
    data : bytes or another buffer
    index : int, slice or a tuple of them, optional
        For the leading axes of a stack. An integer takes its axis out of the result.
    region : two slices, optional
        Rows and columns of the result: ``np.s_[100:200, 50:80]`` equals that crop of the whole decode.
    reduce : int
        Divides each side by 2**reduce, rounding up. A preview, whose exact values are not promised.
    series : int
        Which of the file's arrays to read: `Info.series` lists them, and 0 is the main one.
    indices : bool
        Gives the indices of a palette image in place of its colours. `Info.palette` has the colours.
    partial : bool
        Gives what a damaged file still holds, with a warning. Missing exact tiles hold `nodata`, else 0.
    max_memory : int
        The bytes that this call may allocate, checked before it does.
    out : ndarray, optional
        Receives the result. It has the result's shape and sample type, in any layout and byte order.
    threads : int, optional
        By default the cores that this process may use. The result does not depend on it.
    progress : callable, optional
        Given the fraction done.

    Returns
    -------
    ndarray

    Raises
    ------
    DecodeError
        The bytes are damaged, cut short or not an Ondelet file.
    LimitError
        The work needs more than `max_memory`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> data = od.encode(np.zeros((5, 100, 200), np.uint8))
    >>> od.decode(data, index=2, reduce=1, region=np.s_[10:20, :]).shape
    (10, 100)
    """
    return _decode(
        sources.in_memory(data), index, region, reduce, series, indices, partial, max_memory, out, threads, progress
    )


def imread(
    path: sources.File,
    *,
    index: StackIndex = None,
    region: Region = None,
    reduce: int = 0,
    series: int = 0,
    indices: bool = False,
    partial: bool = False,
    max_memory: int = 2**32,
    out: NDArray[Any] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Decompress a file, reading only the bytes that are needed.

    Parameters
    ----------
    path : str, path or binary file
        An open file is read from its start.
    index, region, reduce, series, indices, partial, max_memory, out, threads, progress
        As for `decode`.

    Returns
    -------
    ndarray

    Raises
    ------
    OSError
        If the file cannot be read.
    DecodeError, LimitError, ValueError
        As `decode` does.

    Examples
    --------
    >>> import io, numpy as np, ondelet as od
    >>> od.imread(io.BytesIO(od.encode(np.eye(8))), region=np.s_[:2, :2])
    array([[1., 0.],
           [0., 1.]])
    """
    with sources.opened(path) as source:
        return _decode(source, index, region, reduce, series, indices, partial, max_memory, out, threads, progress)


def _decode(
    source: memoryview | sources.OpenFile,
    index: StackIndex,
    region: Region,
    reduce: int,
    series: int,
    indices: bool,
    partial: bool,
    max_memory: int,
    out: NDArray[Any] | None,
    threads: int | None,
    progress: Progress,
) -> NDArray[Any]:
    max_memory = min(_arguments.integer("max_memory", max_memory, 0, 2**128), 2**63 - 1)
    partial = _arguments.flag("partial", partial)
    execution = _arguments.execution(threads, progress)
    indices = _arguments.flag("indices", indices)
    reader = codec.Reader(source)
    if series := _arguments.integer("series", series):
        reader = reader.series(series)
    if index is None and region is None and out is None and not indices:
        # Stores decode many small chunks whole, and describing one would take as long as decoding it.
        reduce = _arguments.integer("reduce", reduce, 0, MAX_REDUCE)
        return _with_warning(*reader.decode((), None, reduce, False, partial, max_memory, None, *execution))

    facts = reader.describe()
    if indices and facts["index_type"] is None and (packed := codec.attachments(source, series).get("indices")):
        # An image with alpha beside its indices is stored as RGBA, and its indices as a file within the file.
        reader = codec.Reader(memoryview(assembly.inflated(packed, max_memory)))
        facts = reader.describe()
    shape, channel_axis, dtype = facts["shape"], facts["channel_axis"], facts["dtype"]
    if indices:
        if facts["index_type"] is None:
            raise ValueError("indices=True: the image has no palette")
        shape, channel_axis, dtype = _arguments.pixel_shape(shape, channel_axis), None, facts["index_type"]
    part = select(shape, channel_axis, index, region, reduce)
    target = None if out is None else _direct_target(out, part, dtype, source)
    array = _with_warning(
        *reader.decode(part.ranges, part.region, part.reduce, indices, partial, max_memory, target, *execution)
    )
    if out is None:
        return array.reshape(part.shape) if part.dropped_axes else array
    if target is None:
        out[...] = array.reshape(part.shape)
    return out


def _with_warning(array: NDArray[Any], damage: list[str]) -> NDArray[Any]:
    if damage:
        more = len(damage) - _FAULTS_IN_WARNING
        faults = "; ".join(damage[:_FAULTS_IN_WARNING]) + (f"; and {more} more" if more > 0 else "")
        warnings.warn(f"partial decode of a damaged file: {faults}", stacklevel=4)
    return array


def _direct_target(out: Any, part: Selection, dtype: np.dtype[Any], source: object) -> NDArray[Any] | None:
    """`out` with the file's axes, if the extension can write straight into it."""
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out is a {type(out).__name__}: must be a NumPy array")
    if out.shape != part.shape or out.dtype.newbyteorder("=") != dtype:
        raise ValueError(f"out is {out.dtype} of shape {out.shape}: must be {dtype} of shape {part.shape}")
    if not out.flags.writeable:
        raise ValueError("out is read-only: must be writable")
    overlaps = isinstance(source, memoryview) and np.may_share_memory(out, np.frombuffer(source, np.uint8))
    if overlaps or not (out.dtype.isnative and out.flags.aligned):
        return None
    return np.expand_dims(np.asarray(out), part.dropped_axes)

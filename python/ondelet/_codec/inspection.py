"""What a file says about itself, and whether it is sound."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._arguments import Progress
from .._choices import COLORS
from .._core import codec
from .._errors import DecodeError
from . import sources

if TYPE_CHECKING:
    from .._restore import PhotonNoise


@dataclass(frozen=True, kw_only=True)
class Info:
    """What `info` returns: what a file's header and metadata say.

    Attributes
    ----------
    shape : tuple of int
    dtype : numpy.dtype
    channel_axis : int or None
    color : str
        The colour model, as `encode` names it.
    bit_depth : int
    method : str
        For the default coders "exact" or "lossy"; otherwise one of `methods.names()`.
    lossless : bool
    max_error : float or None
        The absolute bound on each sample's error where there is one: 0 for a lossless file.
    relative_error, max_sigmas : float or None
        The other bounds. Where a file has both `max_error` and `relative_error`, the looser counts for each sample.
    photon_noise : PhotonNoise or None
        The noise that `max_sigmas` refers to, whether it was given or estimated.
    alpha_error : int
        The alpha's own bound.
    drop_hidden : bool
        Whether the colour of wholly transparent pixels is exempt from all bounds.
    nodata : number or None
    metadata : dict of str to bytes or str
    format_version : int
    palette : ndarray or None
        The colours of a palette image, such that ``palette[indices]`` is the image.
    series : tuple of Info
        All arrays of the file, the main one first. Their own `series` are empty.
    """

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    channel_axis: int | None
    color: str
    bit_depth: int
    method: str
    lossless: bool
    max_error: float | None
    relative_error: float | None
    max_sigmas: float | None
    photon_noise: "PhotonNoise | None"
    alpha_error: int
    drop_hidden: bool
    nodata: int | float | None
    metadata: dict[str, bytes | str]
    format_version: int
    palette: NDArray[Any] | None = field(repr=False, compare=False)
    series: tuple["Info", ...] = field(repr=False)
    _tile: tuple[int, int, int] = field(repr=False)
    """Decoding in parts is cheapest on a grid of this many images of the stack, rows and columns."""


def info(data_or_path: sources.Data | sources.File, *, partial: bool = False) -> Info:
    """Describe a file from its header and metadata, without reading its images.

    Parameters
    ----------
    data_or_path : bytes, str, path or binary file
    partial : bool
        Leaves damaged metadata out, and the further arrays from the first damaged one on, in place of a `DecodeError`.

    Returns
    -------
    Info

    Raises
    ------
    DecodeError
        If it is not an Ondelet file, or its header or metadata is damaged.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> facts = od.info(od.encode(np.zeros((4, 6, 3), np.uint8), metadata={"title": "night"}))
    >>> facts.shape, facts.color, facts.lossless, facts.metadata
    ((4, 6, 3), 'rgb', True, {'title': 'night'})
    """
    partial = _arguments.flag("partial", partial)
    with sources.either(data_or_path) as source:
        reader = codec.Reader(source)
        main, count = _describe(reader, partial)
        series = [main]
        with suppress(DecodeError) if partial else nullcontext():
            for number in range(1, count):
                series.append(_describe(reader.series(number), partial)[0])
        return replace(main, series=tuple(series))


def _describe(reader: codec.Reader, partial: bool) -> tuple[Info, int]:
    """One array, and the number that its file has."""
    facts = reader.describe()
    count, entries, palette = facts.pop("series"), facts.pop("palette"), None
    if facts.pop("index_type") is not None:
        channels = () if facts["channel_axis"] is None else facts["shape"][-1:]
        palette = np.frombuffer(entries, facts["dtype"]).reshape(-1, *channels)
    if facts["photon_noise"] is not None:
        from .._restore import PhotonNoise

        facts["photon_noise"] = PhotonNoise(*facts["photon_noise"])
    facts["color"] = COLORS.name_of(facts["color"])
    return Info(**facts, metadata=reader.metadata(partial), palette=palette, series=()), count


def verify(
    data_or_path: sources.Data | sources.File, *, threads: int | None = None, progress: Progress = None
) -> list[str]:
    """Check every byte of a file against its checksum, without decoding it.

    Parameters
    ----------
    data_or_path : bytes, str, path or binary file
    threads : int, optional
        By default the cores that this process may use.
    progress : callable, optional
        Given the fraction done.

    Returns
    -------
    list of str
        A line for each damaged part; empty for a sound file.

    Raises
    ------
    OSError
        If the file cannot be read. Damage is never an error.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> data = od.encode(np.eye(8))
    >>> od.verify(data), len(od.verify(data[:-1]))
    ([], 1)
    """
    with sources.either(data_or_path) as source:
        return codec.verify(source, *_arguments.execution(threads, progress))

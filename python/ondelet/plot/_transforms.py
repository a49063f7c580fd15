"""Pictures of wavelet transforms."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .. import _arguments
from .._codec import psnr
from .._transforms import Coefficients
from .._transforms.continuous import ContinuousCoefficients
from .._transforms.parts import split
from . import _mosaic

__all__ = ["approximation", "directions", "packet_tree", "scalogram", "subbands"]

_Line = list[tuple[float, float]]
_Block = tuple[_mosaic.Tile, Sequence[tuple[float, float]]]
_MAX_LABELS = 32
_DEFAULT_SHARES = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1)
_MAX_COLUMNS = 2048
_COLOURS = ("tab:orange", "tab:cyan", "tab:green", "tab:pink")


def _checked(c: Any, name: str = "c") -> Coefficients:
    if not isinstance(c, Coefficients):
        raise TypeError(f"{name} is a {type(c).__name__}: must be the Coefficients of a transform")
    return c


def _axes(ax: Axes | None, size: tuple[float, float], **settings: Any) -> tuple[Figure, Axes]:
    """The caller's axes and their figure, or else new ones."""
    if ax is None:
        ax = Figure(figsize=size, layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax={ax!r}: must be Matplotlib axes")
    ax.set(**settings)
    return ax.figure.figure, ax


def _image_axes(ax: Axes | None, rows: float, cols: float, title: str) -> tuple[Figure, Axes]:
    size = (7, 0.5 + 7 * min(max(rows / cols, 0.2), 1.5))
    return _axes(ax, size, xticks=[], yticks=[], title=title, xlim=(0, cols), ylim=(rows, 0))


def _outline(tile: _mosaic.Tile) -> _Line:
    right, bottom = tile.left + tile.cols, tile.top + tile.rows
    return [(tile.left, tile.top), (right, tile.top), (right, bottom), (tile.left, bottom), (tile.left, tile.top)]


def _title(c: Coefficients) -> str:
    return f"{c._plan.transform.replace('_', ' ')}, {c.wavelet.name or 'own wavelet'}, {c.levels} levels"


def _traces(c: Coefficients, ax: Axes | None) -> Figure:
    size = (10, 1 + 0.6 * min(len(c.bands), _MAX_LABELS))
    figure, axes = _axes(ax, size, title=_title(c), xlabel="sample", yticks=[])
    length = _mosaic.image_shape(c)[1]
    for row, band in enumerate(c.bands):
        values = _mosaic.drawable(band._planes()[0])
        places = (np.arange(values.size) + 0.5) * length / values.size
        axes.plot(places, 0.45 * values / (np.abs(values).max() or 1) - row, linewidth=0.7, color="tab:blue")
    if len(c.bands) <= _MAX_LABELS:
        axes.set_yticks(-np.arange(len(c.bands)), [f"{band.name} {band.level}" for band in c.bands])
    return figure


def subbands(c: Coefficients, *, ax: Axes | None = None) -> Figure:
    """Draw the bands: of an image as a mosaic of their sizes on one scale, and of a signal as traces.

    Of several planes the mean is drawn, and of several signals the first.

    Parameters
    ----------
    c : Coefficients
        From a transform along one or two axes.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Raises
    ------
    ValueError
        If `c` transforms more than two axes.
    TypeError
        If `c` is not the result of a transform.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> ondelet.plot.subbands(od.dwt(np.eye(64), levels=2)).axes[0].get_title()
    'dwt, cdf9/7, 2 levels'
    """
    if len(_checked(c)._plan.axes) == 1:
        return _traces(c, ax)
    picture, (rows, cols) = _mosaic.mosaic(c)
    figure, axes = _image_axes(ax, rows, cols, _title(c))
    axes.imshow(picture, cmap="gray", vmin=0, vmax=1, extent=(0, cols, rows, 0))
    outlines = [_outline(tile) for _, _, tile in _mosaic.tiles(c)]
    axes.add_collection(LineCollection(outlines, colors=_COLOURS[0], linewidths=0.3))
    return figure


def packet_tree(c: Coefficients, *, ax: Axes | None = None) -> Figure:
    """Draw the tree of `packets`, with its low-pass branches to the left.

    Parameters
    ----------
    c : Coefficients
        From `packets`.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Raises
    ------
    ValueError
        If `c` is from another transform.
    TypeError
        If `c` is not the result of a transform.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> figure = ondelet.plot.packet_tree(od.packets(np.eye(64), levels=3, cost="lp"))
    """
    leaves = _checked(c).tree
    if leaves is None:
        raise ValueError(f"c is from {c._plan.transform}: only packets have a tree")
    below: dict[tuple[str, ...], list[int]] = {}
    for place, leaf in enumerate(leaves):
        path = tuple(leaf.split("/")) if leaf else ()
        for depth in range(len(path) + 1):
            below.setdefault(path[:depth], []).append(place)
    points = {path: ((places[0] + places[-1]) / 2, float(len(path))) for path, places in below.items()}
    figure, axes = _axes(ax, (10, 4), title=f"{_title(c)}, {len(leaves)} leaves", ylabel="level", xticks=[])
    axes.add_collection(LineCollection([[points[path[:-1]], points[path]] for path in points if path], linewidths=0.7))
    axes.plot(range(len(leaves)), [band.level for band in c.bands], ".", color=_COLOURS[0])
    axes.set_yticks(range(c.levels + 1))
    axes.yaxis.set_inverted(True)
    if len(leaves) <= _MAX_LABELS:
        axes.set_xticks(range(len(leaves)), leaves, rotation=90)
    return figure


def _stroke(tile: _mosaic.Tile, x: float, y: float, share: float) -> _Line:
    scale = share * min(tile.rows, tile.cols) / 2 / np.hypot(x, y)
    return [
        (tile.left + tile.cols / 2 + way * scale * x, tile.top + tile.rows / 2 + way * scale * y) for way in (-1, 1)
    ]


def _blocks(ways: Any, shape: tuple[int, int], block: int | None, level: int) -> list[_Block]:
    """Each of the segments with its directions; or, given a `block`, each block of a level's slopes."""
    if block is None:
        return [(_mosaic.Tile(*segment[:4]), segment.directions) for segment in ways]
    (rows, cols), side = shape, block << (level - 1)
    horizontal, vertical = ways[level - 1]
    # The second pass works on every other column.
    return [
        (
            _mosaic.Tile(y * side, x * side, min(side, rows - y * side), min(side, cols - x * side)),
            [(1, slope), (2 * vertical[y, x], 1)],
        )
        for (y, x), slope in np.ndenumerate(horizontal)
    ]


def directions(c: Coefficients, *, level: int = 1, ax: Axes | None = None) -> Figure:
    """Draw the directions of `directionlets` or `directional_lifting` over the image, the first of a block longest.

    Parameters
    ----------
    c : Coefficients
        From one of those two transforms.
    level : int
        Which level of directional lifting; 1 is the finest.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Raises
    ------
    ValueError
        If `c` is from another transform, or has no such level.
    TypeError
        If `c` is not the result of a transform.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> figure = ondelet.plot.directions(od.directional_lifting(np.tri(64)))
    """
    if _checked(c).directions is None:
        raise ValueError(f"c is from {c._plan.transform}: only directionlets and directional lifting have directions")
    rows, cols = _mosaic.image_shape(c)
    level = _arguments.integer("level", level, 1, c.levels)
    blocks = _blocks(c._segments() or c.directions, (rows, cols), c._plan.options.get("block"), level)
    planes = np.moveaxis(_mosaic.drawable(c.inverse()), c._plan.axes, range(len(c._plan.axes)))
    image = planes.reshape(rows, cols, -1).mean(-1)
    figure, axes = _image_axes(ax, rows, cols, _title(c))
    axes.imshow(image, cmap="gray", extent=(0, cols, rows, 0))
    axes.add_collection(LineCollection([_outline(tile) for tile, _ in blocks], colors="0.5", linewidths=0.3))
    strokes = [(i, _stroke(tile, *way, 0.5 if i else 0.9)) for tile, ways in blocks for i, way in enumerate(ways)]
    colours = [_COLOURS[i % len(_COLOURS)] for i, _ in strokes]
    axes.add_collection(LineCollection([line for _, line in strokes], colors=colours, linewidths=1))
    return figure


def approximation(
    c: Coefficients | Mapping[str, Coefficients],
    *,
    shares: ArrayLike = _DEFAULT_SHARES,
    peak: float | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the PSNR of `Coefficients.keep_largest` against how many are kept.

    Parameters
    ----------
    c : Coefficients, or a mapping from labels to them
        Each gives one curve.
    shares : array_like
        The numbers kept, as shares of the input's samples.
    peak : float, optional
        By default the range of each input.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Raises
    ------
    ValueError
        If `peak` is not positive.
    TypeError
        If `c` is not the result of a transform.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> image = np.tri(64)
    >>> curves = {"standard": od.dwt(image), "skewed": od.directionlets(image, directions=((1, 1), (1, 0)))}
    >>> len(ondelet.plot.approximation(curves).axes[0].lines)
    2
    """
    labelled = c if isinstance(c, Mapping) else {_title(_checked(c)): c}
    kept = np.array([_arguments.real("shares", share, 0, 1) for share in np.ravel(shares)])
    if peak is not None and _arguments.real("peak", peak) <= 0:
        raise ValueError(f"peak={peak}: must be positive")
    figure, axes = _axes(ax, (7, 4.5), xscale="log", xlabel="coefficients kept (% of the samples)", ylabel="PSNR (dB)")
    lines = []
    for label, each in labelled.items():
        samples = _checked(each, f"c[{label!r}]").inverse()
        image = split(samples).astype(np.float64)
        top = peak or float(np.ptp(image)) or 1
        counts = [round(share * samples.size) for share in kept]
        curve = [psnr(image, split(each.keep_largest(count).inverse()), peak=top) for count in counts]
        lines += axes.plot(100 * kept, curve, marker=".", label=str(label))
    # Labels are the user's text, and not mathematics.
    for text in axes.legend(lines, [str(label) for label in labelled]).get_texts():
        text.set_parse_math(False)
    axes.grid(alpha=0.3, which="both")
    return figure


def scalogram(c: ContinuousCoefficients, *, ax: Axes | None = None) -> Figure:
    """Draw the magnitude of `cwt` against time and frequency, on a logarithmic axis; of several signals, the mean.

    Where a long signal has more samples than the picture has columns, each column shows the greatest of its own.

    Parameters
    ----------
    c : ContinuousCoefficients
        From `cwt`.
    ax : matplotlib.axes.Axes, optional
        Where to draw, in place of a new figure.

    Raises
    ------
    TypeError
        If `c` is not the result of `cwt`.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> chirp = np.sin(np.linspace(0, 20, 1000) ** 2)
    >>> ondelet.plot.scalogram(od.cwt(chirp, sampling_period=0.001)).axes[0].get_xlim()[1].round(1).item()
    1.0
    """
    if not isinstance(c, ContinuousCoefficients):
        raise TypeError(f"c is a {type(c).__name__}: must be the result of cwt")
    frequencies, rows = np.unique(c.frequencies, return_index=True)
    values = np.moveaxis(c.values, c.axis, -1)
    length = values.shape[-1]
    edges = np.linspace(0, length, min(length, _MAX_COLUMNS) + 1).astype(int)
    picture = [np.maximum.reduceat(abs(values[row]).reshape(-1, length).mean(0), edges[:-1]) for row in rows]
    octaves = np.log2(frequencies)
    # Each row reaches halfway to its neighbours, and as far on its open side.
    padded = np.pad(octaves, 1, "reflect", reflect_type="odd") if octaves.size > 1 else octaves + np.arange(-1, 2)
    figure, axes = _axes(ax, (9, 4.5), xlabel="time", ylabel="frequency", yscale="log")
    times, heights = (edges - 0.5) * c.sampling_period, np.exp2((padded[:-1] + padded[1:]) / 2)
    shown = axes.pcolormesh(times, heights, picture, cmap="magma", vmin=0, rasterized=True)
    axes.figure.colorbar(shown, ax=axes, label="magnitude")
    return figure

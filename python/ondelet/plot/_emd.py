"""Pictures of empirical mode decompositions."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .. import _arguments
from .._emd import Decomposition, Empiquency, HilbertHuang, VariableSampling
from .._emd.layout import Layout

__all__ = ["empiquency", "hilbert_spectrum", "imfs", "sampling"]

_MAX_LINES = 8
_GRID_COLUMNS = 4
_SHOWN_DECIBELS = 50

_Where = Axes | Sequence[Axes] | NDArray[np.object_] | None


def imfs(d: Decomposition, *, sample_rate: float | None = None, ax: _Where = None) -> Figure:
    """Draw the input, its modes and its residue: a stack for signals and a grid for images.

    Parameters
    ----------
    d : Decomposition
        Of a batch, the first eight signals are drawn. Three channels are drawn in colour; of others, or of a stack,
        the first.
    sample_rate : float, optional
        Labels a signal's axis in seconds.
    ax : Axes or sequence of Axes, optional
        Where to draw, in place of a new figure: one for the input, one for each mode and one for the residue, or one
        for them all.

    Raises
    ------
    ValueError
        If `ax` has the wrong number of axes, or `sample_rate` is not positive.
    TypeError
        If `d` is not a `Decomposition`.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> d = od.emd(np.random.default_rng(0).normal(size=200), max_imfs=3)
    >>> len(ondelet.plot.imfs(d).axes)
    5
    """
    _require("d", d, Decomposition)
    if sample_rate is not None and _arguments.real("sample_rate", sample_rate) <= 0:
        raise ValueError(f"sample_rate={sample_rate}: must be positive")
    layout = Layout(d.residue.shape, d._axes)
    panels = {"input": d.imfs.sum(0) + d.residue}
    panels |= {f"IMF {number}": imf for number, imf in enumerate(d.imfs, 1)} | {"residue": d.residue}
    if layout.is_image:
        return _grid({name: _picture(layout, panel) for name, panel in panels.items()}, ax)
    return _stack({name: _lines(layout, panel) for name, panel in panels.items()}, sample_rate, ax)


def hilbert_spectrum(
    h: HilbertHuang,
    *,
    bins: int = 256,
    max_frequency: float | None = None,
    log: bool = False,
    min_frequency: float | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw amplitude against time and instantaneous frequency, in decibels below the peak; of a batch, the mean.

    Parameters
    ----------
    h : HilbertHuang
        From `hilbert_huang`.
    bins, max_frequency, log, min_frequency
        As for `HilbertHuang.spectrum`. `log` makes the axis of frequency logarithmic.
    ax : Axes, optional
        Where to draw, in place of a new figure.

    Raises
    ------
    ValueError
        As for `HilbertHuang.spectrum`.
    TypeError
        If `h` is not the result of `hilbert_huang`.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> chirp = np.sin(np.linspace(0, 20, 1000) ** 2)
    >>> figure = ondelet.plot.hilbert_spectrum(od.hilbert_huang(od.emd(chirp), sample_rate=1000))
    """
    _require("h", h, HilbertHuang)
    _, frequencies, amplitude = h.spectrum(bins=bins, max_frequency=max_frequency, log=log, min_frequency=min_frequency)
    amplitude = amplitude.reshape(-1, *amplitude.shape[-2:]).mean(0)
    decibels = 20 * np.log10(np.maximum(amplitude / (amplitude.max() or 1), 10 ** (-_SHOWN_DECIBELS / 20)))
    (axes,) = _given(ax, 1) or [Figure(figsize=(9, 4.5), layout="constrained").subplots()]
    duration = h.amplitude.shape[h._axis] / h._sample_rate
    highest = h._sample_rate / 2 if max_frequency is None else max_frequency
    colours: dict[str, Any] = {"cmap": "magma", "vmin": -_SHOWN_DECIBELS, "vmax": 0}
    shown: Any
    if log:
        edges = np.geomspace(frequencies[0] * frequencies[-1] / highest, highest, bins + 1)
        shown = axes.pcolormesh(
            np.linspace(0, duration, decibels.shape[1] + 1), edges, decibels, rasterized=True, **colours
        )
        axes.set_yscale("log")
    else:
        shown = axes.imshow(decibels, origin="lower", aspect="auto", extent=(0, duration, 0, highest), **colours)
    axes.set(xlabel="time (s)", ylabel="frequency (Hz)")
    axes.figure.colorbar(shown, ax=axes, label="amplitude (dB)")
    return _figure(axes)


def empiquency(e: Empiquency, *, ax: _Where = None) -> Figure:
    """Draw the empiquency and its amplitude: curves for signals and maps for images.

    Parameters
    ----------
    e : Empiquency
        From `ondelet.empiquency`.
    ax : Axes or sequence of Axes, optional
        Where to draw, in place of a new figure. One takes the empiquency, a second the amplitude, and a third an
        image's orientation.

    Raises
    ------
    ValueError
        If `ax` has the wrong number of axes.
    TypeError
        If `e` is not an `Empiquency`.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> figure = ondelet.plot.empiquency(od.empiquency(np.sin(np.linspace(0, 9, 300) ** 2)))
    """
    _require("e", e, Empiquency)
    layout = Layout(e.frequency.shape, e._axes)
    panels = {"empiquency": e.frequency, "amplitude": e.amplitude}
    if e.orientation is not None:
        panels["orientation (degrees)"] = np.degrees(e.orientation)
    given = _given(ax, *range(1, len(panels) + 1))
    panels = dict(list(panels.items())[: len(given) or 2])
    if not layout.is_image:
        return _curves({name: _lines(layout, panel) for name, panel in panels.items()}, None, given)
    places = given or Figure(figsize=(10, 4.2), layout="constrained").subplots(1, 2)
    for number, (axes, (name, panel)) in enumerate(zip(places, panels.items(), strict=True)):
        cyclic: dict[str, Any] = {"cmap": "twilight", "vmax": 180, "interpolation": "nearest"} if number == 2 else {}
        axes.figure.colorbar(axes.imshow(layout.to_end(panel)[layout.places()[0]], vmin=0, **cyclic), ax=axes)
        axes.set(title=name, xticks=[], yticks=[])
    return _figure(places[0])


def sampling(v: VariableSampling, *, ax: _Where = None) -> Figure:
    """Draw the pixels that variable sampling keeps, beside the image rebuilt from them.

    Parameters
    ----------
    v : VariableSampling
        From `variable_sampling`.
    ax : Axes or sequence of Axes, optional
        Where to draw, in place of a new figure. One takes the pixels, and a second the image.

    Raises
    ------
    ValueError
        If `ax` has the wrong number of axes.
    TypeError
        If `v` is not a `VariableSampling`.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> wave = np.sin(np.linspace(0, 9, 60) ** 2) * np.ones((48, 1))
    >>> figure = ondelet.plot.sampling(od.variable_sampling(wave, control=wave))
    """
    _require("v", v, VariableSampling)
    layout = Layout(v.mask.shape, v._axes)
    places = _given(ax, 1, 2) or Figure(figsize=(10, 5.3), layout="constrained").subplots(1, 2)
    panels = {f"{v.share:.1%} of the pixels": v.mask.astype(float), "rebuilt": v.rebuild()}
    for axes, (name, panel) in zip(places, panels.items(), strict=False):
        image = _picture(layout, panel)
        low = min(image.min(), 0)
        axes.imshow((image - low) / (image.max() - low or 1), cmap="gray", vmin=0, vmax=1)
        axes.set(title=name, xticks=[], yticks=[])
    return _figure(places[0])


def _given(ax: _Where, *counts: int) -> list[Axes]:
    """The caller's axes, of which there must be one of these counts."""
    places = [] if ax is None else np.ravel(np.array(ax, object)).tolist()
    if not all(isinstance(axes, Axes) for axes in places):
        raise TypeError(f"ax is a {type(ax).__name__}: must be Matplotlib's Axes, or a sequence of them")
    if ax is not None and len(places) not in counts:
        raise ValueError(f"ax has {len(places)} axes: must have {' or '.join(map(str, counts))}")
    return places


def _figure(axes: Axes) -> Figure:
    """The whole figure, even where the axes lie in a subfigure."""
    return axes.figure.figure


def _require(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} is a {type(value).__name__}: must be an ondelet.{kind.__name__}")


def _lines(layout: Layout, signals: NDArray[Any]) -> NDArray[Any]:
    return layout.to_end(signals).reshape(math.prod(layout.batch), layout.shape[layout.axes[0]])[:_MAX_LINES].T


def _picture(layout: Layout, images: NDArray[Any]) -> NDArray[Any]:
    planes = layout.to_end(images)
    return np.moveaxis(planes, 0, -1) if layout.batch == (3,) else planes[layout.places()[0]]


def _curves(panels: dict[str, NDArray[Any]], sample_rate: float | None, places: list[Axes]) -> Figure:
    if not places:
        figure = Figure(figsize=(10, 1 + 0.9 * len(panels)), layout="constrained")
        places = list(figure.subplots(len(panels), sharex=True))
        figure.align_ylabels()
    for axes, (name, lines) in zip(places, panels.items(), strict=True):
        axes.plot(np.arange(len(lines)) / (sample_rate or 1), lines, linewidth=0.7)
        axes.set_ylabel(name)
        axes.margins(x=0)
    places[-1].set_xlabel("time (s)" if sample_rate else "sample")
    return _figure(places[0])


def _stack(panels: dict[str, NDArray[Any]], sample_rate: float | None, ax: _Where) -> Figure:
    """In a single Axes the curves lie one below another, all at one scale."""
    places = _given(ax, 1, len(panels))
    if len(places) != 1:
        return _curves(panels, sample_rate, places)
    centred = [lines - lines.mean() for lines in panels.values()]
    levels = -2 * (max(np.abs(lines).max() for lines in centred) or 1) * np.arange(len(panels))
    places[0].set_yticks(levels, list(panels))
    return _curves(
        {"": np.hstack([lines + level for lines, level in zip(centred, levels, strict=True)])}, sample_rate, places
    )


def _grid(panels: dict[str, NDArray[Any]], ax: _Where) -> Figure:
    cols = min(len(panels), _GRID_COLUMNS)
    rows = math.ceil(len(panels) / cols)
    height, width = panels["input"].shape[:2]
    places = _given(ax, 1, len(panels))
    if not places:
        figure = Figure(figsize=(3 * cols, rows * (0.4 + 3 * min(height / width, 2))), layout="constrained")
        places = [figure.add_subplot(rows, cols, number + 1) for number in range(len(panels))]
    for number, (name, image) in enumerate(panels.items()):
        high = np.abs(image).max() if name.startswith("IMF") else image.max()
        low = -high if name.startswith("IMF") else image.min()
        axes = places[number % len(places)]
        axes.set(xticks=[], yticks=[])
        shown = axes.imshow((image - low) / (high - low or 1), cmap="gray", vmin=0, vmax=1)
        if len(places) > 1:
            axes.set_title(f"{name}: {low if abs(low) > 1e-9 * abs(high) else 0:.3g} to {high:.3g}")
        else:
            left, top = 1.05 * width * (number % cols), 1.2 * height * (number // cols)
            shown.set_extent((left, left + width, top + height, top))
            axes.text(left + width / 2, top, name, ha="center", va="bottom", size="small")
            axes.set(
                xlim=(0, 1.05 * width * cols), ylim=(1.2 * height * (rows - 1) + height, -0.2 * height), frame_on=False
            )
    return _figure(places[0])

"""Pictures of empirical mode decompositions."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .. import _arguments
from .._emd import Decomposition, Empiquency, HilbertHuang, VariableSampling
from .._emd.layout import Layout

__all__ = ["empiquency", "hilbert_spectrum", "imfs", "sampling"]

_MOST_LINES = 8
_GRID_COLUMNS = 4
_SHOWN_DECIBELS = 50


def imfs(d: Decomposition, *, sample_rate: float | None = None) -> Figure:
    """Draw the input, its modes and its residue: a stack for signals and a grid for images.

    Parameters
    ----------
    d : Decomposition
        Of a batch, the first eight signals are drawn. Three channels are drawn in colour; of others, or of a stack,
        the first.
    sample_rate : float, optional
        Labels a signal's axis in seconds.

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
        return _grid({name: _picture(layout, panel) for name, panel in panels.items()})
    return _stack({name: _lines(layout, panel) for name, panel in panels.items()}, sample_rate)


def hilbert_spectrum(h: HilbertHuang, *, bins: int = 256, max_frequency: float | None = None) -> Figure:
    """Draw amplitude against time and instantaneous frequency, in decibels below the peak; of a batch, the mean.

    Parameters
    ----------
    h : HilbertHuang
    bins, max_frequency
        As for `HilbertHuang.spectrum`.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> chirp = np.sin(np.linspace(0, 20, 1000) ** 2)
    >>> figure = ondelet.plot.hilbert_spectrum(od.hilbert_huang(od.emd(chirp), sample_rate=1000))
    """
    _require("h", h, HilbertHuang)
    _, frequencies, amplitude = h.spectrum(bins=bins, max_frequency=max_frequency)
    amplitude = amplitude.reshape(-1, *amplitude.shape[-2:]).mean(0)
    decibels = 20 * np.log10(np.maximum(amplitude / (amplitude.max() or 1), 10 ** (-_SHOWN_DECIBELS / 20)))
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.subplots()
    extent = (0, h.amplitude.shape[h._axis] / h._sample_rate, 0, frequencies[-1] + frequencies[0])
    shown = axes.imshow(
        decibels, origin="lower", aspect="auto", extent=extent, cmap="magma", vmin=-_SHOWN_DECIBELS, vmax=0
    )
    axes.set(xlabel="time (s)", ylabel="frequency (Hz)")
    figure.colorbar(shown, label="amplitude (dB)")
    return figure


def empiquency(e: Empiquency) -> Figure:
    """Draw the empiquency and its amplitude: curves for signals and maps for images.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> figure = ondelet.plot.empiquency(od.empiquency(np.sin(np.linspace(0, 9, 300) ** 2)))
    """
    _require("e", e, Empiquency)
    layout = Layout(e.frequency.shape, e._axes)
    panels = {"empiquency": e.frequency, "amplitude": e.amplitude}
    if not layout.is_image:
        return _stack({name: _lines(layout, panel) for name, panel in panels.items()}, None)
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    for axes, (name, panel) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        figure.colorbar(axes.imshow(layout.to_end(panel)[layout.places()[0]], vmin=0))
        axes.set(title=name, xticks=[], yticks=[])
    return figure


def sampling(v: VariableSampling) -> Figure:
    """Draw the pixels that variable sampling keeps, beside the image rebuilt from them.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> wave = np.sin(np.linspace(0, 9, 60) ** 2) * np.ones((48, 1))
    >>> figure = ondelet.plot.sampling(od.variable_sampling(wave, control=wave))
    """
    _require("v", v, VariableSampling)
    layout = Layout(v.mask.shape, v._axes)
    figure = Figure(figsize=(10, 5.3), layout="constrained")
    panels = {f"{v.share:.1%} of the pixels": v.mask.astype(float), "rebuilt": v.rebuild()}
    for axes, (name, panel) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        image = _picture(layout, panel)
        low = min(image.min(), 0)
        axes.imshow((image - low) / (image.max() - low or 1), cmap="gray", vmin=0, vmax=1)
        axes.set(title=name, xticks=[], yticks=[])
    return figure


def _require(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} is a {type(value).__name__}: must be an ondelet.{kind.__name__}")


def _lines(layout: Layout, signals: NDArray[Any]) -> NDArray[Any]:
    return layout.to_end(signals).reshape(math.prod(layout.batch), layout.shape[layout.axes[0]])[:_MOST_LINES].T


def _picture(layout: Layout, images: NDArray[Any]) -> NDArray[Any]:
    planes = layout.to_end(images)
    return np.moveaxis(planes, 0, -1) if layout.batch == (3,) else planes[layout.places()[0]]


def _stack(panels: dict[str, NDArray[Any]], sample_rate: float | None) -> Figure:
    figure = Figure(figsize=(10, 1 + 0.9 * len(panels)), layout="constrained")
    for axes, (name, lines) in zip(figure.subplots(len(panels), sharex=True), panels.items(), strict=True):
        axes.plot(np.arange(len(lines)) / (sample_rate or 1), lines, linewidth=0.7)
        axes.set_ylabel(name)
        axes.margins(x=0)
    figure.axes[-1].set_xlabel("time (s)" if sample_rate else "sample")
    figure.align_ylabels()
    return figure


def _grid(panels: dict[str, NDArray[Any]]) -> Figure:
    cols = min(len(panels), _GRID_COLUMNS)
    rows = math.ceil(len(panels) / cols)
    height, width = panels["input"].shape[:2]
    figure = Figure(figsize=(3 * cols, rows * (0.4 + 3 * min(height / width, 2))), layout="constrained")
    for number, (name, image) in enumerate(panels.items(), 1):
        high = np.abs(image).max() if name.startswith("IMF") else image.max()
        low = -high if name.startswith("IMF") else image.min()
        title = f"{name}: {low if abs(low) > 1e-9 * abs(high) else 0:.3g} to {high:.3g}"
        axes = figure.add_subplot(rows, cols, number, xticks=[], yticks=[], title=title)
        axes.imshow((image - low) / (high - low or 1), cmap="gray", vmin=0, vmax=1)
    return figure

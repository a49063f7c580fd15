"""Pictures of what a published coder chose."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .. import _arguments
from .._method_choices import MethodChoices
from ._mosaic import Tile
from ._transforms import _COLOURS, _axes, _blocks, _image_axes, _outline, _stroke

__all__ = ["choices"]


def _draw_directions(axes: Axes, chosen: MethodChoices, level: int) -> None:
    block = int(chosen.parameters["block"]) if chosen.method == "adl" else None
    if block:
        level = _arguments.integer("level", level, 1, chosen.levels)
    blocks = _blocks(chosen.directions, chosen.shape, block, level)
    axes.add_collection(LineCollection([_outline(tile) for tile, _ in blocks], colors="0.5", linewidths=0.4))
    for i, colour in enumerate(_COLOURS[:2]):
        # The two directions of an isotropic segment count alike.
        shares = [0.5 if i and longer else 0.9 for longer in chosen.anisotropic or [True] * len(blocks)]
        lines = [_stroke(tile, *ways[i], share) for (tile, ways), share in zip(blocks, shares, strict=True)]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=1))


def _draw_bands(axes: Axes, chosen: MethodChoices) -> None:
    if any(band.steps for band in chosen.bands):
        has_classes = any(band.classes for band in chosen.bands)
        picture = np.full(chosen.shape, np.nan)
        for band in chosen.bands:
            area = np.s_[band.top : band.top + band.rows, band.left : band.left + band.cols]
            picture[area] = band.classes[0][0] if band.classes else np.nan if has_classes else band.steps[0]
        style: dict[str, Any] = {"cmap": "gray_r", "vmin": 0, "vmax": 3} if has_classes else {"cmap": "Blues"}
        shown = axes.imshow(picture, extent=(0, chosen.shape[1], chosen.shape[0], 0), **style)
        label, extend = ("index class", "max") if has_classes else ("step", "neither")
        axes.figure.colorbar(shown, ax=axes, label=label, extend=extend, shrink=0.6)
    outlines = [_outline(Tile(band.top, band.left, band.rows, band.cols)) for band in chosen.bands]
    axes.add_collection(LineCollection(outlines, colors=_COLOURS[0], linewidths=0.7))


def _draw_bars(axes: Axes, chosen: MethodChoices) -> None:
    if chosen.method == "assisted":
        axes.bar(["small image", "filters"], [int(chosen.parameters[key]) for key in ("image_bytes", "filter_bytes")])
        axes.set(ylabel="bytes")
        return
    stored = [each for each in chosen.components if each["plane"] == 0 and each["stored"]]
    axes.bar([str(each["component"]) for each in stored], [float(each["step"]) for each in stored])
    axes.set(ylabel="step")


def choices(chosen: MethodChoices, *, image: ArrayLike | None = None, level: int = 1, ax: Axes | None = None) -> Figure:
    """Draw what `methods.choices` read from a file.

    The directions of "adl" and "directionlet" are drawn on their blocks. The other wavelet coders show their bands,
    shaded by the steps of "packet-rd" or the classes of "hic", and the coders on empirical modes each component's
    step. "assisted" shows how it shared its bytes. Of several channels the first is drawn.

    Parameters
    ----------
    chosen : MethodChoices
        From `methods.choices`.
    image : array_like, optional
        Drawn under the directions.
    level : int
        Which level of "adl"; 1 is the finest.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure.

    Raises
    ------
    ValueError
        If the file has no such level, or `image` has another shape.
    TypeError
        If `chosen` is not the result of `methods.choices`.

    Examples
    --------
    >>> import numpy as np, ondelet as od, ondelet.plot
    >>> image = (255 * np.tri(64)).astype(np.uint8)
    >>> chosen = od.methods.choices(od.encode(image, bpp=0.5, method="directionlet"))
    >>> ondelet.plot.choices(chosen, image=image).axes[0].get_title()
    'directionlet, cdf9/7'
    """
    if not isinstance(chosen, MethodChoices):
        raise TypeError(f"chosen is a {type(chosen).__name__}: must be what methods.choices returns")
    title = chosen.method + (f", {chosen.wavelet.name or 'own wavelet'}" if chosen.wavelet else "")
    if not chosen.bands and chosen.directions is None:
        figure, axes = _axes(ax, (7, 4), title=title)
        _draw_bars(axes, chosen)
        return figure
    rows, cols = chosen.shape
    figure, axes = _image_axes(ax, rows, cols, title)
    axes.set_aspect("equal")
    if chosen.directions is None:
        _draw_bands(axes, chosen)
        return figure
    if image is not None:
        samples = _arguments.native_array("image", image)
        if samples.shape[:2] != chosen.shape or samples.ndim > 3:
            raise ValueError(
                f"image has the shape {samples.shape}: must have the file's rows and columns, {chosen.shape}"
            )
        axes.imshow(samples.reshape(rows, cols, -1).mean(-1), cmap="gray", extent=(0, cols, rows, 0))
    _draw_directions(axes, chosen, level)
    return figure

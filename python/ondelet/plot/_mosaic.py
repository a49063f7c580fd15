"""Lays the bands of a transform out as tiles of the image, each split halving a tile."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._choices import DIRECTIONLET_KINDS
from .._transforms import Band, Coefficients

_MAX_PIXELS = 1024


@dataclass(frozen=True)
class Tile:
    """In pixels of the image."""

    top: float
    left: float
    rows: float
    cols: float

    def half(self, letter: str, across: bool) -> "Tile":
        high = letter == "H"
        if across:
            return Tile(self.top, self.left + high * self.cols / 2, self.rows, self.cols / 2)
        return Tile(self.top + high * self.rows / 2, self.left, self.rows / 2, self.cols)


def image_shape(c: Coefficients) -> tuple[int, int]:
    sides = [c.shape[axis] for axis in c._plan.axes]
    if len(sides) > 2:
        raise ValueError(f"c transforms {len(sides)} axes, but 1 or 2 can be drawn: give the transform `axes`")
    return (sides[0], sides[1]) if len(sides) == 2 else (1, sides[0])


def _is_kind(c: Coefficients, kind: str) -> bool:
    return c._plan.options.get("kind") == DIRECTIONLET_KINDS.numbers[kind]


def drawable(values: NDArray[Any]) -> NDArray[np.float64]:
    """Complex values are drawn by their magnitudes."""
    return (np.abs(values) if values.dtype.kind == "c" else values).astype(np.float64)


def _areas(c: Coefficients) -> list[Tile]:
    """One for each segment; or side by side, one for each direction of digital lines."""
    rows, cols = image_shape(c)
    segments = c._segments()
    if _is_kind(c, "digital-lines"):
        return [Tile(0, i * cols, rows, cols) for i in range(len(segments[0].directions))]
    return [Tile(*segment[:4]) for segment in segments] or [Tile(0, 0, rows, cols)]


def _halvings(c: Coefficients, name: str, level: int, letters_in_level: int) -> Iterator[tuple[str, bool]]:
    """Each filter on the way to a band, and whether it halves the tile's width."""
    if "," in name:
        across, down = name.split(",")
        yield from ((letter, i < len(across)) for i, letter in enumerate(across + down))
        return
    splits = name.split("/") if c.tree else ["L" * letters_in_level] * (level - 1) + [name]
    anisotropic = _is_kind(c, "anisotropic")
    for split in splits:
        for i, letter in enumerate(split):
            yield letter, i < c._plan.options["steps"][0] if anisotropic else i % 2 == 0


def tiles(c: Coefficients) -> Iterator[tuple[Band, Tile, Tile]]:
    """Each band, the area of the image that it is from, and its own tile within that."""
    areas = _areas(c)
    letters_in_level = 0
    for band in c.bands:
        part, _, name = band.name.rpartition(":")
        if band.low:
            # The unbalanced construction's last two steps belong to no earlier level.
            letters_in_level = 2 if _is_kind(c, "unbalanced") else len(name)
        area = tile = areas[int(part or 0)]
        for letter, across in _halvings(c, name, band.level, letters_in_level):
            tile = tile.half(letter, across)
        yield band, area, tile


def _shown(band: Band) -> NDArray[Any]:
    """The mean over any other axes: of the values of a low band, and else of their sizes."""
    planes = np.nan_to_num(drawable(band._planes()), posinf=0, neginf=0)
    values: NDArray[Any] = (planes if band.low else np.abs(planes) * band.norm).mean(0)
    return values


def _on_grid(band: Band, area: Tile, values: NDArray[Any], rows: int, cols: int) -> NDArray[Any]:
    """A band on a skewed lattice, averaged into cells that hold about two coefficients each."""
    shrink = min(1.0, (values.size / 2 / (rows * cols)) ** 0.5)
    bins = max(1, int(rows * shrink)), max(1, int(cols * shrink))
    limits = (area.top, area.top + area.rows), (area.left, area.left + area.cols)
    sums, counts = (np.histogram2d(*band.positions, bins, limits, weights=weights)[0] for weights in (values, None))
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.median(values))


def mosaic(c: Coefficients) -> tuple[NDArray[np.float64], tuple[float, float]]:
    """A picture from 0 to 1, and the rows and columns of the image that it spans."""
    height, width = image_shape(c)[0], max(area.left + area.cols for area in _areas(c))
    zoom = min(1.0, _MAX_PIXELS / max(height, width))
    picture = np.zeros((max(1, round(height * zoom)), max(1, round(width * zoom))))
    placed = [(band, area, tile, _shown(band)) for band, area, tile in tiles(c)]
    details = [values.ravel() for band, _, _, values in placed if not band.low]
    white = (np.quantile(np.concatenate(details), 0.995) if details else 0) or 1
    for band, area, tile, values in placed:
        top, bottom = round(tile.top * zoom), round((tile.top + tile.rows) * zoom)
        left, right = round(tile.left * zoom), round((tile.left + tile.cols) * zoom)
        rows, cols = picture[top:bottom, left:right].shape
        if rows * cols == 0:
            continue
        grid = values if values.ndim == 2 else _on_grid(band, area, values, rows, cols)
        grid = (grid - grid.min()) / (np.ptp(grid) or 1) if band.low else np.sqrt(np.minimum(grid / white, 1))
        nearest = np.ix_(np.arange(rows) * grid.shape[0] // rows, np.arange(cols) * grid.shape[1] // cols)
        picture[top:bottom, left:right] = grid[nearest]
    return picture, (height, width)

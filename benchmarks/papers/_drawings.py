"""Drawn images like those of Velisavljević (2005, figures 5.13 and 5.17), whose own are not published."""

import numpy as np
from numpy.typing import NDArray


def _coordinates(side: int) -> NDArray[np.float64]:
    """Rows and columns, from -0.5 to 0.5."""
    return (np.indices((side, side)) + 0.5) / side - 0.5


def disc(side: int = 512, radius: float = 0.3) -> NDArray[np.uint8]:
    """White on black, with no grey at the edge."""
    return np.where(np.hypot(*_coordinates(side)) < radius, 255, 0).astype(np.uint8)


def piecewise_smooth(side: int = 512) -> NDArray[np.uint8]:
    """Two smooth shadings that meet along a smooth closed curve: a long, slanted, slightly bent oval."""
    y, x = _coordinates(side)
    along, across = 0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x
    inside = np.hypot(along / 0.45, (across - 0.3 * along**2) / 0.16) < 1
    return np.where(inside, 200 + 60 * x - 150 * y**2, 60 + 50 * y + 120 * x**2).round().astype(np.uint8)

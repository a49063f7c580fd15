"""Solé and Salembier 2007, Table 1, and Tamer 2009, Tables 4.1 to 4.6."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ondelet as od

from ..measure import load_image, print_table, psnr

PAPERS_PATCHES = {"patch": 4, "window": 8}
QUADRATIC = {
    "bicubic": {"method": "bicubic"},
    "A, 1": PAPERS_PATCHES | {"iterations": 1},
    "A, 2": PAPERS_PATCHES | {"iterations": 2},
    "B, 1": PAPERS_PATCHES | {"iterations": 1, "distance": 2},
    "B, 2": PAPERS_PATCHES | {"iterations": 2, "distance": 2},
    "C, 1": PAPERS_PATCHES | {"iterations": 1, "smoothness": 0.003},
}
TABLE_1 = {
    "baboon": (22.356, 23.810, 23.695, 23.717, 23.745, 23.595),
    "barbara": (24.296, 25.653, 25.741, 25.610, 25.753, 25.831),
    "lena": (30.606, 32.107, 33.058, 32.049, 32.960, 31.583),
    "peppers": (29.875, 31.105, 31.573, 31.149, 31.648, 30.775),
}

BASELINES = {"bilinear": (33.62, 25.63), "bicubic": (34.74, 25.72), "zero-fill": (35.26, 25.85)}
INITIALS = ("bicubic", "wavelet", "spline")
# By method, size and taps: Lena with each initial estimate, then Barbara.
FILTERS = {
    ("block", 8, 3): (36.08, 35.92, 35.81, 29.06, 28.48, 28.47),
    ("block", 8, 5): (36.27, 36.16, 36.10, 29.57, 28.93, 29.43),
    ("block", 8, 7): (36.43, 36.38, 36.32, 29.90, 29.18, 29.83),
    ("block", 16, 3): (35.76, 35.63, 35.54, 28.41, 27.90, 27.67),
    ("block", 16, 5): (35.83, 35.75, 35.71, 28.68, 28.15, 28.51),
    ("block", 16, 7): (35.87, 35.82, 35.81, 28.84, 28.27, 28.73),
    ("block", 32, 3): (35.65, 35.54, 35.47, 27.90, 27.38, 27.16),
    ("block", 32, 5): (35.68, 35.61, 35.59, 28.07, 27.61, 27.87),
    ("block", 32, 7): (35.69, 35.66, 35.66, 28.17, 27.71, 28.04),
    ("context", 64, 3): (35.91, 35.89, 35.94, 26.66, 26.37, 26.63),
    ("context", 64, 5): (36.14, 36.24, 36.26, 26.98, 26.75, 27.24),
    ("context", 64, 7): (36.34, 36.45, 36.50, 27.19, 27.01, 27.64),
    ("context", 256, 3): (35.66, 35.61, 35.69, 26.44, 26.16, 26.29),
    ("context", 256, 5): (35.74, 35.80, 35.85, 26.62, 26.39, 26.70),
    ("context", 256, 7): (35.80, 35.87, 35.96, 26.71, 26.52, 26.95),
    ("context", 1024, 3): (35.59, 35.53, 35.60, 26.37, 26.10, 26.16),
    ("context", 1024, 5): (35.64, 35.67, 35.71, 26.52, 26.29, 26.46),
    ("context", 1024, 7): (35.65, 35.71, 35.80, 26.57, 26.39, 26.66),
}


def beside(published: tuple[float, ...], measured: list[float]) -> list[str]:
    return [f"{theirs:.2f} / {ours:.2f}" for theirs, ours in zip(published, measured, strict=True)]


def round_trip(image: NDArray[Any], model: str = "average", **options: Any) -> float:
    return psnr(image, od.upscale(od.downscale(image, model=model), model=model, **options))


def with_filters(image: NDArray[Any], **options: Any) -> float:
    small = od.downscale(image, model="cdf9/7")
    hints = od.upscale_hints(image, small, model="cdf9/7", quantize=False, **options)
    return psnr(image, od.upscale(small, hints=hints))


def report(data: Path) -> None:
    images = {name: load_image(data / "classic" / f"{name}.png").astype(np.float64) for name in TABLE_1}
    rows = [
        (name, *beside(TABLE_1[name], [round_trip(image, **o) for o in QUADRATIC.values()]), round_trip(image))
        for name, image in images.items()
    ]
    print_table("Solé and Salembier, Table 1: dB, published / ours", ("", *QUADRATIC, "our default"), rows)

    pair = images["lena"], images["barbara"]
    rows = [
        (method, *beside(theirs, [round_trip(image, "cdf9/7", method=method) for image in pair]))
        for method, theirs in BASELINES.items()
    ]
    print_table("Tamer, Tables 4.3 and 4.6: dB, published / ours", ("", "lena", "barbara"), rows)

    rows = []
    for (method, size, taps), theirs in FILTERS.items():
        ours = [with_filters(x, method=method, size=size, taps=taps, initial=i) for x in pair for i in INITIALS]
        rows.append((method, size, taps, *beside(theirs, ours)))
    header = ("method", "size", "taps", *(f"{name}, {i}" for name in ("lena", "barbara") for i in INITIALS))
    print_table("Tamer, Tables 4.1, 4.2, 4.4 and 4.5: dB, published / ours", header, rows)

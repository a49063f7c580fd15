"""Adds the stored upscaling hints that are missing, each with its small image and the pixels that they must give."""

from pathlib import Path

import numpy as np

import ondelet as od

CASES = {
    "block-average": (2, {"max_bytes": 160}),
    "block-decimate-spline": (2, {"model": "decimate", "initial": "spline", "taps": 5, "size": 8}),
    "context-cdf97": (4, {"model": "cdf9/7", "method": "context", "max_bytes": 200}),
    "unquantised-wavelet": (2, {"model": "cdf9/7", "initial": "wavelet", "taps": 3, "size": 16, "quantize": False}),
}

rows, cols = np.indices((45, 52))
rings = np.dstack([np.cos(((rows - shift) ** 2 + cols**2) / 45) for shift in (0, 2)])
image = np.clip(128 + 140 * rings, 0, 255).astype(np.uint8)
folder = Path(__file__).parent / "hints"
folder.mkdir(exist_ok=True)
for name, (factor, options) in CASES.items():
    if not (path := folder / f"{name}.npz").exists():
        small = od.downscale(image, factor=factor, model=options.get("model", "average"))
        hints = od.upscale_hints(image, small, **options)
        np.savez_compressed(path, small=small, hints=list(hints), large=od.upscale(small, hints=hints))

"""Scores of how an 8-bit picture looks."""

import io
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import gaussian_filter


def ssimulacra2(original: NDArray[Any], other: NDArray[Any]) -> float:
    try:
        from ssimulacra2 import compute_ssimulacra2
    except ImportError:
        raise SystemExit("this needs SSIMULACRA 2: .venv/bin/pip install ssimulacra2") from None
    files = io.BytesIO(), io.BytesIO()
    for image, file in zip((original, other), files, strict=True):
        Image.fromarray(image).save(file, "BMP")
    return float(compute_ssimulacra2(*files))


def ms_ssim(original: NDArray[Any], other: NDArray[Any]) -> float:
    """Wang, Simoncelli and Bovik (2003), the mean over the channels of 8-bit images, as -10 log10(1 - value)."""

    def blurred(image: NDArray[Any]) -> NDArray[Any]:
        return gaussian_filter(image, (1.5, 1.5, 0), radius=(5, 5, 0))[5:-5, 5:-5]

    def halved(image: NDArray[Any]) -> NDArray[Any]:
        rows, cols = image.shape[0] // 2, image.shape[1] // 2
        return image[: 2 * rows, : 2 * cols].reshape(rows, 2, cols, 2, -1).mean((1, 3))

    a, b = (np.atleast_3d(image).astype(np.float32) for image in (original, other))
    weights = (0.0448, 0.2856, 0.3001, 0.2363, 0.1333)
    value = 1.0
    for weight in weights:
        mean_a, mean_b = blurred(a), blurred(b)
        product, squares = mean_a * mean_b, mean_a**2 + mean_b**2
        term = (2 * (blurred(a * b) - product) + 7.65**2) / (blurred(a * a + b * b) - squares + 7.65**2)
        if weight == weights[-1]:
            term *= (2 * product + 2.55**2) / (squares + 2.55**2)
        value = value * np.maximum(term.mean((0, 1)), 0) ** weight
        a, b = halved(a), halved(b)
    return -10 * math.log10(1 - float(np.mean(value)))

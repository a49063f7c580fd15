"""Velisavljević 2005, Table 6.1."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ondelet as od

from ..measure import load_image, print_table, psnr

IMAGES = ("lena", "barbara", "boats", "fingerprint", "house", "peppers256")
DIRECTIONLETS = {
    1: (48.46, 48.38, 48.40, 48.38, 48.91, 48.46),
    5: (38.40, 37.66, 36.98, 36.17, 38.59, 37.51),
    10: (35.22, 33.70, 33.38, 31.61, 35.07, 33.59),
    20: (31.91, 29.76, 29.86, 27.62, 31.86, 29.72),
    25: (30.80, 28.46, 28.76, 26.46, 30.77, 28.40),
    50: (27.59, 24.74, 25.71, 23.15, 27.37, 25.13),
    100: (24.94, 22.05, 23.17, 20.14, 24.27, 22.22),
}
STEERABLE_PYRAMIDS_AT_20 = (32.66, 30.32, 30.38, 28.60, 32.39, 30.31)


def with_noise(image: NDArray[Any], sigma: float) -> NDArray[Any]:
    """Not clipped, as in the thesis."""
    return image + np.random.default_rng(0).normal(0, sigma, image.shape)


def report(data: Path) -> None:
    images = [load_image(data / "classic" / f"{name}.png") for name in IMAGES]

    def ours(sigma: int, **options: str) -> list[float]:
        return [psnr(image, od.denoise(with_noise(image, sigma), sigma=sigma, **options)) for image in images]

    rows = []
    for sigma, theirs in DIRECTIONLETS.items():
        scores = ours(sigma)
        pairs = zip((*theirs, np.mean(theirs)), (*scores, np.mean(scores)), strict=True)
        rows.append((sigma, *(f"{published:.2f} / {measured:.2f}" for published, measured in pairs)))
    print_table("Velisavljević, Table 6.1: directionlets, dB, published / ours", ("σ", *IMAGES, "mean"), rows)

    variants = {
        f'method="{method}"': ours(20, method=method)
        for method in ("threshold", "undecimated", "smooth", "oriented", "combined")
    }
    variants |= {f'wavelet="{wavelet}"': ours(20, wavelet=wavelet) for wavelet in ("cdf9/7", "sym8")}
    variants['wavelet="cdf9/7", prior="jeffreys"'] = ours(20, wavelet="cdf9/7", prior="jeffreys")
    variants |= {'effort="best"': ours(20, effort="best"), "steerable pyramids, published": STEERABLE_PYRAMIDS_AT_20}
    rows = [(name, *scores, float(np.mean(scores))) for name, scores in variants.items()]
    print_table("The other estimates at σ = 20, dB", ("", *IMAGES, "mean"), rows)

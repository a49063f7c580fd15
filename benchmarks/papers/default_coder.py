"""The default lossy coder beside the best figures that Tamer (2009) and Linderhed (2004) list."""

from pathlib import Path

import ondelet as od
from ondelet._choices import EFFORTS

from ..measure import load_image, print_table, psnr

RATES = (0.25, 0.5, 1)
# The highest of Tamer's tables 3.2 and 3.3 and of Linderhed's survey, in dB.
HIGHEST = {"lena": (34.57, 37.69, 40.95), "barbara": (28.62, 33.05, 38.03)}


def report(data: Path) -> None:
    rows = []
    for name, published in HIGHEST.items():
        image = load_image(data / "classic" / f"{name}.png")
        rows.append([name, "the highest published", *published])
        for effort in EFFORTS:
            rows.append(
                [name, effort, *(psnr(image, od.decode(od.encode(image, bpp=rate, effort=effort))) for rate in RATES)]
            )
    print_table("The default coder, PSNR in dB", ["image", "coder", *(f"{rate} bpp" for rate in RATES)], rows)

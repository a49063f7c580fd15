"""Pictures with transparency against AVIF: python -m benchmarks.alpha FOLDER

The score is the PSNR of the picture laid over black and over white, which counts the alpha's errors with the colours'.
AVIF is at speed 6, 4:4:4, tuned for PSNR, with its alpha as lossy as its colours. The options are alpha_error=4 and
drop_hidden.
"""

import argparse
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import ondelet as od

from .measure import print_table, psnr
from .rate_distortion import Curve, bd_rate

AVIF_QUALITIES = (20, 35, 50, 65, 80, 90)
QUALITIES = (30, 45, 60, 75)
VARIANTS: dict[str, dict[str, Any]] = {"by default": {}, "with both options": {"alpha_error": 4, "drop_hidden": True}}


def laid_over(image: NDArray[Any]) -> NDArray[np.float64]:
    alpha = image[..., 3:] / 255
    return np.stack([image[..., :3] * alpha + ground * (1 - alpha) for ground in (0, 255)])


def curve(image: NDArray[Any], files: Iterable[tuple[bytes, NDArray[Any]]]) -> Curve:
    """A file that turns out lossless counts as 60 dB."""
    shown = laid_over(image)
    return [(8 * len(data) / image[..., 0].size, min(psnr(shown, laid_over(result)), 60)) for data, result in files]


def by_avif(image: NDArray[Any], quality: int) -> tuple[bytes, NDArray[Any]]:
    file = io.BytesIO()
    options = {"speed": 6, "subsampling": "4:4:4", "max_threads": 1, "advanced": {"tune": "psnr"}}
    Image.fromarray(image).save(file, "AVIF", quality=quality, **options)
    return file.getvalue(), np.asarray(Image.open(file).convert("RGBA"))


def by_ondelet(image: NDArray[Any], **options: Any) -> tuple[bytes, NDArray[Any]]:
    data = od.encode(image, tune="psnr", threads=1, **options)
    return data, od.decode(data, threads=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    rows = []
    for path in sorted(parser.parse_args().folder.glob("*.png")):
        image = np.asarray(Image.open(path).convert("RGBA"))
        peer = curve(image, (by_avif(image, quality) for quality in AVIF_QUALITIES))
        curves = (curve(image, (by_ondelet(image, quality=q, **own) for q in QUALITIES)) for own in VARIANTS.values())
        row = [bd_rate(each, peer) for each in curves]
        rows.append([path.stem, *row])
    rows.append(["mean", *np.mean([row[1:] for row in rows], axis=0).tolist()])
    print_table("Pictures with transparency: size against AVIF at equal PSNR, in percent", ["picture", *VARIANTS], rows)


if __name__ == "__main__":
    main()

"""The lossy coder tuned for the eye, beside peers at their own default tuning, in SSIMULACRA 2 and MS-SSIM."""

import argparse
import io
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import ondelet as od
from ondelet import _peers

from .measure import load_folder, print_table
from .perception import ms_ssim, ssimulacra2
from .rate_distortion import Curve, bd_rate

RATES = (0.3, 0.56, 1.06, 2)
SCORES = {"SSIMULACRA 2": ssimulacra2, "MS-SSIM": ms_ssim}


def _default_avif(image: NDArray[Any], quality: float) -> bytes:
    file = io.BytesIO()
    Image.fromarray(image).save(file, "AVIF", quality=round(quality), speed=6, max_threads=1)
    return file.getvalue()


def _ondelet(image: NDArray[Any], bpp: float) -> bytes:
    return od.encode(image, bpp=bpp, tune="visual", threads=1)


CODECS: dict[str, tuple[Callable[..., bytes], Callable[[bytes], NDArray[Any]], Sequence[float]]] = {
    "Ondelet default": (_ondelet, partial(od.decode, threads=1), RATES),
    "AVIF speed 6": (_default_avif, _peers.AVIF.read, (33, 48, 66, 86)),
    "JPEG XL": (_peers.JPEG_XL.encode, _peers.JPEG_XL.read, (15, 55, 80, 92)),
}


def curves_of(image: NDArray[Any]) -> dict[tuple[str, str], Curve]:
    """By codec and score."""
    curves = {}
    for codec, (encode, decode, settings) in CODECS.items():
        files = [encode(image, setting) for setting in settings]
        points = [(8 * len(data) / (image.shape[0] * image.shape[1]), decode(data)) for data in files]
        curves |= {(codec, name): [(bpp, score(image, seen)) for bpp, seen in points] for name, score in SCORES.items()}
    return curves


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench visual", description=__doc__)
    parser.add_argument("folder", type=Path, help="8-bit RGB images")
    with ProcessPoolExecutor() as pool:
        images = list(pool.map(curves_of, load_folder(parser.parse_args().folder).values()))
    ours, *peers = CODECS

    def against(peer: str, score: str) -> str:
        return f"{np.nanmean([bd_rate(curves[ours, score], curves[peer, score]) for curves in images]):+.1f}%"

    print_table(
        f"BD-rate of {ours}",
        ["against", *SCORES],
        [[peer, *(against(peer, score) for score in SCORES)] for peer in peers],
    )


if __name__ == "__main__":
    main()

"""The lossy coder tuned for the eye, beside 10-bit AVIF and JPEG XL, in SSIMULACRA 2 and Butteraugli."""

import argparse
import io
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import Image

import ondelet as od
from ondelet import _peers

from .measure import load_folder, print_table, psnr
from .perception import butteraugli, ssimulacra2
from .rate_distortion import Curve, bd_rate

OURS, AVIF = "Ondelet default", "AVIF, 10 bits"
SHARES = (0.25, 0.5, 0.75, 1)
SCORES = {"SSIMULACRA 2": ssimulacra2, "Butteraugli": butteraugli}


def encode_avif(image: NDArray[Any], quality: float) -> bytes:
    """From 1.4 on, libavif tunes still pictures for the eye (tune=iq) by default."""
    deep = np.rint(image * (1023 / 255)).astype(np.uint16)
    return imagecodecs.avif_encode(deep, quality, speed=6, bitspersample=10, pixelformat="yuv444", numthreads=1)


def decode_avif(data: bytes) -> NDArray[Any]:
    return np.rint(imagecodecs.avif_decode(data, numthreads=1) * (255 / 1023)).astype(np.uint8)


def _ondelet(image: NDArray[Any], quality: float) -> bytes:
    return od.encode(image, quality=quality, threads=1)


#: The settings give about 0.3, 0.55, 1 and 2 bits per pixel.
CODECS: dict[str, tuple[Callable[..., bytes], Callable[[bytes], NDArray[Any]], Sequence[float]]] = {
    OURS: (_ondelet, partial(od.decode, threads=1), (33, 52, 70, 84)),
    AVIF: (encode_avif, decode_avif, (33, 48, 66, 83)),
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


def partial_psnrs(image: NDArray[Any]) -> list[list[float]]:
    """Of a progressive JPEG and of a file of ours of the same size, from each share of their bytes."""
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG", quality=75, progressive=True, optimize=True)
    theirs, ours = file.getvalue(), od.encode(image, max_bytes=file.tell(), threads=1)
    counts = [round(share * len(theirs)) for share in SHARES]
    with warnings.catch_warnings(action="ignore"):
        return [
            [psnr(image, od.decode(ours[:count], partial=True, threads=1)) for count in counts],
            [psnr(image, np.asarray(Image.open(io.BytesIO(theirs[:count] + b"\xff\xd9")))) for count in counts],
        ]


def report(images: list[dict[tuple[str, str], Curve]]) -> None:
    def against(peer: str, score: str) -> list[str]:
        rates = [bd_rate(curves[OURS, score], curves[peer, score]) for curves in images]
        return [f"{np.nanmean(rates):+.1f}%", f"{np.nanmax(rates):+.1f}%"]

    print_table(
        f"BD-rate of {OURS}",
        ["against", *(heading for score in SCORES for heading in (f"in {score}", "the worst picture"))],
        [[peer, *(cell for score in SCORES for cell in against(peer, score))] for peer in CODECS if peer != OURS],
    )
    rows = []
    for codec in OURS, AVIF:
        points = np.array([curves[codec, "SSIMULACRA 2"] for curves in images])
        for setting, (rates, scores) in zip(CODECS[codec][2], points.transpose(1, 2, 0), strict=True):
            rows.append([codec, setting, float(rates.mean()), f"{scores.mean():.1f}", f"{scores.std():.1f}"])
    print_table(
        "How evenly one quality scores",
        ["codec", "quality", "mean bits per pixel", "mean SSIMULACRA 2", "its standard deviation"],
        rows,
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench visual", description=__doc__)
    parser.add_argument("folder", type=Path, help="8-bit RGB images")
    images = load_folder(parser.parse_args().folder).values()
    with ProcessPoolExecutor() as pool:
        report(list(pool.map(curves_of, images)))
        psnrs = np.mean(list(pool.map(partial_psnrs, images)), 0)
    print_table(
        "Partial downloads, mean RGB PSNR in dB",
        ["codec", *(f"{share:.0%} of the bytes" for share in SHARES)],
        [[codec, *row] for codec, row in zip((OURS, "progressive JPEG"), psnrs.tolist(), strict=True)],
    )


if __name__ == "__main__":
    main()

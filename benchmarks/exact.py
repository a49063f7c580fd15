"""Lossless and bounded-error coding beside its peers, on one thread."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

import ondelet as od
from ondelet._choices import EFFORTS

from .drawn import drawn_images
from .measure import load_folder, print_table, timed

Array = NDArray[Any]
JPEG_XL = "JPEG XL effort 7"


@dataclass(frozen=True)
class Codec:
    encode: Callable[[Array], bytes]
    decode: Callable[[bytes], Array]


@dataclass(frozen=True)
class Result:
    size: int
    encode_seconds: float
    decode_seconds: float


def ours(**options: Any) -> Codec:
    return Codec(lambda image: od.encode(image, threads=1, **options), lambda data: od.decode(data, threads=1))


def jpeg_ls(bound: int) -> Codec:
    """Its default buffer is too small for noise."""
    return Codec(
        lambda image: imagecodecs.jpegls_encode(image, level=bound, out=2 * image.nbytes + 1024),
        imagecodecs.jpegls_decode,
    )


LOSSLESS = {
    **{f"Ondelet {effort}": ours(effort=effort) for effort in EFFORTS},
    JPEG_XL: Codec(
        lambda image: imagecodecs.jpegxl_encode(image, lossless=True, effort=7, numthreads=1),
        lambda data: imagecodecs.jpegxl_decode(data, numthreads=1),
    ),
    "JPEG 2000": Codec(
        lambda image: imagecodecs.jpeg2k_encode(image, reversible=True, mct=True, codecformat="j2k", numthreads=1),
        lambda data: imagecodecs.jpeg2k_decode(data, numthreads=1),
    ),
    "JPEG-LS": jpeg_ls(0),
    "PNG level 9": Codec(lambda image: imagecodecs.png_encode(image, level=9), imagecodecs.png_decode),
}


def run(codec: Codec, image: Array, bound: float = 0) -> Result:
    data, encode_seconds = timed(lambda: codec.encode(image), repeats=1)
    decoded, decode_seconds = timed(lambda: codec.decode(data), repeats=1)
    error = np.abs(decoded.reshape(image.shape).astype(np.float64) - image).max()
    if not error <= bound:
        raise SystemExit(f"an error of {error} where {bound} was asked for")
    return Result(len(data), encode_seconds, decode_seconds)


def unsigned(image: Array) -> Array:
    """Most peers take no signed samples, so every codec gets them counted from the least."""
    return (image - image.min()).view(f"u{image.itemsize}") if image.dtype.kind == "i" else image


def lossless_results(images: Iterable[Array]) -> dict[str, list[Result]]:
    """The codecs take turns on each image, so that a busy machine slows them alike."""
    rows = [[run(codec, unsigned(image)) for codec in LOSSLESS.values()] for image in images]
    return {name: [row[i] for row in rows] for i, name in enumerate(LOSSLESS)}


def report_sizes(folders: dict[str, dict[str, Array]]) -> None:
    columns, worst = [], []
    for images in folders.values():
        results = lossless_results(images.values())
        sizes = {name: np.array([result.size for result in column]) for name, column in results.items()}
        pixels, reference = sum(image.shape[0] * image.shape[1] for image in images.values()), sizes[JPEG_XL]
        columns.append([f"{8 * each.sum() / pixels:.3f}" for each in sizes.values()])
        columns.append([f"{each.sum() / reference.sum():.3f}" for each in sizes.values()])
        worst.append([(each / reference).max() for each in sizes.values()])
    columns.append([f"{each:.3f}" for each in np.max(worst, 0)])
    header = ["codec", *(f"{name}, {unit}" for name in folders for unit in ("bpp", "to JPEG XL")), "worst image"]
    print_table("Lossless sizes", header, zip(LOSSLESS, *columns, strict=True))


def report_times(images: list[Array]) -> None:
    rounds = [lossless_results(images) for _ in range(2)]
    samples = sum(image.size for image in images)
    times = {
        name: np.min([[(r.encode_seconds, r.decode_seconds) for r in each[name]] for each in rounds], 0).sum(0)
        for name in LOSSLESS
    }
    rows = [
        [name, *(f"{1e9 * seconds / samples:.1f}" for seconds in both), *(times[JPEG_XL] / both)]
        for name, both in times.items()
    ]
    header = ["codec", "encode, ns a sample", "decode, ns a sample", "encodes faster than JPEG XL", "decodes faster"]
    print_table(f"Lossless times, on {len(images)} images", header, rows)


def report_drawn() -> None:
    images = drawn_images()
    results = lossless_results(images.values())
    rows = [[name, *(column[i].size for column in results.values())] for i, name in enumerate(images)]
    print_table("Drawn images without loss, in bytes", ["image", *results], rows)


def field_peers(bound: int, image: Array) -> dict[str, Codec]:
    """Both take floats only. An integer's bound holds if its float's is under half a step more."""
    slack = bound + 0.499
    return {
        "SZ3": Codec(
            lambda field: imagecodecs.sz3_encode(field.astype(np.float32), mode="abs", abs=slack),
            lambda data: np.rint(imagecodecs.sz3_decode(data, image.shape, np.float32)),
        ),
        "SPERR": Codec(
            lambda field: imagecodecs.sperr_encode(field.astype(np.float64), slack, "pwe", numthreads=1),
            lambda data: np.rint(imagecodecs.sperr_decode(data, numthreads=1)),
        ),
    }


def bounded_codecs(bound: int, image: Array) -> dict[str, Codec]:
    step, lossless = 2 * bound + 1, LOSSLESS[JPEG_XL]
    return {
        "Ondelet default": ours(max_error=bound),
        "JPEG-LS": jpeg_ls(bound),
        "the grid, then JPEG XL": Codec(
            lambda samples: lossless.encode(np.rint(samples / step).astype(np.uint16)),
            lambda data: lossless.decode(data).astype(np.int64) * step,
        ),
        **field_peers(bound, image),
    }


def report_bounded(title: str, images: list[Array]) -> None:
    rows = []
    for bound in (1, 4, 16):
        totals: dict[str, int] = {}
        for image in map(unsigned, images):
            for name, codec in bounded_codecs(bound, image).items():
                totals[name] = totals.get(name, 0) + run(codec, image, bound).size
        rows.append([bound, *totals.values(), f"{totals['Ondelet default'] / totals['JPEG-LS']:.3f}"])
    print_table(f"Bounded error, in bytes for all of {title}", ["max_error", *totals, "size to JPEG-LS"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench exact", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="every eighth image of the first is timed")
    parser.add_argument("--only", choices=["sizes", "times"])
    args = parser.parse_args()
    folders = {folder.name: load_folder(folder) for folder in args.folders}
    if args.only != "times":
        report_sizes(folders)
        report_drawn()
        for name, images in folders.items():
            if all(image.itemsize == 2 and image.ndim == 2 for image in images.values()):
                report_bounded(name, list(images.values()))
    if args.only != "sizes":
        report_times(list(folders[args.folders[0].name].values())[::8])


if __name__ == "__main__":
    main()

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

from .drawn import drawn_images, temperature_field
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
    **{effort: ours(effort=effort) for effort in EFFORTS},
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


def report_lossless(title: str, images: dict[str, Array]) -> None:
    results = lossless_results(images.values())
    pixels = sum(image.shape[0] * image.shape[1] for image in images.values())
    samples = sum(image.size for image in images.values())
    reference = np.array([result.size for result in results[JPEG_XL]])
    rows = []
    for name, column in results.items():
        sizes = np.array([result.size for result in column])
        rows.append(
            [
                name,
                f"{8 * sizes.sum() / pixels:.3f}",
                f"{sizes.sum() / reference.sum():.3f}",
                f"{(sizes / reference).max():.3f}",
                round(1e9 * sum(result.encode_seconds for result in column) / samples),
                round(1e9 * sum(result.decode_seconds for result in column) / samples),
            ]
        )
    header = ["codec", "bpp", "size to JPEG XL", "worst image", "encode, ns a sample", "decode, ns a sample"]
    print_table(f"Lossless: {title}", header, rows)


def report_drawn() -> None:
    images = drawn_images()
    results = lossless_results(images.values())
    rows = [[name, *(column[i].size for column in results.values())] for i, name in enumerate(images)]
    print_table("Lossless: drawn images, in bytes", ["image", *results], rows)


def field_peers(bound: float, image: Array) -> dict[str, Codec]:
    """Both take floats only. An integer's bound holds if its float's is under half a step more."""
    integers = image.dtype.kind != "f"
    slack = bound + 0.499 if integers else bound
    restored = np.rint if integers else np.asarray
    return {
        "SZ3": Codec(
            lambda field: imagecodecs.sz3_encode(field.astype(np.float32), mode="abs", abs=slack),
            lambda data: restored(imagecodecs.sz3_decode(data, image.shape, np.float32)),
        ),
        "SPERR": Codec(
            lambda field: imagecodecs.sperr_encode(field.astype(np.float64), slack, "pwe", numthreads=1),
            lambda data: restored(imagecodecs.sperr_decode(data, numthreads=1)),
        ),
    }


def bounded_codecs(bound: int, image: Array) -> dict[str, Codec]:
    step, lossless = 2 * bound + 1, LOSSLESS[JPEG_XL]
    return {
        "default": ours(max_error=bound),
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
        rows.append([bound, *totals.values(), f"{totals['default'] / totals['JPEG-LS']:.3f}"])
    print_table(f"Bounded error: {title}, in bytes", ["max_error", *totals, "size to JPEG-LS"], rows)


def report_field() -> None:
    field = temperature_field()
    rows = []
    for bound in (0.001, 0.01, 0.1, 1.0):
        codecs = {"default": ours(max_error=bound), **field_peers(bound, field)}
        rows.append([str(bound), *(8 * run(codec, field, bound).size / field.size for codec in codecs.values())])
    rows.append(["lossless", 8 * run(ours(), field).size / field.size, "", ""])
    print_table("A float32 field, in bits a sample", ["max_error", *codecs], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench exact", description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="folders of 16-bit grey images also get bounded errors")
    for folder in parser.parse_args().folders:
        images = load_folder(folder)
        report_lossless(folder.name, images)
        if all(image.itemsize == 2 and image.ndim == 2 for image in images.values()):
            report_bounded(folder.name, list(images.values()))
    report_drawn()
    report_field()


if __name__ == "__main__":
    main()

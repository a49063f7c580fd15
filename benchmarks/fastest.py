"""The fastest effort beside the other efforts and its peers, on real arrays and on photographs.

./run bench fastest ARRAYS [PHOTOGRAPHS]

Everything runs on one thread through the Python calls. The codecs take turns, so that a busy machine slows them alike.
"""

import argparse
import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray

import ondelet as od
from ondelet import _peers

from .exact import Codec, ours
from .measure import load_folder, print_table, psnr, timed
from .rate_distortion import bd_rate

Array = NDArray[Any]
#: For each codec, a row for each array: bits a sample, and ns a sample to encode and to decode.
Figures = dict[str, NDArray[np.float64]]

FASTEST = "Ondelet fastest"
BOUND = 1e-3
RATES = (0.25, 0.5, 1, 2)
QUALITIES = (30, 50, 70, 85)  # about those rates
#: A call is repeated until it has run this often, or for this long.
REPEATS, ENOUGH_SECONDS = 5, 0.06


def in_turns(calls: Sequence[Callable[[], Any]]) -> tuple[list[Any], list[float]]:
    """Each call's result and least time."""
    results, seconds = [None] * len(calls), [math.inf] * len(calls)
    for turn in range(REPEATS):
        for i, call in enumerate(calls):
            if turn == 0 or turn * seconds[i] < ENOUGH_SECONDS:
                results[i], taken = timed(call, repeats=1)
                seconds[i] = min(seconds[i], taken)
    return results, seconds


def measure(array: Array, codecs: dict[str, Codec], bound: float = 0) -> dict[str, list[float]]:
    files, encoding = in_turns([partial(codec.encode, array) for codec in codecs.values()])
    results, decoding = in_turns(
        [partial(codec.decode, file) for codec, file in zip(codecs.values(), files, strict=True)]
    )
    for name, result in zip(codecs, results, strict=True):
        # SZ3 checks its bound in the samples' own precision.
        error = np.nanmax(np.abs(np.reshape(result, array.shape).astype(np.float64) - array))
        if not error <= bound * (1 if name.startswith("Ondelet") else 1.001):
            raise SystemExit(f"{name}: an error of {error} where {bound} was asked for")
    rows = zip(files, encoding, decoding, strict=True)
    return {
        name: [8 * len(file) / array.size, 1e9 * e / array.size, 1e9 * d / array.size]
        for name, (file, e, d) in zip(codecs, rows, strict=True)
    }


def measure_all(rows: list[dict[str, list[float]]]) -> Figures:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def efforts(names: Sequence[str], array: Array, **options: Any) -> dict[str, Codec]:
    channel_axis = -1 if array.ndim == 3 and array.shape[-1] == 3 else None
    return {f"Ondelet {effort}": ours(effort=effort, channel_axis=channel_axis, **options) for effort in names}


def image_peers(array: Array) -> dict[str, Codec]:
    """They take a stack as one tall image."""
    shape = array.shape if array.shape[-1] == 3 else (-1, array.shape[-1])

    def codec(encode: Callable[..., Any], decode: Callable[..., Any], **options: Any) -> Codec:
        return Codec(lambda samples: encode(samples.reshape(shape), **options), decode)

    jpeg_xl = partial(imagecodecs.jpegxl_decode, numthreads=1)
    return {
        "HTJ2K": codec(imagecodecs.htj2k_encode, imagecodecs.htj2k_decode, reversible=True),
        "JPEG-LS": codec(imagecodecs.jpegls_encode, imagecodecs.jpegls_decode, out=2 * array.nbytes + 1024),
        "JPEG XL effort 1": codec(imagecodecs.jpegxl_encode, jpeg_xl, lossless=True, effort=1, numthreads=1),
    }


def number_peers(array: Array) -> dict[str, Codec]:
    blosc = {"level": 5, "compressor": "zstd", "shuffle": 1, "typesize": array.itemsize, "numthreads": 1}
    # pcodec takes no bytes.
    wide = np.dtype("u2") if array.itemsize == 1 else array.dtype
    return {
        "Blosc with Zstandard": Codec(
            lambda samples: imagecodecs.blosc_encode(samples, **blosc),
            lambda data: np.frombuffer(imagecodecs.blosc_decode(data, numthreads=1), array.dtype),
        ),
        "pcodec": Codec(
            lambda samples: imagecodecs.pcodec_encode(samples.astype(wide, copy=False).ravel()),
            lambda data: imagecodecs.pcodec_decode(data, (array.size,), wide),
        ),
    }


def bounded_peers(array: Array, bound: float) -> dict[str, Codec]:
    """They take neither NaN nor half floats, and get zeros and float32 for those, outside the time."""
    plain = np.nan_to_num(array).astype(np.promote_types(array.dtype, np.float32))
    return {
        "SZ3": Codec(
            lambda _: imagecodecs.sz3_encode(plain, mode="abs", abs=bound),
            lambda data: imagecodecs.sz3_decode(data, plain.shape, plain.dtype),
        ),
        "SPERR": Codec(
            lambda _: imagecodecs.sperr_encode(plain, bound, "pwe", numthreads=1),
            lambda data: imagecodecs.sperr_decode(data, numthreads=1),
        ),
        "ZFP": Codec(lambda _: imagecodecs.zfp_encode(plain, mode="a", level=bound), imagecodecs.zfp_decode),
    }


def mean(figures: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(np.exp(np.log(figures).mean(0)))


def report(title: str, figures: Figures, peer: str) -> None:
    rows = []
    for name, each in figures.items():
        size, encoding, decoding = mean(each / figures[peer])
        bits, *times = mean(each)
        rows.append([name, bits, *(f"{time:.1f}" for time in times), size, 1 / encoding, 1 / decoding])
    header = [
        "codec",
        "bits a sample",
        "encode, ns",
        "decode, ns",
        f"size to {peer}",
        "encodes faster",
        "decodes faster",
    ]
    print_table(f"{title}: geometric means of {len(figures[peer])}", header, rows)


def plot(panels: dict[str, Figures], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.2 * len(panels), 4.2), layout="constrained")
    for axes, (title, figures) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        points = {name: (1e3 / mean(each)[2], mean(each)[0]) for name, each in figures.items()}
        axes.plot(*np.transpose([point for name, point in points.items() if name.startswith("Ondelet")]), "o-")
        axes.plot(
            *np.transpose([point for name, point in points.items() if not name.startswith("Ondelet")]),
            "s",
            color="grey",
        )
        for name, point in points.items():
            below = name.startswith("Ondelet")
            axes.annotate(
                name.removeprefix("Ondelet "),
                point,
                (0, -13 if below else 6),
                textcoords="offset points",
                ha="center",
                fontsize="small",
                color="C0" if below else "black",
            )
        axes.set(xscale="log", title=title, xlabel="million samples decoded a second", ylabel="bits a sample")
        axes.margins(0.2, 0.12)
        axes.grid(alpha=0.3)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def report_arrays(arrays: list[Array], names: Sequence[str], path: Path) -> None:
    integers = [array for array in arrays if array.dtype.kind == "u" and array.itemsize <= 2]
    floats = [array for array in arrays if array.dtype.kind == "f"]
    bounds = [BOUND * (float(np.nanmax(array)) - float(np.nanmin(array))) for array in floats]
    panels = {}
    for title, peer, rows in (
        (
            "Integers, lossless",
            "HTJ2K",
            [measure(a, efforts(names, a) | image_peers(a) | number_peers(a)) for a in integers],
        ),
        (
            "Floats within 0.1% of their range",
            "SZ3",
            [
                measure(a, efforts(names, a, max_error=e) | bounded_peers(a, e), e)
                for a, e in zip(floats, bounds, strict=True)
            ],
        ),
        ("Floats, lossless", "pcodec", [measure(a, efforts(names, a) | number_peers(a)) for a in floats]),
    ):
        if rows:
            panels[title] = measure_all(rows)
            report(title, panels[title], peer)
    if panels:
        plot(panels, path)
        print(f"\nThe plot is in {path}")


def htj2k_near(image: Array, size: int) -> Callable[[], Any]:
    """Encodes at the step that gives about this size."""
    step = 0.03
    for _ in range(4):
        step = float(np.clip(step * (len(imagecodecs.htj2k_encode(image, level=step)) / size) ** 0.9, 1e-4, 0.9))
    return partial(imagecodecs.htj2k_encode, image, level=step)


def report_lossy(images: list[Array]) -> None:
    against, times = [], []
    for image in images:
        curves: list[list[tuple[float, float]]] = [[], [], []]
        for quality, rate in zip(QUALITIES, RATES, strict=True):
            encode = partial(od.encode, image, effort="fastest", quality=quality, tune="psnr", threads=1)
            files, encoding = in_turns([encode, htj2k_near(image, len(encode()))])
            results, decoding = in_turns(
                [partial(od.decode, files[0], threads=1), partial(imagecodecs.htj2k_decode, files[1])]
            )
            times.append([encoding, decoding])
            files.append(_peers.JPEG_2000.encode(image, rate))
            # OpenJPEG reads both, and unlike htj2k_decode holds the samples within their range.
            results[1:] = [_peers.JPEG_2000.decode(file, image) for file in files[1:]]
            for curve, file, result in zip(curves, files, results, strict=True):
                curve.append((len(file), psnr(image, result)))
        against.append([bd_rate(curve, curves[2]) for curve in curves[:2]])
    milliseconds = 1000 * np.mean(times, 0)
    rows = [
        [name, f"{np.nanmean(against, 0)[i]:+.1f}%", *milliseconds[:, i], *(milliseconds[:, 1] / milliseconds[:, i])]
        for i, name in enumerate((FASTEST, "HTJ2K"))
    ]
    header = ["codec", "against JPEG 2000", "encode, ms", "decode, ms", "encodes faster", "decodes faster"]
    print_table(f"Lossy photographs at equal sizes: means of {len(images)}", header, rows)


def report_small(array: Array) -> None:
    """The same samples as one image, as chunks that are files of their own, and as a stack of slices."""
    tall = array.reshape(-1, array.shape[-1])
    wide = np.hstack([np.roll(tall, -960 * i, 0)[np.arange(960) % len(tall)] for i in range(-(-1280 // tall.shape[1]))])
    image = np.ascontiguousarray(wide[:, :1280])

    def cut(rows: int, cols: int) -> Array:
        return image.reshape(-1, rows, image.shape[1] // cols, cols).swapaxes(1, 2).reshape(-1, rows, cols)

    codec = ours(effort="fastest")
    ways = {"one image": [image], "64 × 64 chunks": list(cut(64, 64)), "a stack of 30 × 40 slices": [cut(30, 40)]}
    ways["as many files of one sample"] = [chunk[:1, :1] for chunk in ways["64 × 64 chunks"]]
    files, encoding = in_turns([lambda parts=parts: list(map(codec.encode, parts)) for parts in ways.values()])
    _, decoding = in_turns([lambda parts=parts: list(map(codec.decode, parts)) for parts in files])
    figures = np.transpose([[sum(map(len, parts)) for parts in files], encoding, decoding])
    rows = [[name, *(row / figures[0])] for name, row in zip(ways, figures, strict=True)]
    print_table("Small parts, against one image", ["as", "size", "time to encode", "time to decode"], rows[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("arrays", type=Path, help="a folder of .npy files, whose stacks have their slices first")
    parser.add_argument("photographs", type=Path, nargs="?", help="a folder of 8-bit RGB images")
    parser.add_argument("--efforts", nargs="*", default=["fast", "default", "best"], help="those to show beside it")
    parser.add_argument("--plot", type=Path, default=Path("out/size-and-speed.png"))
    args = parser.parse_args()

    print(f"Kernels: {od.cpu_level()}")
    arrays = list(load_folder(args.arrays).values())
    report_arrays(arrays, ["fastest", *args.efforts], args.plot)
    report_small(max(arrays, key=lambda array: (array.dtype == np.uint16, array.size, array.mean())))
    if args.photographs:
        images = list(load_folder(args.photographs).values())
        rows = [measure(image, efforts(["fastest"], image) | image_peers(image)) for image in images]
        report("Photographs, lossless", measure_all(rows), "HTJ2K")
        report_lossy(images)


if __name__ == "__main__":
    main()

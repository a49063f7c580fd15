"""The lossy coder beside its peers in RGB PSNR, on one thread: sizes, times and a rate-distortion plot."""

import argparse
import csv
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

import ondelet as od
from ondelet import _peers
from ondelet._choices import EFFORTS

from .measure import load_folder, print_table, psnr, timed
from .rate_distortion import Curve, bd_rate, plot_curves

RATES = (0.25, 0.5, 1, 2)
QUALITIES = (30, 50, 70, 85)  # about those rates
AVIF_QUALITIES = (28, 45, 62, 82)
SLOW_AVIF = _peers.avif(speed=2)
PEERS = [
    (_peers.JPEG_2000, RATES),
    (_peers.AVIF, AVIF_QUALITIES),
    (SLOW_AVIF, AVIF_QUALITIES),
    (_peers.WEBP, (8, 40, 78, 92)),
    (_peers.JPEG_XL, (15, 55, 80, 92)),
    (_peers.JPEG, (10, 28, 68, 90)),
]


@dataclass
class Results:
    """One codec's curve for each image, and its seconds for each file."""

    curves: list[Curve] = field(default_factory=list)
    #: A mean at equal rates lies higher than one at equal qualities, which is how the others are plotted.
    at_qualities: list[Curve] = field(default_factory=list)
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def run(self, kind: str, work: Callable[[], Any], repeats: int) -> Any:
        result, seconds = timed(work, repeats)
        self.seconds[kind].append(seconds)
        return result

    def add(self, image: NDArray[Any], files: Sequence[bytes], decode: Callable[[bytes], NDArray[Any]]) -> None:
        pixels = image.shape[0] * image.shape[1]
        self.curves.append(
            [(8 * len(data) / pixels, psnr(image, self.run("decode", partial(decode, data), 2))) for data in files]
        )

    def milliseconds(self, kind: str) -> float:
        return 1000 * float(np.mean(self.seconds[kind]))

    def against(self, other: "Results") -> str:
        return f"{np.nanmean([bd_rate(*pair) for pair in zip(self.curves, other.curves, strict=True)]):+.1f}%"


def measure(images: Sequence[NDArray[Any]], peers: list[Any], efforts: Sequence[str]) -> dict[str, Results]:
    results: dict[str, Results] = defaultdict(Results)
    for image in tqdm(images, disable=None):
        for effort in efforts:
            ours = results[f"Ondelet {effort}"]
            encode = partial(od.encode, image, effort=effort, tune="psnr", threads=1)
            files = [ours.run("encode", partial(encode, quality=quality), 2) for quality in QUALITIES]
            pixels = image.shape[0] * image.shape[1]
            ours.at_qualities.append(
                [(8 * len(data) / pixels, psnr(image, od.decode(data, threads=1))) for data in files]
            )
            files = [ours.run("to a size", partial(encode, bpp=rate), 2) for rate in RATES]
            ours.add(image, files, partial(od.decode, threads=1))
        for peer, settings in peers:
            theirs = results[peer.label]
            repeats = 2 if peer is _peers.JPEG_2000 else 1
            files = [theirs.run("encode", partial(peer.encode, image, setting), repeats) for setting in settings]
            theirs.add(image, files, partial(peer.decode, like=image))
    return results


def report(results: dict[str, Results]) -> None:
    references = [label for label in (_peers.JPEG_2000.label, _peers.AVIF.label, SLOW_AVIF.label) if label in results]
    print_table(
        f"BD-rate in RGB PSNR, and mean CPU time with the {od.cpu_level()} kernels",
        ["codec", *(f"against {label}" for label in references), "encode, ms", "decode, ms"],
        [
            [name, *(result.against(results[label]) for label in references)]
            + [f"{result.milliseconds(kind):.1f}" for kind in ("encode", "decode")]
            for name, result in results.items()
        ],
    )
    open_jpeg = results[_peers.JPEG_2000.label]
    print_table(
        "Ratios of times, and the least share of a size target that a file used",
        [
            "codec",
            *(f"encodes faster than {label}" for label in references),
            "decoding / JPEG 2000's",
            "to a size / at a quality",
            "used",
        ],
        [
            [
                name,
                *(results[label].milliseconds("encode") / ours.milliseconds("encode") for label in references),
                ours.milliseconds("decode") / open_jpeg.milliseconds("decode"),
                ours.milliseconds("to a size") / ours.milliseconds("encode"),
                f"{(np.array(ours.curves)[..., 0] / RATES).min():.2%}",
            ]
            for name, ours in results.items()
            if "to a size" in ours.seconds
        ],
    )


def read_published(path: Path) -> dict[str, Curve]:
    """Curves by codec, from a table with the columns codec, bpp and psnr_rgb."""
    curves = defaultdict(list)
    try:
        header, *lines = path.read_text(encoding="utf-8-sig").strip().splitlines()
        delimiter = max(",;\t", key=header.count)
        for row in csv.DictReader([header.lower().replace(" ", ""), *lines], delimiter=delimiter):
            if None in row:
                raise ValueError(f"more cells than headings: {row[None]}")
            if any(cell and cell.strip() for cell in row.values()):
                curves[f"{row['codec'].strip()} (published)"].append((float(row["bpp"]), float(row["psnr_rgb"])))
    except (OSError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise SystemExit(
            f"{path}: expected UTF-8 with the header codec,bpp,psnr_rgb and decimal points: {error!r}"
        ) from None
    if short := [name for name, curve in curves.items() if len(curve) < 2] or not curves:
        raise SystemExit(f"{path}: a curve needs two rows or more" + (f": {short}" if curves else ""))
    return dict(curves)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench codec", description=__doc__)
    parser.add_argument("folder", type=Path, help="8-bit images")
    parser.add_argument("--efforts", nargs="+", choices=EFFORTS, default=EFFORTS)
    parser.add_argument("--quick", action="store_true", help="leave out AVIF speed 2, which takes most of the time")
    parser.add_argument("--published", type=Path, help="a CSV file of mean curves, to add to the plot")
    parser.add_argument("--plot", type=Path, default=Path("out/rate-distortion.png"))
    args = parser.parse_args()

    published = read_published(args.published) if args.published else {}
    peers = [(peer, settings) for peer, settings in PEERS if peer.installed and not (args.quick and peer is SLOW_AVIF)]
    results = measure(list(load_folder(args.folder).values()), peers, args.efforts)
    report(results)
    plot_curves(
        {name: np.mean(result.at_qualities or result.curves, 0) for name, result in results.items()},
        published,
        "RGB PSNR, dB",
        args.plot,
    )
    print(f"\nThe plot is in {args.plot}")


if __name__ == "__main__":
    main()

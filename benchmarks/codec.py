"""The lossy coder beside its peers in RGB PSNR, on one thread: sizes, times and a rate-distortion plot."""

import argparse
import csv
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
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
REFERENCES = (_peers.JPEG_2000.label, _peers.AVIF.label, SLOW_AVIF.label)

Array = NDArray[Any]
Peers = Sequence[tuple[Any, Sequence[float]]]
#: Marks the curve that is plotted. A mean at equal rates would lie higher than the peers' at equal qualities.
AT_QUALITIES = " at its qualities"


def curves_of(image: Array, labels: Sequence[str], efforts: Sequence[str]) -> dict[str, Curve]:
    def curve(files: Iterable[bytes], decode: Callable[[bytes], Array]) -> Curve:
        return [(8 * len(data) / (image.shape[0] * image.shape[1]), psnr(image, decode(data))) for data in files]

    curves = {}
    for effort in efforts:
        encode, decode = partial(od.encode, image, effort=effort, tune="psnr", threads=1), partial(od.decode, threads=1)
        curves[f"Ondelet {effort}"] = curve((encode(bpp=rate) for rate in RATES), decode)
        curves[f"Ondelet {effort}{AT_QUALITIES}"] = curve((encode(quality=each) for each in QUALITIES), decode)
    for peer, settings in PEERS:
        if peer.label in labels:
            curves[peer.label] = curve(
                (peer.encode(image, each) for each in settings), partial(peer.decode, like=image)
            )
    return curves


def report_sizes(images: Sequence[Array], peers: Peers, efforts: Sequence[str]) -> dict[str, Curve]:
    """Returns the mean curves."""
    labels = [peer.label for peer, _ in peers]
    with ProcessPoolExecutor() as pool:
        work = pool.map(partial(curves_of, labels=labels, efforts=efforts), images)
        rows = list(tqdm(work, total=len(images), disable=None))
    curves = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    names = [name for name in curves if not name.endswith(AT_QUALITIES)]
    references = [label for label in REFERENCES if label in labels]

    def against(name: str, reference: str) -> str:
        return f"{np.nanmean([bd_rate(*pair) for pair in zip(curves[name], curves[reference], strict=True)]):+.1f}%"

    def used(name: str) -> str:
        return "" if name in labels else f"{(curves[name][..., 0] / RATES).min():.1%}"

    print_table(
        "BD-rate in RGB PSNR",
        ["codec", *(f"against {label}" for label in references), "least share of a size used"],
        [[name, *(against(name, label) for label in references), used(name)] for name in names],
    )
    return {name: curves.get(name + AT_QUALITIES, curves[name]).mean(0) for name in names}


def report_times(images: Sequence[Array], peers: Peers, efforts: Sequence[str]) -> None:
    """The codecs take turns on each image, so that a busy machine slows them alike."""
    seconds: dict[str, list[list[float]]] = defaultdict(list)
    for image in tqdm(images, disable=None):
        for effort in efforts:
            encode = partial(od.encode, image, effort=effort, tune="psnr", threads=1)
            for quality, rate in zip(QUALITIES, RATES, strict=True):
                data, encoding = timed(partial(encode, quality=quality), 2)
                decoding = timed(partial(od.decode, data, threads=1))[1]
                seconds[f"Ondelet {effort}"].append([encoding, decoding, timed(partial(encode, bpp=rate), 2)[1]])
        for peer, settings in peers:
            for setting in settings:
                data, encoding = timed(partial(peer.encode, image, setting), 1 if peer is SLOW_AVIF else 2)
                seconds[peer.label].append([encoding, timed(partial(peer.decode, data, like=image))[1]])
    means = {name: 1000 * np.mean(each, 0) for name, each in seconds.items()}
    references = [label for label in REFERENCES[:2] if label in means]
    rows = [
        [
            name,
            *(f"{time:.1f}" for time in times[:2]),
            *(float(ratio) for label in references for ratio in means[label] / times[:2]),
            float(times[2] / times[0]) if len(times) > 2 else "",
        ]
        for name, times in means.items()
    ]
    ratios = [heading for label in references for heading in (f"encodes faster than {label}", "decodes faster")]
    header = ["codec", "encode, ms", "decode, ms", *ratios, "time to a size over time at a quality"]
    print_table(f"Lossy times, on {len(images)} images", header, rows)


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
    parser.add_argument("folder", type=Path, help="8-bit images, of which every eighth is timed")
    parser.add_argument("--only", choices=["sizes", "times"])
    parser.add_argument("--efforts", nargs="+", choices=EFFORTS, default=EFFORTS)
    parser.add_argument("--quick", action="store_true", help="leave out AVIF speed 2, which takes most of the time")
    parser.add_argument("--published", type=Path, help="a CSV file of mean curves, to add to the plot")
    parser.add_argument("--plot", type=Path, default=Path("out/rate-distortion.png"))
    args = parser.parse_args()

    published = read_published(args.published) if args.published else {}
    peers = [(peer, settings) for peer, settings in PEERS if peer.installed and not (args.quick and peer is SLOW_AVIF)]
    images = list(load_folder(args.folder).values())
    if args.only != "times":
        plot_curves(report_sizes(images, peers, args.efforts), published, "RGB PSNR, dB", args.plot)
        print(f"\nThe plot is in {args.plot}")
    if args.only != "sizes":
        report_times(images[::8], peers, args.efforts)


if __name__ == "__main__":
    main()

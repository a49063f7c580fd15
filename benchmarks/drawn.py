"""Lossy screenshots and drawn pages beside AVIF. It draws seeded pages, plots, masks and label images itself."""

import argparse
import inspect
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage, spatial
from skimage import data

import ondelet as od
from ondelet import _peers

from .measure import load_folder, print_table, psnr, timed
from .rate_distortion import Curve, bd_rate

EFFORTS: tuple[Any, ...] = ("fast", "default", "best")
AVIF_QUALITIES = (28, 45, 62, 82)
QUALITIES = (0, 20, 45, 78)  # about those PSNRs


def screenshot(rng: np.random.Generator, *, with_photo: bool) -> NDArray[np.uint8]:
    """An editor with anti-aliased text in several colours, a shaded title bar and buttons."""
    page = Image.new("RGB", (1280, 800), (250, 250, 248))
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(14)
    for y in range(36):
        draw.line((0, y, 1280, y), (60 + y, 80 + y, 130 + 2 * y))
    draw.rectangle((0, 36, 220, 800), (232, 234, 238))
    inks = [(20, 20, 20), (20, 20, 20), (0, 90, 170), (160, 30, 40), (20, 120, 60)]
    lines = [line for line in inspect.getsource(inspect).splitlines()[300:] if line.strip()]
    for row, y in enumerate(range(44, 790, 18)):
        draw.text((240, y), lines[row], inks[rng.integers(len(inks))], font)
        draw.text((760, y), lines[row + 100], inks[0], font)
        if row % 2 == 0:
            draw.rounded_rectangle((10, y, 210, y + 26), 6, (255, 255, 255), (170, 175, 185))
            draw.text((20, y + 5), lines[row + 200].strip()[:24], inks[0], font)
    if with_photo:
        page.paste(Image.fromarray(data.chelsea()), (780, 400))
    return np.asarray(page)


def plot(rng: np.random.Generator) -> NDArray[np.uint8]:
    figure = Figure((10, 7), dpi=100)
    curves, points, bars, contours = figure.subplots(2, 2).flat
    curves.plot(rng.normal(size=(200, 4)).cumsum(axis=0))
    curves.grid()
    points.scatter(*rng.normal(size=(2, 300)), c=rng.random(300), alpha=0.7)
    bars.hist(rng.normal(size=(500, 2)), 20)
    figure.colorbar(contours.contourf(ndimage.gaussian_filter(rng.normal(size=(80, 80)), 6), 12))
    pixels, (cols, rows) = FigureCanvasAgg(figure).print_to_buffer()
    return np.frombuffer(pixels, np.uint8).reshape(rows, cols, 4).copy()


def labels(rng: np.random.Generator) -> NDArray[np.uint16]:
    """Cells with arbitrary numbers."""
    _, nearest = spatial.KDTree(rng.uniform(0, 768, (400, 2))).query(np.indices((768, 768)).transpose(1, 2, 0))
    return rng.integers(1 << 16, size=400, dtype=np.uint16)[nearest]


def drawn_images() -> dict[str, NDArray[Any]]:
    rng = np.random.default_rng(0)
    return {
        "screenshot": screenshot(rng, with_photo=False),
        "screenshot with a photograph": screenshot(rng, with_photo=True),
        "plot": plot(rng),
        "mask": 255 * (ndimage.gaussian_filter(rng.normal(size=(1024, 1024)), 12) > 0).astype(np.uint8),
        "labels": labels(rng),
        "dithered palette": np.asarray(Image.fromarray(data.coffee()).convert("P").convert("RGB")),
        "tiled noise": np.tile(rng.integers(256, size=(48, 48, 3), dtype=np.uint8), (12, 16, 1)),
    }


def lossy_pages() -> dict[str, NDArray[np.uint8]]:
    images = drawn_images()
    return {f"drawn: {name}": images[name][..., :3] for name in ("screenshot", "screenshot with a photograph", "plot")}


def curve(image: NDArray[Any], files: Iterable[bytes], decode: Callable[[bytes], NDArray[Any]]) -> Curve:
    """Lossless files have no place on it."""
    points = [(8 * len(file) / (image.shape[0] * image.shape[1]), psnr(image, decode(file))) for file in files]
    return [point for point in points if np.isfinite(point[1])]


def size_ratios(image: NDArray[Any], efforts: Sequence[Any]) -> list[float]:
    peer = curve(image, (_peers.AVIF.encode(image, quality) for quality in AVIF_QUALITIES), _peers.AVIF.read)
    ratios = []
    for effort in efforts:
        files = (od.encode(image, quality=quality, tune="psnr", effort=effort, threads=1) for quality in QUALITIES)
        ratios.append(1 + bd_rate(curve(image, files, partial(od.decode, threads=1)), peer) / 100)
    return ratios


def report_sizes(folder: Path, efforts: Sequence[str]) -> None:
    rows: list[list[object]] = []
    for label, images in ("the folder", load_folder(folder)), ("the drawn pages", lossy_pages()):
        ratios = {name: size_ratios(image, efforts) for name, image in images.items()}
        rows += [[name, *row] for name, row in ratios.items()]
        rows.append([f"**mean of {label}**", *np.mean(list(ratios.values()), 0)])
    print_table("Lossy screenshots: size over that of AVIF speed 6 at equal PSNR", ["", *efforts], rows)


def report_times() -> None:
    codecs: dict[str, tuple[Callable[..., bytes], Callable[..., object]]] = {
        _peers.AVIF.label: (lambda image: _peers.AVIF.encode(image, 62), _peers.AVIF.read)
    }
    for effort in EFFORTS:
        codecs[effort] = partial(od.encode, quality=40, effort=effort, threads=1), partial(od.decode, threads=1)
    seconds = {label: np.zeros(2) for label in codecs}
    for image in lossy_pages().values():
        for label, (encode, decode) in codecs.items():
            file, encoding = timed(partial(encode, image), 1)
            seconds[label] += encoding, timed(partial(decode, file), 2)[1]
    print_table(
        "Lossy drawn pages: CPU time over that of AVIF speed 6",
        ["", "encode", "decode"],
        [[effort, *(seconds[effort] / seconds[_peers.AVIF.label])] for effort in EFFORTS],
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench drawn", description=__doc__)
    parser.add_argument("folder", type=Path, help="8-bit screenshots without alpha")
    parser.add_argument("--only", choices=("sizes", "times"))
    parser.add_argument("--efforts", nargs="+", choices=EFFORTS, default=["default"], help="for the sizes")
    args = parser.parse_args()
    if args.only != "times":
        report_sizes(args.folder, args.efforts)
    if args.only != "sizes":
        report_times()


if __name__ == "__main__":
    main()

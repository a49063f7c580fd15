"""Draws the manual's pictures into docs/images, from scikit-image's public-domain photographs."""

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image
from skimage import data

import ondelet as od
import ondelet.plot
from ondelet._peers import AVIF, JPEG

FOLDER = Path(__file__).resolve().parents[1] / "docs/images"
FACE = np.s_[60:188, 160:288]
BPP = 0.5
SIGMA = 25


def faces(original: NDArray[Any], others: dict[str, NDArray[Any]]) -> Image.Image:
    """The astronaut's face from each picture at twice its size, under the PSNR of the whole picture."""
    panels = {"original": original} | {
        f"{name}, {od.psnr(original, each):.1f} dB": each for name, each in others.items()
    }
    figure = Figure(figsize=(2.6 * len(panels), 2.9), dpi=100)
    for place, (title, picture) in enumerate(panels.items()):
        axes = figure.add_axes((place / len(panels), 0, 256 / 260 / len(panels), 256 / 290), xticks=[], yticks=[])
        axes.imshow(picture[FACE], interpolation="nearest")
        axes.set_title(title, fontsize=10)
    return drawn(figure)


def drawn(figure: Figure, dpi: int = 100) -> Image.Image:
    figure.savefig(file := io.BytesIO(), format="png", dpi=dpi)
    return Image.open(file).convert("RGB")


def compression() -> Image.Image:
    image = data.astronaut()
    file = od.encode(image, bpp=BPP, tune="psnr")
    peers = {peer.label: peer.decode(peer.encode_within(image, len(file)), image) for peer in (JPEG, AVIF)}
    return faces(image, peers | {"Ondelet": od.decode(file)})


def denoising() -> Image.Image:
    image = data.astronaut()
    noisy = np.random.default_rng(0).normal(image, SIGMA).round().clip(0, 255).astype(np.uint8)
    efforts = {f'effort="{effort}"': od.denoise(noisy, effort=effort) for effort in ("default", "best")}
    return faces(image, {"noisy": noisy} | efforts)


def upscaling() -> Image.Image:
    image = data.astronaut()
    small = od.downscale(image, factor=4)
    hints = od.upscale_hints(image, small, max_bytes=2000)
    methods = {method: od.upscale(small, factor=4, method=method) for method in ("bicubic", "quadratic")}
    return faces(image, methods | {"with 2 kB of hints": od.upscale(small, hints=hints)})


def transforms() -> Image.Image:
    image = od.downscale(data.camera())
    figures = (
        ondelet.plot.subbands(od.dwt(image, levels=3)),
        ondelet.plot.subbands(od.packets(data.brick()[:256, :256], levels=3, cost="lp")),
        ondelet.plot.directions(od.directionlets(image, directions="adaptive")),
    )
    return Image.fromarray(np.hstack([drawn(figure, dpi=55) for figure in figures]))


def emd() -> Image.Image:
    return drawn(ondelet.plot.imfs(od.emd(od.downscale(data.camera()), max_imfs=6)), dpi=80).convert("L")


if __name__ == "__main__":
    for picture in compression, denoising, upscaling, transforms, emd:
        picture().save(path := FOLDER / f"{picture.__name__}.png", optimize=True)
        print(f"{path.name}: {path.stat().st_size // 1000} kB")

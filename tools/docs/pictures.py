"""Draws the manual's pictures into docs/images, from scikit-image's sample images."""

import contextlib
import io
import tempfile
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from skimage import data

import ondelet as od
from ondelet._peers import AVIF, JPEG

from .markdown import DOCS, blocks

FACE = np.s_[60:188, 160:288]
BPP = 0.4


def gallery(folder: Path) -> None:
    """Runs each of the gallery's scripts by itself, and keeps the PNG file that it writes as a small WebP file."""
    matplotlib.use("agg")
    folder.mkdir(parents=True, exist_ok=True)
    for page in sorted(DOCS.glob("gallery/*.md")):
        for script in blocks(page):
            with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
                exec(compile(script, page, "exec"), {"__name__": "example"})
                (path,) = Path().glob("*.png")
                with Image.open(path) as picture:
                    picture.convert("RGB").save(folder / f"{path.stem}.webp", quality=85)
            plt.close("all")


def compression() -> Image.Image:
    """The astronaut's face from each codec at twice its size, under the PSNR of the whole picture."""
    image = data.astronaut()
    file = od.encode(image, bpp=BPP, tune="psnr")
    decoded = {peer.label: peer.decode(peer.encode_within(image, len(file)), image) for peer in (JPEG, AVIF)}
    decoded["Ondelet"] = od.decode(file)
    panels = {"original": image} | {f"{name}, {od.psnr(image, each):.1f} dB": each for name, each in decoded.items()}
    figure = plt.figure(figsize=(2.6 * len(panels), 2.9), dpi=100)
    for place, (title, picture) in enumerate(panels.items()):
        axes = figure.add_axes((place / len(panels), 0, 256 / 260 / len(panels), 256 / 290), xticks=[], yticks=[])
        axes.imshow(picture[FACE], interpolation="nearest")
        axes.set_title(title, fontsize=10)
    figure.savefig(drawn := io.BytesIO(), format="png")
    return Image.open(drawn).convert("RGB")


if __name__ == "__main__":
    gallery(DOCS / "images/gallery")
    compression().save(DOCS / "images/compression.png", optimize=True)

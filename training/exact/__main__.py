"""Makes the exact coder's starting weights from a folder of RGB photographs.

    ./run build fit_exact && .venv/bin/python -m training.exact DATA/train

The weights are part of the format: files written with one set cannot be read with another.
"""

import argparse
import subprocess
import textwrap
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from benchmarks.measure import load_folder

ROOT = Path(__file__).resolve().parents[2]
CROPS = 8000
ROWS, COLS = 32, 192
PASSES = {"fast": 1, "default": 2, "best": 2}

Image = NDArray[np.float64]


def cut(photo: Image, rng: np.random.Generator, margin: int = 0) -> Image:
    """A random crop in a random orientation, channels first."""
    turned = np.rot90(photo, rng.integers(4))
    top, left = (rng.integers(side - size - margin) for side, size in zip(turned.shape, (ROWS, COLS), strict=False))
    return turned[top : top + ROWS + margin, left : left + COLS + margin].transpose(2, 0, 1).astype(np.float64)


def measured(photo: Image, rng: np.random.Generator) -> Image:
    """As an instrument gives it: one channel, oversampled, with shot noise, at any gain, and at times a background."""
    zoom = rng.choice([1, 1.5, 2, 3])
    scene = ndimage.zoom(cut(photo, rng).mean(axis=0), zoom)[:ROWS, :COLS]
    noise = ndimage.gaussian_filter(rng.normal(size=scene.shape), rng.choice([0, 0, 0.5, 0.8]))
    image = scene + noise * 2 ** rng.uniform(-3, 2) * np.sqrt(np.abs(scene) / 128 + 0.1)
    if rng.random() < 0.2:
        image = np.where(scene < np.quantile(scene, rng.random()), 0, image)
    return image[None, None] * 2 ** rng.uniform(-4, 5)


def filmed(photo: Image, rng: np.random.Generator) -> Image:
    """Two noisy frames, the second a little moved."""
    first = cut(photo, rng, margin=4)[: rng.choice([1, 1, 3])]
    second = ndimage.shift(first, (0, *rng.uniform(-1, 1, 2) * rng.choice([0, 0.3, 1])), order=1)
    frames = np.stack([first, second])[..., 2:-2, 2:-2]
    return frames + rng.normal(size=frames.shape) * 2 ** rng.uniform(-2, 2)


def grainy(photo: Image, rng: np.random.Generator) -> Image:
    """Downscaling takes the grain out of a photograph; this puts some back."""
    colours = cut(photo, rng)
    grain = rng.normal(size=(ROWS, COLS)) * 2 ** rng.uniform(-1, 2) + rng.normal(size=colours.shape) / 2
    return (colours + grain).clip(0, 255)[None]


def plain(photo: Image, rng: np.random.Generator) -> Image:
    """At times on the grid of a small max_error."""
    return cut(photo, rng)[None] / rng.choice([1, 3, 9], p=[0.9, 0.05, 0.05])


def packed(stack: Image) -> bytes:
    symbols = np.rint(stack)
    symbols -= symbols.min(axis=(0, 2, 3), keepdims=True)
    return np.array(stack.shape, np.int32).tobytes() + symbols.astype(np.uint32).tobytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    # Every fifth image is kept for validation.
    photos = [photo for i, photo in enumerate(load_folder(parser.parse_args().folder).values()) if i % 5]
    rng = np.random.default_rng(0)
    kinds = rng.choice([plain, grainy, measured, filmed], CROPS, p=[0.5, 0.12, 0.32, 0.06])
    crops = b"".join(packed(kind(photos[rng.integers(len(photos))], rng)) for kind in kinds)
    command = [ROOT / "build/dev/training/exact/fit_exact", *map(str, PASSES.values())]
    weights = subprocess.run(command, input=crops, stdout=subprocess.PIPE, check=True).stdout.decode().split()
    lines = textwrap.wrap(", ".join(weights), 120, break_on_hyphens=False)
    (ROOT / "cpp/src/codec/exact/weights.inc").write_text("\n".join(["// Written by training/exact.", *lines, ""]))


if __name__ == "__main__":
    main()

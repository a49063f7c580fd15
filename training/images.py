"""The training images, varied so that the models meet more than one kind of photograph."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Picture = NDArray[np.uint8]


def load_split(folder: Path) -> tuple[list[Picture], list[Picture]]:
    """The images to train on, and every fifth one, kept for validation."""
    paths = sorted(folder.glob("*.png"))
    if len(paths) < 5:
        raise SystemExit(f"{folder}: needs at least five .png files")
    images = [np.asarray(Image.open(path).convert("RGB")) for path in paths]
    return [image for i, image in enumerate(images) if i % 5 != 4], images[4::5]


def _rescaled(image: Picture, random: np.random.Generator) -> Picture:
    """Enlarging gives the softness of a camera's own pixels, which downscaled photographs lack."""
    rows, cols = image.shape[:2]
    factor = 2 ** random.uniform(-0.35, 0.8)
    height, width = min(rows, rows / factor), min(cols, cols / factor)
    top, left = random.uniform(0, rows - height), random.uniform(0, cols - width)
    size = (round(width * factor), round(height * factor))
    box = (left, top, left + width, top + height)
    return np.asarray(Image.fromarray(image).resize(size, Image.Resampling.LANCZOS, box))


def varied(image: Picture, random: np.random.Generator) -> Picture:
    """Turned, flipped and shifted, and sometimes rescaled, grainy or grey."""
    image = image[random.integers(16) :, random.integers(16) :]
    if random.random() < 0.4:
        image = _rescaled(image, random)
    image = np.rot90(image, random.integers(4))[:, :: random.choice([-1, 1])]
    if random.random() < 0.12:
        image = np.asarray(Image.fromarray(image).convert("L"))[..., None]
    if random.random() < 0.25:
        grain = random.uniform(0.5, 3) * random.standard_normal((*image.shape[:2], 1), np.float32)
        image = np.clip(image + grain + 0.5, 0, 255).astype(np.uint8)
    return np.ascontiguousarray(image)

"""The training images, varied so that the models meet more than one kind of photograph."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

Picture = NDArray[np.uint8]


def load_split(*folders: Path) -> tuple[list[Picture], list[Picture]]:
    """The images to train on, and every fifth one of each folder, kept for validation."""
    training, validation = [], []
    for folder in folders:
        paths = sorted(folder.glob("*.png"))
        if len(paths) < 5:
            raise SystemExit(f"{folder}: needs at least five .png files")
        for i, path in enumerate(paths):
            (validation if i % 5 == 4 else training).append(np.asarray(Image.open(path).convert("RGB")))
    return training, validation


def _with_halved_chroma(image: Picture) -> Picture:
    """As in most pictures from cameras, which downscaled photographs no longer show."""
    luma, *chroma = Image.fromarray(image).convert("YCbCr").split()
    smooth = [plane.reduce(2).resize(luma.size, Image.Resampling.BILINEAR) for plane in chroma]
    return np.asarray(Image.merge("YCbCr", [luma, *smooth]).convert("RGB"))


def _rescaled(image: Picture, random: np.random.Generator) -> Picture:
    """Enlarging gives the softness of a camera's own pixels, which downscaled photographs lack."""
    rows, cols = image.shape[:2]
    factor = 2 ** random.uniform(-0.35, 0.8 if random.random() < 0.85 else 2)
    height, width = min(rows, rows / factor), min(cols, cols / factor)
    top, left = random.uniform(0, rows - height), random.uniform(0, cols - width)
    size = (round(width * factor), round(height * factor))
    box = (left, top, left + width, top + height)
    return np.asarray(Image.fromarray(image).resize(size, Image.Resampling.LANCZOS, box))


def _drawn_over(image: Picture, random: np.random.Generator) -> Picture:
    page = Image.fromarray(image)
    draw = ImageDraw.Draw(page)
    for _ in range(60):
        ink = tuple(random.integers(256, size=3) if random.random() < 0.5 else [255 * random.integers(2)] * 3)
        (left, right), (top, bottom) = (sorted(random.integers(side, size=2)) for side in page.size)
        if random.random() < 0.5:
            text = "".join(map(chr, random.integers(32, 127, 40)))
            draw.text((left, top), text, ink, ImageFont.load_default(int(random.integers(9, 28))))
        else:
            (draw.rectangle, draw.ellipse, draw.line)[random.integers(3)]((left, top, right, bottom), ink)
    return np.asarray(page)


def harsh_pictures(photograph: Picture, random: np.random.Generator) -> list[Picture]:
    """Small pictures that drive the networks' sums further than photographs do."""
    side = 128
    y, x = np.mgrid[:side, :side]
    rings = np.sin((x**2 + y**2)[..., None] * np.pi / 2 / side + random.uniform(0, 6, 3))
    pictures = [photograph[:side, :side], random.integers(256, size=(side, side, 3)), 127.5 * (1 + rings)]
    pictures += [_drawn_over(np.full((side, side, 3), paper, np.uint8), random) for paper in (0, 255)]
    pictures += [255 * (random.random((side, side, 3)) < share) for share in (0.005, 0.05, 0.5)]
    greys = [picture[..., [1] * random.choice([1, 3])] for picture in pictures]
    return [np.ascontiguousarray(picture, np.uint8) for picture in pictures + greys]


def varied(image: Picture, random: np.random.Generator) -> Picture:
    """Turned, flipped and shifted, and sometimes rescaled, blurred in chroma, drawn over, grainy or grey."""
    image = image[random.integers(16) :, random.integers(16) :]
    if random.random() < 0.4:
        image = _rescaled(image, random)
    if random.random() < 0.3:
        image = _with_halved_chroma(image)
    if random.random() < 0.05:
        image = _drawn_over(image, random)
    image = np.rot90(image, random.integers(4))[:, :: random.choice([-1, 1])]
    if random.random() < 0.12:
        image = np.asarray(Image.fromarray(image).convert("L"))[..., None]
    if random.random() < 0.25:
        grain = random.uniform(0.5, 3) * random.standard_normal((*image.shape[:2], 1), np.float32)
        image = np.clip(image + grain + 0.5, 0, 255).astype(np.uint8)
    return np.ascontiguousarray(image)

"""Seeded screenshots, plots, masks and label images, and a field of floats: what the data folders lack."""

import inspect
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage, spatial
from skimage import data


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


def temperature_field() -> NDArray[np.float32]:
    """Near 300, with a deviation of 10 and the spectrum of turbulence."""
    rng = np.random.default_rng(0)
    frequency = np.hypot(np.fft.fftfreq(1024)[:, None], np.fft.rfftfreq(1024))
    field = np.fft.irfft2(np.fft.rfft2(rng.normal(size=(1024, 1024))) * (frequency + 0.002) ** (-11 / 6))
    return (300 + 10 * (field - field.mean()) / field.std()).astype(np.float32)

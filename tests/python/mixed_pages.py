"""Pages of made-up text, for the tests of the mixed coder."""

import numpy as np
from codec_support import photo
from scipy import ndimage

WHITE, BLACK, RED = (255, 255, 255), (0, 0, 0), (255, 0, 0)


def coverage(rows, cols, seed=0):
    """From 0 to 1: lines of eight letters in random order, each of three smoothed strokes."""
    rng = np.random.default_rng(seed)
    points = np.indices((14, 10)).transpose(1, 2, 0)
    letters = np.zeros((8, 14, 10))
    for letter in letters:
        for start, end in rng.integers(2, (11, 8), (3, 2, 2)):
            line = start + np.linspace(0, 1, 20)[:, None] * (end - start)
            away = np.linalg.norm(points[:, :, None] - line, axis=-1).min(-1)
            np.maximum(letter, np.clip(1.6 - away, 0, 1), out=letter)
    text = letters[rng.integers(8, size=(rows // 14 + 1, cols // 10 + 1))]
    return np.hstack(np.hstack(text))[:rows, :cols]


def page(rows, cols, ink=BLACK, paper=WHITE, seed=0):
    """Text in a ruled frame. The paper is a colour, or a picture."""
    cover = np.pad(np.pad(coverage(rows - 8, cols - 8, seed), 2, constant_values=1), 2)[..., None]
    return np.round(cover * ink + (1 - cover) * paper).astype(np.uint8)


def illustrated(rows, cols, ink=BLACK):
    """A page with a photograph over its lower right quarter."""
    image = page(rows, cols, ink)
    image[rows // 2 :, cols // 2 :] = photo(rows - rows // 2, cols - cols // 2, 3)
    return image


def blobs(rows, cols):
    """White shapes on black with soft edges, no two of them alike. The sides are multiples of six."""
    field = ndimage.zoom(np.random.default_rng(0).random((rows // 6, cols // 6)), 6, order=1)
    return np.clip(1500 * field - 900, 0, 255).astype(np.uint8)


def gradient(rows, cols):
    y, x = np.mgrid[:rows, :cols]
    return np.stack([40 + 150 * x / cols, 60 + 120 * y / rows, 200 - 60 * (x / cols + y / rows)], -1)


def banner(rows, cols):
    """A line of text in a frame, on a gradient."""
    image = np.round(gradient(rows, cols)).astype(np.uint8)
    line = np.s_[rows // 3 : rows // 3 + 36, cols // 8 : -cols // 8]
    image[line] = page(*image[line].shape[:2], WHITE, image[line])
    return image


def blot(rows, cols):
    """A blurred spot on white: flat enough to be tried as a drawing, and better left to wavelets."""
    y, x = np.mgrid[:rows, :cols]
    spot = np.exp(-((y / rows - 0.4) ** 2 + (x / cols - 0.6) ** 2) * 130)
    return np.round(255 - spot[..., None] * (250, 180, 90)).astype(np.uint8)

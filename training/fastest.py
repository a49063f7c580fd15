"""Fits the weights of the fastest lossy coder's contexts: python -m training.fastest FOLDER

A coefficient's magnitude is taken as geometric, with a mean that is linear in the magnitudes around it. The output is
the table of cpp/src/codec/fastest/lossy_format.cpp.
"""

import argparse
import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import imagecodecs
import numpy as np
from numpy.typing import NDArray

import ondelet as od

Array = NDArray[np.float32]

STEPS = (12, 32)
LEVELS = 3
#: The activity of a mean magnitude of 1.
SCALE = 192
#: From this share of a step on, a coefficient is not zero.
DEAD_ZONE = 0.65
POINTS_IN_BAND = 3000


def magnitudes(image: NDArray[np.uint8], step: float) -> dict[tuple[int, int, int], Array]:
    """By level, plane and detail, in the image's principal axes."""
    pixels = image.astype(np.float32)
    axes = np.linalg.eigh(np.cov((pixels[:, 2:] - pixels[:, :-2]).reshape(-1, 3).T))[1][:, ::-1]
    bands = {}
    for plane in range(3):
        details = od.dwt(pixels @ axes[:, plane], "cdf9/7", levels=LEVELS + 1).bands[1:]
        for i, band in enumerate(details):
            bands[LEVELS - i // 3, plane, i % 3] = np.floor(abs(band.data) / step + 1 - DEAD_ZONE).astype(np.float32)
    return bands


def points(bands: dict[tuple[int, int, int], Array], key: tuple[int, int, int], parity: int) -> Array:
    """Rows of the magnitude and then its terms, from the blocks that are coded."""
    level, plane, detail = key
    own = bands[key]
    coded = own.reshape(len(own) // 4, 4, -1, 16).any((1, 3)).repeat(4, 0).repeat(16, 1)
    coded[:, 1 - parity :: 2] = False
    y, x = np.random.default_rng(0).permutation(np.argwhere(coded))[:POINTS_IN_BAND].T

    padded = np.pad(own, 2)

    def total(places: list[tuple[int, int]]) -> Array:
        return np.sum([padded[y + 2 + down, x + 2 + right] for down, right in places], 0, np.float32)

    above = [[(-1, 0)], [(-1, -1), (-1, 1)], [(-1, -2), (-1, 2)], [(-2, -1), (-2, 0), (-2, 1)]]
    columns = [own[y, x], np.ones(len(y), np.float32), *map(total, above)]
    columns.append(parity * total([(0, -1), (0, 1)]))
    columns.append(bands[level + 1, plane, detail][y // 2, x // 2])
    guides = [(detail > 0, plane, 0), (detail > 1, plane, 1), (plane > 0, 0, detail), (plane > 1, 1, detail)]
    columns += [exists * bands[level, p, d][y, x] for exists, p, d in guides]
    return np.stack(columns, 1)


def fit(rows: Array) -> list[int]:
    """Multiplicative steps up the likelihood, which keep the weights positive."""
    sizes, terms = rows[:, 0], rows[:, 1:]
    weights = np.full(terms.shape[1], 0.03, np.float32)
    for _ in range(80):
        mean = terms @ weights
        weights *= (sizes / (mean * (1 + mean))) @ terms / (1 / (1 + mean) @ terms + 1e-9)
        weights[0] = max(weights[0], 2 / SCALE)
    return [round(SCALE * weight) for weight in weights.tolist()]


def table_rows(images: list[NDArray[np.uint8]]) -> Iterator[str]:
    found = defaultdict(list)
    for image, step in itertools.product(images, STEPS):
        bands = magnitudes(image, step)
        for level, plane, detail, parity in itertools.product(range(LEVELS), range(3), range(3), range(2)):
            # A level has a quarter of the points of the one before.
            rows = points(bands, (level, plane, detail), parity)
            found[plane, detail, parity].append(rows[: POINTS_IN_BAND >> level])
    for plane, detail in itertools.product(range(3), range(3)):
        even, odd = (fit(np.concatenate(found[plane, detail, parity])) for parity in range(2))
        pairs = [f"{{{a}, {b}}}" for a, b in zip(even, odd, strict=True)]
        parts = [*pairs[:5], str(odd[5]), pairs[6], "{" + ", ".join(pairs[7:]) + "}"]
        yield "{" + ", ".join(parts) + "},"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="RGB photographs of 512 x 512, of which every eighth is used")
    paths = sorted(parser.parse_args().folder.glob("*.png"))[1::8]
    print("\n".join(table_rows([imagecodecs.imread(path) for path in paths])))


if __name__ == "__main__":
    main()

"""Collects what the networks see while the real coder runs with the model trained so far."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from . import _probe
from .images import Picture, varied
from .model_file import BLOCK_FEATURES, Model, Tap

CROP = 40


@dataclass
class BandSamples:
    inputs: Tensor  # (samples, taps + situation), bytes
    outcomes: Tensor  # (samples, 2): the value, and which quantiser it came from
    blocks: Tensor  # (blocks, features + 1): the last is 1 for a block of zeros


@dataclass
class Crops:
    inputs: Tensor  # (crops, CROP + 2, CROP + 2, taps), bytes
    situations: Tensor  # (crops, 4), bytes
    refined: Tensor  # (crops, CROP, CROP, 1)
    errors: Tensor  # (crops, CROP, CROP, 12), in steps


def _cut(tile: tuple, taps: int, share: float, random: np.random.Generator) -> list[tuple[NDArray, ...]]:
    rows, cols, situation, inputs, refined, errors = tile
    short = [(0, max(0, CROP - rows)), (0, max(0, CROP - cols)), (0, 0)]
    inputs, refined, errors = (
        inputs.reshape(rows + 2, cols + 2, taps),
        refined.reshape(rows, cols, 1),
        errors.reshape(rows, cols, -1),
    )
    if min(rows, cols) < CROP:
        inputs, refined, errors = (
            np.pad(inputs, short, constant_values=128),
            np.pad(refined, short),
            np.pad(errors, short),
        )
    crops = []
    for _ in range(random.poisson(share * rows * cols / CROP**2)):
        y, x = (random.integers(max(1, side - CROP + 1)) for side in (rows, cols))
        area = np.s_[y : y + CROP, x : x + CROP]
        if refined[area].mean() > 0.1:
            around = inputs[y : y + CROP + 2, x : x + CROP + 2].copy()
            crops.append((around, np.array(situation, np.uint8), refined[area].copy(), errors[area].astype(np.float16)))
    return crops


def collect(
    images: list[Picture],
    count: int,
    model: Model,
    effort: int,
    choices: list[int],
    band_taps: list[list[Tap]],
    refiner_taps: list[Tap],
    random: np.random.Generator,
) -> tuple[dict[int, BandSamples], Crops | None]:
    """Codes `count` varied images at random steps. Small files give a larger share, since each percent counts alike.

    `band_taps` is for luma's three details and then chroma's; the samples are sorted by `choices`.
    """
    probes = [_probe.Probe(model.to_bytes(), effort, visual, all_maps=True) for visual in (False, True)]
    bands, crops = defaultdict(list), []
    for number in random.permutation(np.arange(count) % len(images)):
        image = varied(images[number], random)
        probe = probes[random.random() < 0.25]
        step = 2 ** (random.uniform(1.2, 4.7) if random.random() < 0.93 else random.uniform(-3, 1.2))
        # A corner of the image tells its rate well enough.
        corner = np.ascontiguousarray(image[image.shape[0] // 4 :, image.shape[1] // 4 :][:192, :192])
        bpp = 8 * probe.watch(corner, step, [], [], 0, 0)[0] / (corner.shape[0] * corner.shape[1])
        share = min(1, 0.4 / bpp)
        size, seen, tiles = probe.watch(image, step, band_taps, refiner_taps, share, random.integers(2**31))
        for level, plane, detail, situation, inputs, outcomes, blocks in seen:
            inputs = inputs.reshape(-1, len(band_taps[3 * min(plane, 1) + detail]))
            inputs = np.hstack([inputs, np.tile(np.array(situation, np.uint8), (len(inputs), 1))])
            choice = choices[(min(level, 2) * 3 + plane) * 3 + detail]
            bands[choice].append((inputs, outcomes.reshape(-1, 2), blocks.reshape(-1, BLOCK_FEATURES + 1)))
        bpp = 8 * size / (image.shape[0] * image.shape[1])
        crops += [crop for tile in tiles for crop in _cut(tile, len(refiner_taps), min(1.2, 0.35 / bpp), random)]

    def joined(parts: list[tuple[NDArray, ...]], join: Callable[..., NDArray]) -> list[Tensor]:
        return [torch.from_numpy(join(field)) for field in zip(*parts, strict=True)]

    by_choice = {choice: BandSamples(*joined(bands.pop(choice), np.concatenate)) for choice in sorted(bands)}
    return by_choice, Crops(*joined(crops, np.stack)) if crops else None

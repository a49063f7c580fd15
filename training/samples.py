"""Collects what the networks see while the real coder runs with the model trained so far."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from . import _probe
from .images import Picture, harsh_pictures, varied
from .model_file import BLOCK_FEATURES, Model, Tap

CROP = 40


@dataclass
class BandSamples:
    inputs: Tensor  # (samples, taps + subband features), bytes
    outcomes: Tensor  # (samples, 2): the value, and which quantiser it came from
    blocks: Tensor  # (blocks, features + 1): the last is 1 for a block of zeros


@dataclass
class Crops:
    inputs: Tensor  # (crops, CROP + 2, CROP + 2, taps), bytes
    subband_features: Tensor  # (crops, 4), bytes
    filtered: Tensor  # (crops, CROP, CROP, 1)
    errors: Tensor  # (crops, CROP, CROP, 12), in steps


def _cut(tile: tuple, taps: int, share: float, random: np.random.Generator) -> list[tuple[NDArray, ...]]:
    rows, cols, subband_features, inputs, filtered, errors = tile
    short = [(0, max(0, CROP - rows)), (0, max(0, CROP - cols)), (0, 0)]
    inputs, filtered, errors = (
        inputs.reshape(rows + 2, cols + 2, taps),
        filtered.reshape(rows, cols, 1),
        errors.reshape(rows, cols, -1),
    )
    if min(rows, cols) < CROP:
        inputs, filtered, errors = (
            np.pad(inputs, short, constant_values=128),
            np.pad(filtered, short),
            np.pad(errors, short),
        )
    crops = []
    for _ in range(random.poisson(share * rows * cols / CROP**2)):
        y, x = (random.integers(max(1, side - CROP + 1)) for side in (rows, cols))
        area = np.s_[y : y + CROP, x : x + CROP]
        if filtered[area].mean() > 0.1:
            around = inputs[y : y + CROP + 2, x : x + CROP + 2].copy()
            crops.append(
                (around, np.array(subband_features, np.uint8), filtered[area].copy(), errors[area].astype(np.float16))
            )
    return crops


#: A probe, an image, a step, and the share of the image's values that is wanted.
_Job = tuple[_probe.Probe, Picture, float, float]
Samples = tuple[dict[int, BandSamples], Crops | None]


@dataclass
class Collector:
    """`band_taps` is for luma's three details and then chroma's; the samples are sorted by `choices`."""

    model: Model
    effort: int
    random: np.random.Generator
    choices: list[int] = field(default_factory=list)
    band_taps: list[list[Tap]] = field(default_factory=list)
    loop_filter_taps: list[Tap] = field(default_factory=list)

    def typical(self, images: list[Picture], count: int) -> Samples:
        """From `count` varied images at random steps. Small files give a larger share, as each percent counts alike."""
        probes, random = self._probes(), self.random

        def jobs() -> Iterator[_Job]:
            for number in random.permutation(np.arange(count) % len(images)):
                image = varied(images[number], random)
                probe = probes[random.random() < 0.25]
                step = 2 ** (random.uniform(1.2, 4.7) if random.random() < 0.93 else random.uniform(-3, 1.2))
                # A corner of the image tells its rate well enough.
                corner = np.ascontiguousarray(image[image.shape[0] // 4 :, image.shape[1] // 4 :][:192, :192])
                bpp = 8 * probe.watch(corner, step, [], [], 0, 0)[0] / (corner.shape[0] * corner.shape[1])
                yield probe, image, step, min(1, 0.4 / bpp)

        return self._run(jobs(), lambda bpp: min(1.2, 0.35 / bpp))

    def harsh(self, photograph: Picture) -> Samples:
        """What the sums of 16 bits must have room for."""
        probes = self._probes()
        pictures = harsh_pictures(photograph, self.random)
        steps = (0.125, 0.5, 2, 8, 32)
        jobs = [(probes[self.random.integers(2)], picture, step, 1) for picture in pictures for step in steps]
        return self._run(jobs, lambda _: 1)

    def _probes(self) -> list[_probe.Probe]:
        return [_probe.Probe(self.model.to_bytes(), self.effort, visual, all_maps=True) for visual in (False, True)]

    def _run(self, jobs: Iterable[_Job], share_of_crops: Callable[[float], float]) -> Samples:
        bands, crops = defaultdict(list), []
        for probe, image, step, share in jobs:
            seed = self.random.integers(2**31)
            size, seen, tiles = probe.watch(image, step, self.band_taps, self.loop_filter_taps, share, seed)
            for level, plane, detail, subband_features, inputs, outcomes, blocks in seen:
                inputs = inputs.reshape(-1, len(self.band_taps[3 * min(plane, 1) + detail]))
                inputs = np.hstack([inputs, np.tile(np.array(subband_features, np.uint8), (len(inputs), 1))])
                choice = self.choices[(min(level, 2) * 3 + plane) * 3 + detail]
                bands[choice].append((inputs, outcomes.reshape(-1, 2), blocks.reshape(-1, BLOCK_FEATURES + 1)))
            share = share_of_crops(8 * size / (image.shape[0] * image.shape[1]))
            crops += [crop for tile in tiles for crop in _cut(tile, len(self.loop_filter_taps), share, self.random)]

        def joined(parts: list[tuple[NDArray, ...]], join: Callable[..., NDArray]) -> list[Tensor]:
            return [torch.from_numpy(join(column)) for column in zip(*parts, strict=True)]

        by_choice = {choice: BandSamples(*joined(bands.pop(choice), np.concatenate)) for choice in sorted(bands)}
        return by_choice, Crops(*joined(crops, np.stack)) if crops else None

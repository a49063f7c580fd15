"""Collects what the networks see while the real coder runs with the model trained so far."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from . import _probe
from .images import Picture, harsh_pictures, varied
from .model_file import BLOCK_FEATURES, Model, Tap
from .recipes import BANDS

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

    def some(self, count: int) -> "Crops":
        chosen = torch.randint(len(self.inputs), (count,))
        return Crops(*(part.index_select(0, chosen) for part in vars(self).values()))


def _cut(tile: tuple, taps: int, share: float, random: np.random.Generator) -> list[tuple[NDArray, ...]]:
    _, rows, cols, subband_features, inputs, filtered, errors = tile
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
Samples = tuple[dict[int, BandSamples], dict[int, Crops]]


@dataclass
class Collector:
    """Codes images with `model`, and sorts what it sees by the networks that are to learn from it."""

    model: Model
    random: np.random.Generator
    #: For each of `BANDS` the number of its context network, and for each of those the taps.
    choices: list[int]
    band_taps: list[list[Tap]]
    #: For each filtered level the number of its loop filter, and the taps of all.
    filter_choices: list[int]
    loop_filter_taps: list[Tap]

    def typical(self, images: list[Picture], count: int) -> Samples:
        """From `count` varied images at random steps. Small files give a larger share, as each percent counts alike."""
        probes, random = self._probes(), self.random

        def jobs() -> Iterator[_Job]:
            for number in random.permutation(max(count, len(images)))[:count] % len(images):
                image = varied(images[number], random)
                visual = random.random() < 0.4
                probe = probes[visual]
                step = 2 ** (random.uniform(1.2, 5.4 - visual) if random.random() < 0.94 else random.uniform(-3, 1.2))
                # A corner of the image tells its rate well enough.
                corner = np.ascontiguousarray(image[image.shape[0] // 3 :, image.shape[1] // 3 :][:128, :128])
                bpp = 8 * probe.watch(corner, step, [], [], 0, 0)[0] / (corner.shape[0] * corner.shape[1])
                yield probe, image, step, min(1, 0.4 / bpp)

        return self._run(jobs(), lambda bpp: min(0.8, 0.3 / bpp))

    def harsh(self, photograph: Picture) -> Samples:
        """What the sums of 16 bits must have room for."""
        probes = self._probes()
        pictures = harsh_pictures(photograph, self.random)
        steps = (0.125, 0.5, 2, 8, 32)
        jobs = [(probes[self.random.integers(2)], picture, step, 1) for picture in pictures for step in steps]
        return self._run(jobs, lambda _: 1)

    def _probes(self) -> list[_probe.Probe]:
        model = self.model.to_bytes()
        return [_probe.Probe(model, self.model.trellis, visual, all_maps=True) for visual in (False, True)]

    def _run(self, jobs: Iterable[_Job], share_of_crops: Callable[[float], float]) -> Samples:
        bands, crops = defaultdict(list), defaultdict(list)
        taps = [self.band_taps[choice] for choice in self.choices]
        for probe, image, step, share in jobs:
            seed = self.random.integers(2**31)
            size, seen, tiles = probe.watch(image, step, taps, self.loop_filter_taps, share, seed)
            for level, plane, detail, subband_features, inputs, outcomes, blocks in seen:
                choice = self.choices[BANDS.index((min(level, 2), plane, detail))]
                inputs = inputs.reshape(-1, len(self.band_taps[choice]))
                inputs = np.hstack([inputs, np.tile(np.array(subband_features, np.uint8), (len(inputs), 1))])
                bands[choice].append((inputs, outcomes.reshape(-1, 2), blocks.reshape(-1, BLOCK_FEATURES + 1)))
            share = share_of_crops(8 * size / (image.shape[0] * image.shape[1]))
            for tile in tiles:
                # A filter that leaves the finest level to another has few samples, and takes more of them.
                choice = self.filter_choices[tile[0]]
                more = 2 ** self.filter_choices.index(choice)
                crops[choice] += _cut(tile, len(self.loop_filter_taps), share * more, self.random)

        def joined(parts: list[tuple[NDArray, ...]], join: Callable[..., NDArray]) -> list[Tensor]:
            return [torch.from_numpy(join(column)) for column in zip(*parts, strict=True)]

        return (
            {choice: BandSamples(*joined(bands.pop(choice), np.concatenate)) for choice in sorted(bands)},
            {choice: Crops(*joined(crops.pop(choice), np.stack)) for choice in sorted(crops)},
        )

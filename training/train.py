"""Trains a model in rounds, each on what the coder does with the model of the round before."""

import copy
import dataclasses

import numpy as np
from numpy.typing import NDArray
from tqdm import trange

from . import taps
from .context_net import ContextNet, block_weights, ranked_taps
from .images import Picture
from .loop_filter_net import LoopFilterNet
from .model_file import BandModel, Model, Tap, constant_network, untrained_model
from .recipes import LUMA_AND_CHROMA, LoopFilter, Recipe, Schedule
from .samples import Collector

_PRUNING_ROUNDS = 3


def rough_model(images: list[Picture], random: np.random.Generator) -> Model:
    """A few seconds' training, so that the first real samples come from a trellis with sensible rates."""
    few = [[tap for tap in taps.candidates(i >= 3, i % 3) if tap.magnitude][:28] for i in range(6)]
    samples, _ = Collector(untrained_model(), 1, random, LUMA_AND_CHROMA, few).typical(images, 20)
    bands = []
    for choice, seen in samples.items():
        net = ContextNet(few[choice], (16,))
        net.train(seen, np.linspace(1e-2, 0, 200))
        bands.append(BandModel(net.quantized(seen, seen), block_weights(seen.blocks)))
    return Model(1, LUMA_AND_CHROMA, bands)


def rank_taps(images: list[Picture], model: Model, random: np.random.Generator) -> list[list[Tap]]:
    """For luma's three details and then chroma's, the most useful first."""
    candidates = [taps.candidates(i >= 3, i % 3) for i in range(6)]
    samples, _ = Collector(model, 1, random, LUMA_AND_CHROMA, candidates).typical(images, 140)
    return [ranked_taps(candidates[choice], samples.pop(choice)) for choice in range(6)]


def _rates(schedule: Schedule, number: int, steps: int) -> NDArray[np.float64]:
    """One round's part of the fall to zero."""
    return schedule.rate * (1 - (number + np.arange(steps) / steps) / schedule.rounds)


class ContextTraining:
    def __init__(self, recipe: Recipe, ranked: list[list[Tap]]) -> None:
        self.recipe, self.schedule = recipe, recipe.context
        affordable = [
            [tap for tap in band if taps.is_affordable(tap, recipe.effort, i >= 3)] for i, band in enumerate(ranked)
        ]
        self.taps = [band[: min(recipe.taps, len(band) // 4 * 4)] for band in affordable]
        self.nets = [ContextNet(band, self.schedule.hidden) for band in self.taps]

    def round(self, number: int, images: list[Picture], model: Model, random: np.random.Generator) -> Model:
        choices = self.recipe.choices if number else LUMA_AND_CHROMA
        parents = [LUMA_AND_CHROMA[choices.index(choice)] for choice in range(max(choices) + 1)]
        if number == 1:
            self.nets = [copy.deepcopy(self.nets[parent]) for parent in parents]
        collector = Collector(model, self.recipe.effort, random, choices, self.taps)
        samples, harsh = collector.typical(images, self.schedule.images)[0], collector.harsh(images[0])[0]
        bands = []
        for choice, net in enumerate(self.nets):
            seen = samples.pop(choice)
            steps = self.schedule.steps * (1 if number else 2) // (1 if parents[choice] < 3 else 2)
            net.train(seen, _rates(self.schedule, number, steps))
            bands.append(BandModel(net.quantized(seen, harsh[choice]), block_weights(seen.blocks)))
        return dataclasses.replace(model, choices=choices, bands=bands)


class LoopFilterTraining:
    def __init__(self, recipe: Recipe, loop_filter: LoopFilter) -> None:
        self.recipe, self.loop_filter, self.schedule = recipe, loop_filter, loop_filter.schedule
        self.net = LoopFilterNet(taps.loop_filter_taps(), self.schedule.hidden, loop_filter.outputs)

    def round(self, number: int, images: list[Picture], model: Model, random: np.random.Generator) -> Model:
        model = dataclasses.replace(
            model,
            loop_filter=model.loop_filter or constant_network([128] * 12, positions=9),
            filtered_levels=self.loop_filter.levels,
            filtered_curve=self.loop_filter.curve,
        )
        collector = Collector(model, self.recipe.effort, random, loop_filter_taps=self.net.taps)
        crops, harsh = collector.typical(images, self.schedule.images)[1], collector.harsh(images[0])[1]
        if self.loop_filter.reads and 0 < number <= _PRUNING_ROUNDS:
            reads = np.array(self.net.reads())
            self.net.prune(crops, reads - (reads - self.loop_filter.reads) // (_PRUNING_ROUNDS + 1 - number))
        self.net.train(crops, _rates(self.schedule, number, self.schedule.steps))
        return dataclasses.replace(model, loop_filter=self.net.quantized(crops, harsh))


Training = ContextTraining | LoopFilterTraining


def train_apart(
    training: Training, images: list[Picture], model: Model, random: np.random.Generator
) -> tuple[Training, Model]:
    """All rounds but the last, for which neither network needs the other."""
    model = dataclasses.replace(model, trellis=training.recipe.effort)
    for number in trange(training.schedule.rounds - 1, disable=None, leave=False):
        model = training.round(number, images, model, random)
    return training, model


def train_together(parts: list[tuple[Training, Model]], images: list[Picture], random: np.random.Generator) -> Model:
    """The last round of the context networks and of the loop filter, if there is one, each with the other at work."""
    model = dataclasses.replace(parts[-1][1], choices=parts[0][1].choices, bands=parts[0][1].bands)
    for training, _ in reversed(parts):
        model = training.round(training.schedule.rounds - 1, images, model, random)
    return model

"""Trains a model in rounds, each on what the coder does with the model of the round before."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from . import taps
from .context_net import ContextNet, block_weights
from .images import Picture
from .loop_filter_net import LoopFilterNet
from .model_file import BandModel, LoopFilter, Model, Network
from .recipes import BANDS, MODELS, SETTLING_ROUNDS, Context, Recipe
from .samples import BandSamples, Collector, Crops

_PRUNING_ROUNDS = 3
#: A context network is offered this many taps more than it keeps.
_SPARE_TAPS = 20
#: The model whose taps are the candidates, the most useful first.
_RANKING_MODEL = MODELS / "2.bin"


class Training:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.rounds = recipe, 0
        self.model = Model.read(MODELS / f"{recipe.effort}.bin")
        self.contexts = [context for context in recipe.contexts for _ in range(3)]
        self.choices = [self._choice_of(*band) for band in BANDS]
        ranking = Model.read(_RANKING_MODEL)
        self.nets = [self._context_net(choice, ranking) for choice in range(len(self.contexts))]

        filters = recipe.loop_filters
        self.filter_choices = [choice for choice, part in enumerate(filters) for _ in part.levels]
        self.filters = [
            LoopFilterNet(taps.loop_filter_taps()[: part.shape.taps], part.shape.hidden, part.outputs)
            for part in filters
        ]
        self.model.filtered_levels = len(self.filter_choices)

    def _choice_of(self, level: int, plane: int, detail: int) -> int:
        serves = [level in context.levels and plane in context.planes for context in self.recipe.contexts]
        return 3 * serves.index(True) + detail

    def _network_in(self, model: Model, choice: int) -> Network:
        return model.bands[model.choices[self.choices.index(choice)]].network

    def _context_net(self, choice: int, ranking: Model) -> ContextNet:
        shape, planes = self.contexts[choice].shape, self.contexts[choice].planes
        earlier = self._network_in(self.model, choice).taps
        spare = [
            tap
            for tap in self._network_in(ranking, choice).taps
            if tap not in earlier and taps.is_affordable(tap, self.recipe.effort, 0 not in planes)
        ]
        return ContextNet((earlier + spare)[: shape.taps + _SPARE_TAPS], shape.hidden)

    def _rates(self, steps: int) -> NDArray[np.float64]:
        """This round's part of a fall to zero."""
        number, rounds, rate = self.rounds, self.recipe.rounds, self.recipe.rate
        if number >= rounds:
            number, rounds, rate, steps = number - rounds, SETTLING_ROUNDS, rate / 8, steps // 3
        return rate * (1 - (number + np.arange(steps) / steps) / rounds)

    def _train_context(self, choice: int, seen: BandSamples, harsh: BandSamples) -> BandModel:
        net, context = self.nets[choice], self.contexts[choice]
        if self.rounds == 0:
            net.start_from(self._network_in(self.model, choice), seen)
        net.train(seen, self._rates(context.steps))
        _drop_spare_taps(net, context, [seen, harsh], self.recipe.rate)
        return BandModel(block_weights(seen.blocks), net.quantized(seen, harsh))

    def _train_filter(self, choice: int, crops: Crops, harsh: Crops) -> LoopFilter:
        net, part = self.filters[choice], self.recipe.loop_filters[choice]
        if self.rounds == 0:
            net.start_from(self.model.loop_filters[0].network, crops)
        if part.reads and 0 < self.rounds <= _PRUNING_ROUNDS:
            reads = np.array(net.reads())
            net.prune(crops, reads - (reads - part.reads) // (_PRUNING_ROUNDS + 1 - self.rounds))
        net.train(crops, self._rates(part.steps))
        return LoopFilter(part.curve, net.quantized(crops, harsh))

    def run_round(self, images: list[Picture], random: np.random.Generator) -> None:
        band_taps = [net.taps for net in self.nets]
        filter_taps = taps.loop_filter_taps() if self.filters else []
        collector = Collector(self.model, random, self.choices, band_taps, self.filter_choices, filter_taps)
        samples, crops = collector.typical(images, self.recipe.images)
        harsh_samples, harsh_crops = collector.harsh(images[0])
        bands = [self._train_context(i, samples.pop(i), harsh_samples[i]) for i in range(len(self.nets))]
        filters = [self._train_filter(i, crops[i], harsh_crops[i]) for i in range(len(self.filters))]
        self.model = dataclasses.replace(self.model, choices=self.choices, bands=bands, loop_filters=filters)
        self.rounds += 1


def _drop_spare_taps(net: ContextNet, context: Context, samples: list[BandSamples], rate: float) -> None:
    while (spare := len(net.taps) - context.shape.taps) > 0:
        kept = net.drop_taps(samples[0], min(spare, max(4, spare // 2)))
        for part in samples:
            part.inputs = part.inputs[:, kept].contiguous()
        net.train(samples[0], [rate] * 150)

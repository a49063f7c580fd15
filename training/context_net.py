"""The networks that give the logits of each quantised value, and the regression that gives those of a skipped block."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from .model_file import SUBBAND_FEATURES, Network, Tap
from .pruning import drop_inputs
from .quantize import INPUT_SCALE, dequantize, quantize
from .samples import BandSamples
from .soap import Soap

BATCH = 2048
_OUTPUTS = 16
_BYTES_IN_NAT = 8 / math.log(2)


def _decision_table() -> Tensor:
    """For each (quantiser, sign, index up to 4): how often each decision is made, and how often it is yes."""
    table = torch.zeros(2, 2, 5, 2, 2, 8)
    for quantizer, negative, index in np.ndindex(2, 2, 5):
        made = [
            (0, index > 0),
            (1, negative),
            (2 + negative, index > 1),
            (4 + negative, index > 2),
            (6, index > 3),
            (7, 0),
        ]
        for decision, yes in made[: index + 2 if index else 1]:
            table[quantizer, negative, index, :, quantizer, decision] = torch.tensor([1.0, yes])
    return table.reshape(20, 2, _OUTPUTS)


_DECISIONS = _decision_table()


def _decisions(outcomes: Tensor) -> tuple[Tensor, Tensor]:
    values, quantizers = outcomes.long().unbind(1)
    indices = (values.abs() + 1) // 2
    counts = _DECISIONS.index_select(0, quantizers * 10 + (values < 0) * 5 + indices.clamp(max=4))
    long = (indices > 4).nonzero()[:, 0]
    counts[long, :, 8 * quantizers[long] + 7] += (indices[long] - 4)[:, None]
    return counts[:, 0], counts[:, 1]


def initial_matrices(widths: Iterable[int], positions: int = 1) -> list[Tensor]:
    """Each has its bias as a last row. The first also has rows for the subband features."""
    matrices = []
    for inputs, outputs in pairwise(widths):
        rows = positions * inputs + (0 if matrices else SUBBAND_FEATURES)
        matrices.append(torch.cat([torch.randn(rows, outputs) * math.sqrt(2 / rows), torch.full((1, outputs), 0.05)]))
    matrices[-1] *= 0.1
    return [matrix.requires_grad_() for matrix in matrices]


@torch.no_grad()
def inherit(matrices: list[Tensor], earlier: list[Tensor], positions: int = 1) -> None:
    """Copies as much of another network as fits. The units that it has take nothing from those that it lacks."""
    for depth, (matrix, source) in enumerate(zip(matrices, earlier, strict=True)):
        outputs, last_rows = min(matrix.shape[1], source.shape[1]), 1 if depth else 1 + SUBBAND_FEATURES
        ours, theirs = (part[:-last_rows].unflatten(0, (positions, -1)) for part in (matrix, source))
        inputs = min(ours.shape[1], theirs.shape[1])
        matrix[:, :outputs] = 0
        ours[:, :inputs, :outputs] = theirs[:, :inputs, :outputs]
        matrix[-last_rows:, :outputs] = source[-last_rows:, :outputs]


class ContextNet:
    def __init__(self, taps: list[Tap], hidden: Iterable[int]) -> None:
        self.taps = list(taps)
        self.matrices = initial_matrices([len(taps), *hidden, _OUTPUTS])
        self.optimizer = Soap(self.matrices)

    def start_from(self, network: Network, samples: BandSamples) -> None:
        """Its taps must be the first of these, and its layers no wider."""
        columns = [*range(len(network.taps)), *range(-SUBBAND_FEATURES, 0)]
        inputs, centres = self._batch(samples)[0][:, columns], self.centres()[columns]
        inherit(self.matrices, dequantize(network.layers, inputs, centres, _BYTES_IN_NAT))

    def centres(self) -> Tensor:
        return torch.tensor([32.0 if tap.magnitude else 128.0 for tap in self.taps] + [64, 64, 128, 128])

    @torch.no_grad()
    def _backpropagate(self, inputs: Tensor, outcomes: Tensor) -> tuple[Tensor, Tensor]:
        """Sets each matrix's gradient. Returns the first layer's inputs and the gradients of its outputs.

        Written out, since autograd's own cost is most of a step on networks this small.
        """
        layers = [inputs.float().sub_(self.centres()).mul_(1 / INPUT_SCALE)]
        matrices = self.matrices
        for matrix in matrices[:-1]:
            layers.append(torch.addmm(matrix[-1], layers[-1], matrix[:-1]).relu_())
        logits = torch.addmm(matrices[-1][-1], layers[-1], matrices[-1][:-1])
        made, yes = _decisions(outcomes)
        gradient = logits.sigmoid_().mul_(made).sub_(yes).clamp_(-8, 8)
        ones = torch.ones(1, len(inputs))
        for depth in reversed(range(len(matrices))):
            matrices[depth].grad = torch.cat([layers[depth].T @ gradient, ones @ gradient])
            if depth:
                gradient = torch.ops.aten.threshold_backward(gradient @ matrices[depth][:-1].T, layers[depth], 0)
        return layers[0], gradient

    def _batch(self, samples: BandSamples, size: int = BATCH) -> tuple[Tensor, Tensor]:
        rows = torch.randint(len(samples.inputs), (size,))
        return samples.inputs.index_select(0, rows), samples.outcomes.index_select(0, rows)

    def train(self, samples: BandSamples, rates: Iterable[float]) -> None:
        for rate in rates:
            self._backpropagate(*self._batch(samples))
            self.optimizer.step(rate)

    @torch.no_grad()
    def drop_taps(self, samples: BandSamples, count: int) -> list[int]:
        """Removes the taps that the others best stand in for. Returns the columns of the samples that are left."""
        inputs, gradients = self._backpropagate(*self._batch(samples, 8 * BATCH))
        weights, dropped = drop_inputs(self.matrices[0], inputs, gradients, count, len(self.taps))
        kept = [i for i in range(len(weights)) if i not in dropped]
        self.matrices[0] = weights[kept]
        self.optimizer = Soap(self.matrices)
        self.taps = [self.taps[i] for i in kept[: -SUBBAND_FEATURES - 1]]
        return kept[:-1]

    def quantized(self, samples: BandSamples, harsh: BandSamples) -> Network:
        inputs = torch.cat([self._batch(samples, 40 * BATCH)[0], self._batch(harsh, 60 * BATCH)[0]])
        return Network(self.taps, quantize(self.matrices, inputs, 40 * BATCH, self.centres(), _BYTES_IN_NAT))


def block_weights(blocks: Tensor) -> NDArray[np.int16]:
    """Logistic regression by Newton's method, in 1024ths of a bit."""
    features, skip = blocks[:, :-1].double(), blocks[:, -1].double()
    ridge = 1000 * torch.eye(features.shape[1], dtype=torch.double)
    weights = torch.zeros(features.shape[1], dtype=torch.double)
    for _ in range(12):
        chance = torch.sigmoid(features @ weights)
        curvature = (features.T * (chance * (1 - chance))) @ features + ridge
        weights -= torch.linalg.solve(curvature, features.T @ (chance - skip) + ridge @ weights)
    return (weights * 1024 / math.log(2)).round().numpy().astype(np.int16)

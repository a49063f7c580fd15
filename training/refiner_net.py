"""The convolutional network that corrects a tile's bands."""

from collections.abc import Iterable

import torch
from torch import Tensor
from torch.nn import functional

from .context_net import initial_matrices
from .model_file import SITUATION, Network, Tap
from .quantize import INPUT_SCALE, quantize
from .samples import CROP, Crops
from .soap import Soap

BATCH = 8
_OUTPUTS = 12
_BYTES_IN_STEP = 64.0
_OUTPUT_UNIT = 1 / 16
_SITUATION_CENTRES = torch.tensor([64.0, 64, 128, 128])


def _neighbourhoods(padded: Tensor) -> Tensor:
    """From (crops, CROP + 2, CROP + 2, channels) to a row of 3 x 3 x channels for each position."""
    return torch.cat([padded[:, y : y + CROP, x : x + CROP] for y in range(3) for x in range(3)], -1)


class RefinerNet:
    def __init__(self, taps: list[Tap], hidden: Iterable[int]) -> None:
        self.taps = taps
        self.matrices = initial_matrices([len(taps), *hidden, _OUTPUTS], positions=9)
        with torch.no_grad():
            # Units start in opposite pairs, which makes the network linear; with so faint a signal, others die early.
            for matrix in self.matrices[:-1]:
                matrix[:, 1::2] = -matrix[:, ::2]
                matrix[-1] = 0
            for matrix in self.matrices[1:]:
                matrix[1:-1:2] = -matrix[:-1:2]
            self.matrices[-1].zero_()
        self.optimizer = Soap(self.matrices)

    def _errors(self, crops: Crops, chosen: Tensor) -> tuple[Tensor, Tensor]:
        """Of the chosen crops, before and after correction."""
        layer = ((crops.inputs[chosen].bfloat16() - 128) / INPUT_SCALE).permute(0, 3, 1, 2)
        refined = crops.refined[chosen].bfloat16().permute(0, 3, 1, 2)
        for depth, matrix in enumerate(self.matrices):
            taps = 9 * layer.shape[1]
            kernel = matrix[:taps].reshape(3, 3, layer.shape[1], -1).permute(3, 2, 0, 1).bfloat16()
            layer = functional.conv2d(layer, kernel, matrix[-1].bfloat16(), padding=min(depth, 1))
            if depth == 0:
                situation = (crops.situations[chosen] - _SITUATION_CENTRES) / INPUT_SCALE @ matrix[taps:-1]
                layer = layer + situation.bfloat16()[:, :, None, None]
            layer = layer * refined
            if matrix is not self.matrices[-1]:
                layer = layer.relu_()
        before = crops.errors[chosen].float()
        return before, before - _OUTPUT_UNIT * layer.permute(0, 2, 3, 1)

    def train(self, crops: Crops, rates: Iterable[float]) -> None:
        for rate in rates:
            self._errors(crops, torch.randint(len(crops.inputs), (BATCH,)))[1].square().mean().backward()
            self.optimizer.step(rate)

    @torch.no_grad()
    def gain(self, crops: Crops) -> Tensor:
        """The share of the squared error that it removes in each of the twelve bands."""
        before = after = torch.zeros(_OUTPUTS)
        for chosen in torch.arange(len(crops.inputs)).split(BATCH):
            errors = [part.square().sum((0, 1, 2)) for part in self._errors(crops, chosen)]
            before, after = before + errors[0], after + errors[1]
        return (before - after) / before.view(3, 4)[:, 1:].sum()

    def quantized(self, crops: Crops) -> Network:
        chosen = torch.randint(len(crops.inputs), (64,))
        refined = crops.refined[chosen, ..., 0].bool()
        situations = crops.situations[chosen, None, None].expand(-1, CROP, CROP, SITUATION)
        inputs = torch.cat([_neighbourhoods(crops.inputs[chosen]), situations], -1)[refined]

        def next_inputs(outputs: Tensor) -> Tensor:
            padded = torch.zeros(len(chosen), CROP + 2, CROP + 2, outputs.shape[1], dtype=outputs.dtype)
            padded[:, 1:-1, 1:-1][refined] = outputs
            return _neighbourhoods(padded)[refined]

        centres = torch.cat([torch.full((9 * len(self.taps),), 128.0), _SITUATION_CENTRES])
        return Network(self.taps, quantize(self.matrices, inputs, centres, _BYTES_IN_STEP * _OUTPUT_UNIT, next_inputs))

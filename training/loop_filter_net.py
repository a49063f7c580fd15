"""The convolutional network that corrects a tile's bands."""

from collections.abc import Callable, Iterable

import torch
from torch import Tensor
from torch.nn import functional

from .context_net import inherit, initial_matrices
from .model_file import SUBBAND_FEATURES, Network, Tap
from .pruning import drop_inputs
from .quantize import INPUT_SCALE, dequantize, quantize
from .samples import CROP, Crops
from .soap import Soap

BATCH = 8
_BYTES_IN_STEP = 64.0
_OUTPUT_UNIT = 1 / 16
#: Where the CPU multiplies 16-bit floats, they are twice as fast and train as well.
_HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()
_SUBBAND_FEATURES_CENTRES = torch.tensor([64.0, 64, 128, 128])


def _neighbourhoods(padded: Tensor) -> Tensor:
    """From (crops, CROP + 2, CROP + 2, channels) to a row of 3 x 3 x channels for each position."""
    return torch.cat([padded[:, y : y + CROP, x : x + CROP] for y in range(3) for x in range(3)], -1)


def _sample(parts: list[Crops], taps: int) -> tuple[Tensor, Tensor, Callable[[Tensor], Tensor]]:
    """The first layer's bytes, their centres, and what makes a layer's outputs the next one's inputs."""
    filtered = torch.cat([part.filtered for part in parts])[..., 0].bool()
    subband_features = torch.cat([part.subband_features for part in parts])[:, None, None]
    around = _neighbourhoods(torch.cat([part.inputs[..., :taps] for part in parts]))
    inputs = torch.cat([around, subband_features.expand(-1, CROP, CROP, SUBBAND_FEATURES)], -1)[filtered]

    def next_inputs(outputs: Tensor) -> Tensor:
        padded = torch.zeros(len(filtered), CROP + 2, CROP + 2, outputs.shape[1], dtype=outputs.dtype)
        padded[:, 1:-1, 1:-1][filtered] = outputs
        return _neighbourhoods(padded)[filtered]

    return inputs, torch.cat([torch.full((9 * taps,), 128.0), _SUBBAND_FEATURES_CENTRES]), next_inputs


class LoopFilterNet:
    def __init__(self, taps: list[Tap], hidden: Iterable[int], outputs: int) -> None:
        self.taps = taps
        self.matrices = initial_matrices([len(taps), *hidden, outputs], positions=9)
        self.kept = [torch.ones(len(matrix), 1) for matrix in self.matrices]
        self.optimizer = Soap(self.matrices)

    def _errors(self, crops: Crops, seen: list[Tensor] | None = None) -> Tensor:
        """After correction. `seen` gets each layer's inputs and then its sums."""
        dtype = torch.bfloat16 if _HAS_BFLOAT16 and seen is None else torch.float32
        layer = crops.inputs[..., : len(self.taps)].to(dtype).sub_(128).div_(INPUT_SCALE).permute(0, 3, 1, 2)
        filtered = crops.filtered.to(dtype).permute(0, 3, 1, 2)
        for depth, matrix in enumerate(self.matrices):
            taps = 9 * layer.shape[1]
            kernel = matrix[:taps].reshape(3, 3, layer.shape[1], -1).permute(3, 2, 0, 1)
            inputs, layer = (
                layer,
                functional.conv2d(layer, kernel.to(dtype), matrix[-1].to(dtype), padding=min(depth, 1)),
            )
            if seen is not None:
                seen += [functional.pad(inputs.detach(), [min(depth, 1)] * 4), layer]
            if depth == 0:
                subband_features = (crops.subband_features - _SUBBAND_FEATURES_CENTRES) / INPUT_SCALE @ matrix[taps:-1]
                layer = layer + subband_features[:, :, None, None].to(dtype)
            layer = layer * filtered
            if matrix is not self.matrices[-1]:
                layer = layer.relu_()
        return crops.errors[..., : layer.shape[1]].float() - _OUTPUT_UNIT * layer.permute(0, 2, 3, 1).float()

    def train(self, crops: Crops, rates: Iterable[float]) -> None:
        for rate in rates:
            self._errors(crops.some(BATCH)).square().mean().backward()
            for matrix, kept in zip(self.matrices, self.kept, strict=True):
                matrix.grad *= kept
            self.optimizer.step(rate)
            for matrix, kept in zip(self.matrices, self.kept, strict=True):
                matrix.data *= kept

    def reads(self) -> list[int]:
        """How many groups of four inputs each layer reads, over all nine positions."""
        return [int(kept.sum()) // 4 - (depth == 0) for depth, kept in enumerate(self.kept)]

    def prune(self, crops: Crops, reads: Iterable[int]) -> None:
        """Leaves each layer so many groups of inputs: those that the others can least stand in for."""
        seen: list[Tensor] = []
        crops = crops.some(8 * BATCH)
        gradients = torch.autograd.grad(self._errors(crops, seen).square().sum(), seen[1::2])
        filtered = crops.filtered[..., 0].bool()
        for depth, (count, wanted) in enumerate(zip(self.reads(), reads, strict=True)):
            inputs = _neighbourhoods(seen[2 * depth].permute(0, 2, 3, 1))[filtered]
            rows = self.kept[depth][: inputs.shape[1], 0].nonzero()[:, 0]
            matrix = self.matrices[depth].data
            with_bias = torch.cat([rows, torch.tensor([-1])])
            gradient = gradients[depth].permute(0, 2, 3, 1)[filtered]
            matrix[with_bias], dropped = drop_inputs(
                matrix[with_bias], inputs[:, rows], gradient, count - wanted, candidates=count, size=4
            )
            self.kept[depth][rows[dropped]] = 0
            matrix *= self.kept[depth]
        self.optimizer = Soap(self.matrices)

    def start_from(self, network: Network, crops: Crops) -> None:
        """These taps must be the first of its own."""
        inputs, centres, next_inputs = _sample([crops.some(BATCH)], len(network.taps))
        earlier = dequantize(network.layers, inputs, centres, _BYTES_IN_STEP * _OUTPUT_UNIT, next_inputs)
        inherit(self.matrices, earlier, positions=9)

    def quantized(self, crops: Crops, harsh: Crops) -> Network:
        typical = crops.some(100)
        inputs, centres, next_inputs = _sample([typical, harsh], len(self.taps))
        count, scale = int(typical.filtered.sum()), _BYTES_IN_STEP * _OUTPUT_UNIT
        return Network(self.taps, quantize(self.matrices, inputs, count, centres, scale, next_inputs))

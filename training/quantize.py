"""From float layers to the coder's: unsigned bytes in, signed bytes as weights, a shift, unsigned bytes out."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from .model_file import SITUATION, Layer

#: Float networks read (byte - centre) / INPUT_SCALE.
INPUT_SCALE = 32.0
_PAIR_LIMIT = 128


def _round_with_feedback(weights: Tensor, covariance: Tensor) -> Tensor:
    """Rounds one input's weights at a time, and lets the later inputs make up for the error."""
    ridge = 0.01 * covariance.diagonal().mean() + 1e-6
    inverse = torch.linalg.inv(covariance + ridge * torch.eye(len(covariance)))
    factor = torch.linalg.cholesky(inverse, upper=True)
    weights = weights.clone()
    for i in range(len(weights)):
        limit = torch.tensor(127.0) if i % 2 == 0 else (_PAIR_LIMIT - weights[i - 1].abs()).clamp(max=127)
        rounded = weights[i].round().clamp(-limit, limit)
        weights[i:] -= torch.outer(factor[i, i:] / factor[i, i], weights[i] - rounded)
        weights[i] = rounded
    return weights


def _quantize_layer(weights: Tensor, bias: Tensor, inputs: Tensor, scale: float | None) -> tuple[Layer, Tensor]:
    """`weights` act on the bytes `inputs`. A hidden layer (no `scale`) chooses the scale of each of its outputs."""
    pairs = weights.abs().reshape(-1, 2, weights.shape[1]).sum(1)
    gain = 0.97 * _PAIR_LIMIT / pairs.amax(0).clamp(min=1e-7)
    if scale is None:
        outputs = inputs @ weights + bias
        peak = outputs.topk(max(1, len(outputs) // 10000), dim=0).values[-1].clamp(min=1e-2)
        shifts = torch.log2(gain * peak / 255).ceil().clamp(0, 16)
        scales = torch.minimum(gain / 2**shifts, 255 / peak)
    else:
        shifts = torch.log2(gain / scale).floor().clamp(0, 16)
        scales = torch.full_like(gain, scale)
    exact = weights * scales * 2**shifts
    rounded = _round_with_feedback(exact, torch.cov(inputs.T))
    offset = 0.5 if scale is None else 128.5
    biases = (bias * scales + offset) * 2**shifts + inputs.mean(0) @ (exact - rounded)
    layer = Layer(
        rounded.numpy().astype(np.int8), biases.floor().numpy().astype(np.int32), shifts.numpy().astype(np.uint8)
    )
    return layer, scales


def run_layer(layer: Layer, inputs: Tensor) -> Tensor:
    sums = inputs @ torch.from_numpy(layer.weights).double() + torch.from_numpy(layer.biases)
    return (sums / 2.0 ** torch.from_numpy(layer.shifts)).floor().clamp(0, 255)


@torch.no_grad()
def quantize(
    matrices: list[Tensor],
    inputs: Tensor,
    centres: Tensor,
    output_scale: float,
    neighbourhoods: Callable[[Tensor], Tensor] = lambda outputs: outputs,
) -> list[Layer]:
    """Each matrix is (inputs + 1, outputs), its last row the bias. `inputs` is a sample of the first layer's bytes.

    The last layer gives 128 + `output_scale` times the float output. `neighbourhoods` turns one layer's outputs
    into the next one's inputs.
    """
    assert len(centres) == inputs.shape[1] >= SITUATION
    layers = []
    inputs, centres = inputs.double(), centres.double()
    scales = torch.full_like(centres, INPUT_SCALE)
    for matrix in matrices:
        weights = matrix[:-1].double() / scales[:, None]
        bias = matrix[-1].double() - (0 if layers else centres @ weights)
        last = matrix is matrices[-1]
        layer, scales = _quantize_layer(weights, bias, inputs, output_scale if last else None)
        layers.append(layer)
        if not last:
            inputs = neighbourhoods(run_layer(layer, inputs))
            scales = scales.repeat(inputs.shape[1] // len(scales))
    return layers

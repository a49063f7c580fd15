"""From float layers to the coder's: unsigned bytes in, signed bytes as weights, 16-bit sums, unsigned bytes out."""

from collections.abc import Callable
from dataclasses import astuple

import numpy as np
import torch
from torch import Tensor

from .model_file import SUBBAND_FEATURES, Layer

#: Float networks read (byte - centre) / INPUT_SCALE.
INPUT_SCALE = 32.0
#: What a hidden byte is divided by when a stored network is trained further.
_HIDDEN_SCALE = 64.0
_PAIR_LIMIT = 128
_WRAP = 2**16
#: A sum wraps only this much further out than any that the sample gave.
_MARGIN = 1.2
#: So many rows give the means and covariances. Only the extremes need the whole sample.
_FEW_ROWS = 30_000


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


def _quantize_layer(
    weights: Tensor, bias: Tensor, inputs: Tensor, typical: int, scale: float | None
) -> tuple[Layer, Tensor]:
    """`weights` act on the bytes `inputs`. A hidden layer (no `scale`) chooses the scale of each of its outputs."""
    outputs = _products(inputs, weights) + bias
    least, most = outputs.aminmax(dim=0)
    pairs = weights.abs().reshape(-1, 2, weights.shape[1]).sum(1)
    gains = torch.minimum(
        0.97 * _PAIR_LIMIT / pairs.amax(0).clamp(min=1e-7), _WRAP / _MARGIN / (most - least).clamp(min=1e-2)
    )
    if scale is None:
        peak = outputs[:typical].topk(max(1, typical // 20000), dim=0).values[-1].clamp(min=1e-2)
        factors = (_WRAP * 255 / peak / gains).floor().clamp(1, _WRAP // 4)
    else:
        factors = (_WRAP * scale / gains).ceil()
        gains = _WRAP * scale / factors
    scales = factors * gains / _WRAP
    middles = ((least + most) / 2 * scales).round().clamp(-_WRAP // 4, _WRAP // 4)

    few = inputs[: typical : max(1, typical // _FEW_ROWS)].double()
    read = pairs.amax(1).bool().repeat_interleave(2)
    rounded = torch.zeros_like(weights)
    rounded[read] = _round_with_feedback(weights[read] * gains, torch.cov(few[:, read].T))
    biases = (bias + (0.5 - middles) / scales) * gains + few.mean(0) @ (weights * gains - rounded)
    fields = _wrapped(biases.round()), factors, middles + (0 if scale is None else 128)
    return Layer(rounded.numpy().astype(np.int8), *(field.numpy().astype(np.int16) for field in fields)), scales


def _products(inputs: Tensor, weights: Tensor) -> Tensor:
    """Exact for whole numbers, since their sums stay below 2²⁴."""
    return torch.cat([part.float() @ weights.float() for part in inputs.split(4096)]).double()


def _wrapped(sums: Tensor) -> Tensor:
    return (sums + _WRAP // 2) % _WRAP - _WRAP // 2


def run_layer(layer: Layer, inputs: Tensor) -> Tensor:
    weights, biases, scales, offsets = (torch.from_numpy(field) for field in astuple(layer))
    sums = _wrapped(_products(inputs, weights) + biases)
    return ((sums * scales / _WRAP).floor() + offsets).clamp(0, 255).byte()


@torch.no_grad()
def quantize(
    matrices: list[Tensor],
    inputs: Tensor,
    typical: int,
    centres: Tensor,
    output_scale: float,
    neighbourhoods: Callable[[Tensor], Tensor] = lambda outputs: outputs,
) -> list[Layer]:
    """Each matrix is (inputs + 1, outputs), its last row the bias.

    `inputs` is a sample of the first layer's bytes. Rows after the first `typical` count only for the range of the
    sums. The last layer gives 128 + `output_scale` times the float output. `neighbourhoods` turns one layer's outputs
    into the next one's inputs.
    """
    assert len(centres) == inputs.shape[1] >= SUBBAND_FEATURES
    layers = []
    centres = centres.double()
    scales = torch.full_like(centres, INPUT_SCALE)
    for matrix in matrices:
        weights = matrix[:-1].double() / scales[:, None]
        bias = matrix[-1].double() - (0 if layers else centres @ weights)
        last = matrix is matrices[-1]
        layer, scales = _quantize_layer(weights, bias, inputs, typical, output_scale if last else None)
        layers.append(layer)
        if not last:
            inputs = neighbourhoods(run_layer(layer, inputs))
            scales = scales.repeat(inputs.shape[1] // len(scales))
    return layers


@torch.no_grad()
def dequantize(
    layers: list[Layer],
    inputs: Tensor,
    centres: Tensor,
    output_scale: float,
    neighbourhoods: Callable[[Tensor], Tensor] = lambda outputs: outputs,
) -> list[Tensor]:
    """The matrices that `quantize` would turn into these layers. The sample tells how often each bias has wrapped."""
    matrices = []
    for layer in layers:
        weights, biases, scales, offsets = (torch.from_numpy(field).double() for field in astuple(layer))
        mean = inputs.double().mean(0) @ weights
        biases = _wrapped(mean + biases) - mean + (0 if matrices else centres.double() @ weights)
        matrix = torch.cat([weights * (_HIDDEN_SCALE if matrices else INPUT_SCALE), biases[None]]) * scales / _WRAP
        last = layer is layers[-1]
        matrix[-1] += offsets - (128.5 if last else 0.5)
        matrices.append((matrix / (output_scale if last else _HIDDEN_SCALE)).float())
        if not last:
            inputs = neighbourhoods(run_layer(layer, inputs))
    return matrices

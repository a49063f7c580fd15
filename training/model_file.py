"""The models as integers, and the file that cpp/src/codec/lossy/model.cpp reads."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

TAP_REACH = 3
SUBBAND_FEATURES = 4
BLOCK_FEATURES = 16


class Tap(NamedTuple):
    relation: int
    map: int
    down: int
    across: int
    magnitude: bool


@dataclass
class Layer:
    weights: NDArray[np.int8]  # (inputs, outputs); a first layer's last four inputs are the subband features
    biases: NDArray[np.int16]
    scales: NDArray[np.int16]
    offsets: NDArray[np.int16]


def _grouped(weights: NDArray[np.int8]) -> bytes:
    return weights.reshape(-1, 4, weights.shape[1]).transpose(0, 2, 1).tobytes()


@dataclass
class Network:
    taps: list[Tap]
    layers: list[Layer]

    def to_bytes(self) -> bytes:
        parts = [bytes([len(self.taps) // 4])]
        parts += [bytes([t.relation, t.map, t.down + TAP_REACH, t.across + TAP_REACH, t.magnitude]) for t in self.taps]
        parts.append(bytes([len(self.layers)]))
        for layer in self.layers:
            weights = layer.weights[:-SUBBAND_FEATURES] if layer is self.layers[0] else layer.weights
            parts += [bytes([len(layer.biases)]), _grouped(weights)]
            parts += [field.astype("<i2").tobytes() for field in (layer.biases, layer.scales, layer.offsets)]
        return b"".join([*parts, _grouped(self.layers[0].weights[-SUBBAND_FEATURES:])])


def constant_network(outputs: list[int], positions: int = 1) -> Network:
    """One that ignores its inputs, to code the first training data with."""
    weights = np.zeros((4 * positions + SUBBAND_FEATURES, len(outputs)), np.int8)
    zeros = np.zeros(len(outputs), np.int16)
    layer = Layer(weights, zeros, zeros, np.array(outputs, np.int16))
    return Network([Tap(0, 0, -1, 0, False)] * 4, [layer])


@dataclass
class BandModel:
    network: Network
    block_weights: NDArray[np.int16] = field(default_factory=lambda: np.zeros(BLOCK_FEATURES, np.int16))


@dataclass
class Model:
    trellis: int  # 0 for none, 1 for 8 states and 2 for 32
    choices: list[int]  # for each class of level, plane and detail, its place in `bands`
    bands: list[BandModel]
    loop_filter: Network | None = None
    filtered_levels: int = 0
    filtered_curve: int = 0

    def to_bytes(self) -> bytes:
        parts = [bytes([self.trellis, *self.choices, len(self.bands)])]
        parts += [band.block_weights.astype("<i2").tobytes() + band.network.to_bytes() for band in self.bands]
        if self.loop_filter is None:
            return b"".join([*parts, b"\0"])
        return b"".join([*parts, bytes([self.filtered_levels, self.filtered_curve]), self.loop_filter.to_bytes()])


def untrained_model() -> Model:
    """Even odds, but for a zero being a little likelier."""
    logits = [120, 128, 120, 120, 128, 128, 128, 132]
    return Model(1, [0] * 27, [BandModel(constant_network(2 * logits))])

"""The models as integers, and the file that cpp/src/codec/lossy/model.cpp reads."""

from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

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


def _ungrouped(file: BinaryIO, inputs: int, outputs: int) -> NDArray[np.int8]:
    weights = np.frombuffer(file.read(inputs * outputs), np.int8)
    return weights.reshape(-1, outputs, 4).transpose(0, 2, 1).reshape(inputs, outputs).copy()


def _shorts(file: BinaryIO, count: int) -> NDArray[np.int16]:
    return np.frombuffer(file.read(2 * count), "<i2").astype(np.int16)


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

    @classmethod
    def read(cls, file: BinaryIO, positions: int) -> "Network":
        """Each layer reads `positions` places of the one before: 1, or 9 for a convolution."""
        fields = [file.read(5) for _ in range(4 * file.read(1)[0])]
        taps = [Tap(plane, map, y - TAP_REACH, x - TAP_REACH, bool(size)) for plane, map, y, x, size in fields]
        layers, width = [], len(taps)
        for _ in range(file.read(1)[0]):
            inputs, width = positions * width, file.read(1)[0]
            layers.append(Layer(_ungrouped(file, inputs, width), *(_shorts(file, width) for _ in range(3))))
        layers[0].weights = np.vstack([layers[0].weights, _ungrouped(file, SUBBAND_FEATURES, len(layers[0].biases))])
        return cls(taps, layers)

    @property
    def widths(self) -> tuple[int, ...]:
        return (len(self.taps), *(len(layer.biases) for layer in self.layers))


@dataclass
class BandModel:
    block_weights: NDArray[np.int16]
    network: Network


class LoopFilter(NamedTuple):
    least_curve: int
    network: Network


@dataclass
class Model:
    trellis: int  # 0 for none, 1 for 8 states and 2 for 32
    choices: list[int]  # for each class of level, plane and detail, its place in `bands`
    bands: list[BandModel]
    filtered_levels: int
    loop_filters: list[LoopFilter]  # the last serves all further levels

    def to_bytes(self) -> bytes:
        parts = [bytes([self.trellis, *self.choices, len(self.bands)])]
        parts += [band.block_weights.astype("<i2").tobytes() + band.network.to_bytes() for band in self.bands]
        parts.append(bytes([self.filtered_levels]))
        return b"".join(parts + [bytes([curve]) + network.to_bytes() for curve, network in self.loop_filters])

    @classmethod
    def read(cls, path: Path) -> "Model":
        with path.open("rb") as file:
            trellis, *choices, count = file.read(29)
            bands = [BandModel(_shorts(file, BLOCK_FEATURES), Network.read(file, 1)) for _ in range(count)]
            model = cls(trellis, choices, bands, file.read(1)[0], [])
            while curve := file.read(1):
                model.loop_filters.append(LoopFilter(curve[0], Network.read(file, 9)))
        return model

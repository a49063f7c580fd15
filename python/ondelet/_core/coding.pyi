from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arguments import Progress
from .transforms import Coefficients

_Contexts: TypeAlias = NDArray[Any] | str | None
_Reals: TypeAlias = NDArray[np.float64]

class ArithmeticEncoder:
    def write(self, q: NDArray[Any], contexts: _Contexts, progress: Progress, /) -> None: ...
    def finish(self) -> bytes: ...

class ArithmeticDecoder:
    def __init__(self, data: bytes, /) -> None: ...
    def read(self, shape: Sequence[int], contexts: _Contexts, progress: Progress, /) -> NDArray[np.int32]: ...

def quantize(x: NDArray[Any], step: float, dead_zone: float, /) -> NDArray[np.int32]: ...
def dequantize(q: NDArray[Any], out: _Reals, step: float, offset: float, /) -> None: ...
def trellis_quantize(
    x: NDArray[Any], step: float, states: int, lagrangian: float, progress: Progress, /
) -> NDArray[np.int32]: ...
def trellis_dequantize(q: NDArray[Any], out: _Reals, step: float, states: int, /) -> None: ...
def huffman_encode(q: NDArray[Any], /) -> bytes: ...
def huffman_decode(data: bytes, shape: Sequence[int], /) -> NDArray[np.int32]: ...
def allocate(
    rates: list[_Reals],
    distortions: list[_Reals],
    max_rate: float | None,
    max_distortion: float | None,
    lagrangian: float | None,
    /,
) -> tuple[list[int], float, float, float]: ...
def prune(parents: list[int], leaf_costs: _Reals, split_costs: _Reals, /) -> tuple[list[bool], list[int], float]: ...
def search(
    measure: Callable[[float], float],
    max_rate: float | None,
    psnr: float | None,
    low: float,
    high: float,
    guess: float | None,
    tolerance: float | None,
    trials: int,
    /,
) -> tuple[float, float]: ...
def encode_bit_planes(
    spiht: bool,
    c: Coefficients,
    max_bytes: int | None,
    threshold: float | None,
    arithmetic: bool,
    progress: Progress,
    /,
) -> bytes: ...
def decode_bit_planes(spiht: bool, data: bytes, like: Coefficients, progress: Progress, /) -> Coefficients: ...

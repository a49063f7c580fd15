from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arguments import Progress

_Plane: TypeAlias = NDArray[np.float64]
_Sifting: TypeAlias = tuple[int, int, float | None, int | None, int | None]
_Modes: TypeAlias = tuple[list[_Plane], _Plane, NDArray[np.int64], NDArray[np.bool_]]

def sift(x: _Plane, sifting: _Sifting, threads: int, progress: Progress, /) -> _Modes: ...
def sift_ensemble(
    complete: bool,
    trials: int,
    noise: float,
    seed: int,
    x: _Plane,
    sifting: _Sifting,
    threads: int,
    progress: Progress,
    /,
) -> _Modes: ...
def sift_masked(
    frequencies: Sequence[float],
    amplitude: float,
    phases: int,
    x: _Plane,
    sifting: _Sifting,
    threads: int,
    progress: Progress,
    /,
) -> _Modes: ...
def hilbert(x: _Plane, sample_rate: float, threads: int, progress: Progress, /) -> tuple[_Plane, _Plane, _Plane]: ...
def hilbert_spectrum(
    amplitude: _Plane, frequency: _Plane, bins: int, time_bins: int, lowest: float | None, highest: float, /
) -> _Plane: ...
def extrema(x: _Plane, image: bool, threshold: float, /) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
def redraw(x: _Plane, envelope: int, threshold: float, threads: int, progress: Progress, /) -> _Plane: ...
def zero_faint(x: _Plane, image: bool, threshold: float, threads: int, progress: Progress, /) -> _Plane: ...
def orientation(x: _Plane, threads: int, /) -> _Plane: ...
def empiquency(
    x: _Plane, image: bool, threshold: float, threads: int, progress: Progress, /
) -> tuple[_Plane, _Plane]: ...
def sampling_mask(control: _Plane, threshold: float, threads: int, progress: Progress, /) -> NDArray[np.bool_]: ...
def rebuild_from_samples(image: _Plane, mask: NDArray[np.bool_], /) -> _Plane: ...
def thin_plate(
    points: NDArray[np.int64],
    values: Sequence[float],
    rows: int,
    cols: int,
    kind: int,
    threads: int,
    progress: Progress,
    /,
) -> _Plane: ...

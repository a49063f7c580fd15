"""Real scientific arrays beside SZ3, SPERR, ZFP and Blosc, on one thread."""

import argparse
import math
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from .exact import Codec, ours
from .fastest import in_turns
from .measure import load_folder, print_table

Array = NDArray[Any]

PSNRS = (45, 60, 75, 90)
TIMED_PSNRS = (50, 80)
EFFORTS = ("fastest", "fast", "default")
#: Of each array's range.
BOUND = 1e-2


class Case:
    """An array, and the same as the peers take it: floats, channels first, and each NaN as its nearest number."""

    def __init__(self, array: Array) -> None:
        self.array = array
        self.has_channels = array.ndim == 3 and array.shape[-1] <= 4
        plain = np.moveaxis(array, -1, 0) if self.has_channels else array
        if (holes := np.isnan(plain)).any():
            plain = plain[tuple(distance_transform_edt(holes, return_distances=False, return_indices=True))]
        self.plain = np.ascontiguousarray(plain, np.float64 if array.itemsize == 8 else np.float32)
        self.range = float(self.plain.max()) - float(self.plain.min())

    def errors(self, decoded: Array, by_peer: bool) -> Array:
        decoded = np.moveaxis(decoded, 0, -1) if by_peer and self.has_channels else decoded
        return (decoded.astype(np.float64) - self.array)[~np.isnan(self.array)]

    def rmse(self, decoded: Array, by_peer: bool = False) -> float:
        return math.sqrt(np.mean(np.square(self.errors(decoded, by_peer))))

    def sperr(self, level: float, mode: str) -> Codec:
        return Codec(
            lambda _: imagecodecs.sperr_encode(self.plain, level, mode, numthreads=1),
            lambda data: imagecodecs.sperr_decode(data, numthreads=1),
        )

    def sperr_at(self, psnr: float) -> tuple[int, float]:
        """Its size and its RMSE."""
        peer = self.sperr(psnr, "psnr")
        data = peer.encode(self.array)
        return len(data), self.rmse(peer.decode(data), by_peer=True)


def mean(figures: Iterable[Any]) -> Any:
    return np.exp(np.log(list(figures)).mean(0))


def with_mean(rows: dict[str, list[float]]) -> list[list[Any]]:
    return [[name, *row] for name, row in {**rows, "geometric mean": mean(rows.values()).tolist()}.items()]


def size_to_sperr(case: Case, effort: str, size: int, rmse: float) -> float:
    codec = ours(rmse=rmse, effort=effort)
    data = codec.encode(case.array)
    if not case.rmse(codec.decode(data)) <= rmse:
        raise SystemExit(f"{effort}: the RMSE is above {rmse}")
    return len(data) / size


def report_rmse(cases: dict[str, Case]) -> None:
    rows = {}
    for name, case in cases.items():
        points = [case.sperr_at(psnr) for psnr in PSNRS]
        default, fast = ([size_to_sperr(case, effort, *point) for point in points] for effort in ("default", "fast"))
        rows[name] = [*default, float(mean(default)), float(mean(fast))]
    header = ["array", *(f"{psnr} dB" for psnr in PSNRS), "mean", "mean with `fast`"]
    print_table("Size to SPERR at equal RMSE", header, with_mean(rows))


def bounded_sizes(case: Case) -> list[int]:
    """An integer's bound is whole, and holds if its float's is under half a step more."""
    is_whole = case.array.dtype.kind != "f"
    bound = math.floor(BOUND * case.range) if is_whole else BOUND * case.range
    slack, plain = bound + 0.499 * is_whole, case.plain
    codecs = [
        ours(max_error=bound),
        ours(max_error=bound, allow_drift=True),
        Codec(
            lambda _: imagecodecs.sz3_encode(plain, mode="abs", abs=slack),
            lambda data: imagecodecs.sz3_decode(data, plain.shape, plain.dtype),
        ),
        case.sperr(slack, "pwe"),
        Codec(lambda _: imagecodecs.zfp_encode(plain, mode="a", level=slack), imagecodecs.zfp_decode),
    ]
    files = [codec.encode(case.array) for codec in codecs]
    for number, (codec, data) in enumerate(zip(codecs, files, strict=True)):
        by_peer = number >= 2
        # The peers check their bounds in the samples' own precision.
        if not (error := abs(case.errors(codec.decode(data), by_peer)).max()) <= (1.001 * slack if by_peer else bound):
            raise SystemExit(f"an error of {error} where {bound} was asked for")
    return [len(data) for data in files]


def report_bounds(cases: dict[str, Case]) -> None:
    rows = {}
    for name, case in cases.items():
        array, bounded = case.array, bounded_sizes(case)
        blosc = imagecodecs.blosc_encode(array, 5, compressor="zstd", shuffle=1, numthreads=1)
        sizes = [len(ours().encode(array)), len(blosc), *bounded]
        rows[name] = [*(array.nbytes / size for size in sizes), bounded[1] / min(bounded[2:4])]
    header = ["array", "lossless", "Blosc", "`max_error`", "`allow_drift`", "SZ3", "SPERR", "ZFP"]
    header += ["`allow_drift` to the better of SZ3 and SPERR"]
    print_table("Compression ratios, lossless and within 1% of the range", header, with_mean(rows))


def report_times(cases: dict[str, Case]) -> None:
    figures = []
    for case in cases.values():
        for psnr in TIMED_PSNRS:
            rmse = case.range * 10 ** (-psnr / 20)
            codecs = [*(ours(rmse=rmse, effort=effort) for effort in EFFORTS), case.sperr(psnr, "psnr")]
            files, encoding = in_turns([partial(codec.encode, case.array) for codec in codecs])
            _, decoding = in_turns([partial(codec.decode, data) for codec, data in zip(codecs, files, strict=True)])
            figures.append(1e9 * np.transpose([encoding, decoding]) / case.array.size)
    times = mean(figures)
    names = [*(f"Ondelet {effort}" for effort in EFFORTS), "SPERR"]
    rows = [[name, *map(round, row), *(times[-1] / row).tolist()] for name, row in zip(names, times, strict=True)]
    header = ["codec", "encode, ns a sample", "decode", "encodes, times faster", "decodes"]
    print_table("Speed at a given RMSE", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench arrays", description=__doc__)
    parser.add_argument("folder", type=Path, help="of .npy files with two or three axes")
    parser.add_argument("--only", choices=["sizes", "times"])
    arguments = parser.parse_args()
    cases = {name: Case(array) for name, array in load_folder(arguments.folder).items()}
    if arguments.only != "times":
        report_bounds(cases)
        report_rmse(cases)
    if arguments.only != "sizes":
        report_times(cases)


if __name__ == "__main__":
    main()

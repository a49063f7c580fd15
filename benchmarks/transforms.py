"""Times the transforms beside PyWavelets and SciPy, on one thread."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pywt
from scipy import fft

import ondelet as od

from .measure import print_table, timed

LEVELS = 5
PACKET_DEPTH = 4
DIAGONALS = ((1, 1), (-1, 1))


def both_ways(forward: Callable[[], Any], inverse: Callable[[Any], Any], repeats: int) -> tuple[float, float]:
    """In milliseconds."""
    coefficients, there = timed(forward, repeats)
    return 1000 * there, 1000 * timed(lambda: inverse(coefficients), repeats)[1]


def ours(transform: Callable[..., od.Coefficients], x: Any, repeats: int = 9, **options: Any) -> tuple[float, float]:
    def inverse(c: od.Coefficients) -> Any:
        return c.inverse(threads=1)

    if not np.allclose(inverse(transform(x, **options)), x, atol=0.01):
        raise SystemExit(f"{transform.__name__} does not invert with {options}")
    return both_ways(lambda: transform(x, threads=1, **options), inverse, repeats)


def their_pyramid(x: Any, name: str) -> tuple[float, float]:
    mode = "periodization"
    return both_ways(lambda: pywt.wavedec2(x, name, mode, LEVELS), lambda c: pywt.waverec2(c, name, mode), 3)


def their_frame(x: Any) -> tuple[float, float]:
    return both_ways(lambda: pywt.swt2(x, "bior4.4", LEVELS, trim_approx=True), lambda c: pywt.iswt2(c, "bior4.4"), 1)


def their_packets(x: Any) -> tuple[float, float]:
    def full_tree() -> pywt.WaveletPacket2D:
        tree = pywt.WaveletPacket2D(x, "bior4.4", "periodization", PACKET_DEPTH)
        tree.get_level(PACKET_DEPTH)
        return tree

    return both_ways(full_tree, lambda tree: tree.reconstruct(update=False), 2)


def microseconds(work: Callable[[], Any], calls: int) -> float:
    return 1e6 * timed(lambda: [work() for _ in range(calls)], 7 if calls > 1 else 2)[1] / calls


def signals_and_cosines() -> None:
    """Each peer runs in the fastest of its ways."""
    rng = np.random.default_rng(0)
    short, long, image = rng.normal(size=256), rng.normal(size=50_000), rng.normal(size=(1024, 1024))
    scales = np.geomspace(1, 64, 32)
    mode = "periodization"
    cases: dict[str, tuple[int, Callable[[], Any], list[Callable[[], Any]]]] = {}
    for name in ("bior4.4", "db4"):
        wavelet = pywt.Wavelet(name)
        bands = pywt.wavedec(short, wavelet, mode)
        cases[f"dwt of 256 samples, {name}"] = (
            200,
            partial(od.dwt, short, name, threads=1),
            [partial(pywt.wavedec, short, wavelet, mode)],
        )
        cases[f"its inverse, {name}"] = (
            200,
            partial(od.dwt(short, name).inverse, threads=1),
            [partial(pywt.waverec, bands, wavelet, mode)],
        )
    for signal, calls in ((short, 10), (long, 1)):
        for name in ("morl", "cmor1.5-1.0"):
            cases[f"cwt of {signal.size} samples at 32 scales, {name}"] = (
                calls,
                partial(od.cwt, signal, scales, name, threads=1),
                [partial(pywt.cwt, signal, scales, name, method=method) for method in ("conv", "fft")],
            )
    cases["dct of 1024×1024"] = (1, partial(od.dct, image, threads=1), [partial(fft.dctn, image, norm="ortho")])
    cases["the same in 8×8 blocks"] = (
        1,
        partial(od.dct, image, block=8, threads=1),
        [partial(fft.dctn, image.reshape(128, 8, 128, 8), axes=(1, 3), norm="ortho")],
    )
    rows = []
    for name, (calls, own, peers) in cases.items():
        time, peer = microseconds(own, calls), min(microseconds(each, calls) for each in peers)
        rows.append([name, time, peer, peer / time])
    print_table(
        "Signals and cosines in float64, microseconds", ["", "Ondelet", "PyWavelets or SciPy", "times faster"], rows
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench transforms", description=__doc__)
    parser.add_argument("--side", type=int, default=2048, help="of the square array, a multiple of 32 from 1024 up")
    side = parser.parse_args().side
    signals_and_cosines()
    x = np.random.default_rng(0).uniform(0, 255, (side, side)).astype(np.float32)

    base = ours(od.dwt, x, levels=LEVELS)
    packets = their_packets(x)
    pairs = {
        "9/7": (base, their_pyramid(x, "bior4.4")),
        "db4": (ours(od.dwt, x, wavelet="db4", levels=LEVELS), their_pyramid(x, "db4")),
        "9/7 undecimated": (ours(od.dwt, x, 3, levels=LEVELS, undecimated=True), their_frame(x)),
        "packets, depth 4, full tree": (ours(od.packets, x, levels=PACKET_DEPTH, search="full"), packets),
        "packets, depth 4, best basis": (ours(od.packets, x, levels=PACKET_DEPTH), packets),
    }
    print_table(
        f"Images of {side}×{side} in float32, {LEVELS} levels, milliseconds",
        ["", "forward", "PyWavelets", "times faster", "inverse", "PyWavelets", "times faster"],
        [[name, *(each for a, b in zip(*pair, strict=True) for each in (a, b, b / a))] for name, pair in pairs.items()],
    )

    copy = 1000 * timed(x.copy, 9)[1]
    others = {
        "one copy of the array": (copy, copy),
        "directionlets (1, 1), (-1, 1), steps (2, 1)": ours(od.directionlets, x, directions=DIAGONALS, levels=LEVELS),
        "the same, steps (1, 1)": ours(od.directionlets, x, directions=DIAGONALS, steps=(1, 1), levels=LEVELS),
        "directional lifting, with its search": ours(od.directional_lifting, x, 3, levels=LEVELS),
    }
    print_table(
        "Directional transforms against our own 9/7, milliseconds",
        ["", "forward", "times 9/7", "inverse", "times 9/7"],
        [
            [name, *(each for a, b in zip(times, base, strict=True) for each in (a, a / b))]
            for name, times in others.items()
        ],
    )


if __name__ == "__main__":
    main()

"""Computes the low-pass filters of the wavelet catalogue, and prints cpp/src/transform/catalogue_taps.inc.

Needs mpmath. The constructions are those of Daubechies (1992). Where one has several solutions, PyWavelets' filter
of the same name says which is meant.
"""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pywt
from mpmath import mp

mp.dps = 120
Taps = list[Any]
SPLINE_ORDERS = {1: (1, 3, 5), 2: (2, 4, 6, 8), 3: (1, 3, 5, 7, 9)}
# The zeros at pi of the analysis and the synthesis filter.
NEAR_ORTHOGONAL = {"bior4.4": (4, 4), "bior5.5": (4, 6), "bior6.8": (8, 6)}


def product(*factors: Sequence[Any]) -> Taps:
    result = np.array([mp.one], object)
    for factor in factors:
        result = np.convolve(result, np.array(factor, object))
    return list(result)


def low_pass(zeros_at_pi: int, other_zeros: Sequence[Any]) -> Taps:
    taps = product(*[[1, 1]] * zeros_at_pi, *([1, -zero] for zero in other_zeros))
    return [mp.re(tap * mp.sqrt(2) / sum(taps)) for tap in taps]


def zero_pairs(order: int) -> list[tuple[Any, Any]]:
    """The zeros (z, 1/z), with |z| < 1, that a maximally flat half-band filter has apart from those at pi."""
    if order == 1:
        return []
    polynomial = [mp.binomial(order - 1 + k, k) for k in reversed(range(order))]
    with mp.workdps(40):
        roots = mp.polyroots(polynomial, maxsteps=500, extraprec=200)
    pairs = []
    for y in roots:
        z = 1 - 2 * y + mp.sqrt((1 - 2 * y) ** 2 - 1)
        pairs.append((z, 1 / z) if abs(z) < 1 else (1 / z, z))
    return pairs


def response(taps: Sequence[float], z: Any) -> Any:
    """How far z is from being a zero of the filter, from 0 to 1."""
    return abs(mp.polyval(list(taps), z)) / mp.polyval([abs(tap) for tap in taps], abs(z))


def daubechies(order: int) -> Taps:
    return low_pass(order, [inside for inside, _ in zero_pairs(order)])


def symlet(order: int) -> Taps:
    meant = pywt.Wavelet(f"sym{order}").rec_lo
    return low_pass(order, [min(pair, key=lambda z: response(meant, z)) for pair in zero_pairs(order)])


def coiflet(order: int) -> Taps:
    """An interpolating filter plus a multiple of (1 - z^2)^2K, which Gauss-Newton steps make orthogonal."""
    size = 6 * order
    interpolating = low_pass(2 * order, [zero for pair in zero_pairs(order) for zero in pair])
    taps = np.array([0, *interpolating, *[0] * (2 * order)], object)
    flat = product(*[[1, 0, -1]] * (2 * order))
    basis = np.array([[0] * k + flat + [0] * (2 * order - 1 - k) for k in range(2 * order)], object)
    lags = range(0, size, 2)
    for _ in range(30):
        residual = [mp.fdot(taps[lag:], taps[: size - lag]) - (lag == 0) for lag in lags]
        slopes = [
            [mp.fdot(b[lag:], taps[: size - lag]) + mp.fdot(taps[lag:], b[: size - lag]) for b in basis] for lag in lags
        ]
        change = np.array(list(mp.lu_solve(mp.matrix(slopes), mp.matrix(residual))), object) @ basis
        taps -= change
        if max(abs(change)) < 1e-25:
            return list(taps)
    raise ArithmeticError(f"coif{order} does not converge")


def biorthogonal() -> Iterator[tuple[str, Taps, Taps]]:
    for synthesis, orders in SPLINE_ORDERS.items():
        for analysis in orders:
            zeros = [zero for pair in zero_pairs((synthesis + analysis) // 2) for zero in pair]
            yield f"bior{synthesis}.{analysis}", low_pass(analysis, zeros), low_pass(synthesis, [])
    for name, (analysis, synthesis) in NEAR_ORTHOGONAL.items():
        meant = pywt.Wavelet(name)
        zeros = [zero for pair in zero_pairs((synthesis + analysis) // 2) for zero in pair]
        first = [zero for zero in zeros if response(meant.dec_lo, zero) < response(meant.rec_lo, zero)]
        yield name, low_pass(analysis, first), low_pass(synthesis, [zero for zero in zeros if zero not in first])


def print_row(name: str, taps: Taps) -> None:
    row = f'{{"{name}", {{{", ".join(repr(float(tap)) for tap in taps)}}}}},'
    print(textwrap.fill(row, 120, subsequent_indent="  ", break_on_hyphens=False))


if __name__ == "__main__":
    print("// Written by tools/make_wavelet_taps.py. An orthogonal wavelet has one row, its synthesis low-pass filter.")
    print("// A biorthogonal one has two: analysis, then synthesis.")
    for prefix, design, orders in (
        ("db", daubechies, range(1, 39)),
        ("sym", symlet, range(2, 21)),
        ("coif", coiflet, range(1, 18)),
    ):
        for order in orders:
            print_row(f"{prefix}{order}", design(order))
    for name, *pair in biorthogonal():
        for taps in pair:
            print_row(name, taps)

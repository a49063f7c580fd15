"""The quantisers against their formulas, and the trellis against brute force and its known gains."""

import itertools

import numpy as np
import pytest
from scipy.stats import entropy

from ondelet import coding


@pytest.mark.parametrize("dead_zone", [0.25, 0.5, 1, 2.5])
@pytest.mark.parametrize("dtype", ["f8", ">f4", "f2", "i8", "i1"])
def test_the_dead_zone_quantiser_follows_its_formula(dead_zone, dtype):
    x = np.random.default_rng(0).normal(0, 25, (3, 1100, 4)).astype(dtype).T[::-1]
    size = abs(x.astype(float)) / 3
    expected = np.sign(x) * np.where(size < dead_zone, 0, np.floor(size - dead_zone) + 1)
    q = coding.quantize(x, 3, dead_zone=dead_zone)
    np.testing.assert_array_equal(q, expected.astype(np.int32), strict=True)
    np.testing.assert_allclose(coding.dequantize(q.T, 3, offset=0.2).T, np.sign(q) * (abs(q) + 0.2) * 3, rtol=1e-15)


def test_the_edges_of_cells_and_large_indices_are_exact():
    k = np.r_[np.arange(1000), 2**30 - 3]
    np.testing.assert_array_equal(coding.quantize(49 * k, 49, dead_zone=1), k)
    np.testing.assert_array_equal(coding.quantize(49 * (k + 1) - 0.01, 49, dead_zone=1), k)
    np.testing.assert_array_equal(coding.dequantize(-k, 49), -49 * k)


@pytest.mark.parametrize("shape", [(), (0,), (2, 0, 3)])
def test_scalars_and_empty_arrays_keep_their_shape(shape):
    assert coding.dequantize(coding.quantize(np.ones(shape), 1), 1).shape == shape
    assert coding.trellis_dequantize(coding.trellis_quantize(np.ones(shape), 1, lagrangian=1), 1).shape == shape


@pytest.mark.parametrize("states", [4, 8, 16, 32])
def test_the_trellis_finds_the_nearest_path(states):
    x = np.random.default_rng(states).uniform(-0.9, 0.9, 7)
    paths = (np.sign(x).astype(int) * sizes for sizes in itertools.product(range(3), repeat=x.size))
    least = min(np.sum((coding.trellis_dequantize(q, 1, states=states) - x) ** 2) for q in paths)
    found = coding.trellis_dequantize(coding.trellis_quantize(x, 1, states=states), 1, states=states)
    assert np.sum((found - x) ** 2) == pytest.approx(least)


@pytest.mark.parametrize(("states", "gain"), [(4, 0.99), (8, 1.09), (16, 1.16), (32, 1.22)])
def test_the_trellis_has_the_granular_gain_of_ungerboecks_codes(states, gain):
    x = np.random.default_rng(0).uniform(-3000, 3000, 200_000)
    error = coding.trellis_dequantize(coding.trellis_quantize(x, 3, states=states), 3, states=states) - x
    assert 10 * np.log10(9 / 12 / np.mean(error**2)) == pytest.approx(gain, abs=0.03)


def test_the_entropy_constrained_trellis_beats_every_dead_zone():
    x = np.random.default_rng(0).laplace(0, 2, 50_000)

    def cost(q, values):
        return np.mean((values - x) ** 2) + 0.07 * entropy(np.unique(q, return_counts=True)[1], base=2)

    def trellis(lagrangian):
        q = coding.trellis_quantize(x, 1, lagrangian=lagrangian)
        return cost(q, coding.trellis_dequantize(q, 1))

    def scalar(step, zone):
        q = coding.quantize(x, step, dead_zone=zone)
        return cost(q, coding.dequantize(q, step, offset=zone - 0.53))

    assert trellis(0.07) < trellis(0)
    assert trellis(0.07) < min(scalar(step, zone) for step in (0.6, 0.7, 0.8, 0.9) for zone in (0.5, 0.55, 0.6))
    assert not coding.trellis_quantize(x, 1, lagrangian=1e300).any()


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: coding.quantize([1], 0), "step=0"),
        (lambda: coding.quantize([1], 1, dead_zone=0), "dead_zone=0"),
        (lambda: coding.quantize([1, np.nan], 1), "x holds nan"),
        (lambda: coding.quantize([np.inf], 1e300), "x holds inf"),
        (lambda: coding.quantize([2.0**30], 1), "step=1: is too fine"),
        (lambda: coding.trellis_quantize([-(2.0**30)], 1), "step=1: is too fine"),
        (lambda: coding.trellis_quantize([1], 1, states=6), "states=6"),
        (lambda: coding.trellis_quantize([1], 1, lagrangian=-1), "lagrangian=-1"),
        (lambda: coding.dequantize([1.5], 1), "q has the type float64"),
        (lambda: coding.trellis_dequantize([2**40], 1), "q holds"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(ValueError, match=named):
        call()

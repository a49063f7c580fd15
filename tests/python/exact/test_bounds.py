"""What `max_error` and `nodata` promise, checked in exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest

import ondelet as od

INTEGERS = [np.uint8, np.int8, np.uint16, np.int16, np.uint32, np.int32, np.uint64, np.int64]
FLOATS = [np.float16, np.float32, np.float64]


def stored(image, **options):
    return od.decode(od.encode(image, effort="fast", **options))


def awkward_integers(dtype):
    """Both ends of the range, the values about zero, and some from anywhere."""
    limits = np.iinfo(dtype)
    values = [*range(limits.min, limits.min + 40), *range(limits.max - 40, limits.max + 1)]
    values += range(max(limits.min, -40), 40)
    anywhere = np.random.default_rng(0).integers(limits.min, limits.max, 200, dtype, endpoint=True)
    return np.concatenate([np.array(values, dtype), anywhere])


def awkward_floats(dtype):
    """Random bits, dense values at several scales, and the type's special ones."""
    rng, limits = np.random.default_rng(0), np.finfo(dtype)
    special = [0.0, -0.0, np.nan, np.inf, -np.inf, limits.max, limits.min, limits.smallest_subnormal, -9999]
    dense = [rng.normal(centre, spread, 300) for centre, spread in [(0, 0.02), (300, 1), (256, 0.1), (0, 1000)]]
    return np.concatenate([np.frombuffer(rng.bytes(1600), dtype), *(np.array(v, dtype) for v in [special, *dense])])


@pytest.mark.parametrize("dtype", INTEGERS)
@pytest.mark.parametrize("bound", [1, 4, 1000, 2**40])
def test_integers_go_to_the_nearest_multiple_of_the_step(dtype, bound):
    image, limits, step = awkward_integers(dtype), np.iinfo(dtype), 2 * bound + 1
    expected = [min(max((value + bound) // step * step, limits.min), limits.max) for value in image.tolist()]
    assert stored(image, max_error=bound).tolist() == expected


@pytest.mark.parametrize("dtype", INTEGERS)
@pytest.mark.parametrize("where", ["least", "most", "on the grid", "off the grid"])
def test_integer_nodata_stays_where_it_was_and_nowhere_else(dtype, where):
    limits = np.iinfo(dtype)
    nodata = {"least": limits.min, "most": limits.max, "on the grid": 9, "off the grid": 11}[where]
    image = awkward_integers(dtype)
    result = stored(image, max_error=4, nodata=nodata)
    np.testing.assert_array_equal(result == nodata, image == nodata)
    assert np.abs(result.astype(object) - image.astype(object)).max() == 4
    np.testing.assert_array_equal(stored(result, max_error=4, nodata=nodata), result)


def test_the_grid_stays_within_the_bit_depth():
    image = np.arange(4096, dtype=np.uint16)
    result = stored(image, max_error=1000, bit_depth=12)
    assert set(result.tolist()) == {0, 2001, 4002}
    assert stored(image, max_error=100, bit_depth=12).max() == 4020
    assert stored(image, max_error=60, bit_depth=12).max() == 4095


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize("bound", [1e-300, 1e-9, 1.4e-5, 0.01, 0.1, 3.0, 1e30, 1.5e308])
@pytest.mark.parametrize("nodata", [None, 0.0, -10000.0])
def test_floats_keep_the_bound_and_their_special_values_and_never_drift(dtype, bound, nodata):
    image = awkward_floats(dtype)
    result = stored(image, max_error=bound, nodata=nodata)
    with np.errstate(invalid="ignore"):
        special = ~np.isfinite(image) | (image == nodata)
        np.testing.assert_array_equal(result == nodata, image == nodata)
    assert result[special].tobytes() == image[special].tobytes()
    pairs = zip(result[~special].tolist(), image[~special].tolist(), strict=True)
    assert max(abs(Fraction(a) - Fraction(b)) for a, b in pairs) <= Fraction(bound)
    assert stored(result, max_error=bound, nodata=nodata).tobytes() == result.tobytes()


@pytest.mark.parametrize("dtype", FLOATS)
def test_what_a_float_becomes_depends_only_on_the_range_of_its_neighbours(dtype):
    image = awkward_floats(dtype)

    def rounded(part):
        # Noise far below the bound makes sure that the lossless file is not the smaller one.
        padding = np.random.default_rng(0).uniform(0, 1e-5, 20 * len(part)).astype(dtype)
        padding[:4] = np.finfo(dtype).max * np.array([-1, -0.9, 0.9, 1])
        data = od.encode(np.concatenate([part, padding]), max_error=1.4e-5, effort="fast")
        assert not od.info(data).lossless
        return od.decode(data)[: len(part)]

    assert np.concatenate([rounded(part) for part in np.array_split(image, 12)]).tobytes() == rounded(image).tobytes()


def test_every_half_float_comes_back():
    image = np.arange(1 << 16, dtype=np.uint16).view(np.float16).reshape(256, 256)
    data = od.encode(image)
    assert od.decode(data).tobytes() == image.tobytes()
    assert len(data) < image.nbytes / 10

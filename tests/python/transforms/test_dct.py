import itertools

import numpy as np
import pytest
from scipy import fft

import ondelet as od


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def test_every_length_agrees_with_scipy():
    for length in (*range(1, 70), 97, 360, 500, 1024, 4099):
        x = noise(3, length)
        np.testing.assert_allclose(od.dct(x, axes=1), fft.dct(x, norm="ortho"), atol=1e-12, rtol=0)
        np.testing.assert_allclose(od.dct(x, axes=1, inverse=True), fft.idct(x, norm="ortho"), atol=1e-12, rtol=0)


@pytest.mark.parametrize("axes", [None, 0, -1, (2, 0), (1, 2)])
@pytest.mark.parametrize("dtype", ["f4", ">f8", "i2", "c8", "c16"])
def test_any_axes_type_and_layout(axes, dtype):
    x = (noise(37, 5, 20) * (9 + 4j if "c" in dtype else 9)).astype(dtype).T[::-1]
    expected = fft.dctn(x, axes=axes, norm="ortho")
    tolerance = 1e-4 if dtype in ("f4", "c8") else 1e-12
    np.testing.assert_allclose(od.dct(x, axes=axes), expected, atol=tolerance, rtol=0, strict=True)


@pytest.mark.parametrize("block", [1, 8, 13, 20, 100])
def test_blocks_are_transformed_in_their_places(block):
    x = noise(45, 61)
    c = od.dct(x, block=block)
    for top, left in itertools.product(range(0, 45, block), range(0, 61, block)):
        area = np.s_[top : top + block, left : left + block]
        assert abs(c[area] - fft.dctn(x[area], norm="ortho")).max() < 1e-12
    np.testing.assert_allclose(od.dct(c, block=block, inverse=True), x, atol=1e-12)


def test_threads_change_no_bit():
    x, fractions = noise(301, 400), []
    np.testing.assert_array_equal(od.dct(x, threads=1, progress=fractions.append), od.dct(x, threads=3))
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


@pytest.mark.parametrize("inverse", [False, True])
def test_a_line_owes_nothing_to_the_size_of_its_neighbour(inverse):
    scales = np.array([[1e20], [1], [0], [1e-9], [1e5], [1e-300]])
    x = noise(6, 50) * scales
    expected = (fft.idct if inverse else fft.dct)(x, norm="ortho")
    assert (abs(od.dct(x, axes=1, inverse=inverse) - expected) <= 1e-12 * scales).all()


def test_nan_gives_a_warning_and_stays_in_its_line():
    x = noise(4, 40)
    x[1, 3] = x[2, 0] = np.nan
    with pytest.warns(UserWarning, match="2 NaN"):
        np.testing.assert_allclose(od.dct(x, axes=1), fft.dct(x, norm="ortho"), atol=1e-12)


@pytest.mark.parametrize(
    ("options", "message"), [({"block": 0}, "block=0"), ({"axes": 2}, "not an axis"), ({"axes": (0, 0)}, "twice")]
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        od.dct(noise(4, 4) * 1j, **options)

import numpy as np
import pytest
import pywt

import ondelet as od

NAMES = [
    *("morl", "mexh", "cmor1.5-1.0", "cmor0.5-2", "shan1.5-1.0", "fbsp2-1.5-1.0", "fbsp3-0.5-1"),
    *(f"{family}{order}" for family in ("gaus", "cgau") for order in range(1, 9)),
]
SCALES = [0.3, 1, 2, 2.5, 7.77, 16, 40, 300]


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def assert_agrees(x, scales, wavelet, atol=1e-10, **options):
    ours, theirs = od.cwt(x, scales, wavelet, **options), pywt.cwt(x, scales, wavelet, **options)
    np.testing.assert_allclose(ours.values, theirs[0], atol=atol, rtol=0, strict=True)
    np.testing.assert_allclose(ours.frequencies, theirs[1], rtol=1e-12)


@pytest.mark.parametrize("name", NAMES)
def test_every_wavelet_agrees_with_pywavelets(name):
    assert_agrees(noise(333), SCALES, name, sampling_period=0.25)


@pytest.mark.parametrize("name", ["morl", "cgau2"])
@pytest.mark.parametrize("length", [1, 2, 3, 17, 255, 256, 257, 5000])
def test_every_length_agrees(name, length):
    assert_agrees(noise(length), SCALES[:-1], name)
    assert_agrees(noise(length) + 1j * noise(length)[::-1], [5, 1, 33], name)


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_any_axis_of_any_layout(axis):
    assert_agrees(noise(4, 700, 3).T[::-1], [1, 3, 4], "mexh", axis=axis)
    assert_agrees(noise(4, 30, 3) * 1j + 1, [1, 3], "cgau1", axis=axis)


def test_types_follow_the_input():
    x = noise(100)
    for name, dtype in (("morl", np.float32), ("cgau1", np.complex64)):
        single = od.cwt(x.astype(np.float32), SCALES, name).values
        np.testing.assert_allclose(single, od.cwt(x, SCALES, name).values.astype(dtype), atol=1e-5, strict=True)
    assert_agrees(np.arange(50, dtype=">i2"), 3, "morl")


def test_a_wavelet_of_pywavelets_keeps_its_changed_support():
    wavelet = pywt.ContinuousWavelet("cmor1.5-1.0")
    wavelet.lower_bound, wavelet.upper_bound = -3, 4
    assert_agrees(noise(200), SCALES, wavelet, precision=10)


def test_a_tone_has_the_height_of_the_closed_form():
    scale, frequency = 20, 0.05
    values, _ = od.cwt(np.exp(2j * np.pi * frequency * np.arange(1000)), scale, "cmor1.5-1.0", precision=16)
    np.testing.assert_allclose(abs(values[0, 200:800]), np.sqrt(scale) * np.sinc(frequency), rtol=1e-3)


def test_scales_come_from_frequencies_or_the_length():
    c = od.cwt(noise(1024), sampling_period=0.01)
    assert (c.frequencies[0], c.frequencies[8], c.frequencies[-1]) == pytest.approx((50, 25, 4 / 10.24))
    np.testing.assert_allclose(od.cwt(noise(9), frequencies=c.frequencies, sampling_period=0.01).scales, c.scales)
    assert od.cwt([1]).values.shape == (1, 1)


def test_threads_change_no_bit():
    fractions = []
    one = od.cwt(noise(2, 40000), SCALES, "morl", threads=1, progress=fractions.append)
    np.testing.assert_array_equal(one.values, od.cwt(noise(2, 40000), SCALES, "morl", threads=3).values)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_nan_gives_a_warning_and_stays_in_its_signal():
    x = noise(2, 50)
    x[0, 7] = np.nan
    with pytest.warns(UserWarning, match=r"1 NaN or infinite values, the first at \(0, 7\)"):
        values = od.cwt(x, [1, 2], "morl").values
    np.testing.assert_array_equal(values[:, 1], od.cwt(x[1], [1, 2], "morl").values)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"scales": [1, 0]}, ValueError, "scales: holds 0.0"),
        ({"scales": []}, ValueError, "scales has shape"),
        ({"scales": 0.01}, ValueError, "shorter than a sample"),
        ({"scales": 1e300}, ValueError, "less than"),
        ({"scales": "morl"}, TypeError, "wavelet='morl'"),
        ({"scales": 1, "frequencies": 1}, ValueError, "at most one"),
        ({"frequencies": [-1]}, ValueError, "frequencies: holds"),
        ({"sampling_period": 0}, ValueError, "sampling_period=0"),
        ({"axis": 1}, ValueError, "axis=1"),
        ({"precision": 40}, ValueError, "precision=40"),
        ({"wavelet": od.Wavelet("db2")}, TypeError, "ContinuousWavelet"),
        *(
            ({"wavelet": name}, ValueError, "wavelet=")
            for name in ("db2", "cmor", "cmor1-", "gaus9", "fbsp1.5-1-1", "")
        ),
    ],
)
def test_bad_arguments_are_named(options, error, message):
    with pytest.raises(error, match=message):
        od.cwt(noise(20), **options)

import itertools

import numpy as np
import pytest
import pywt

import ondelet as od

pytestmark = pytest.mark.filterwarnings("ignore:Level value")


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def flattened(coeffs):
    for entry in coeffs:
        yield from (
            [entry[key] for key in sorted(entry)]
            if isinstance(entry, dict)
            else entry
            if isinstance(entry, tuple)
            else [entry]
        )


def assert_same_coeffs(ours, theirs):
    assert [type(entry) for entry in ours] == [type(entry) for entry in theirs]
    for a, b in zip(flattened(ours), flattened(theirs), strict=True):
        np.testing.assert_allclose(a, b, atol=1e-9 * (1 + abs(b).max()), strict=True)


@pytest.mark.parametrize("mode", pywt.Modes.modes)
@pytest.mark.parametrize("name", ["haar", "db4", "bior4.4", "rbio3.5"])
def test_signals_agree_with_pywavelets(name, mode):
    for length in (2, 3, 4, 7, 16, 39):
        x = noise(length)
        levels = 1 if length < 7 else 2
        c = od.dwt(x, name, levels=levels, mode=mode)
        assert_same_coeffs(c.to_pywt(), pywt.wavedec(x, name, mode, levels))
        np.testing.assert_allclose(c.inverse(), x, atol=1e-11)
    np.testing.assert_allclose(od.dwt([[3.0]], name, levels=1, mode=mode).inverse(), [[3.0]])


@pytest.mark.parametrize("mode", pywt.Modes.modes)
@pytest.mark.parametrize(
    ("shape", "axes", "decompose"),
    [
        ((21, 70), (0, 1), pywt.wavedec2),
        ((9, 3, 12), (2, 0), pywt.wavedec2),
        ((5, 6, 7), (0, 1, 2), pywt.wavedecn),
        ((11, 4), 0, lambda *arguments, axes: pywt.wavedec(*arguments, axis=axes)),
    ],
)
def test_arrays_go_to_pywavelets_and_back(shape, axes, decompose, mode):
    x = noise(*shape)
    theirs = decompose(x, "sym3", mode, 2, axes=axes)
    assert_same_coeffs(od.dwt(x, "sym3", levels=2, axes=axes, mode=mode).to_pywt(), theirs)
    back = od.Coefficients.from_pywt(theirs, "sym3", shape=shape, mode=mode, axes=axes)
    np.testing.assert_allclose(back.inverse(), x, atol=1e-8)


def test_the_defaults_are_those_of_pywavelets():
    x = noise(50, 64)
    theirs = pywt.wavedec2(x, "db3")
    assert_same_coeffs(od.dwt(x, "db3", mode="symmetric").to_pywt(), theirs)
    np.testing.assert_allclose(od.Coefficients.from_pywt(theirs, "db3").inverse(), x)
    assert_same_coeffs(od.dwt(x[:48], "db3", levels=3).to_pywt(), pywt.wavedec2(x[:48], "db3", "periodization", 3))


@pytest.mark.parametrize(("name", "padding"), [("cdf9/7", "reflect"), ("bior6.8", "reflect"), ("10/18", "symmetric")])
def test_own_borders_are_those_of_a_mirrored_image(name, padding):
    wavelet = pywt.Wavelet(filter_bank=od.Wavelet(name).filter_bank)
    for shape in ((2, 3), (7, 12), (25, 9)):
        x = noise(*shape)
        low, (lh, hl, hh) = pywt.dwt2(np.pad(x, 40, padding), wavelet, "periodization")
        for band, expected in zip(od.dwt(x, name, levels=1).bands, (low, hl, lh, hh), strict=True):
            rows, cols = band.data.shape
            np.testing.assert_allclose(band.data, expected[20 : 20 + rows, 20 : 20 + cols], atol=1e-12)


def test_orthogonal_wavelets_keep_the_energy_of_odd_shapes():
    x = noise(13, 1, 37)
    for name in ("haar", "db4", "coif2"):
        energy = sum(np.sum(band.data**2) for band in od.dwt(x, name, levels=4).bands)
        assert energy == pytest.approx(np.sum(x**2), rel=1e-13)


@pytest.mark.parametrize(("shape", "decompose"), [((32,), pywt.swt), ((16, 40), pywt.swt2), ((8, 8, 16), pywt.swtn)])
@pytest.mark.parametrize("name", ["db2", "bior4.4"])
def test_undecimated_agrees_with_pywavelets(name, shape, decompose):
    x = noise(*shape)
    theirs = decompose(x, name, 3, trim_approx=True)
    assert_same_coeffs(od.dwt(x, name, levels=3, undecimated=True, mode="periodization").to_pywt(), theirs)
    np.testing.assert_allclose(od.Coefficients.from_pywt(theirs, name, undecimated=True).inverse(), x, atol=1e-9)


def test_undecimated_symmetric_borders_hold_the_decimated_transform():
    x = noise(33, 20)
    frame, basis = od.dwt(x, levels=2, undecimated=True), od.dwt(x, levels=2)
    for whole, part in zip(frame.bands, basis.bands, strict=True):
        step = 2**whole.level
        left, top = (step // 2 * (letter == "H") for letter in whole.name)
        if whole.level == 1:
            np.testing.assert_allclose(whole.data[top::step, left::step], part.data, atol=1e-12)
        # The decimated transform mirrors about the last even column instead.
        np.testing.assert_allclose(whole.data[top::step, left::step][:, :2], part.data[:, :2], atol=1e-12)


def test_integer_five_three_has_the_steps_of_jpeg_2000():
    x = np.random.default_rng(0).integers(-999, 999, 21)
    padded = np.pad(x, 2, "reflect")
    high = padded[1::2] - (padded[:-2:2] + padded[2::2]) // 2
    low = x[::2] + (high[:-1] + high[1:] + 2) // 4
    bands = od.dwt(x, "cdf5/3", levels=1, integer=True).bands
    assert (bands[0].data.tolist(), bands[1].data.tolist()) == (low.tolist(), high[1:-1].tolist())


def test_the_space_varying_update_follows_equation_49():
    x = np.random.default_rng(0).integers(0, 100, 41)
    low, high = (band.data for band in od.dwt(x, od.Wavelet.space_varying(), levels=1, integer=True).bands)
    weights = np.where(x[4::2] > 50, 1 / 32, 1 / 8)
    np.testing.assert_array_equal(low[1:-1], x[2:-2:2] + np.floor(weights * (high[:-1] + high[1:]) + 0.5))


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.uint32, np.int64])
def test_integers_come_back_exactly(dtype):
    limits = np.iinfo(dtype)
    wavelets = ["cdf5/3", "cdf9/7", "haar", "bior2.6", od.Wavelet.space_varying()]
    for wavelet, shape in itertools.product(wavelets, [(1,), (1, 1), (5, 7), (2, 41), (3, 4, 5)]):
        x = np.random.default_rng(0).choice(np.array([limits.min, limits.max, 0, 77], dtype), shape)
        c = od.dwt(x, wavelet, levels=min(3, max(shape)), integer=True)
        assert c.bands[0].data.dtype == (np.int32 if limits.bits <= 16 else np.int64)
        assert c.inverse().tolist() == x.tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"levels": 5}, "levels=5: must be from 0 to 4"),
        ({"axes": (0, -2)}, "given twice"),
        ({"axes": 2}, "not an axis"),
        ({"mode": "mirror"}, "must be one of"),
        ({"mode": "half-sample"}, "symmetry"),
        ({"integer": True, "wavelet": "db2"}, "needs lifting steps"),
        ({"integer": True, "mode": "zero"}, "whole-sample"),
        ({"integer": True, "undecimated": True}, "no integer version"),
        ({"undecimated": True, "mode": "zero"}, "periodic"),
        ({"wavelet": od.Wavelet.space_varying()}, "needs an integer transform"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        od.dwt(np.zeros((9, 16), np.uint8), **options)


def test_bad_input_is_refused():
    for x, message in ((np.zeros((0, 3)), "not be empty"), (1, "one axis"), (np.ma.masked_equal([1, 2], 1), "masked")):
        with pytest.raises(ValueError, match=message):
            od.dwt(x)
    for x, message in (([0.5, 1], "floats"), (np.array([2**63, 1], np.uint64), "int64")):
        with pytest.raises(ValueError, match=message):
            od.dwt(x, integer=True)
    with pytest.raises(ValueError, match="integer"):
        od.dwt([1j], integer=True)
    with pytest.raises(TypeError, match="dtype"):
        od.dwt(["a"])


def test_what_pywavelets_lacks_is_refused():
    x = noise(12, 16)
    for c in (od.dwt(x), od.dwt(x, "db2", levels=3), od.dwt([1, 2], integer=True), od.directionlets(x)):
        with pytest.raises(ValueError, match="no equivalent"):
            c.to_pywt()
    coeffs = pywt.wavedec2(x, "db2", level=1)
    with pytest.raises(ValueError, match=r"has shape \(7, 9\)"):
        od.Coefficients.from_pywt(coeffs, "db2", shape=(12, 16), mode="periodization")
    with pytest.raises(ValueError, match="each of the detail bands"):
        od.Coefficients.from_pywt([coeffs[0], {"ad": coeffs[0]}], "db2")

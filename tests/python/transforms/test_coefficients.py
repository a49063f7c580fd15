"""What holds for every transform."""

import copy
import itertools
import pickle
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import pywt

import ondelet as od

FOUR = ((1, 0), (0, 1), (1, 1), (-1, 1))
DIAGONALS = FOUR[2:]
LOPSIDED = od.Wavelet.from_lifting([("update", 1, [0.3]), ("predict", -2, [0.1, -0.6, 0.2])])
BASES = {
    "9/7": od.dwt,
    "10/18": partial(od.dwt, wavelet="10/18"),
    "db4": partial(od.dwt, wavelet="db4"),
    "best packets": partial(od.packets, wavelet="bior2.4", cost="lp"),
    "full packets": partial(od.packets, wavelet="bior1.3", search="full"),
    "greedy packets": partial(od.packets, search="greedy"),
    "lifting": partial(od.directional_lifting, block=4),
    "lifting 9/7": partial(od.directional_lifting, wavelet="cdf9/7"),
    "lifting adaptive": partial(od.directional_lifting, interpolation="adaptive", smoothness=1),
    "anisotropic": od.directionlets,
    "diagonals": partial(od.directionlets, directions=DIAGONALS),
    "steep": partial(od.directionlets, directions=((-2, -3), (3, 1)), steps=(1, 2), wavelet="bior2.4"),
    "skewed lopsided": partial(od.directionlets, directions=((2, -1), (0, 1)), steps=(1, 1), wavelet=LOPSIDED),
    "skewed db2": partial(od.directionlets, directions=((2, 1), (-1, 1)), wavelet="db2"),
    "skewed 10/18": partial(od.directionlets, directions=DIAGONALS, kind="fully-separable", wavelet="10/18"),
    "cyclic": partial(od.directionlets, directions=FOUR, kind="cyclic"),
    "unbalanced": partial(od.directionlets, directions=FOUR, kind="unbalanced", wavelet="cdf5/3"),
    "unbalanced details": partial(od.directionlets, directions=FOUR, kind="unbalanced-details"),
    "sequence": partial(od.directionlets, directions=[(1, 1), (1, 0), (1, 0), (1, 1)], kind="sequence"),
    "named bands": partial(od.directionlets, directions={"": (1, 0), "H": (1, 1), "HL": (0, 1)}, kind="sequence"),
    "predicted": partial(od.dwt, wavelet="cdf5/3", prediction="quadratic"),
    "adaptive": partial(od.directionlets, directions="adaptive", depth=1),
    "digital line": partial(od.directionlets, directions=[(-2, 5)], kind="digital-lines"),
}
FRAMES = {
    "undecimated": partial(od.dwt, undecimated=True),
    "undecimated db3": partial(od.dwt, wavelet="db3", undecimated=True),
    "undecimated diagonals": partial(od.directionlets, directions=DIAGONALS, undecimated=True),
    "undecimated cyclic": partial(od.directionlets, directions=FOUR[:3], kind="cyclic", undecimated=True),
    "digital lines": partial(od.directionlets, directions=((3, 1), (0, 1)), kind="digital-lines", undecimated=True),
}
EVERY = BASES | FRAMES
every = pytest.mark.parametrize("name", EVERY)


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def values(c):
    return np.concatenate([band.data.ravel() for band in c.bands])


@every
def test_every_shape_inverts(name):
    for shape in [(1,), (9,), *itertools.product((1, 2, 3, 5, 8, 17), (1, 2, 4, 7, 31)), (67, 90)]:
        x = np.round(noise(*shape) * 8)
        for levels in (None, 0, 2 if max(shape) > 16 else 1):
            c = EVERY[name](x, levels=levels)
            np.testing.assert_allclose(c.inverse(), x, atol=1e-10, rtol=0, strict=True, err_msg=str((shape, levels)))
            assert values(c).size == c.size
            assert c.size == x.size or name in FRAMES


@every
def test_threads_change_no_bit(name):
    x = noise(600, 230).astype(np.float32)
    fractions = []
    one = EVERY[name](x, levels=1, threads=1, progress=fractions.append)
    many = EVERY[name](x, levels=1, threads=3)
    np.testing.assert_array_equal(values(one), values(many), strict=True)
    np.testing.assert_array_equal(one.inverse(threads=1), many.inverse(threads=3))
    np.testing.assert_allclose(one.inverse(), x, atol=1e-4, strict=True)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


@every
def test_results_pickle_and_copy(name):
    c = EVERY[name](noise(33, 40) if name == "predicted" else noise(33, 40, 3), levels=1).threshold(0.5)
    for twin in (pickle.loads(pickle.dumps(c)), copy.deepcopy(c), copy.copy(c), c.copy()):
        np.testing.assert_array_equal(twin.inverse(), c.inverse())
        assert not np.shares_memory(twin.bands[0].data, c.bands[0].data)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(c.bands[-1])).data, c.bands[-1].data)


@pytest.mark.parametrize("name", sorted(set(EVERY) - {"adaptive", "predicted", "skewed db2", "skewed 10/18"}))
def test_norms_are_those_of_the_synthesis_functions(name):
    side = 384 if name in ("cyclic", "steep") else 128
    c = EVERY[name](np.zeros((side, side)), levels=1 if name in ("steep", "cyclic", "undecimated cyclic") else 2)
    for band in c.bands[:: 1 + len(c.bands) // 8]:
        centre = tuple(length // 2 for length in band.data.shape)
        if band.data.ndim == 1:
            rows, cols = band.positions
            centre = np.argmin(np.hypot(rows - side / 2, cols - side / 2))
        band.data[centre] = 1
        assert np.linalg.norm(c.inverse()) == pytest.approx(band.norm, rel=1e-4)
        band.data[centre] = 0


def test_integer_norms_leave_out_the_gains():
    c = od.dwt(np.zeros((64, 64), np.int32), "cdf5/3", levels=2, integer=True)
    for band in c.bands:
        band.data[8, 8] = 2**20
        assert np.linalg.norm(c.inverse()) / 2**20 == pytest.approx(band.norm, rel=1e-4)
        band.data = 0


def test_any_layout_and_type_gives_the_same_values():
    x = np.random.default_rng(0).integers(0, 100, (12, 17))
    expected = values(od.dwt(x.astype(np.float64)))
    frozen = x.astype(np.float64)
    frozen.flags.writeable = False
    reversed_copy = x[::-1, ::-1].astype(np.float64)
    for given in (
        x.astype(">u2"),
        x.astype(np.float16),
        np.asfortranarray(x),
        reversed_copy[::-1, ::-1],
        frozen,
        x.tolist(),
    ):
        np.testing.assert_array_equal(values(od.dwt(given)), expected, strict=True)


@pytest.mark.parametrize(
    "transform", [od.directionlets, EVERY["diagonals"], partial(od.directional_lifting, directions=[0.5])]
)
def test_channels_and_stacks_are_transformed_plane_by_plane(transform):
    x = noise(2, 20, 24, 3)
    whole, plane = transform(x), transform(x[1, :, :, 2])
    for band, expected in zip(whole.bands, plane.bands, strict=True):
        np.testing.assert_array_equal(band.data[1, :, :, 2] if band.data.ndim == 4 else band.data[1, 2], expected.data)
    np.testing.assert_allclose(whole.inverse(), x, atol=1e-12)
    assert transform(x, channel_axis=0).inverse().shape == x.shape


def test_bands_are_views_that_outlive_their_owner():
    c = od.dwt(np.ones((8, 8)), levels=1)
    c.bands[0].data *= 3
    np.testing.assert_allclose(c.inverse(), 3)
    data = c.bands[0].data
    del c
    np.testing.assert_allclose(data, 6)


def test_keep_largest_ranks_by_value_times_norm():
    c = od.dwt(noise(20, 30), "bior3.1", levels=2)
    ranks = np.concatenate([abs(band.data).ravel() * band.norm for band in c.bands])
    for n in (0, 1, 77, 600, 10**12):
        expected = np.where(np.argsort(np.argsort(-ranks)) < n, values(c), 0)
        np.testing.assert_array_equal(values(c.keep_largest(n)), expected)
    assert np.count_nonzero(values(od.dwt(np.ones(64), "haar", levels=1).keep_largest(5))) == 5


def test_thresholds_spare_the_low_band():
    c = od.dwt(noise(20, 30), levels=2)
    low = c.bands[0].data.size
    details = values(c)[low:]
    expected = {"soft": np.sign(details) * np.maximum(abs(details) - 0.7, 0), "hard": details * (abs(details) > 0.7)}
    for mode, shrunk in expected.items():
        np.testing.assert_array_equal(values(c.threshold(0.7, mode=mode)), [*values(c)[:low], *shrunk])


def test_thresholds_go_by_level_or_by_band():
    c = od.dwt(noise(20, 30), levels=2)
    for t, expected in (
        ([0.2, 0.9], lambda band: (0.2, 0.9)[band.level - 1]),
        (np.array([0.2, 0.9]), lambda band: (0.2, 0.9)[band.level - 1]),
        ({2: 0.5}, lambda band: 0.5 * (band.level == 2)),
        ({(1, "HH"): 2, 1: 0.1}, lambda band: 0 if band.level == 2 else 2 if band.name == "HH" else 0.1),
    ):
        for shrunk, band in zip(c.threshold(t).bands[1:], c.bands[1:], strict=True):
            np.testing.assert_allclose(shrunk.data, pywt.threshold(band.data, expected(band)))
    for t, message in (([1], "each of 2 levels"), ({3: 1}, "level=3"), ({(2, "LL"): 1}, "spared"), ([1, -1], "t=-1")):
        with pytest.raises(ValueError, match=message):
            c.threshold(t)


def test_bands_are_found_by_their_keys():
    c = od.dwt(noise(20, 30), levels=2)
    assert [c[band.level, band.name] for band in c.bands] == list(c.bands)
    c[1, "HH"] = 3
    np.testing.assert_array_equal(c[1, "HH"], np.full((10, 15), 3.0), strict=True)
    assert od.packets(noise(16), tree=["L/L", "L/H", "H"])["L/H"].level == 2
    for key, message in (((3, "HH"), r"no band: there are \(2, 'LL'\)"), ("HH", "several bands"), (0, "no band")):
        with pytest.raises(KeyError, match=message):
            c[key]


def test_the_pickles_of_the_first_release_load():
    stored = pickle.loads((Path(__file__).parents[2] / "golden/pickles/coefficients-0.1.pickle").read_bytes())
    x = np.arange(132.0).reshape(11, 12) ** 2 % 17
    assert len(stored) == 5
    for c in stored.values():
        np.testing.assert_allclose(pickle.loads(pickle.dumps(c)).inverse(), x, atol=1e-9)
    again = od.directionlets(x, directions=FOUR, kind="unbalanced-details", levels=2)
    np.testing.assert_allclose(values(again), values(stored["unbalanced"]), atol=1e-9)


def test_a_band_serves_as_an_array():
    c = od.dwt(noise(20, 30), levels=2)
    band, before = c[1, "HH"], c[1, "HH"].data.copy()
    c[1, "HH"] *= 2
    band[abs(band) < 1] = 0
    expected = np.where(abs(before) < 0.5, 0, 2 * before)
    np.testing.assert_array_equal(band.data, expected)
    np.testing.assert_array_equal(1 - band**2 + band, 1 - expected**2 + expected, strict=True)
    np.testing.assert_array_equal([band == 0, band != 0], [expected == 0, expected != 0])
    assert (band.shape, band[3, 4], np.max(band)) == ((10, 15), expected[3, 4], expected.max())
    assert c.bands.index(band) == 6
    assert (band != c[1, "HL"], len(set(c.bands))) == (True, 7)


@every
@pytest.mark.parametrize("dtype", [np.complex64, ">c16"])
def test_complex_input_inverts(name, dtype):
    x = (noise(19, 24) + 1j * noise(24, 19).T).astype(dtype)[::-1]
    c = pickle.loads(pickle.dumps(EVERY[name](x, levels=1)))
    assert (c.shape, c.size) == (x.shape, values(c).size)
    assert c.inverse().dtype == values(c).dtype == x.dtype.newbyteorder("=")
    np.testing.assert_allclose(c.inverse(), x, atol=1e-4)
    if not re.search("best|greedy|lifting|adaptive", name):
        parts = [values(EVERY[name](part, levels=1)) for part in (x.real, x.imag)]
        np.testing.assert_array_equal(values(c), parts[0] + 1j * parts[1])


def test_complex_coefficients_are_those_of_pywavelets_and_shrink_by_magnitude():
    x = noise(2, 30, 41) + 1j * noise(41, 30).T
    c, theirs = od.dwt(x, "db2", levels=2, mode="smooth", axes=(1, 2)), pywt.wavedec2(x, "db2", "smooth", 2)
    np.testing.assert_allclose(c.to_pywt()[2], theirs[2], atol=1e-12)
    np.testing.assert_allclose(od.Coefficients.from_pywt(theirs, "db2", shape=x.shape, mode="smooth").inverse(), x)
    for mode in ("soft", "hard"):
        np.testing.assert_allclose(c.threshold(1, mode=mode)[1, "HH"], pywt.threshold(theirs[2][2], 1, mode))
    largest = abs(values(c)) >= np.sort(abs(values(c)))[-50]
    np.testing.assert_array_equal(values(c.keep_largest(50)), values(c) * largest)


def test_a_small_call_owes_nothing_to_the_one_before():
    first = od.dwt(noise(64), "db3", levels=2, mode="zero")
    first.bands[0].data = np.nan
    x = noise(128)[::-2]
    second = od.dwt(x, "db3", levels=2, mode="zero")
    np.testing.assert_allclose(values(second), np.concatenate(pywt.wavedec(x, "db3", "zero", 2)), atol=1e-12)
    assert np.isnan(first.bands[0].data).all()
    for levels in (2.0, [2]):
        with pytest.raises(TypeError, match="levels"):
            od.dwt(x, "db3", levels=levels, mode="zero")


@pytest.mark.parametrize("name", [name for name in EVERY if not re.search("best|greedy|lifting|adaptive|pred", name)])
@pytest.mark.parametrize(("shape", "bad"), [((9, 12), np.nan), ((257, 256), np.inf)])
def test_a_transform_without_a_search_warns_of_nan(name, shape, bad):
    x = np.ones(shape)
    x[5, -1] = bad
    for _ in range(2):
        with pytest.warns(UserWarning, match=rf"1 NaN or infinite values, the first at \(5, {shape[1] - 1}\)") as said:
            EVERY[name](x, levels=1)
        assert [each.filename for each in said] == [__file__]


def test_given_slopes_and_foreign_coefficients_warn_of_nan_too():
    with pytest.warns(UserWarning, match="image has 1 NaN"):
        od.directional_lifting([[1, np.nan, 3]], directions=[0])
    with pytest.warns(UserWarning, match="'H' of level 1 has 1 NaN"):
        od.Coefficients.from_pywt([[1, 2], [np.nan, 0]], "haar")


@pytest.mark.parametrize("name", ["best packets", "greedy packets", "lifting", "adaptive"])
def test_a_search_refuses_nan(name):
    x = noise(20, 20, 3)
    x[3, 4, 1] = x[9, 9, 2] = np.nan
    with pytest.raises(ValueError, match=r"2 NaN or infinite values, the first at \(3, 4, 1\)"):
        EVERY[name](x)


def test_an_error_in_progress_stops_the_transform():
    def stop(fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        od.packets(noise(64, 64), progress=stop)

"""rmse, psnr, sizes and allow_drift on arrays of any numbers."""

import math
from fractions import Fraction

import numpy as np
import ond_format
import pytest
from codec_support import FLOAT_TYPES, INTEGER_TYPES, assert_same_bits, noise, photo, psnr, scene

import ondelet as od
from ondelet._choices import EFFORTS


def waves(*shape):
    """Smooth along every axis, from about -1 to 1, with a little grain."""
    axes = np.indices(shape)
    phase = sum(axis / (4 + 3 * n) for n, axis in enumerate(axes[::-1]))
    return np.sin(phase) * np.cos(axes[-1] / 9 - axes[0] / 13) + np.random.default_rng(0).normal(0, 0.003, shape)


def spread(values, dtype):
    """Over most of an integer type."""
    dtype = np.dtype(dtype)
    if dtype.kind == "f":
        return (1000 * values).astype(dtype)
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    return (low + (0.5 + 0.35 * values) * float(high - low)).astype(dtype)


def errors(original, decoded, unit):
    """Exact, in multiples of the unit."""
    pairs = zip(original.ravel().tolist(), decoded.ravel().tolist(), strict=True)
    return np.array([float((Fraction(a) - Fraction(b)) / Fraction(unit)) for a, b in pairs]).reshape(original.shape)


def rmse(original, decoded, axis=None):
    return np.sqrt(np.mean(np.square(original.astype(float) - decoded), axis))


def method(data):
    return ond_format.parse(data).layers[0][0]


@pytest.mark.parametrize("dtype", INTEGER_TYPES + FLOAT_TYPES)
def test_every_type_meets_an_rmse_closely_and_keeps_its_range(dtype):
    array = spread(waves(6, 40, 48), dtype)
    goal = 0.01 * (float(array.max()) - float(array.min()))
    decoded = od.decode(data := od.encode(array, rmse=goal))
    assert (method(data), od.info(data).method, decoded.dtype) == (5, "lossy", array.dtype)
    assert 0.95 * goal < rmse(array, decoded) <= goal
    assert array.min() <= decoded.min() <= decoded.max() <= array.max()


@pytest.mark.parametrize("effort", EFFORTS)
def test_psnr_is_a_floor_for_each_image(effort):
    stack = (waves(7, 40, 48) * np.array([0, 0.01, 1, 1, 0.3, 1, 0.1])[:, None, None]).astype("f4")
    stack[5] += 0.1 * scene(40, 48)
    for options, peak in ({}, np.ptp(stack.astype(float))), ({"peak": 10}, 10):
        decoded = od.decode(od.encode(stack, psnr=46, effort=effort, **options))
        assert 46 <= min(psnr(a, b, peak) for a, b in zip(stack, decoded, strict=True)) < 47


@pytest.mark.parametrize("effort", ["fast", "default"])
def test_a_size_is_filled_and_goes_where_it_buys_most(effort):
    stack = (waves(4, 64, 64) * np.array([1, 1, 1e-4, 1e-4])[:, None, None]).astype("f4")
    data = od.encode(stack, max_bytes=1500, effort=effort, max_run=2)
    assert 1440 <= len(data) <= 1500
    busy, faint = (sum(map(len, stream)) for stream in ond_format.parse(data).streams)
    assert faint < 40 < 1300 < busy


def test_a_size_that_cannot_be_met_names_one_that_can():
    field = waves(40, 48).astype("f4")
    with pytest.raises(ValueError, match="the smallest file") as error:
        od.encode(field, max_bytes=10)
    smallest = int(str(error.value).split()[-2])
    assert len(od.encode(field, max_bytes=smallest)) <= smallest


@pytest.mark.parametrize(
    "frame", [photo(96, 128), photo(96, 128, 3), scene(120, 128).astype("f4")], ids=["grey", "rgb", "float"]
)
def test_identical_frames_cost_little_more_than_one(frame):
    one = len(od.encode(frame, psnr=36))
    assert len(od.encode(np.stack([frame] * 8), psnr=36, max_run=8)) < 1.2 * one


def test_pictures_stay_independent_unless_a_run_is_asked_for():
    frames = np.stack([photo(40, 48)] * 4)
    for target in {"psnr": 35}, {"bpp": 1}:
        assert ond_format.parse(od.encode(frames, **target)).layers[0][::3] == [1, 1]
        assert ond_format.parse(od.encode(frames, **target, max_run=4)).layers[0][::3] == [5, 4]


def test_runs_keep_to_the_last_axis_of_a_stack():
    assert ond_format.parse(od.encode(waves(3, 12, 16, 20), rmse=0.05, effort="fast")).layers[0][::3] == [5, 12]


@pytest.mark.parametrize(
    "target", [{"rmse": 8}, {"psnr": 42, "peak": 2000}, {"bpp": 0.9}, {"max_error": 30, "allow_drift": True}], ids=str
)
@pytest.mark.parametrize(("dtype", "nodata"), [("f4", 0), ("f8", -9999), ("f2", 12), ("i2", 0), ("i8", 7)])
def test_what_is_not_data_stays_exactly_where_it_was(dtype, nodata, target):
    values = 1000 * waves(5, 48, 56)
    values[:, :12] = nodata + np.random.default_rng(0).choice([-1.0, 1.0], (12, 56)) if abs(nodata) < 99 else 0
    array = values.astype(dtype)
    array[1:, 20:30, 10:40] = array[3] = nodata
    if array.dtype.kind == "f":
        array[0, 40, :5] = np.nan, -np.nan, np.inf, -np.inf, -0.0
        array.view(f"u{array.itemsize}")[0, 40, 0] += 5
    decoded = od.decode(data := od.encode(array, nodata=nodata, **target))
    special = ~np.isfinite(array) | (array == nodata)
    assert method(data) == 5 or "bpp" in target
    assert_same_bits(decoded[special], array[special])
    assert np.isfinite(decoded[~special]).all()
    assert (decoded[~special] != nodata).all()
    assert rmse(array[~special], decoded[~special]) <= target.get("rmse", 60)


@pytest.mark.parametrize("target", [{"rmse": 0.02}, {"max_error": 0.05, "allow_drift": True}], ids=str)
@pytest.mark.parametrize("fill", [-9999, 9.97e36])
def test_an_undeclared_fill_comes_back_and_costs_little(fill, target):
    field = waves(80, 96).astype("f4")
    holed = field.copy()
    holed[20:40, 30:70] = fill
    data = od.encode(holed, **target)
    assert ((od.decode(data) == np.float32(fill)) == (holed == np.float32(fill))).all()
    assert len(data) < 1.3 * len(od.encode(field, **target))


SCALES = {
    "huge": waves(3, 20, 24) * 1.7e308,
    "denormal": waves(3, 20, 24) * 1e-318,
    "float32 denormal": (waves(3, 20, 24) * 1e-41).astype("f4"),
    "offset": waves(3, 20, 24) + 1e9,
    "int64": (waves(3, 20, 24) * 1e6).astype("i8") + 2**62,
    "uint64": spread(waves(3, 20, 24), "u8"),
}


@pytest.mark.parametrize("effort", ["fast", "default"])
@pytest.mark.parametrize("decibels", [40, 110, 140, 400])
@pytest.mark.parametrize("array", SCALES.values(), ids=SCALES)
def test_floors_hold_at_any_scale_and_precision(array, decibels, effort):
    peak = min(array.max().item() - array.min().item(), 1.7e308)
    data = od.encode(array, psnr=decibels, peak=peak, effort=effort)
    squares = np.square(errors(array, od.decode(data), peak)).mean((1, 2))
    assert squares.max() <= 10 ** (-decibels / 10)
    assert len(data) <= (0.3 if decibels == 40 else 1.02) * len(od.encode(array, effort=effort))


ODD = {
    "constant": np.full((3, 20, 24), 2.5, "f4"),
    "NaN": np.full((3, 20, 24), np.nan),
    "two values": np.where(scene(20, 24) > 0.5, 1e30, -0.0).astype("f4"),
    "any bits": noise((3, 9, 11), "f4"),
    "any integers": noise((3, 9, 11), "i8"),
    "scalar": np.array(1.5),
    "empty": np.zeros((0, 4, 5), "f4"),
    "row": waves(500),
    "column": waves(1100, 1),
    "tiny images": waves(300, 2, 5),
    "alpha": waves(12, 14, 4).astype("f4"),
}


@pytest.mark.parametrize("array", ODD.values(), ids=ODD)
def test_odd_arrays_meet_every_target(array):
    finite = np.isfinite(array)
    for target in {"rmse": 0.05}, {"max_error": 0.05, "allow_drift": True}, {"psnr": 26.1, "peak": 1}:
        decoded = od.decode(od.encode(array, **target))
        assert_same_bits(decoded[~finite], array[~finite])
        assert np.square(errors(array[finite], decoded[finite], 0.05)).sum() <= finite.sum()
    limit = 60 + array.nbytes // 2
    data = od.encode(array, max_bytes=limit)
    assert len(data) <= limit
    assert_same_bits(od.decode(data)[~finite], array[~finite])


def test_channels_are_transformed_in_blocks():
    cube = np.moveaxis(waves(150, 12, 14), 0, -1).astype("f4")
    data = od.encode(cube, rmse=0.02, channel_axis=-1)
    assert rmse(cube, od.decode(data)) <= 0.02
    assert len(data) < 1.3 * len(od.encode(np.moveaxis(cube, -1, 0), rmse=0.02))


def test_sparse_data_take_the_grid():
    rain = (np.maximum(0, scene(120, 150) - 0.65) * 100).astype("f4")
    data = od.encode(rain, rmse=0.01)
    assert od.info(data).method == "exact"
    assert 0.009 < rmse(rain, od.decode(data)) <= 0.01
    assert rmse(rain, od.decode(od.encode(rain, max_bytes=len(data) + 20))) < 0.0105


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("dtype", ["f2", "f8", "u1", "u8"])
def test_drift_keeps_the_bound_in_a_smaller_file(dtype, effort):
    array = spread(waves(6, 40, 48) + 0.3 * (noise((6, 40, 48), "u1") == 0), dtype)
    bound = math.floor(0.02 * (float(array.max()) - float(array.min())))
    data = od.encode(array, max_error=bound, allow_drift=True, effort=effort)
    assert (od.info(data).max_error, od.info(data).method) == (bound, "lossy")
    assert abs(errors(array, od.decode(data), bound)).max() <= 1
    assert len(data) < len(od.encode(array, max_error=bound, effort=effort))


def test_drift_is_not_taken_where_the_grid_is_smaller():
    grain = np.random.default_rng(0).normal(size=(60, 70)).astype("f4")
    assert od.encode(grain, max_error=0.01, allow_drift=True) == od.encode(grain, max_error=0.01)


@pytest.mark.parametrize("channels", [(), (3,)], ids=["grey", "rgb"])
def test_a_quality_joins_images_only_if_a_run_is_asked_for(channels):
    frames = np.stack([photo(64, 80, *channels)] * 8)
    apart, joined = (od.encode(frames, quality=40, max_run=run) for run in (None, 8))
    assert (method(joined), ond_format.parse(apart).layers[0][3]) == (5, 1)
    assert len(joined) < 0.4 * len(apart)
    assert rmse(frames, od.decode(joined)) <= rmse(frames, od.decode(apart))


@pytest.mark.parametrize("levels", [(0, 1), (0.25, 80), (0, 1, 2, 3)], ids=str)
def test_floats_of_few_values_meet_a_size_below_their_lossless_one(levels):
    array = np.random.default_rng(0).choice(levels, (64, 80)).astype("f4")
    data = od.encode(array, bpp=0.6)
    assert len(data) <= 0.6 * array.size / 8
    assert rmse(array, od.decode(data)) < 0.9 * array.std()


def test_a_size_that_an_alpha_spoils_says_so():
    wind = waves(40, 48, 2).astype("f4")
    with pytest.raises(ValueError, match="alpha, unless color='channels'"):
        od.encode(wind, bpp=4)
    assert len(od.encode(wind, bpp=4, color="channels")) <= 40 * 48 / 2


def test_a_very_smooth_field_is_no_larger_for_more_effort():
    field = np.sin(np.add.outer(np.arange(200) / 40, (np.arange(240) / 150) ** 2)).astype("f4")
    assert len(od.encode(field, rmse=5e-5)) < 1.02 * len(od.encode(field, rmse=5e-5, effort="fast"))


@pytest.mark.parametrize("target", [{"rmse": 100}, {"relative_error": 0.4}, {"max_error": 4000}], ids=str)
@pytest.mark.parametrize(("dtype", "fill", "height"), [("f4", -9999, 9000), ("i2", -9999, 9000), ("i2", 32767, 30000)])
def test_a_customary_fill_comes_back_beside_a_wide_range(dtype, fill, height, target):
    mask = scene(60, 70) > 0.6
    relief = np.where(mask, fill, height * waves(60, 70)).astype(dtype)
    np.testing.assert_array_equal(od.decode(od.encode(relief, effort="fast", **target)) == fill, mask)

"""`relative_error`, `max_sigmas`, and how every bound respects the range, the fills and `nodata`."""

from fractions import Fraction

import exact_format
import numpy as np
import ond_format
import pytest
from codec_support import FLOAT_TYPES, INTEGER_TYPES, assert_same_bits, noise, scene
from fastest_format import exact as fastest_format
from rounding_format import Rounding

import ondelet as od

CAMERA = od.PhotonNoise(gain=2.1, offset=100, read_noise=1.6)
each_coder = pytest.mark.parametrize("effort", ["fastest", "fast"])


def stored(image, effort="fastest", **options):
    data = od.encode(image, effort=effort, **options)
    assert not od.info(data).lossless
    return od.decode(data)


def of_every_size(dtype):
    """Magnitudes spread evenly in their logarithm, after the values that need care."""
    dtype, rng = np.dtype(dtype), np.random.default_rng(0)
    if dtype.kind == "f":
        limits = np.finfo(dtype)
        special = [0.0, -0.0, np.nan, np.inf, -np.inf, limits.max, limits.min, limits.smallest_subnormal, 1, -1]
        return np.concatenate([np.array(special, dtype), noise(300, dtype), rng.normal(0, 30, 2500).astype(dtype)])
    limits = np.iinfo(dtype)
    shifted = noise(2500, dtype) >> rng.integers(0, 8 * dtype.itemsize, 2500).astype(dtype)
    return np.concatenate([np.array([limits.min, limits.max, *range(120)], dtype), shifted])


def photons(shape=(96, 128), brightest=400, seed=0):
    rng = np.random.default_rng(seed)
    light = brightest * np.clip(np.linspace(-0.2, 1, shape[-1]), 0, 1) * np.ones(shape)
    return CAMERA.offset + CAMERA.gain * rng.poisson(light) + rng.normal(0, CAMERA.read_noise, shape)


def deviation(image, model=CAMERA):
    return np.sqrt(model.gain * np.maximum(image.astype(float) - model.offset, 0) + model.read_noise**2)


@pytest.mark.parametrize("dtype", INTEGER_TYPES + FLOAT_TYPES)
@pytest.mark.parametrize(("share", "bound"), [(1e-9, 0), (0.003, 0), (0.03, 0), (0.9, 0), (0.03, 2.5)])
def test_a_relative_bound_holds_in_exact_arithmetic_and_never_drifts(dtype, share, bound):
    image, options = of_every_size(dtype), {"relative_error": share, "max_error": bound or None}
    result = od.decode(od.encode(image, effort="fastest", **options))
    finite = np.isfinite(image)
    assert_same_bits(result[~finite], image[~finite])
    for before, after in zip(map(Fraction, image[finite].tolist()), result[finite].tolist(), strict=True):
        assert abs(Fraction(after) - before) <= max(Fraction(share) * abs(before), bound)
    if not bound:
        np.testing.assert_array_equal(np.signbit(result), np.signbit(image))
    assert_same_bits(od.decode(od.encode(result, effort="fastest", **options)), result)


@pytest.mark.parametrize("effort", ["fastest", "fast", "default", "best"])
@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_every_effort_rounds_alike_and_uses_its_bound(effort, dtype):
    image = photons((40, 64)).astype(dtype)
    for options, tolerance in (
        ({"relative_error": 0.05}, 0.05 * image.astype(float)),
        ({"max_sigmas": 1.5, "photon_noise": CAMERA}, 1.5 * deviation(image)),
    ):
        result = stored(image, effort, **options)
        assert 0.95 < (np.abs(result - image.astype(float)) / tolerance).max() <= 1
        assert_same_bits(result, stored(image, **options))


@pytest.mark.parametrize("share", [0.001, 0.1])
def test_a_relative_bound_has_no_more_cells_than_it_needs(share):
    result = stored(np.geomspace(1, 2**20, 60_000, dtype="f4"), relative_error=share)
    assert np.unique(result).size == pytest.approx(20 / np.log2((1 + share) / (1 - share)), abs=2)


@pytest.mark.parametrize("dtype", ["u1", "u2", "i4", "u8", "f2", "f4", "f8"])
@pytest.mark.parametrize("model", [CAMERA, od.PhotonNoise(0.4, 103.7)])
def test_samples_stay_within_their_noise_without_bias(dtype, model):
    image = photons(brightest=40 if dtype == "u1" else 400).astype(dtype)
    result = stored(image, max_sigmas=1, photon_noise=model)
    error = result - image.astype(float)
    assert (np.abs(error) <= deviation(image, model)).all()
    assert abs(error.mean()) < 0.1 * CAMERA.gain
    assert_same_bits(od.decode(od.encode(result, max_sigmas=1, photon_noise=model, effort="fastest")), result)


def test_info_tells_the_bounds():
    image = photons().astype("u2")
    facts = od.info(od.encode(image, relative_error=0.01, max_error=2, effort="fastest"))
    assert (facts.relative_error, facts.max_error, facts.max_sigmas, facts.photon_noise) == (0.01, 2, None, None)
    facts = od.info(od.encode(image, max_sigmas=0.7, photon_noise=CAMERA, effort="fastest"))
    assert (facts.relative_error, facts.max_error, facts.max_sigmas, facts.photon_noise) == (None, None, 0.7, CAMERA)


def test_the_noise_is_estimated_around_missing_samples_or_asked_for():
    image = photons((256, 256)).astype("f4")
    assert od.info(od.encode(image, max_sigmas=1, effort="fastest")).photon_noise == od.PhotonNoise.estimate(image)
    image[:50], image[50:90, :100] = np.nan, -9999
    found = od.info(od.encode(image, max_sigmas=1, nodata=-9999, effort="fastest")).photon_noise
    assert (found.gain, found.offset) == (pytest.approx(2.1, rel=0.06), pytest.approx(100, abs=4))
    with pytest.raises(ValueError, match="give a PhotonNoise"):
        od.encode(np.random.default_rng(0).normal(50, 3, (128, 128)), max_sigmas=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"relative_error": 1}, "relative_error=1: must be under 1"),
        ({"relative_error": -0.1}, "not negative"),
        ({"relative_error": 0.1, "psnr": 40}, "at most one target"),
        ({"relative_error": 0.1, "max_error": 1, "psnr": 40}, "at most one target"),
        ({"max_sigmas": 1, "max_error": 1}, "at most one target"),
        ({"relative_error": 0.1, "max_error": 1, "allow_drift": True}, "allow_drift: is only for max_error"),
        ({"photon_noise": CAMERA}, "only for max_sigmas"),
        ({"peak": 3}, "only for psnr"),
        ({"relative_error": 0.1, "method": "spiht"}, "only for the default coders"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        od.encode(np.zeros((8, 8), "u1"), **options)


@each_coder
@pytest.mark.parametrize("dtype", ["i2", "u8", *FLOAT_TYPES])
@pytest.mark.parametrize("options", [{"max_error": 7}, {"max_error": 33}, {"relative_error": 0.07}])
def test_values_never_leave_the_range_of_the_input(effort, dtype, options):
    for least, most in (11, 100), (9, 113), (17, 140):
        image = np.clip(400 * scene(30, 40) - 100, least, most).astype(dtype)
        result = od.decode(od.encode(image, effort=effort, **options))
        assert least <= result.min() <= result.max() <= most


@each_coder
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("dtype", ["i2", "f4"])
def test_the_zeros_that_pad_a_chunk_do_not_widen_its_range(effort, dtype, sign):
    image = np.random.default_rng(0).uniform(30, 100, (20, 30)).astype(dtype)
    result = sign * stored(sign * np.pad(image, (0, 5)), effort, max_error=12)
    assert (result[:20, :30].min(), result[20:].any()) == (image.min(), False)


def test_neither_zero_counts_for_the_range_if_it_is_nodata():
    image = np.linspace(11, 99, 600, dtype="f4")
    image[:2] = 0.0, -0.0
    assert stored(image, max_error=5, nodata=0)[2:].min() == image[2]


@pytest.mark.parametrize("layout", [np.asarray, np.asfortranarray, lambda a: np.repeat(a, 2, 2)[:, ::-1, ::2]])
def test_a_fraction_stays_a_fraction_in_any_layout_and_beside_a_fill(layout):
    image = np.clip(3 * scene(600, 30, 3) - 1, 0, 1).astype("f4")
    image[5:9] = 9.97e36
    data = od.encode(image := layout(image), max_error=0.03, effort="fastest")
    result = od.decode(data, out=layout(np.empty_like(image)))
    np.testing.assert_array_equal(result == np.float32(9.97e36), image > 1)
    assert (result.min(), result[image <= 1].max()) == (0, 1)
    assert_same_bits(od.decode(data, region=np.s_[290:310, 3:20]), result[290:310, 3:20])


@each_coder
@pytest.mark.parametrize(("dtype", "fill"), [("f4", -9999), ("f4", 9.97e36), ("f8", -1), ("i2", -1), ("u2", 65535)])
@pytest.mark.parametrize(
    "options",
    [
        {"max_error": 4},
        {"max_error": 7000},
        {"max_error": 1e37},
        {"relative_error": 0.3},
        {"max_sigmas": 2, "photon_noise": od.PhotonNoise(1, 0, 5)},
    ],
)
def test_an_undeclared_fill_comes_back_where_it_was(effort, dtype, fill, options):
    mask = scene(40, 50, seed=1) > 0.55
    image = np.where(mask, fill, np.maximum(900 * scene(40, 50) - 250, 0)).astype(dtype)
    for _ in range(2):
        image = od.decode(od.encode(image, effort=effort, **options))
        np.testing.assert_array_equal(image == np.array(fill, dtype), mask)
        assert image[~mask].min() >= 0


@pytest.mark.parametrize("dtype", ["i2", "f4"])
@pytest.mark.parametrize(
    ("options", "tolerance"),
    [
        ({"max_error": 9}, lambda x: 9),
        ({"max_error": 9, "nodata": 0}, lambda x: 9),
        ({"max_error": 9, "nodata": 23}, lambda x: 9),
        ({"relative_error": 0.1, "max_error": 3, "nodata": 0}, lambda x: np.maximum(0.1 * abs(x), 3)),
        ({"max_sigmas": 3, "photon_noise": CAMERA}, lambda x: 3 * deviation(x)),
    ],
)
def test_storing_again_among_other_samples_never_passes_the_bound(dtype, options, tolerance):
    rng = np.random.default_rng(0)
    original = rng.uniform(-150, 150, 3000).astype(dtype)
    image, nodata = original.copy(), options.get("nodata")
    for _ in range(40):
        low = rng.uniform(-150, 100)
        part = np.flatnonzero((image >= low) & (image <= low + rng.uniform(0, 120)))
        others = np.array([(), (-9999,), (low - 1,), (low + 130,)][rng.integers(4)], dtype)
        image[part] = od.decode(od.encode(np.append(image[part], others), effort="fastest", **options))[: part.size]
        assert (np.abs(image - original.astype(float)) <= tolerance(original.astype(float))).all()
        np.testing.assert_array_equal(image == nodata, original == nodata)
    assert np.mean(image != original) > 0.5


@each_coder
@pytest.mark.parametrize(("dtype", "scale", "bound"), [("f4", 12, 0.5), ("i2", 600, 1)])
def test_nodata_inside_the_range_costs_little_more_than_its_mask(effort, dtype, scale, bound):
    mask = noise((128, 160), "u1") < 25
    field = (scale * (scene(128, 160) - 0.45)).astype(dtype)
    mask |= field == 0
    size = len(od.encode(np.where(mask, 0, field).astype(dtype), max_error=bound, nodata=0, effort=effort))
    alone = len(od.encode(field, max_error=bound, effort=effort)) + len(od.encode(mask, effort=effort))
    assert size < 1.1 * alone


@pytest.mark.parametrize("options", [{"max_error": 1e-4}, {"relative_error": 1e-4}])
def test_rain_under_a_tight_bound_is_no_larger_than_without_loss(options):
    amounts = np.round(np.geomspace(0.1, 300, 658), 2).astype("f4")
    image = np.where(scene(128, 128) < 0.4, 0, amounts[(657 * scene(128, 128, seed=2) ** 2).astype(int)])
    assert len(od.encode(image, effort="fast", **options)) <= 1.02 * len(od.encode(image, effort="fast"))


@each_coder
def test_a_relative_bound_finer_than_the_type_is_no_larger_than_without_loss(effort):
    image = np.exp(-12 * abs(np.random.default_rng(0).normal(size=(3, 514)))).astype("f4")
    assert len(od.encode(image, relative_error=1e-9, effort=effort)) <= 1.02 * len(od.encode(image, effort=effort)) + 70


@pytest.mark.parametrize(("fill", "declared"), [(-9999, {"nodata": -9999}), (9.97e36, {})])
@pytest.mark.parametrize("target", [{"rmse": 1e-3}, {"relative_error": 1e-5}], ids=str)
def test_scattered_fills_do_not_hide_that_the_lossless_file_is_smaller(fill, declared, target):
    image = np.where(noise((96, 128), "u1") < 60, fill, np.round(270 + 30 * scene(96, 128), 1)).astype("f4")
    lossy, lossless = (len(od.encode(image, effort="fast", **declared, **options)) for options in (target, {}))
    assert lossy <= 1.02 * lossless + 70


def test_a_variance_that_overflows_allows_no_more():
    image = np.geomspace(1e158, 1e163, 500)
    result = od.decode(od.encode(image, max_sigmas=3, photon_noise=od.PhotonNoise(1e150), effort="fastest"))
    assert (abs(result - image) <= 3e75 * np.sqrt(image)).all()


def specified_cases():
    """Each has the flags that its piece of indices is meant to have."""
    field = (500 * scene(20, 24) - 250)[None, :, :, None]
    holed = np.where(field > 90, np.nan, field)
    spotted = holed.copy()
    spotted[0, 0, :3, 0] = -0.0, np.inf, 0
    counts = photons((2, 12, 24))[..., None]
    yield pytest.param(np.clip(field, -61, 93).astype("f4"), {"max_error": 4}, None, id="ends")
    yield pytest.param(holed.astype("f4"), {"relative_error": 0.02}, 2, id="logarithmic")
    yield pytest.param(spotted, {"relative_error": 1e-5}, 7, id="wide, with escapes")
    yield pytest.param(field.astype("f2"), {"relative_error": 0.1, "max_error": 2}, 0, id="both bounds")
    yield pytest.param((field * 99).astype("i2"), {"relative_error": 0.03, "nodata": 500}, 0, id="zones")
    yield pytest.param(counts.astype("u2"), {"max_sigmas": 1, "photon_noise": CAMERA}, 0, id="noise")
    yield pytest.param(counts.astype("f4"), {"max_sigmas": 1, "photon_noise": CAMERA}, 0, id="noise in floats")
    yield pytest.param(np.nan_to_num(holed).astype("f4"), {"max_error": 5, "nodata": 0}, 2, id="stand-in")
    yield pytest.param(np.nan_to_num(holed).astype("i2"), {"max_error": 5, "nodata": 0}, 2, id="split cell")


@each_coder
@pytest.mark.parametrize(("image", "options", "flags"), list(specified_cases()))
def test_the_page_is_enough_to_decode(effort, image, options, flags):
    data = od.encode(image, effort=effort, channel_axis=-1, color="channels", max_run=1, **options)
    file = ond_format.parse(data)
    decode = exact_format.decode_piece if effort == "fast" else lambda *piece: fastest_format.decode_piece(*piece)[0]
    decoded, found = Rounding(file).decode_piece(file.streams[0][0], (1, *image.shape[1:]), decode)
    assert_same_bits(decoded, od.decode(data)[:1])
    assert found == flags

import itertools

import numpy as np
import pytest
import pywt
from codec_support import psnr
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy import optimize
from skimage import data

import ondelet as od

MODELS = ("average", "decimate", "cdf9/7", "cdf5/3")
GREY = data.camera()[60:188, 180:308].astype(float)
COLOR = data.astronaut()[60:156, 170:266]
ROWS, COLS = np.indices((96, 96))
# Stripes too fine for half the pixels, whose direction changes from one quarter to the next.
STRIPES = 128 + 60 * np.sin(np.where((ROWS < 48) == (COLS < 48), 2.0 * COLS + 0.3 * ROWS, 1.9 * ROWS - 0.2 * COLS))


def pillow(small, kind):
    return np.asarray(
        Image.fromarray(small.astype(np.float32)).resize(np.multiply(small.shape[::-1], 2).tolist(), kind)
    )


@pytest.mark.parametrize("factor", [2, 4, 8])
def test_downscale_is_what_the_models_say(factor):
    means = GREY.reshape(128 // factor, factor, -1, factor).mean((1, 3))
    np.testing.assert_allclose(od.downscale(GREY, factor=factor), means, atol=1e-10)
    odd = GREY[:125, :67]
    np.testing.assert_array_equal(od.downscale(odd, factor=factor, model="decimate"), odd[::factor, ::factor])
    low = odd
    for _ in range(factor.bit_length() - 1):
        low = pywt.dwt2(low, "bior4.4", "reflect")[0][2:-2, 2:-2] / 2
    np.testing.assert_allclose(od.downscale(odd, factor=factor, model="cdf9/7"), low, atol=1e-7)


def test_an_odd_side_repeats_its_last_pixel():
    np.testing.assert_array_equal(od.downscale([1.0, 3, 8]), [2, 8])


@pytest.mark.parametrize(("method", "kind"), [("bilinear", Image.BILINEAR), ("bicubic", Image.BICUBIC)])
def test_the_baselines_are_pillows(method, kind):
    inner = np.s_[4:-4, 4:-4]
    np.testing.assert_allclose(od.upscale(GREY, method=method)[inner], pillow(GREY, kind)[inner], atol=1e-3)


def test_zero_fill_is_pywavelets_inverse_without_details():
    expected = pywt.idwt2((2 * GREY, (None,) * 3), "bior4.4", "periodization")
    np.testing.assert_allclose(
        od.upscale(GREY, model="cdf9/7", method="zero-fill")[8:-8, 8:-8], expected[8:-8, 8:-8], atol=1e-7
    )


def test_quadratic_beats_lanczos():
    small = od.downscale(GREY)
    lanczos = psnr(GREY, pillow(small, Image.LANCZOS))
    fixed, local = (psnr(GREY, od.upscale(small, method=method)) for method in ("quadratic-global", "quadratic"))
    assert fixed > lanczos + 0.2
    assert local > fixed + 0.4


def patch_class(side, kernel):
    """A, and the class about the constraints' mean with a free constant, for the averages of a square patch."""
    a = np.kron(*[np.kron(np.eye(side // 2), [[0.5], [0.5]])] * 2)
    places = np.indices((side, side)).reshape(2, -1).T
    centring = np.eye(side**2) - 1 / side**2
    r = centring @ kernel(np.linalg.norm(places[:, None] - places, axis=-1)) @ centring
    return a, r / np.mean(np.diag(a.T @ r @ a)) + 1


def test_the_global_form_is_equation_9():
    a, r = patch_class(14, lambda distance: 0.9**distance)
    expected = (r @ a @ np.linalg.solve(a.T @ r @ a, GREY[20:27, 30:37].ravel())).reshape(14, 14)
    ours = od.upscale(GREY, method="quadratic-global", correlation=0.9)
    np.testing.assert_allclose(ours[46:48, 66:68], expected[6:8, 6:8], atol=1e-8)


@pytest.mark.parametrize(
    "options", [{}, {"distance": 1.0}, {"energy": 0.3}, {"smoothness": 0.3}, {"bounds": (95, 160), "energy": 0.01}]
)
def test_the_local_forms_solve_the_papers_problems(options):
    """Each patch is minimised by SciPy as the paper states it, and the patches over one small pixel are averaged."""
    small = np.random.default_rng(3).uniform(100, 156, (12, 12))
    small[5, 5] = 158
    first = od.upscale(small, method="bicubic")
    unit = np.abs([np.diff(small), np.diff(small.T)]).sum() / (2 * small.size)
    a, prior = patch_class(4, lambda distance: -(distance**1.5))
    step = np.diff(np.eye(4), axis=0)
    d = np.vstack([np.kron(step, np.eye(4)), np.kron(np.eye(4), step)])
    weights = np.exp(-np.sum((np.indices((5, 5)) - 2) ** 2, 0).ravel() / (2 * options.get("distance", np.inf) ** 2))

    expected = np.zeros((2, 2))
    for y, x in itertools.product((4, 5), repeat=2):
        mean = small[y : y + 2, x : x + 2].mean()
        b = (small[y : y + 2, x : x + 2].ravel() - mean) / unit
        s = sliding_window_view(first[2 * y - 2 : 2 * y + 6, 2 * x - 2 : 2 * x + 6], (4, 4)).reshape(25, 16) / unit
        s = s - s.mean(1, keepdims=True)
        r = s.T * weights / weights.sum() @ s + 0.1 * (np.mean(b**2) + 0.2) * prior
        q = np.linalg.inv(r) + options.get("energy", 0) * np.eye(16) + options.get("smoothness", 0) * d.T @ d
        best = optimize.minimize(
            lambda v, q=q: (v @ q @ v, 2 * q @ v),
            4 * a @ b,
            jac=True,
            method="SLSQP",
            bounds=[(np.array(options.get("bounds", (-np.inf, np.inf))) - mean) / unit] * 16,
            constraints=optimize.LinearConstraint(a.T, b, b),
            tol=1e-12,
        )
        expected += (best.x.reshape(4, 4) * unit + mean)[10 - 2 * y :, 10 - 2 * x :][:2, :2] / 4
    ours = od.upscale(small, patch=4, window=8, iterations=1, **options)
    np.testing.assert_allclose(ours[10:12, 10:12], expected, atol=0.03)


def test_examples_teach_the_global_class():
    example, image = (128 + 60 * np.sin(2.0 * COLS + 0.3 * ROWS + phase) for phase in (0, 1))
    taught = od.upscale(od.downscale(image), method="quadratic-global", examples=[example])
    assert np.abs(taught - image)[8:-8, 8:-8].max() < 1


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("factor", [2, 4, 8])
@pytest.mark.parametrize("method", ["quadratic", "quadratic-global", "zero-fill"])
def test_shrinking_gives_the_input_back(model, factor, method):
    for rows, cols in ((1, 1), (1, 9), (9, 1), (2, 3), (13, 18)):
        small = GREY[40 : 40 + rows, 40 : 40 + cols]
        large = od.upscale(small, factor=factor, model=model, method=method)
        assert large.shape == (rows * factor, cols * factor)
        np.testing.assert_allclose(od.downscale(large, factor=factor, model=model), small, atol=1e-9)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("options", [{"patch": 8}, {"patch": 4, "smoothness": 0.1, "energy": 0.1, "window": 24}])
def test_the_other_forms_keep_the_constraint_and_stay_close(model, options):
    image = GREY[30:62, 30:62]
    small = od.downscale(image, model=model)
    large = od.upscale(small, model=model, iterations=1, **options)
    np.testing.assert_allclose(od.downscale(large, model=model), small, atol=1e-9)
    assert psnr(image, large) > psnr(image, od.upscale(small, model=model, method="bilinear")) - 0.5


@pytest.mark.parametrize("model", ["average", "decimate"])
@pytest.mark.parametrize("dtype", [np.uint8, np.int16, ">u2"])
def test_integers_come_back_exactly_even_at_the_ends_of_their_range(model, dtype):
    limits = np.iinfo(dtype)
    small = np.random.default_rng(0).choice([limits.min, limits.min + 3, limits.max], (2, 17, 19, 3)).astype(dtype)
    large = od.upscale(small, factor=4, model=model)
    assert large.dtype == small.dtype
    np.testing.assert_array_equal(od.downscale(large, factor=4, model=model), small)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("method", ["quadratic", "quadratic-global"])
def test_bounds_hold_and_help(model, method):
    image = od.downscale(255.0 * data.horse())[10:74, 120:184]
    small = od.downscale(image, model=model)
    options = {"model": model, "method": method, "iterations": 1 if method == "quadratic" else None}
    bounded = od.upscale(small, bounds=(0, 255), **options)
    assert (bounded.min(), bounded.max()) == (0, 255)
    assert psnr(image, bounded) > psnr(image, od.upscale(small, **options))


def test_upscaling_does_not_depend_on_units_threads_or_layout():
    small = data.camera()[:140, :270].astype(float)
    large = od.upscale(small, threads=1)
    np.testing.assert_array_equal(od.upscale(np.asfortranarray(small), threads=3), large)
    for scale, offset in ((1e-200, 0), (1e200, 0), (1, 1e9)):
        np.testing.assert_allclose((od.upscale(small * scale + offset) - offset) / scale, large, atol=0.1)
    np.testing.assert_array_equal(od.upscale(np.moveaxis(COLOR, 2, 0), channel_axis=0)[1], od.upscale(COLOR)[..., 1])


def test_a_huge_sample_spoils_only_its_surroundings():
    small = od.downscale(GREY)
    small[0, 0] = 9.97e36
    assert psnr(GREY[64:], od.upscale(small)[64:]) > psnr(GREY[64:], od.upscale(small, method="bicubic")[64:])


def test_constants_rows_and_empty_images():
    np.testing.assert_allclose(od.upscale(np.full((5, 6), 0.1), model="cdf9/7"), np.full((10, 12), 0.1), rtol=1e-12)
    np.testing.assert_allclose(od.upscale(np.arange(40.0))[20:60], np.arange(20, 60) / 2 - 0.25, atol=0.02)
    assert od.upscale(np.zeros((0, 3))).shape == (0, 6)
    assert od.downscale(np.zeros((0, 3))).shape == (0, 2)


@pytest.mark.parametrize("model", ["average", "cdf9/7"])
def test_an_interpolator_makes_a_prediction_step_that_can_be_undone(model):
    """Equation 30: the details that are left are smaller than those beside the wavelet's own low band."""
    low = od.downscale(GREY, model=model)
    details = GREY - od.upscale(low, model=model)
    np.testing.assert_allclose(od.downscale(details, model=model), 0, atol=1e-9)
    assert np.sum(details**2) < 0.95 * np.sum((GREY - od.upscale(low, model=model, method="zero-fill")) ** 2)


@pytest.mark.parametrize(("method", "size"), [("block", 16), ("context", 256)])
def test_unquantised_filters_are_tamers_least_squares(method, size):
    def bands(image):
        low, (lh, hl, _) = pywt.dwt2(image, "bior4.4", "reflect")
        return low[2:-2, 2:-2], lh[2:-2, 2:-2], hl[2:-2, 2:-2]

    small = od.downscale(GREY, model="cdf9/7")
    hints = od.upscale_hints(GREY, small, model="cdf9/7", method=method, size=size, taps=5, quantize=False)
    images = GREY, od.upscale(small, model="cdf9/7", method="bicubic"), od.upscale(small, hints=hints)
    for band, axis in ((1, 0), (2, 1)):
        truth, estimate, ours = (bands(image)[band] for image in images)
        padded = np.pad(estimate, [(2, 2) if i == axis else (0, 0) for i in range(2)], "reflect")
        inputs = sliding_window_view(padded, 5, axis).reshape(-1, 5)
        if method == "block":
            members = np.arange(64 * 64).reshape(64, 64)[16:32, 32:48].ravel()
        else:
            members = np.argsort(-np.abs(estimate).ravel())[256:512]
        taps = np.linalg.lstsq(inputs[members], truth.ravel()[members], rcond=None)[0]
        np.testing.assert_allclose(ours.ravel()[members], inputs[members] @ taps, atol=1e-3)


@pytest.mark.parametrize("initial", ["bicubic", "wavelet", "spline"])
@pytest.mark.parametrize("model", MODELS)
def test_hints_undo_aliasing(model, initial):
    small = od.downscale(STRIPES, model=model)
    hints = od.upscale_hints(STRIPES, small, model=model, initial=initial, max_bytes=300)
    restored = od.upscale(small, hints=hints)
    assert psnr(STRIPES, restored) > psnr(STRIPES, od.upscale(small, model=model)) + 6
    np.testing.assert_allclose(od.downscale(restored, model=model), small, atol=1e-9)


@pytest.mark.parametrize("method", ["block", "context"])
@pytest.mark.parametrize("factor", [2, 8])
def test_more_bytes_buy_more_and_the_budget_is_kept(method, factor):
    image = COLOR[:91, :85]
    small = od.downscale(image, factor=factor)
    qualities = [psnr(image, od.upscale(small, factor=factor)[:91, :85]) - 0.01]
    for budget in (40, 127, 170, 300):
        hints = od.upscale_hints(image, small, method=method, max_bytes=budget)
        assert 0.7 * budget <= len(hints) <= budget
        qualities.append(psnr(image, od.upscale(small, hints=hints)))
    assert qualities == sorted(qualities)


def test_every_budget_is_kept_for_a_stack():
    stack = GREY[:64].reshape(2, 32, 128)
    small = od.downscale(stack, factor=4)
    for budget in (*range(40, 200, 7), 700):
        hints = od.upscale_hints(stack, small, max_bytes=budget)
        assert len(hints) <= budget
    gains = [psnr(*pair) for pair in zip(stack, od.upscale(small, hints=hints), strict=True)]
    plain = [psnr(*pair) for pair in zip(stack, od.upscale(small, factor=4), strict=True)]
    assert min(np.subtract(gains, plain)) > 0.5


def test_filters_that_do_not_pay_are_dropped():
    noise = np.random.default_rng(0).normal(0, 1, (128, 128))
    image = od.upscale(od.downscale(GREY)) + noise - od.upscale(od.downscale(noise), method="zero-fill")
    assert len(od.upscale_hints(image, od.downscale(image))) < 40


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 3), (9,)])
@pytest.mark.parametrize("model", MODELS)
def test_hints_for_tiny_images(shape, model):
    image = np.random.default_rng(0).normal(0, 1, shape)
    small = od.downscale(image, factor=4, model=model)
    restored = od.upscale(small, hints=od.upscale_hints(image, small, model=model, max_bytes=100))
    assert restored.shape == shape
    np.testing.assert_allclose(od.downscale(restored, factor=4, model=model), small, atol=1e-9)


def test_hints_for_another_image_are_refused():
    small = od.downscale(COLOR)
    hints = od.upscale_hints(COLOR, small)
    changed = small.copy()
    changed[5, 5, 1] ^= 1
    for other in (changed, small[:-1], small[..., 0], np.stack([small] * 2)):
        with pytest.raises(ValueError, match="made for another image"):
            od.upscale(other, hints=hints)
    with pytest.raises(od.DecodeError, match="not upscaling hints"):
        od.upscale(small, hints=od.encode(small))
    with pytest.raises(od.DecodeError, match="hints"):
        od.decode(hints)
    with pytest.raises(ValueError, match="made for model='average'"):
        od.upscale(small, hints=hints, model="decimate")


def test_any_damage_to_hints_is_found():
    small = od.downscale(STRIPES)
    hints = od.upscale_hints(STRIPES, small, max_bytes=80)
    for i in range(len(hints)):
        for damaged in (hints[:i], hints[:i] + bytes([hints[i] ^ 4]) + hints[i + 1 :]):
            with pytest.raises(od.DecodeError):
                od.upscale(small, hints=damaged)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"factor": 3}, "factor=3: must be 2, 4 or 8"),
        ({"model": "haar"}, "model='haar'"),
        ({"patch": 5}, "patch=5"),
        ({"window": 6}, "window=6"),
        ({"iterations": 0}, "iterations=0"),
        ({"bounds": (1, 0)}, "less than the second"),
        ({"bounds": 3}, "bounds=3"),
        ({"correlation": 1}, "correlation=1"),
        ({"energy": -1}, "energy=-1"),
        ({"distance": 0}, "distance=0"),
        ({"initial": "quadratic"}, "initial='quadratic'"),
        ({"examples": [GREY[:9]]}, "at least 24x24"),
        ({"method": "bicubic", "patch": 4}, "no such option"),
        ({"hints": b"", "patch": 4}, "patch is given with hints"),
        ({"small": [[np.nan]]}, "small must be finite"),
    ],
)
def test_bad_upscale_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        od.upscale(**{"small": GREY[:8, :8]} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"max_bytes": 5}, r"max_bytes=5: must be at least \d+"),
        ({"taps": 4}, "taps=4"),
        ({"size": 64}, "size=64: must be 8, 16 or 32"),
        ({"quantize": False, "max_bytes": 999}, "needs quantised filters"),
        ({"small": GREY[:50, :64]}, "divided by 2, 4 or 8"),
        ({"image": GREY[:0], "small": GREY[:0, :64]}, "must not be empty"),
    ],
)
def test_bad_hint_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        od.upscale_hints(**{"image": GREY, "small": GREY[::2, ::2]} | arguments)


def disc(color, hidden, dtype=np.uint8):
    alpha = np.clip(18 - np.hypot(*(np.indices((48, 48)) - 23.3)), 0, 1)
    return np.dstack([np.where(alpha[..., None] > 0, color, hidden), 255 * alpha]).round().astype(dtype)


def fringe(image, color):
    """The largest error of a colour, as far as it shows."""
    return (abs(image[..., :3].astype(float) - color) * np.clip(image[..., 3:] / 255, 0, 1)).max()


@pytest.mark.parametrize("model", ["average", "decimate", "cdf9/7", "cdf5/3"])
@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_hidden_colours_leave_no_fringe(model, dtype):
    color = (200, 30, 128)
    image = disc(color, (0, 255, 0), dtype)
    small = od.downscale(image, model=model, alpha=True)
    hints = od.upscale_hints(image, small, model=model, alpha=True, max_bytes=200)
    for result in (small, od.upscale(image, model=model, alpha=True), od.upscale(small, hints=hints)):
        assert fringe(result, color) < 2
    assert fringe(od.upscale(image, model=model), color) > 10
    np.testing.assert_array_equal(small[..., 3], od.downscale(image[..., 3], model=model))


def test_shrinking_with_alpha_is_the_weighted_mean():
    image = np.random.default_rng(0).uniform(0.1, 1, (2, 2, 8, 6))
    color, alpha = image.reshape(2, 2, 4, 2, 3, 2).swapaxes(0, 1)
    small = od.downscale(image, alpha=True, channel_axis=1)
    np.testing.assert_allclose(small[:, 0], (color * alpha).sum((2, 4)) / alpha.sum((2, 4)))
    smooth = od.upscale(small, alpha=True, channel_axis=1)
    np.testing.assert_allclose(od.downscale(smooth, alpha=True, channel_axis=1), small)


def test_an_even_alpha_changes_nothing():
    image = np.random.default_rng(0).integers(0, 256, (12, 12, 4), np.uint8)
    for level in (0, 255):
        image[..., 3] = level
        for resize in (od.downscale, od.upscale):
            np.testing.assert_array_equal(resize(image, alpha=True), resize(image))


def test_alpha_is_refused_where_it_cannot_apply():
    image = disc((9, 9, 9), 0)
    with pytest.raises(ValueError, match="at least 2 channels"):
        od.downscale(image[..., 0], alpha=True)
    with pytest.raises(ValueError, match="bounds and alpha"):
        od.upscale(image, alpha=True, bounds=(0, 9))
    small = od.downscale(image)
    with pytest.raises(ValueError, match="made for alpha=False"):
        od.upscale(small, alpha=True, hints=od.upscale_hints(image, small, max_bytes=60))

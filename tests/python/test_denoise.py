import os
import pickle
import subprocess
import sys

import dask.array as da
import numpy as np
import pytest
import pywt
from codec_support import psnr
from scipy import linalg, ndimage
from skimage import data
from skimage.restoration import denoise_wavelet

import ondelet as od

EFFORTS = ("fast", "default", "best")
GREY = data.camera()[60:220, 160:320].astype(float)
COLOR = data.astronaut()[40:168, 160:288].astype(float)


def noisy(image, sigma, seed=0):
    return image + np.random.default_rng(seed).normal(0, 1, image.shape) * sigma


def test_each_effort_improves_on_the_last_and_all_on_scikit_image():
    image = noisy(GREY, 20)
    peer = psnr(GREY, denoise_wavelet(image, sigma=20))
    fast, default, best = (psnr(GREY, od.denoise(image, sigma=20, effort=effort)) for effort in EFFORTS)
    assert fast > peer + 2
    assert default > fast + 0.05
    assert best > default + 0.2


@pytest.mark.parametrize(("wavelet", "margin"), [("haar", 16), ("db2", 46), ("sym4", 106)])
def test_thresholding_is_that_of_pywavelets_stationary_transform(wavelet, margin):
    image = noisy(data.camera()[:256, 128:384].astype(float), 20)
    low, *levels = pywt.swt2(image, wavelet, 4, trim_approx=True)
    kept = [tuple(pywt.threshold(band, 3 * 20, "hard") for band in level) for level in levels]
    inner = np.s_[margin:-margin, margin:-margin]
    ours = od.denoise(image, sigma=20, method="threshold", wavelet=wavelet)
    # A coefficient within rounding of the threshold may fall either way.
    assert np.mean(np.abs(ours - pywt.iswt2([low, *kept], wavelet))[inner] > 1e-2) < 0.02


def test_stripes_gain_from_the_packets_and_from_a_long_wavelet():
    y, x = np.indices(GREY.shape)
    stripes = GREY + 25 * np.sin(np.where(y < 80, 1.3 * x + 0.9 * y, 2.0 * y - 0.7 * x) + x * y / 900)
    image = noisy(stripes, 20)
    haar, default, long = (psnr(stripes, od.denoise(image, sigma=20, wavelet=w)) for w in ("haar", None, "sym6"))
    assert min(default, long) > haar + 0.4
    np.testing.assert_array_equal(
        *(od.denoise(image, **each) for each in ({"wavelet": "haar"}, {"method": "combined"}))
    )


@pytest.mark.parametrize("wavelet", ["db3", "cdf5/3", od.Wavelet.from_lifting([("predict", [-0.5, -0.5])])])
def test_a_model_keeps_its_wavelet_and_prior(wavelet):
    image = noisy(GREY[:9, :].repeat(2, 1), 20)
    options = {"sigma": 20, "wavelet": wavelet, "prior": "jeffreys", "effort": "fast"}
    model = pickle.loads(pickle.dumps(od.noise_model(image, **options)))
    whole = od.denoise(image, **options)
    assert np.std(whole - GREY[:9].repeat(2, 1)) < 14
    np.testing.assert_array_equal(od.denoise(image[:, : 40 + model.overlap], model=model)[:, :40], whole[:, :40])


def direct_gsm(image, sigma, prior):
    """Algorithm 6.1 by equations 6.8 to 6.11, without the diagonalisation, on a periodic image."""

    def at(x, down, across):
        return np.roll(x, (-down, -across), (0, 1))

    def halves(x, step, axis):
        first, second = np.roll(x, step // 2, axis), np.roll(x, step // 2 - step, axis)
        return (first + second) / 2, (second - first) / 2

    def adjoint(low, high, step, axis):
        return (np.roll(low - high, -(step // 2), axis) + np.roll(low + high, step - step // 2, axis)) / 2

    def neighbourhoods(x):
        levels = []
        for j in range(4):
            x, *details = (band for half in halves(x, 2**j, 1) for band in halves(half, 2**j, 0))
            levels.append(details)
        offsets = [(down, across) for down in (0, -1, 1) for across in (0, -1, 1)]
        return {
            (j, b): np.reshape(
                [at(band, down << j, across << j) for down, across in offsets]
                + [up[b] for up in levels[j + 1 : j + 2]],
                (-1, x.size),
            )
            for j, level in enumerate(levels)
            for b, band in enumerate(level)
        }

    impulse = np.zeros_like(image)
    impulse[0, 0] = sigma
    noise, pure = {}, neighbourhoods(impulse)
    for key, y in neighbourhoods(image).items():
        cw = pure[key] @ pure[key].T
        cw += 1e-5 * cw.diagonal().mean() * np.eye(len(cw))  # A Haar parent is a sum of its neighbours.
        values, vectors = linalg.eigh(y @ y.T / image.size, cw)
        values, scales, weight = np.maximum(values - 1, 0), np.exp(np.arange(-20.5, 4, 2)), 1
        if prior != "jeffreys":
            mean = values.mean() + 0.002
            values, scales, weight = (values + 0.002) / mean + 0.002, (0, 0.4, 3.5, 35, 1e3, 1e6, 1e12), 15 * mean**-0.3
        cu = cw @ vectors @ np.diag(values) @ vectors.T @ cw
        solved = [(linalg.solve(z * cu + cw, y), z * cu + cw) for z in scales]
        log_p = np.array([-((y * s).sum(0) + np.linalg.slogdet(c)[1]) / 2 for s, c in solved])
        log_p[0] += np.log(weight)
        p = np.exp(log_p - log_p.max(0))
        noise[key] = np.average([cw[0] @ s for s, _ in solved], 0, p).reshape(image.shape)
    total = np.zeros_like(image)
    for j in (3, 2, 1, 0):
        total = adjoint(adjoint(total, noise[j, 0], 2**j, 0), adjoint(noise[j, 1], noise[j, 2], 2**j, 0), 2**j, 1)
    return image - total


@pytest.mark.parametrize("prior", ["spike-and-slab", "jeffreys"])
def test_the_estimator_is_the_theses_equations(prior):
    # With its mirror images, an image is one period of what the denoiser sees.
    image = noisy(GREY[:97, :97], 20)
    expected = direct_gsm(np.pad(image, (0, 95), "reflect"), 20, prior)
    model = od.noise_model(np.pad(image, (0, 96), "reflect"), sigma=20, method="undecimated", prior=prior)
    assert np.std(od.denoise(image, model=model) - expected[:97, :97]) < 0.1


@pytest.mark.parametrize("direction", [(0, 1), (1, 1), (1, 0), (1, -1)])
def test_oriented_denoising_follows_stripes_better_than_smooth(direction):
    y, x = np.indices((96, 96))
    stripes = 100.0 * ((y * direction[1] - x * direction[0]) // 7 % 2)
    image = noisy(stripes, 20)
    smooth, oriented = (psnr(stripes, od.denoise(image, sigma=20, method=m)) for m in ("smooth", "oriented"))
    assert oriented > smooth


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("sigma", [None, 0, 5])
@pytest.mark.parametrize("value", [0, 0.1, 1e30])
def test_a_constant_image_is_unchanged(effort, sigma, value):
    image = np.full((20, 33), value)
    np.testing.assert_array_equal(od.denoise(image, sigma=sigma, effort=effort), image)


@pytest.mark.parametrize("effort", EFFORTS)
def test_the_picture_does_not_depend_on_the_units(effort):
    image = np.clip(noisy(GREY[:96, :96], 20), 0, 255).astype(np.uint8)
    unit = od.denoise(image / 255, sigma=20 / 255, effort=effort)
    assert np.abs(od.denoise(image, sigma=20, effort=effort) - np.clip(unit * 255, 0, 255)).max() < 0.6
    for scale, offset in ((1e-200, 0), (1e200, 0), (1, 1e9)):
        other = od.denoise(image * float(scale) + offset, sigma=20 * scale, effort=effort)
        assert np.std((other - offset) / scale - unit * 255) < 0.05


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("axes", [(0, 1, 2), (1, 0, 2)])
def test_blocks_with_one_model_equal_the_whole(effort, axes):
    image = noisy(data.astronaut()[:20, :330, :2], 15).transpose(axes)
    model = pickle.loads(pickle.dumps(od.noise_model(image, effort=effort)))
    whole = od.denoise(image, effort=effort, threads=1)
    assert model.overlap % model.alignment == 0
    for along in (0, 160, 328):
        top, left = (along * axis for axis in axes[:2])
        y, x = max(0, top - model.overlap), max(0, left - model.overlap)
        block = od.denoise(image[y : top + 20 + model.overlap, x : left + 20 + model.overlap], model=model)
        np.testing.assert_array_equal(block[top - y :, left - x :][:20, :20], whole[top:, left:][:20, :20])
    np.testing.assert_array_equal(od.denoise(image, model=model, threads=4), whole)


def test_every_cpu_level_gives_the_same_bits():
    script = (
        "import zlib, numpy as np, ondelet as od\n"
        "x = np.random.default_rng(0).normal(0, 1, (40, 50)).cumsum(1)\n"
        "h = od.upscale_hints(x, s := od.downscale(x, factor=4), max_bytes=200)\n"
        "for y in od.denoise(x, effort='best'), od.upscale(s, bounds=(-2, 2)), h, od.upscale(s, hints=h):\n"
        "    print(zlib.crc32(y))"
    )
    outputs = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"ONDELET_CPU": level})
        for level in (("baseline", "avx2", "avx512") if od.cpu_level().startswith("avx") else (od.cpu_level(),))
    }
    assert len(outputs) == 1


def test_a_lazy_array_gives_the_same_model_from_its_windows():
    image = noisy(np.tile(GREY, (2, 2, 4, 4)), 10).astype(np.float32)
    lazy = od.noise_model(da.from_array(image, 300), effort="fast", channel_axis=1)
    eager = od.noise_model(image, effort="fast", channel_axis=1)
    corner = image[..., :40, :40]
    assert lazy.sigma == eager.sigma
    np.testing.assert_array_equal(*(od.denoise(corner, model=model, channel_axis=1) for model in (lazy, eager)))


@pytest.mark.parametrize("sigma", [5, 20, 60])
def test_sigma_is_estimated(sigma):
    assert od.noise_model(noisy(GREY, sigma), effort="fast").sigma == pytest.approx(sigma, rel=0.07)


@pytest.mark.parametrize("fill", [0, -9999, 9.97e36])
def test_a_masked_part_does_not_sway_sigma(fill):
    image = noisy(GREY, 10)
    image[:, :60] = fill
    assert od.noise_model(image, effort="fast").sigma == pytest.approx(10, rel=0.07)


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("height", [300, 1e5, 1e30])
def test_a_hot_pixel_is_kept_and_spoils_nothing(effort, height):
    clean = GREY[:96, :96].copy()
    usual = np.std(od.denoise(noisy(clean, 10), sigma=10, effort=effort) - clean)
    clean[50, 50] += height
    error = od.denoise(noisy(clean, 10), sigma=10, effort=effort) - clean
    assert np.abs(error).max() < 100
    assert np.std(error) < 1.6 * usual


def test_color_gains_from_the_decorrelated_space():
    image = noisy(COLOR, 20)
    apart = np.dstack([od.denoise(image[..., c], sigma=20, effort="fast") for c in range(3)])
    assert psnr(COLOR, od.denoise(image, sigma=20, effort="fast")) > psnr(COLOR, apart) + 1.5


def test_grey_stored_as_color_is_denoised_as_grey():
    image = noisy(GREY, 20)
    as_color = od.denoise(np.dstack([image] * 3), effort="fast")
    assert np.abs(as_color - od.denoise(image, effort="fast")[..., None]).max() < 0.1


def test_channels_have_their_own_noise_and_a_clean_one_is_untouched():
    alpha = 255.0 * (np.hypot(*(np.indices((128, 128)) - 64)) < 50)
    clean = np.dstack([COLOR, alpha])
    image = noisy(clean, np.array([10, 20, 40, 0]))
    given, estimated = (od.denoise(image, sigma=sigma, effort="fast") for sigma in ([10, 20, 40, 0], None))
    for result in (given, estimated):
        np.testing.assert_array_equal(result[..., 3], alpha)
    assert psnr(clean, estimated) > psnr(clean, given) - 0.4 > psnr(clean, image) + 9


@pytest.mark.parametrize("effort", EFFORTS)
def test_correlated_noise_is_given_as_a_sample(effort):
    noise, sample = ndimage.gaussian_filter(noisy(np.zeros((2, *GREY.shape)), 50), (0, 0.6, 1.2))
    model = od.noise_model(GREY + noise, noise=sample + 1000, effort=effort)
    as_white = od.denoise(GREY + noise, sigma=noise.std(), effort=effort)
    assert model.sigma == pytest.approx(sample.std())
    assert psnr(GREY, od.denoise(GREY + noise, model=pickle.loads(pickle.dumps(model)))) > psnr(GREY, as_white) + 2


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("shape", [(0, 0), (0, 5), (1, 1), (2, 3), (400,), (1, 400), (400, 1), (3, 257), (17, 16)])
def test_any_size(shape, effort):
    image = noisy(np.zeros(shape), 1)
    for sigma in (1, None):
        result = od.denoise(image, sigma=sigma, effort=effort)
        assert result.shape == shape
        assert np.isfinite(result).all()
        assert image.size < 100 or result.std() < 0.5


@pytest.mark.parametrize("dtype", ["u1", "i1", ">u2", "i2", "u4", "i8", "f2", ">f4"])
def test_types_and_layouts(dtype):
    image = np.clip(noisy(COLOR[:32, :40] / 2, 10), 0, 127).round()
    expected = od.denoise(image, sigma=10, effort="fast")
    planar = np.asfortranarray(np.moveaxis(image, -1, 0)[:, ::-1].astype(dtype))[:, ::-1]
    planar.flags.writeable = False
    result = od.denoise(planar, sigma=10, effort="fast", channel_axis=0)
    assert result.dtype == planar.dtype
    assert np.abs(np.moveaxis(result, 0, -1) - expected)[(expected > 0) & (expected < 127)].max() <= 0.5


def test_integers_clamp_and_do_not_wrap():
    image = np.where(noisy(GREY, 30) > 100, 255, 0).astype(np.uint8)
    exact = od.denoise(image.astype(float), sigma=60, effort="fast")
    assert exact.min() < -1
    np.testing.assert_array_equal(od.denoise(image, sigma=60, effort="fast"), np.clip(exact.round(), 0, 255))


def test_a_stack_with_many_channels():
    clean = GREY[:40, :48, None] * np.linspace(0.5, 1, 11) * np.ones((2, 1, 1, 1))
    result = od.denoise(noisy(clean, 10), effort="fast", channel_axis=-1)
    assert np.std(result - clean, axis=(1, 2)).max() < 6


def test_progress_rises_to_one_and_can_stop_the_call():
    seen = []
    od.denoise(noisy(GREY, 5), effort="fast", progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        od.denoise(noisy(GREY, 5), progress=lambda done: 1 / 0)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"sigma": -1}, ValueError, "sigma=-1: must be at least 0"),
        ({"sigma": np.nan}, ValueError, "sigma=nan: must be finite"),
        ({"sigma": "5"}, TypeError, "must be a number"),
        ({"sigma": [1, 2]}, ValueError, "sigma has 2 values"),
        ({"sigma": 1, "noise": GREY}, ValueError, "give at most one"),
        ({"noise": COLOR}, ValueError, "noise has 3 channels"),
        ({"noise": GREY[:4, :4]}, ValueError, "noise has 16 pixels"),
        ({"effort": "slow"}, ValueError, "effort='slow'"),
        ({"wavelet": "db11"}, ValueError, "at most 20"),
        ({"prior": "flat"}, ValueError, "prior='flat'"),
        ({"image": GREY > 0}, TypeError, "dtype bool"),
        ({"image": 3.0}, ValueError, "at least one axis"),
        ({"image": np.ma.masked_less(GREY, 100)}, ValueError, "masked"),
        ({"image": [[1, 2, np.inf], [np.nan, 0, 0]]}, ValueError, "2 NaN or infinite values, the first at row 0, col"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        od.noise_model(**{"image": GREY} | arguments)


def test_a_model_refuses_what_contradicts_it():
    model = od.noise_model(GREY, sigma=3, effort="fast")
    for arguments in (
        {"sigma": 3},
        {"effort": "best"},
        {"method": "smooth"},
        {"wavelet": "db2"},
        {"prior": "jeffreys"},
    ):
        with pytest.raises(ValueError, match="the model already holds it"):
            od.denoise(GREY, model=model, **arguments)
    with pytest.raises(ValueError, match="must have the model's 1"):
        od.denoise(COLOR, model=model)
    damaged = bytearray(pickle.dumps(model))
    damaged[len(damaged) // 2] ^= 1
    with pytest.raises(od.DecodeError):
        pickle.loads(damaged)

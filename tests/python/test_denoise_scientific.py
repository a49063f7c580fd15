"""Photon noise and volumes."""

import pickle

import dask.array as da
import numpy as np
import pytest
from scipy import ndimage
from skimage import data

import ondelet as od
import ondelet.dask

CELLS = ndimage.gaussian_filter(data.camera()[40:296, 130:386] / 255, 1) ** 2
BODY = 50 * np.tanh(60 * ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(21, 48, 56)), 2.5))


def counted(photons, noise):
    rng = np.random.default_rng(0)
    return noise.offset + noise.gain * rng.poisson(photons) + rng.normal(0, noise.read_noise, photons.shape)


def noisy(body):
    return body + np.random.default_rng(0).normal(0, 20, body.shape)


def decibels(error, other):
    return 10 * np.log10(np.mean(other**2) / np.mean(error**2))


@pytest.mark.parametrize("peak", [10, 100, 1000])
@pytest.mark.parametrize("true", [od.PhotonNoise(2.1, 100, 1.6), od.PhotonNoise(1e-4, -3)])
def test_the_estimate_is_near_the_detector_and_denoises_as_well(true, peak):
    clean, image = true.offset + true.gain * peak * CELLS, counted(peak * CELLS, true)
    found = od.PhotonNoise.estimate(image)
    assert found.gain == pytest.approx(true.gain, rel=0.1)
    assert found.offset == pytest.approx(true.offset - true.read_noise**2 / true.gain, abs=true.gain * peak / 40)
    estimated, given, even = (od.denoise(image, effort="fast", photon_noise=n) - clean for n in (True, true, None))
    assert decibels(estimated, given) > -0.2
    assert decibels(estimated, even) > 0.3
    np.testing.assert_array_equal(od.denoise(image, effort="fast", photon_noise=found) - clean, estimated)


@pytest.mark.parametrize("photons", [0.5, 2, 30])
def test_few_photons_come_back_without_bias(photons):
    noise = od.PhotonNoise(3, 10)
    image = counted(np.full((128, 128), photons), noise)
    model = pickle.loads(pickle.dumps(od.noise_model(image, photon_noise=noise, effort="fast")))
    assert (model.photon_noise, model.sigma) == (noise, pytest.approx(3 * photons**0.5, rel=0.02))
    assert od.denoise(image, model=model).mean() == pytest.approx(image.mean(), abs=3 * 0.03)


def test_masks_and_saturation_do_not_sway_the_estimate():
    image = counted(200 * CELLS, od.PhotonNoise(2, 50)).clip(0, 300).astype(np.uint16)
    image[:64] = 0
    assert od.PhotonNoise.estimate(image).gain == pytest.approx(2, rel=0.1)


def test_the_estimate_passes_over_nan():
    image = counted(200 * CELLS, od.PhotonNoise(2, 50))
    image[40:90, 30:] = np.nan
    assert od.PhotonNoise.estimate(image).gain == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("filters", [[[1, 0.5], [0.3, 1]], [[0.9, 1], [1, 0.8]]])
def test_a_colour_mosaic_is_not_taken_for_noise(filters):
    image = counted(1000 * (CELLS + 0.05) * np.tile(filters, (128, 128)), od.PhotonNoise(2, 50))
    assert od.PhotonNoise.estimate(image[1:]).gain == pytest.approx(2, rel=0.15)


@pytest.mark.parametrize("options", [{"photon_noise": od.PhotonNoise(2, 100, 1)}, {"volume": True}], ids=str)
@pytest.mark.parametrize(("dtype", "value"), [("u1", 120), ("f4", 0), ("i8", 2**60 + 1)])
def test_a_constant_stays_as_it_is(dtype, value, options):
    image = np.full((5, 9, 12), value, dtype)
    assert od.denoise(image, effort="fast", **options).tolist() == image.tolist()


def test_padding_below_the_offset_stays_as_it_is():
    noise = od.PhotonNoise(2, 100)
    image = np.pad(counted(50 * CELLS[:48, :48], noise), ((0, 0), (0, 80)))
    assert not od.denoise(image, photon_noise=noise, effort="fast")[:, 80:].any()


@pytest.mark.parametrize("image", [noisy(200 * CELLS), np.ones((64, 64)), noisy(CELLS[:9, :9]), np.ones((0, 4))])
def test_noise_that_cannot_be_estimated_asks_for_a_model(image):
    for call in (od.PhotonNoise.estimate, lambda x: od.denoise(x, photon_noise=True)):
        with pytest.raises(ValueError, match="give a PhotonNoise"):
            call(image)


@pytest.mark.parametrize("sigma", [20, None])
@pytest.mark.parametrize("depth", [3, 8, 21])
def test_slices_help_each_other(depth, sigma):
    body = BODY[:depth]
    together, apart = (od.denoise(noisy(body), sigma=sigma, effort="fast", volume=v) - body for v in (True, False))
    assert decibels(together, apart) > 1
    assert min(map(decibels, together, apart)) > 0


def test_volumes_keep_their_layout_and_their_clean_channels():
    body = np.stack([noisy(BODY[:10, :20]), BODY[:10, :20]])[None].repeat(2, 0).astype(np.float32)
    fractions = []
    result = od.denoise(body, sigma=[20, 0], volume=True, channel_axis=1, effort="fast", progress=fractions.append)
    assert (result.shape, result.dtype, fractions[-1], fractions) == (body.shape, body.dtype, 1, sorted(fractions))
    np.testing.assert_array_equal(result[:, 1], body[:, 1])
    np.testing.assert_array_equal(result[0], result[1])
    assert np.std(result[0, 0] - body[0, 1]) < 10
    np.testing.assert_array_equal(od.denoise(body[0, 0, :1], volume=True), od.denoise(body[0, 0, :1]))
    assert od.denoise(np.ones((0, 9, 9)), volume=True).shape == (0, 9, 9)


@pytest.mark.parametrize("options", [{"volume": True}, {"photon_noise": True}, {"volume": True, "photon_noise": True}])
def test_dask_gives_the_samples_of_the_whole(options):
    image = counted(np.tile(BODY + 51, (2, 1, 2))[:39, :16], od.PhotonNoise(2, 100))
    lazy = ondelet.dask.denoise(da.from_array(image, (10, 16, 50)), effort="fast", **options)
    assert lazy.numblocks[0] > 2
    np.testing.assert_array_equal(lazy.compute(), od.denoise(image, effort="fast", **options))
    assert od.PhotonNoise.estimate(da.from_array(image, 20)) == od.PhotonNoise.estimate(image)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: od.PhotonNoise(0), ValueError, "gain=0"),
        (lambda: od.PhotonNoise(1, np.nan), ValueError, "offset=nan"),
        (lambda: od.PhotonNoise(1, read_noise=-1), ValueError, "read_noise=-1"),
        (lambda: od.denoise([[np.nan]], photon_noise=True), ValueError, "1 NaN"),
        (lambda: od.denoise(CELLS, photon_noise=2.1), TypeError, "photon_noise=2.1"),
        (lambda: od.denoise(CELLS, photon_noise=True, sigma=1), ValueError, "at most one"),
        (lambda: od.denoise(CELLS, volume=True), ValueError, "axis of slices"),
        (lambda: od.noise_model(BODY, volume=True, noise=BODY), ValueError, "white noise"),
        (lambda: od.denoise(BODY[:3], model=od.noise_model(BODY, volume=True, effort="fast")), ValueError, "3 slices"),
        (lambda: od.denoise(BODY, volume=True, model=od.noise_model(BODY[0], effort="fast")), ValueError, "holds it"),
    ],
)
def test_bad_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()

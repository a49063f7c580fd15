"""The second prediction step of `dwt`."""

import numpy as np
import pytest
from skimage import data

import ondelet as od

IMAGE = data.camera()[60:156, 200:296]


@pytest.mark.parametrize(("wavelet", "model"), [("cdf5/3", "cdf5/3"), ("bior4.4", "cdf9/7"), ("haar", "average")])
@pytest.mark.parametrize("method", ["quadratic", "bicubic"])
def test_the_details_are_those_of_the_interpolations_error(wavelet, model, method):
    image = IMAGE.astype(float)
    c, plain = od.dwt(image, wavelet, levels=1, prediction=method), od.dwt(image, wavelet, levels=1)
    error = image - od.upscale(od.downscale(image, model=model), model=model, method=method)
    np.testing.assert_allclose(c.bands[0].data, plain.bands[0].data)
    for band, expected in zip(c.bands[1:], od.dwt(error, wavelet, levels=1).bands[1:], strict=True):
        np.testing.assert_allclose(band.data, expected.data, atol=0.05)


@pytest.mark.parametrize("wavelet", ["cdf5/3", "cdf9/7", "haar"])
def test_integers_come_back_exactly_from_smaller_details(wavelet):
    c, plain = (od.dwt(IMAGE, wavelet, levels=3, integer=True, prediction=each) for each in ("quadratic", None))
    np.testing.assert_array_equal(c.inverse(), IMAGE)
    energy, before = (sum((band.data.astype(float) ** 2).sum() for band in each.bands[1:]) for each in (c, plain))
    assert energy < 0.95 * before
    extremes = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, (9, 12))
    np.testing.assert_array_equal(od.dwt(extremes, wavelet, integer=True, prediction="quadratic").inverse(), extremes)


def test_channels_are_predicted_apart():
    stack = np.dstack([IMAGE[:21, :30], IMAGE[40:61, :30]])
    whole, one = (od.dwt(x, axes=(0, 1), levels=2, prediction="quadratic") for x in (stack, stack[..., 1]))
    for band, expected in zip(whole.bands, one.bands, strict=True):
        np.testing.assert_array_equal(band.data[..., 1], expected.data)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wavelet": "db2"}, "needs the wavelet"),
        ({"mode": "zero"}, "whole-sample"),
        ({"undecimated": True}, "decimated"),
        ({"x": np.ones((4, 4, 4))}, "takes 1 or 2"),
        ({"x": [1, np.nan]}, "1 NaN"),
        ({"prediction": "cubic"}, "prediction='cubic'"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        od.dwt(**{"x": IMAGE, "prediction": "quadratic"} | options)

"""Tamer's encoder-assisted interpolation as one method."""

import numpy as np
import pytest
from codec_support import psnr
from skimage import data

import ondelet as od
from ondelet.methods import Assisted, choices

PHOTO = data.camera()[80:177, 200:311]
Y, X = np.indices((96, 96))
STRIPES = (128 + 90 * np.sin(np.where(X < 48, 1.9 * X + 0.4 * Y, 1.8 * Y - 0.3 * X))).astype(np.uint8)


def by_hand(image, size, share):
    small = od.encode(od.downscale(image, model="cdf9/7"), max_bytes=round(size * (1 - share)), tune="psnr")
    hints = od.upscale_hints(image, od.decode(small), model="cdf9/7", max_bytes=size - len(small))
    return psnr(image, od.upscale(od.decode(small), hints=hints))


@pytest.mark.parametrize("image", [PHOTO, STRIPES], ids=["photo", "stripes"])
def test_one_file_beats_its_parts_joined_by_hand(image):
    file = od.encode(image, max_bytes=600, method="assisted")
    assert 570 < len(file) <= 600
    assert psnr(image, od.decode(file)) > max(by_hand(image, 600, share) for share in (0.08, 0.2, 0.35))


def test_the_search_gives_filters_the_bytes_where_the_small_image_aliases():
    shares = [choices(od.encode(image, max_bytes=600, method="assisted")).parameters for image in (PHOTO, STRIPES)]
    assert shares[1]["filter_bytes"] > 100
    assert all(550 < each["filter_bytes"] + each["image_bytes"] < 600 for each in shares)


@pytest.mark.parametrize("factor", [2, 4, 8])
def test_a_given_share_and_the_other_options_are_kept(factor):
    options = {"factor": factor, "model": "average", "filters": "context", "initial": "spline", "taps": 5}
    file = od.encode(PHOTO, max_bytes=300, method=Assisted(share=0.5, **options))
    stored = choices(file).parameters
    assert len(file) <= 300
    assert stored.items() >= options.items()
    assert stored["filter_bytes"] == pytest.approx(150, abs=25)


def test_a_psnr_is_just_reached_and_a_higher_quality_buys_more():
    assert 29 <= psnr(PHOTO, od.decode(od.encode(PHOTO, psnr=29, method="assisted"))) < 29.15
    low, high = (od.encode(PHOTO, quality=quality, method="assisted") for quality in (30, 80))
    assert len(low) < len(high)
    assert psnr(PHOTO, od.decode(low)) + 1 < psnr(PHOTO, od.decode(high))


def test_samples_stay_within_their_bit_depth():
    edges = np.where((X // 9 + Y // 7) % 2, 4095, 0).astype(np.uint16)
    assert od.decode(od.encode(edges, bpp=1, bit_depth=12, method="assisted")).max() == 4095


@pytest.mark.parametrize(
    ("method", "named"),
    [
        (Assisted(factor=3), "factor=3"),
        (Assisted(taps=4), "taps=4"),
        (Assisted(share=0.2), "share=0.2"),
    ],
)
def test_what_cannot_be_honoured_is_refused(method, named):
    with pytest.raises(ValueError, match=named):
        od.encode(PHOTO, quality=50, method=method)

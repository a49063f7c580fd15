"""Each adaptive method gains on the images that it was made for, and does not lose on others."""

import imagecodecs
import numpy as np
import pytest
from skimage import data
from skimage.metrics import peak_signal_noise_ratio as psnr

import ondelet as od
from ondelet.methods import Adl, Cwp, Directionlet, Hic, Lifting, Spiht

PHOTO = data.camera()[64:192, 192:320]
Y, X = np.indices((128, 128))


def at_rate(image, method, bpp=0.5):
    return psnr(image, od.decode(od.encode(image, bpp=bpp, method=method)))


@pytest.mark.parametrize("method", ["cwp", "packet-rd"])
def test_packets_capture_a_texture(method):
    woven = (0.6 * PHOTO + 50 + 40 * np.sin(2.1 * X + 0.9 * Y)).astype(np.uint8)
    assert at_rate(woven, method) > at_rate(woven, "spiht") + 2


@pytest.mark.parametrize("cost", ["lp", "entropy", "histogram", "log-energy", "rate-distortion"])
def test_constrained_packets_never_lose_to_spiht(cost):
    for bpp in (0.05, 1):
        assert at_rate(PHOTO, Cwp(cost=cost), bpp) >= at_rate(PHOTO, "spiht", bpp)


@pytest.mark.parametrize("interpolation", ["lagrange", "adaptive"])
def test_directional_lifting_follows_slanted_stripes(interpolation):
    stripes = (128 + 90 * np.sin(np.where(X < 64, Y + 0.5 * X, Y - 0.75 * X))).astype(np.uint8)
    plain = Spiht(wavelet="cdf5/3", levels=3)
    assert at_rate(stripes, Adl(levels=3, interpolation=interpolation)) > at_rate(stripes, plain) + 3


@pytest.mark.parametrize("kind", ["isotropic", "anisotropic"])
def test_directionlets_gain_by_following_edges(kind):
    diamond = np.where(abs(X - 61) + abs(Y - 66) < 50, 230, 20).astype(np.uint8)
    upright, skewed = (at_rate(diamond, Directionlet(kind=kind, directions=count), 0.15) for count in (2, 4))
    assert skewed > max(upright, at_rate(diamond, "ezw", 0.15)) + 3


def test_directionlets_code_an_image_of_several_tiles():
    strip = data.astronaut()[100:117, :301]
    assert psnr(strip, od.decode(od.encode(strip, psnr=38, method="directionlet"))) == pytest.approx(38.05, abs=0.05)


def test_the_searched_dead_zone_beats_poor_ones():
    assert at_rate(PHOTO, "hic") > max(at_rate(PHOTO, Hic(dead_zone=zone)) for zone in (1.2, 2)) + 0.1


LIFTINGS = [
    *(
        Lifting(update=update, model=model)
        for update in ("first", "second", "third")
        for model in ("ar1", "ar2", "image")
    ),
    Lifting(update="varying"),
    Lifting(update="varying", threshold=-5, background=0.25, foreground=0, levels=15),
]
NOISE = np.random.default_rng(1).integers(-32768, 32768, (21, 34, 3)).astype(np.int16)
EXACT = {
    "photo": data.astronaut()[60:127, 170:271],
    "noise": NOISE,
    "board": np.where((X + Y) % 2, 65535, 0).astype(np.uint16),
    "flat": np.full((9, 9), 3, np.uint8),
    "pixel": PHOTO[:1, :1],
    "column": PHOTO[:, :1],
}


@pytest.mark.parametrize("name", EXACT)
def test_lifting_is_exact_and_never_above_five_three(name):
    image = EXACT[name]
    for method in LIFTINGS:
        file = od.encode(image, method=method)
        np.testing.assert_array_equal(od.decode(file), image)
        assert len(file) <= len(od.encode(image, method=Lifting(update="5/3", levels=method.levels)))


@pytest.mark.parametrize("update", ["first", "second", "third", "varying"])
def test_a_smaller_update_pays_on_a_drawing(update):
    drawing = np.where(data.horse(), 220, 30).astype(np.uint8)
    file = od.encode(drawing, method=Lifting(update=update))
    assert len(file) < 0.97 * len(od.encode(drawing, method=Lifting(update="5/3")))
    np.testing.assert_array_equal(od.decode(file), drawing)


def test_the_lossless_coder_matches_jpeg_2000():
    image = data.astronaut()[:256, :256]
    peer = imagecodecs.jpeg2k_encode(image, reversible=True, codecformat="j2k")
    assert len(od.encode(image, method=Lifting(update="5/3"))) < 1.005 * len(peer)

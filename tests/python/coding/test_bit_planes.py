"""SPIHT and EZW on the coefficients of every transform."""

import contextlib

import numpy as np
import pytest
from codec_support import psnr
from skimage import data

import ondelet as od
from ondelet import coding

CODERS = {"spiht": (coding.spiht_encode, coding.spiht_decode), "ezw": (coding.ezw_encode, coding.ezw_decode)}
pytestmark = pytest.mark.parametrize("name", CODERS)
GREY = data.camera()[100:228, 200:328]
RGB = data.astronaut()[60:97, 170:221] - 128.0
SKEWED = ((1, 1), (1, 0))
TRANSFORMS = {
    "signal": lambda: od.dwt(RGB[0, :, 0], "haar"),
    "volume": lambda: od.dwt(RGB.reshape(37, 17, 9).astype("f4"), "db2", levels=2, axes=(0, 1, 2), mode="symmetric"),
    "channels": lambda: od.dwt(RGB, axes=(0, 1), levels=6),
    "pixel": lambda: od.dwt(RGB[:1, :1, 0]),
    "undecimated": lambda: od.dwt(RGB[..., 0], levels=2, undecimated=True),
    "packets": lambda: od.packets(RGB[..., 0], levels=3, cost="lp"),
    "lifting": lambda: od.directional_lifting(RGB),
    "skewed": lambda: od.directionlets(RGB, directions=SKEWED),
    "upright": lambda: od.directionlets(RGB),
    "segments": lambda: od.directionlets(RGB, directions="adaptive", depth=1),
    "frame": lambda: od.directionlets(RGB[:16, :16], directions=SKEWED, undecimated=True, levels=1),
    "complex": lambda: od.dwt(RGB[..., 0] + 1j * RGB[..., 1]),
    "complex, skewed": lambda: od.directionlets(RGB + 1j * RGB[::-1], directions=SKEWED),
    "lines": lambda: od.directionlets(RGB[..., 0], kind="digital-lines"),
}


def largest_error(a, b):
    return max(abs(x.data - y.data).max() * x.norm for x, y in zip(a.bands, b.bands, strict=True))


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_every_coefficient_comes_back_within_the_threshold(name, transform):
    encode, decode = CODERS[name]
    c = TRANSFORMS[transform]()
    blank = c.keep_largest(0)
    for arithmetic in (True, False):
        assert largest_error(c, decode(encode(c, threshold=5, arithmetic=arithmetic), blank)) < 4 * (
            2**0.5 if "complex" in transform else 1
        )
    assert largest_error(c, decode(encode(c), blank)) < 1e-6 * largest_error(c, blank)
    assert not any(band.data.any() for band in blank.bands)


def test_integers_come_back_exactly_and_floats_at_any_scale(name):
    encode, decode = CODERS[name]
    deep = GREY.astype(np.uint16) * 257
    c = od.dwt(deep, "cdf5/3", integer=True)
    np.testing.assert_array_equal(decode(encode(c), c).inverse(), deep)
    for scale in (0, 1e-200, 1e200):
        c = od.dwt(scale * RGB[..., 0])
        np.testing.assert_allclose(decode(encode(c), c).inverse(), scale * RGB[..., 0], rtol=0, atol=1e-3 * scale)


def test_a_prefix_is_the_shorter_code_and_matches_the_published_coder(name):
    encode, decode = CODERS[name]
    c = od.dwt(GREY - 128.0, levels=4)
    whole = encode(c, max_bytes=3000)
    assert all(encode(c, max_bytes=size) == whole[:size] for size in (0, 2, 3, 4, 77, 1500))
    assert not decode(whole[:2], c).inverse().any()
    file = od.encode(GREY, max_bytes=1525, method=name)
    ours = np.clip(np.round(decode(whole[:1500], c).inverse() + 128), 0, 255)
    assert psnr(GREY, ours) == pytest.approx(psnr(GREY, od.decode(file)), abs=0.1)


def test_trees_follow_a_skewed_lattice(name):
    encode, decode = CODERS[name]
    y, x = np.indices((96, 96))
    stripes = np.where((x - y) // 13 % 2, 100.0, -100)
    skewed, upright = (od.directionlets(stripes, directions=pair) for pair in (SKEWED, ((1, 0), (0, 1))))
    quality = [psnr(stripes, decode(encode(c, max_bytes=400), c).inverse()) for c in (skewed, upright)]
    assert quality[0] > quality[1] + 6


def test_damaged_bytes_decode_or_are_refused(name):
    encode, decode = CODERS[name]
    rng = np.random.default_rng(0)
    for c in (od.dwt(RGB[:9, :14, 0].astype("f4")), od.dwt(GREY[:9, :14], "cdf5/3", integer=True)):
        sound = encode(c)
        for place in rng.integers(0, 12, 300):
            with contextlib.suppress(od.DecodeError):
                bands = decode(sound[:place] + rng.bytes(1) + sound[place + 1 :], c).bands
                assert all(np.isfinite(band.data).all() for band in bands)
    with pytest.raises(od.DecodeError, match="not from this coder"):
        decode(CODERS["ezw" if name == "spiht" else "spiht"][0](c), c)


def test_bad_arguments_are_named(name):
    encode, _ = CODERS[name]
    c = od.dwt(np.ones(32))
    with pytest.raises(TypeError, match="c is a ndarray"):
        encode(np.ones(32))
    with pytest.raises(ValueError, match="threshold=0"):
        encode(c, threshold=0)
    c.bands[0].data[0] = np.nan
    with pytest.raises(ValueError, match="c holds nan"):
        encode(c)

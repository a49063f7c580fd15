"""What every wavelet method promises, whatever its options."""

import numpy as np
import pytest
from skimage import data
from skimage.metrics import peak_signal_noise_ratio as psnr

import ondelet as od
from ondelet._peers import JPEG_2000
from ondelet.methods import Adl, Cwp, Directionlet, Ezw, Hic, PacketRd, Spiht

LOSSY = ["hic", "ezw", "spiht", "cwp", "packet-rd", "adl", "directionlet"]
VARIANTS = [
    Hic(assignment="max"),
    Hic(wavelet="10/18", levels=2, dead_zone=0.75),
    Ezw(arithmetic=False, wavelet="haar"),
    Spiht(arithmetic=False, wavelet="db4", levels=15),
    Spiht(wavelet="cdf5/3", levels=1),
    *(Cwp(wavelet="sym4", cost=cost) for cost in ("entropy", "histogram", "log-energy", "rate-distortion")),
    PacketRd(wavelet="coif1", quantizers=8),
    Adl(interpolation="adaptive", block=8, lagrangian=12.5, smoothness=20),
    Adl(wavelet="cdf9/7", arithmetic=False, levels=2),
    Directionlet(kind="anisotropic", directions=4, depth=1),
    Directionlet(kind="isotropic", wavelet="db2", levels=3, depth=7, directions=3),
]
GREY = data.camera()[100:228, 200:328]
RGB = data.astronaut()[60:127, 170:271]


@pytest.mark.parametrize("method", LOSSY + VARIANTS, ids=str)
@pytest.mark.parametrize("image", [GREY, RGB], ids=["grey", "rgb"])
def test_a_size_is_filled_and_a_psnr_is_just_reached(method, image):
    file = od.encode(image, max_bytes=1500, method=method)
    assert 1470 <= len(file) <= 1500
    reached = psnr(image, od.decode(file))
    assert reached > 27
    again = od.encode(image, psnr=reached, method=method)
    assert reached <= psnr(image, od.decode(again)) < reached + 0.1
    assert len(again) == pytest.approx(1500, rel=0.03)


@pytest.mark.parametrize("method", LOSSY)
def test_each_method_is_near_jpeg_2000_or_above(method):
    image = data.camera()[64:320, 128:384]
    peer = JPEG_2000.encode(image, 0.5)
    ours = od.decode(od.encode(image, max_bytes=len(peer), method=method))
    assert psnr(image, ours) > psnr(image, JPEG_2000.decode(peer, image)) - (
        0.3 if method in ("ezw", "directionlet") else 0
    )


@pytest.mark.parametrize("method", LOSSY)
@pytest.mark.parametrize("shape", [(1, 1), (1, 70), (70, 1), (2, 3), (3, 130), (17, 19, 3), (33, 6)], ids=str)
def test_no_coefficient_of_any_shape_is_left_out(method, shape):
    image = np.random.default_rng(1).integers(0, 65536, shape, dtype=np.uint16)
    file = od.encode(image, psnr=200, bit_depth=16, method=method)
    np.testing.assert_array_equal(od.decode(file), image)


@pytest.mark.parametrize("method", LOSSY)
def test_bit_depth_and_sign_do_not_change_what_a_size_buys(method):
    deep = (GREY.astype(np.int16) - 128) * 16
    eight, twelve = (
        od.decode(od.encode(image, max_bytes=1000, method=method, bit_depth=depth))
        for image, depth in ((GREY, 8), (deep, 12))
    )
    assert psnr(deep, twelve, data_range=255 * 16) == pytest.approx(psnr(GREY, eight), abs=0.15)


@pytest.mark.parametrize("method", LOSSY)
def test_a_flat_image_is_tiny_and_a_checkerboard_clamps(method):
    flat = np.full((200, 300), 77, np.uint8)
    file = od.encode(flat, psnr=60, method=method)
    assert len(file) < 100
    assert np.abs(od.decode(file).astype(int) - flat).max() <= 1
    board = (np.indices((64, 64)) // 8).sum(0) % 2 * np.uint8(255)
    assert np.abs(od.decode(od.encode(board.astype(np.uint8), bpp=1, method=method)).astype(int) - board).max() < 200


@pytest.mark.parametrize("method", LOSSY)
def test_threads_do_not_change_the_file(method):
    assert od.encode(RGB, bpp=1, method=method, threads=1) == od.encode(RGB, bpp=1, method=method, threads=3)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"method": "spiht"}, "needs a target"),
        ({"method": "hic", "quality": 50}, "quality"),
        ({"method": "lifting", "bpp": 1}, "bpp"),
        ({"method": "packet-rd", "max_bytes": 10}, "max_bytes=10"),
        ({"method": Spiht(wavelet="cdf97"), "bpp": 1}, "cdf9/7"),
        ({"method": Hic(dead_zone=0.2), "bpp": 1}, "dead_zone=0.2"),
        ({"method": Adl(wavelet="db4"), "bpp": 1}, "wavelet='db4'"),
        ({"method": Adl(block=7), "bpp": 1}, "block=7"),
        ({"method": Adl(wavelet="cdf9/7", interpolation="adaptive"), "bpp": 1}, "adaptive interpolation"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(options, named):
    with pytest.raises(ValueError, match=named):
        od.encode(GREY, **options)


@pytest.mark.parametrize("method", LOSSY)
def test_few_bits_of_depth_and_no_signal(method):
    zeros = np.zeros((12, 9), np.int8)
    np.testing.assert_array_equal(od.decode(od.encode(zeros, psnr=50, bit_depth=2, method=method)), zeros)

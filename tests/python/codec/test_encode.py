"""Targets, options and their errors."""

import pickle
import re

import numpy as np
import pytest
from codec_support import DEFAULT_TARGETS, assert_same_bits, largest_error, noise, photo, psnr

import ondelet as od

IMAGE = photo(96, 128, 3)


def screenshot():
    rng = np.random.default_rng(0)
    letters = rng.random((12, 7, 5)) < 0.4
    image = np.full((200, 300, 3), 250, np.uint8)
    image[:20] = 30, 90, 200
    for y in range(30, 190, 14):
        for x in range(10, 280, 7):
            image[y : y + 7, x : x + 5][letters[rng.integers(12)]] = 20
    return image


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"quality": 50, "bpp": 1}, ValueError, "quality=50 and bpp=1: at most one"),
        ({"quality": 101}, ValueError, "quality=101: must be from 0 to 100"),
        ({"quality": "high"}, TypeError, "quality='high'"),
        ({"bpp": -1}, ValueError, "bpp=-1"),
        ({"psnr": np.nan}, ValueError, "psnr=nan"),
        ({"max_bytes": 1.5}, TypeError, "max_bytes=1.5"),
        ({"max_error": -1}, ValueError, "max_error=-1"),
        ({"effort": "slow"}, ValueError, "effort='slow'.*'best'"),
        ({"tune": "ssim"}, ValueError, "tune='ssim'"),
        ({"method": "jpeg"}, ValueError, "method='jpeg'"),
        ({"method": 3}, TypeError, "method=3"),
        ({"channel_axis": 3}, ValueError, "channel_axis=3"),
        ({"color": "cmyk"}, ValueError, "color='cmyk': needs 4 channels, and the image has 3"),
        ({"bit_depth": 9}, ValueError, "bit_depth=9: must be from 1 to 8"),
        ({"bit_depth": 7}, ValueError, r"bit_depth=7: the sample at row 0, column \d+ is 1\d\d"),
        ({"nodata": 256}, ValueError, "nodata=256: must be a value of uint8"),
        ({"nodata": -1}, ValueError, "nodata=-1"),
        ({"nodata": 0.5}, ValueError, "nodata=0.5"),
        ({"nodata": "0"}, TypeError, "nodata='0'"),
        ({"nodata": 0, "quality": 50}, ValueError, "quality=50: cannot keep nodata"),
        ({"metadata": {"ondelet:x": ""}}, ValueError, "reserved"),
        ({"metadata": {1: ""}}, TypeError, "key 1"),
        ({"metadata": {"a": 1}}, TypeError, r"metadata\['a'\]"),
        ({"metadata": {"a": "\udc80"}}, ValueError, "Unicode"),
        ({"threads": 0}, ValueError, "threads=0"),
    ],
)
def test_a_wrong_option_is_named(options, error, message):
    with pytest.raises(error, match=message):
        od.encode(IMAGE, **options)


@pytest.mark.parametrize(
    ("dtype", "options", "message"),
    [
        ("u2", {"quality": 50}, "needs bit_depth"),
        ("i2", {"psnr": 50}, "needs bit_depth"),
        ("f2", {"quality": 50}, "float16 takes max_error, rmse"),
        ("u4", {"psnr": 40}, "needs bit_depth or peak for uint32"),
        ("f4", {"bit_depth": 12}, "only for integers"),
        ("f2", {"nodata": 1e6}, "must be a value of float16"),
        ("u2", {"nodata": 4096, "bit_depth": 12}, "within bit_depth=12"),
    ],
)
def test_an_option_that_the_type_cannot_take_is_named(dtype, options, message):
    with pytest.raises(ValueError, match=message):
        od.encode(np.zeros((4, 4), dtype), **options)


@pytest.mark.parametrize("dtype", ["i1", "i2", "u2", "i8", "u8"])
def test_the_bit_depth_holds_to_the_last_value(dtype):
    low, high = (-32, 31) if dtype[0] == "i" else (0, 63)
    array = np.array([[low, high]] * 2, dtype)
    assert_same_bits(od.decode(od.encode(array, bit_depth=6)), array)
    assert od.info(od.encode(array, bit_depth=6)).bit_depth == 6
    for outside in [high + 1] + [low - 1] * (low < 0):
        array[1, 0] = outside
        for layout in array, np.asfortranarray(array):
            with pytest.raises(ValueError, match=f"row 1, column 0 is {outside}"):
                od.encode(layout, bit_depth=6)


@pytest.mark.parametrize(
    ("dtype", "nodata"),
    [("u8", 2**64 - 1), ("i8", -(2**63)), ("i1", -3.0), ("?", True), ("f2", 0.1), ("f2", 3e-7), ("f4", -np.inf)],
)
def test_nodata_is_stored_as_a_sample(dtype, nodata):
    assert od.info(od.encode(np.zeros(3, dtype), nodata=nodata)).nodata == np.array(nodata, dtype).item()


def test_info_describes_the_file():
    metadata = {"icc": bytes(range(256)), "title": "夜\0\x1b", "": b""}
    facts = od.info(od.encode(noise((4, 5, 6), "i2"), max_error=2.5, channel_axis=0, color="cmyk", metadata=metadata))
    assert (facts.shape, facts.dtype, facts.channel_axis, facts.color) == ((4, 5, 6), np.int16, 0, "cmyk")
    assert (facts.bit_depth, facts.method, facts.lossless, facts.max_error) == (16, "exact", False, 2)
    assert (facts.nodata, facts.metadata, facts.format_version) == (None, metadata, 1)
    assert pickle.loads(pickle.dumps(facts)) == facts
    lossy = od.info(od.encode(IMAGE, quality=50))
    assert (lossy.method, lossy.lossless, lossy.max_error, lossy.color) == ("lossy", False, None, "rgb")


@pytest.mark.parametrize("bpp", [0.25, 1, 3])
def test_a_size_counts_the_whole_file(bpp):
    image = photo(256, 256, 3)
    data = od.encode(image, bpp=bpp, metadata={"exif": bytes(500)})
    assert 0.99 * bpp <= 8 * len(data) / 256**2 <= bpp


def test_a_stack_shares_its_bytes_out_where_they_are_needed():
    stack = np.stack([photo(128, 128, seed=seed) for seed in range(6)])
    stack[::2] = 7
    data = od.encode(stack, max_bytes=6000)
    assert 0.98 * 6000 <= len(data) <= 6000
    result = od.decode(data)
    assert min(psnr(*pair) for pair in zip(stack, result, strict=True)) > 33


def test_a_psnr_holds_for_each_image_of_a_stack():
    stack = np.stack([photo(64, 64), noise((64, 64), "u1"), photo(64, 64, seed=1) // 2])
    assert min(psnr(*pair) for pair in zip(stack, od.decode(od.encode(stack, psnr=36)), strict=True)) >= 36


def test_any_psnr_is_reached():
    assert_same_bits(od.decode(od.encode(IMAGE, psnr=500)), IMAGE)


@pytest.mark.parametrize("image", [IMAGE, np.stack([IMAGE] * 3), photo(40, 40, 4)], ids=["one", "stack", "alpha"])
def test_a_size_out_of_reach_names_one_within_it(image):
    with pytest.raises(ValueError, match=r"bpp=0\.001: the smallest") as refusal:
        od.encode(image, bpp=0.001)
    size, bpp = re.search(r"has (\d+) bytes, which needs bpp=(.*)", str(refusal.value)).groups()
    assert len(od.encode(image, max_bytes=int(size))) <= int(size)
    assert 8 * len(od.encode(image, bpp=float(bpp))) <= float(bpp) * image[..., 0].size


@pytest.mark.parametrize("target", [{"quality": 20}, {"bpp": 7}, {"psnr": 30}, {"max_error": 9}])
@pytest.mark.parametrize("channels", [2, 4])
def test_only_a_declared_alpha_stays_exact(channels, target):
    image = photo(40, 50, channels)
    result = od.decode(od.encode(image, **target))
    assert_same_bits(result[..., -1], image[..., -1])
    assert largest_error(image, result) > 0
    assert largest_error(image[..., -1], od.decode(od.encode(image, color="channels", **target))[..., -1]) > 0


@pytest.mark.parametrize("target", [{"quality": 70}, {"psnr": 38}])
def test_a_lossy_screenshot_is_no_larger_than_the_lossless_one(target):
    assert len(od.encode(screenshot(), **target)) <= len(od.encode(screenshot()))


def test_a_screenshot_goes_to_the_exact_coder_where_that_fits():
    data = od.encode(screenshot(), bpp=1)
    assert data == od.encode(screenshot())
    assert od.info(data).lossless


def test_a_screenshot_goes_to_the_lossy_coder_where_the_exact_one_does_not_fit():
    size = len(od.encode(screenshot())) // 2
    data = od.encode(screenshot(), max_bytes=size)
    assert od.info(data).method == "lossy"
    assert len(data) <= size


def test_a_generous_size_gives_a_lossless_file():
    assert od.info(od.encode(IMAGE, bpp=20)).lossless


def test_the_default_tuning():
    grey = IMAGE[..., 0]
    assert od.encode(IMAGE, quality=50) == od.encode(IMAGE, quality=50, tune="visual")
    assert od.encode(IMAGE, psnr=32) == od.encode(IMAGE, psnr=32, tune="psnr")
    assert od.encode(grey, quality=50) == od.encode(grey, quality=50, tune="psnr")


@pytest.mark.parametrize("target", [*DEFAULT_TARGETS.values(), {"bpp": 9}, {"psnr": 35}], ids=str)
@pytest.mark.parametrize("images", [1, 2, 20])
def test_threads_change_nothing_and_progress_reaches_one(images, target):
    stack = np.stack([photo(30, 40, 4, seed) for seed in range(images)])
    encoding, decoding = [], []
    data = od.encode(stack, threads=4, progress=encoding.append, **target)
    assert data == od.encode(stack, threads=1, **target)
    assert_same_bits(od.decode(data, threads=4, progress=decoding.append), od.decode(data, threads=1))
    for reports in encoding, decoding:
        assert reports == sorted(reports)
        assert reports[-1] == 1


def test_an_error_in_the_progress_callback_stops_the_call():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        od.encode(IMAGE, progress=interrupt)

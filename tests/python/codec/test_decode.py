"""Parts of a file, previews, memory and the caller's own array."""

import re

import numpy as np
import pytest
from codec_support import ALL_TYPES, DEFAULT_TARGETS, assert_same_bits, noise, photo
from scipy import ndimage

import ondelet as od

STACK = np.stack([photo(20, 30, 3, seed) for seed in range(12)]).reshape(3, 4, 20, 30, 3)
DATA = od.encode(STACK, effort="fast")


def least_memory(data, **options):
    allowed = 0
    while True:
        try:
            od.decode(data, max_memory=allowed, threads=1, **options)
        except od.LimitError as error:
            allowed = int(re.search(r"at least (\d+)", str(error))[1])
        else:
            return allowed


@pytest.mark.parametrize("index", [1, -1, np.int8(2), np.s_[1:], np.s_[::-1, 2], np.s_[2, 3], np.s_[:0], np.s_[:, ::3]])
def test_index(index):
    assert_same_bits(od.decode(DATA, index=index), STACK[index])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"index": 3}, ValueError, "index=3: must be at most 2"),
        ({"index": (0, 0, 0)}, ValueError, "has 2 stack axes"),
        ({"index": 1.0}, TypeError, "index=1.0"),
        ({"index": np.s_[::0]}, ValueError, "index=slice"),
        ({"region": np.s_[1:2]}, TypeError, "two slices"),
        ({"region": np.s_[1, 2]}, TypeError, "two slices"),
        ({"region": np.s_[::2, :]}, ValueError, "steps of 1"),
        ({"region": np.s_[:1.5, :]}, TypeError, "region=slice"),
        ({"reduce": -1}, ValueError, "reduce=-1"),
        ({"partial": "yes"}, TypeError, "partial='yes'"),
        ({"max_memory": -1}, ValueError, "max_memory=-1"),
        ({"out": []}, TypeError, "out is a list"),
        ({"out": np.empty(STACK.shape, "i1")}, ValueError, "must be uint8"),
        ({"out": np.empty(STACK.shape, "u1"), "reduce": 1}, ValueError, r"shape \(3, 4, 10, 15, 3\)"),
        ({"out": np.broadcast_to(np.uint8(0), STACK.shape)}, ValueError, "read-only"),
    ],
)
def test_a_wrong_option_is_named(options, error, message):
    with pytest.raises(error, match=message):
        od.decode(DATA, **options)


def test_any_buffer_is_taken_but_no_path():
    array = np.frombuffer(DATA, np.uint8)
    for buffer in bytearray(DATA), memoryview(DATA), array, np.repeat(array, 2)[::2]:
        assert_same_bits(od.decode(buffer), STACK)
    with pytest.raises(TypeError, match="imread"):
        od.decode("picture.ond")


@pytest.mark.parametrize("target", DEFAULT_TARGETS.values(), ids=DEFAULT_TARGETS)
def test_out_may_have_any_layout_and_nothing_around_it_is_touched(target):
    data = od.encode(STACK.astype("u2"), bit_depth=8, **target)
    expected = od.decode(data, index=1)
    frame = np.full((6, 22, 62, 5), 999, "u2")
    inside = np.s_[4:0:-1, 1:-1, 1:-1:2, 1:4]
    for out in frame[inside], np.empty(expected.shape, ">u2"), np.empty(expected.shape, "u2", order="F"):
        assert od.decode(data, index=1, out=out) is out
        assert np.array_equal(out, expected)
    frame[inside] = 999
    assert (frame == 999).all()


@pytest.mark.parametrize("reduce", [1, 2, 3])
def test_a_preview_of_an_exact_file_is_a_centred_tent_mean(reduce):
    image = photo(37, 50).astype("f8")
    tent = 2**reduce - abs(np.arange(1.0 - 2**reduce, 2**reduce))
    sums, weights = (ndimage.correlate(x, np.outer(tent, tent), mode="constant") for x in (image, np.ones(image.shape)))
    expected = (sums / weights)[:: 2**reduce, :: 2**reduce]
    np.testing.assert_allclose(od.decode(od.encode(image), reduce=reduce), expected)
    assert abs(od.decode(od.encode(image.astype("u1")), reduce=reduce) - expected).max() <= 0.5 + 1e-9


@pytest.mark.parametrize("target", [{}, {"quality": 95}])
def test_both_coders_centre_a_preview_alike(target):
    y, x = np.mgrid[:96, :96]
    ramp = 1000 + 200 * y + 100 * x
    data = od.encode((ramp + noise(ramp.shape, "u1") // 16).astype("u2"), bit_depth=16, **target)
    assert abs((od.decode(data, reduce=2) - ramp[::4, ::4] - 7.5)[3:-3, 3:-3].mean()) < 20


@pytest.mark.parametrize("dtype", ALL_TYPES)
def test_a_preview_of_a_constant_is_that_constant(dtype):
    value = True if dtype == "?" else np.finfo(dtype).max if dtype[0] == "f" else np.iinfo(dtype).max - 1
    assert_same_bits(od.decode(od.encode(np.full((9, 9), value, dtype)), reduce=2), np.full((3, 3), value, dtype))


def test_a_preview_does_not_smear_nodata():
    image = np.full((8, 8), 5, "f4")
    image[:3], image[:, 5] = -9999, np.nan
    image[6, 6] = np.inf
    assert_same_bits(od.decode(od.encode(image, nodata=-9999), reduce=1), image[::2, ::2])


@pytest.mark.parametrize("target", DEFAULT_TARGETS.values(), ids=DEFAULT_TARGETS)
def test_max_memory_says_what_is_needed_whatever_the_threads(target):
    data = od.encode(STACK, **target)
    with pytest.raises(od.LimitError, match=f"at least {STACK.nbytes} bytes.*raise max_memory"):
        od.decode(data, max_memory=STACK.nbytes - 1)
    allowed, expected = least_memory(data), od.decode(data)
    assert_same_bits(od.decode(data, max_memory=allowed, threads=4), expected)
    with pytest.raises(od.LimitError):
        od.decode(data, max_memory=allowed - 1, threads=4)
    assert_same_bits(od.decode(data, max_memory=allowed - STACK.nbytes, out=np.empty_like(STACK)), expected)


def test_a_preview_of_an_exact_file_needs_less_memory_than_the_image():
    image = np.repeat(np.arange(5000.0) // 7, 512).reshape(-1, 512)
    data = od.encode(image, effort="fast")
    allowed = least_memory(data, region=np.s_[:1, :1]) + image.nbytes // 3
    assert_same_bits(od.decode(data, reduce=3, max_memory=allowed), od.decode(data, reduce=3))

"""Arrays that go wrong in other tools."""

import tracemalloc

import numpy as np
import ond_format
import pytest
from codec_support import ALL_TYPES, DEFAULT_TARGETS, assert_same_bits, largest_error, noise, photo, psnr, scene

import ondelet as od

each_target = pytest.mark.parametrize("target", DEFAULT_TARGETS.values(), ids=DEFAULT_TARGETS)


def layouts(array, folder):
    read_only = array.copy()
    read_only.flags.writeable = False
    np.save(folder / "mapped.npy", array)
    unaligned = np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    return {
        "big-endian": array.astype(array.dtype.newbyteorder(">")),
        "Fortran": np.asfortranarray(array),
        "negative strides": array[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
        "gaps": np.repeat(array, 2, axis=1)[:, ::2],
        "read-only": read_only,
        "mapped": np.load(folder / "mapped.npy", mmap_mode="r"),
        "unaligned": unaligned,
    }


@each_target
def test_no_layout_changes_the_file(target, tmp_path):
    array = np.round(65535 * scene(21, 34, 3)).astype(np.uint16)
    expected = od.encode(array, bit_depth=16, **target)
    for name, other in layouts(array, tmp_path).items():
        assert od.encode(other, bit_depth=16, **target) == expected, name
        assert np.array_equal(other, array), name
    assert_same_bits(od.decode(od.encode(array)), array)


def test_a_broadcast_array_is_stored_in_full():
    array = np.broadcast_to(np.arange(7, dtype=np.int16), (3, 5, 7))
    assert_same_bits(od.decode(od.encode(array)), array)


@pytest.mark.parametrize(("dtype", "nodata"), [("i2", -9999), ("f4", -9999), ("f4", 9.97e36), ("f8", 9.97e36)])
def test_nodata_stays_exactly_where_it_was(dtype, nodata):
    # Some samples lie within the bound of -9999.
    array = (scene(40, 50) * 60 - 10030).astype(dtype)
    array[array == nodata] += 1
    holes = noise(array.shape, "u1") < 40
    array[holes] = nodata
    data = od.encode(array, max_error=5, nodata=nodata)
    result = od.decode(data)
    assert np.array_equal(result == array.dtype.type(nodata), holes)
    assert largest_error(array, result) <= 5
    assert od.info(data).nodata == array.dtype.type(nodata)


def test_a_masked_array_needs_nodata_and_is_filled_with_it():
    masked = np.ma.masked_array((scene(20, 30) * 100).astype("f4"), noise((20, 30), "?"))
    with pytest.raises(ValueError, match=r"nodata.*masked"):
        od.encode(masked, max_error=1)
    result = od.decode(od.encode(masked, max_error=1, nodata=-9999))
    assert np.array_equal(result == -9999, masked.mask)
    assert np.abs(result - masked).max() <= 1


@each_target
@pytest.mark.parametrize("shape", [(0, 0), (0, 5), (1, 1), (1, 70), (70, 1), (2, 3), (509, 509), (9, 1025), (513, 9)])
def test_odd_sizes_with_every_reduce_and_region(shape, target):
    image = photo(*shape)
    data = od.encode(image, effort="fast", **target)
    for reduce in [*range(12 if image.size < 10**5 else 3), 31]:
        whole = od.decode(data, reduce=reduce)
        assert whole.shape == tuple(-(-side // 2**reduce) for side in shape)
        for region in np.s_[-1:, -1:], np.s_[1:-1, 2:], np.s_[3:3, :], np.s_[:1, -9999:9999]:
            assert_same_bits(od.decode(data, reduce=reduce, region=region), whole[region])
    if "quality" not in target:
        assert largest_error(image, od.decode(data)) <= target.get("max_error", 0)
    elif image.size:
        # The step is about 14 at this quality, and all of a tiny image's detail may fall in its dead zone.
        assert psnr(image, od.decode(data)) > 20 * np.log10(255 / (1.5 * 14))


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("square", [1, 8])
def test_a_checkerboard_clamps_and_never_wraps(dtype, square):
    top = np.iinfo(dtype).max
    y, x = np.mgrid[:64, :64] // square
    white = (y + x) % 2 == 1
    # Grain keeps the board from the exact coder.
    grain = noise(white.shape, "u1") // 8 * (top // 255 // 16 + 1)
    board = np.where(white, top - grain.astype(int), grain).astype(dtype)
    data = od.encode(board, psnr=22, bit_depth=8 * board.itemsize)
    assert od.info(data).method == "lossy"
    assert largest_error(board, od.decode(data)) < 0.6 * top


@pytest.mark.parametrize("dtype", ["i2", "u2"])
@pytest.mark.parametrize("bound", [1, 1000, 40000, 1e9])
def test_the_bound_holds_at_the_ends_of_the_range(dtype, bound):
    array = np.arange(65536).astype(dtype).reshape(256, 256)
    assert largest_error(array, od.decode(od.encode(array, max_error=bound, effort="fast"))) <= bound


@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_storing_again_never_drifts(dtype):
    original = (scene(32, 32) * 4000).astype(dtype)
    chunk = original
    for turn in range(20):
        chunk = od.decode(od.encode(chunk, max_error=4))
        chunk[0] = 100 * turn
    assert largest_error(original[1:], chunk[1:]) <= 4


@each_target
@pytest.mark.parametrize("channel_axis", ["auto", None])
@pytest.mark.parametrize("shape", [(1, 1, 64, 64), (8, 64, 64), (64, 64, 1), (100,), ()])
def test_a_chunk_keeps_its_shape(shape, channel_axis, target):
    chunk = photo(512, 64).ravel()[: int(np.prod(shape))].reshape(shape)
    result = od.decode(od.encode(chunk, channel_axis=channel_axis, **target))
    assert (result.shape, result.dtype) == (shape, chunk.dtype)
    assert psnr(chunk, result) > 25


@pytest.mark.parametrize("target", [{"quality": 50}, {"psnr": 33}])
def test_targets_mean_the_same_at_twelve_bits(target):
    shallow, deep = photo(128, 128), np.round(4095 * scene(128, 128)).astype(np.uint16)
    first, second = od.encode(shallow, **target), od.encode(deep, bit_depth=12, **target)
    assert psnr(deep, od.decode(second), 4095) == pytest.approx(psnr(shallow, od.decode(first)), abs=0.3)
    assert len(second) == pytest.approx(len(first), rel=0.15)
    assert od.decode(second).max() <= 4095


@pytest.mark.parametrize("dtype", ALL_TYPES)
def test_a_constant_is_tiny_and_noise_barely_grows(dtype):
    assert len(od.encode(np.ones((300, 400), dtype))) < 64
    random = noise((100, 120), dtype)
    assert len(od.encode(random)) <= 1.01 * random.nbytes + 32


@pytest.mark.parametrize("shape", [(64, 64, 1), (64, 64, 3), (5000, 1, 1), (1000, 2, 2), (100, 8, 8), (30, 1, 200)])
def test_so_it_is_for_a_stack_of_tiny_or_thin_images(shape):
    assert len(od.encode(np.ones(shape, "u1"), channel_axis=None)) < 64
    random = noise(shape, "u1")
    data = od.encode(random, channel_axis=None)
    assert len(data) <= 1.01 * random.nbytes + 32
    assert_same_bits(od.decode(data, index=np.s_[::-7]), random[::-7])


def test_a_last_axis_that_is_not_called_channels_costs_little():
    image = photo(64, 64, 3)
    for chunk in image, image[..., :1]:
        assert len(od.encode(chunk, channel_axis=None)) < 1.02 * len(od.encode(chunk))


@pytest.mark.parametrize("method", [0, 1, 2])
@pytest.mark.parametrize("shape", [[60000, 60000], [5_000_000, 1, 1], [2**31 - 1] * 3, [20000, 20000]])
def test_a_small_file_that_claims_a_huge_array_is_refused_at_once(shape, method):
    forged = ond_format.File("u1", "grey", shape, None, [[method, 0, method != 1, 1]], streams=[[bytes(70)]]).write()
    assert len(forged) < 110
    tracemalloc.start()
    with pytest.raises((od.DecodeError, od.LimitError)):
        od.decode(forged)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_a_small_file_that_claims_millions_of_tiles_is_refused():
    head = bytes([1, 2 << 2, 64, 64, 0, 1]) + ond_format.varint(5_000_000) + bytes(80)
    with pytest.raises(od.DecodeError, match="too many pieces"):
        od.decode(ond_format.sealed(ond_format.SIGNATURE + bytes([1, len(head)]) + head))

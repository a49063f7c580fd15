"""A decoder that never lies."""

import contextlib
import warnings

import numpy as np
import ond_format
import pytest
from codec_support import assert_same_bits, encode_somehow, noise, photo, psnr

import ondelet as od

FILES = {
    "lossless": lambda: od.encode(photo(9, 12, 3)),
    "max_error": lambda: od.encode(noise((3, 4), "f4"), max_error=0.5, nodata=0, metadata={"icc": b"abc", "k": "v"}),
    "stack": lambda: od.encode(np.stack([photo(3, 5, seed=seed) for seed in range(10)])),
    "empty": lambda: od.encode(np.zeros((0, 4))),
    "lossy with alpha": lambda: od.encode(photo(12, 14, 2), quality=40),
    **{name: lambda name=name: encode_somehow(photo(16, 20), name) for name in od.methods.names()},
}
each_file = pytest.mark.parametrize("make", FILES.values(), ids=FILES)


def flipped(data, bit):
    changed = bytearray(data)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def decode_partial(data, **options):
    with pytest.warns(UserWarning, match="damaged"):
        return od.decode(data, partial=True, **options)


@each_file
def test_every_changed_bit_cut_and_added_byte_is_found(make):
    data = make()
    assert od.verify(data) == []
    cuts = (data[:length] for length in range(len(data)))
    for damaged in (*(flipped(data, bit) for bit in range(8 * len(data))), *cuts, data + b"\0"):
        with pytest.raises(od.DecodeError):
            od.decode(damaged, threads=1)
        assert od.verify(damaged, threads=1)


@each_file
def test_a_partial_decode_warns_and_keeps_the_shape(make):
    data = make()
    shape = od.info(data).shape
    head_end = 6 + data[5] + 4
    for position in range(head_end, len(data), max(1, len(data) // 8)):
        assert decode_partial(data[:position]).shape == shape
        assert decode_partial(flipped(data, 8 * position)).shape == shape
    with pytest.raises(od.DecodeError):
        od.decode(flipped(data, 8 * head_end - 1), partial=True)


@each_file
def test_nonsense_under_sound_checksums_gives_an_error_or_an_array(make):
    data = make()
    rng = np.random.default_rng(0)
    for turn in range(24):
        file = ond_format.parse(data)
        for stream in file.streams:
            number = rng.integers(len(stream))
            start = rng.integers(min(len(stream[number]), 2 + turn**2) + 1)
            rest = stream[number][start + 1 :] if turn % 4 else b""
            stream[number] = stream[number][:start] + rng.bytes(1) + rest
        with contextlib.suppress(od.DecodeError, od.LimitError):
            assert od.decode(file.write(), max_memory=2**27).shape == tuple(file.shape)


def test_a_partial_decode_of_a_sound_file_is_silent():
    with warnings.catch_warnings(action="error"):
        assert_same_bits(od.decode(od.encode(photo(8, 8)), partial=True), photo(8, 8))


@pytest.mark.parametrize("nodata", [None, 255])
def test_damage_costs_one_exact_tile(nodata):
    image = photo(600, 600).clip(1, 254)
    damaged = flipped(od.encode(image, effort="fast", nodata=nodata), -100)
    result = decode_partial(damaged)
    lost = result != image
    assert 0 < lost.mean() <= 0.5
    assert set(result[lost]) == {nodata or 0}
    assert_same_bits(od.decode(damaged, region=np.s_[:50, :50]), image[:50, :50])
    (line,) = od.verify(damaged)
    assert line.startswith("image, piece ")


def test_damage_costs_one_run_of_a_stack():
    stack = np.stack([photo(24, 24, seed=seed) for seed in range(30)])
    damaged = flipped(od.encode(stack), -100)
    assert_same_bits(decode_partial(damaged)[:20], stack[:20])
    assert "to 29" in od.verify(damaged)[0]


def test_damaged_metadata_does_not_cost_the_picture():
    image = photo(16, 16)
    damaged = od.encode(image, metadata={"a": "first" * 1000, "b": "second" * 1000}).replace(b"first", b"First", 1)
    assert_same_bits(decode_partial(damaged), image)
    assert od.verify(damaged) == ["metadata, piece 0: wrong checksum"]
    assert list(od.info(damaged, partial=True).metadata) == ["b"]
    with pytest.raises(od.DecodeError):
        od.info(damaged)


def test_a_cut_lossy_file_still_gives_a_picture():
    image = photo(512, 768, 3)
    data = od.encode(image, bpp=1)
    first = len(ond_format.parse(data).streams[0][0]) + 64
    qualities = [psnr(image, decode_partial(data[:length])) for length in (first, len(data) - 100, len(data) - 1)]
    assert qualities == sorted(qualities)
    assert qualities[0] > 24


def test_a_cut_file_is_an_error_even_for_a_region_before_the_cut():
    data = od.encode(photo(600, 600), effort="fast")
    with pytest.raises(od.DecodeError, match=f"cut short: {len(data) - 1} of {len(data)} bytes"):
        od.decode(data[:-1], region=np.s_[:4, :4])

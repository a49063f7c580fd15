"""Parts, previews, damage, memory and threads of the volume coder's files."""

import functools

import numpy as np
import ond_format
import pytest
from codec_support import CountingFile, assert_same_bits, noise

import ondelet as od

CASES = {
    "shared sheets": ((20, 33, 47), {"rmse": 0.02, "max_run": 10}),
    "planes": ((6, 110, 131), {"psnr": 40}),
    "channels": ((3, 5, 40, 50), {"bpp": 2, "channel_axis": 1, "effort": "fast"}),
    "tiles": ((2, 530, 540), {"max_error": 0.03, "allow_drift": True, "effort": "fastest"}),
}


@functools.cache
def case(name):
    shape, options = CASES[name]
    *stack, y, x = np.indices(shape)
    array = np.sin(x / 13 + sum(stack) / 5) * np.cos(y / 17) + 0.1 * (noise(shape, "u1") == 0)
    array = np.where(np.hypot(x - 20 - stack[0], y - 15) < 9, np.nan, array).astype("f4")
    data = od.encode(array, **options, threads=1)
    assert ond_format.parse(data).layers[0][0] == 5
    return array, data, od.decode(data, threads=1)


@pytest.mark.parametrize("name", CASES)
def test_threads_change_nothing(name):
    array, data, decoded = case(name)
    assert od.encode(array, **CASES[name][1], threads=3) == data
    assert_same_bits(od.decode(data, threads=3), decoded)


@pytest.mark.parametrize("reduce", [0, 1, 3])
@pytest.mark.parametrize("name", CASES)
def test_any_part_is_that_of_the_whole(name, reduce):
    data, rng = case(name)[1], np.random.default_rng(1)
    whole = od.decode(data, reduce=reduce)
    for _ in range(4):
        index = int(rng.integers(len(whole)))
        region = tuple(slice(*sorted(rng.choice(side + 1, 2, replace=False).tolist())) for side in whole.shape[-2:])
        assert_same_bits(od.decode(data, index=index, region=region, reduce=reduce), whole[index][(..., *region)])


@pytest.mark.parametrize("name", CASES)
def test_a_preview_keeps_the_mask_and_resembles_the_array(name):
    array, data, _ = case(name)
    preview, centres = od.decode(data, reduce=1), array[..., ::2, ::2]
    assert (np.isnan(preview) == np.isnan(centres)).all()
    assert np.nanmean(abs(preview - centres)) < 0.025


def test_an_image_reads_only_its_own_run():
    stack = np.cumsum(np.random.default_rng(0).normal(size=(16, 120, 120)), 0, dtype="f4")
    data = od.encode(stack, max_bytes=100_000, max_run=4, effort="fastest")
    od.imread(file := CountingFile(data), index=5)
    assert file.bytes_read < 0.4 * len(data)


def test_a_cut_file_gives_a_coarser_array():
    array, data, _ = case("tiles")
    with pytest.raises(od.DecodeError):
        od.decode(data[: len(data) // 2])
    with pytest.warns(UserWarning, match="damaged"):
        decoded = od.decode(data[: len(data) // 2], partial=True)
    assert (np.isnan(decoded) == np.isnan(array)).all()
    assert np.nanmean(abs(decoded - array)) < 0.02


def test_memory_is_counted_and_follows_the_region():
    array, data, decoded = case("tiles")
    with pytest.raises(od.LimitError):
        od.decode(data, max_memory=3 * array.nbytes // 2)
    part = od.decode(data, region=np.s_[:40, :40], max_memory=3 * array.nbytes // 2)
    assert_same_bits(part, decoded[:, :40, :40])


@pytest.mark.parametrize("name", ["shared sheets", "channels"])
def test_any_pieces_decode_or_are_refused(name):
    rng, refused = np.random.default_rng(2), 0
    for trial in range(60):
        file = ond_format.parse(case(name)[1])
        pieces = file.streams[0]
        number = trial % 2 * rng.integers(len(pieces))
        piece = bytearray(pieces[number] or b"\0")
        piece[rng.integers(len(piece))] ^= 1 << rng.integers(8)
        pieces[number] = bytes(piece)
        try:
            assert od.decode(file.write()).shape == case(name)[0].shape
        except od.DecodeError:
            refused += 1
    assert 0 < refused < 60


@pytest.mark.parametrize("name", ["shared sheets", "planes", "channels"])
def test_progress_rises_and_can_cancel(name):
    array, options, seen = case(name)[0], CASES[name][1], []
    od.encode(array, **options, progress=seen.append, threads=1)
    assert seen == sorted(seen)
    assert (len(seen) > 3, seen[-1]) == (True, 1)

    def stop(done):
        if done > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        od.encode(array, **options, progress=stop)

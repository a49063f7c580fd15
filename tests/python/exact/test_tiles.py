"""Tiles and groups of channels are invisible, except in what they let a reader skip."""

import numpy as np
import pytest

import ondelet as od

SHAPES = [(1, 530, 1030, 1), (9, 20, 30, 2), (2, 20, 30, 35), (1, 1, 300_000, 1), (1, 100_000, 3, 1)]


def walk(shape):
    steps = np.random.default_rng(0).integers(-3, 4, shape)
    return (steps.cumsum(axis=1).cumsum(axis=2) // 8).astype(np.int16)


@pytest.mark.parametrize("shape", SHAPES)
def test_any_region_of_any_image_is_that_crop(shape):
    image, rng = walk(shape), np.random.default_rng(1)
    data = od.encode(image, effort="fast", channel_axis=-1)
    np.testing.assert_array_equal(od.decode(data), image)
    for _ in range(4):
        index = int(rng.integers(shape[0]))
        region = tuple(slice(*np.sort(rng.choice(side + 1, 2, replace=False)).tolist()) for side in shape[1:3])
        np.testing.assert_array_equal(od.decode(data, index=index, region=region), image[index][region])


def test_threads_do_not_change_the_bytes():
    image = walk(SHAPES[0])
    assert od.encode(image, effort="fast", threads=1) == od.encode(image, effort="fast", threads=5)


def test_a_damaged_tile_holds_nodata_and_the_others_are_exact():
    image = walk(SHAPES[0])[0, ..., 0]
    data = bytearray(od.encode(image, effort="fast", max_error=0, nodata=-9999))
    data[-100] ^= 1
    with pytest.warns(UserWarning, match="damaged|missing|lost"):
        result = od.decode(bytes(data), partial=True)
    image[265:, 688:] = -9999
    np.testing.assert_array_equal(result, image)

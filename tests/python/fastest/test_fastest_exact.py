"""The fastest effort without loss and under `max_error`."""

import os
import subprocess
import sys
from pathlib import Path

import imagecodecs
import numpy as np
import ond_format
import pytest
from codec_support import ALL_TYPES, FLOAT_TYPES, INTEGER_TYPES, assert_same_bits, largest_error, noise, photo, scene
from skimage import data

import ondelet as od

SHAPES = [
    *((1, 530, 1030, 1), (1, 70, 90, 3), (1, 33, 47, 4), (9, 20, 30, 2), (2, 20, 30, 35), (11, 260, 270, 1)),
    *((1, 1, 300_000, 1), (1, 100_000, 3, 1), (300, 30, 47, 1), (5000, 2, 3, 1), (40, 1, 700, 2), (7, 90, 2, 1)),
]


def encode(array, **options):
    return od.encode(array, effort="fastest", **options)


def walk(shape, dtype="i2"):
    steps = np.random.default_rng(0).integers(-3, 4, shape)
    return (steps.cumsum(axis=1).cumsum(axis=2) // 8).astype(dtype)


def assert_rounded_as_usual(image, **options):
    """Either effort may find that a lossless file is the smaller one."""
    files = encode(image, **options), od.encode(image, effort="fast", **options)
    if any(od.info(file).lossless for file in files):
        result = od.decode(files[0])
        moved = result.view(f"u{image.itemsize}") != image.view(f"u{image.itemsize}")
        assert largest_error(image[moved], result[moved]) <= options["max_error"]
    else:
        assert_same_bits(*map(od.decode, files))


def bits_a_sample(array, **options):
    return 8 * len(encode(array, **options)) / array.size


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dtype", ["u1", "i2", "f4"])
def test_any_region_of_any_image_is_that_crop(shape, dtype):
    image, rng = walk(shape, dtype), np.random.default_rng(1)
    if dtype == "f4":
        image[image % 7 == 3] = np.nan
    file = encode(image, channel_axis=-1, color="channels")
    assert_same_bits(od.decode(file), image)
    for _ in range(4):
        index = int(rng.integers(shape[0]))
        region = tuple(slice(*np.sort(rng.choice(side + 1, 2, replace=False)).tolist()) for side in shape[1:3])
        assert_same_bits(od.decode(file, index=index, region=region), image[index][region])


@pytest.mark.parametrize("dtype", ALL_TYPES)
def test_every_small_shape_comes_back_at_any_loudness(dtype):
    rng = np.random.default_rng(0)
    for seed in range(60):
        shape = (*rng.integers(1, (4, 40, 70)).tolist(), int(rng.integers(1, 5)))
        raw = noise(shape, dtype, seed).view(f"u{np.dtype(dtype).itemsize}")
        image = (raw >> int(rng.integers(8 * raw.itemsize)) if dtype != "?" else raw) * (
            rng.random(shape) < rng.random()
        )
        image = image.astype(raw.dtype).view(dtype)
        assert_same_bits(od.decode(encode(image, channel_axis=-1, color="channels")), image)


@pytest.mark.parametrize("dtype", INTEGER_TYPES)
@pytest.mark.parametrize("bound", [1, 4, 100, 40_000, 2**40, 2**63])
def test_integers_are_rounded_as_at_the_other_efforts(dtype, bound):
    limits = np.iinfo(dtype)
    ends = [*range(limits.min, limits.min + 99), *range(limits.max - 99, limits.max + 1), *range(99)]
    image = np.concatenate([np.array(ends, dtype), noise(500, dtype)])
    for nodata in None, limits.min, limits.max, 9, 11:
        assert_rounded_as_usual(image, max_error=bound, nodata=nodata)


@pytest.mark.parametrize("dtype", FLOAT_TYPES)
@pytest.mark.parametrize("bound", [1e-300, 1e-41, 1e-9, 1.4e-5, 0.01, 0.25, 3.0, 1e30, 1.5e308])
def test_floats_are_rounded_as_at_the_other_efforts(dtype, bound):
    rng = np.random.default_rng(0)
    with np.errstate(over="ignore"):
        # Halves are the edges of the grid's cells, and its neighbouring floats are the hardest to settle.
        edges = ((rng.integers(-3000, 3000, 600) + 0.5) * min(2 * bound, 1e300)).astype(dtype)
    dense = [rng.normal(centre, spread, 2000).astype(dtype) for centre, spread in [(0, 0.02), (300, 1), (0, 1000)]]
    special = np.array([0.0, -0.0, np.nan, np.inf, -np.inf, np.finfo(dtype).max, -10000, -9999], dtype)
    near_edges = np.concatenate([edges, np.nextafter(edges, edges.dtype.type(0)), dense[0] * 0])
    for image in noise(600, dtype), near_edges, *(np.concatenate([part, special]) for part in dense):
        for nodata in None, 0.0, -10000.0:
            assert_rounded_as_usual(image, max_error=bound, nodata=nodata)


@pytest.mark.parametrize("bound", [0, 1e-7, 0.3, 40])
def test_every_half_float_is_rounded_as_at_the_other_efforts(bound):
    # Shuffled, so that a lossless file is not the smaller one.
    for image in np.arange(1 << 16, dtype="u2").view("f2").reshape(16, -1):
        assert_rounded_as_usual(np.random.default_rng(0).permutation(image), max_error=bound)


def test_any_true_byte_of_a_boolean_is_one():
    for image in noise((5, 5), "u1") & 6, (photo(60, 60) > 128) * np.uint8(200):
        assert_same_bits(od.decode(encode(image.view(bool))), image != 0)


def test_any_layout_gives_the_same_bytes():
    image = photo(70, 90, 3).astype("u2")
    layouts = np.asfortranarray(image), image[::-1].copy()[::-1], np.repeat(image, 2, 1)[:, ::2], image.astype(">u2")
    assert {encode(layout) for layout in layouts} == {encode(image)}


@pytest.mark.parametrize("dtype", ALL_TYPES)
def test_noise_hardly_grows(dtype):
    image = noise((100, 130), dtype)
    assert len(encode(image)) <= (image.size / 7 if dtype == "?" else image.nbytes) + 30


def test_a_photograph_is_smaller_than_in_htj2k():
    image = data.astronaut()
    assert len(encode(image)) < 0.95 * len(imagecodecs.htj2k_encode(image, reversible=True))


@pytest.mark.parametrize(
    "disguise",
    [
        lambda x: x.astype("u2") * 257,
        lambda x: x.astype("i8") - 2**40,
        lambda x: x / 8,
        lambda x: np.log1p(x, dtype="f4"),
    ],
)
def test_few_values_cost_the_same_in_any_type(disguise):
    image = data.camera()
    assert len(encode(disguise(image))) < 1.02 * len(encode(image))


def test_flat_areas_and_holes_cost_next_to_nothing():
    field = scene(200, 200).astype("f4")
    alone = len(encode(field, max_error=1e-3))
    for filler in 0, np.nan:
        assert len(encode(np.pad(field, 150, constant_values=filler), max_error=1e-3)) < 1.08 * alone
    assert len(encode(np.full((500, 500), 7, "u2"))) < 50


def test_large_slices_are_joined_only_where_that_pays():
    def streams(stack, **options):
        return len(ond_format.parse(encode(stack, **options)).streams)

    alike = np.stack([photo(200, 200)] * 8) + noise((8, 200, 200), "u1") % 2
    unlike = np.stack([photo(200, 200, seed=seed) for seed in range(8)])
    assert (streams(alike), streams(alike, max_run=1), streams(unlike), streams(unlike, max_run=4)) == (1, 8, 8, 2)
    assert bits_a_sample(alike) < 0.6 * bits_a_sample(alike, max_run=1)


def test_small_slices_cost_about_what_their_picture_does():
    image = data.camera()[:480, :480]
    slices = image.reshape(16, 30, 12, 40).swapaxes(1, 2).reshape(-1, 30, 40)
    assert len(encode(slices)) < 1.07 * len(encode(image))


def test_a_wrong_byte_under_a_right_checksum_is_refused_or_stays_in_its_tile():
    image, rng = walk((1, 40, 1100, 1))[0, ..., 0].repeat(8, 0), np.random.default_rng(0)
    file, refused = ond_format.parse(encode(image)), 0
    sound, last = file.streams[0][0], od.info(file.write()).shape[1] // 2 + 1
    for place in [*range(60), *rng.integers(len(sound), size=40)]:
        file.streams[0][0] = sound[:place] + bytes([sound[place] ^ 0x14]) + sound[place + 1 :]
        try:
            assert_same_bits(od.decode(file.write())[:, last:], image[:, last:])
        except od.DecodeError:
            refused += 1
    assert refused > 50


SAME_BITS = """
import hashlib, numpy as np, ondelet as od
from codec_support import photo, scene
field = scene(90, 140, 3).round(6).transpose(2, 0, 1)
field[:, 20:40, 30:77] = np.nan
for image, options in [
    (photo(300, 1100, 3), {}),
    (photo(99, 77).astype("i4") ** 3, {"max_error": 3}),
    (field, {}),
    *((field.astype(dtype), {"max_error": 0.004}) for dtype in ("f2", "f4", "f8")),
    (photo(700, 900, 3), {"quality": 70}),
    (photo(99, 77), {"psnr": 45}),
]:
    file = od.encode(image, effort="fastest", threads=THREADS, **options)
    print(hashlib.sha256(file + od.decode(file, threads=THREADS).tobytes()).hexdigest())
"""


def test_the_bits_do_not_depend_on_the_kernels_or_the_threads():
    def run(threads, **variables):
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])} | variables
        program = SAME_BITS.replace("THREADS", str(threads))
        return subprocess.run(
            [sys.executable, "-c", program], env=environment, check=True, stdout=subprocess.PIPE
        ).stdout

    expected = run(1)
    assert len(expected.splitlines()) == 8
    assert run(3, ONDELET_CPU="baseline") == expected

"""Each kind of redundancy is found: judged by a peer, by an entropy in closed form, or by the same data without it."""

import imagecodecs
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from skimage import data

import ondelet as od

EFFORTS = ["fast", "default", "best"]


def size(image, **options):
    """The bytes of a lossless file that has been seen to decode."""
    file = od.encode(image, **options)
    assert od.decode(file).tobytes() == image.tobytes()
    return len(file)


@pytest.fixture(scope="module")
def grey():
    return data.camera()[100:260, 150:350].copy()


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_efforts_rank_with_their_peers():
    photo = data.astronaut()[:192, 128:384].copy()
    fast, default, best = (size(photo, effort=effort) for effort in EFFORTS)
    assert best < default < fast < len(imagecodecs.jpeg2k_encode(photo, reversible=True, mct=True))
    assert default < 0.97 * len(imagecodecs.jpegxl_encode(photo, lossless=True, effort=7))


@pytest.mark.parametrize("sigma", [2, 50, 1e6])
@pytest.mark.parametrize("shape", [(200, 200), (40000,), (20000, 2), (5, 8000)])
def test_gaussian_noise_costs_about_its_entropy(rng, sigma, shape):
    image = rng.normal(0, sigma, shape).round().astype(np.int32)
    entropy = np.log2(2 * np.pi * np.e * (sigma**2 + 1 / 12)) / 2
    assert entropy - 0.05 < 8 * size(image) / image.size < entropy + 0.15


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.float16, np.float32, np.uint64, np.float64])
def test_pure_noise_is_at_most_a_header_above_raw(rng, dtype):
    image = np.frombuffer(rng.bytes(32768), dtype).reshape(64, -1)
    assert size(image) < image.nbytes + 40


@pytest.mark.parametrize("value", [np.uint8(7), np.int64(-(2**63)), np.float32(np.nan), np.float64(-0.0), np.True_])
def test_a_constant_is_tiny(value):
    assert size(np.full((300, 400), value)) < 70


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("background", [0, 255])
def test_a_saturated_background_is_nearly_free_and_does_not_derail_learning(grey, effort, background):
    framed = np.pad(grey, 96, constant_values=background)
    assert size(framed, effort=effort) < 1.15 * size(grey, effort=effort)


@pytest.mark.parametrize(
    "spread",
    [
        lambda a: a.astype(np.uint16) * 257,
        lambda a: (a.astype(np.float64) ** 1.9).astype(np.uint16),
        lambda a: a.astype(np.int64) * (10**15 + 1) - 10**17,
        lambda a: a.astype(np.float32),
        lambda a: a / 255,
    ],
)
def test_a_sparse_histogram_costs_only_its_list(grey, spread):
    assert size(spread(grey)) < size(grey) + 600


def test_nan_holes_cost_only_their_outline(rng):
    field = (300 + 50 * ndimage.gaussian_filter(rng.normal(size=(200, 200)), 1)).astype(np.float32)
    holes = ndimage.gaussian_filter(rng.normal(size=field.shape), 10) > 0
    assert size(np.where(holes, np.nan, field)) < (1 - holes.mean() + 0.05) * size(field)


@pytest.mark.parametrize("effort", EFFORTS)
def test_images_and_channels_are_predicted_from_the_one_before(rng, effort):
    scene = rng.integers(200, size=(96, 128))
    frames = (scene + rng.integers(2, size=(6, *scene.shape))).astype(np.uint8)
    alone = size(frames[0], effort=effort)
    assert size(frames, effort=effort) < 2.5 * alone
    assert size(frames, effort=effort, channel_axis=0) < 2.5 * alone


@pytest.mark.parametrize("effort", EFFORTS)
@pytest.mark.parametrize("kind", ["mask", "labels", "glyphs", "tiles", "gradient"])
def test_drawn_images_are_smaller_than_png(rng, effort, kind):
    blobs = ndimage.gaussian_filter(rng.normal(size=(200, 300)), 5) > 0
    glyphs = rng.integers(256, size=(20, 12, 8, 3)) * (rng.random((20, 12, 8, 1)) < 0.4)
    image = {
        "mask": 255 * blobs,
        "labels": ndimage.label(blobs)[0] * 37,
        "glyphs": np.vstack([np.hstack(line) for line in glyphs[rng.integers(20, size=(16, 40))]]),
        "tiles": np.tile(rng.integers(256, size=(23, 31, 3)), (9, 9, 1)),
        "gradient": np.indices((200, 300)).sum(axis=0) // 2,
    }[kind].astype(np.uint8)
    assert size(image, effort=effort) < 0.8 * len(imagecodecs.png_encode(image, level=9))


def test_the_indices_of_a_palette_cost_about_what_their_colours_do():
    indexed = Image.fromarray(data.astronaut()[:256, 128:384]).quantize(256)
    shuffled = np.random.default_rng(0).permutation(256).astype("u1")[np.asarray(indexed)]
    colours = len(od.encode(np.asarray(indexed.convert("RGB")), effort="fast"))
    assert len(od.encode(shuffled, effort="fast")) < 1.08 * colours


def test_evenly_spaced_values_are_listed_though_none_comes_twice(rng):
    ranks = rng.permutation(4096).reshape(64, 64)
    assert len(od.encode(np.rint(1000.3 * ranks).astype("i4"), effort="fast")) < 15 * ranks.size / 8

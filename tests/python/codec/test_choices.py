"""What the encoder decides by itself: lossless in place of lossy, and the runs of a stack."""

import threading

import numpy as np
import ond_format
import pytest
from codec_support import assert_same_bits, largest_error, noise, photo, scene

import ondelet as od
from ondelet._choices import EFFORTS

PICTURE = photo(96, 128, 3)
CHEAP_WITHOUT_LOSS = {
    "photograph": PICTURE,
    "tiled noise": np.tile(noise((24, 32), "u1"), (4, 4)),
    "repeated rows": np.tile(noise((12, 128), "u1"), (8, 1)),
    "doubled pixels": PICTURE[:48, :64].repeat(2, 0).repeat(2, 1),
    "grey as colour": PICTURE[..., :1].repeat(3, 2),
    "8 bits in 16": PICTURE[..., 0] * np.uint16(257),
    "posterised": PICTURE // 32 * 32,
    "still frames": np.stack([PICTURE[:70, :80, 0]] * 6),
    "ramp": np.add.outer(5 * np.arange(96), 3 * np.arange(128)).astype("u2"),
}


@pytest.mark.parametrize("effort", [effort for effort in EFFORTS if effort.startswith("fast")])
@pytest.mark.parametrize("image", CHEAP_WITHOUT_LOSS.values(), ids=CHEAP_WITHOUT_LOSS)
def test_no_lossy_file_is_much_larger_than_the_lossless_one(image, effort):
    options = {"effort": effort, "bit_depth": 8 * image.itemsize}
    lossless = len(od.encode(image, **options))
    targets = [{"quality": 60}, {"quality": 100}, {"psnr": 70}, {"psnr": 110}, {"max_bytes": lossless * 11 // 10}]
    for target in [*targets, {"max_error": 1}, {"max_error": 20}]:
        stating_the_bound = (13 + 4 * image.itemsize) * ("max_error" in target)
        assert len(od.encode(image, **target, **options)) <= 1.02 * lossless + stating_the_bound, target


@pytest.mark.parametrize("bound", [1e-3, 1e-6, 1e-9])
def test_a_tight_bound_on_floats_of_few_values_costs_no_more_than_lossless(bound):
    rain = (np.maximum(0, np.round(900 * scene(120, 150) - 300)) * 0.254).astype("f4")
    data = od.encode(rain, max_error=bound, effort="fast")
    assert len(data) <= 1.02 * len(od.encode(rain, effort="fast"))
    assert largest_error(rain, od.decode(data)) <= bound


def run_length(stack, **options):
    data = od.encode(stack, effort="fast", **options)
    assert_same_bits(od.decode(data), stack)
    return ond_format.parse(data).layers[0][3]


def test_images_are_joined_only_where_that_pays():
    strangers = np.stack([photo(128, 128, seed=seed) + noise((128, 128), "u1", seed) // 16 for seed in range(9)])
    alike = strangers[0] + (noise(strangers.shape, "u1") & 1)
    for stack, expected in (strangers, 1), (alike, 8):
        assert run_length(stack) == expected
        saved = 1 - len(od.encode(stack, effort="fast", max_run=8)) / len(od.encode(stack, effort="fast", max_run=1))
        assert (saved > 0.05) == (expected > 1)


@pytest.mark.parametrize(("side", "limit", "expected"), [(70, 1, 1), (70, 3, 3), (70, 99, 8), (5, 1, 1), (5, 10, 10)])
def test_max_run_limits_the_images_that_are_joined(side, limit, expected):
    assert run_length(noise((12, side, side), "u1"), max_run=limit) == expected


@pytest.mark.parametrize(("value", "error"), [(0, ValueError), (1.5, TypeError)])
def test_a_wrong_max_run_is_named(value, error):
    with pytest.raises(error, match="max_run="):
        od.encode(PICTURE, max_run=value)


@pytest.mark.parametrize("effort", [effort for effort in EFFORTS if effort.startswith("fast")])
@pytest.mark.parametrize(("dtype", "bound"), [("u2", 0), ("u2", 2), ("f4", 0.5)])
def test_an_array_that_changes_meanwhile_gives_samples_that_it_held(effort, dtype, bound):
    frames = np.random.default_rng(0).poisson([100, 3000], (256, 256, 2)).astype(dtype).transpose(2, 0, 1).copy()
    live, done = frames[0].copy(), threading.Event()

    def camera():
        while not done.wait(0.0002):
            live[...] = frames[int(live[0, 0] < 1000)]

    thread = threading.Thread(target=camera)
    thread.start()
    try:
        files = [od.encode(live, max_error=bound, effort=effort) for _ in range(12)]
    finally:
        done.set()
        thread.join()
    for data in files:
        decoded = od.decode(data)
        errors = np.abs(decoded - frames.astype(float)).min(axis=0)
        # The cell at each end of the range that was seen first decodes to that end, and a later sample may lie past it.
        assert errors.max() <= 2 * bound
        assert len(np.unique(decoded[errors > bound])) <= 2


@pytest.mark.parametrize("dtype", ["u1", "f4"])
def test_a_preview_leaves_out_the_colour_of_transparent_pixels(dtype):
    image = np.zeros((32, 32, 4), dtype)
    image[5:21, 7:23] = 200, 100, 50, 255
    small = od.decode(od.encode(image), reduce=2)
    assert 0 < small[..., 3][small[..., 3] > 0].min() < 100
    assert np.array_equal(np.unique(small[small[..., 3] > 0][:, :3], axis=0), [[200, 100, 50]])

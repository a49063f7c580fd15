"""`alpha_error`, `drop_hidden`, and pictures whose alpha is lost."""

import numpy as np
import ond_format
import pytest
from codec_support import largest_error, noise, photo, psnr

import ondelet as od


def cutout(channels=4, rows=96, cols=128):
    """A disc with a soft edge, and noise where nothing shows."""
    y, x = np.indices((rows, cols))
    alpha = np.clip(12 * (40 - np.hypot(y - rows / 2, x - cols / 2)), 0, 255).astype("u1")
    colors = np.where(alpha[..., None] > 0, photo(rows, cols, channels - 1), noise((rows, cols, channels - 1), "u1"))
    return np.dstack([colors, alpha])


@pytest.mark.parametrize("target", [{}, {"max_error": 2}, {"quality": 60}])
@pytest.mark.parametrize(("dtype", "error"), [("u1", 4), ("u1", 100), ("u1", 200), ("u2", 1000)])
def test_alpha_keeps_its_bound_and_both_its_ends(target, dtype, error):
    top = np.iinfo(dtype).max
    image = cutout(2).astype(dtype) * (top // 255)
    options = {"alpha_error": error, "bit_depth": 8 * image.itemsize, "effort": "fast", **target}
    data = od.encode(image, **options)
    before, after = image[..., -1], od.decode(data)[..., -1]
    assert 0 < largest_error(before, after) <= error
    ends = (before == 0) | (before == top)
    np.testing.assert_array_equal(after[ends], before[ends])
    np.testing.assert_array_equal(od.decode(od.encode(od.decode(data), **options))[..., -1], after)
    assert (od.info(data).alpha_error, od.info(data).lossless) == (error, False)


@pytest.mark.parametrize("effort", ["fastest", "fast"])
@pytest.mark.parametrize("bound", [0, 3])
def test_dropping_hidden_colour_leaves_every_visible_pixel_its_bound(effort, bound):
    stack = np.stack([cutout(), np.roll(cutout(), 9, 1)])
    data = od.encode(stack, max_error=bound, drop_hidden=True, alpha_error=20, effort=effort)
    visible = stack[..., 3] > 0
    assert largest_error(od.decode(data)[visible, :3], stack[visible, :3]) == bound
    assert len(data) < 0.4 * len(od.encode(stack, max_error=bound, effort=effort))
    assert (od.info(data).drop_hidden, od.info(data).lossless) == (True, False)


def test_psnr_counts_the_visible_pixels():
    image = cutout()
    visible = image[..., 3] > 0
    result = od.decode(od.encode(image, psnr=36, drop_hidden=True, effort="fast"))
    assert 36 <= psnr(image[visible, :3], result[visible, :3]) < 38
    np.testing.assert_array_equal(result[..., 3], image[..., 3])


@pytest.mark.parametrize("options", [{}, {"peak": 255}, {"max_run": 3}])
@pytest.mark.parametrize("floor", [24, 33, 42])
@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("is_noise", [False, True])
def test_psnr_counts_the_visible_pixels_whichever_coder_meets_it(options, floor, channels, is_noise):
    """The hidden colour is what a coder makes of it anyway, and one image is wholly hidden."""
    stack = np.zeros((3, 64, 64, channels), "u1")
    colors = noise((40, 64, channels - 1), "u1") if is_noise else photo(40, 64, channels - 1)
    stack[:2, :20, :, :-1] = colors.reshape(2, 20, 64, -1)
    stack[:2, :20, :, -1] = 255
    result = od.decode(od.encode(stack, psnr=floor, drop_hidden=True, effort="fastest", **options))
    for before, after in zip(stack[:2, :20, :, :-1], result[:2, :20, :, :-1], strict=True):
        assert psnr(before, after) >= floor


@pytest.mark.parametrize("is_drawn", [False, True])
def test_the_file_does_not_depend_on_what_was_hidden(is_drawn):
    image = cutout()
    if is_drawn:
        image[..., :3] = np.where(image[..., 3:] > 0, np.indices((96, 128, 3)).sum(0) // 24 * 25, image[..., :3])
    cleared = image * (image[..., 3:] > 0)
    first, second = (od.encode(each, quality=50, drop_hidden=True, effort="fast") for each in (image, cleared))
    assert first == second
    if not is_drawn:
        kept = od.encode(cleared, quality=50, effort="fast")
        dropped_bytes, kept_bytes = (sum(map(len, ond_format.parse(each).streams[0])) for each in (first, kept))
        assert dropped_bytes < 0.7 * kept_bytes


def test_a_thumbnail_picks_up_no_hidden_colour():
    image = cutout()
    image[image[..., 3] > 0, :3] = 200, 40, 90
    image[..., :3] |= noise((96, 128, 3), "u1") & 3
    small = od.decode(od.encode(image, quality=70, drop_hidden=True, effort="fast"), reduce=3)
    assert largest_error(small[small[..., 3] > 0, :3], np.array([201, 41, 91])) <= 6


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("effort", ["fastest", "default"])
def test_a_thumbnail_of_a_lossy_icon_has_no_dark_fringe(effort, channels):
    image = cutout(channels)
    image[..., :-1] = np.where(image[..., -1:] > 0, 220 + noise(image[..., :-1].shape, "u1") // 8, 0)
    data = od.encode(image, quality=70, effort=effort)
    assert not od.info(data).lossless
    thumbnail = od.decode(data, reduce=2)
    assert thumbnail[thumbnail[..., -1] > 20, :-1].min() > 200
    np.testing.assert_array_equal(od.decode(data, reduce=2, region=np.s_[3:11, 5:]), thumbnail[3:11, 5:])


def test_the_options_change_nothing_without_an_alpha_and_refuse_floats():
    image = photo(20, 20, 3)
    assert od.encode(image, alpha_error=4, drop_hidden=True) == od.encode(image)
    with pytest.raises(ValueError, match="alpha_error=1: is for uint8 and uint16, not float32"):
        od.encode(np.zeros((4, 4, 4), "f4"), alpha_error=1)


@pytest.mark.filterwarnings("ignore:partial decode")
@pytest.mark.parametrize("effort", ["fastest", "fast"])
@pytest.mark.parametrize("target", [{}, {"max_error": 2}, {"quality": 70}])
def test_a_cut_file_is_opaque_where_its_alpha_is_lost(effort, target):
    image = np.dstack([photo(96, 128, 3), cutout()[..., 3]])
    data = od.encode(image, effort=effort, **target)
    for cut in np.linspace(0.25, 0.99, 6):
        result = od.decode(data[: int(cut * len(data))], partial=True)
        assert (result[..., 3] >= image[..., 3]).all()
    if "quality" in target:
        assert psnr(image[..., :3], result[..., :3]) > 28

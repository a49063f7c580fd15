"""What `methods.choices` reads from a file is what the coder did."""

import io

import numpy as np
import pytest
from codec_support import encode_somehow, photo
from skimage import data

import ondelet as od
import ondelet.plot
from ondelet import coding
from ondelet.methods import Adl, Directionlet, Hic, PacketRd, choices

PHOTO = data.camera()[80:144, 200:280]
Y, X = np.indices((64, 64))


@pytest.mark.parametrize("name", od.methods.names())
def test_every_method_says_something(name):
    chosen = choices(encode_somehow(photo(21, 30, 3), name))
    assert (chosen.method, chosen.shape) == (name, (21, 30))
    assert chosen.parameters or chosen.components
    ondelet.plot.choices(chosen, image=photo(21, 30, 3)).savefig(io.BytesIO(), dpi=20)
    covered = np.zeros(chosen.shape, int)
    for band in chosen.bands:
        covered[band.top : band.top + band.rows, band.left : band.left + band.cols] += 1
    assert (covered == bool(chosen.bands)).all()


def test_the_basis_and_steps_are_those_that_the_decoded_image_was_quantised_with():
    woven = (PHOTO * 100.0 + 16000 + 9000 * np.sin(2.1 * np.arange(80) + 0.9 * Y[:, :1])).astype(np.uint16)
    file = od.encode(woven, method=PacketRd(step=6, levels=3, quantizers=5))
    chosen = choices(file)
    assert len(chosen.bands) > 10
    assert len({band.steps for band in chosen.bands}) > 1
    c = od.packets(od.decode(file) / 256 - 128, chosen.wavelet, tree=chosen.tree)
    found = {band.name: band for band in c.bands}
    for band in chosen.bands:
        # Index i is rebuilt at i + 0.07 steps.
        size = abs(found[band.name].data) * found[band.name].norm / band.steps[0]
        np.testing.assert_allclose(size, np.where(size < 0.5, 0, np.round(size) + 0.07), atol=0.01)


def test_classes_are_the_indices_and_the_rounded_lengths_of_their_pairs():
    chosen = choices(od.encode(PHOTO, method=Hic(step=8, dead_zone=1, lagrangian=0.001, levels=2)))
    for band, expected in list(zip(chosen.bands, od.dwt(PHOTO - 128.0, levels=2).bands, strict=True))[1:]:
        indices, pairs = band.classes[0][0], band.classes[1][0]
        np.testing.assert_array_equal(indices, abs(coding.quantize(expected.data * expected.norm, 8, dead_zone=1)))
        np.testing.assert_array_equal(pairs, np.round(np.hypot(indices[:, ::2], indices[:, 1::2])))
        assert band.classes[-1].shape == (1, 1, 1)


def test_slopes_follow_stripes_and_repeat_the_transform():
    stripes = (128 + 90 * np.sin(Y - 0.5 * X)).astype(np.uint8)
    chosen = choices(od.encode(stripes, bpp=1, method=Adl(levels=2)))
    assert (chosen.directions[0][0] == 0.5).all()
    again = od.directional_lifting(stripes, directions=chosen.directions, block=chosen.parameters["block"])
    assert again.levels == chosen.levels == 2


def test_segments_follow_edges_and_repeat_the_transform():
    image = np.where(np.where(X < 32, X + Y, X - Y) // 11 % 2, 230, 20).astype(np.uint8)
    chosen = choices(od.encode(image, bpp=0.5, method=Directionlet(directions=4, depth=1, kind="anisotropic")))
    assert chosen.anisotropic == (True,) * 4
    assert all(((-1, 1) if each.left == 0 else (1, 1)) in each.directions for each in chosen.directions)
    assert od.directionlets(image, directions=chosen.directions).directions == chosen.directions


def test_the_picture_has_a_line_for_each_band_or_direction():
    packets, segments = (choices(od.encode(PHOTO, bpp=1, method=name)) for name in ("packet-rd", "directionlet"))
    axes = ondelet.plot.choices(packets).axes[0]
    assert len(axes.collections[0].get_segments()) == len(packets.bands)
    assert set(np.unique(axes.images[0].get_array())) == {band.steps[0] for band in packets.bands}
    strokes = ondelet.plot.choices(segments).axes[0].collections[1].get_segments()
    for (start, end), segment in zip(strokes, segments.directions, strict=True):
        np.testing.assert_allclose(np.sign(end - start), np.sign(segment.directions[0]))


def test_each_image_of_a_stack_has_its_own_choices():
    file = od.encode(np.stack([PHOTO, PHOTO // 8]), bpp=1, method="hic")
    first, second = (choices(io.BytesIO(file), image=image).parameters["step"] for image in (0, 1))
    assert first > 4 * second
    with pytest.raises(ValueError, match="image=2"):
        choices(file, image=2)
    with pytest.raises(od.LimitError, match="max_memory"):
        choices(file, max_memory=10_000)
    with pytest.raises(od.DecodeError):
        choices(file[:-9], image=1)
    with pytest.raises(ValueError, match="default coder"):
        choices(od.encode(PHOTO))

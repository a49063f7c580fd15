"""What people notice in a lossy picture: tints, dirty backgrounds, partial downloads and high dynamic range."""

import numpy as np
import pytest
from codec_support import psnr
from skimage import data as photographs

import ondelet as od

EFFORTS = ["fastest", "fast", "default", "best"]


@pytest.fixture(scope="module")
def astronaut():
    return photographs.astronaut()


@pytest.mark.parametrize("tune", ["visual", "psnr"])
@pytest.mark.parametrize("effort", EFFORTS)
def test_grey_in_three_channels_stays_grey(astronaut, effort, tune):
    image = np.repeat(astronaut[:200, 150:350, :1], 3, 2)
    seen = od.decode(od.encode(image, quality=40, effort=effort, tune=tune))
    assert np.ptp(seen, axis=2).max() == 0
    assert 28 < psnr(image, seen) < 50


@pytest.mark.parametrize("channels", [np.s_[:], 1], ids=["rgb", "grey"])
@pytest.mark.parametrize("effort", EFFORTS)
def test_white_stays_white_away_from_an_object(astronaut, effort, channels):
    image = np.full((420, 500, 3), 255, np.uint8)
    image[130:290, 141:341] = astronaut[250:410, 100:300]
    image = image[..., channels]
    seen = od.decode(od.encode(image, quality=50, effort=effort))
    assert not np.array_equal(seen, image)
    seen[130 - 32 : 290 + 32, 141 - 32 : 341 + 32] = 255
    assert seen.min() == 255


@pytest.mark.parametrize("bit_depth", [10, 16])
@pytest.mark.parametrize("effort", ["fastest", "default"])
def test_white_stays_white_in_deep_colour_of_no_stated_space(astronaut, effort, bit_depth):
    white = 2**bit_depth - 1
    image = np.full((300, 320, 3), white, np.uint16)
    image[70:230, 61:261] = astronaut[250:410, 100:300] * (white / 255)
    seen = od.decode(od.encode(image, quality=50, effort=effort, bit_depth=bit_depth))
    assert not np.array_equal(seen, image)
    seen[70 - 32 : 230 + 32, 61 - 32 : 261 + 32] = white
    assert seen.min() == white


def test_calm_areas_get_finer_steps_than_texture():
    """Two noises, one faint and one strong, that both lie well above the step."""
    random = np.random.default_rng(0)
    faint = random.normal(128, 3, (128, 256))
    strong = np.kron(random.normal(0, 35, (32, 32)), np.ones((4, 4)))
    image = (faint + np.hstack([0 * strong, strong])).clip(0, 254).astype(np.uint8)

    def ratio_of_errors(tune):
        errors = (od.decode(od.encode(image, psnr=45, tune=tune)) - image.astype(float)) ** 2
        return errors[:, 140:].mean() / errors[:, :116].mean()

    assert ratio_of_errors("visual") > 1.7
    assert ratio_of_errors("psnr") == pytest.approx(1, abs=0.15)


@pytest.mark.filterwarnings("ignore:partial decode")
@pytest.mark.parametrize("effort", ["fast", "default"])
def test_each_further_part_of_a_download_improves_the_picture(astronaut, effort):
    image = astronaut[:256, 128:384]
    data = od.encode(image, quality=70, effort=effort)
    cuts = np.linspace(len(data) // 3, len(data) - 1, 16).astype(int)
    scores = [psnr(image, od.decode(data[:cut], partial=True)) for cut in cuts]
    assert np.diff(scores).min() > 0
    assert scores[-1] == pytest.approx(psnr(image, od.decode(data)), abs=0.1)

"""Lossy files of text, drawings and mixed pages."""

import io
import re

import mixed_format
import numpy as np
import ond_format
import pytest
from codec_support import CountingFile, photo, psnr
from mixed_pages import RED, WHITE, banner, blobs, blot, coverage, gradient, illustrated, page
from PIL import Image, features
from scipy import ndimage
from skimage import data as photographs

import ondelet as od

EFFORTS = ("fast", "default", "best")


def method_of(data):
    return ond_format.parse(data).layers[0][0]


def by_wavelets(image, **options):
    """Channels that are not colours never get a drawing."""
    data = od.encode(image, channel_axis=-1, color="channels", **options)
    assert method_of(data) == 1
    return data


@pytest.fixture(scope="module")
def wide():
    """Two tiles, over a background."""
    image = illustrated(80, 2100)
    data = od.encode(image, quality=40)
    tiles, background, _ = mixed_format.layers(ond_format.parse(data).streams[0], 80, 2100)
    assert len(tiles) == 2
    assert background
    return image, data, od.decode(data)


@pytest.mark.skipif(not features.check("avif"), reason="Pillow has no AVIF")
@pytest.mark.parametrize("image", [page(100, 200, RED), illustrated(120, 200), banner(200, 300)], ids=range(3))
def test_pages_are_smaller_than_avif_at_its_psnr(image):
    file = io.BytesIO()
    Image.fromarray(image).save(file, "AVIF", quality=50, subsampling="4:4:4", advanced={"tune": "psnr"}, max_threads=1)
    goal = psnr(image, np.asarray(Image.open(file)))
    data = od.encode(image, psnr=goal)
    assert psnr(image, od.decode(data)) >= goal
    # Less the 300 bytes or so of AVIF's own boxes.
    assert len(data) < 0.8 * (len(file.getvalue()) - 300)


@pytest.mark.parametrize("effort", EFFORTS)
def test_red_text_stays_red_on_clean_paper(effort):
    image = page(120, 200, RED)
    data = od.encode(image, quality=25, effort=effort)
    result = od.decode(data)
    assert (od.info(data).method, method_of(data)) == ("lossy", 6)
    paper = ndimage.binary_erosion((image == WHITE).all(-1), np.ones((5, 5)))
    assert (result[paper] == WHITE).all()
    assert (result[..., 0] == 255).all()
    assert result[(image == RED).all(-1)][:, 1:].mean() < 4


def test_a_red_caption_on_a_photograph_stays_red():
    image = photographs.rocket()[:150, :300].copy()
    cover = coverage(42, 280)[..., None]
    image[20:62, 10:290] = np.round(cover * RED + (1 - cover) * image[20:62, 10:290])
    errors = np.abs(od.decode(od.encode(image, quality=40)).astype(int) - image)
    assert errors[(image == RED).all(-1)].mean() < 3


def test_grey_text_stays_grey():
    result = od.decode(od.encode(page(120, 200), quality=25))
    assert (result == result[..., :1]).all()


def test_a_gradient_under_text_gets_no_bands():
    result = od.decode(data := od.encode(banner(200, 300), quality=30)).astype(int)
    assert method_of(data) == 6
    assert np.abs(np.diff(result[120:], axis=1)).max() <= 3
    assert psnr(gradient(200, 300)[120:], result[120:]) > 40


def test_a_repeated_line_of_text_costs_little():
    line = np.round(255 * coverage(14, 400)).astype("u1")
    once, often = (len(od.encode(np.pad(np.tile(line, (count, 1)), 30), quality=40)) for count in (1, 20))
    assert often < 1.5 * once


@pytest.mark.parametrize("name", ["astronaut", "camera", "chelsea", "coffee", "rocket"])
def test_photographs_go_straight_to_the_lossy_coder(name):
    assert method_of(od.encode(getattr(photographs, name)(), quality=30, effort="fast")) == 1


@pytest.mark.parametrize("target", [{"quality": 40}, {"psnr": 50}])
def test_a_drawing_that_does_not_pay_is_left_out(target):
    data, plain = (encode(blot(128, 128), tune="psnr", **target) for encode in (od.encode, by_wavelets))
    assert method_of(data) == 6
    assert ond_format.parse(data).streams[0][1:] == ond_format.parse(plain).streams[0]


@pytest.mark.parametrize("effort", EFFORTS)
def test_sizes_and_psnrs_are_met_closely(effort):
    image = illustrated(120, 200)
    data = od.encode(image, max_bytes=2500, effort=effort)
    assert method_of(data) == 6
    assert 0.97 * 2500 <= len(data) <= 2500
    assert psnr(image, od.decode(data)) > psnr(image, od.decode(by_wavelets(image, max_bytes=2500, effort=effort))) + 6
    assert 38 <= psnr(image, od.decode(od.encode(image, psnr=38, effort=effort))) < 38.3


def test_quality_orders_sizes_and_errors():
    image = illustrated(120, 200)
    files = [od.encode(image, quality=quality) for quality in (0, 30, 60, 90)]
    assert (np.diff([len(data) for data in files]) > 0).all()
    assert (np.diff([psnr(image, od.decode(data)) for data in files]) > 0).all()


def test_the_smallest_size_that_an_error_names_can_be_met():
    image = page(60, 90)
    with pytest.raises(ValueError, match="smallest file") as error:
        od.encode(image, max_bytes=10)
    size = int(re.search(r"has (\d+) bytes", str(error.value))[1])
    assert len(od.encode(image, max_bytes=size)) <= size


def test_odd_shapes_and_layouts_meet_their_psnr():
    image = illustrated(70, 90)
    for array in (
        image[::-1, ::-1, ::-1],
        image[..., 0],
        image[:2],
        image[:, :2],
        image[4:7, :40],
        np.stack([image] * 2),
    ):
        assert psnr(array, od.decode(od.encode(array, psnr=35, channel_axis=-1 if array.ndim > 2 else None))) >= 35


def test_alpha_stays_exact_beside_a_drawing():
    image = np.dstack([page(60, 90), photo(60, 90) // 128 * 255])
    data = od.encode(image, quality=20)
    assert method_of(data) == 6
    np.testing.assert_array_equal(od.decode(data)[..., 3], image[..., 3])


def test_threads_change_nothing(wide):
    image, data, whole = wide
    assert od.encode(image, quality=40, threads=1) == od.encode(image, quality=40, threads=3) == data
    np.testing.assert_array_equal(od.decode(data, threads=1), whole)


@pytest.mark.parametrize("reduce", [0, 1, 3, 8])
def test_a_region_is_that_crop_of_the_whole(wide, reduce):
    data, rng = wide[1], np.random.default_rng(reduce)
    whole = od.decode(data, reduce=reduce)
    for _ in range(4):
        region = tuple(slice(*np.sort(rng.choice(side + 1, 2, replace=False))) for side in whole.shape[:2])
        np.testing.assert_array_equal(od.decode(data, region=region, reduce=reduce), whole[region])


def test_a_region_reads_only_its_own_tiles():
    data = od.encode(blobs(48, 8400), quality=60, effort="fast")
    assert method_of(data) == 6
    od.imread(file := CountingFile(data), region=np.s_[:20, 4000:4050])
    assert file.bytes_read < len(data) / 2


@pytest.mark.parametrize("reduce", [1, 2, 4])
def test_a_thumbnail_is_a_tent_weighted_mean(wide, reduce):
    def shrunk(image):
        tent = 2**reduce - abs(np.arange(1 - 2**reduce, 2**reduce))
        for axis in 0, 1:
            image = ndimage.convolve1d(image, tent, axis, mode="constant")
        return image[:: 2**reduce, :: 2**reduce]

    def mean(image):
        return shrunk(image.astype(float)) / shrunk(np.ones(image.shape))

    drawn = od.encode(page(50, 90, RED), quality=30)
    assert np.abs(od.decode(drawn, reduce=reduce) - mean(od.decode(drawn))).max() <= 0.5
    assert psnr(mean(wide[2]), od.decode(wide[1], reduce=reduce)) > 36


def test_a_cut_file_shows_its_top_rows():
    data = od.encode(page(400, 300), quality=40)
    whole = od.decode(data)
    with pytest.warns(UserWarning, match="cut short"):
        part = od.decode(data[: len(data) * 3 // 4], partial=True)
    right = (part == whole).all((1, 2))
    assert right[:100].all()
    assert not part[np.argmin(right) :].any()


def test_a_damaged_tile_leaves_the_other_whole():
    data = od.encode(blobs(60, 3000), quality=60, effort="fast")
    assert method_of(data) == 6
    damaged = data[:-50] + bytes([data[-50] ^ 1]) + data[-49:]
    with pytest.raises(od.DecodeError):
        od.decode(damaged)
    with pytest.warns(UserWarning, match="checksum"):
        part = od.decode(damaged, partial=True)
    np.testing.assert_array_equal(part[:, :1500], od.decode(data)[:, :1500])
    assert not part[:, 1500:].any()


def test_a_few_bytes_cannot_refuse_every_colour_at_every_pixel():
    pieces = [b"\x01", b"\0" + b"\xff" * 40]
    forged = ond_format.File("u1", "grey", [1000, 100], None, [[6, 0, False, 1]], streams=[pieces])
    with pytest.raises(od.DecodeError, match="runs past its bytes"):
        od.decode(forged.write())


def test_the_drawing_counts_against_the_memory_limit():
    image = page(200, 300)
    data = od.encode(image, quality=30)
    with pytest.raises(od.LimitError):
        od.decode(data, max_memory=2 * image.nbytes)
    assert od.decode(data, max_memory=2**21).shape == image.shape

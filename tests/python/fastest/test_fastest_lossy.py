"""The fastest effort under a quality, a size or a PSNR."""

import io

import numpy as np
import ond_format
import pytest
from codec_support import CountingFile, assert_same_bits, photo, psnr
from PIL import Image
from skimage import data

import ondelet as od

SHAPES = [(1, 1), (2, 3), (37, 1), (130, 67, 3), (40, 50, 4), (1100, 1300), (530, 1030, 3), (9, 70_000), (70_000, 9)]


def encode(image, **options):
    return od.encode(image, effort="fastest", **options)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_a_region_at_any_size_is_that_crop_on_any_threads(shape):
    image, rng = photo(*shape), np.random.default_rng(0)
    file = encode(image, quality=70, tune="psnr")
    assert psnr(image, od.decode(file)) > 32
    for reduce in 0, 1, 3, 4, 5, 6, 11:
        whole = od.decode(file, reduce=reduce, threads=1)
        assert abs(whole.mean() - image.mean()) < 25
        assert_same_bits(od.decode(file, reduce=reduce, threads=3), whole)
        for threads in 1, 1, 1, 2:
            region = tuple(slice(*np.sort(rng.choice(side + 1, 2, replace=False)).tolist()) for side in whole.shape[:2])
            assert_same_bits(od.decode(file, reduce=reduce, region=region, threads=threads), whole[region])


def test_regions_about_the_edges_of_tiles():
    file = encode(photo(1300, 1100), quality=40)
    whole = od.decode(file)
    for top in *range(380, 640, 13), 511, 512, 1023:
        for region in np.s_[top : top + 1, 1020:1030], np.s_[top:, 900:901], np.s_[:top, 1090:]:
            assert_same_bits(od.decode(file, region=region, threads=1), whole[region])


def test_a_region_and_a_preview_read_a_small_part_of_the_file():
    file = encode(np.tile(photo(512, 512), (5, 5)), quality=80)
    for options in {"region": np.s_[700:800, 300:400]}, {"reduce": 3}:
        od.imread(source := CountingFile(file), **options)
        assert source.bytes_read < len(file) / 8


@pytest.mark.parametrize("tune", ["psnr", "visual"])
def test_targets_are_met_closely(tune):
    image = data.astronaut()[:300, 100:400]
    for size in 1500, 20_000:
        assert 0.985 * size <= len(encode(image, max_bytes=size, tune=tune)) <= size
    for goal in 28, 43:
        assert goal <= psnr(image, od.decode(encode(image, psnr=goal, tune=tune))) < goal + 0.1


def test_a_quality_means_what_it_does_at_the_default_effort():
    image = data.astronaut()
    for quality in 30, 80:
        ours, usual = (
            od.encode(image, quality=quality, tune="psnr", effort=effort) for effort in ("fastest", "default")
        )
        assert abs(psnr(image, od.decode(ours)) - psnr(image, od.decode(usual))) < 0.7


def test_it_beats_jpeg_2000_at_one_size():
    image, file = data.chelsea(), io.BytesIO()
    options = {"irreversible": True, "mct": 1, "no_jp2": True, "quality_mode": "rates", "quality_layers": [24]}
    Image.fromarray(image).save(file, "JPEG2000", **options)
    ours = od.decode(encode(image, max_bytes=file.tell(), tune="psnr"))
    assert psnr(image, ours) > psnr(image, np.asarray(Image.open(file))) + 0.2


def test_a_cut_file_gives_a_coarser_picture():
    image = data.astronaut()
    file = encode(image, quality=85, tune="psnr")
    with pytest.warns(UserWarning, match="damaged|missing|lost|cut"):
        qualities = [psnr(image, od.decode(file[: len(file) * n // 100], partial=True)) for n in (6, 25, 90)]
    assert 17 < qualities[0] < qualities[1] < qualities[2] < psnr(image, od.decode(file))


def test_a_wrong_piece_is_refused_or_blurs_only_its_tile():
    image = photo(600, 1300)
    file = ond_format.parse(encode(image, quality=80))
    whole, pieces = od.decode(file.write()), file.streams[0]
    # The last tile's level 1.
    pieces[-5] = pieces[-5][:-40] + bytes(40)
    with pytest.raises(od.DecodeError):
        od.decode(file.write())
    with pytest.warns(UserWarning, match="piece"):
        result = od.decode(file.write(), partial=True)
    assert_same_bits(result[:490], whole[:490])
    assert_same_bits(result[:, :1000], whole[:, :1000])
    assert 25 < psnr(image[512:, 1024:], result[512:, 1024:]) < psnr(image[512:, 1024:], whole[512:, 1024:]) - 1

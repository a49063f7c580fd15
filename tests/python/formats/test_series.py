"""TIFF files that hold more than one array."""

import json

import numpy as np
import pytest
import tifffile
from file_cases import ramp, round_trip, run, stored_beside

import ondelet as od

STACK, OTHER, SMALL = ramp((2, 32, 48), "u2"), ramp((2, 32, 48), "u2", seed=1), ramp((8, 12, 3))
MASK = ramp((32, 48)) > 100


def pyramid(path, **options):
    with tifffile.TiffWriter(path, ome=True) as writer:
        writer.write(STACK, subifds=2, tile=(16, 16), metadata={"axes": "ZYX", "PhysicalSizeX": 0.3}, **options)
        for step in (2, 4):
            writer.write(STACK[:, ::step, ::step], subfiletype=1, **options)
    return [STACK, STACK[:, ::2, ::2], STACK[:, ::4, ::4]]


def thumbnail_between_series(path, **options):
    with tifffile.TiffWriter(path, ome=True) as writer:
        writer.write(STACK, metadata={"axes": "ZYX"}, **options)
        writer.write(SMALL, subfiletype=1, **options)
        writer.write(OTHER, metadata={"axes": "ZYX"}, **options)
    return [np.concatenate([STACK, OTHER]), SMALL]


def two_series(path, **options):
    with tifffile.TiffWriter(path) as writer:
        writer.write(STACK, **options)
        writer.write(OTHER, **options)
    return [np.concatenate([STACK, OTHER])]


def masked_overviews(path, **options):
    with tifffile.TiffWriter(path) as writer:
        for step in (1, 2):
            writer.write(STACK[0, ::step, ::step], subfiletype=step - 1, metadata=None, **options)
            writer.write(MASK[::step, ::step], subfiletype=step + 3, photometric="mask", metadata=None, **options)
    return [STACK[0], MASK, STACK[0, ::2, ::2], MASK[::2, ::2]]


def mixed_pages(path, **options):
    with tifffile.TiffWriter(path) as writer:
        for page in (STACK[0], SMALL, STACK[1], OTHER[0].astype("f4")):
            writer.write(page, metadata=None, **options)
    return [STACK, SMALL, OTHER[0].astype("f4")]


def thumbnail_first(path, **options):
    with tifffile.TiffWriter(path) as writer:
        writer.write(SMALL, subfiletype=1, subifds=1, metadata=None, **options)
        writer.write(STACK[0], metadata=None, **options)
    return [STACK[0], SMALL]


MAKERS = [pyramid, thumbnail_between_series, two_series, masked_overviews, mixed_pages, thumbnail_first]


def pages(path):
    with tifffile.TiffFile(path) as tiff:
        every = [each.aspage() for page in tiff.pages for each in (page, *(page.aspage().pages or ()))]
        return [(each.treeindex, each.subfiletype, each.photometric, each.asarray().tolist()) for each in every]


def series(path):
    with tifffile.TiffFile(path) as tiff:
        return [(level.axes, level.asarray().tolist()) for each in tiff.series for level in each.levels]


@pytest.fixture
def source(tmp_path):
    return tmp_path / "in.tif"


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("make", MAKERS)
def test_every_array_is_kept_in_its_place(source, make, compression, capsys):
    arrays = make(source, compression=compression)
    copy = round_trip(source)
    assert copy.read_bytes() == source.read_bytes() or compression
    assert (pages(copy), series(copy)) == (pages(source), series(source))
    assert len(od.info(stored_beside(source)).series) == len(arrays)
    for number, array in enumerate(arrays):
        np.testing.assert_array_equal(od.imread(stored_beside(source), series=number), array, strict=True)
    assert not capsys.readouterr().err
    assert pages(round_trip(source, None, "--strip")) == pages(source)


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize(
    "description",
    ["ImageJ=1.11a\nimages=2\nslices=2\n", '{"shape": [2, 32, 48]}', '{"shape": [3, 32, 48]}', "<OME></OME>"],
)
@pytest.mark.parametrize("place", [1, 2])
def test_a_page_that_the_description_does_not_know(source, description, compression, place):
    written = [*STACK[:place], SMALL, *STACK[place:]]
    with tifffile.TiffWriter(source) as writer:
        for page, text in zip(written, (description, None, None), strict=True):
            writer.write(page, description=text, metadata=None, compression=compression)
    assert pages(round_trip(source)) == pages(source)
    np.testing.assert_array_equal(od.imread(stored_beside(source)), STACK)
    np.testing.assert_array_equal(od.imread(stored_beside(source), series=1), SMALL)


@pytest.mark.parametrize("flags", [(True, False), (False, True), (True, True)])
def test_truncated_series_lose_no_image(source, flags):
    with tifffile.TiffWriter(source) as writer:
        for array, truncate in zip((STACK, OTHER), flags, strict=True):
            writer.write(array, truncate=truncate)
    assert round_trip(source).read_bytes() == source.read_bytes()
    np.testing.assert_array_equal(od.imread(stored_beside(source)), [*STACK, *OTHER])
    np.testing.assert_array_equal(tifffile.imread(round_trip(source, None, "--strip")), [*STACK, *OTHER])


@pytest.mark.parametrize("flags", [["--max-error", 9], ["--quality", 30]])
def test_a_mask_stays_exact(source, flags):
    masked_overviews(source)
    copy = round_trip(source, None, *flags)
    assert copy.stat().st_size == source.stat().st_size
    np.testing.assert_array_equal(tifffile.imread(copy, key=1), MASK)
    np.testing.assert_array_equal(tifffile.imread(copy, key=0), od.imread(stored_beside(source)))
    assert not od.info(stored_beside(source)).lossless


@pytest.mark.parametrize(("make", "count"), [(pyramid, 1), (masked_overviews, 2), (thumbnail_first, 1)])
@pytest.mark.parametrize("flags", [["--size", 1500], ["--bpp", 4], ["--bpp", 4, "--method", "spiht"]])
def test_a_size_holds_for_the_whole_file_and_costs_the_previews(source, make, count, flags, capsys):
    arrays = make(source)
    copy = round_trip(source, None, *flags)
    budget = 1500 if flags[0] == "--size" else arrays[0].size // 2
    assert 0.8 * budget < stored_beside(source).stat().st_size <= budget
    assert len(od.info(stored_beside(source)).series) == count
    assert "pyramid levels" in capsys.readouterr().err
    np.testing.assert_array_equal(tifffile.imread(copy), od.imread(stored_beside(source)))


def test_a_description_of_pages_that_are_gone_is_dropped(source, capsys):
    thumbnail_between_series(source)
    with tifffile.TiffFile(round_trip(source, None, "--size", 6000)) as copy:
        assert not copy.is_ome
        assert od.psnr(copy.asarray(), np.concatenate([STACK, OTHER]), peak=65535) > 35
    assert "dropped Description" in capsys.readouterr().err


def test_one_array_can_be_chosen_and_the_rest_are_named(source, tmp_path, capsys):
    mixed_pages(source)
    assert run("compress", source) == 0
    assert run("decompress", tmp_path / "in.ond", "--series", 1, "-o", tmp_path / "one.tif") == 0
    np.testing.assert_array_equal(tifffile.imread(tmp_path / "one.tif"), SMALL)
    assert not capsys.readouterr().err
    assert run("info", tmp_path / "in.ond", "--json") == 0
    assert [each["shape"] for each in json.loads(capsys.readouterr().out)["series"]] == [
        [2, 32, 48],
        [8, 12, 3],
        [32, 48],
    ]
    assert run("decompress", tmp_path / "in.ond", "--format", "npy") == 0
    assert "dropped series 1 (images), 2 (images)" in capsys.readouterr().err
    assert run("decompress", tmp_path / "in.ond", "--series", 3, "--force") == 1
    assert "must be at most 2" in capsys.readouterr().err


@pytest.mark.parametrize(("ome", "suffix"), [(True, ".tif"), (False, ".png")])
def test_only_ome_makes_a_plain_image_come_back_as_tiff(source, tmp_path, ome, suffix):
    tifffile.imwrite(source, STACK[0], ome=ome, compression="zlib")
    assert run("compress", source, "-o", tmp_path / "out.ond") == 0
    assert run("decompress", tmp_path / "out.ond") == 0
    assert (tmp_path / f"out{suffix}").exists()

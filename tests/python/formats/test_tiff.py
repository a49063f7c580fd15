import imagecodecs
import numpy as np
import pytest
import tifffile
from file_cases import ramp, round_trip, run, stored_beside
from PIL import Image

import ondelet as od

GEO_TAGS = [
    (33550, "d", 3, (0.1, 0.1, 0.0), True),
    (33922, "d", 6, (0, 0, 0, 500000.123456789, 4e6, 0), True),
    (34735, "H", 8, (1, 1, 0, 1, 3072, 0, 1, 32633), True),
    (34737, "s", 0, "WGS 84 / UTM zone 33N|", True),
    (42113, "s", 0, "-9999", True),
]


@pytest.fixture
def source(tmp_path):
    return tmp_path / "in.tif"


def layout(path):
    with tifffile.TiffFile(path) as tiff:
        page = tiff.pages.first
        return len(tiff.pages), page.shape, page.photometric, page.extrasamples, page.bitspersample


@pytest.mark.parametrize(
    ("shape", "dtype", "color", "options"),
    [
        ((40, 50), "u2", "grey", {"tile": (16, 16), "compression": "zlib", "predictor": True}),
        ((9, 11), "i2", "grey", {"byteorder": ">"}),
        ((9, 11), "f2", "grey", {}),
        ((9, 11), "f4", "grey", {"bigtiff": True}),
        ((9, 11), "f8", "grey", {"byteorder": ">"}),
        ((9, 11), "u4", "grey", {"compression": "lzw"}),
        ((9, 11), "?", "grey", {"photometric": "minisblack"}),
        ((9, 1), "u1", "grey", {}),
        ((9, 11, 3), "u2", "rgb", {"photometric": "rgb"}),
        ((9, 11, 4), "u2", "rgba", {"photometric": "rgb", "extrasamples": ["unassalpha"]}),
        ((9, 11, 4), "u1", "rgba", {"photometric": "rgb", "extrasamples": ["assocalpha"]}),
        ((9, 11, 4), "u2", "channels", {"photometric": "rgb", "extrasamples": ["unspecified"]}),
        ((9, 11, 4), "u1", "cmyk", {"photometric": "separated"}),
        ((9, 11, 3), "u1", "channels", {"photometric": "cielab"}),
        ((9, 11, 3), "u1", "channels", {"photometric": "ycbcr", "subsampling": (1, 1)}),
        ((9, 11, 7), "u2", "channels", {"photometric": "minisblack", "planarconfig": "contig"}),
        ((3, 9, 11), "u1", "rgb", {"photometric": "rgb", "planarconfig": "separate"}),
        ((2, 5, 9, 11), "u2", "channels", {"photometric": "minisblack", "planarconfig": "separate"}),
        ((3, 9, 11), "u2", "grey", {"photometric": "minisblack"}),
        ((5, 9, 3), "u1", "grey", {"photometric": "minisblack"}),
        ((2, 9, 11, 3), "u1", "rgb", {"photometric": "rgb"}),
        ((2, 5, 9, 11), "u2", "grey", {}),
        ((6, 9, 11), "u2", "grey", {"truncate": True}),
    ],
)
@pytest.mark.parametrize("metadata", [{}, None], ids=["described", "bare"])
@pytest.mark.parametrize("flags", [[], ["--strip"]], ids=["restored", "new"])
def test_samples_and_layout_come_back(source, shape, dtype, color, options, metadata, flags, capsys):
    if options.get("truncate") and metadata is None:
        options = {}
    tifffile.imwrite(source, ramp(shape, dtype), metadata=metadata, **options)
    copy = round_trip(source, None, *flags)
    np.testing.assert_array_equal(tifffile.imread(copy), tifffile.imread(source), strict=True)
    assert layout(copy)[1:] == layout(source)[1:]
    assert (copy.read_bytes() == source.read_bytes()) or flags or "compression" in options
    assert od.info(source.with_name("stored.ond")).color == color
    assert not capsys.readouterr().err


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_pages_written_one_by_one_make_a_stack_and_keep_their_tags(source, compression, capsys):
    stack, turns = ramp((3, 9, 11), "u2"), [6, 1, 3]
    with tifffile.TiffWriter(source) as writer:
        for number, page in enumerate(stack):
            tags = [(274, "H", 1, turns[number], False), (65000, "B", 2, bytes([255, number]), False)]
            writer.write(page, description=f"page {number}", metadata=None, extratags=tags, compression=compression)
    with tifffile.TiffFile(round_trip(source)) as copy:
        np.testing.assert_array_equal([page.asarray() for page in copy.pages], stack)
        found = [(page.description, page.tags.valueof(274, 1), page.tags[65000].value) for page in copy.pages]
    assert found == [(f"page {number}", turns[number], bytes([255, number])) for number in range(3)]
    np.testing.assert_array_equal(od.imread(stored_beside(source)), stack)
    assert not capsys.readouterr().err
    round_trip(source, ".npy")
    assert "later pages" in capsys.readouterr().err
    with tifffile.TiffFile(round_trip(source, None, "--strip")) as copy:
        assert [(page.description, page.tags.valueof(274, 1)) for page in copy.pages] == [("", turn) for turn in turns]


@pytest.mark.parametrize("dtype", ["?", "u1", "u2"])
def test_min_is_white_keeps_its_look_and_its_values(source, dtype):
    image = ramp((9, 11), dtype)
    tifffile.imwrite(source, image, photometric="miniswhite")
    assert layout(round_trip(source)) == layout(source)
    np.testing.assert_array_equal(tifffile.imread(round_trip(source)), image)
    np.testing.assert_array_equal(Image.open(round_trip(source, ".png")), ~image)


@pytest.mark.parametrize("compression", [None, "lzw"])
def test_min_is_white_keeps_its_nodata_and_takes_a_depth(source, compression):
    image = np.random.default_rng(0).integers(0, 12, (20, 20), np.uint16)
    tag = (42113, "s", 0, "3", True)
    tifffile.imwrite(source, image, photometric="miniswhite", extratags=[tag], compression=compression)
    for flags, nodata, white in (([], 3, 65535), (["--nodata", 7], 7, 65535), (["--bit-depth", 12], 3, 4095)):
        with tifffile.TiffFile(round_trip(source, None, "--max-error", 2, *flags)) as copy:
            back = copy.asarray().astype(int)
            assert copy.pages.first.tags[42113].value == str(nodata)
        np.testing.assert_array_equal(back == nodata, image == nodata)
        assert np.abs(back - image).max() <= 2
        np.testing.assert_array_equal(od.imread(stored_beside(source)), white - back)


@pytest.mark.parametrize(("dtype", "nodata"), [("i8", -(2**63) + 2), ("u8", 2**64 - 2), ("i8", -(2**53) - 1)])
def test_a_nodata_of_64_bits_is_exact(source, dtype, nodata):
    image = ramp((9, 11)).astype(dtype)
    image[:2] = nodata
    tifffile.imwrite(source, image, extratags=[(42113, "s", 0, str(nodata), True)])
    assert (tifffile.imread(round_trip(source, None, "--max-error", 3))[:2] == nodata).all()


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize(
    ("shape", "dtype", "options"),
    [
        ((40, 50), "i2", {"compression": "zlib", "tile": (16, 32), "predictor": True}),
        ((40, 50), "f4", {"compression": "zstd", "predictor": True, "rowsperstrip": 7, "bigtiff": True}),
        ((2, 40, 50, 3), "u1", {"compression": "lzw", "predictor": True}),
        ((40, 50), "?", {"compression": "packbits"}),
        ((40, 50), "u2", {"compression": "lzma"}),
        ((40, 50, 3), "u1", {"compression": "png", "tile": (32, 32)}),
        ((40, 50), "u2", {"compression": "png"}),
        ((40, 50), "u2", {"compression": "jpeg2000"}),
        ((40, 50), "f4", {"compression": "lerc"}),
        ((40, 50, 3), "u1", {"compression": "webp", "compressionargs": {"lossless": True}}),
    ],
)
def test_a_copy_is_compressed_and_tiled_as_its_source(source, shape, dtype, options, byteorder):
    def storage(path):
        with tifffile.TiffFile(path) as tiff:
            page = tiff.pages.first
            return tiff.byteorder, tiff.is_bigtiff, page.compression, page.predictor, page.chunks

    if byteorder == ">" and options["compression"] in ("png", "jpeg2000", "lerc"):
        dtype = "u1"  # tifffile would hand these codecs swapped bytes.
    tifffile.imwrite(source, ramp(shape, dtype), byteorder=byteorder, **options)
    copy = round_trip(source)
    assert storage(copy) == storage(source)
    np.testing.assert_array_equal(tifffile.imread(copy), tifffile.imread(source))


@pytest.mark.parametrize("compression", [5, 8, 32773])
@pytest.mark.parametrize(
    ("bits", "photometric", "tile"), [(4, 0, None), (2, 3, (16, 16)), (12, 1, (16, 16)), (1, 3, None)]
)
def test_packed_samples_stay_packed_and_compressed(source, bits, photometric, tile, compression):
    image = ramp((16, 16) if tile else (9, 11), "u1" if bits < 8 else "u2", 2**bits - 1)
    rows = np.packbits(
        np.unpackbits(image.astype(">u2")[..., None].view("u1"), -1)[..., -bits:].reshape(len(image), -1), -1
    )
    colors = np.arange(3 * 2**bits) * 257
    options = {"extratags": [(320, "H", colors.size, colors.tolist(), True)]} if photometric == 3 else {}
    segments = iter([bytes(tifffile.TIFF.COMPRESSORS[compression](rows))])
    tifffile.imwrite(
        source, segments, shape=image.shape, dtype=image.dtype, compression=compression, tile=tile, **options
    )
    with tifffile.TiffFile(source, mode="r+") as tiff:
        tiff.pages.first.tags[258].overwrite(bits)
        tiff.pages.first.tags[262].overwrite(photometric)
    with tifffile.TiffFile(round_trip(source)) as copy:
        page = copy.pages.first
        assert (page.bitspersample, page.photometric, page.compression, page.tile) == (
            bits,
            photometric,
            compression,
            tile,
        )
        np.testing.assert_array_equal(page.asarray(), image)
        assert photometric != 3 or page.colormap.ravel().tolist() == colors.tolist()


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt"])
def test_a_fax_stays_a_fax(source, compression):
    first, second = map(Image.fromarray, ramp((2, 30, 45)) > 128)
    first.save(source, compression=compression, save_all=True, append_images=[second], strip_size=50)
    with Image.open(round_trip(source)) as copy:
        copy.seek(1)
        assert copy.info["compression"] == compression
        np.testing.assert_array_equal(copy, second)


@pytest.mark.parametrize(
    ("compression", "arguments"),
    [("jpeg", {}), ("webp", {"lossless": False, "level": 50}), ("jpeg2000", {"level": 30})],
)
def test_deflate_stands_in_for_lossy_compression(source, compression, arguments):
    tifffile.imwrite(source, ramp((32, 48, 3)), compression=compression, compressionargs=arguments, tile=(16, 16))
    with tifffile.TiffFile(round_trip(source)) as copy:
        assert (copy.pages.first.compression, copy.pages.first.tile) == (8, (16, 16))
        np.testing.assert_array_equal(copy.asarray(), tifffile.imread(source))


def test_odd_and_opaque_tags_of_a_compressed_file_survive(source, capsys):
    iptc, studio = b"\x1c\x02\x78\x00\x03abc", (16, 1, 235, 1, 128, 1, 240, 1, 128, 1, 240, 1)
    tags = [(33723, "I", 2, np.frombuffer(iptc, ">u4").tolist(), True), (532, "2I", 6, studio, True)]
    options = {"photometric": "ycbcr", "extrasamples": [0], "planarconfig": "contig", "compression": "zlib"}
    tifffile.imwrite(source, ramp((9, 11, 4)), byteorder=">", extratags=tags, **options)
    with tifffile.TiffFile(source, mode="r+") as tiff:
        tiff.pages.first.tags[338].overwrite(999)
    with tifffile.TiffFile(round_trip(source)) as copy:
        assert [copy.pages.first.tags[code].value for code in (33723, 532, 338)] == [iptc, studio, (999,)]


def test_premultiplied_alpha_is_undone_for_png(source):
    tifffile.imwrite(source, np.array([[[17, 34, 51, 51]]], np.uint8), photometric="rgb", extrasamples=["assocalpha"])
    assert imagecodecs.imread(round_trip(source, ".png")).tolist() == [[[85, 170, 255, 51]]]


def test_npy_says_what_it_cannot_tell_of_the_samples(source, capsys):
    tifffile.imwrite(source, ramp((4, 4, 2)), photometric="miniswhite", extrasamples=["assocalpha"])
    round_trip(source, ".npy")
    said = capsys.readouterr().err
    assert "multiplied by alpha" in said
    assert "0 is white" in said


def test_jpeg_in_tiff_is_rgb(source):
    tifffile.imwrite(source, ramp((32, 32, 3)), compression="jpeg")
    copy = round_trip(source)
    np.testing.assert_array_equal(Image.open(copy), tifffile.imread(source))
    assert Image.open(copy).mode == "RGB"


def test_a_declared_depth_is_kept(source, tmp_path):
    image = ramp((9, 12), "u2", 4095)
    tifffile.imwrite(source, image)
    copy = round_trip(source, ".tif", "--bit-depth", 12)
    np.testing.assert_array_equal(tifffile.imread(copy), image)
    assert run("compress", copy) == 0
    assert od.info(tmp_path / "copy.ond").bit_depth == 12


def test_packed_samples_stay_packed(source):
    image = ramp((9, 12), "u2", 4095)
    tifffile.imwrite(source, image, bitspersample=12)
    copy = round_trip(source, None, "--strip")
    np.testing.assert_array_equal(tifffile.imread(copy), image)
    assert layout(copy) == layout(source)


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_geotiff_tags_resolution_and_nodata_survive(source, byteorder, compression, capsys):
    heights = ramp((20, 30), "f4", 800)
    heights[3:5] = -9999
    tags = [*GEO_TAGS, (65000, "2i", 2, (-1, 3, 5, 7), True), (65001, "B", 3, b"\0\1\2", True)]
    options = {"resolution": ((1000, 3), (250, 1)), "resolutionunit": "CENTIMETER", "description": "höhe".encode()}
    tifffile.imwrite(
        source, heights, extratags=tags, byteorder=byteorder, metadata=None, compression=compression, **options
    )
    with tifffile.TiffFile(source) as before, tifffile.TiffFile(round_trip(source, ".tif", "--max-error", 7)) as after:
        assert after.geotiff_metadata == before.geotiff_metadata
        for code in (270, 282, 283, 296, 305, 65000, 65001, *(tag[0] for tag in GEO_TAGS)):
            assert after.pages.first.tags[code].value == before.pages.first.tags[code].value
        np.testing.assert_array_equal(after.asarray() == -9999, heights == -9999)
        assert np.abs(after.asarray() - heights).max() <= 7
    assert not capsys.readouterr().err


@pytest.mark.parametrize(("unit", "name"), [(1, "none"), (2, "inch"), (3, "centimeter")])
def test_the_unit_of_a_resolution_is_kept(source, unit, name):
    tifffile.imwrite(source, ramp((9, 11)), resolution=(10, 20), resolutionunit=unit)
    with Image.open(round_trip(source)) as copy:
        assert [copy.tag_v2[code] for code in (282, 283, 296)] == [10, 20, unit]
    assert od.info(source.with_name("stored.ond")).metadata["resolution"] == f"10 20 {name}"


def test_a_tiff_without_a_resolution_gains_none(source):
    tifffile.imwrite(source, ramp((9, 11)))
    with Image.open(round_trip(source, ".png")) as copy:
        assert "dpi" not in copy.info


def test_tags_that_a_crop_makes_untrue_are_dropped_aloud(source, tmp_path, capsys):
    tifffile.imwrite(source, ramp((20, 30), "i2"), extratags=GEO_TAGS, resolution=(100, 100))
    assert run("compress", source) == 0
    assert run("decompress", tmp_path / "in.ond", "-o", tmp_path / "crop.tif", "--region", "2:8,:", "--reduce", 1) == 0
    assert "ModelTiepointTag" in capsys.readouterr().err
    with tifffile.TiffFile(tmp_path / "crop.tif") as tiff:
        assert 33922 not in tiff.pages.first.tags
        assert (tiff.series[0].shape, tiff.pages.first.resolution) == ((6, 15), (50, 50))


@pytest.mark.parametrize(
    "options",
    [
        {"ome": True, "metadata": {"axes": "ZCYX", "PhysicalSizeX": 0.1, "PhysicalSizeXUnit": "µm"}},
        {"imagej": True, "metadata": {"axes": "ZCYX", "spacing": 0.5, "unit": "um"}, "resolution": (10, 10)},
        {"imagej": True, "byteorder": ">", "metadata": {"axes": "ZCYX", "Info": "lens", "Ranges": (0, 9, 1, 8)}},
    ],
)
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_microscope_stacks_keep_their_axes_and_voxel_size(source, options, compression, capsys):
    stack = ramp((3, 2, 9, 11), "u2")
    tifffile.imwrite(source, stack, compression=compression, **options)
    with tifffile.TiffFile(source) as before, tifffile.TiffFile(round_trip(source)) as after:
        assert (after.ome_metadata, after.imagej_metadata) == (before.ome_metadata, before.imagej_metadata)
        assert (after.series[0].axes, after.pages.first.resolution) == ("ZCYX", before.pages.first.resolution)
        np.testing.assert_array_equal(after.asarray(), stack)
    assert not capsys.readouterr().err


def test_a_stack_cut_anywhere_is_refused(source, capsys):
    first, *rest = map(Image.fromarray, ramp((3, 16, 16)))
    first.save(source, save_all=True, append_images=rest)
    data = source.read_bytes()
    for length in range(4, len(data) - 16, 29):
        source.write_bytes(data[:length])
        assert run("compress", source) == 1, length
        assert capsys.readouterr().err.count("\n") == 1


def test_an_imagej_stack_behind_one_page_is_refused_if_cut(source, capsys):
    stack = ramp((3, 20, 30))
    tifffile.imwrite(source, stack, imagej=True, truncate=True, metadata={"axes": "ZYX"})
    whole = source.read_bytes()
    for missing in (1, 600, 900):
        source.write_bytes(whole[:-missing])
        assert run("compress", source) == 1
        assert "cut short" in capsys.readouterr().err
    tifffile.imwrite(source, stack[0], description="ImageJ=1.54\nimages=3\nslices=3\n", metadata=None)
    assert round_trip(source).read_bytes() == source.read_bytes()


def test_a_file_cut_in_its_last_level_is_refused(source, capsys):
    with tifffile.TiffWriter(source) as writer:
        writer.write(ramp((20, 30)))
        writer.write(ramp((10, 15)), subfiletype=1)
    source.write_bytes(source.read_bytes()[:-5])
    assert run("compress", source) == 1
    assert "cut short in page 2" in capsys.readouterr().err

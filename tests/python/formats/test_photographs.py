"""Exif, colour profiles and the rest that photographs carry, within and between formats."""

import re
import struct

import imagecodecs
import numpy as np
import pytest
import tifffile
from file_cases import ramp, round_trip, run
from PIL import ExifTags, Image, ImageCms, ImageOps, PngImagePlugin

import ondelet as od

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
XMP = b"<x:xmpmeta xmlns:x='adobe:ns:meta/'/>"


def save_photo(path, orientation=6, **options):
    exif = Image.Exif()
    exif.update({274: orientation, 271: "Maker", 315: "Someone"})
    exif[ExifTags.IFD.Exif] = {36867: "2020:01:02 03:04:05", ExifTags.IFD.Interop: {1: "R98"}}
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (48.0, 51.0, 30.0)}
    Image.fromarray(ramp((24, 40, 3))).save(path, exif=exif.tobytes(), icc_profile=PROFILE, xmp=XMP, **options)
    return path


def losses(capsys):
    return [line for line in capsys.readouterr().err.splitlines() if "larger than the" not in line]


def upright(path):
    return np.asarray(ImageOps.exif_transpose(Image.open(path))).astype(int)


@pytest.mark.parametrize("source", ["in.jpg", "in.webp"])
@pytest.mark.parametrize("suffixes", [[".png"], [".jpg"], [".tif"], [".tif", ".tif", ".png"]])
def test_exif_profile_and_xmp_reach_each_format(tmp_path, source, suffixes, capsys):
    copy = save_photo(tmp_path / source, dpi=(300, 300))
    for suffix in suffixes:
        copy = round_trip(copy, suffix, "--lossless")
    image = Image.open(copy)
    exif = image.getexif()
    assert (exif[274], exif[271]) == (6, "Maker")
    assert exif.get_ifd(ExifTags.IFD.Exif)[36867] == "2020:01:02 03:04:05"
    assert exif.get_ifd(ExifTags.IFD.Interop) == {1: "R98"}
    assert exif.get_ifd(ExifTags.IFD.GPSInfo) == {1: "N", 2: (48.0, 51.0, 30.0)}
    assert (image.info["icc_profile"], image.info["xmp"]) == (PROFILE, XMP)
    if source == "in.jpg":
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert np.abs(upright(copy) - upright(tmp_path / source)).max() <= (12 if suffixes == [".jpg"] else 0)
    assert not losses(capsys)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_formats_without_exif_get_an_upright_image(tmp_path, orientation, capsys):
    source = save_photo(tmp_path / "in.png", orientation)
    np.testing.assert_array_equal(Image.open(round_trip(source, ".ppm")), upright(source))
    np.testing.assert_array_equal(np.load(round_trip(source, ".npy")), upright(source))
    assert len(re.findall("dropped .*ICC profile", capsys.readouterr().err)) == 2


def test_strip_keeps_only_profile_and_orientation(tmp_path):
    image = Image.open(round_trip(save_photo(tmp_path / "in.jpg", comment="secret"), ".png", "--strip"))
    assert (dict(image.getexif()), image.info["icc_profile"]) == ({274: 6}, PROFILE)
    assert sorted(od.info(tmp_path / "stored.ond").metadata) == ["exif", "icc"]


def test_damaged_exif_is_carried_or_named(tmp_path, capsys):
    Image.new("L", (4, 4)).save(tmp_path / "in.jpg", exif=b"Exif\0\0nonsense")
    assert Image.open(round_trip(tmp_path / "in.jpg", ".png")).info["exif"] == b"Exif\0\0nonsense"
    round_trip(tmp_path / "in.jpg", ".tif")
    assert "dropped Exif" in capsys.readouterr().err


def test_comments_and_other_jpeg_segments_survive(tmp_path):
    iptc = b"Photoshop 3.0\x008BIM\x04\x04\0\0\0\0\0\0"
    source = save_photo(tmp_path / "in.jpg", comment="hello", extra=struct.pack(">HH", 0xFFED, 2 + len(iptc)) + iptc)
    assert sorted(Image.open(round_trip(source)).applist) == sorted(Image.open(source).applist)


def test_segments_keep_their_order_unless_they_vouch_for_the_source(tmp_path, capsys):
    kept = [(3 + number % 3, bytes([number])) for number in range(25)]
    extra = b"".join(
        struct.pack(">BBH", 255, 0xE0 + app, 2 + len(data)) + data for app, data in [*kept, (11, b"JP\0\1")]
    )
    Image.new("L", (8, 8)).save(tmp_path / "in.jpg", extra=extra)
    assert Image.open(round_trip(tmp_path / "in.jpg")).applist[1:] == [(f"APP{app}", data) for app, data in kept]
    assert "dropped jpeg:APP11" in capsys.readouterr().err


@pytest.mark.parametrize("xmp", [b'<x tiff:Orientation="8"/>', b"<tiff:Orientation>8</tiff:Orientation>"])
def test_an_orientation_in_xmp_survives_strip(tmp_path, xmp):
    info = PngImagePlugin.PngInfo()
    info.add_itxt("XML:com.adobe.xmp", xmp)
    Image.fromarray(ramp((8, 12))).save(tmp_path / "in.png", pnginfo=info)
    np.testing.assert_array_equal(upright(round_trip(tmp_path / "in.png", None, "--strip")), np.rot90(ramp((8, 12))))


@pytest.mark.parametrize(("note", "is_kept"), [(b"Apple iOS\0\0\1MM", True), (b"\0\1\0\6\0\2" + bytes(12), False)])
def test_exif_reaches_a_tiff_entry_for_entry(tmp_path, note, is_kept, capsys):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {42032: "JosXX", 37500: note}
    Image.new("L", (8, 8)).save(tmp_path / "in.png", exif=exif.tobytes().replace(b"JosXX", "José".encode()))
    with tifffile.TiffFile(round_trip(tmp_path / "in.png", ".tif")) as copy:
        found = copy.pages.first.tags[34665].value
    assert (found["CameraOwnerName"], found.get("MakerNote")) == ("José", note if is_kept else None)
    assert ("MakerNote" in capsys.readouterr().err) != is_kept


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_exif_follows_a_change_of_size(tmp_path, suffix):
    exif = Image.Exif()
    exif.update({282: 300.0, 283: 200.0, 296: 2, ExifTags.IFD.Exif: {40962: 40, 40963: 24}})
    Image.new("L", (40, 24)).save(tmp_path / "in.jpg", exif=exif)
    assert run("compress", tmp_path / "in.jpg") == 0
    assert run("decompress", tmp_path / "in.ond", "-o", tmp_path / f"out{suffix}", "--reduce", 2) == 0
    with Image.open(tmp_path / f"out{suffix}") as copy:
        found = copy.getexif()
        assert (found[282], found[283], found.get_ifd(ExifTags.IFD.Exif)) == (75, 50, {40962: 10, 40963: 6})


def test_further_images_in_a_jpeg_are_dropped_aloud(tmp_path, capsys):
    photo = Image.fromarray(ramp((16, 16, 3)))
    photo.save(tmp_path / "gain.jpg", "MPO", save_all=True, append_images=[photo.convert("L")])
    assert run("compress", tmp_path / "gain.jpg") == 0
    assert "gain map" in capsys.readouterr().err
    data = save_photo(tmp_path / "in.jpg", progressive=True).read_bytes()
    for appended in (b"ftypmp42", data, b"\0\0"):
        (tmp_path / "motion.jpg").write_bytes(data + appended)
        assert run("compress", tmp_path / "motion.jpg", "--force") == 0
        assert ("data that follows the image" in capsys.readouterr().err) == any(appended)


def test_cmyk_stays_cmyk_where_it_can(tmp_path, capsys):
    Image.frombytes("CMYK", (40, 24), ramp((24, 40, 4)).tobytes()).save(tmp_path / "in.jpg")
    source = Image.open(tmp_path / "in.jpg")
    for suffix, tolerance in ((".tif", 0), (".jpg", 8)):
        copy = Image.open(round_trip(tmp_path / "in.jpg", suffix, "--lossless"))
        assert copy.mode == "CMYK"
        assert np.abs(np.asarray(copy).astype(int) - source).max() <= tolerance
    assert not losses(capsys)
    np.testing.assert_array_equal(Image.open(round_trip(tmp_path / "in.jpg", ".png")), source.convert("RGB"))
    assert "cannot hold CMYK" in capsys.readouterr().err


def test_jpeg_says_that_it_loses_alpha_and_depth(tmp_path, capsys):
    imagecodecs.imwrite(tmp_path / "in.png", np.full((8, 8, 2), (0, 13107), np.uint16))
    np.testing.assert_array_equal(Image.open(round_trip(tmp_path / "in.png", ".jpg")), np.full((8, 8), 204))
    warnings = capsys.readouterr().err
    assert "cannot hold alpha" in warnings
    assert "cannot hold 16 bits" in warnings


@pytest.mark.parametrize(("name", "mode"), [("a.bmp", "RGB"), ("a.bmp", "P"), ("a.bmp", "1"), ("a.gif", "P")])
def test_bmp_and_gif(tmp_path, name, mode):
    image = Image.fromarray(ramp((9, 11, 3))).convert(mode)
    image.save(tmp_path / name)
    np.testing.assert_array_equal(Image.open(round_trip(tmp_path / name, ".png")).convert("RGB"), image.convert("RGB"))


def test_the_profile_of_a_bmp_survives(tmp_path):
    header = struct.pack("<IiiHH40x4s52xII4x", 124, 1, 1, 1, 24, b"DEBM", 128, len(PROFILE))
    (tmp_path / "in.bmp").write_bytes(struct.pack("<2s8xI", b"BM", 138) + header + b"\1\2\3\0" + PROFILE)
    copy = Image.open(round_trip(tmp_path / "in.bmp", ".png"))
    assert (copy.getpixel((0, 0)), copy.info["icc_profile"]) == ((3, 2, 1), PROFILE)


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".webp", ".bmp", ".tif", ".ppm", ".npy"])
def test_a_source_cut_short_is_an_error(tmp_path, suffix, capsys):
    source = tmp_path / f"in{suffix}"
    np.save(source, ramp((64, 64))) if suffix == ".npy" else Image.fromarray(ramp((64, 64, 3))).save(source)
    data = source.read_bytes()
    for length in (20, len(data) // 2, len(data) - 20):
        source.write_bytes(data[:length])
        assert run("compress", source) == 1
        assert capsys.readouterr().err.startswith(f"ondelet: {source}: ")
    assert list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize(
    "array",
    [
        ramp((5, 7), ">u2"),
        np.asfortranarray(ramp((2, 5, 7), "f8")),
        ramp((2, 3, 5, 7, 3)),
        ramp((1, 5, 7), "i2"),
        ramp((5, 7, 1)),
        ramp((5, 1)),
    ],
    ids=lambda array: str(array.shape),
)
def test_arrays_come_back_from_npy_and_tiff(tmp_path, array):
    np.save(tmp_path / "in.npy", array)
    for copy in (np.load(round_trip(tmp_path / "in.npy")), tifffile.imread(round_trip(tmp_path / "in.npy", ".tif"))):
        np.testing.assert_array_equal(copy, array.astype(array.dtype.newbyteorder("=")), strict=True)


def test_a_pickle_in_npy_is_not_loaded(tmp_path, capsys):
    np.save(tmp_path / "in.npy", np.array([{}]), allow_pickle=True)
    assert run("compress", tmp_path / "in.npy") == 1
    assert "allow_pickle=False" in capsys.readouterr().err


def test_a_comment_that_ends_as_a_c_string_reaches_a_png(tmp_path, capsys):
    Image.new("L", (8, 8)).save(tmp_path / "a.jpg", comment=b"made by a C program\0")
    with Image.open(round_trip(tmp_path / "a.jpg", ".png", "--lossless")) as copy:
        assert copy.info["Comment"] == "made by a C program"
    assert not losses(capsys)


def test_a_jpeg_copy_announces_no_gain_map_or_video(tmp_path, capsys):
    start, end = b'<rdf:Description xmp:Rating="4"', b"<dc:title>Lake</dc:title></rdf:Description>"
    directory = b'<Container:Directory>\n<Container:Item Item:Semantic="GainMap"/></Container:Directory>'
    xmp = start + b' hdrgm:Version="1.0" GCamera:MotionPhoto="1">' + directory + end
    Image.fromarray(ramp((16, 16, 3))).save(tmp_path / "in.jpg", xmp=xmp)
    with Image.open(round_trip(tmp_path / "in.jpg")) as copy:
        assert copy.info["xmp"] == start + b">" + end
    assert "what XMP says of a gain map" in capsys.readouterr().err

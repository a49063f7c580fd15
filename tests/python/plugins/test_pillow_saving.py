"""What `save` keeps, honours and refuses, and what Pillow's methods do to an open file."""

import io
import os
import struct

import numpy as np
import pytest
from fault_cases import full_disk
from file_cases import ramp
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps, ImageSequence, PngImagePlugin

import ondelet as od
import ondelet.pillow

PHOTO = Image.fromarray(ramp((20, 31, 3)))
FRAMES = [Image.new("L", (8, 8), value) for value in (0, 100, 200)]


def through(image, format="ONDELET", **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return Image.open(file)


def facts(image, **options):
    return od.info(through(image, **options).fp)


def seen(image, mode):
    """The pixels and the duration of each frame."""
    return [(frame.convert(mode).tobytes(), frame.info.get("duration")) for frame in ImageSequence.Iterator(image)]


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["1", "L", "LA", "P", "RGB", "RGBA", "I;16", "CMYK", "I", "F"]), st.integers(0, 2**32))
def test_saving_keeps_what_pillows_own_lossless_formats_keep(mode, seed):
    rng = np.random.default_rng(seed)
    size, is_png = rng.integers(1, 12, 2).tolist(), mode not in ("CMYK", "I", "F")
    count = 1 if mode in ("1", "P", "I;16") else int(rng.integers(1, 4))
    first, *others = (Image.frombytes(mode, size, rng.bytes(4 * size[0] * size[1])) for _ in range(count))
    if mode == "P":
        first.putpalette(rng.bytes(768))
    exif = Image.Exif()
    exif[271] = "Maker"
    options = {"icc_profile": b"profile", "exif": exif, "dpi": (254, 508)}
    if is_png and others:
        options |= {"duration": rng.integers(1, 999, count).tolist(), "loop": int(rng.integers(4))}
    elif mode in ("L", "P", "RGB", "I;16"):
        options["transparency"] = first.getpixel((0, 0))
    options = {name: value for name, value in options.items() if rng.random() < 0.7}
    ours, theirs = (
        through(first, format, append_images=others, **options) for format in ("ONDELET", "PNG" if is_png else "TIFF")
    )
    assert (ours.size, ours.has_transparency_data) == (theirs.size, theirs.has_transparency_data)
    for name in options.keys() & {"icc_profile", "dpi", "loop"}:
        assert ours.info[name] == theirs.info[name]
    assert ours.getexif().get(271) == theirs.getexif().get(271)
    shown = "RGBA" if is_png and mode != "I;16" else mode
    expected = [(pixels, duration or None) for pixels, duration in seen(theirs, shown)]
    assert [(pixels, duration or None) for pixels, duration in seen(ours, shown)] == expected


def test_lossless_overrules_quality_and_refuses_other_targets():
    assert facts(PHOTO, lossless=True, quality=10).lossless
    assert not facts(PHOTO, lossless=False, quality=10).lossless
    with pytest.raises(ValueError, match="together with max_error"):
        through(PHOTO, lossless=True, max_error=2)


@pytest.mark.parametrize(
    "options",
    [
        {"qualty": 80},
        {"sizes": [(16, 16)]},
        {"quality_layers": [40]},
        {"blend": 1},
        {"duration": "long"},
        {"loop": -1},
        {"dpi": "high"},
        {"gamma": (1, 2)},
        {"exif": {271: "Maker"}},
        {"metadata": 5},
    ],
    ids=lambda options: next(iter(options)),
)
def test_an_option_that_cannot_be_honoured_is_named(options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))}"):
        through(PHOTO, **options)


def test_append_is_refused_and_the_file_stays(tmp_path):
    PHOTO.save(tmp_path / "a.ond")
    before = (tmp_path / "a.ond").read_bytes()
    with pytest.raises(ValueError, match="append"):
        FRAMES[0].save(tmp_path / "a.ond", append=True)
    assert (tmp_path / "a.ond").read_bytes() == before


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF", "GIF", "WEBP", "BMP"])
def test_options_for_other_formats_bytes_and_an_images_own_info_are_accepted(format):
    source = through(PHOTO, format)
    copy = through(
        source, **{"optimize": True, "progressive": True, "compress_level": 9, "subsampling": 0} | source.info
    )
    assert copy.convert("RGB").tobytes() == source.convert("RGB").tobytes()


def test_options_become_metadata():
    chunks = PngImagePlugin.PngInfo()
    chunks.add_text("Title", "night")
    options = {"description": "a ramp", "resolution": 40, "resolution_unit": 3, "tiffinfo": {272: "Model"}}
    copy = through(PHOTO, pnginfo=chunks, metadata={"mine": b"\xff"}, **options)
    assert (copy.getexif()[272], copy.info["Title"]) == ("Model", "night")
    expected = {"Title": "night", "Description": "a ramp", "resolution": "40 40 centimeter", "mine": b"\xff"}
    assert expected.items() <= od.info(copy.fp).metadata.items()


def test_tiffinfo_gives_the_resolution_profile_and_xmp():
    tags = {282: 40.0, 283: 50.0, 296: 3, 700: b"<x/>", 34675: b"profile"}
    assert facts(PHOTO, tiffinfo=tags).metadata.items() >= {"resolution": "40 50 centimeter", "xmp": b"<x/>"}.items()
    assert through(PHOTO, tiffinfo=tags).info["icc_profile"] == b"profile"
    assert through(PHOTO, tiffinfo=tags, dpi=(72, 72)).info["dpi"] == (72, 72)


def test_a_pngs_colour_chunks_and_text_are_kept():
    chunks, chromaticity = PngImagePlugin.PngInfo(), struct.pack(">8I", *range(10001, 10009))
    for name, content in {b"gAMA": struct.pack(">I", 45455), b"cHRM": chromaticity, b"sRGB": b"\1"}.items():
        chunks.add(name, content)
    chunks.add_text("Author", "someone")
    source = through(PHOTO, "PNG", pnginfo=chunks)
    assert through(through(source)).info == source.info
    assert facts(source).metadata["png:cHRM"] == chromaticity


def test_text_is_not_taken_for_a_setting():
    data = od.encode(ramp((4, 5)), metadata={"transparency": "none", "duration": "5 s", "site": "north"})
    assert Image.open(io.BytesIO(data)).info == {"site": "north"}


def test_a_tiffs_exif_is_kept_without_its_layout_and_the_rest_is_named():
    exif = Image.Exif()
    exif.update({271: "Maker", 34665: {36867: "2020:01:02 03:04:05"}, 34853: {1: "N"}})
    source = through(PHOTO, "TIFF", exif=exif.tobytes())
    kept = through(source).getexif()
    assert (set(kept), kept.get_ifd(34665), kept.get_ifd(34853)) == (set(exif), exif[34665], exif[34853])
    assert not through(source, exif=b"").getexif()
    with pytest.warns(UserWarning, match="ModelPixelScale"):
        through(through(PHOTO, "TIFF", tiffinfo={33550: (1.0, 1.0, 0.0)}))


def test_a_tiff_that_pillow_has_turned_is_not_turned_again():
    source = through(PHOTO, "TIFF", tiffinfo={274: 6}, compression="tiff_lzw")
    assert ImageOps.exif_transpose(through(source)).tobytes() == PHOTO.rotate(-90, expand=True).tobytes()


@pytest.mark.parametrize("format", ["TIFF", "JPEG"])
def test_only_a_resolution_that_the_source_has_is_kept(format):
    exif = Image.Exif()
    exif[271] = "Maker"
    assert "resolution" not in facts(through(PHOTO, format, exif=exif).copy()).metadata
    assert facts(through(PHOTO, format, exif=exif, dpi=(72, 72))).metadata["resolution"] == "72 72 inch"


@pytest.mark.parametrize(("format", "plays"), [("PNG", 2), ("GIF", 3), ("WEBP", 2)])
def test_an_animation_keeps_its_timing(format, plays):
    source = through(FRAMES[0], format, append_images=FRAMES[1:], duration=[100, 20, 300], loop=2)
    copy = through(through(source, save_all=True), save_all=True)
    assert (seen(copy, "RGBA"), copy.info["loop"]) == (seen(source, "RGBA"), plays)
    assert [duration for _, duration in seen(copy, "L")] == [100, 20, 300]


def test_a_poster_frame_and_too_few_durations():
    source = through(FRAMES[0], "PNG", append_images=FRAMES[1:], duration=[20, 30], default_image=True)
    assert [duration for _, duration in seen(through(source, save_all=True), "L")] == [None, 20, 30]
    with pytest.raises(ValueError, match="duration has 2 entries"):
        through(FRAMES[0], append_images=FRAMES[1:], duration=[20, 30])


def test_a_palettes_indices_are_kept():
    labels = Image.fromarray(ramp((6, 7), top=3))
    labels.putpalette([0, 0, 0, 9, 9, 9, 9, 9, 9, 0, 0, 128])
    np.testing.assert_array_equal(od.imread(through(labels).fp, indices=True), labels)
    stack = through(labels, append_images=[labels.rotate(180)])
    np.testing.assert_array_equal(od.imread(stack.fp, indices=True), [labels, labels.rotate(180)])


def test_a_transparent_value_in_one_and_in_16_bits():
    bits = Image.fromarray(np.array([[True, False]]))
    assert np.asarray(through(through(bits, "PNG", transparency=1))).tolist() == [[[255, 0], [0, 255]]]
    deep = through(Image.fromarray(ramp((8, 9), "u2")), "PNG", transparency=300)
    assert through(through(deep)).info["transparency"] == 300
    with pytest.warns(UserWarning, match="transparent"):
        assert not through(deep, quality=50).has_transparency_data


def test_a_bit_depth_is_kept_while_it_is_true():
    image = Image.open(io.BytesIO(od.encode(ramp((8, 9), "u2", 4095), bit_depth=12)))
    assert facts(image.rotate(180)).bit_depth == 12
    brighter = image.point(lambda value: value * 16)
    assert facts(brighter).bit_depth == 16
    assert through(brighter).tobytes() == brighter.tobytes()


@pytest.mark.parametrize(
    ("dtype", "options"), [("u1", {"quality": 90}), ("u1", {}), ("u2", {}), ("f4", {}), ("i4", {})], ids=str
)
def test_a_thumbnail_is_not_shifted(dtype, options):
    y, x = np.mgrid[:256, :301]
    spot = np.rint(250 * np.exp(-((x - 150) ** 2 + (y - 127.5) ** 2) / 1500)).astype(dtype)
    image = Image.open(io.BytesIO(od.encode(spot, effort="fast", **options)))
    image.thumbnail((18, 16))
    small = np.asarray(image, float)
    for axis, side in enumerate(small.shape):
        centre = small.sum(1 - axis) @ np.arange(side) / small.sum()
        assert abs(centre - (side - 1) / 2) * 16 < 0.5


@pytest.mark.parametrize("change", [lambda image: image.thumbnail((4, 4)), lambda image: image.putalpha(128)])
def test_a_change_to_one_frame_does_not_reach_the_next(change):
    stack = ramp((2, 32, 40, 3))
    image = Image.open(io.BytesIO(od.encode(stack)))
    change(image)
    for frame in (1, 0):
        image.seek(frame)
        np.testing.assert_array_equal(image, stack[frame])


def test_a_full_disk_leaves_no_part_of_a_file(tmp_path):
    with pytest.raises(OSError, match=r"new\.ond"), full_disk(100):
        PHOTO.save(tmp_path / "new.ond")
    assert not list(tmp_path.iterdir())


def test_saving_into_the_middle_of_an_open_file(tmp_path):
    with (tmp_path / "a").open("w+b") as file:
        file.write(b"before")
        PHOTO.save(file, "ONDELET")
        file.write(b"after")
        file.seek(0, os.SEEK_SET)
        assert file.read() == b"before" + od.encode(np.asarray(PHOTO)) + b"after"


def test_the_alphas_options_and_the_other_bounds_are_passed_on():
    image = Image.fromarray(np.random.default_rng(0).integers(0, 256, (20, 30, 4), np.uint8))
    info = facts(image, relative_error=0.1, alpha_error=3, drop_hidden=True)
    assert (info.relative_error, info.alpha_error, info.drop_hidden) == (0.1, 3, True)
    with pytest.raises(ValueError, match="together with relative_error"):
        through(image, lossless=True, relative_error=0.1)

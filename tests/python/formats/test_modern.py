"""AVIF, JPEG XL, JPEG 2000, deep JPEG, HEIC and OpenEXR, and how a folder treats them."""

import struct
import sys

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
from astropy.io import fits
from file_cases import png_chunks, ramp, round_trip, run
from PIL import Image, ImageCms, ImageOps

import ondelet as od

PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
CODECS = {
    "avif": (lambda image, bits: imagecodecs.avif_encode(image, 100, bitspersample=bits, speed=10), (8, 10, 12)),
    "jpegxl": (lambda image, bits: imagecodecs.jpegxl_encode(image, lossless=True, bitspersample=bits), (8, 11, 16)),
    "jpeg2k": (lambda image, bits: imagecodecs.jpeg2k_encode(image, bitspersample=bits), (5, 12, 16)),
    "jpeg8": (lambda image, bits: imagecodecs.jpeg8_encode(image, 90, bitspersample=bits), (12,)),
}


def compressed(folder, data):
    (folder / "in").write_bytes(data)
    assert run("compress", folder / "in", "--lossless", "--force") == 0
    return od.imread(folder / "in.ond"), od.info(folder / "in.ond")


def turned():
    exif = Image.Exif()
    exif.update({274: 6, 271: "Maker"})
    return exif


@pytest.mark.parametrize("shape", [(32, 40), (32, 40, 3), (32, 40, 4)])
@pytest.mark.parametrize(("name", "bits"), [(name, bits) for name, (_, depths) in CODECS.items() for bits in depths])
def test_samples_are_read_at_their_full_depth(tmp_path, name, bits, shape, capsys):
    shape = shape[:2] if name == "jpeg8" and shape[-1] == 4 else shape
    data = CODECS[name][0](ramp(shape, "u1" if bits <= 8 else "u2", 2**bits - 1), bits)
    samples, info = compressed(tmp_path, data)
    np.testing.assert_array_equal(samples, getattr(imagecodecs, f"{name}_decode")(data), strict=True)
    assert (info.bit_depth, info.color) == (bits, {40: "grey", 3: "rgb", 4: "rgba"}[shape[-1]])
    assert bool(info.metadata) == (name == "jpegxl" and bits > 8)  # which imagecodecs declares linear
    assert "dropped" not in capsys.readouterr().err
    (tmp_path / "cut").write_bytes(data[:-30])
    assert run("compress", tmp_path / "cut") == 1
    assert run("compress", tmp_path / "in", "--force", "--max-memory", 1000) == 1


def test_avif_keeps_its_colour_signalling(tmp_path):
    data = imagecodecs.avif_encode(ramp((16, 16, 3), "u2", 1023), bitspersample=10, primaries=9, transfer=16, speed=10)
    (tmp_path / "in.avif").write_bytes(data)
    assert dict(png_chunks(round_trip(tmp_path / "in.avif", ".png", "--strip")))[b"cICP"] == bytes([9, 16, 0, 1])
    assert run("decompress", tmp_path / "stored.ond") == 0
    assert (tmp_path / "stored.png").read_bytes() == (tmp_path / "copy.png").read_bytes()


def test_avif_keeps_its_profile_orientation_and_timing(tmp_path):
    first, second = map(Image.fromarray, ramp((2, 16, 24, 3)))
    first.save(tmp_path / "in.avif", icc_profile=PROFILE, exif=turned(), speed=10)
    with Image.open(round_trip(tmp_path / "in.avif", ".png")) as copy:
        assert (copy.info["icc_profile"], copy.getexif()[271]) == (PROFILE, "Maker")
        assert ImageOps.exif_transpose(copy).size == (16, 24)
    first.save(tmp_path / "in.avif", save_all=True, append_images=[second], duration=[40, 90], speed=10)
    samples, info = compressed(tmp_path, (tmp_path / "in.avif").read_bytes())
    assert (samples.shape, info.metadata["animation:durations"]) == ((2, 16, 24, 3), "40 90")


def box(name, content):
    return struct.pack(">I4s", 8 + len(content), name) + content


def test_jpeg_xl_keeps_its_colours_boxes_and_frames(tmp_path):
    image = ramp((16, 24, 3), "f4")
    data = imagecodecs.jpegxl_encode(image, lossless=True, usecontainer=True)
    exif = box(b"Exif", bytes(4) + turned().tobytes()[6:])
    samples, info = compressed(tmp_path, data + exif + box(b"brob", b"xml " + imagecodecs.brotli_encode(b"<x/>")))
    np.testing.assert_array_equal(samples, image)
    assert (info.metadata["png:cICP"], info.metadata["xmp"]) == (bytes([1, 8, 0, 1]), b"<x/>")  # linear sRGB
    assert info.metadata["icc"][36:40] == b"acsp"
    found = Image.Exif()
    found.load(info.metadata["exif"])
    assert dict(found) == {274: 1, 271: "Maker"}  # Only the codestream's orientation counts.
    samples, info = compressed(tmp_path, imagecodecs.jpegxl_encode(ramp((3, 16, 24, 3)), lossless=True))
    np.testing.assert_array_equal(samples, ramp((3, 16, 24, 3)))
    assert len(info.metadata["animation:durations"].split()) == 3


def test_jpeg_2000_keeps_its_profile_and_its_samples(tmp_path):
    image, linear = (
        ramp((32, 32, 3)),
        imagecodecs.cms_profile(
            "rgb", gamma=1.0, whitepoint=[0.31, 0.33, 1], primaries=[0.7, 0.3, 1, 0.2, 0.8, 1, 0.1, 0.05, 1]
        ),
    )
    data = imagecodecs.jpeg2k_encode(image, codecformat="jp2")
    start = data.index(b"jp2h") - 4
    header = box(b"jp2h", data[start + 8 : start + 30] + box(b"colr", b"\2\0\0" + linear))
    samples, info = compressed(tmp_path, data[:start] + header + data[data.index(b"jp2c") - 4 :])
    np.testing.assert_array_equal(samples, image)
    assert info.metadata == {"icc": linear}
    signed = ramp((32, 32), "i2", 4095) - 2048
    samples, info = compressed(tmp_path, imagecodecs.jpeg2k_encode(signed, codecformat="j2k", bitspersample=12))
    np.testing.assert_array_equal(samples, signed, strict=True)


def test_heic_keeps_its_depth_signalling_and_further_images(tmp_path):
    image, second = ramp((32, 48, 3), "u2", 1023), ramp((16, 16))
    heif = pillow_heif.from_bytes("RGB;16", (48, 32), (image << 6).tobytes())
    heif.add_frombytes("L", (16, 16), second.tobytes())
    signalling = {"color_primaries": 9, "transfer_characteristics": 18, "matrix_coefficients": 0}
    heif.save(tmp_path / "in.heic", quality=-1, chroma=444, **signalling)
    samples, info = compressed(tmp_path, (tmp_path / "in.heic").read_bytes())
    np.testing.assert_array_equal(samples, image)
    assert (info.bit_depth, info.metadata["png:cICP"]) == (10, bytes([9, 18, 0, 1]))
    np.testing.assert_array_equal(od.imread(tmp_path / "in.ond", series=1), second)


def test_heic_is_turned_once(tmp_path):
    heif = pillow_heif.from_bytes("RGB", (48, 32), ramp((32, 48, 3)).tobytes())
    heif.save(tmp_path / "in.heic", exif=turned().tobytes(), icc_profile=PROFILE)
    with Image.open(round_trip(tmp_path / "in.heic", ".png")) as copy:
        assert (ImageOps.exif_transpose(copy).size, copy.info["icc_profile"]) == ((32, 48), PROFILE)


def test_openexr_keeps_every_channel(tmp_path):
    colors, depth = ramp((9, 11, 4), "f2", 60000), ramp((9, 11), "f4", 1e30)
    header = {"type": OpenEXR.scanlineimage, "owner": "me", "chromaticities": (0.5, 0.25) * 4}
    OpenEXR.File(header, {"RGBA": colors, "Z": depth}).write(str(tmp_path / "a.exr"))
    samples, info = compressed(tmp_path, data := (tmp_path / "a.exr").read_bytes())
    np.testing.assert_array_equal(samples, colors, strict=True)
    np.testing.assert_array_equal(od.imread(tmp_path / "in.ond", series=1), depth, strict=True)
    assert (info.color, info.metadata["exr:owner"], info.series[1].metadata["exr:channels"]) == ("rgba", "me", "Z")
    assert info.metadata["exr:chromaticities"].split() == ["0.5", "0.25"] * 4
    (tmp_path / "cut").write_bytes(data[:-30])
    assert run("compress", tmp_path / "cut") == 1


def test_a_folder_passes_over_what_would_make_the_command_fail(tmp_path, monkeypatch, capsys):
    image = ramp((16, 16, 3))
    for name in ("a.avif", "a.png", "b.avif", "b.jp2"):
        Image.fromarray(image).save(tmp_path / name)
    pillow_heif.from_bytes("RGB", (16, 16), image.tobytes()).save(tmp_path / "c.heic")
    fits.PrimaryHDU().writeto(tmp_path / "empty.fits")
    (tmp_path / "script.js.map").write_text("{}")
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    assert run("compress", tmp_path, "-o", tmp_path / ".out") == 0
    assert sorted(path.name for path in (tmp_path / ".out").iterdir()) == ["a.ond", "b.ond"]
    np.testing.assert_array_equal(od.imread(tmp_path / ".out/a.ond"), image)
    said = capsys.readouterr().err
    assert all(name in said for name in ("a.avif", "b.jp2", "c.heic", "ondelet[heif]", "empty.fits", "script.js.map"))
    assert run("compress", tmp_path / "c.heic") == 1
    assert "pip install 'ondelet[heif]'" in capsys.readouterr().err
    assert run("compress", tmp_path / "a.avif", tmp_path / "a.png") == 2


def test_heic_is_refused_if_cut_in_its_metadata(tmp_path, capsys):
    source = tmp_path / "in.heic"
    pillow_heif.from_pillow(Image.fromarray(ramp((16, 16, 3)))).save(source, xmp=b"<x/>" * 20)
    whole = source.read_bytes()
    source.write_bytes(whole[:-5])
    assert run("compress", source) == 1
    assert "cut short" in capsys.readouterr().err
    source.write_bytes(whole + b"a maker's own trailer")
    assert run("compress", source) == 0


@pytest.mark.parametrize("loops", [0, 1, 3])
def test_avif_keeps_its_loop_count(tmp_path, loops):
    source, frames = tmp_path / "in.avif", [Image.fromarray(ramp((16, 16, 3), seed=seed)) for seed in range(2)]
    frames[0].save(source, append_images=frames[1:], duration=[30, 70], speed=10)
    data = bytearray(source.read_bytes())
    if loops:  # Pillow writes only endless ones, in milliseconds.
        struct.pack_into(">Q", data, data.index(b"tkhd") + 32, 100 * loops)
        data[data.index(b"elst") + 7] = loops > 1
    source.write_bytes(data)
    with Image.open(round_trip(source, ".png")) as copy:
        assert (copy.n_frames, copy.info["loop"]) == (2, loops)


def test_jpeg_2000_keeps_its_comment_but_not_its_encoder_s_name(tmp_path):
    for comment in ("Plate 7", None):
        Image.fromarray(ramp((16, 16))).save(tmp_path / "in.jp2", comment=comment)
        with Image.open(round_trip(tmp_path / "in.jp2", ".png")) as copy:
            assert copy.info.get("Comment") == comment


def test_a_folder_of_photographs_passes_over_what_the_target_does_not_suit(tmp_path, capsys):
    fits.PrimaryHDU(ramp((16, 16), "f4")).writeto(tmp_path / "sky.fits")
    command = "compress", tmp_path, "-o", tmp_path / ".out", "--quality", 70, "--force"
    assert run(*command) == 1
    Image.fromarray(ramp((16, 16, 3))).save(tmp_path / "photo.png")
    assert run(*command) == 0
    assert "sky.fits: warning: passed over: --quality 70" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / ".out").iterdir()] == ["photo.ond"]
    (tmp_path / "sky.fits").write_bytes((tmp_path / "sky.fits").read_bytes()[:3000])
    assert run(*command) == 1

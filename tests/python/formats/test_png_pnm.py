import struct

import imagecodecs
import numpy as np
import pytest
import tifffile
from file_cases import png_bytes, png_chunks, ramp, round_trip, run
from PIL import Image, PngImagePlugin

import ondelet as od


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("shape", [(9, 14), (9, 14, 2), (9, 14, 3), (9, 14, 4), (1, 1), (5, 3), (4, 1, 3)])
def test_png_keeps_every_bit(tmp_path, shape, dtype, capsys):
    image = ramp(shape, dtype)
    imagecodecs.imwrite(tmp_path / "in.png", image)
    np.testing.assert_array_equal(imagecodecs.imread(round_trip(tmp_path / "in.png")), image, strict=True)
    np.testing.assert_array_equal(od.imread(tmp_path / "stored.ond"), image, strict=True)
    assert not capsys.readouterr().err


@pytest.mark.parametrize("depth", [1, 2, 4])
def test_shallow_grey_keeps_its_depth_and_its_look(tmp_path, depth):
    rows = np.random.default_rng(0).integers(0, 256, (6, -(-13 * depth // 8)), np.uint8)
    (tmp_path / "in.png").write_bytes(png_bytes(13, depth, 0, rows))
    copy = round_trip(tmp_path / "in.png")
    assert dict(png_chunks(copy))[b"IHDR"] == dict(png_chunks(tmp_path / "in.png"))[b"IHDR"]
    look = np.asarray(Image.open(tmp_path / "in.png").convert("L"))
    for suffix in (".png", ".tif", ".pnm"):
        np.testing.assert_array_equal(Image.open(round_trip(tmp_path / "in.png", suffix)).convert("L"), look)
    assert od.psnr(np.asarray(Image.open(round_trip(tmp_path / "in.png", ".png", "--psnr", 30))), look) >= 30


def test_a_palette_with_transparency_becomes_rgba(tmp_path):
    palette = [(b"PLTE", bytes([255, 0, 0, 0, 255, 0, 1, 2, 3])), (b"tRNS", b"\x00\x80"), (b"bKGD", b"\x02")]
    (tmp_path / "in.png").write_bytes(png_bytes(3, 8, 3, [[0, 1, 2]], *palette))
    copy = round_trip(tmp_path / "in.png")
    assert np.asarray(Image.open(copy)).tolist() == [[[255, 0, 0, 0], [0, 255, 0, 128], [1, 2, 3, 255]]]
    assert dict(png_chunks(copy))[b"bKGD"] == struct.pack(">3H", 1, 2, 3)


def test_a_transparent_colour_becomes_alpha(tmp_path):
    (tmp_path / "in.png").write_bytes(png_bytes(2, 16, 0, [b"\x12\x34\x12\x35"], (b"tRNS", b"\x12\x34")))
    assert imagecodecs.imread(round_trip(tmp_path / "in.png")).tolist() == [[[0x1234, 0], [0x1235, 65535]]]


def test_text_and_other_chunks_survive(tmp_path, capsys):
    chunks = [
        (b"gAMA", struct.pack(">I", 45455)),
        (b"pHYs", struct.pack(">IIB", 11811, 5000, 1)),
        (b"tEXt", b"Title\0caf\xe9"),
        (b"tEXt", b"Title\0a second one"),
        (b"tEXt", b"icc\0no profile"),
        (b"tEXt", b"ondelet:layout\0not ours"),
        (b"iTXt", "Author\0\0\0ja\0著者\0北斎".encode()),
        (b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<x:xmpmeta/>"),
        (b"prVt", b"\0\1\2"),
    ]
    (tmp_path / "in.png").write_bytes(png_bytes(1, 8, 0, [[7]], *chunks))
    assert sorted(png_chunks(round_trip(tmp_path / "in.png"))[1:-2]) == sorted(chunks)
    metadata = od.info(tmp_path / "stored.ond").metadata
    assert (metadata["Title"], metadata["Author"], metadata["xmp"]) == ("café", "北斎", b"<x:xmpmeta/>")
    assert not capsys.readouterr().err


def test_a_text_beyond_pillows_limit_survives(tmp_path):
    info = PngImagePlugin.PngInfo()
    info.add_text("Long", "x" * 2_000_000, zip=True)
    Image.new("L", (2, 2)).save(tmp_path / "in.png", pnginfo=info)
    assert dict(png_chunks(round_trip(tmp_path / "in.png")))[b"zTXt"] == dict(png_chunks(tmp_path / "in.png"))[b"zTXt"]


@pytest.mark.parametrize(("suffix", "options"), [(".png", {}), (".webp", {"lossless": True})])
def test_an_animation_becomes_a_stack(tmp_path, suffix, options, capsys):
    frames = ramp((3, 8, 9, 3))
    first, *rest = map(Image.fromarray, frames)
    first.save(tmp_path / f"in{suffix}", save_all=True, append_images=rest, **options)
    np.testing.assert_array_equal(tifffile.imread(round_trip(tmp_path / f"in{suffix}", ".tif")), frames)
    assert "timing" in capsys.readouterr().err


@pytest.mark.parametrize("maxval", [1, 15, 100, 255, 1000, 1023, 65535])
@pytest.mark.parametrize(("magic", "shape"), [(b"P5", (4, 6)), (b"P6", (4, 6, 3))])
def test_pnm_comes_back_byte_for_byte(tmp_path, magic, shape, maxval):
    image = ramp(shape, "u1" if maxval < 256 else ">u2", maxval)
    data = magic + b"\n# made by\n# a test\n6 4\n%d\n" % maxval + image.tobytes()
    (tmp_path / "in.pnm").write_bytes(data)
    assert round_trip(tmp_path / "in.pnm").read_bytes() == data
    assert od.info(tmp_path / "stored.ond").bit_depth == maxval.bit_length()
    np.testing.assert_array_equal(od.imread(tmp_path / "stored.ond"), image)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"P1\n3 1\n010", [[True, False, True]]),
        (b"P4\n3 1\n\x40", [[True, False, True]]),
        (b"P2\n2 1 1023\n1000 # seven\n7\n", [[1000, 7]]),
        (b"P3\n1 1 65535\n1 258 65535", [[[1, 258, 65535]]]),
    ],
)
def test_bitmaps_and_plain_pnm(tmp_path, data, expected):
    (tmp_path / "in.pnm").write_bytes(data)
    assert np.load(round_trip(round_trip(tmp_path / "in.pnm"), ".npy")).tolist() == expected


def test_ten_bits_look_the_same_in_png(tmp_path, capsys):
    (tmp_path / "in.pgm").write_bytes(b"P5 3 1 1023\n" + struct.pack(">3H", 0, 341, 1023))
    copy = round_trip(tmp_path / "in.pgm", ".png")
    assert imagecodecs.imread(copy).tolist() == [[0, 21845, 65535]]
    assert dict(png_chunks(copy))[b"sBIT"] == b"\x0a"
    assert "scaled" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"P5 2 2 255\nabc", "promises 4 samples"),
        (b"P5 1 1 100\n\xff", "outside"),
        (b"P5 1 1 255\naP5 1 1 255\nb", "more data follows"),
        (b"P5 90000 90000 255\n", "--max-memory"),
        (png_bytes(60000, 16, 6, [b""] * 60000), "--max-memory"),
    ],
    ids=range(5),
)
def test_bad_files_are_refused(tmp_path, data, cause, capsys):
    (tmp_path / "in").write_bytes(data)
    assert run("compress", tmp_path / "in") == 1
    assert cause in capsys.readouterr().err

import struct
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from file_cases import png_bytes, png_chunks, ramp, round_trip, run
from PIL import Image, ImageSequence, PngImagePlugin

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


def test_chunks_keep_their_order_and_their_side_of_the_image(tmp_path, capsys):
    before = [(b"zzZz", b"0"), *((b"prVt", bytes([number])) for number in range(12)), (b"aaAa", b"")]
    data = png_bytes(1, 8, 0, [[7]], (b"iDOT", bytes(28)), *before)
    last = png_bytes(1, 8, 0, [[7]], (b"laTe", b"x"))[33:46]
    (tmp_path / "in.png").write_bytes(data[:-12] + last + data[-12:])
    chunks = png_chunks(round_trip(tmp_path / "in.png"))
    assert (chunks[1:-3], chunks[-3][0], chunks[-2]) == (before, b"IDAT", (b"laTe", b"x"))
    assert "dropped png:iDOT" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("suffix", "options"), [(".png", {"loop": 3}), (".webp", {"lossless": True, "loop": 3}), (".gif", {"loop": 2})]
)
def test_an_animation_keeps_its_frames_and_timing(tmp_path, suffix, options, capsys):
    frames, source = ramp((3, 8, 9, 3)), tmp_path / f"in{suffix}"
    first, *rest = map(Image.fromarray, frames)
    first.save(source, save_all=True, append_images=rest, duration=[100, 250, 60000], **options)
    with Image.open(round_trip(source, ".png")) as copy:
        assert copy.info["loop"] == 3
        played = [(np.asarray(frame), frame.info["duration"]) for frame in ImageSequence.Iterator(copy)]
    np.testing.assert_array_equal([frame for frame, _ in played], frames)
    assert [duration for _, duration in played] == [100, 250, 60000]
    assert not capsys.readouterr().err
    np.testing.assert_array_equal(tifffile.imread(round_trip(source, ".tif")), frames)
    assert "timing" in capsys.readouterr().err


@pytest.mark.parametrize("dtype", ["u1", ">u2"])
@pytest.mark.parametrize(("dispose", "left_behind"), [(0, (0.4, 0, 0.6, 1)), (1, (0, 0, 0, 0)), (2, (1, 0, 0, 1))])
def test_the_frames_of_a_png_are_composed(tmp_path, dtype, dispose, left_behind):
    white = np.iinfo(dtype).max

    def pixels(*values):
        return np.rint(np.multiply(values, white)).astype(dtype).tobytes()

    def control(number, columns, left, dispose, blend):
        return b"fcTL", struct.pack(">5I2H2B", number, columns, 1, left, 0, 1, 30, dispose, blend)

    head = [(b"acTL", struct.pack(">II", 3, 0)), control(0, 2, 0, 0, 0)]
    data = png_bytes(2, white.bit_length(), 6, [pixels((1, 0, 0, 1), (0, 1, 0, 0.2))], *head)
    later = []
    for number, left in ((1, 0), (3, 1)):
        frame = struct.pack(">I", number + 1) + zlib.compress(b"\0" + pixels((0, 0, 1, 0.6)))
        later += [control(number, 1, left, dispose, 1), (b"fdAT", frame)]
    tail = png_bytes(1, 8, 0, [[0]], *later)
    (tmp_path / "in.png").write_bytes(data[:-12] + tail[33 : tail.rindex(b"IDAT") - 4] + data[-12:])
    round_trip(round_trip(tmp_path / "in.png"))
    stack = od.imread(tmp_path / "stored.ond") / white
    np.testing.assert_allclose(stack[1, 0], [(0.4, 0, 0.6, 1), (0, 1, 0, 0.2)], atol=0.003)
    np.testing.assert_allclose(stack[2, 0], [left_behind, (0, 0.08 / 0.68, 0.6 / 0.68, 0.68)], atol=0.003)
    assert od.info(tmp_path / "stored.ond").metadata["animation:durations"] == "100/3 100/3 100/3"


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
        (b"P5# by hand\n2 1\n255\n\1\2", [[1, 2]]),
        (b"P5\r\n2 1\r\n255\r\n\1\2", [[1, 2]]),
        (b"P5\r\n2 1\r\n255\r\n\n ", [[10, 32]]),
        (b"P5\r2 1\r255\r\n\2\r", [[10, 2]]),
        (b"P6 1 1 999\r\n\0\1\0\2\0\n", [[[1, 2, 10]]]),
        (b"P4\r\n3 1\r\n\x40", [[True, False, True]]),
        (b"P3\n1 1 65535\n1 258 65535", [[[1, 258, 65535]]]),
    ],
)
def test_bitmaps_and_plain_pnm(tmp_path, data, expected):
    (tmp_path / "in.pnm").write_bytes(data)
    assert np.load(round_trip(round_trip(tmp_path / "in.pnm"), ".npy")).tolist() == expected


@pytest.mark.parametrize("maxval", [100, 200, 256, 1000, 40000])
def test_maxval_reaches_a_tiff(tmp_path, maxval):
    (tmp_path / "in.pgm").write_bytes(b"P2 2 1 %d 0 %d" % (maxval, maxval))
    with tifffile.TiffFile(round_trip(tmp_path / "in.pgm", ".tif")) as copy:
        assert (copy.pages.first.tags[281].value, copy.asarray().tolist()) == (maxval, [[0, maxval]])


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

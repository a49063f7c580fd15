"""Indices are classes, and two of them may share a colour."""

import struct

import numpy as np
import pytest
import tifffile
from file_cases import png_bytes, png_chunks, ramp, round_trip, run, stored_beside
from PIL import Image

import ondelet as od

CLASSES = np.random.default_rng(0).integers(0, 4, (12, 19), np.uint8)
COLORS = np.array([[0, 0, 0], [200, 10, 0], [0, 0, 0], [200, 10, 0]], np.uint8)


def save_classes(path, **options):
    image = Image.fromarray(CLASSES)
    image.putpalette(COLORS.tobytes())
    image.save(path, **options)
    return path


@pytest.mark.parametrize("flags", [[], ["--strip"], ["--max-error", 3]])
@pytest.mark.parametrize("target", [".png", ".tif"])
@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp", ".gif"])
def test_indices_and_colours_come_back(tmp_path, suffix, target, flags):
    source = save_classes(tmp_path / f"in{suffix}", optimize=False)
    with Image.open(source) as before, Image.open(round_trip(source, target, *flags)) as copy:
        indices = np.asarray(before)
        assert len(np.unique(indices)) == 4
        np.testing.assert_array_equal(copy, indices)
        np.testing.assert_array_equal(copy.convert("RGB"), COLORS[CLASSES])
    np.testing.assert_array_equal(od.imread(stored_beside(source), indices=True), indices)
    np.testing.assert_array_equal(od.imread(stored_beside(source)), COLORS[CLASSES])


def test_parts_of_a_palette_image(tmp_path):
    assert run("compress", save_classes(tmp_path / "a.png")) == 0
    assert run("decompress", tmp_path / "a.ond", "-o", tmp_path / "b.png", "--region", "2:9,3:") == 0
    np.testing.assert_array_equal(Image.open(tmp_path / "b.png"), CLASSES[2:9, 3:])
    assert run("decompress", tmp_path / "a.ond", "-o", tmp_path / "b.npy", "--indices") == 0
    np.testing.assert_array_equal(np.load(tmp_path / "b.npy"), CLASSES)
    assert run("decompress", tmp_path / "a.ond", "-o", tmp_path / "c.png", "--reduce", 1) == 0
    np.testing.assert_array_equal(Image.open(tmp_path / "c.png"), od.imread(tmp_path / "a.ond", reduce=1))


@pytest.mark.parametrize(("suffix", "flags"), [(".tif", ["--psnr", 40]), (".ppm", [])])
def test_the_loss_of_the_indices_is_named(tmp_path, suffix, flags, capsys):
    copy = np.asarray(Image.open(round_trip(save_classes(tmp_path / "in.tif"), suffix, *flags)))
    assert od.psnr(copy, COLORS[CLASSES]) >= 40
    assert "dropped its indices" in capsys.readouterr().err


def test_a_png_keeps_its_depth_transparency_and_background(tmp_path):
    chunks = [(b"PLTE", bytes([255, 0, 0, 0, 255, 0, 1, 2, 3])), (b"tRNS", b"\x00\x80"), (b"bKGD", b"\x02")]
    (tmp_path / "in.png").write_bytes(png_bytes(3, 2, 3, [[0b00011000]], *chunks))
    assert png_chunks(round_trip(tmp_path / "in.png"))[:4] == [(b"IHDR", struct.pack(">IIBB3x", 3, 1, 2, 3)), *chunks]
    assert od.imread(tmp_path / "stored.ond").tolist() == [[[255, 0, 0, 0], [0, 255, 0, 128], [1, 2, 3, 255]]]


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize("scale", [1, 256, 257, 251])
def test_a_compressed_tiff_keeps_its_colormap(tmp_path, scale, dtype):
    indices = ramp((2, 9, 11), dtype)
    colors = np.random.default_rng(0).integers(0, 256, (3, 256**indices.itemsize), np.uint16)
    tifffile.imwrite(tmp_path / "in.tif", indices, colormap=colors * scale, compression="zlib")
    with tifffile.TiffFile(round_trip(tmp_path / "in.tif")) as copy:
        np.testing.assert_array_equal(copy.asarray(), indices, strict=True)
        np.testing.assert_array_equal(copy.pages[1].colormap, colors * scale)
    shown = colors * scale if scale == 251 else colors.astype(np.uint8)
    np.testing.assert_array_equal(od.imread(tmp_path / "stored.ond"), shown.T[indices], strict=True)


@pytest.mark.parametrize("compression", [None, "tiff_lzw"])
def test_alpha_beside_the_indices(tmp_path, compression):
    image = Image.fromarray(np.dstack([CLASSES, ramp(CLASSES.shape)]))
    image.putpalette(COLORS.tobytes())
    image.save(tmp_path / "in.tif", compression=compression)
    with Image.open(round_trip(tmp_path / "in.tif")) as copy:
        assert copy.mode == "PA"
        np.testing.assert_array_equal(copy, image)
    np.testing.assert_array_equal(Image.open(round_trip(tmp_path / "in.tif", ".png")), image.convert("RGBA"))
    np.testing.assert_array_equal(od.imread(tmp_path / "stored.ond", indices=True), CLASSES, strict=True)
    with od.open(tmp_path / "stored.ond", indices=True) as lazy:
        np.testing.assert_array_equal(lazy[2:9, ::2], CLASSES[2:9, ::2], strict=True)

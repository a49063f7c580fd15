"""Files that pass through in blocks. The sizes are scaled down, and --max-memory proves that none is read whole."""

import io
import json
import sys
from pathlib import Path

import mrcfile
import nibabel
import numpy as np
import pytest
import tifffile
from astropy.io import fits
from file_cases import ramp, run

import ondelet as od
from ondelet._codec import writing
from ondelet._formats import deferred, ond
from ondelet.cli import _job

STACK = ramp((24, 50, 60), np.uint16, 4000)
IMAGE = ramp((310, 230), np.uint16, 4000)
RGB = ramp((250, 200, 3))
LITTLE_MEMORY = ("--max-memory", "60kB")


@pytest.fixture(autouse=True)
def small_sizes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(writing, "PART_BYTES", 16384)
    monkeypatch.setattr(deferred, "LEAST_BYTES", 32768)
    monkeypatch.setattr(deferred, "BLOCK_BYTES", 7000)
    monkeypatch.setattr(ond, "_STRETCH_BYTES", 8192)
    monkeypatch.setattr("ondelet._formats.frame._BLOCK_BYTES", 5000)


def passed(source, *flags, suffix=None):
    """The copy's path. The decoder needs more memory than these files have, so here the reads are watched."""
    copy, read = Path("copy" + (suffix or Path(source).suffix)), deferred._Samples.read

    def watched(self, start, stop):
        assert (stop - start) * self.dtype.itemsize <= 60_000
        seen.append(stop)
        return read(self, start, stop)

    assert run("compress", source, "-o", "a.ond", "--force", "--effort", "fastest", *LITTLE_MEMORY, *flags) == 0
    with pytest.MonkeyPatch.context() as patch:
        seen = []
        patch.setattr(deferred._Samples, "read", watched)
        assert run("decompress", "a.ond", "-o", copy, "--force") == 0
    assert seen
    return copy


@pytest.mark.parametrize(
    "array",
    [STACK, STACK.reshape(4, 6, 50, 60), IMAGE.astype(">f4"), RGB, STACK.ravel(), STACK.reshape(2, -1), IMAGE > 2000],
    ids=lambda array: f"{array.shape}{array.dtype}",
)
def test_npy(array):
    np.save("a.npy", array)
    back = np.load(passed("a.npy"))
    assert (back.dtype, back.shape) == (array.dtype.newbyteorder("="), array.shape)
    assert np.array_equal(back, array)
    assert np.array_equal(tifffile.imread(passed("a.npy", suffix=".tif")).ravel(), array.ravel())


@pytest.mark.parametrize("array", [STACK, STACK.reshape(4, 6, 50, 60), IMAGE.astype(">f4"), RGB, IMAGE > 2000])
def test_npy_in_fortran_order(array):
    np.save("a.npy", np.asfortranarray(array))
    assert np.array_equal(np.load(passed("a.npy")), array)


COLORMAP = (np.arange(768).reshape(3, 256) * 7 % 256 * 257).astype("u2")
LAYOUTS = {
    "pages": (STACK, {}),
    "ome": (STACK.reshape(4, 6, 50, 60), {"ome": True, "metadata": {"axes": "TZYX"}}),
    "strips": (IMAGE, {"rowsperstrip": 7, "byteorder": ">", "description": "one huge image", "metadata": None}),
    "tiles": (RGB, {"tile": (32, 48)}),
    "planar": (np.moveaxis(RGB, -1, 0), {"planarconfig": "separate", "photometric": "rgb", "rowsperstrip": 16}),
    "palette": ((STACK // 16).astype("u1"), {"colormap": COLORMAP, "photometric": "palette"}),
    "min-is-white": (IMAGE, {"photometric": "miniswhite", "rowsperstrip": 20}),
}


@pytest.mark.parametrize("name", [*LAYOUTS, "imagej"])
def test_an_uncompressed_tiff_comes_back_byte_for_byte(name):
    array, options = LAYOUTS.get(name, (STACK, {"imagej": True, "truncate": True}))
    tifffile.imwrite("a.tif", array, **options)
    assert passed("a.tif").read_bytes() == Path("a.tif").read_bytes()
    if name != "min-is-white":
        assert np.array_equal(od.imread("a.ond", indices=name == "palette"), array)


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_compressed_tiff_keeps_its_samples_and_its_layout(name):
    array, options = LAYOUTS[name]
    tifffile.imwrite("a.tif", array, compression="lzw", predictor=True, **options)
    with tifffile.TiffFile("a.tif") as source, tifffile.TiffFile(passed("a.tif")) as copy:
        assert np.array_equal(copy.asarray(), array)
        for each in ("compression", "predictor", "chunks", "photometric", "planarconfig", "description"):
            assert getattr(copy.pages[0], each) == getattr(source.pages[0], each)


@pytest.mark.parametrize("compression", [None, "zlib"])
def test_a_pyramid_keeps_its_levels(compression):
    levels = [image := IMAGE[:300, :228], image[::2, ::2], image[::4, ::4]]
    with tifffile.TiffWriter("a.tif") as writer:
        for level in levels:
            where = {"subifds": 2} if level is image else {"subfiletype": 1}
            writer.write(level, tile=(32, 32), compression=compression, **where)
    copy = passed("a.tif")
    assert od.verify("a.ond") == []
    assert compression or copy.read_bytes() == Path("a.tif").read_bytes()
    for number, level in enumerate(levels):
        assert np.array_equal(od.imread("a.ond", series=number), level)
        assert np.array_equal(tifffile.imread(copy, level=number), level)


def test_a_further_array_that_the_target_does_not_suit_stays_exact():
    with tifffile.TiffWriter("a.tif") as writer:
        writer.write(RGB)
        writer.write(depths := IMAGE.astype("f4"))
    assert np.array_equal(tifffile.imread(passed("a.tif", "--quality", 70), key=1), depths)
    assert [each.lossless for each in od.info("a.ond").series] == [False, True]


@pytest.mark.parametrize("name", ["a.fits", "a.nii"])
def test_fits_and_nifti_come_back_byte_for_byte(name):
    if name == "a.fits":
        fits.writeto(name, STACK)
    else:
        nibabel.save(nibabel.Nifti1Image(STACK.T, np.eye(4)), name)
    assert passed(name).read_bytes() == Path(name).read_bytes()
    assert np.array_equal(od.imread("a.ond"), STACK)


def test_a_large_map_gets_true_statistics_after_a_bound():
    mrcfile.write("a.mrc", STACK.astype("f4"))
    with mrcfile.open(passed("a.mrc", "--max-error", 50)) as copy:
        assert 0 < abs(copy.data - STACK).max() <= 50
        assert (copy.header.dmean, copy.header.rms) == pytest.approx((copy.data.mean(), copy.data.std()))


def test_targets_take_what_they_need_from_the_whole():
    counts = 100 + 2 * np.random.default_rng(0).poisson(ramp((400, 300), float, 500) + 5).astype("u2")
    np.save("a.npy", counts)
    assert run("compress", "a.npy", "--max-sigmas", 1) == 0
    assert od.info("a.ond").photon_noise.gain == pytest.approx(2, rel=0.2)

    field = STACK * np.linspace(0.1, 1, len(STACK), dtype="f4")[:, None, None]
    field[3, :9], field[20, 5] = np.nan, -1e6
    np.save("b.npy", field)
    known = field > -1e6
    for flags, most, axes in ((["--psnr", 50], np.ptp(field[known]) / 10**2.5, (1, 2)), (["--rmse", 9], 9, None)):
        back = np.load(passed("b.npy", "--nodata", -1e6, *flags))
        assert np.array_equal(back[~known], field[~known], equal_nan=True)
        errors = np.sqrt(np.mean(np.square(back - field, dtype=float), axes, where=known))
        assert 0.8 * most < errors.min() <= errors.max() <= most


def test_nodata_is_not_taken_for_noise():
    rng = np.random.default_rng(0)
    counts = 100 + 2 * rng.poisson(ramp((400, 300), float, 500) + 5).astype("u2")
    counts[:300][rng.random((300, 300)) < 0.05] = 0
    np.save("a.npy", counts)
    assert run("compress", "a.npy", "--max-sigmas", 1, "--nodata", 0, "--effort", "fastest") == 0
    assert od.info("a.ond").photon_noise.gain == pytest.approx(2, rel=0.2)


def test_a_size_needs_the_whole_array(capsys):
    np.save("a.npy", RGB)
    assert run("compress", "a.npy", "--size", "9kB", *LITTLE_MEMORY) == 1
    assert "whole array" in capsys.readouterr().err
    assert run("compress", "a.npy", "--size", "9kB") == 0
    assert Path("a.ond").read_bytes() == od.encode(RGB, max_bytes=9000)


@pytest.mark.parametrize(("target", "value"), [("quality", 40), ("psnr", 30), ("rmse", 8)])
def test_a_picture_that_fits_gets_no_seams(target, value):
    np.save("a.npy", RGB)
    assert run("compress", "a.npy", f"--{target}", value) == 0
    assert Path("a.ond").read_bytes() == od.encode(RGB, **{target: value})


def test_pipes_are_spooled(monkeypatch, capfdbinary):
    tifffile.imwrite("a.tif", STACK)
    monkeypatch.setattr(_job, "_MOST_HELD_BYTES", 1000)
    data = Path("a.tif").read_bytes()
    for arguments in (("compress", "-", *LITTLE_MEMORY), ("decompress", "-", "--format", "tif")):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        assert run(*arguments) == 0
        data = capfdbinary.readouterr().out
    assert data == Path("a.tif").read_bytes()


def test_damage_that_is_met_late_leaves_no_output(capsys):
    tifffile.imwrite("a.tif", STACK, compression="zlib")
    assert run("compress", "a.tif") == 0
    for name in ("a.tif", "a.ond"):
        data = bytearray(Path(name).read_bytes())
        data[-600] ^= 0x55
        Path(name).write_bytes(data)
    capsys.readouterr()
    assert run("compress", "a.tif", "-o", "b.ond") == 1
    assert run("decompress", "a.ond", "-o", "b.tif", "--json") == 1
    assert "--partial" in json.loads(capsys.readouterr().out)["error"]
    assert sorted(path.name for path in Path().iterdir()) == ["a.ond", "a.tif"]


@pytest.mark.parametrize("layout", [{"tile": (32, 48)}, {"rowsperstrip": 16}])
def test_a_tiff_of_jpeg_segments(layout):
    tifffile.imwrite("a.tif", RGB, compression="jpeg", **layout)
    assert np.array_equal(tifffile.imread(passed("a.tif")), tifffile.imread("a.tif"))

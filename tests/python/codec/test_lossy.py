"""The default lossy coder: against its specification, against JPEG 2000, and at every level of kernels."""

import os
import subprocess
import sys
from pathlib import Path

import lossy_format
import numpy as np
import ond_format
import pytest
from codec_support import photo, psnr, scene
from skimage import data as photographs

import ondelet as od
from ondelet._peers import JPEG_2000

EFFORTS = ["fast", "default", "best"]
GOLDEN = Path(__file__).resolve().parents[2] / "golden/files"


@pytest.fixture(scope="module")
def astronaut():
    return photographs.astronaut()


def assert_follows_the_specification(image, **options):
    data = od.encode(image, **{"channel_axis": -1, "color": "channels", **options})
    file = ond_format.parse(data)
    assert file.layers[0][0] == 1
    depth = options.get("bit_depth", 8)
    expected = lossy_format.decode(file.streams[0], image.shape, depth, image.dtype.kind == "i")
    np.testing.assert_array_equal(od.decode(data), expected)


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_photograph_decodes_as_specified(astronaut, effort):
    assert_follows_the_specification(astronaut[20:95, 290:387], quality=55, effort=effort, color="rgb")


@pytest.mark.parametrize("name", ["default-rgb-visual", "best-rgb-psnr", "fast-grey"])
def test_a_file_of_version_0_decodes_as_specified(name):
    pixels = np.atleast_3d(np.load(GOLDEN / f"lossy.{name}.npy"))
    file = ond_format.parse((GOLDEN / f"lossy.{name}.ond").read_bytes())
    assert file.layers[0][:2] == [1, 0]
    np.testing.assert_array_equal(lossy_format.decode(file.streams[0], pixels.shape, 8, False), pixels)


@pytest.mark.parametrize("shape", [(5, 7, 3), (1, 40, 3), (40, 1, 3), (33, 35, 1), (4, 531, 3)])
def test_step_maps_of_odd_shapes_decode_as_specified(shape):
    assert_follows_the_specification(photo(*shape), quality=60, tune="visual", color=None)


@pytest.mark.parametrize("depth", [1, 2, 16])
def test_the_decoder_has_the_encoder_s_step_map_at_any_depth(astronaut, depth):
    image = (astronaut[:160, 150:310].astype(np.uint16) * 257 >> (16 - depth)).astype("u1" if depth < 8 else "u2")
    files = [od.encode(image, bpp=0.3, bit_depth=depth, tune=tune) for tune in ("visual", "psnr")]
    visual, plain = (od.psnr(image, od.decode(data), peak=2**depth - 1) for data in files)
    assert plain - 2 < visual < np.inf


def test_deep_and_grey_rgb_decode_as_specified(astronaut):
    face = astronaut[60:100, 200:240]
    assert_follows_the_specification(face * np.uint16(4), quality=60, tune="visual", color="rgb", bit_depth=10)
    assert_follows_the_specification(face[..., [1, 1, 1]], quality=60, color="rgb")


@pytest.mark.parametrize(
    "shape", [(5, 7, 3), (1, 70, 1), (70, 1, 3), (2, 23, 4), (19, 17, 5), (531, 6, 1), (5, 530, 1)]
)
def test_odd_shapes_and_several_tiles_decode_as_specified(shape):
    assert_follows_the_specification(photo(*shape), quality=75)


def test_huge_values_decode_as_specified():
    image = (4000 * scene(40, 40, 1) - 2000).astype(np.int16)
    image[::9, ::7] = 32767
    assert_follows_the_specification(image, psnr=85, bit_depth=16)  # From 90 dB the lossless file is smaller.


def test_every_level_of_kernels_writes_and_reads_the_same(astronaut, tmp_path):
    np.save(tmp_path / "image.npy", astronaut[:203, 150:411])
    script = f"""
import sys, zlib, numpy as np, ondelet as od
image = np.load(sys.argv[1])
print(od.cpu_level())
for effort in {EFFORTS}:
    for source, depth in (image, 8), (image[..., 1] * np.uint16(9), 12):
        data = od.encode(source, bpp=1.5, effort=effort, bit_depth=depth)
        print(zlib.crc32(data), zlib.crc32(od.decode(data)))
"""

    def run(cap):
        command = [sys.executable, "-c", script, tmp_path / "image.npy"]
        return subprocess.check_output(command, env=os.environ | {"ONDELET_CPU": cap}, text=True).split("\n", 1)

    best, expected = run("")
    levels = ["neon", "neon-dotprod"] if best.startswith("neon") else ["baseline", "avx2", "avx512", "avx512-vnni"]
    if best == levels[0]:
        pytest.skip("this CPU has one level of kernels")
    assert len(expected.splitlines()) == 2 * len(EFFORTS)
    for level in levels[: levels.index(best)]:
        assert run(level) == [level, expected]


@pytest.mark.parametrize("bpp", [0.3, 1.5])
def test_each_effort_beats_the_one_below_and_jpeg_2000(astronaut, bpp):
    theirs = JPEG_2000.encode(astronaut, bpp)
    scores = [psnr(astronaut, JPEG_2000.decode(theirs, astronaut))]
    for effort in EFFORTS:
        ours = od.encode(astronaut, max_bytes=len(theirs), effort=effort, tune="psnr")
        assert 0.99 * len(theirs) <= len(ours) <= len(theirs)
        scores.append(psnr(astronaut, od.decode(ours)))
    assert np.diff(scores).min() > 0.1


@pytest.mark.parametrize("goal", [26, 35, 47])
@pytest.mark.parametrize("effort", ["fast", "default"])
def test_a_psnr_is_met_within_a_tenth_of_a_decibel(astronaut, goal, effort):
    assert goal <= psnr(astronaut, od.decode(od.encode(astronaut, psnr=goal, effort=effort))) <= goal + 0.1


def test_size_and_psnr_rise_with_quality(astronaut):
    image = astronaut[:256, 128:384]
    files = [od.encode(image, quality=quality) for quality in range(0, 101, 10)]
    assert np.diff([len(data) for data in files]).min() > 0
    assert np.diff([psnr(image, od.decode(data)) for data in files]).min() > 0


@pytest.mark.parametrize("effort", EFFORTS)
def test_a_flat_area_stays_flat(effort):
    image = np.full((600, 600, 3), (90, 140, 210), np.uint8)
    image[:40, :40] = photo(40, 40, 3)
    corner = od.decode(od.encode(image, quality=30, effort=effort))[400:, 400:].astype(int)
    assert abs(corner - image[-1, -1]).max() <= 2
    assert abs(np.diff(corner, axis=1)).mean() < 0.02


@pytest.mark.parametrize("effort", EFFORTS)
def test_loud_noise_costs_less_than_a_bit_more_than_theory_says(effort):
    """Its inputs are the networks' largest, so sums that wrapped would show here."""
    image = np.clip(np.random.default_rng(0).normal(128, 45, (192, 192, 3)), 0, 255).astype(np.uint8)
    data = od.encode(image, psnr=45, effort=effort)
    least_bits = np.log2(image.var() / np.mean((od.decode(data) - image.astype(float)) ** 2)) / 2
    assert least_bits < 8 * len(data) / image.size < least_bits + 1


def test_a_region_across_tiles_equals_the_crop():
    data = od.encode(photo(1100, 700, 3), quality=50)
    for reduce, region in [(0, np.s_[380:390, 345:360]), (0, np.s_[1099:, 699:]), (1, np.s_[270:301, 1:2])]:
        np.testing.assert_array_equal(
            od.decode(data, region=region, reduce=reduce), od.decode(data, reduce=reduce)[region]
        )


def test_slabs_of_tiles_join_up_whatever_the_threads():
    data = od.encode(photo(2601, 530), quality=50, effort="fast")
    whole = od.decode(data, threads=8)  # one slab
    np.testing.assert_array_equal(od.decode(data, threads=1), whole)
    for top in range(888, 904):  # around the first seam
        np.testing.assert_array_equal(
            od.decode(data, threads=1, region=np.s_[top - 800 : top, :]), whole[top - 800 : top]
        )
        np.testing.assert_array_equal(od.decode(data, threads=1, region=np.s_[top:, 3:]), whole[top:, 3:])


@pytest.mark.parametrize(
    ("rows", "cols", "tiles"),
    [
        (4096, 8200, [9 * 33, 9 * 17, 9 * 17, 5 * 9, 3 * 5, 1 * 4, 1 * 2]),
        (2100, 4400, [5 * 9, 3 * 5, 2 * 3, 2 * 3, 1 * 2, 1]),
    ],
)
def test_the_tiles_of_a_large_image_are_those_specified(rows, cols, tiles):
    image = np.zeros((rows, cols), np.uint8)
    image[::2] = np.arange(cols) % 251
    image[:, ::2] += np.arange(rows).astype(np.uint8)[:, None] // 8 + 7
    data = od.encode(image, max_bytes=20_000, effort="fast")
    assert len(ond_format.parse(data).streams[0]) == 1 + sum(tiles)
    region = np.s_[2000:2100, 4000:4300]
    whole = od.decode(data, threads=1)
    np.testing.assert_array_equal(od.decode(data, region=region), whole[region])
    np.testing.assert_array_equal(od.decode(data, threads=5), whole)
    assert abs(whole.mean() - image.mean()) < 1


def test_a_large_image_is_coded_as_well_as_its_parts(astronaut):
    """Its finest details are not held, but made again for each tile."""
    part = np.pad(astronaut[:, :, 1], [(0, 512), (0, 512)], "symmetric")
    image = np.tile(part, (2, 3))[:-1, :-3]
    expected = psnr(part, od.decode(od.encode(part, quality=70, effort="fast")))
    assert psnr(image, od.decode(od.encode(image, quality=70, effort="fast"))) == pytest.approx(expected, abs=0.05)


def test_a_model_from_the_future_is_named():
    file = ond_format.parse(od.encode(photo(40, 40), quality=50))
    file.streams[0][0] = b"\xf0" + file.streams[0][0][1:]
    with pytest.raises(od.DecodeError, match="lossy model 30"):
        od.decode(file.write())

import json

import numpy as np
import pytest
from PIL import Image
from skimage import data
from skimage.metrics import peak_signal_noise_ratio

import ondelet as od
from ondelet.cli import main

IMAGE = data.astronaut()[40:190, 150:310]


@pytest.fixture
def photo(tmp_path):
    path = tmp_path / "a $b$.png"
    Image.fromarray(IMAGE).save(path)
    return path


def compare(*arguments):
    return main(["compare", *map(str, arguments)])


def test_json_gives_real_files_and_both_pictures_are_written(photo, capsys):
    assert compare(photo, "--methods", "spiht", "hic", "--peers", "jpeg", "--bpp", 1, 0.5, "--json") == 0
    result = json.loads(capsys.readouterr().out)
    points = {(point["codec"], point["target_bpp"]): point for point in result["points"]}
    assert list(points) == [(codec, bpp) for codec in ("spiht", "hic", "jpeg") for bpp in (0.5, 1)]
    assert all(point["bpp"] <= point["target_bpp"] for point in points.values())
    file = od.encode(IMAGE, bpp=1, method="hic")
    assert points["hic", 1]["bytes"] == len(file)
    assert points["hic", 1]["psnr"] == pytest.approx(peak_signal_noise_ratio(IMAGE, od.decode(file)))
    with Image.open(result["output"]) as plot, Image.open(result["crops"]) as crops:
        assert plot.size == (800, 550)
        assert crops.width // 256 == 4
        np.testing.assert_array_equal(np.asarray(crops)[:256:2, :256:2], IMAGE[:128, :128])


def test_the_table_says_what_is_out_of_reach_and_nothing_is_overwritten(photo, capsys):
    arguments = (photo, "--methods", "ezw", "--peers", "jpeg", "--bpp", 0.05, 1, "-o", photo.with_name("rd.svg"))
    assert compare(*arguments) == 0
    *_, ezw, jpeg = capsys.readouterr().out.splitlines()
    assert ezw.count(" dB at ") == 2
    assert jpeg.split()[:4] == ["JPEG", "out", "of", "reach"]
    photo.with_name("rd.svg").unlink()
    assert compare(*arguments) == 1
    assert "rd-crops.png: exists already" in capsys.readouterr().err


def test_peers_that_would_drop_bits_are_left_out(tmp_path, capsys):
    Image.fromarray(IMAGE[..., 0] * np.uint16(257)).save(tmp_path / "deep.png")
    assert compare(tmp_path / "deep.png", "--methods", "spiht", "--peers", "webp", "jpeg2000", "--bpp", 1) == 0
    printed = capsys.readouterr()
    assert "WebP does not take this image" in printed.err
    ours, theirs = (float(line.split()[-4]) for line in printed.out.splitlines()[-2:])
    assert 30 < theirs < ours < theirs + 1.5


@pytest.mark.parametrize(
    "arguments", [("--methods", "spit"), ("--peers", "gif"), ("--bpp", "0"), ("-o", "-"), ("--methods", "lifting")]
)
def test_wrong_usage(photo, arguments, capsys):
    assert compare(photo, *arguments) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_float_image_fails_with_one_line(tmp_path, capsys):
    np.save(tmp_path / "float.npy", np.zeros((9, 9)))
    assert compare(tmp_path / "float.npy") == 1
    assert "not float64" in capsys.readouterr().err

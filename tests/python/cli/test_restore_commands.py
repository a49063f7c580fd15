import json

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin
from skimage import data

import ondelet as od
from ondelet.cli import main

PHOTO = data.astronaut()[60:123, 170:250]


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_photo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = PngImagePlugin.PngInfo()
    text.add_text("Title", "Eileen")
    Image.fromarray(PHOTO).save("photo.png", pnginfo=text, dpi=(254, 254))


def with_noise(image, sigma):
    return image + np.random.default_rng(0).normal(0, sigma, image.shape)


def error(name):
    return np.std(imagecodecs.imread(name)[:63] - PHOTO.astype(float))


def test_denoise_keeps_sixteen_bits_and_alpha(capsys):
    image = with_noise(np.dstack([PHOTO, PHOTO[..., 0]]) * 200.0 + 8000, 2000).clip(0, 65535).astype(np.uint16)
    imagecodecs.imwrite("deep.png", image)
    assert main(["denoise", "deep.png", "--json", "--effort", "fast"]) == 0
    assert json.loads(capsys.readouterr().out)["sigma"] == od.noise_model(image[..., :3], effort="fast").sigma
    expected = np.dstack([od.denoise(image[..., :3], effort="fast"), image[..., 3]])
    np.testing.assert_array_equal(imagecodecs.imread("deep-denoised.png"), expected)


def test_denoise_takes_a_sample_and_leaves_missing_samples():
    image = with_noise(np.zeros((64, 64)), 3).astype(np.float32)
    np.save("noise.npy", image[::-1])
    image[:9, :9], image[40, 40] = -9999, np.nan
    od.imwrite("map.ond", image, nodata=-9999)
    assert main(["denoise", "map.ond", "--noise", "noise.npy"]) == 0
    result = od.imread("map-denoised.ond")
    np.testing.assert_array_equal(result == -9999, image == -9999)
    np.testing.assert_array_equal(np.isnan(result), np.isnan(image))
    assert np.nanstd(result[9:]) < 0.6


def test_scaling_keeps_text_and_the_printed_size():
    assert main(["downscale", "photo.png", "--factor", "4", "--model", "cdf9/7"]) == 0
    assert main(["upscale", "photo-small.png", "-o", "large.png", "--method", "bicubic"]) == 0
    small = od.downscale(PHOTO, factor=4, model="cdf9/7")
    with Image.open("large.png") as large:
        np.testing.assert_array_equal(large, od.upscale(small, method="bicubic"))
        assert large.info["Title"] == "Eileen"
        assert large.info["dpi"] == pytest.approx((127, 127))


def test_a_stack_is_scaled_image_by_image():
    stack = np.moveaxis(np.dstack([PHOTO, PHOTO]), 2, 0).astype(np.int16) - 100
    tifffile.imwrite("stack.tif", stack, photometric="minisblack")
    assert main(["upscale", "stack.tif"]) == 0
    np.testing.assert_array_equal(tifffile.imread("stack-large.tif"), od.upscale(stack))


@pytest.mark.parametrize(("small", "hints"), [("small.jpg", "small.hints"), ("small.png", "hints/")])
def test_hints_fit_the_file_as_it_was_written(small, hints, tmp_path):
    assert main(["downscale", "photo.png", "-o", small, "--hints", hints, "--hints-size", "300"]) == 0
    assert [path.stat().st_size <= 300 for path in tmp_path.rglob("*.hints")] == [True]
    assert main(["upscale", small, "-o", "hinted.png", "--hints", hints]) == 0
    assert main(["upscale", small, "-o", "plain.png"]) == 0
    assert imagecodecs.imread("hinted.png").shape == PHOTO.shape
    assert error("hinted.png") < 0.97 * error("plain.png")


def test_images_of_one_name_keep_their_own_hints(tmp_path):
    images = {"a": PHOTO, "b": PHOTO[::-1]}
    for name, image in images.items():
        (tmp_path / "in" / name).mkdir(parents=True)
        Image.fromarray(image).save(f"in/{name}/x.png")
    assert main(["downscale", "in/a/x.png", "in/b/x.png", "--hints", "hints/", "--force"]) == 2
    assert main(["downscale", "in", "-o", "small", "--hints", "hints/", "--force"]) == 0
    assert main(["upscale", "small", "-o", "large", "--hints", "hints/"]) == 0
    for name, image in images.items():
        small = od.downscale(image)
        expected = od.upscale(small, hints=od.upscale_hints(image, small))
        np.testing.assert_array_equal(imagecodecs.imread(f"large/{name}/x-small-large.png"), expected)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("upscale photo.png --hints other.hints", 1, "made for another image"),
        ("upscale photo.png --hints photo.png", 1, "hints"),
        ("upscale photo.png --factor 8 --max-memory 100kB", 1, "max"),
        ("upscale holes.ond", 1, "2 samples are nodata"),
        ("downscale photo.png --hints other.hints", 1, "exists"),
        ("downscale photo.png --hints photo.png --force", 2, "would overwrite"),
        ("downscale photo.png -o small.png --hints small.png", 2, "both outputs"),
        ("downscale photo.png --hints new.hints --hints-size 3", 1, "at least"),
        ("downscale photo.png --hints-size 1kB", 2, "needs --hints"),
        ("denoise photo.png --noise absent.png", 1, "absent.png"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(line, status, message, capsys, tmp_path):
    (tmp_path / "other.hints").write_bytes(od.upscale_hints(PHOTO, od.downscale(PHOTO)))
    od.imwrite("holes.ond", np.eye(2), nodata=0)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(line.split()) == status
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_denoise_takes_a_wavelet_and_a_prior(capsys):
    assert (
        main(["denoise", "photo.png", "-o", "a.png", "--effort", "fast", "--wavelet", "db2", "--prior", "jeffreys"])
        == 0
    )
    expected = od.denoise(PHOTO, effort="fast", wavelet="db2", prior="jeffreys")
    np.testing.assert_array_equal(imagecodecs.imread("a.png"), expected)
    assert main(["denoise", "photo.png", "--wavelet", "dd2"]) == 2
    assert "did you mean" in capsys.readouterr().err


def test_resizing_leaves_no_fringe_round_what_is_transparent():
    logo = np.zeros((40, 40, 4), np.uint8)
    logo[np.hypot(*(np.indices((40, 40)) - 20)) < 13] = (90, 160, 240, 255)
    Image.fromarray(logo).save("logo.png")
    assert main(["downscale", "logo.png", "-o", "a.png", "--hints", "a.hints"]) == 0
    assert (
        main(["upscale", "a.png", "-o", "b.png"])
        == main(["upscale", "a.png", "-o", "c.png", "--hints", "a.hints"])
        == 0
    )
    for result in map(imagecodecs.imread, ("a.png", "b.png", "c.png")):
        assert (abs(result[..., :3] - np.array([90, 160, 240])) * (result[..., 3:] / 255)).max() < 1


def test_denoise_takes_photon_noise_and_volumes(capsys):
    stack = (100 + 2 * np.random.default_rng(0).poisson(np.linspace(1, 200, 64), (6, 48, 64))).astype(np.uint16)
    tifffile.imwrite("z.tif", stack)
    for flag, noise in (("auto", True), ("2,100", od.PhotonNoise(2, 100))):
        assert (
            main(
                [
                    "denoise",
                    "z.tif",
                    "-o",
                    "a.tif",
                    "--force",
                    "--json",
                    "--effort",
                    "fast",
                    "--volume",
                    "--photon-noise",
                    flag,
                ]
            )
            == 0
        )
        assert json.loads(capsys.readouterr().out)["photon_noise"]["gain"] == pytest.approx(2, rel=0.1)
        expected = od.denoise(stack, effort="fast", volume=True, photon_noise=noise)
        np.testing.assert_array_equal(tifffile.imread("a.tif"), expected)
    assert main(["denoise", "z.tif", "--photon-noise", "0"]) == 2
    assert main(["denoise", "photo.png", "--volume"]) == 1
    assert "needs a stack" in capsys.readouterr().err

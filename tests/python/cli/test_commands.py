import json

import imagecodecs
import numpy as np
import pytest
import tifffile
from file_cases import ramp, round_trip, run
from PIL import Image

import ondelet as od

PHOTO = ramp((96, 128, 3))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imagecodecs.imwrite("photo.png", PHOTO)
    return tmp_path


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--lossless --effort fast", {"effort": "fast"}),
        ("--quality 60 --tune psnr", {"quality": 60, "tune": "psnr"}),
        ("--bpp 0.5", {"bpp": 0.5}),
        ("--size 1.5kB", {"max_bytes": 1500}),
        ("--size 1KiB", {"max_bytes": 1024}),
        ("--psnr 35", {"psnr": 35}),
        ("--max-error 3 --nodata 255", {"max_error": 3, "nodata": 255}),
    ],
)
def test_flags_mean_what_encodes_arguments_do(folder, flags, options, capsys):
    assert run("compress", "photo.png", "--json", *flags.split()) == 0
    data = (folder / "photo.ond").read_bytes()
    assert data == od.encode(PHOTO, **options)
    report = json.loads(capsys.readouterr().out)
    assert (report["output"], report["bytes"], report["bpp"]) == ("photo.ond", len(data), 8 * len(data) / (96 * 128))


def test_a_target_that_cannot_be_met_is_named_by_its_flag(capsys):
    assert run("compress", "photo.png", "--size", 5) == 1
    assert capsys.readouterr().err.startswith("ondelet: photo.png: --size 5: ")


def test_metadata_that_crowds_out_the_image_is_named(capsys):
    Image.fromarray(PHOTO).save("a.jpg", comment="x" * 3000)
    for flags, status, is_named in (("2kB", 1, True), ("5kB", 0, True), ("20kB", 0, False), ("2kB --strip", 0, False)):
        assert run("compress", "a.jpg", "--force", "--size", *flags.split()) == status
        assert ("metadata takes 3 kB" in capsys.readouterr().err) == is_named


def test_a_suffix_of_no_format_is_taken_where_the_format_is_settled():
    assert run("compress", "photo.png", "-o", "a.bin") == 0
    assert run("decompress", "a.bin", "-o", "b.bin") == 2
    assert run("decompress", "a.bin", "-o", "b.bin", "--format", "png") == 0
    np.testing.assert_array_equal(Image.open("b.bin"), PHOTO)


def test_a_published_method_and_its_options(folder, capsys):
    assert (
        run("compress", "photo.png", "--bpp", 1, "--method", "spiht", "--set", "levels=3", "--set", "wavelet=haar") == 0
    )
    assert (folder / "photo.ond").read_bytes() == od.encode(
        PHOTO, bpp=1, method=od.methods.Spiht(levels=3, wavelet="haar")
    )
    for setting in ("levels=many", "levels=999", "levels", "depth=3"):
        assert run("compress", "photo.png", "--method", "spiht", "--set", setting) == 2
    capsys.readouterr()
    with pytest.raises(SystemExit, match="0"):
        run("compress", "--list-methods")
    listed = [line.split(":")[0] for line in capsys.readouterr().out.splitlines() if not line.startswith(" ")]
    assert listed == od.methods.names()


def test_psnr_counts_from_the_sources_bit_depth(folder):
    image = ramp((64, 64), ">u2", 4095)
    (folder / "deep.pgm").write_bytes(b"P5 64 64 4095\n" + image.tobytes())
    assert run("compress", "deep.pgm", "--psnr", 40) == 0
    assert 40 <= od.psnr(image, od.imread("deep.ond"), peak=4095) < 41


@pytest.mark.parametrize("flags", ["", "--lossless", "--quality 100", "--max-error 1", "--psnr 55", "--size 1kB"])
def test_a_jpeg_that_grows_gets_advice(folder, flags, capsys):
    Image.fromarray(PHOTO).save("a.jpg")
    assert run("compress", "a.jpg", *flags.split()) == 0
    has_grown = (folder / "a.ond").stat().st_size > (folder / "a.jpg").stat().st_size
    assert ("larger than the JPEG" in capsys.readouterr().err) == has_grown == (flags != "--size 1kB")


@pytest.mark.parametrize("name", ["A.PNG", "wrong.JPEG", "no suffix", "写真 1.png", "-dash.png"])
def test_files_are_read_by_content(folder, name):
    np.testing.assert_array_equal(Image.open(round_trip((folder / "photo.png").rename(folder / name), ".png")), PHOTO)


@pytest.mark.parametrize(
    "line",
    [
        "",
        "squeeze photo.png",
        "compress",
        "compress photo.png --quality 101",
        "compress photo.png --quality nan",
        "compress photo.png --bpp 0",
        "compress photo.png --size big",
        "compress photo.png --quality 50 --bpp 1",
        "compress photo.png --tune psnr",
        "compress photo.png --quality 50 --nodata 0",
        "compress photo.png --threads 0",
        "compress photo.png -o out.png",
        "compress photo.png --bpp 1 --method unheard-of",
        "compress photo.png --bpp 1 --set levels=3",
        "compress - -",
        "compress photo.png other.png -o -",
        "compress photo.png other.png -o both.ond",
        "decompress a.ond -o a.gif",
        "decompress a.ond -o a.png --format tif",
        "decompress a.ond --region 1:2",
        "decompress a.ond --index x",
    ],
)
def test_wrong_usage(folder, line, capsys):
    assert run(*line.split()) == 2
    assert capsys.readouterr().err.count("\n") == 1 or not line
    assert [path.name for path in folder.iterdir()] == ["photo.png"]


@pytest.mark.parametrize(
    ("array", "options", "suffix"),
    [
        (ramp((8, 9, 4), "u2"), {}, ".png"),
        (ramp((8, 9), "?"), {}, ".png"),
        (ramp((8, 9), "u2", 1023), {"bit_depth": 10}, ".pnm"),
        (ramp((8, 9), "f4"), {}, ".tif"),
        (ramp((5, 8, 9)), {}, ".tif"),
        (ramp((8, 9, 4)), {"color": "cmyk"}, ".tif"),
        (ramp((8, 9)), {"nodata": 0}, ".tif"),
        (ramp((8,)), {}, ".npy"),
        (np.zeros((0, 5)), {}, ".npy"),
    ],
)
def test_the_default_format_holds_the_image(folder, array, options, suffix, capsys):
    od.imwrite("a.ond", array, **options)
    assert run("decompress", "a.ond") == 0
    if suffix == ".pnm":
        np.testing.assert_array_equal(np.frombuffer((folder / "a.pnm").read_bytes()[-144:], ">u2"), array.ravel())
    else:
        reader = {".png": imagecodecs.imread, ".tif": tifffile.imread, ".npy": np.load}[suffix]
        np.testing.assert_array_equal(reader(f"a{suffix}").astype(array.dtype), array)
    assert not capsys.readouterr().err


@pytest.mark.parametrize("array", [ramp((8, 9), "f4"), ramp((8, 9), "i2"), ramp((5, 8, 9))])
@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.pgm"])
def test_a_format_that_cannot_hold_the_samples_is_refused(folder, array, name, capsys):
    od.imwrite("a.ond", array)
    assert run("decompress", "a.ond", "-o", name) == 1
    assert "write .tif or .npy" in capsys.readouterr().err
    assert not (folder / name).exists()


@pytest.mark.parametrize("axis", [0, 1, 2, 3, 4])
def test_index_and_region_with_channels_anywhere(axis):
    stack = ramp((2, 5, 20, 30, 3))
    od.imwrite("a.ond", np.moveaxis(stack, -1, axis), channel_axis=axis)
    assert run("decompress", "a.ond", "--index", "1,-2", "--region", "3:9,:-4") == 0
    np.testing.assert_array_equal(Image.open("a.png"), stack[1, -2, 3:9, :-4])


def test_slices_of_a_stack_and_previews():
    od.imwrite("a.ond", ramp((5, 20, 30)))
    assert run("decompress", "a.ond", "--index", "0:3", "--reduce", 2) == 0
    np.testing.assert_array_equal(tifffile.imread("a.tif"), od.imread("a.ond", reduce=2)[:3])


def test_damage_is_never_a_success(folder, capsys):
    data = od.encode(ramp((3, 64, 64)))
    (folder / "good.ond").write_bytes(data)
    (folder / "cut.ond").write_bytes(data[:-100])
    assert run("decompress", "cut.ond") == 1
    assert not (folder / "cut.tif").exists()
    assert run("decompress", "cut.ond", "--partial") == 1
    assert tifffile.imread("cut.tif").shape == (3, 64, 64)
    assert run("info", "cut.ond") == 1
    assert run("verify", "good.ond") == 0
    capsys.readouterr()
    assert run("verify", "--json", ".", "photo.png") == 1
    reports = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [(each["input"], each.get("ok", False)) for each in reports] == [
        ("cut.ond", False),
        ("good.ond", True),
        ("photo.png", False),
    ]


def test_info_prints_other_peoples_text_as_plain_text(capsys):
    name, text = "a\x1b[2J\nb.ond", "\x1b]0;title\x07\u202e\x9b é"
    od.imwrite(name, PHOTO, max_error=2, metadata={"key\r": text, "icc": bytes(300)})
    assert run("info", name) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == r"a\x1b[2J\nb.ond"
    assert r"key\r \x1b]0;title\x07\u202e\x9b é" in [" ".join(line.split()) for line in lines]
    assert run("info", name, "--json") == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["input"], report["shape"], report["dtype"], report["max_error"]) == (name, [96, 128, 3], "uint8", 2)
    assert report["metadata"] == {"key\r": text, "icc": {"bytes": 300}}

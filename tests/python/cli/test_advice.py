"""What the commands say to help: the flags of the targets, hints, totals and the wording of errors."""

import json
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from file_cases import ramp, run
from PIL import Image

import ondelet as od

PHOTO = ramp((96, 128, 3))
COUNTS = 100 + 2 * np.random.default_rng(0).poisson(ramp((128, 128), float, 500) + 5).astype("u2")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imagecodecs.imwrite("photo.png", PHOTO)


@pytest.mark.parametrize(
    ("flags", "options", "told"),
    [
        ("--relative-error 2%", {"relative_error": 0.02}, "error at most 2% of each sample,"),
        (
            "--relative-error 0.02 --max-error 5",
            {"relative_error": 0.02, "max_error": 5},
            "at most 5 or 2% of each sample, whichever is more",
        ),
        ("--max-sigmas 1 --photon-noise auto", {"max_sigmas": 1}, "at most 1 sigma of the noise"),
        (
            "--max-sigmas 0.5 --photon-noise 2,100,1.5",
            {"max_sigmas": 0.5, "photon_noise": od.PhotonNoise(2, 100, 1.5)},
            "gain 2, offset 100, read noise 1.5",
        ),
        ("--rmse 20", {"rmse": 20}, "lossy"),
        ("--psnr 40 --peak 2000 --nodata 100", {"psnr": 40, "peak": 2000, "nodata": 100}, "nodata       100"),
        ("--bpp 0.5", {"bpp": 0.5}, "lossy"),
        ("--max-error 40 --allow-drift", {"max_error": 40, "allow_drift": True}, "error at most 40"),
    ],
)
def test_the_flags_of_targets_reach_the_file_and_info(flags, options, told, capsys):
    np.save("a.npy", COUNTS.astype("f4"))
    assert run("compress", "a.npy", *flags.split()) == 0
    assert Path("a.ond").read_bytes() == od.encode(COUNTS.astype("f4"), **options)
    assert run("info", "a.ond") == 0
    assert told in capsys.readouterr().out


@pytest.mark.parametrize(
    "flags",
    [
        "--peak 3",
        "--allow-drift",
        "--allow-drift --max-error 1 --relative-error 0.1",
        "--photon-noise auto",
        "--relative-error 1",
        "--relative-error 0.1 --quality 50",
        "--rmse 1 --psnr 30",
    ],
)
def test_flags_that_do_not_go_together(flags, capsys):
    assert run("compress", "photo.png", *flags.split()) == 2
    assert flags.split()[0] in capsys.readouterr().err


def test_dropping_hidden_colours_is_suggested_where_it_pays(capsys):
    alpha = np.where(np.arange(128) < 40, 255, 0).astype("u1") + np.zeros((96, 1), "u1")
    imagecodecs.imwrite("hidden.png", np.dstack([PHOTO, alpha]))
    imagecodecs.imwrite("clean.png", np.dstack([PHOTO * (alpha[..., None] > 0), alpha]))
    for name, flags, is_suggested in (("hidden", "", True), ("clean", "", False), ("hidden", "--drop-hidden", False)):
        assert run("compress", f"{name}.png", "--force", "--alpha-error", 2, *flags.split()) == 0
        assert ("--drop-hidden would save" in capsys.readouterr().out) == is_suggested
    assert run("info", "hidden.ond") == 0
    assert "error at most 2; the colours of wholly transparent" in capsys.readouterr().out


def test_info_names_hdr_signalling(capsys):
    od.imwrite("a.ond", PHOTO.astype("u2"), metadata={"png:cICP": bytes([9, 16, 0, 1])})
    assert run("info", "a.ond") == 0
    assert "BT.2020 primaries, PQ transfer" in capsys.readouterr().out
    od.imwrite("a.ond", PHOTO.astype("u2"), metadata={"icc": bytes(200) + b"cicp\0\0\0\0\x09\x12\0\1"})
    assert run("info", "a.ond", "--json") == 0
    assert json.loads(capsys.readouterr().out)["color_signal"] == {"primaries": "BT.2020", "transfer": "HLG"}


@pytest.mark.parametrize("flags", ["", "--quality 100", "--bpp 8", "--psnr 60", "--max-error 1", "--relative-error 1%"])
@pytest.mark.parametrize("name", ["a.jpg", "a.webp"])
def test_growth_is_warned_of_under_every_target(name, flags, capsys):
    Image.fromarray(ramp((200, 200, 3), seed=1) + 20 * (ramp((200, 200, 3)) % 3)).save(name, quality=20)
    assert run("compress", name, *flags.split()) == 0
    assert "is larger than the" in capsys.readouterr().err


@pytest.mark.parametrize(
    "line", ["compress photo.png out.ond", "compress . small/", "decompress a.ond photo.png", "denoise photo.png b.png"]
)
def test_an_output_without_its_flag(line, capsys):
    od.imwrite("a.ond", PHOTO)
    assert run(*line.split()) == 2
    assert f"write -o {line.split()[-1]}" in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["a.ond", "photo.png"]


@pytest.mark.parametrize("command", ["decompress", "verify", "info", "denoise"])
def test_partial_is_suggested_if_it_can_help(command, capsys):
    for size, helps in ((500, True), (12, False)):
        Path("a.ond").write_bytes(od.encode(PHOTO, quality=90)[:size])
        assert run(command, "a.ond") == 1
        assert ("--partial" in capsys.readouterr().err) == helps


def test_a_folder_ends_with_its_total(capsys):
    np.save("a.npy", COUNTS)
    assert run("compress", ".", "-o", "small") == 0
    before = sum(Path(name).stat().st_size for name in ("a.npy", "photo.png"))
    after = sum(path.stat().st_size for path in Path("small").iterdir())
    total = f"total: 2 files, {before / 1000:.3g} kB -> {after / 1000:.3g} kB ({after / before:.1%})"
    assert capsys.readouterr().out.splitlines()[-1] == total


def test_a_jpeg_gets_its_quality():
    od.imwrite("a.ond", PHOTO)
    assert run("decompress", "a.ond", "-o", "a.png", "--quality", 60) == 2
    assert run("decompress", "a.ond", "-o", "a.jpg", "--quality", 60) == 0
    Image.fromarray(PHOTO).save("b.jpg", quality=60, subsampling="4:4:4")
    assert Path("a.jpg").read_bytes() == Path("b.jpg").read_bytes()


def test_users_words_are_never_turned_into_flags(capsys):
    Path("a.csv").write_text("bit_depth,max_error=2\n1,2\n4,3\n2,9\n")
    Path("quality=max_bytes").mkdir()
    for arguments, words in (
        (("emd", "a.csv"), "1 (bit_depth), 2 (max_error=2)"),
        (("emd", "a.csv", "--column", "max_memory"), "no column 'max_memory'"),
        (("compress", "quality=max_bytes"), "ondelet: quality=max_bytes: holds no files"),
        (("compress", "photo.png", "--bit-depth", 3), "photo.png: --bit-depth 3: "),
    ):
        assert run(*arguments) == 1
        assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("µm²,x\N{MINUS SIGN}y\n1,2\n4,3\n2,9\n", "1 (µm²), 2 (x\N{MINUS SIGN}y)"),
        ("year,rain\n1990,1\n1991,inf\n1992,4\n", "line 3: rain is 'inf', not a number"),
        ("year,rain\n1990,\n1991,\n1992,\n", "rain has no values"),
        ("year,rain\n1990,1\0\n", "line 2 has a zero byte"),
        ("", "the file is empty"),
    ],
)
def test_a_tables_fault_is_named_in_its_own_words(text, words, capsys):
    Path("a.csv").write_text(text, encoding="utf-8")
    assert run("emd", "a.csv", "--no-plot") == 1
    assert words in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compress photo.png --qualty 70", "did you mean --quality? (see 'ondelet compress --help')"),
        ("compress photo.png -q 70", "did you mean --quiet or --quality?"),
        ("compress photo.png --max_bytes=900", "did you mean --size?"),
        ("compress photo.png --max_error 1", "did you mean --max-error?"),
        ("decompress a.ond -o a.webp", "must be .png, .jpg, .pnm, .npy, .ond, .tif, .mrc, .dcm, .fits or .nii"),
    ],
)
def test_a_slip_gets_a_suggestion(line, words, capsys):
    assert run(*line.split()) == 2
    assert words in capsys.readouterr().err


def test_every_target_that_an_error_offers_is_a_flag(capsys):
    np.save("a.npy", COUNTS.astype("f4"))
    assert run("compress", "a.npy", "--quality", 70) == 1
    assert "takes --max-error, --rmse, --psnr, --bpp or --size" in capsys.readouterr().err


@pytest.mark.parametrize("shape", [(), (50,), (0,), (0, 3)])
def test_info_describes_arrays_that_are_no_images(capsys, shape):
    od.imwrite("a.ond", np.ones(shape))
    assert run("info", "a.ond", "--json") == 0
    assert json.loads(capsys.readouterr().out)["shape"] == list(shape)


def test_a_folder_of_one_file_has_a_total_too(capsys):
    assert run("compress", ".") == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("total: 1 file, ")


@pytest.mark.parametrize("text", ["nan", "-inf"])
def test_nodata_may_name_what_is_kept_anyway(text):
    field = np.where(COUNTS > 500, float(text), COUNTS)
    np.save("a.npy", field)
    assert run("compress", "a.npy", "--max-error", 3, "--nodata", text) == 0
    np.testing.assert_allclose(od.imread("a.ond"), field, rtol=0, atol=3)

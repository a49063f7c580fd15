import json
import wave
from datetime import datetime, timedelta

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile

import ondelet as od
from ondelet._formats.table import read_column
from ondelet._formats.wav import read_wav
from ondelet.cli import main

VALUES = [1.5, -20.25, 3000.0, 4.75, -5.5, 6.0]


def table(heading, row, number=str):
    return heading + "".join(row.format(i=i + 1, v=number(value)) for i, value in enumerate(VALUES))


def comma(value):
    return str(value).replace(".", ",")


TABLES = {
    "bare": table("", "{v}\n"),
    "heading": table("level\n", "{v}\r\n"),
    "time column": table("time,level\n", "{i},{v}\n"),
    "unnamed counter": table("", "{i},{v}\n"),
    "dates and words": table("day,site,level\n", "2024-01-0{i},Köln,{v}\n"),
    "semicolons": table("Tag;Wert\n", "0{i}.01.2024;{v}\n", comma),
    "one column of decimal commas": table("Wert\n", "{v}\n", comma),
    "quoted decimal commas": table('"t","Wert"\n', '"{i}","{v}"\n', comma),
    "tabs": table("t\tlevel\t\n", "{i}\t{v}\t\n"),
    "spaces": table("#  t  level\n", "  {i}   {v}\n"),
    "title and empty rows": table("Gauge 7, January 2024\n\nt,level\n(s),(m)\n,\n", "{i},{v}\n\n"),
    "pandas, from an array": table(",0\n", "{i},{v}\n"),
    "one column, double spaced": table("level\r\r\n", "{v}\r\r\n"),
    "one column below a title": table('Gauge 7\n\n""\nlevel\n', "{v}\n") + "\n\n",
    "thousands": table("sep=;\nt;level\n", "{i};{v}\n", "{:,.2f}".format),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", TABLES)
@pytest.mark.filterwarnings("error")
def test_tables_as_people_save_them(name, encoding):
    assert read_column(TABLES[name].encode(encoding)).values.tolist() == VALUES


@pytest.mark.parametrize(("text", "line"), [("v\n\n5\n3\n4\n", 2), ("5\r\n3\r\n \r\n4\r\n", 3)])
def test_a_gap_in_a_single_column_is_named(text, line):
    with pytest.warns(UserWarning, match=f"empty line {line}:"):
        assert read_column(text.encode()).values.tolist() == [5, 3, 4]


def test_a_footer_is_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="line 8 is taken for a footer"):
        assert read_column((TABLES["time column"] + "Total,2986.5\n").encode()).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,5\n3,2\n2,4\n", r"--column.*1 \(a\), 2 \(b\)"),
        ("1,5\n3,2\n2,4\n", "one number or two: give --decimal"),
        ("t;v\n1;1.500\n2;3.250\n3;2.125\n", "line 2: '1.500' can be read in two ways"),
        ("t,v\n1,5\n2,\n3,4\n4,6\n", "line 3: v has no value"),
        ("day,v\n2024-01-01,n/a\n2024-01-02,5\n2024-01-03,4\n2024-01-04,6\n", "line 2: v has no value"),
        ("v\n#DIV/0!\n5\n4\n6\n", "line 2: v is '#DIV/0!'"),
        ("t,v\n1,5\n2,3,7\n3,4\n4,6\n", "line 3 has 3 cells"),
        ("t;v\n1;5.5\n2;3,5\n3;4\n", "line 3: '3,5'"),
        ('v\n5\n""\n4\n6\n', "line 3: v has no value"),
        ("t\tv\n1\t987\n2\t1.234\n3\t850\n", "line 3: '1.234' can be read in two ways"),
        ("just words\n", "no numbers"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read_column(text.encode())


def moment(i, **step):
    return datetime(2024, 2, 20, 23, 50) + i * timedelta(**step)


CLOCKS = {
    "seconds": ("time", lambda i: f"{i / 500:.3f}"),
    "rounded": ("t", lambda i: f"{i / 800:.3f}"),
    "coarser than the rows": ("time_s", lambda i: f"{i / 250:.2f}"),
    "jittering": ("Zeit", lambda i: f"{i / 10 + np.sin(i) / 100:.4f}"),
    "falling": ("age", lambda i: 5000 - 20 * i),
    "row numbers": ("n", lambda i: i),
    "ISO": ("when", lambda i: moment(i, minutes=1).isoformat() + "+01:00"),
    "day first": ("Datum", lambda i: f"{moment(i, days=1):%d.%m.%Y}"),
    "month first": ("date", lambda i: f"{moment(i, hours=1):%m/%d/%y %I:%M %p}"),
    "named months": ("date", lambda i: f'"{moment(i, days=7):%b %d, %Y}"'),
    "digits only": ("date", lambda i: f"{moment(i, days=1):%Y%m%d}"),
    "months": ("month", lambda i: f"{1990 + i // 12}-{i % 12 + 1:02}"),
    "month and year": ("month", lambda i: f"{datetime(1990 + i // 12, i % 12 + 1, 1):%b %Y}"),
    "quarters": ("period", lambda i: f"{1990 + i // 4}Q{i % 4 + 1}"),
    "durations": ("elapsed", lambda i: f"{i // 4} days {i % 4 * 6:02}:00:00"),
    "beside a counter": ("n,sample_time", lambda i: f"{i},{i / 4}"),
    "past midnight": ("clock", lambda i: f"{moment(i, seconds=30):%H:%M:%S}"),
    "date and time": ("date,time", lambda i: f"{moment(i, hours=5):%Y-%m-%d,%H:%M}"),
    "year and month": ("Year,Month", lambda i: f"{1990 + i // 12},{i % 12 + 1}"),
    "year to hour": ("year,month,day,hour", lambda i: f"{moment(i, hours=6):%Y,%m,%d,%H}"),
}


@pytest.mark.parametrize("name", CLOCKS)
@pytest.mark.filterwarnings("error")
def test_a_gap_in_time_is_named_and_even_steps_are_not(name):
    heading, clock = CLOCKS[name]
    values = np.sin(np.arange(90)).round(4).tolist()
    rows = [f"{heading},v\n"] + [f"{clock(i)},{value}\n" for i, value in enumerate(values)]
    assert read_column("".join(rows).encode()).values.tolist() == values
    for column in (None, "v"):
        with pytest.warns(UserWarning, match="a gap or an uneven step") as said:
            assert len(read_column("".join(rows[:41] + rows[48:]).encode(), column).values) == 83
        assert name in ("rounded", "coarser than the rows") or str(said[0].message).startswith("line 42:")


@pytest.mark.parametrize("times", [(1, 2, 3, 3, 4, 5, 6), (1, 2, 3, 5, 4, 6, 7), (1, 2, 3, 5, 6, 7, 8)])
def test_a_repeated_swapped_or_lost_row_is_named(times):
    with pytest.warns(UserWarning, match=f"line 5: .* 'time', from '3' to '{times[3]}'"):
        read_column(("time,v\n" + "".join(f"{t},{i % 3}\n" for i, t in enumerate(times))).encode())


RIVALS = {
    "rising": ("co2", lambda i: 300 + i**1.5),
    "rising evenly": ("dose", lambda i: 10 * i),
    "a temperature": ("T", lambda i: 20 + i % 4 * 2),
    "a rising index": ("index", lambda i: 100 + i * i),
    "a duration": ("time (ms)", lambda i: 300 + 37 * i % 11 * (-1) ** i),
    "mostly missing": ("snow", lambda i: "" if i % 5 else i % 3),
    "with a unit": ("load", lambda i: f"{i % 7}%"),
}


@pytest.mark.parametrize("name", RIVALS)
def test_no_guess_is_made_between_two_plausible_columns(name):
    heading, rival = RIVALS[name]
    text = f"year,{heading},rain\n" + "".join(f"{1990 + i},{rival(i)},{i * 7 % 5}\n" for i in range(20))
    with pytest.raises(ValueError, match=r"--column.* 2 \(.*\), 3 \(rain\)"):
        read_column(text.encode())


def test_a_measurement_that_rises_almost_evenly_is_no_clock():
    text = "co2,rain\n" + "".join(f"{300 + 2 * i + np.sin(i) / 4:.2f},{i * 7 % 5}\n" for i in range(40))
    with pytest.raises(ValueError, match=r"--column.* 1 \(co2\), 2 \(rain\)"):
        read_column(text.encode())


def test_a_rising_measurement_is_taken_beside_a_time_and_a_constant():
    assert read_column(b"year,site,co2\n2001,7,371\n2002,7,373\n2003,7,376\n").values.tolist() == [371, 373, 376]


def test_options_settle_what_is_unclear():
    assert read_column(b"987\n1.234\n", decimal=",").values.tolist() == [987, 1234]
    assert read_column(b"1,5\n3,2\n", decimal=",").values.tolist() == [1.5, 3.2]
    assert read_column(b"1,5\n3,2\n", "2", ".").values.tolist() == [5, 2]
    assert read_column(b"a,B\n1,5\n3,2\n", "b").values.tolist() == [5, 2]


@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "f4", "f8"])
def test_sounds_written_by_scipy(tmp_path, dtype):
    sound = np.arange(0, 240, 10).reshape(-1, 2).astype(dtype)
    wavfile.write(tmp_path / "a.wav", 8000, sound)
    samples, rate = read_wav((tmp_path / "a.wav").read_bytes())
    assert (samples.tolist(), rate) == ((sound.astype(float) - 128 * (dtype == "u1")).tolist(), 8000)


def test_24_bit_sound(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 3, 48000, 0, "NONE", ""))
        file.writeframes(b"".join(value.to_bytes(3, "little", signed=True) for value in (-(2**23), -1, 70000)))
    assert read_wav((tmp_path / "a.wav").read_bytes())[0].ravel().tolist() == [-(2**23), -1, 70000]


def test_a_folder_of_every_kind_of_input(tmp_path):
    rng = np.random.default_rng(0)
    signal, image = rng.integers(-99, 99, 200, np.int16), rng.integers(0, 255, (20, 24, 3), np.uint8)
    (folder := tmp_path / "in").mkdir()
    np.save(folder / "array.npy", signal)
    np.savetxt(folder / "table.csv", signal)
    wavfile.write(folder / "sound.wav", 8000, signal)
    Image.fromarray(image).save(folder / "image.png")
    assert main(["emd", str(folder), "-o", str(tmp_path), "--no-plot"]) == 0
    for name, x in {"array": signal, "table": signal, "sound": signal, "image": image}.items():
        with np.load(tmp_path / f"{name}-emd.npz") as saved:
            np.testing.assert_array_equal(saved["imfs"], od.emd(x).imfs)


def test_options_the_picture_and_overwriting(tmp_path, capsys):
    x = np.random.default_rng(0).normal(size=(100, 2))
    np.savetxt(source := tmp_path / "x.csv", x, delimiter=";", header="a;b", comments="")
    command = ["emd", str(source), "--column", "b", "--trials", "3", "--seed", "4", "--max-imfs", "2", "--json"]
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out)["column"] == "b"
    with np.load(tmp_path / "x-emd.npz") as saved, Image.open(tmp_path / "x-emd.png") as picture:
        np.testing.assert_array_equal(saved["imfs"], od.eemd(x[:, 1], trials=3, seed=4, max_imfs=2).imfs)
        assert picture.format == "PNG"
    (tmp_path / "x-emd.npz").unlink()
    assert main(command) == 1
    assert not (tmp_path / "x-emd.npz").exists()
    assert main(["emd", str(source), "--seed", "1"]) == 2


def test_ceemdan_masks_and_the_spectrum(tmp_path):
    x = np.random.default_rng(0).normal(size=100)
    np.save(source := tmp_path / "x.npy", x)
    for flags, d in {
        "--ceemdan --seed 2 --no-plot": od.ceemdan(x, seed=2),
        "--masks auto --mask-amplitude 2 --no-plot": od.emd(x, masks="auto", mask_amplitude=2),
        "--masks 0.3,0.1 --mask-phases 2": od.emd(x, masks=[0.3, 0.1], mask_phases=2),
    }.items():
        assert main(["emd", str(source), "--force", "--spectrum", "log", "--sample-rate", "8", *flags.split()]) == 0
        with np.load(tmp_path / "x-emd.npz") as saved:
            np.testing.assert_array_equal(saved["imfs"], d.imfs)
            np.testing.assert_array_equal(saved["frequency"], od.hilbert_huang(d, sample_rate=8).frequency)
    assert (tmp_path / "x-emd.png").exists()
    assert main(["emd", str(source), "--masks", "auto", "--ceemdan"]) == 2


def test_the_picture_steps_aside_for_an_input_of_its_name(tmp_path):
    image = np.random.default_rng(0).integers(0, 255, (20, 24), np.uint8)
    Image.fromarray(image).save(tmp_path / "a.png")
    assert main(["emd", str(tmp_path / "a.png"), "-o", str(tmp_path / "a.npz"), "--force"]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a-emd.png", "a.npz", "a.png"]
    np.testing.assert_array_equal(Image.open(tmp_path / "a.png"), image)

"""What all commands share: folders, outputs, pipes, the terminal and the help."""

import argparse
import io
import os
import pkgutil
import shlex
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from file_cases import ramp, run

import ondelet as od
from ondelet import cli
from ondelet.cli import _batch, _commands, _job, _options, _plan

COMMANDS = [module.name for module in pkgutil.iter_modules(_commands.__path__)]
PROGRAM = [sys.executable, "-m", "ondelet"]
IMAGE = ramp((20, 30))
PNG = imagecodecs.png_encode(IMAGE)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(files):
    for name, data in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)


def listing(folder="."):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file())


@pytest.mark.parametrize("threads", [1, 3])
def test_one_bad_file_in_a_folder_does_not_stop_the_rest(threads, capsys):
    make({"in/a.png": PNG, "in/bad.png": b"?", "in/notes.txt": b"?", "in/.hidden.png": PNG, "in/sub/a.dat": PNG})
    assert run("compress", "in", "-o", "out", "--threads", threads) == 1
    assert listing("out") == ["a.ond", "sub/a.ond"]
    passed_over, failure, total = capsys.readouterr().err.splitlines()
    assert passed_over.endswith("in/notes.txt")
    assert failure.startswith("ondelet: in/bad.png: not an image")
    assert total == "ondelet: 1 of 3 files failed"
    assert run("decompress", "out", "-o", "back", "--format", "npy", "--threads", threads) == 0
    np.testing.assert_array_equal(np.load("back/sub/a.npy"), IMAGE)


def test_nothing_is_overwritten_without_force(capsys):
    make({"a.png": PNG, "a.ond": b"precious"})
    assert run("compress", "a.png") == 1
    assert capsys.readouterr().err == "ondelet: a.png: a.ond: exists already; --force overwrites it\n"
    assert Path("a.ond").read_bytes() == b"precious"
    assert run("compress", "a.png", "--force", "--size", 1) == 1
    assert Path("a.ond").read_bytes() == b"precious"
    assert run("compress", "a.png", "--force") == 0
    np.testing.assert_array_equal(od.imread("a.ond"), IMAGE)


@pytest.mark.parametrize("arguments", ["first.png a.png a.tif", "first.png a.png b/a.png -o out", "a.png a.ond", "."])
def test_clashing_outputs_are_refused_before_any_work(arguments):
    files = dict.fromkeys(["a.ond", "a.png", "a.tif", "b/a.png", "first.png"], PNG)
    make(files)
    assert run("compress", "--force", *arguments.split()) == 2
    assert listing() == list(files)


@pytest.mark.parametrize(
    "line",
    ["compress a.ond --quality 5", "emd a.png a-emd.png", "compare a.png a-compare-crops.png"],
)
def test_no_output_takes_the_place_of_an_input_unasked(line, capsys):
    files = {"a.ond": od.encode(IMAGE)} | dict.fromkeys(["a.png", "a-emd.png", "a-compare-crops.png"], PNG)
    make(files)
    assert run(*line.split(), "--force") == 2
    assert "would overwrite the input" in capsys.readouterr().err
    assert {name: Path(name).read_bytes() for name in listing()} == files


def test_an_input_is_replaced_when_it_is_named_as_the_output():
    make({"a.ond": od.encode(IMAGE)})
    assert run("compress", "a.ond", "-o", "a.ond", "--max-error", 3, "--force") == 0
    assert od.info("a.ond").max_error == 3


def test_raw_files_beside_a_cameras_pictures_are_passed_over(capsys):
    make({"in/1.png": PNG, "in/1.CR2": b"II*\0\x10\0\0\0CR\2\0", "in/2.png": PNG, "in/2.nef": b"MM\0*\0\0\0\x08"})
    assert run("compress", "in", "-o", "out") == 0
    assert listing("out") == ["1.ond", "2.ond"]
    assert capsys.readouterr().err.endswith("in/1.CR2, in/2.nef\n")


def test_a_missing_file_and_an_empty_folder_are_named(capsys):
    assert run("compress", "gone.png") == 1
    assert capsys.readouterr().err == "ondelet: gone.png: No such file or directory\n"
    Path("empty").mkdir()
    assert run("verify", "empty") == 1
    assert capsys.readouterr().err.startswith("ondelet: empty: holds no files")


def test_pipes():
    stored = subprocess.run([*PROGRAM, "compress", "-"], input=PNG, capture_output=True, check=True).stdout
    assert stored == od.encode(IMAGE)
    back = subprocess.run([*PROGRAM, "decompress", "-", "--format", "tif", "--json"], input=stored, capture_output=True)
    np.testing.assert_array_equal(imagecodecs.tiff_decode(back.stdout), IMAGE)
    assert back.stderr.startswith(b'{"input": "-"')
    assert listing() == []


def test_a_closed_pipe_is_no_cause_for_a_traceback():
    make({"a.ond": od.encode(IMAGE)})
    read, write = os.pipe()
    os.close(read)
    done = subprocess.run([*PROGRAM, "info", "a.ond"], stdout=write, stderr=subprocess.PIPE)
    os.close(write)
    assert (done.returncode, done.stderr) == (1, b"")


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_a_bar_and_no_image(monkeypatch):
    make({"a.png": PNG, "b.png": PNG})
    monkeypatch.setattr(sys, "stderr", Terminal())
    assert run("compress", "a.png", "b.png") == 0
    assert "100% |" in sys.stderr.getvalue()
    monkeypatch.setattr(sys, "stdout", Terminal())
    assert run("compress", "a.png", "-o", "-") == 2


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_every_thread_and_leaves_no_file(threads):
    make(dict.fromkeys(["a.png", "b.png", "c.png"], PNG))
    all_writing = threading.Barrier(threads, lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGINT))

    def work(job):
        with job.open_output() as file:
            file.write(b"half")
            with suppress(threading.BrokenBarrierError):
                all_writing.wait(20)
            for _ in range(2000):
                job.progress(0.5)
                time.sleep(0.01)
        return _job.Result([])

    parser = argparse.ArgumentParser()
    _options.add_inputs(parser)
    _options.add_output(parser)
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        _batch.run_batch(parser.parse_args([".", "--threads", str(threads)]), work, _plan.Naming(".ond"))
    signal.signal(signal.SIGINT, former)
    assert listing() == ["a.png", "b.png", "c.png"]


def test_ctrl_c_is_one_line_and_status_130(monkeypatch, capsys):
    def interrupt(*args, **kwargs):
        raise KeyboardInterrupt

    make({"a.png": PNG})
    monkeypatch.setattr(od, "encode", interrupt)
    assert run("compress", "a.png") == 130
    assert capsys.readouterr().err == "ondelet: interrupted\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_examples_that_parse(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        run(command, "--help")
    examples = capsys.readouterr().out.split("examples:")[1].replace("\\\n", "").strip().splitlines()
    own = [shlex.split(line, comments=True)[1:] for line in examples if line.split()[:2] == ["ondelet", command]]
    assert own
    for arguments in own:
        if "--list-methods" not in arguments:
            cli._build_parser(command).parse_args(arguments)


def test_help_waits_for_no_large_library():
    log = subprocess.run([sys.executable, "-X", "importtime", *PROGRAM[1:], "--help"], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in log.stderr.splitlines()}
    assert all(command in log.stdout for command in COMMANDS)
    assert "argparse" in imported
    assert not imported & {"numpy", "PIL", "tifffile", "imagecodecs", "matplotlib", "tqdm"}

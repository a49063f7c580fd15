"""Full disks, Ctrl-C and values that look like options."""

import errno
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from fault_cases import full_disk
from file_cases import run

import ondelet as od

NOISE = np.random.default_rng(0).integers(0, 256, (48, 48, 3), np.uint8)


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    od.imwrite("in.ond", NOISE, effort="fast")


@pytest.mark.parametrize(
    "command",
    [
        *(f"decompress -o out.{suffix}" for suffix in ("png", "jpg", "tif", "ppm", "npy")),
        "compress --effort fast -o out.ond",
        "transform -o out.npz",
    ],
)
def test_a_full_disk_leaves_the_old_file_and_is_named(command, capsys):
    output = Path(command.split()[-1])
    output.write_text("old")
    with full_disk(1000):
        status = run(*command.split(), "in.ond", "--force")
    assert (status, output.read_text(), len(os.listdir())) == (1, "old", 2)  # noqa: PTH208
    assert f"{output}: {os.strerror(errno.EFBIG)}" in capsys.readouterr().err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("command", ["info in.ond", "decompress in.ond -o - --format jpg"])
def test_standard_output_that_is_full(command):
    with Path("/dev/full").open("wb") as full:
        arguments = [sys.executable, "-m", "ondelet", *command.split()]
        done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr.endswith(f"standard output: {os.strerror(errno.ENOSPC)}\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a signal mask")
@pytest.mark.parametrize("inputs", [["in.ond"], ["in.ond", "second.ond"]])
def test_ctrl_c_does_not_wait_for_another_librarys_writer(monkeypatch, inputs):
    od.imwrite("second.ond", NOISE, effort="fast")
    first, release, finished = threading.Lock(), threading.Event(), []

    def deaf_writer(file, *_):
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        file.write(b"the start")
        if first.acquire(blocking=False):
            time.sleep(0.05)
            os.kill(os.getpid(), signal.SIGINT)
        release.wait(20)
        finished.append(file)
        signal.pthread_sigmask(signal.SIG_SETMASK, before)

    monkeypatch.setattr("ondelet._formats.png.write", deaf_writer)
    former = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
    try:
        assert (run("decompress", *inputs, "--format", "png", "--threads", "2"), finished) == (130, [])
    finally:
        release.set()
        signal.signal(signal.SIGINT, former)
    assert sorted(path.name for path in Path().iterdir()) == ["in.ond", "second.ond"]


@pytest.mark.parametrize("text", ["-3.4028234663852886e38", "-1E3", "-.5e1", "-7.", "-9999"])
def test_a_negative_number_is_a_value(text):
    np.save("a.npy", np.full((4, 4), float(text), np.float32))
    assert run("compress", "--nodata", text, "a.npy", "--max-error", "0.1") == 0
    assert od.info("a.ond").nodata == float(text)


def test_a_value_that_starts_with_a_negative_number():
    stack = np.arange(2 * 3 * 5 * 6, dtype=np.uint8).reshape(2, 3, 5, 6)
    od.imwrite("stack.ond", stack)
    assert run("decompress", "stack.ond", "--index", "-1,-2", "-o", "last.npy") == 0
    np.testing.assert_array_equal(np.load("last.npy"), stack[-1, -2])


@pytest.mark.parametrize("text", ["-1" + "0" * 5000, "-2"], ids=["long", "short"])
def test_a_negative_number_that_is_out_of_range_is_told_so(text, capsys):
    assert run("info", "in.ond", "--threads", text) == 2
    assert "must be at least 1" in capsys.readouterr().err

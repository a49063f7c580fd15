import contextlib
import errno
import io
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from fault_cases import full_disk
from PIL import Image

from ondelet._atomic import atomic_write, spooled_write


@pytest.fixture(params=["nameless", "named"], autouse=True)
def draft_kind(request, monkeypatch):
    if request.param == "named":
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)


def test_a_failure_harms_nothing(tmp_path):
    (tmp_path / "a").write_text("old")
    for name in "ab":
        with pytest.raises(KeyboardInterrupt), atomic_write(tmp_path / name) as file:  # noqa: PT012
            file.write(b"new")
            raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_file_that_appears_meanwhile_is_not_overwritten(tmp_path):
    with pytest.raises(FileExistsError), atomic_write(tmp_path / "a", overwrite=False):
        (tmp_path / "a").write_text("theirs")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "theirs"}


def test_links_and_permissions_stay(tmp_path):
    (tmp_path / "a").touch(0o600)
    (tmp_path / "link").symlink_to("a")
    (tmp_path / "usual").touch()
    for name in ("link", "n" * 255):
        with atomic_write(tmp_path / name) as file:
            file.write(b"new")
    assert (tmp_path / "link").is_symlink()
    assert ((tmp_path / "a").read_text(), (tmp_path / "a").stat().st_mode & 0o777) == ("new", 0o600)
    assert (tmp_path / ("n" * 255)).stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_an_error_names_the_file_asked_for(tmp_path):
    with pytest.raises(FileNotFoundError) as caught, atomic_write(tmp_path / "missing/a"):
        pass
    assert caught.value.filename == str(tmp_path / "missing/a")


@pytest.mark.parametrize("draft_kind", ["nameless"], indirect=True)
def test_a_killed_process_leaves_nothing(tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_RDWR))
    except (AttributeError, OSError):
        pytest.skip("no nameless files here")
    script = "import os; from ondelet._atomic import *\nwith atomic_write('a') as f: os.kill(os.getpid(), 9)"
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGKILL
    assert not list(tmp_path.iterdir())


NOISE = np.random.default_rng(0).integers(0, 256, (120, 130), np.uint8)


def hide_the_error(file):
    with contextlib.suppress(OSError):
        file.write(NOISE)
        file.flush()


def raise_another_error(file):
    try:
        file.write(NOISE)
        file.flush()
    except OSError:
        raise RuntimeError("encoder error -2") from None


WRITERS = {
    "jpeg": lambda file: Image.fromarray(NOISE).save(file, "JPEG"),
    "bmp": lambda file: Image.fromarray(NOISE).save(file, "BMP"),
    "npy": lambda file: np.save(file, NOISE),
    "npz": lambda file: np.savez(file, NOISE),
    "tiff": lambda file: tifffile.imwrite(file, NOISE),
    "small": lambda file: file.write(bytes(1001)),
    "grown": lambda file: file.truncate(5000),
    "hidden": hide_the_error,
    "another": raise_another_error,
}


@pytest.mark.parametrize("writer", WRITERS)
def test_any_writer_gives_a_whole_file_or_an_error_with_the_name_and_cause(tmp_path, writer):
    with atomic_write(tmp_path / "a") as file:
        WRITERS[writer](file)
    whole = (tmp_path / "a").read_bytes()
    for room in (0, 1000, len(whole) - 1):
        error = pytest.raises(OSError, match=os.strerror(errno.EFBIG))
        with error as caught, full_disk(room), atomic_write(tmp_path / "a") as file:
            WRITERS[writer](file)
        assert caught.value.filename == str(tmp_path / "a")
        assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": whole}


@pytest.mark.parametrize("draft_kind", ["nameless"], indirect=True)
def test_a_stream_gets_all_or_nothing():
    stream, expected = io.BytesIO(), io.BytesIO()
    with pytest.raises(OSError, match="the pipe"), full_disk(1000), spooled_write(stream, "the pipe") as file:
        WRITERS["jpeg"](file)
    assert not stream.getvalue()
    with spooled_write(stream, "the pipe") as file:
        WRITERS["tiff"](file)
    WRITERS["tiff"](expected)
    assert stream.getvalue() == expected.getvalue()


def test_a_disk_that_is_found_full_only_at_the_end(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(OSError, match=r"No space left.*late"), atomic_write(tmp_path / "late") as file:
        file.write(b"new")
    assert not list(tmp_path.iterdir())

import os
import signal
import subprocess
import sys

import pytest

from ondelet._atomic import atomic_write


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

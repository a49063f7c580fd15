"""Writing a file so that it appears whole or not at all."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_OPEN_FILES = Path("/proc/self/fd")


@contextmanager
def atomic_write(path: str | os.PathLike[str], *, overwrite: bool = True) -> Iterator[BinaryIO]:
    """A new file that takes the name `path` when the block ends without an exception.

    A file that it replaces hands on its permissions, and a symbolic link is followed. A device or a pipe is written
    directly.
    """
    if Path(path).exists() and not Path(path).is_file():
        with Path(path).open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".ondelet-{os.urandom(8).hex()}.tmp")
    try:
        nameless = _open_nameless(target.parent)
        with nameless or draft.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if nameless:
                _give_name(nameless, draft)
        _publish(draft, target, overwrite)
    except OSError as error:
        if error.filename is not None and Path(os.fsdecode(error.filename)).name == draft.name:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        with suppress(OSError):
            draft.unlink()


def _open_nameless(folder: Path) -> BinaryIO | None:
    """Where the system has them, a file without a name: even a killed process leaves nothing of it behind."""
    if flag := getattr(os, "O_TMPFILE", 0):
        with suppress(OSError):
            if _OPEN_FILES.is_dir():
                return os.fdopen(os.open(folder, flag | os.O_RDWR, 0o666), "w+b")
    return None


def _give_name(file: BinaryIO, path: Path) -> None:
    open_files = os.open(_OPEN_FILES, os.O_RDONLY)
    try:
        os.link(str(file.fileno()), path, src_dir_fd=open_files, follow_symlinks=True)
    finally:
        os.close(open_files)


def _publish(draft: Path, target: Path, overwrite: bool) -> None:
    if overwrite:
        with suppress(OSError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
    else:
        # Linking fails if the name is taken, where renaming would not. Some file systems have no links.
        with suppress(OSError):
            os.link(draft, target)
            return
        if target.exists():
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), os.fspath(target))
    draft.replace(target)

"""Writing a file so that it appears whole or not at all."""

import errno
import io
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

_OPEN_FILES = Path("/proc/self/fd")
# Ctrl-C is heard between two writes.
_BYTES_IN_ONE_WRITE = 1 << 24


@contextmanager
def atomic_write(path: str | os.PathLike[str], *, overwrite: bool = True) -> Iterator[BinaryIO]:
    """A new, seekable file that takes the name `path` when the block ends, unless it or any write has failed.

    A file that it replaces hands on its permissions, and a symbolic link is followed. A device or a pipe is sent the
    content once it is complete. An error in writing names `path`.
    """
    name = os.fspath(path)
    if Path(path).exists() and not Path(path).is_file():
        with Path(path).open("wb", buffering=0) as device, spooled_write(device, name) as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".ondelet-{os.urandom(8).hex()}.tmp")
    try:
        with naming_errors(name):
            nameless = _open_nameless(target.parent)
            raw = nameless or draft.open("x+b", buffering=0)
        with raw:
            with _checked(raw, name) as file:
                yield file
            with naming_errors(name):
                os.fsync(raw.fileno())
                if nameless:
                    _give_name(nameless, draft)
                raw.close()
                _publish(draft, target, overwrite)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def spooled_write(stream: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """A seekable file whose content is sent to `stream` when the block ends, unless it or any write has failed."""
    with tempfile.TemporaryFile(buffering=0) as spool:
        with _checked(spool, f"{name} (held in {tempfile.gettempdir()})") as file:
            yield file
        spool.seek(0)
        with naming_errors(name):
            shutil.copyfileobj(spool, _CheckedFile(stream, name))
            stream.flush()


@contextmanager
def naming_errors(name: str) -> Iterator[None]:
    """Makes an error of the system name the output, in place of a draft or of nothing."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, name) from None


def write_all(file: Any, data: Any) -> int:
    """An unbuffered file may take a part of the data without complaint; the cause comes with the next write."""
    view = memoryview(data).cast("B")
    done = 0
    while done < len(view):
        count = file.write(view[done : done + _BYTES_IN_ONE_WRITE])
        if count is None:
            raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN))
        done += count
    return done


class _CheckedFile(io.RawIOBase):
    """Sees every write, and remembers the first that failed.

    It has no `fileno`: given one, Pillow and NumPy write from C, and take a short write for a whole one or lose the
    cause.
    """

    def __init__(self, file: Any, name: str) -> None:
        self._file = file
        self._name = name
        self.failure: OSError | None = None

    def readable(self) -> bool:
        return True

    writable = seekable = readable

    def readinto(self, buffer: Any) -> int:
        return int(self._file.readinto(buffer))

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return int(self._file.seek(offset, whence))

    def write(self, data: Any) -> int:
        with self._watched():
            return write_all(self._file, data)

    def truncate(self, size: int | None = None) -> int:
        with self._watched():
            return int(self._file.truncate(size))

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            with naming_errors(self._name):
                yield
        except OSError as error:
            self.failure = self.failure or error
            raise


@contextmanager
def _checked(raw: Any, name: str) -> Iterator[BinaryIO]:
    """A failed write ends the block with its own error, even if the writer hid it or raised another."""
    checked = _CheckedFile(raw, name)
    file = io.BufferedRandom(checked)
    try:
        yield file
        file.close()
    except Exception:
        if checked.failure is None:
            raise
    finally:
        checked.close()  # What the buffer still holds is given up.
    if checked.failure is not None:
        raise checked.failure


def _open_nameless(folder: Path) -> io.FileIO | None:
    """Where the system has them, a file without a name: even a killed process leaves nothing of it behind."""
    if flag := getattr(os, "O_TMPFILE", 0):
        with suppress(OSError):
            if _OPEN_FILES.is_dir():
                return io.FileIO(os.open(folder, flag | os.O_RDWR, 0o666), "r+")
    return None


def _give_name(file: io.FileIO, path: Path) -> None:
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

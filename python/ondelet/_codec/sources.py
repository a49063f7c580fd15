"""Where a file's bytes come from: memory, a path or an open file."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeAlias

from numpy.typing import NDArray

from .._errors import DecodeError

Data: TypeAlias = bytes | bytearray | memoryview | NDArray[Any]
File: TypeAlias = str | os.PathLike[str] | IO[bytes]

_BYTES_IN_ONE_READ = 1 << 20


class OpenFile:
    """Lets the extension's threads read ranges of a seekable file."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._lock = threading.Lock()
        file.seek(0, os.SEEK_END)
        self.size = file.tell()

    def read_at(self, offset: int, buffer: memoryview) -> None:
        with self._lock, buffer:
            self._file.seek(offset)
            done = 0
            while done < len(buffer):
                part = self._file.read(min(len(buffer) - done, _BYTES_IN_ONE_READ))
                if not part:
                    raise DecodeError("damaged file: it was cut short while it was being read")
                buffer[done : done + len(part)] = part
                done += len(part)


def in_memory(data: Any) -> memoryview:
    if isinstance(data, str | os.PathLike):
        raise TypeError(f"data={data!r}: must be a file's bytes; imread takes a path")
    try:
        view = memoryview(data)
    except TypeError:
        raise TypeError(f"data is a {type(data).__name__}: must be bytes or another buffer") from None
    return view if view.c_contiguous else memoryview(view.tobytes())


@contextmanager
def opened(file: Any) -> Iterator[memoryview | OpenFile]:
    """A path or a binary file. What cannot seek, such as a pipe, is read whole."""
    if isinstance(file, str | os.PathLike):
        with Path(file).open("rb", buffering=0) as handle, opened(handle) as source:
            yield source
    elif hasattr(file, "read") and not isinstance(file, io.TextIOBase):
        can_seek = file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")
        yield OpenFile(file) if can_seek else memoryview(file.read())
    else:
        raise TypeError(f"path is a {type(file).__name__}: must be a path or a binary file; decode takes bytes")


@contextmanager
def either(data_or_path: Any) -> Iterator[memoryview | OpenFile]:
    if isinstance(data_or_path, str | os.PathLike) or hasattr(data_or_path, "read"):
        with opened(data_or_path) as source:
            yield source
    else:
        yield in_memory(data_or_path)

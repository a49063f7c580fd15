"""One input of a command, and the place for its result."""

import errno
import io
import os
import shutil
import sys
import tempfile
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from .._atomic import atomic_write, naming_errors, spooled_write
from .._formats import DEFAULT_MAX_MEMORY, open_source, read_contents, read_open_file, write_contents
from ._console import STANDARD_OUTPUT
from ._interrupts import interruptible

if TYPE_CHECKING:
    from .._formats.contents import Contents
    from .._formats.picture import Picture

STANDARD_STREAM = "-"
_MOST_HELD_BYTES = 16 << 20


@dataclass
class Result:
    """What a command has to say about one file: `lines` for people and `fields` for --json."""

    lines: list[str]
    fields: dict[str, Any] = field(default_factory=dict)
    failed: bool = False


@dataclass
class Job:
    name: str
    output: str | None = None
    suffix: str = ""  # of the output's format
    companion: str | None = None  # a second output, such as a picture of the first
    subfolder: Path = Path()  # where the input lies below the folder that was named
    yields: bool = False  # It is passed over where it would make the command fail.
    was_read: bool = False
    takes_damage: bool = False  # It already does what it can with a damaged file.
    force: bool = False
    max_memory: int = DEFAULT_MAX_MEMORY
    jpeg_quality: int | None = None
    threads: int | None = None
    progress: Callable[[float], object] | None = None  # Pass it on: it is also how Ctrl-C reaches other threads.

    @cached_property
    def source(self) -> Path | bytes:
        """The file's path. A pipe can be read only once, so for one it is its bytes, or the path of a copy."""
        if self.name == STANDARD_STREAM:
            return self._kept(sys.stdin.buffer)
        if (path := Path(self.name)).is_file():
            return path
        with path.open("rb") as pipe:
            return self._kept(pipe)

    def _kept(self, pipe: BinaryIO) -> Path | bytes:
        start = pipe.read(_MOST_HELD_BYTES)
        if len(start) < _MOST_HELD_BYTES:
            return start
        descriptor, name = tempfile.mkstemp(prefix="ondelet-")
        weakref.finalize(self, Path(name).unlink, missing_ok=True)
        with naming_errors(f"its copy in {tempfile.gettempdir()}"), os.fdopen(descriptor, "wb") as copy:
            copy.write(start)
            shutil.copyfileobj(pipe, copy)
        return Path(name)

    @property
    def source_file(self) -> Path | BinaryIO:
        return io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source

    @property
    def source_bytes(self) -> int:
        return len(self.source) if isinstance(self.source, bytes) else self.source.stat().st_size

    def read_contents(self) -> "Contents":
        source = self.source
        contents = interruptible(lambda: read_contents(source, self.max_memory), self.progress)
        self.was_read = True
        return contents

    @contextmanager
    def opened_contents(self) -> Iterator["Contents"]:
        """Large arrays stay in the file, which is open until the block ends."""
        source = self.source
        with open_source(source) as file:
            contents = interruptible(lambda: read_open_file(file, source, self.max_memory, defers=True), self.progress)
            self.was_read = True
            yield contents

    def read(self) -> "Picture":
        return self.read_contents().main_alone()

    def write_contents(self, contents: "Contents") -> None:
        with self.open_output() as file:
            interruptible(lambda: write_contents(file, contents, self.suffix, self.jpeg_quality), self.progress)

    def write(self, picture: "Picture") -> None:
        from .._formats.contents import Contents

        self.write_contents(Contents([picture]))

    def open_output(self) -> AbstractContextManager[BinaryIO]:
        assert self.output is not None
        return _open_output(self.output, self.force)

    def open_companion(self) -> AbstractContextManager[BinaryIO]:
        assert self.companion is not None
        return _open_output(self.companion, self.force)

    @property
    def outputs(self) -> list[str]:
        """The names of the files that it writes."""
        return [name for name in (self.output, self.companion) if name and name != STANDARD_STREAM]

    def check_outputs(self) -> None:
        """Refuses an existing file before the work rather than after it."""
        for name in self.outputs:
            if not self.force and Path(name).is_file():
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), name)


def _open_output(name: str, force: bool) -> AbstractContextManager[BinaryIO]:
    """A seekable file whose content reaches `name`, or standard output, only if the block ends without an error."""
    if name == STANDARD_STREAM:
        return spooled_write(sys.stdout.buffer, STANDARD_OUTPUT)
    if not Path(name).parent.exists():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
    return atomic_write(name, overwrite=force)

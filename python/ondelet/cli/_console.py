"""What the commands print. Names and metadata are other people's text, so everything passes through `escape`."""

import json
import logging
import math
import re
import sys
import threading
import traceback
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TextIO

from .._atomic import naming_errors
from .._errors import LimitError

DONE, FAILED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130
STANDARD_OUTPUT = "standard output"

# Controls, surrogates (the undecodable bytes of a file name), line breaks, and marks that reorder text.
_HIDDEN_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_REORDERING = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")
# The library's arguments that have flags. Those that are plain words count only where they are given a value.
_NAMES = "max_bytes max_error max_memory max_run max_sigmas max_imfs max_sifts bit_depth relative_error photon_noise"
_NAMES += " bpp psnr rmse allow_drift alpha_error drop_hidden mask_amplitude mask_phases"
_WORDS = "quality peak nodata index region reduce sigma"
_ARGUMENT = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(?<![=-])\b"""
    rf"(?P<name>{_NAMES.replace(' ', '|')}|(?:{_WORDS.replace(' ', '|')})(?==)|peak(?= for))\b"
    r"(?P<equals>=(?:True\b)?)?"
)
_OWN_WORDS = ("ondelet.cli", "ondelet._formats")
_LIBRARY_LOGGERS = ("tifffile", "imagecodecs")
_SPEAKER = re.compile(r"^<[Tt]iff[^>]*> (raised )?")
_BROKEN_TAG = re.compile(r"TiffFileError\(.<tifffile.TiffTag (\d+) ")
# libpng, tifffile and Astropy remark on how they are called, and on what is read or kept without their help.
_IDLE_REMARK = re.compile("PNG warning|parsing GDAL_NODATA|Unexpected extra padding at the end")

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_printing = threading.Lock()


class UsageError(Exception):
    """The command line is wrong, whatever the files hold."""


def escape(text: str) -> str:
    """One line of plain text."""
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in _HIDDEN_CATEGORIES or unicodedata.bidirectional(char) in _REORDERING
        else char
        for char in text
    )


def print_line(line: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    with _printing, naming_errors(STANDARD_OUTPUT if stream is sys.stdout else "standard error"):
        print(escape(line).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def print_json(fields: dict[str, Any], stream: TextIO | None = None) -> None:
    """One object on one line. NumPy's values become plain ones, and NaN and infinities null."""
    print_line(json.dumps(_plain(fields)).replace("\x7f", "\\u007f"), stream)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def complain(message: str) -> None:
    print_line(f"ondelet: {message}", sys.stderr)


def cause(error: BaseException, subject: str | None = None) -> str:
    """An exception in the command line's words. `subject` is a file that the line names already."""
    if isinstance(error, OSError) and error.strerror:
        where = "" if error.filename in (None, subject) else f"{error.filename}: "
        return where + (
            "exists already; --force overwrites it" if isinstance(error, FileExistsError) else error.strerror
        )
    if isinstance(error, MemoryError):
        return "out of memory"
    return _with_flags(error) or type(error).__name__


def _with_flags(error: BaseException) -> str:
    """Turns the library's arguments into flags, in the library's own messages only.

    The commands, the readers of files and other packages quote names, headings and metadata, which must stay as they
    are. Where one of their messages quotes the library's, that part alone is changed.
    """
    text, frames = str(error), list(traceback.walk_tb(error.__traceback__))
    module = str(frames[-1][0].f_globals.get("__name__")) if frames else ""
    is_the_librarys = module.startswith("ondelet.") and not module.startswith(_OWN_WORDS)
    if isinstance(error, LimitError) or (is_the_librarys and not text.startswith("metadata")):
        return _ARGUMENT.sub(_flag, text)
    quoted = error.__context__
    return text.replace(str(quoted), _with_flags(quoted), 1) if quoted is not None and str(quoted) else text


def _flag(match: re.Match[str]) -> str:
    if match["name"] is None:
        return match[0]
    flag = "--size" if match["name"] == "max_bytes" else "--" + match["name"].replace("_", "-")
    return flag + " " * (match["equals"] == "=")


def format_bytes(count: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.1f} TB"


def _warn(message: str) -> None:
    if _IDLE_REMARK.match(message):
        return
    collected = _collected.get()
    if collected is None:
        complain(f"warning: {message}")
    elif message not in collected:
        collected.append(message)


class _LogHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        message = _SPEAKER.sub("", record.getMessage())
        tag = _BROKEN_TAG.match(message)
        _warn(f"the file is damaged or cut short: TIFF tag {tag[1]} cannot be read" if tag else message)


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Prints Python's warnings and the file libraries' logs as lines like our own."""
    handler = _LogHandler(logging.WARNING)
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = lambda message, *_, **__: _warn(str(message))
        for name in _LIBRARY_LOGGERS:
            logging.getLogger(name).addHandler(handler)
        try:
            yield
        finally:
            for name in _LIBRARY_LOGGERS:
                logging.getLogger(name).removeHandler(handler)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Holds back this thread's warnings, so that they can be told with the name of their file."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)

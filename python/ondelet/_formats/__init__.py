"""Image files of other formats, read into and written from a `Picture`.

Each format is a module with `read(file, max_memory)` and, if it can be written, `write(file, picture)`. It is imported,
with the library behind it, when first needed. Whatever is lost on the way is named in a `LossWarning`.
"""

import importlib
import io
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from .picture import Picture

DEFAULT_MAX_MEMORY = 2**32
_SIGNATURE_BYTES = 16


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    signature: bytes  # a regular expression
    suffixes: tuple[str, ...]
    writable: bool = True

    def starts(self, prefix: bytes) -> bool:
        return bool(re.match(self.signature, prefix, re.DOTALL))


ONDELET = Format("Ondelet", "ond", rb"\x89OND", (".ond",))
FORMATS = (
    Format("PNG", "png", rb"\x89PNG", (".png",)),
    Format("JPEG", "jpeg", rb"\xff\xd8\xff", (".jpg", ".jpeg")),
    Format("TIFF", "tiff", rb"II[*+]\0|MM\0[*+]", (".tif", ".tiff")),
    Format("PNM", "pnm", rb"P[1-6][\s#]", (".pnm", ".pbm", ".pgm", ".ppm")),
    Format("NumPy", "npy", rb"\x93NUMPY", (".npy",)),
    Format("BMP", "plain", rb"BM.{13}\0", (".bmp",), writable=False),
    Format("WebP", "plain", rb"RIFF....WEBP", (".webp",), writable=False),
    Format("GIF", "plain", rb"GIF8[79]a", (".gif",), writable=False),
    ONDELET,
)
WRITABLE_SUFFIXES = tuple(suffix for each in FORMATS if each.writable for suffix in each.suffixes)


def format_of_suffix(suffix: str) -> Format | None:
    return next((each for each in FORMATS if suffix.lower() in each.suffixes), None)


def format_of_content(source: Path | bytes) -> Format | None:
    with _open(source) as file:
        start = file.read(_SIGNATURE_BYTES)
    return next((each for each in FORMATS if each.starts(start)), None)


def read_picture(source: Path | bytes, max_memory: int = DEFAULT_MAX_MEMORY) -> "Picture":
    """Reads a file by its content, whatever its name."""
    found = format_of_content(source)
    if found is None:
        raise ValueError(f"not an image in a known format ({', '.join(each.name for each in FORMATS)})")
    with _open(source) as file:
        picture: Picture = importlib.import_module(f".{found.module}", __name__).read(file, max_memory)
    return replace(picture, source_format=found.name)


def write_picture(file: BinaryIO, picture: "Picture", suffix: str) -> None:
    """Writes the format that `suffix` names into an empty file that can be read, written and sought in."""
    found = format_of_suffix(suffix)
    if found is None or not found.writable:
        raise ValueError(f"cannot write {suffix!r} files: use one of {', '.join(WRITABLE_SUFFIXES)}")
    importlib.import_module(f".{found.module}", __name__).write(file, picture)


def _open(source: Path | bytes) -> BinaryIO:
    return io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")

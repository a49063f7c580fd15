"""Image files of other formats, read into and written from `Contents`: a file's pictures, and perhaps its frame.

Each format is a module, which is imported, with the library behind it, when first needed. It has
`read(file, max_memory)`, with a keyword `defers` if it can leave large arrays in the file. If it can be written it has
`write(file, picture)`, or `write(file, contents)` if it holds several arrays. If a header says things that lossy coding
makes untrue, it has `declare_loss(file, contents)`. Whatever is lost on the way is named in a `LossWarning`.
"""

import gzip
import importlib
import io
import re
import shutil
import struct
import zlib
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from types import ModuleType
from typing import TYPE_CHECKING, BinaryIO

from .._errors import LimitError

if TYPE_CHECKING:
    from .contents import Contents
    from .picture import Picture

DEFAULT_MAX_MEMORY = 2**32
DEFAULT_JPEG_QUALITY = 95
GZIP_SUFFIX = ".gz"
_GZIP_SIGNATURE = b"\x1f\x8b\x08"
_SIGNATURE_BYTES = 348
_BYTES_IN_ONE_READ = 1 << 22


class NoImageError(ValueError):
    """A sound file that holds no image, such as a DICOM report or a FITS table."""


@dataclass(frozen=True)
class Format:
    name: str
    module: str
    signature: bytes  # a regular expression
    suffixes: tuple[str, ...]
    writable: bool = True
    holds_series: bool = False
    restored_as: tuple[str, ...] = ()  # the suffixes under which a file is put together again from its frame
    extra: tuple[str, str] | None = None  # the extra that installs its library, and that library's module
    yields: bool = False  # In a folder, its files are passed over where they would make the command fail.
    streams: bool = False  # It reads and writes deferred samples.

    def starts(self, prefix: bytes) -> bool:
        return bool(re.match(self.signature, prefix, re.DOTALL))

    def missing_library(self) -> str | None:
        """What to tell the user, if the library is not there."""
        if self.extra is not None:
            try:
                importlib.import_module(self.extra[1])
            except ImportError:
                return f"{self.name} needs the package {self.extra[1]}: pip install 'ondelet[{self.extra[0]}]'"
        return None

    def load(self) -> ModuleType:
        if message := self.missing_library():
            raise ImportError(message)
        return importlib.import_module(f".{self.module}", __name__)


def _read_only(name: str, module: str, signature: bytes, restored_as: str = "", library: str | None = None) -> Format:
    extra = (module, library) if library else None
    suffixes, streams = tuple(restored_as.split()), module in ("fits", "mrc", "nifti")
    return Format(name, module, signature, (), False, False, suffixes, extra, yields=True, streams=streams)


ONDELET = Format("Ondelet", "ond", rb"\x89OND", (".ond",), holds_series=True)
JPEG = Format("JPEG", "jpeg", rb"\xff\xd8\xff", (".jpg", ".jpeg"))
TIFF = Format(
    "TIFF",
    "tiff",
    rb"II[*+]\0|MM\0[*+]",
    (".tif", ".tiff"),
    holds_series=True,
    restored_as=(".tif", ".tiff", ".btf", ".tf2", ".tf8", ".stk", ".lsm"),
    streams=True,
)
# The first that matches counts. A DICOM file may start with a TIFF header, and an AVIF file has HEIF's brands too. An
# MRC file starts with its width, which may look like the start of DICOM or JPEG XL.
FORMATS: tuple[Format, ...] = (
    Format("PNG", "png", rb"\x89PNG", (".png",)),
    JPEG,
    Format("PNM", "pnm", rb"P[1-6][\s#]", (".pnm", ".pbm", ".pgm", ".ppm")),
    Format("NumPy", "npy", rb"\x93NUMPY", (".npy",), streams=True),
    Format("BMP", "plain", rb"BM.{13}\0", (".bmp",), writable=False),
    Format("WebP", "plain", rb"RIFF....WEBP", (".webp",), writable=False),
    Format("GIF", "plain", rb"GIF8[79]a", (".gif",), writable=False),
    ONDELET,
    _read_only(
        "MRC",
        "mrc",
        # A known mode and the word MAP; or, from before there was that word, short sides and the usual axes.
        rb"(?=.{12}([\0-\x10e]\0\0\0|\0\0\0[\0-\x10e])).{208}MAP[ \0]"
        rb"|(..\0\0){3}[\0-\x06]\0\0\0.{48}\x01\0\0\0\x02\0\0\0\x03\0\0\0",
        ".mrc .mrcs .map .rec .st .mrc.gz .map.gz",
        "mrcfile",
    ),
    _read_only(
        "DICOM",
        "dicom",
        rb".{128}DICM|\x02\0\0\0UL\x04\0|\x08\0[\0\x05\x08\x16]\0(UL|CS|UI|.\0\0\0)",
        ".dcm .dicom .ima",
        "pydicom",
    ),
    TIFF,
    _read_only("AVIF", "avif", rb"....ftyp(....){0,8}?avi[fs]"),
    _read_only("HEIC", "heif", rb"....ftyp(....){0,8}?he[iv][cxms]", library="pillow_heif"),
    _read_only("JPEG XL", "jpeg_xl", rb"\xff\x0a|\0\0\0\x0cJXL \r\n"),
    _read_only("JPEG 2000", "jpeg_2000", rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  \r\n"),
    _read_only("OpenEXR", "exr", rb"v/1\x01", library="OpenEXR"),
    _read_only("FITS", "fits", rb"SIMPLE  =", ".fits .fit .fts .fits.gz .fit.gz", "astropy"),
    _read_only("NIfTI", "nifti", rb".{344}n\+1\0|....n\+2\0", ".nii .nii.gz", "nibabel"),
)
WRITABLE_SUFFIXES = tuple(suffix for each in FORMATS if each.writable for suffix in each.suffixes)
RESTORED_SUFFIXES = tuple(suffix for each in FORMATS for suffix in each.restored_as)


def suffix_of(name: str) -> str:
    """In lower case. One such as .nii.gz counts as a whole."""
    both = "".join(PurePath(name).suffixes[-2:]).lower()
    return both if both in RESTORED_SUFFIXES else PurePath(name).suffix.lower()


def format_of_suffix(suffix: str) -> Format | None:
    return next((each for each in FORMATS if suffix.lower() in each.suffixes + each.restored_as), None)


def format_of_content(source: Path | bytes) -> Format | None:
    with open_source(source) as file:
        start, formats = file.read(_SIGNATURE_BYTES), FORMATS
        if start.startswith(_GZIP_SIGNATURE):
            formats = tuple(each for each in FORMATS if any(name.endswith(GZIP_SUFFIX) for name in each.restored_as))
            file.seek(0)
            try:
                start = gzip.GzipFile(fileobj=file).read(_SIGNATURE_BYTES)
            except (OSError, EOFError, zlib.error):
                return None
    found = [each for each in formats if each.starts(start)]
    return next((each for each in found[:-1] if not each.missing_library()), found[-1] if found else None)


def read_contents(source: Path | bytes, max_memory: int = DEFAULT_MAX_MEMORY) -> "Contents":
    """Reads a file by its content, whatever its name."""
    with open_source(source) as file:
        return read_open_file(file, source, max_memory, defers=False)


def read_open_file(file: BinaryIO, source: Path | bytes, max_memory: int, *, defers: bool) -> "Contents":
    """`file` is `source`, open. With `defers`, large arrays are read from it when their samples are needed."""
    found = format_of_content(source)
    if found is None and not file.read(1):
        raise ValueError("the file is empty")
    if found is None:
        raise ValueError(f"not an image in a known format ({', '.join(each.name for each in FORMATS)})")
    is_gzipped = file.read(len(_GZIP_SIGNATURE)) == _GZIP_SIGNATURE
    file.seek(0)
    read, options = found.load().read, {"defers": True} if defers and found.streams else {}
    try:
        contents: Contents = read(_gunzipped(file, max_memory) if is_gzipped else file, max_memory, **options)
    except (ArithmeticError, AssertionError, AttributeError, LookupError, TypeError, struct.error) as error:
        # The libraries trip over a damaged header in ways that tell a user nothing.
        cause = f"{type(error).__name__}: {error}".splitlines()[0]  # pydicom adds a traceback.
        raise ValueError(f"the {found.name} file is damaged or of an unknown kind ({cause})") from error
    if is_gzipped and contents.frame:
        contents = replace(contents, frame=replace(contents.frame, suffix=contents.frame.suffix + GZIP_SUFFIX))
    return replace(contents, pictures=[replace(each, source_format=found.name) for each in contents.pictures])


def read_picture(source: Path | bytes, max_memory: int = DEFAULT_MAX_MEMORY) -> "Picture":
    """The main picture alone."""
    return read_contents(source, max_memory).main_alone()


def write_contents(file: BinaryIO, contents: "Contents", suffix: str, jpeg_quality: int | None = None) -> None:
    """Writes the format that `suffix` names into an empty file that can be read, written and sought in."""
    found = format_of_suffix(suffix)
    if found is None or not (found.writable or found.restored_as):
        raise ValueError(f"cannot write {suffix!r} files: use one of {', '.join(WRITABLE_SUFFIXES)}")
    if suffix.endswith(GZIP_SUFFIX):
        with io.BytesIO() as unpacked, gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
            write_contents(unpacked, contents, suffix.removesuffix(GZIP_SUFFIX))
            unpacked.seek(0)
            shutil.copyfileobj(unpacked, packed)
    elif contents.frame and format_of_suffix(contents.frame.suffix) == found:
        contents.frame.restore(file, contents.pictures)
        if contents.frame.is_altered and not found.writable:
            found.load().declare_loss(file, contents)
    elif not found.writable:
        raise ValueError(
            f"{found.name} is written only to restore a whole {found.name} file that kept its header: write .tif"
        )
    elif found.holds_series:
        found.load().write(file, contents)
    else:
        options = {"quality": jpeg_quality} if found == JPEG and jpeg_quality is not None else {}
        found.load().write(file, contents.main_alone(), **options)


def write_picture(file: BinaryIO, picture: "Picture", suffix: str, jpeg_quality: int | None = None) -> None:
    from .contents import Contents

    write_contents(file, Contents([picture]), suffix, jpeg_quality)


def open_source(source: Path | bytes) -> BinaryIO:
    return io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")


def _gunzipped(file: BinaryIO, max_memory: int) -> BinaryIO:
    unpacked = io.BytesIO()
    with gzip.GzipFile(fileobj=file) as packed:
        while unpacked.write(packed.read(_BYTES_IN_ONE_READ)):
            if unpacked.tell() > max_memory:
                raise LimitError(f"unpacked, the file needs more than max_memory={max_memory}")
    unpacked.seek(0)
    return unpacked

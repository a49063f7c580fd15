"""PNG's chunks, and the metadata in them. Pillow reads and makes those with text."""

import io
import re
import struct
import zlib
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import BinaryIO, NamedTuple, TypeAlias

from . import convert
from . import metadata as keys
from .metadata import Metadata, Resolution

Chunk: TypeAlias = tuple[bytes, bytes]

SIGNATURE = b"\x89PNG\r\n\x1a\n"
GREY, PALETTE = 0, 3
_SAMPLE_CHUNKS = (b"IHDR", b"IDAT", b"PLTE", b"tRNS", b"acTL", b"fcTL", b"fdAT")
# A name that ends in a capital marks a chunk that depends on the image data. These are known to stay true.
_KNOWN_CHUNKS = b"bKGD cHRM cICP cLLI gAMA iCCP mDCV pCAL sBIT sCAL sPLT sRGB sTER tIME tRNS"
_XMP_KEYWORD = "XML:com.adobe.xmp"
_LANGUAGE = "png:language:"
_CHUNK_KEY = re.compile(r"png:([a-z][A-Za-z]{3})(?::(\d+))?")
_KEYWORD = re.compile(r"[ -~\xa1-\xff]{1,79}")
_IMAGE_DATA = "IDAT"


class Header(NamedTuple):
    columns: int
    rows: int
    depth: int
    color_type: int
    interlace: int = 0

    def chunk(self) -> Chunk:
        return b"IHDR", struct.pack(">IIBBxxB", *self)


def split(data: bytes) -> Iterator[Chunk]:
    place = len(SIGNATURE)
    while True:
        end = place + 12 + int.from_bytes(data[place : place + 4])
        if end > len(data):
            raise ValueError("the PNG file is cut short")
        name, content = data[place + 4 : place + 8], data[place + 8 : end - 4]
        if not name.isalnum() or zlib.crc32(content, zlib.crc32(name)) != int.from_bytes(data[end - 4 : end]):
            raise ValueError(f"the PNG file is damaged in the chunk at byte {place}")
        if name == b"IEND":
            break
        yield name, content
        place = end
    if data[end:].strip(b"\0"):
        keys.warn_of_loss("dropped the data that follows the image")


def join(file: BinaryIO, chunks: Iterable[Chunk]) -> None:
    file.write(SIGNATURE)
    for name, content in (*chunks, (b"IEND", b"")):
        file.write(struct.pack(">I4s", len(content), name))
        file.write(content)
        file.write(struct.pack(">I", zlib.crc32(content, zlib.crc32(name))))


def metadata_of(chunks: list[Chunk], header: Header) -> Metadata:
    first = dict(reversed(chunks))
    metadata: Metadata = {}
    order = []
    for number, (name, content) in enumerate(chunks):
        if name == b"hIST" or (name == b"PLTE" and header.color_type != PALETTE):
            keys.warn_of_loss(f"dropped the {name.decode()} chunk, a hint for displays with few colours")
        elif name == b"IDAT" and _IMAGE_DATA not in order:
            order.append(_IMAGE_DATA)
        elif name not in _SAMPLE_CHUNKS:
            entries = _understood(name, content)
            if not entries or entries.keys() & metadata.keys():
                key = f"png:{name.decode()}"
                order.append(f"{key}:{number}" if key in metadata else key)
                entries = {order[-1]: _expanded(name, content, header, first)}
            metadata |= entries
    if order != [*_opaque_keys(metadata), _IMAGE_DATA]:
        metadata[keys.PNG_ORDER] = " ".join(order).encode()
    return metadata


def _opaque_keys(metadata: Metadata) -> list[str]:
    """In the order that they are taken to have had, if no entry says otherwise."""
    numbers = {key: int(match[2] or 0) for key in metadata if (match := _CHUNK_KEY.fullmatch(key))}
    return sorted(numbers, key=lambda key: (numbers[key], key))


def _understood(name: bytes, content: bytes) -> Metadata:
    """The entries for a chunk that other formats know too; none for one that is to be kept as it is."""
    if name == b"eXIf":
        return {keys.EXIF: content}
    if name == b"pHYs" and len(content) == 9:
        x, y, unit = struct.unpack(">IIB", content)
        return Resolution(Fraction(x), Fraction(y), "meter" if unit else "none").entry()
    if name not in (b"iCCP", b"tEXt", b"zTXt", b"iTXt"):
        return {}
    from PIL import PngImagePlugin

    stream = PngImagePlugin.PngStream(io.BytesIO(content))
    try:
        stream.call(name, 0, len(content))
    except (ValueError, SyntaxError, IndexError):
        return {}
    if name == b"iCCP":
        return {keys.ICC: profile} if (profile := stream.im_info["icc_profile"]) else {}
    entries: Metadata = {}
    for keyword, text in stream.im_text.items():
        if keyword == _XMP_KEYWORD:
            return {keys.XMP: text.encode()}
        entries[keys.key_of_text(keyword)] = str(text)
        if isinstance(text, PngImagePlugin.iTXt) and (text.lang or text.tkey):
            entries[_LANGUAGE + keyword] = f"{text.lang!s} {text.tkey!s}"
    return entries


def _expanded(name: bytes, content: bytes, header: Header, chunks: dict[bytes, bytes]) -> bytes:
    """A chunk as it has to be once the palette is expanded and a transparent colour has become alpha."""
    if name == b"sBIT" and b"tRNS" in chunks:
        return content + bytes([max(header.depth, 8)])
    if name == b"bKGD" and header.color_type == PALETTE and content:
        return b"".join(struct.pack(">H", value) for value in chunks.get(b"PLTE", b"")[3 * content[0] :][:3])
    if name == b"bKGD" and header.depth < 8 and b"tRNS" in chunks:
        return struct.pack(">H", min(255, int.from_bytes(content) * 255 // (2**header.depth - 1)))
    return content


def take(metadata: Metadata) -> tuple[list[Chunk], list[Chunk]]:
    """Moves what fits from `metadata` into the chunks that go before the image data, and those that go after."""
    order = keys.as_bytes(metadata.get(keys.PNG_ORDER, _IMAGE_DATA)).decode("latin-1").split()
    opaque = _opaque_keys(metadata)
    before: list[Chunk] = []
    after: list[Chunk] = []
    chunks = before
    for key in dict.fromkeys([*(key for key in opaque if key not in order), *order]):
        if key == _IMAGE_DATA:
            chunks = after
        elif key in opaque:
            name, content = key[4:8].encode(), keys.as_bytes(metadata.pop(key))
            if name[3:].islower() or name in _KNOWN_CHUNKS.split():
                chunks.append((name, content))
            else:
                keys.warn_of_dropped("it depends on the source's image data", [key])
    return (_take_understood(metadata) if metadata.keys() - keys.LAYOUT else []) + before, after


def _take_understood(metadata: Metadata) -> list[Chunk]:
    from PIL import PngImagePlugin

    info = PngImagePlugin.PngInfo()
    if profile := metadata.pop(keys.ICC, None):
        info.add(b"iCCP", b"ICC profile\0\0" + zlib.compress(keys.as_bytes(profile)))
    if exif := metadata.pop(keys.EXIF, None):
        info.add(b"eXIf", keys.as_bytes(exif).removeprefix(keys.EXIF_PREFIX))
    if xmp := metadata.pop(keys.XMP, None):
        info.add_itxt(_XMP_KEYWORD, xmp)
    resolution = Resolution.of(metadata)
    if resolution and (density := convert.whole_resolution(resolution.per("meter"), 2**31 - 1)):
        info.add(b"pHYs", struct.pack(">IIB", *density, resolution.unit != "none"))
        del metadata[keys.RESOLUTION]
    for key, value in list(metadata.items()):
        keyword = keys.keyword_of_text(key)
        # Many programs end a JPEG's comment as a C string.
        text = value.rstrip("\0") if isinstance(value, str) else value.rstrip(b"\0")
        if keyword and _KEYWORD.fullmatch(keyword) and b"\0" not in keys.as_bytes(text):
            del metadata[key]
            if language := metadata.pop(_LANGUAGE + keyword, None):
                tag, _, translation = keys.as_bytes(language).partition(b" ")
                info.add_itxt(keyword, text, tag, translation)
            else:
                info.add_text(keyword, text)
    return [(name, content) for name, content, *_ in info.chunks]

"""PNG. The samples go through imagecodecs, which keeps all 16 bits, and the other chunks through Pillow."""

import io
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import PngImagePlugin

from . import convert, plain
from . import metadata as keys
from .metadata import Metadata, Resolution
from .picture import Picture, check_memory

_SIGNATURE_BYTES = 8
_HEADER_END = 33
_GREY, _PALETTE = 0, 3
_CHANNELS_OF_COLOR_TYPE = {0: 1, 2: 3, 3: 3, 4: 2, 6: 4}
_SAMPLE_CHUNKS = (b"IHDR", b"IDAT", b"PLTE", b"tRNS", b"acTL", b"fcTL", b"fdAT")
_XMP_KEYWORD = "XML:com.adobe.xmp"
_LANGUAGE = "png:language:"
_CHUNK_KEY = re.compile(r"png:([a-z][A-Za-z]{3})(:\d+)?")
_KEYWORD = re.compile(r"[ -~\xa1-\xff]{1,79}")
_DEFLATE_LEVEL = 6


class _Header(NamedTuple):
    columns: int
    rows: int
    depth: int
    color_type: int


def read(file: BinaryIO, max_memory: int) -> Picture:
    data = file.read()
    chunks = list(_chunks(data))
    first = dict(reversed(chunks))
    if len(first.get(b"IHDR", b"")) != 13:
        raise ValueError("the PNG header is missing or damaged")
    header = _Header(*struct.unpack_from(">IIBB", first[b"IHDR"]))
    shape = (header.rows, header.columns, _CHANNELS_OF_COLOR_TYPE.get(header.color_type, 4))
    check_memory(shape, np.uint16 if header.depth == 16 else np.uint8, max_memory)

    metadata: Metadata = {}
    for number, (name, content) in enumerate(chunks):
        if name == b"hIST" or (name == b"PLTE" and header.color_type != _PALETTE):
            keys.warn_of_loss(f"dropped the {name.decode()} chunk, a hint for displays with few colours")
        elif name not in _SAMPLE_CHUNKS:
            entries = _understood(name, content)
            if not entries or entries.keys() & metadata.keys():
                key = f"png:{name.decode()}"
                entries = {f"{key}:{number}" if key in metadata else key: _expanded(name, content, header, first)}
            metadata |= entries

    if b"acTL" in first:
        if header.depth == 16:
            raise ValueError("cannot read an animated PNG of 16 bits without losing 8 of them")
        return replace(plain.read_frames(PngImagePlugin.PngImageFile(io.BytesIO(data)), max_memory), metadata=metadata)
    samples = imagecodecs.png_decode(data)
    if header.color_type == _GREY and header.depth < 8 and samples.ndim == 2:
        if header.depth == 1:
            samples = samples != 0
        else:
            metadata[keys.PNG_DEPTH] = str(header.depth)
    return Picture.of(samples, metadata)


def _chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    file = io.BytesIO(data)
    file.seek(_SIGNATURE_BYTES)
    stream = PngImagePlugin.ChunkStream(file)
    while True:
        if len(data) - file.tell() < 12:
            raise ValueError("the PNG file is cut short")
        name, _, length = stream.read()
        content = file.read(length)
        if len(content) < length:
            raise ValueError("the PNG file is cut short")
        stream.crc(name, content)
        if name == b"IEND":
            break
        yield name, b"" if name == b"IDAT" else content
    if file.read().strip(b"\0"):
        keys.warn_of_loss("dropped the data that follows the image")


def _understood(name: bytes, content: bytes) -> Metadata:
    """The entries for a chunk that other formats know too; none for one that is to be kept as it is."""
    if name == b"eXIf":
        return {keys.EXIF: content}
    if name == b"pHYs" and len(content) == 9:
        x, y, unit = struct.unpack(">IIB", content)
        return Resolution(Fraction(x), Fraction(y), "meter" if unit else "none").entry()
    if name not in (b"iCCP", b"tEXt", b"zTXt", b"iTXt"):
        return {}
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


def _expanded(name: bytes, content: bytes, header: _Header, chunks: dict[bytes, bytes]) -> bytes:
    """A chunk as it has to be once the palette is expanded and a transparent colour has become alpha."""
    if name == b"sBIT" and b"tRNS" in chunks:
        return content + bytes([max(header.depth, 8)])
    if name == b"bKGD" and header.color_type == _PALETTE and content:
        return b"".join(struct.pack(">H", value) for value in chunks.get(b"PLTE", b"")[3 * content[0] :][:3])
    if name == b"bKGD" and header.depth < 8 and b"tRNS" in chunks:
        return struct.pack(">H", min(255, int.from_bytes(content) * 255 // (2**header.depth - 1)))
    return content


def write(file: BinaryIO, picture: Picture) -> None:
    picture = convert.without_cmyk(convert.single_image(picture, "PNG"), "PNG")
    rows, columns, channels = picture.samples.shape
    samples = convert.full_range(picture, "uint16" if picture.depth > 8 else "uint8")
    left = dict(picture.metadata)
    depth = _grey_depth(picture, samples) if channels == 1 else 8
    if depth == 8 and picture.peak not in (1, 255, 65535):
        keys.warn_of_loss(
            f"PNG cannot hold a range of 0 to {picture.peak}: scaled it up; .tif and .pnm keep the values"
        )
        left["png:sBIT"] = bytes([picture.depth] * channels)

    if depth < 8:
        # Filters work on bytes at these depths, so packed rows are coded just as a narrower 8-bit image is.
        bits = np.unpackbits(samples, axis=2)[..., :depth]
        encoded = imagecodecs.png_encode(np.packbits(bits.reshape(rows, -1), axis=1), _DEFLATE_LEVEL)
        file.write(encoded[:_SIGNATURE_BYTES])
        PngImagePlugin.putchunk(file, b"IHDR", struct.pack(">IIB4x", columns, rows, depth))
    else:
        encoded = imagecodecs.png_encode(np.ascontiguousarray(samples), _DEFLATE_LEVEL)
        file.write(encoded[:_HEADER_END])
    for name, content, *_ in _take_chunks(left).chunks:
        PngImagePlugin.putchunk(file, name, content)
    file.write(memoryview(encoded)[_HEADER_END:])
    keys.warn_of_dropped("PNG cannot hold all the metadata", left)


def _grey_depth(picture: Picture, samples: NDArray[Any]) -> int:
    """1, 2 or 4 if the picture has that depth, or had it in a PNG and still fits; else 8, which stands for 16 too."""
    if picture.peak in (1, 3, 15):
        return picture.depth
    former = picture.metadata.get(keys.PNG_DEPTH)
    if former in ("2", "4") and picture.depth == 8 and not (samples % (255 // (2 ** int(former) - 1))).any():
        return int(former)
    return 8


def _take_chunks(metadata: Metadata) -> PngImagePlugin.PngInfo:
    """Moves what fits from `metadata` into chunks."""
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
        if match := _CHUNK_KEY.fullmatch(key):
            info.add(match[1].encode(), keys.as_bytes(metadata.pop(key)))
        elif keyword and _KEYWORD.fullmatch(keyword) and b"\0" not in keys.as_bytes(text):
            del metadata[key]
            if language := metadata.pop(_LANGUAGE + keyword, None):
                tag, _, translation = keys.as_bytes(language).partition(b" ")
                info.add_itxt(keyword, text, tag, translation)
            else:
                info.add_text(keyword, text)
    return info

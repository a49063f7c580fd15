"""JPEG 2000, as a JP2 file or a bare codestream, through imagecodecs."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO

import imagecodecs

from . import metadata as keys
from .boxes import boxes, find
from .contents import Contents
from .metadata import Metadata, Resolution
from .picture import COLORS_BY_CHANNELS, Picture, check_memory

# From the start of the codestream: the image's far corner, its near corner, the channels and the first one's depth.
_SIZE = struct.Struct(">8x4I16xHB")
_ENUMERATED, _CMYK, _SRGB, _GREY, _SYCC = 1, 12, 16, 17, 18
_XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_EXIF_UUID = b"JpgTiffExif->JP2"
_COMMENT, _START_OF_TILE = b"\xff\x64", b"\xff\x90"
_ENCODERS = (b"Created by OpenJPEG", b"Created by Grok", b"Creator: JasPer", b"Kakadu-", b"Kdu-", b"OpenJPH")
_STRUCTURE = (b"jP  ", b"ftyp", b"rreq", b"jp2h", b"jp2c", b"free")


def read(file: BinaryIO, max_memory: int) -> Contents:
    data = memoryview(buffer := bytearray(file.read()))
    is_bare = data[0] == 0xFF
    stream, header = (data, data[:0]) if is_bare else (find(data, b"jp2c"), find(data, b"jp2h"))
    if len(stream) < _SIZE.size or not bytes(stream[-4096:]).rstrip(b"\0").endswith(b"\xff\xd9"):
        raise ValueError("the JPEG 2000 file is cut short")
    right, bottom, left, top, channels, depth = _SIZE.unpack_from(stream)
    depth = 1 + depth % 128
    palette = find(header, b"pclr")
    check_memory((bottom - top, right - left, palette[2] if palette else channels), "i4", max_memory)

    metadata = {} if is_bare else _metadata(data, header)
    if comments := list(_comments(stream)):
        metadata[keys.COMMENT] = keys.as_text_if_possible(b"\n".join(comments))
    space = None
    if specification := find(header, b"colr"):
        if specification[0] == _ENUMERATED:
            space = int.from_bytes(specification[3:7])
        else:
            metadata[keys.ICC] = bytes(specification[3:])
            # Given a profile, the decoder would convert the samples to sRGB.
            specification[:7] = struct.pack(">B2xI", _ENUMERATED, _GREY if channels < 3 else _SRGB)
    if space not in (None, _CMYK, _SRGB, _GREY, _SYCC):
        keys.warn_of_loss(f"dropped the colour space, which is number {space} of JPEG 2000")
    samples = imagecodecs.jpeg2k_decode(buffer, planar=False)
    if palette:
        keys.warn_of_loss("expanded the palette, and dropped its indices")
        depth = 1 + palette[3] % 128
    elif len(set(stream[_SIZE.size - 1 :][: 3 * channels : 3])) > 1:
        depth = 8 * samples.itemsize
    channels = samples.shape[2] if samples.ndim == 3 else 1
    color = "cmyk" if space == _CMYK and channels == 4 else COLORS_BY_CHANNELS.get(channels, "channels")
    picture = Picture(samples, color, 2 if samples.ndim == 3 else None, metadata=metadata)
    return Contents([replace(picture, bit_depth=depth) if depth < picture.depth else picture])


def _comments(stream: memoryview) -> Iterator[bytes]:
    """Those of the main header, but for what encoders say of their own work, which would be untrue of a copy."""
    place = 2
    while place < len(stream) and stream[place : place + 2] != _START_OF_TILE:
        end = place + 2 + int.from_bytes(stream[place + 2 : place + 4])
        if stream[place : place + 2] == _COMMENT and not (text := bytes(stream[place + 6 : end])).startswith(_ENCODERS):
            yield text
        place = end


def _metadata(data: memoryview, header: memoryview) -> Metadata:
    metadata: Metadata = {}
    dropped = set()
    for name, content in boxes(data):
        if name == b"uuid" and content[:16] == _XMP_UUID:
            metadata[keys.XMP] = bytes(content[16:])
        elif name == b"uuid" and content[:16] == _EXIF_UUID:
            metadata[keys.EXIF] = bytes(content[16:]).removeprefix(keys.EXIF_PREFIX)
        elif name not in _STRUCTURE:
            dropped.add(name.decode("latin-1").strip())
    if dropped:
        keys.warn_of_loss(f"dropped the boxes {', '.join(sorted(dropped))}, which may hold a position on the earth")
    resolutions = find(header, b"res ")
    if len(box := find(resolutions, b"resc") or find(resolutions, b"resd")) == 10:
        down, per_down, across, per_across, down_exponent, across_exponent = struct.unpack(">4H2b", box)
        if per_down and per_across:
            x = Fraction(across, per_across) * Fraction(10) ** across_exponent
            metadata |= Resolution(x, Fraction(down, per_down) * Fraction(10) ** down_exponent, "meter").entry()
    return metadata

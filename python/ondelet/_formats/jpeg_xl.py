"""JPEG XL. imagecodecs reads the samples but tells nothing else, so its libjxl is asked for the header directly."""

import ctypes
import importlib
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import BinaryIO

import imagecodecs
import numpy as np

from . import convert
from . import metadata as keys
from .boxes import boxes
from .contents import Contents
from .metadata import Metadata, Timing
from .picture import COLORS_BY_CHANNELS, Picture, check_memory

# From libjxl's decode.h: events, and the places of fields in its structures, counted in 32 bits.
_FINISHED, _BASIC_INFO, _COLOR_ENCODING, _FRAME = 0, 0x40, 0x100, 0x400
_COLUMNS, _ROWS, _BITS, _KEEPS_COLOR_SPACE, _IS_ANIMATED = 1, 2, 3, 9, 11
_COLORS, _EXTRAS, _ALPHA_BITS, _IS_PREMULTIPLIED, _TICKS, _PER_SECONDS, _LOOPS = 13, 14, 15, 17, 20, 21, 22
_WHITE_POINT, _PRIMARIES, _TRANSFER = 1, 6, 20
_OF_THE_SAMPLES, _D65, _CUSTOM, _BLACK = 1, 1, 2, 4
_PRIMARIES_IN_H273 = {0: 1, 11: 12}  # Grey has none, and P3 has another code with a white of D65.
_STRUCTURE = (b"JXL ", b"ftyp", b"jxll", b"jxli", b"jxlc", b"jxlp", b"jbrd")


@dataclass
class _Header:
    basic: list[int] = field(default_factory=list)
    has_black: bool = False
    ticks: list[int] = field(default_factory=list)  # of each frame
    metadata: Metadata = field(default_factory=dict)


def read(file: BinaryIO, max_memory: int) -> Contents:
    data = file.read()
    metadata = {} if data[0] == 0xFF else _boxed_metadata(data)
    try:
        header = _header(data)
    except (OSError, AttributeError):
        keys.warn_of_loss("this build of imagecodecs hides libjxl: dropped the colour profile, bit depth and timing")
        return Contents([Picture.of(imagecodecs.jpegxl_decode(data), metadata)])
    basic, frames = header.basic, len(header.ticks)
    channels, bits = basic[_COLORS] + basic[_EXTRAS], basic[_BITS]
    check_memory(
        (frames, basic[_ROWS], basic[_COLUMNS], channels),
        "u1" if bits <= 8 else "u2" if bits <= 16 else "f4",
        max_memory,
    )
    samples = imagecodecs.jpegxl_decode(data)

    metadata |= header.metadata
    if basic[_IS_ANIMATED] and frames > 1 and basic[_TICKS]:
        tick = Fraction(1000 * basic[_PER_SECONDS], basic[_TICKS])
        metadata |= Timing([count * tick for count in header.ticks], basic[_LOOPS]).entry()
    has_alpha = basic[_EXTRAS] == 1 and basic[_ALPHA_BITS] > 0
    if has_alpha and basic[_IS_PREMULTIPLIED]:
        metadata[keys.TIFF_EXTRA_SAMPLES] = keys.PREMULTIPLIED
    color = COLORS_BY_CHANNELS[channels] if has_alpha or not basic[_EXTRAS] else "channels"
    is_interleaved = samples.shape[-3:] == (basic[_ROWS], basic[_COLUMNS], channels)
    axis = None if channels == 1 else samples.ndim - (1 if is_interleaved else 3)
    picture = Picture(samples, color, axis, metadata=metadata)
    if samples.dtype.kind == "u" and bits < picture.depth and samples.max() < 2**bits:
        picture = replace(picture, bit_depth=bits)
    if header.has_black and channels == 4 and samples.dtype.kind == "u":  # In JPEG XL, 0 is full ink.
        picture = replace(picture, samples=picture.peak - samples, color="cmyk")
    return Contents([picture])


def is_lossless(data: bytes) -> bool:
    """As far as the header tells: lossy coding takes a colour space of its own."""
    try:
        return bool(_header(data).basic[_KEEPS_COLOR_SPACE])
    except (OSError, AttributeError, ValueError):
        return False


def _header(data: bytes) -> _Header:
    library = ctypes.CDLL(importlib.import_module("imagecodecs._jpegxl").__file__)
    library.JxlDecoderCreate.restype = ctypes.c_void_p
    decoder = ctypes.c_void_p(library.JxlDecoderCreate(None))
    if not decoder:
        raise MemoryError
    header, fields = _Header(), (ctypes.c_uint32 * 256)()
    try:
        library.JxlDecoderSubscribeEvents(decoder, _BASIC_INFO | _COLOR_ENCODING | _FRAME)
        library.JxlDecoderSetInput(decoder, data, ctypes.c_size_t(len(data)))
        library.JxlDecoderCloseInput(decoder)
        while (event := library.JxlDecoderProcessInput(decoder)) != _FINISHED:
            if event == _BASIC_INFO:
                library.JxlDecoderGetBasicInfo(decoder, fields)
                header.basic = list(fields)
                has_extra = library.JxlDecoderGetExtraChannelInfo(decoder, ctypes.c_size_t(0), fields) == _FINISHED
                header.has_black = has_extra and fields[0] == _BLACK
            elif event == _COLOR_ENCODING:
                header.metadata = _color(library, decoder)
            elif event == _FRAME:
                library.JxlDecoderGetFrameHeader(decoder, fields)
                header.ticks.append(fields[0])
            else:
                raise ValueError("the JPEG XL file is cut short or damaged")
    finally:
        library.JxlDecoderDestroy(decoder)
    return header


def _color(library: ctypes.CDLL, decoder: ctypes.c_void_p) -> Metadata:
    """The codes of H.273 if they can say it, and unless they mean sRGB the profile, which more programs read."""
    metadata: Metadata = {}
    fields = np.zeros(256, np.float64).view(np.int32)
    if library.JxlDecoderGetColorAsEncodedProfile(decoder, _OF_THE_SAMPLES, fields.ctypes) == _FINISHED:
        white, primaries, transfer = map(int, fields[[_WHITE_POINT, _PRIMARIES, _TRANSFER]])
        if white == _D65 and primaries != _CUSTOM and transfer < 256:
            metadata = keys.color_signalling(_PRIMARIES_IN_H273.get(primaries, primaries), transfer)
            if not metadata:
                return {}
    size = ctypes.c_size_t()
    if library.JxlDecoderGetICCProfileSize(decoder, _OF_THE_SAMPLES, ctypes.byref(size)) == _FINISHED:
        profile = ctypes.create_string_buffer(size.value)
        library.JxlDecoderGetColorAsICCProfile(decoder, _OF_THE_SAMPLES, profile, size)
        metadata[keys.ICC] = profile.raw
    return metadata


def _boxed_metadata(data: bytes) -> Metadata:
    metadata: Metadata = {}
    for name, box in boxes(memoryview(data)):
        content = box
        if name == b"brob":
            name = bytes(box[:4])
            content = memoryview(imagecodecs.brotli_decode(bytes(box[4:])) if name in (b"Exif", b"xml ") else b"")
        if name == b"Exif":
            metadata[keys.EXIF] = bytes(content[4 + int.from_bytes(content[:4]) :])
        elif name == b"xml ":
            metadata[keys.XMP] = bytes(content)
        elif name not in _STRUCTURE:
            keys.warn_of_loss(f"dropped the box {name.decode('latin-1').strip()}")
    return convert.already_turned(metadata)  # The codestream's own counts, and the decoder applies it.

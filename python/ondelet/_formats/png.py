"""The samples of a PNG file. imagecodecs reads them, with all 16 bits, and libdeflate packs them."""

import io
import math
import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
from numpy.typing import NDArray

from . import convert, png_chunks
from . import metadata as keys
from .contents import Contents
from .metadata import Timing
from .picture import Picture, check_memory
from .png_chunks import GREY, PALETTE, Chunk, Header

_COLOR_TYPE_OF_CHANNELS = {1: 0, 2: 4, 3: 2, 4: 6}
_CHANNELS_OF_COLOR_TYPE = {0: 1, 2: 3, 3: 3, 4: 2, 6: 4}
_FRAME_CONTROL = struct.Struct(">5I2H2B")
_DISPOSE_TO_BACKGROUND, _DISPOSE_TO_PREVIOUS, _BLEND_OVER = 1, 2, 1
_UP_FILTER = 2
_DEFLATE_LEVEL = 1
_CHUNK_BYTES = 1 << 24


def read(file: BinaryIO, max_memory: int) -> Contents:
    data = file.read()
    chunks = list(png_chunks.split(data))
    first = dict(reversed(chunks))
    if len(first.get(b"IHDR", b"")) != 13 or not data.startswith(png_chunks.SIGNATURE):
        raise ValueError("the PNG header is missing or damaged")
    header = Header(*struct.unpack(">IIBBxxB", first[b"IHDR"]))
    shape = (header.rows, header.columns, _CHANNELS_OF_COLOR_TYPE.get(header.color_type, 4))
    check_memory(shape, np.uint16 if header.depth == 16 else np.uint8, max_memory)
    metadata = png_chunks.metadata_of(chunks, header)

    frames = _frames(chunks) if b"acTL" in first else []
    if len(frames) > 1:
        picture = _animation(header, frames, first, max_memory)
        return Contents([replace(picture, metadata=metadata | picture.metadata)])
    if header.color_type == PALETTE:
        # As grey, the indices come scaled to 8 bits.
        grey = _decoded(header._replace(color_type=GREY), [each for each in chunks if each[0] == b"IDAT"])
        metadata |= {keys.PNG_DEPTH: str(header.depth)} if header.depth < 8 else {}
        return Contents([Picture.of_indices(grey >> (8 - header.depth), _palette(first), metadata)])
    samples = imagecodecs.png_decode(data)
    if header.color_type == GREY and header.depth < 8 and samples.ndim == 2:
        if header.depth == 1:
            samples = samples != 0
        else:
            metadata[keys.PNG_DEPTH] = str(header.depth)
    return Contents([Picture.of(samples, metadata)])


def _decoded(header: Header, chunks: list[Chunk]) -> NDArray[Any]:
    file = io.BytesIO()
    png_chunks.join(file, [header.chunk(), *chunks])
    return imagecodecs.png_decode(file.getvalue())


def _palette(chunks: dict[bytes, bytes]) -> NDArray[Any]:
    colors = chunks.get(b"PLTE", b"")
    if not 0 < len(colors) <= 768 or len(colors) % 3:
        raise ValueError("the PNG file's palette is missing or damaged")
    table = np.frombuffer(colors, np.uint8).reshape(-1, 3)
    if not chunks.get(b"tRNS"):
        return table
    return np.column_stack([table, np.frombuffer(chunks[b"tRNS"].ljust(len(table), b"\xff"), np.uint8, len(table))])


def _frames(chunks: list[Chunk]) -> list[tuple[bytes | None, list[Chunk]]]:
    """Each frame's control and image data. A poster, which is not played, has no control."""
    frames: list[tuple[bytes | None, list[Chunk]]] = []
    for name, content in chunks:
        if name == b"fcTL":
            frames.append((content, []))
        elif name in (b"IDAT", b"fdAT"):
            frames = frames or [(None, [])]
            frames[-1][1].append((b"IDAT", content if name == b"IDAT" else content[4:]))
    return frames


def _animation(
    header: Header, frames: list[tuple[bytes | None, list[Chunk]]], first: dict[bytes, bytes], max_memory: int
) -> Picture:
    """Composes the frames as the specification says. Pillow would blend alpha like a colour, and keep only 8 bits."""
    from . import plain

    shape, dtype = (len(frames), header.rows, header.columns, 4), np.dtype("u2" if header.depth == 16 else "u1")
    check_memory(shape, dtype, max_memory)
    stack, canvas, durations = np.empty(shape, dtype), np.zeros(shape[1:], dtype), []
    colors = [(name, first[name]) for name in (b"PLTE", b"tRNS") if name in first]
    for out, (control, data) in zip(stack, frames, strict=True):
        if control is None:
            out[...] = _as_rgba(_decoded(header, colors + data))
            continue
        _, columns, rows, left, top, delay, ticks, dispose, blend = _FRAME_CONTROL.unpack(control)
        if left + columns > header.columns or top + rows > header.rows:
            raise ValueError("a frame of the animation lies outside the image")
        durations.append(Fraction(1000 * delay, ticks or 100))
        frame = _as_rgba(_decoded(header._replace(columns=columns, rows=rows), colors + data))
        window = np.s_[top : top + rows, left : left + columns]
        out[...] = canvas
        out[window] = _over(frame, canvas[window]) if blend == _BLEND_OVER else frame
        if dispose != _DISPOSE_TO_PREVIOUS:
            canvas[window] = 0 if dispose == _DISPOSE_TO_BACKGROUND else out[window]
    return plain.animation(stack, Timing(durations, int.from_bytes(first[b"acTL"][4:8])))


def _as_rgba(samples: NDArray[Any]) -> NDArray[Any]:
    samples = np.atleast_3d(samples)
    rgba = np.full((*samples.shape[:2], 4), np.iinfo(samples.dtype).max, samples.dtype)
    rgba[..., :3] = samples[..., : 1 if samples.shape[2] < 3 else 3]
    if samples.shape[2] in (2, 4):
        rgba[..., 3] = samples[..., -1]
    return rgba


def _over(front: NDArray[Any], back: NDArray[Any]) -> NDArray[Any]:
    """Porter and Duff's "over", for straight alpha."""
    near = front[..., 3:].astype(float)
    far = back[..., 3:] * (1 - near / np.iinfo(front.dtype).max)
    colors = np.where(
        near > 0, (front[..., :3] * near + back[..., :3] * far) / np.maximum(near + far, 1), back[..., :3]
    )
    return np.concatenate([colors, near + far], axis=-1).round().astype(front.dtype)


def write(file: BinaryIO, picture: Picture) -> None:
    timing, stack = Timing.of(picture.metadata), picture.plane_shape[:-2]
    if timing and len(stack) == 1 and picture.channel_axis != 0 and stack[0] - len(timing.durations) in (0, 1):
        # The frames are converted as one tall image.
        rows = picture.plane_shape[-2]
        tall = (
            picture.samples if picture.channel_axis is None else np.moveaxis(picture.samples, picture.channel_axis, -1)
        )
        axis = None if picture.channel_axis is None else 2
        picture = replace(picture.without_palette(), samples=np.concatenate(tall), channel_axis=axis)
        picture = replace(picture, metadata=keys.without(picture.metadata, keys.DURATIONS, keys.LOOPS))
    else:
        timing, rows = None, 0
    picture = convert.without_cmyk(convert.single_image(picture, "PNG"), "PNG")
    table = picture.palette
    if table is None or picture.has_alpha_beside_indices or table.dtype != np.uint8 or len(table) > 256:
        picture, table = picture.without_palette("PNG cannot hold this palette"), None
    left = dict(picture.metadata)
    if table is None:
        header, packed = _direct(picture, left)
        before, after = png_chunks.take(left)
    else:
        header, packed = _indexed(picture, len(table))
        before, after = png_chunks.take(left)
        before = _with_palette(before, table)
    header = header._replace(rows=rows or header.rows)
    data = _played(header, packed, timing) if timing else _image_data(header, packed)
    png_chunks.join(file, [header.chunk(), *before, *data, *after])
    keys.warn_of_dropped("PNG cannot hold all the metadata", left)


def _direct(picture: Picture, metadata: keys.Metadata) -> tuple[Header, NDArray[np.uint8]]:
    """The header and the rows' bytes."""
    rows, columns, channels = picture.samples.shape
    samples = convert.full_range(picture, "uint16" if picture.depth > 8 else "uint8")
    depth = _grey_depth(picture, samples) if channels == 1 else None
    if depth is not None:
        return Header(columns, rows, depth, GREY), _packed(samples[..., 0] >> (8 - depth), depth)
    if picture.peak not in (1, 255, 65535):
        keys.warn_of_loss(
            f"PNG cannot hold a range of 0 to {picture.peak}: scaled it up; .tif and .pnm keep the values"
        )
        metadata["png:sBIT"] = bytes([picture.depth] * channels)
    packed = np.ascontiguousarray(samples, samples.dtype.newbyteorder(">")).reshape(rows, -1).view(np.uint8)
    return Header(columns, rows, 8 * samples.itemsize, _COLOR_TYPE_OF_CHANNELS[channels]), packed


def _indexed(picture: Picture, entries: int) -> tuple[Header, NDArray[np.uint8]]:
    indices, former = picture.own_samples(), picture.metadata.get(keys.PNG_DEPTH)
    depth = int(former) if former in ("1", "2", "4") and entries <= 2 ** int(former) else 8
    return Header(indices.shape[1], indices.shape[0], depth, PALETTE), _packed(indices, depth)


def _grey_depth(picture: Picture, samples: NDArray[Any]) -> int | None:
    """1, 2 or 4 if the picture has that depth, or had it in a PNG and still fits."""
    if picture.peak in (1, 3, 15):
        return picture.depth
    former = picture.metadata.get(keys.PNG_DEPTH)
    if former in ("2", "4") and picture.depth == 8 and not (samples % (255 // (2 ** int(former) - 1))).any():
        return int(former)
    return None


def _packed(values: NDArray[Any], depth: int) -> NDArray[np.uint8]:
    if depth == 8:
        return values
    bits = values if depth == 1 else np.unpackbits(values[..., None], axis=2)[..., -depth:]
    return np.packbits(bits.reshape(len(values), -1), axis=1)


def _with_palette(chunks: list[Chunk], table: NDArray[Any]) -> list[Chunk]:
    """Adds the palette. The metadata has sBIT and bKGD as they are for the colours."""
    early = [(name, content[:3] if name == b"sBIT" else content) for name, content in chunks if name != b"bKGD"]
    late = [(b"PLTE", table[:, :3].tobytes())]
    if table.shape[1] == 4:
        late.append((b"tRNS", table[:, 3].tobytes().rstrip(b"\xff") or b"\xff"))
    colors = [color.astype(">u2").tobytes() for color in table[:, :3]]
    for background in (content for name, content in chunks if name == b"bKGD"):
        if background in colors:
            late.append((b"bKGD", bytes([colors.index(background)])))
        else:
            keys.warn_of_dropped("the background is not in the palette", ["png:bKGD"])
    return early + late


def _image_data(header: Header, packed: NDArray[np.uint8]) -> list[Chunk]:
    """The Up filter alone packs nearly as well as libpng's choice for each row, in a tenth of the time."""
    buffer = bytearray(packed.size + len(packed))
    filtered = np.frombuffer(buffer, np.uint8).reshape(len(packed), -1)
    if header.color_type == PALETTE or header.depth < 8:
        filtered[:, 1:] = packed
    else:
        filtered[:, 0], filtered[0, 1:] = _UP_FILTER, packed[0]
        np.subtract(packed[1:], packed[:-1], out=filtered[1:, 1:])
    data = bytes(imagecodecs.deflate_encode(buffer, _DEFLATE_LEVEL))
    return [(b"IDAT", data[start : start + _CHUNK_BYTES]) for start in range(0, len(data), _CHUNK_BYTES)]


def _played(header: Header, packed: NDArray[np.uint8], timing: Timing) -> Iterator[Chunk]:
    frames = packed.reshape(-1, header.rows, packed.shape[1])
    posters = len(frames) - len(timing.durations)
    yield b"acTL", struct.pack(">II", len(timing.durations), timing.loops)
    sequence = 0
    for number, frame in enumerate(frames):
        if number >= posters:
            seconds = min(timing.durations[number - posters] / 1000, Fraction(65535))
            delay = seconds.limit_denominator(65535 // max(math.ceil(seconds), 1)).as_integer_ratio()
            yield b"fcTL", _FRAME_CONTROL.pack(sequence, header.columns, header.rows, 0, 0, *delay, 0, 0)
            sequence += 1
        for name, content in _image_data(header, frame):
            yield (b"fdAT", struct.pack(">I", sequence) + content) if number else (name, content)
            sequence += bool(number)

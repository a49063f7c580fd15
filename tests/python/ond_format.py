"""The container, written from docs/format/container.md alone: it checks the library, and forges files for it."""

import io
import math
import struct
from dataclasses import dataclass, field

SIGNATURE = b"\x89OND"
GROUP_BYTES = 4096
TYPES = ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]
COLORS = ["grey", "grey-alpha", "rgb", "rgba", "cmyk", "channels"]
CHANNELS = {"grey": 1, "grey-alpha": 2, "rgb": 3, "rgba": 4, "cmyk": 4}


def _crc_of_byte(state):
    for _ in range(8):
        state = state >> 1 ^ (0x82F63B78 if state & 1 else 0)
    return state


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def sealed(data):
    state = 0xFFFFFFFF
    for byte in data:
        state = state >> 8 ^ _CRC_TABLE[(state ^ byte) & 255]
    return bytes(data) + struct.pack("<I", state ^ 0xFFFFFFFF)


def varint(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint(value >> 7)


def read_varint(file):
    byte = file.read(1)[0]
    return byte if byte < 128 else byte - 128 + (read_varint(file) << 7)


def groups(sizes):
    """The numbers of the pieces under each checksum."""
    found = []
    for number, size in enumerate(sizes):
        if size and (not found or sum(sizes[i] for i in found[-1]) + size > GROUP_BYTES):
            found.append([])
        if size:
            found[-1].append(number)
    return found


@dataclass
class File:
    dtype: str
    color: str
    shape: list
    channel_axis: int | None
    layers: list  # [method, version, lossless, run length]
    sections: list = field(default_factory=list)  # (tag, content)
    streams: list = field(default_factory=list)  # lists of pieces

    @property
    def images(self):
        return math.prod([length for axis, length in enumerate(self.shape) if axis != self.channel_axis][:-2])

    def overhead(self):
        return len(self.write()) - sum(len(piece) for stream in self.streams for piece in stream)

    def write(self):
        place = 0 if self.channel_axis is None else 1 if self.channel_axis == len(self.shape) - 1 else 2
        kind = TYPES.index(self.dtype) | COLORS.index(self.color) << 4 | bool(self.sections) << 7
        numbers = [self.channel_axis] if place == 2 else []
        numbers += [n for axis, n in enumerate(self.shape) if axis != self.channel_axis or self.color not in CHANNELS]
        for method, version, lossless, run_length in self.layers:
            numbers += [method, 2 * version + lossless] + [run_length] * (self.images > 1)
        numbers += [len(self.sections)] * bool(self.sections)
        head = bytes([kind, len(self.shape) << 2 | place]) + b"".join(map(varint, numbers))
        for tag, content in self.sections:
            head += varint(tag) + (varint(len(content)) + content if tag % 2 else b"")
        skippable = [content for tag, content in self.sections if tag % 2 == 0]
        head += b"".join(varint(len(content)) for content in skippable)
        for stream in self.streams:
            head += b"".join(map(varint, [len(stream), *map(len, stream)]))
        body = [
            sealed(b"".join(stream[i] for i in group))
            for stream in [skippable, *self.streams]
            for group in groups([len(piece) for piece in stream])
        ]
        return sealed(SIGNATURE + b"\x01" + varint(len(head)) + head) + b"".join(body)


def read_start(data):
    """The body, the rest of the head, and the fields that every head starts with."""
    file = io.BytesIO(data)
    assert file.read(5) == SIGNATURE + b"\x01"
    head = io.BytesIO(file.read(read_varint(file)))
    file.read(4)
    kind, layout = head.read(2)
    axes, place, color = layout >> 2, layout & 3, COLORS[kind >> 4 & 7]
    axis = None if place == 0 else axes - 1 if place == 1 else read_varint(head)
    shape = [CHANNELS[color] if i == axis and color in CHANNELS else read_varint(head) for i in range(axes)]
    return file, head, kind, color, shape, axis


def parse(data):
    """Skips the checksums: `parse(data).write() == data` checks them."""
    file, head, kind, color, shape, axis = read_start(data)
    result = File(TYPES[kind & 15], color, shape, axis, [])
    while not result.layers or (color in ("grey-alpha", "rgba") and not result.layers[-1][2]):
        method, coding = read_varint(head), read_varint(head)
        result.layers.append([method, coding // 2, coding % 2, read_varint(head) if result.images > 1 else 1])

    listed = []
    for _ in range(read_varint(head) if kind >> 7 else 0):
        tag = read_varint(head)
        listed.append((tag, head.read(read_varint(head)) if tag % 2 else None))

    def read_stream(count):
        sizes = [read_varint(head) for _ in range(count)]
        pieces = [b""] * count
        for group in groups(sizes):
            for number in group:
                pieces[number] = file.read(sizes[number])
            file.read(4)
        return pieces

    contents = iter(read_stream(sum(tag % 2 == 0 for tag, _ in listed)))
    result.sections = [(tag, content if tag % 2 else next(contents)) for tag, content in listed]
    count = sum(-(-result.images // layer[3]) for layer in result.layers) if math.prod(shape) else 0
    result.streams = [read_stream(read_varint(head)) for _ in range(count)]
    return result

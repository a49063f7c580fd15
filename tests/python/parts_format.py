"""Files in parts, written from docs/format/container.md alone."""

import io
import itertools
import math
from dataclasses import dataclass

import numpy as np
from ond_format import SIGNATURE, groups, read_start, read_varint, sealed, varint

PARTS_TAG = 31


@dataclass
class File:
    shape: list
    channel_axis: int | None
    sides: tuple
    header: bytes  # with the section list, and the sizes of the skippable sections
    head_length: int
    sections: bytes
    parts: list

    def write(self):
        head = (self.header + b"".join(varint(len(part)) for part in self.parts)).ljust(self.head_length, b"\0")
        return sealed(SIGNATURE + b"\x01" + varint(len(head)) + head) + self.sections + b"".join(self.parts)

    def assemble(self, decode):
        """`decode` gives the array of a file that is not in parts."""
        plain = [length for axis, length in enumerate(self.shape) if axis != self.channel_axis]
        *stack, rows, columns = [1, 1, *plain]
        whole = (math.prod(stack), rows, columns)
        arrays = [decode(part) for part in self.parts]
        result = np.empty(whole + arrays[0].shape[3:], arrays[0].dtype)
        corners = itertools.product(*map(range, (0, 0, 0), whole, self.sides))
        for corner, array in zip(corners, arrays, strict=True):
            result[tuple(slice(first, first + side) for first, side in zip(corner, self.sides, strict=True))] = array
        result = result.reshape(*plain, *result.shape[3:])
        return result if self.channel_axis is None else np.moveaxis(result, -1, self.channel_axis)


def parse(data):
    file, head, _kind, color, shape, axis = read_start(data)
    *stack, rows, columns = [1, 1, *(length for i, length in enumerate(shape) if i != axis)]
    while True:
        _, coding, *_ = [read_varint(head) for _ in range(2 + (math.prod(stack) > 1))]
        if coding % 2 or color not in ("grey-alpha", "rgba"):
            break
    required, skippable = {}, 0
    for _ in range(read_varint(head)):
        if (tag := read_varint(head)) % 2:
            required[tag] = io.BytesIO(head.read(read_varint(head)))
        else:
            skippable += 1
    sizes = [read_varint(head) for _ in range(skippable)]
    header, sections = head.getvalue()[: head.tell()], file.read(sum(sizes) + 4 * len(groups(sizes)))
    sides = tuple(read_varint(required[PARTS_TAG]) for _ in range(3))
    count = math.prod(-(-whole // side) for whole, side in zip((math.prod(stack), rows, columns), sides, strict=True))
    parts = [file.read(read_varint(head)) for _ in range(count)]
    assert not any(head.read())
    return File(shape, axis, sides, header, len(head.getvalue()), sections, parts)

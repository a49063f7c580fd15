"""A decoder of the pieces of docs/format/exact.md, in the page's own terms and sharing no code with the library."""

import io
import sys

import numpy as np
from ond_format import read_varint, sealed

from exact_format.learning import LearningModel
from exact_format.patterns import PatternModel

WORD = 2**64


def unzigzag(code):
    return -(code + 1) // 2 if code % 2 else code // 2


class RangeDecoder:
    def __init__(self, string):
        self.file = io.BytesIO(string)
        self.range, self.value = WORD - 1, self.word() << 32 | self.word()

    def word(self):
        return int.from_bytes(self.file.read(4).ljust(4, b"\0"), "big")

    def narrow(self, offset, size):
        self.value, self.range = self.value - offset, size
        if size < 2**32:
            self.value, self.range = (self.value << 32 | self.word()) % WORD, size << 32

    def bit(self, p):
        bound = (self.range >> 16) * p
        one = self.value < bound
        self.narrow(*((0, bound) if one else (bound, self.range - bound)))
        return int(one)

    def peek(self, n):
        return min(self.value // (self.range >> n), 2**n - 1)

    def take(self, start, end, n):
        self.narrow((self.range >> n) * start, (self.range >> n) * (end - start))

    def bits(self, n):
        if n > 16:
            return self.bits(16) << (n - 16) | self.bits(n - 16)
        value = self.peek(n)
        self.take(value, value + 1, n)
        return value

    def field(self):
        width = min(self.bits(7), 64)
        return width and 2 ** (width - 1) + self.bits(width - 1)


class AdaptiveBit:
    p, d = 2**23, 2

    def read(self, main):
        bit = main.bit(min(max(self.p >> 8, 16), 65520))
        self.p += int((bit * 2**24 - self.p) / self.d)
        self.d = min(self.d + 1, 256)
        return bit


class AdaptiveInteger:
    def __init__(self):
        self.wider, self.second = ([AdaptiveBit() for _ in range(24)] for _ in range(2))

    def read(self, main):
        w = 0
        while w < 64 and self.wider[min(w, 23)].read(main):
            w += 1
        return w if w < 2 else (2 + self.second[min(w, 23)].read(main)) * 2 ** (w - 2) + main.bits(w - 2)


class Channel:
    def __init__(self, main, shape, dtype, bound, nodata):
        self.main, self.dtype, self.bound, self.nodata = main, dtype, bound, nodata
        self.spacing, self.mask_model, self.stride, self.keys = 0, None, 0, None
        if dtype.kind == "f":
            if main.bits(1):
                self.spacing = min(2 * bound, sys.float_info.max) if bound else 2.0 ** (main.bits(12) - 1074)
            self.mask_model = PatternModel(main, shape, [1]) if main.bits(1) else None
        self.least = 2**63 + unzigzag(main.field()) if main.bits(1) else main.field()
        self.last = main.field()
        if self.last:
            self.stride = max(main.field(), 1)
            if self.last < 65536 and main.bits(1):
                self.read_list()
        self.maxima = [self.last >> 32, 2**32 - 1] if self.last >> 32 else [self.last] * (self.last > 0)
        self.repeats, self.differences, self.verbatim = AdaptiveBit(), AdaptiveInteger(), 0

    def read_list(self):
        a, b, c, near, gap = AdaptiveInteger(), AdaptiveInteger(), AdaptiveInteger(), AdaptiveBit(), 0
        self.keys = [self.least]
        for _ in range(self.last):
            if gap > 3 and near.read(self.main):
                gap += c.read(self.main) - 1
            else:
                gap = (b if gap else a).read(self.main)
            self.keys.append(self.keys[-1] + (gap + 1) * self.stride)

    def integer(self, key):
        lowest, highest = (0, 1) if self.dtype.kind == "b" else (np.iinfo(self.dtype).min, np.iinfo(self.dtype).max)
        if not self.bound:
            return lowest + key
        step = 2 * self.bound + 1
        cell = (lowest + self.bound) // step + key
        if self.nodata is not None:
            beyond = cell - (self.nodata + self.bound) // step
            if beyond == 1:
                return self.nodata
            if beyond > 1:
                cell, lowest = cell - 2, self.nodata + 1
            else:
                highest = self.nodata - 1
        return min(max(cell * step, lowest), highest)

    def sample_bits(self, symbol, is_hole):
        key = self.keys[symbol] if self.keys else self.least + symbol * self.stride
        width, k = 8 * self.dtype.itemsize, key - 2**63
        if self.dtype.kind != "f":
            return self.integer(key) % 2**width
        if self.spacing:
            with np.errstate(over="ignore"):
                bits = int.from_bytes(self.dtype.type(k * self.spacing).tobytes(), "little")
        else:
            bits = (k < 0) << (width - 1) | abs(k) % 2 ** (width - 1)
        if is_hole and not self.repeats.read(self.main):
            self.verbatim = (bits + unzigzag(self.differences.read(self.main))) % WORD
        return self.verbatim if is_hole else bits


def modelled_images(method, main, lanes, channels, shape):
    maxima = [maximum for channel in channels for maximum in channel.maxima]
    model = PatternModel(main, shape, maxima) if method == 1 else LearningModel(method - 2, main, lanes, shape, maxima)
    while True:
        masks = [c.mask_model.read()[0] if c.mask_model else np.zeros(shape[1:], int) for c in channels]
        holes = [mask for mask, channel in zip(masks, channels, strict=True) for _ in channel.maxima]
        planes = iter(model.read(holes) if maxima else [])
        samples = []
        for channel, mask in zip(channels, masks, strict=True):
            symbols = np.zeros(mask.shape, object)
            for _ in channel.maxima:
                symbols = symbols << 32 | next(planes).astype(object)
            samples += map(channel.sample_bits, symbols.flat, mask.flat)
        yield samples


def decode_piece(piece, shape, dtype, bound=0, nodata=None):
    """The samples of a piece whose shape is (images, rows, columns, channels), at its type's full bit depth."""
    file, dtype, (images, rows, cols, count) = io.BytesIO(piece), np.dtype(dtype), shape
    method, lanes, length = file.read(1)[0], [], 0
    for _ in range(16 * (method >= 2)):
        length += unzigzag(read_varint(file))
        lanes.append(RangeDecoder(file.read(length)))
    main = RangeDecoder(file.read())
    if method == 0:
        width = 1 if dtype.kind == "b" else 8 * dtype.itemsize
        source = ([main.bits(width) for _ in range(rows * cols * count)] for _ in range(images))
    else:
        channels = [Channel(main, shape[:3], dtype, bound, nodata) for _ in range(count)]
        source = modelled_images(method, main, lanes, channels, shape[:3])
    decoded = []
    for _ in range(images):
        samples = np.array(next(source), "<u8")
        assert main.bits(32).to_bytes(4, "little") == sealed(samples.tobytes())[-4:]
        decoded.append(samples.astype(f"u{dtype.itemsize}").view(dtype).reshape(count, rows, cols))
    return np.moveaxis(decoded, 1, -1)

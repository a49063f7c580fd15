"""Method 3."""

import io
import sys
from types import SimpleNamespace

import numpy as np
from exact_format import AdaptiveInteger, RangeDecoder
from ond_format import read_varint

from fastest_format.values import Models, Rans, blank_magnitudes, read_flags, read_map, read_values, up

ALONE = [(8, 15, 10, 6, 5, 0), (8, 11, 5, 3, 3, 13)]
GUIDED = [(8, 11, 7, 4, 4, 0), (8, 8, 4, 2, 2, 10)]


def expected_table(context, shift):
    t = max(8 * context - 30, 2 * context + 20) + 16 * shift
    return min(t // 5 * 5 + 2, 187) if t < 192 else min(193 + (t - 192) // 12 * 2, 255)


def read_mask(side, shape):
    mask, models, cols = np.zeros(shape, int), Models(), shape[2]
    for i, image in enumerate(mask):
        if i and models["copy"].read(side):
            image[:] = mask[i - 1]
            continue
        follows = i and side.bits(1)
        for y, row in enumerate(image):
            above = image[y - 1] if y else 0 * row
            row[:] = reference = mask[i - 1, y] if follows else above
            for first in range(0, cols * models[follows, "row"].read(side), 8):
                has_edge = len(set(reference[max(first - 1, 0) : first + 9])) > 1
                differed = first > 0 and row[first - 1] != reference[first - 1]
                if models[follows, "run", has_edge, differed].read(side):
                    for x in range(first, min(first + 8, cols)):
                        left = (row[x - 1], above[x - 1]) if x else (above[x], above[x])
                        row[x] = models[follows, left, above[x], above[min(x + 1, cols - 1)], reference[x]].read(side)
    return mask


def predict(image, references, predictor, y, x, bits):
    shift, weights = predictor

    def taps(plane, places):
        north = plane[y - 1][x] if y else plane[y][x - 1]
        return north, [plane[max(y + dy, 0)][min(max(x + dx, 0), len(plane[0]) - 1)] - north for dy, dx in places]

    inside = x > 0 and y > 0
    north, terms = taps(image, [(0, -1), (-1, 1), (-1, -1), (0, -2), (-2, 0)])
    terms = [term * inside for term in terms]
    for reference in references:
        centre, *others = taps(reference, [(0, 0), (0, -1), (-1, -1)])[1]
        terms += [centre, *(term * inside for term in others)]
    total = 2**shift // 2 + sum(weight * term for weight, term in zip(weights, terms, strict=True))
    return north + ((total + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1) >> shift)


class Piece:
    def __init__(self, side, words, shape, dtype, bound, nodata):
        self.side, self.words, self.shape, self.dtype = RangeDecoder(side), words, shape, dtype
        self.bound, self.nodata = bound, nodata
        self.models, self.planes = Models(), {"narrow": [], "low": [], "high": []}
        #: The parts of the format that the piece has used.
        self.features = set()

    def read_predictor(self, references):
        shift = self.side.bits(4)
        return shift, [self.side.bits(shift + 4) - 2 ** (shift + 3) for _ in range(5 + 3 * references)]

    def read_residuals(self, mask, shift, guide):
        images, rows, cols = self.shape
        across = up(images, up(images, up(256, cols)))
        absent = np.pad(mask, [(0, -images % across), (0, 0), (0, 0)]).reshape(-1, across, rows, cols)
        absent = absent.transpose(0, 2, 1, 3).reshape(-1, across * cols)
        magnitudes, values = blank_magnitudes(*absent.shape), 0 * absent
        flags, any_coded = read_flags(self.side, self.models, *absent.shape)
        self.features |= {"skipped"} if not flags[:-1, :-1].all() else set()
        if any_coded:
            tables = read_map(self.side, self.models, [expected_table(c, shift) for c in range(1, 32)])
            rans = Rans(self.side)
            rans.feed(self.words.read(2 * self.side.field()))
            self.features.add(f"{len(rans.groups)} groups")

            def outside(y, x, parity):
                return 0 if guide is None else 12 * guide[y, x]

            weights = ALONE if guide is None else GUIDED
            values = read_values(rans, flags, tables, absent, magnitudes, weights, outside, shift, 1023)
            assert rans.is_finished()
        return values.reshape(-1, rows, across, cols).transpose(0, 2, 1, 3).reshape(-1, rows, cols), magnitudes

    def read_plane(self, kind, mask):
        earlier, bits = self.planes[kind][::-1][:2], 16 if kind == "narrow" else 32
        first = self.read_predictor(len(earlier))
        joined = self.shape[0] > 1 and self.side.bits(1)
        later = self.read_predictor(2) if joined else first
        corner, shift = self.side.field(), self.side.bits(5)
        guide = earlier[0].magnitudes if earlier and self.side.bits(1) else None
        self.features |= {kind} | ({"joined"} if joined else set()) | (set() if guide is None else {"guided"})
        residuals, magnitudes = self.read_residuals(mask, shift, guide)
        numbers = np.zeros(self.shape, int).tolist()
        for i, image in enumerate(numbers):
            planes = [plane.numbers[i] for plane in earlier]
            before = [numbers[i - 1], numbers[max(i - 2, 0)]] if joined and i else []
            references = (planes[:1] + before[:1] + planes[1:] + before[1:])[:2]
            for y, x in np.ndindex(self.shape[1:]):
                if mask[i, y, x]:
                    image[y][x] = image[y - 1][x] if y else image[y][x - 1] if x else 0
                else:
                    predicted = numbers[i - 1][0][0] if i else corner
                    if x or y:
                        predicted = predict(image, references, later if i else first, y, x, bits)
                    image[y][x] = (int(residuals[i, y, x]) + predicted) % 2**bits
        self.planes[kind].append(SimpleNamespace(numbers=numbers, magnitudes=magnitudes))
        return np.array(numbers, object).ravel()

    def read_palette(self):
        palette, gaps, gap = [-1], [AdaptiveInteger() for _ in range(4)], 0
        for _ in range(self.side.field()):
            gap = gaps[min(gap.bit_length(), 3)].read(self.side)
            palette.append(palette[-1] + 1 + gap)
        return palette[1:]

    def read_verbatim(self):
        count, gaps, place, entries = self.side.field(), AdaptiveInteger(), -1, {}
        masked = count and self.side.bits(1)
        for _ in range(count):
            place += 1 + (0 if masked and place < 0 else gaps.read(self.side))
            entries[place] = self.side.bits(8 * self.dtype.itemsize)
        return entries, masked

    def integer(self, key):
        lowest, highest = (0, 1) if self.dtype.kind == "b" else (np.iinfo(self.dtype).min, np.iinfo(self.dtype).max)
        bound = min(self.bound, highest - lowest)
        step = 2 * bound + 1
        cell = (lowest + bound) // step + key
        if bound and self.nodata is not None:
            beyond = cell - (self.nodata + bound) // step
            if beyond == 1:
                return self.nodata
            cell, lowest, highest = (
                (cell - 2, self.nodata + 1, highest) if beyond > 1 else (cell, lowest, self.nodata - 1)
            )
        return min(max(cell * step, lowest), highest)

    def read_channel(self):
        side, bits, unsigned = self.side, 8 * self.dtype.itemsize, f"u{self.dtype.itemsize}"
        multiples = self.dtype.kind == "f" and side.bits(1)
        zeros = side.bits(6) if self.dtype.kind == "f" and not multiples else 0
        if multiples:
            spacing = min(2 * self.bound, sys.float_info.max) if self.bound else 2.0 ** (side.bits(12) - 1074)
        width, base = 16, 0
        if multiples or bits > 16:
            width, base = 16 if not side.bits(1) else 64 if side.bits(1) else 32, side.field()
        palette = self.read_palette() if width == 16 else []
        verbatim, masked = self.read_verbatim() if multiples else ({}, False)
        mask = read_mask(side, self.shape) if masked else np.zeros(self.shape, int)
        used = {
            "multiples": multiples,
            "zeros": zeros,
            "palette": palette,
            "mask": masked,
            "list": verbatim and not masked,
        }
        self.features |= {name for name, value in used.items() if value}

        keys = self.read_plane("narrow" if width == 16 else "low", mask)
        if width == 64:
            keys += self.read_plane("high", mask) << 32
        keys = [base + (palette[key] if palette else key) for key in keys]
        if self.dtype.kind != "f":
            return np.array([self.integer(key) for key in keys], self.dtype)
        if not multiples:
            top = 2 ** (bits - 1)
            turned = [key << zeros for key in keys]
            return np.array([k ^ (top if k & top else 2 * top - 2**zeros) for k in turned], unsigned).view(self.dtype)
        with np.errstate(over="ignore"):
            samples, last = np.array([(key - 2**51) * spacing for key in keys]).astype(self.dtype).view(unsigned), 0
        for place, absent in enumerate(mask.flat):
            last = verbatim.get(place, last)
            if absent if masked else place in verbatim:
                samples[place] = last
        return samples.view(self.dtype)


def decode_piece(data, shape, dtype, bound=0, nodata=None):
    """The samples, of the shape (images, rows, columns, channels), and the parts of the format that they used."""
    file, (images, rows, cols, channels) = io.BytesIO(data), shape
    length = read_varint(file)
    if length == 0:
        stored = np.frombuffer(file.read(), np.uint8)
        if dtype.kind == "b":
            stored = np.unpackbits(stored, count=np.prod(shape), bitorder="little")
        return stored.view(dtype).reshape(shape), {"stored"}
    if transposed := cols < 16 and rows > 4 * cols:
        rows, cols = cols, rows
    folded = images > 1 and (rows == 1 or rows * cols <= 255)
    piece = Piece(
        file.read(length - 1), file, (1, images, rows * cols) if folded else (images, rows, cols), dtype, bound, nodata
    )
    samples = np.stack([piece.read_channel().reshape(images, rows, cols) for _ in range(channels)], -1)
    assert not file.read()
    features = piece.features | ({"transposed"} if transposed else set()) | ({"folded"} if folded else set())
    return samples.swapaxes(1, 2) if transposed else samples, features

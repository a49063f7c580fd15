"""A decoder of method 5 that follows docs/format/volume.md."""

import io
import itertools
import math
from collections import defaultdict

import exact_format
import lossy_format
import numpy as np
from fastest_format import lossy as fastest_format
from lossy_format import up
from ond_format import read_varint

LIFTING = (-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971)


def cosine(k, n):
    k %= 4 * n
    k = min(k, 4 * n - k)
    if k >= n:
        return 0.0 if k == n else -cosine(2 * n - k, n)
    angle, series = math.pi * k / (2 * n), 1.0
    for term in range(24, 0, -2):
        series = 1 - series * angle * angle / (term * (term - 1))
    return series


def synthesis_matrix(code, length):
    levels, matrix, start = code % 8, np.zeros((length, length)), 0
    for band in range(levels + 1):
        apart = 2 ** (levels - band + (band > 0))
        places = range(apart // 2 if band else 0, length, apart)
        n = len(places)
        for (i, place), k in itertools.product(enumerate(places), range(n)):
            is_cosine = code >> (3 + band) & 1
            matrix[place, start + k] = (
                math.sqrt((2 if k else 1) / n) * cosine((2 * i + 1) * k, n) if is_cosine else i == k
            )
        start += n
    for level in reversed(range(levels)):
        rows = matrix[:: 2**level]
        for step in reversed(range(4 if len(rows) > 1 else 0)):
            for i in range(1 - step % 2, len(rows), 2):
                for neighbour in abs(i - 1), i + 1 if i + 1 < len(rows) else i - 1:
                    rows[i] -= LIFTING[step] * rows[neighbour]
    return matrix / np.sqrt(sum(row * row for row in matrix))


def mixed(code, planes):
    """Along the first axis."""
    matrix = synthesis_matrix(code, len(planes)).astype("f4")
    return np.stack([sum(weight * plane for weight, plane in zip(row, planes, strict=True)) for row in matrix])


class Range:
    def __init__(self, least, most, nodata):
        self.least, self.most, self.nodata = least, most, nodata
        self.is_float = least.dtype.kind == "f"
        self.first, self.last = self.position(least), self.position(most)
        width = min(self.last - self.first, np.finfo("f8").max)
        self.exponent = 21 - math.frexp(width)[1] if width else 0
        first, last = self.scaled(self.first, self.exponent), self.scaled(self.last, self.exponent)
        self.centre = first + (last - first) / 2

    @staticmethod
    def scaled(value, exponent):
        return value * 2.0 ** int(exponent / 2) * 2.0 ** (exponent - int(exponent / 2))

    def position(self, sample):
        return float(sample) if self.is_float else float(int(sample) - int(self.least))

    def nearest(self, wanted):
        kind, held = self.least.dtype.type, min(max(self.first, wanted), self.last)
        if self.is_float:
            sample = kind(held)
        else:
            sample = kind(int(self.least) + int(held + 0.5)) if held < self.last else self.most
        if sample != self.nodata or self.least == self.most:
            return sample
        side = 1 if held >= self.position(sample) else -1
        return np.nextafter(sample, kind(side * np.inf)) if self.is_float else kind(int(sample) + side)

    def sample(self, value):
        return self.nearest(self.scaled(float(value) + self.centre, -self.exponent))


class SkewedBit:
    def __init__(self):
        self.one, self.seen = 2**31, 0

    def learn(self, bit):
        self.seen = min(self.seen + 1, 2048)
        shift = self.seen.bit_length()
        self.one += (2**32 - 1 - self.one) >> shift if bit else -(self.one >> shift)

    def read(self, coder, coarser=None):
        if coarser and not self.seen:
            self.one, self.seen = coarser.one, 1
        bit = int(coder.bit(max(self.one >> 16, 1)))
        self.learn(bit)
        if coarser and self.seen < 8:
            coarser.learn(bit)
        return bit


def planes_of(tile):
    """Each plane of a tile, with the signs of its marks and of those of the plane before, in a margin of 2."""
    now = np.zeros((tile.shape[2] + 4, tile.shape[3] + 4), int)
    for image in tile:
        for plane in image:
            before, now = now, np.zeros_like(now)
            yield plane, now, before


def read_mask(coder, tile):
    models, recent, way = defaultdict(SkewedBit), [0] * 4, 0
    for plane, now, before in planes_of(tile.view(f"u{tile.itemsize}")):
        for y, row in enumerate(plane, 2):
            if models["as before", way].read(coder):
                way, now[y] = 0, before[y]
            elif models["as above", way].read(coder):
                way, now[y] = 1, now[y - 1]
            else:
                way = 2
                for x in range(2, len(row) + 2):
                    near = now[y, x - 1], now[y - 1, x], before[y, x]
                    far = (
                        now[y, x - 2],
                        *now[y - 1, x - 1 : x + 3],
                        *before[y, x - 1 : x + 2],
                        *before[y - 1 : y + 2, x],
                    )
                    now[y, x] = models[near, far].read(coder, models[near])
            masked = np.flatnonzero(now[y, 2:-2])
            if masked.size and models["all latest"].read(coder):
                row[masked] = recent[0]
                continue
            for x in masked:
                rank = next((rank for rank in range(4) if models["recent", rank].read(coder)), 4)
                row[x] = bits = recent[rank] if rank < 4 else coder.bits(8 * tile.itemsize)
                del recent[min(rank, 3)]
                recent.insert(0, bits)


def read_corrections(coder, tile, limits, max_error):
    models, sizes = defaultdict(SkewedBit), exact_format.AdaptiveInteger()
    for plane, now, before in planes_of(tile):
        heat = np.zeros(plane.shape[1], int)
        for y, row in enumerate(plane, 2):
            heat, behind = heat * 7 // 8 + 64 * (abs(now[y - 1]) + abs(before[y + 2]))[2:-2], 0
            for x in range(2, len(row) + 2):
                density = min(((int(heat[max(x - 6, 0) : x + 3].sum()) + behind) >> 3).bit_length(), 8)
                touching = now[y, x - 1] or now[y - 1, x]
                near = 2 if touching else int(any((now[y - 1, x - 1], now[y - 1, x + 1], before[y, x])))
                behind = behind * 7 // 8
                if not models[density, near].read(coder):
                    continue
                behind += 64
                size = 1 + min(sizes.read(coder), 2**30 - 1) if (unusual := models["unusual"].read(coder)) else 1
                if unusual and size == 1:
                    row.view(f"u{tile.itemsize}")[x - 2], now[y, x] = coder.bits(8 * tile.itemsize), -1
                    continue
                lean = np.sign(now[y, x - 1] + now[y - 1, x] + before[y, x])
                now[y, x] = sign = -1 if models["negative", lean].read(coder) else 1
                row[x - 2] = limits.nearest(limits.position(row[x - 2]) + sign * size * (1.5 * max_error))


def tiles_of(rows, cols):
    height, width = (up(a, up(a, 512 * (512 // min(b, 512)))) for a, b in ((rows, cols), (cols, rows)))
    return [np.s_[..., y : y + height, x : x + width] for y in range(0, rows, height) for x in range(0, cols, width)]


def decode(pieces, shape, dtype, max_error=0, nodata=None):
    """To `shape`, which is (images, channels, rows, columns)."""
    images, channels, rows, cols = shape
    header, tiles = io.BytesIO(pieces[0]), tiles_of(rows, cols)
    kind = header.read(1)[0]
    limits = Range(*np.frombuffer(header.read(2 * dtype.itemsize), dtype), nodata)
    along, across = (read_varint(header) if length > 1 else 0 for length in (images, channels))
    group = read_varint(header) if images * channels > 1 else 1
    coded = np.flatnonzero(np.unpackbits(np.frombuffer(header.read(), "u1"), bitorder="little"))
    first, end = 1 + len(tiles) * (kind & 1), len(pieces) - len(tiles) * (max_error > 0)

    sheets = np.zeros((up(images * channels, group), group * rows, cols), "f4")
    for rank, sheet in enumerate(coded):
        own = pieces[first + rank : end : len(coded)]
        sheets[sheet] = (
            (fastest_format if kind & 2 else lossy_format).ChannelSet(own, group * rows, cols, 1).channels()[0]
        )
    planes = mixed(along, sheets.reshape(-1, rows, cols)[: images * channels].reshape(shape)).swapaxes(0, 1)
    planes = np.concatenate([mixed(across, planes[c : c + 128]) for c in range(0, channels, 128)]).swapaxes(0, 1)
    samples = np.array([limits.sample(value) for value in planes.flat], dtype).reshape(shape)

    for tile, piece in zip(tiles, pieces[end:], strict=False):
        if (coder := exact_format.RangeDecoder(piece)).bits(1):
            read_corrections(coder, samples[tile], limits, max_error)
    for tile, piece in zip(tiles, pieces[1:first], strict=False):
        if (coder := exact_format.RangeDecoder(piece)).bits(1):
            read_mask(coder, samples[tile])
    return samples

"""Rounding, written from that section of docs/format/container.md alone, over the second decoder of an exact coder."""

import bisect
import io
import math
import struct
import sys

import numpy as np
from ond_format import read_varint

LN2, LIMIT, LARGEST = 0.6931471805599453, 2.0**49, sys.float_info.max


def short_real(content):
    return struct.unpack("<d", content.rjust(8, b"\0"))[0]


def lg(x):
    m, n = math.frexp(abs(x))
    m, n = (2 * m, n - 1) if m < 0.7071067811865476 else (m, n)
    z, series = (m - 1) / (m + 1), 1 / 15
    for i in range(13, 0, -2):
        series = 1 / i + z * z * series
    return n + 2.8853900817779268 * z * series


class Rounding:
    def __init__(self, file):
        sections = dict(file.sections)
        self.dtype = dtype = np.dtype(file.dtype)
        self.e, self.r = short_real(sections.get(3, b"")), short_real(sections.get(13, b""))
        fields = io.BytesIO(sections.get(15, bytes(4)))
        self.s, self.gain, self.offset, self.read = (short_real(fields.read(read_varint(fields))) for _ in range(4))
        self.nodata = np.frombuffer(sections[5], dtype)[0].item() if 5 in sections else None
        self.indexed = bool(21 in sections or self.r or self.s)
        self.floats = dtype.kind == "f"
        limits = np.finfo(dtype) if self.floats else np.iinfo("u1" if dtype.kind == "b" else dtype)
        self.lowest, self.highest = float(limits.min), float(limits.max)
        self.zones = self.list_zones() if self.s or (self.r and not self.floats) else None
        self.ends = np.frombuffer(sections.get(17, b""), dtype)

    def tolerance(self, x):
        if self.s:
            return self.s * math.sqrt(self.gain * max(x - self.offset, 0) + self.read * self.read)
        return max(self.e, self.r * abs(x))

    def list_zones(self):
        m, share = int(self.floats), self.r * (1 - 2**-40)
        self.unit = 1 if not m else self.s * self.read / 64 if self.read else self.s * self.s * self.gain / 256
        self.origin = self.offset if m else round(self.offset)

        def reach(t):
            if self.s:
                return max(self.tolerance(self.origin + (t - m) * self.unit) / self.unit - m, 0)
            return max(self.e, share * t)

        def level(p):
            if not self.s:
                return p / share
            sigma = (p + m) * self.unit / self.s
            return ((sigma * sigma - self.read * self.read) / self.gain + self.offset - self.origin) / self.unit + m

        end = min((max(self.highest, -self.lowest) + abs(self.origin)) / self.unit, LIMIT)
        p = math.floor(reach(-1))
        zones = [(-p, 0, p, 2 * p + 1)]
        while len(zones) < 4096:
            start, first, p, w = zones[-1]
            n = max(math.ceil((level(p + 1 + p // 64) - start) / w), 1)
            if (start := start + n * w) > end:
                break
            low, p = reach(start), math.floor(reach(start))
            high = reach(start + 2 * p)
            extra = min(math.floor((high - low) / 1.5 + 0.5), math.floor(high) - p)
            zones.append((start, first + n, p, 2 * p + 1 + extra))
        return zones

    def logarithmic(self):
        margin, octaves = {2: (2**-10, 25), 4: (2**-23, 150), 8: (2**-38, 1075)}[self.dtype.itemsize]
        q = max(self.r - margin, self.r / 2)
        w = 2 * q * (1 + q * q / 3 + (q * q) * (q * q) / 5) / LN2
        first, step = math.floor(0.5 / self.r) + 1 if self.e else math.ceil(octaves / w) + 1, 2 * self.e * (q / self.r)
        return q, w, first, step, (first - 0.5) * step * (1 + q) if self.e else 1

    def ideal(self, k):
        if self.zones:
            place = 0 if k < 0 and self.s else bisect.bisect(self.zones, abs(k), key=lambda zone: zone[1]) - 1
            start, first, p, w = self.zones[place]
            return self.origin + math.copysign(start + p + (abs(k) - first) * w, k) * self.unit
        if not self.r:
            return k * min(2 * self.e + (not self.floats), LARGEST)
        _, w, first, step, anchor = self.logarithmic()
        if k == 0 or (self.e and abs(k) < first):
            return k * step
        power, series = (abs(k) - first) * w, 1
        for i in range(12, 0, -1):
            series = 1 + series * ((power - round(power)) * LN2 / i)
        return math.copysign(math.ldexp(anchor * series, round(power)), k)

    def cell_of(self, x):
        if self.zones:
            t = round((x - self.origin) / self.unit)
            place = 0 if t < 0 and self.s else bisect.bisect(self.zones, abs(t), key=lambda zone: zone[0]) - 1
            start, first, _, w = self.zones[place]
            return math.copysign(first + (abs(t) - start) // w, t)
        if not self.r:
            return round(x / (2 * self.e + (not self.floats)))
        q, w, first, step, anchor = self.logarithmic()
        if x == 0 or abs(x) < (first - 0.5) * step:
            return x and round(x / step)
        k = first + math.floor((lg(x) - lg(anchor / (1 + q))) * (1 / w))
        return math.copysign(max(k, first) if self.e else k, x)

    def rounded(self, x):
        above = not self.floats and self.nodata is not None and x > self.nodata
        if self.floats or self.indexed:
            return self.centre(self.cell_of(x) + above)
        limits, step = np.iinfo(self.dtype), 2 * int(self.e) + 1
        x = (x + step // 2) // step * step
        if self.nodata is not None:
            x = max(x, self.nodata + 1) if above else min(x, self.nodata - 1)
        return self.dtype.type(min(max(x, limits.min), limits.max))

    def centre(self, k):
        if self.floats or self.nodata is None:
            x = self.ideal(k)
        elif k > self.cell_of(self.nodata):
            x = max(self.ideal(k - 1), self.nodata + 1)
        else:
            x = min(self.ideal(k), self.nodata - 1)
        sample = self.dtype.type(min(max(x, self.lowest), self.highest))
        if self.floats and sample == self.nodata:
            sample = self.dtype.type(self.nodata + self.tolerance(self.nodata) * 2**-20)
            if sample == self.nodata:
                sample = np.nextafter(sample, self.dtype.type(np.inf))
        return sample

    def replaced(self, samples):
        bits = f"u{self.dtype.itemsize}"
        for end in self.ends:
            samples = np.where(samples.view(bits) == self.rounded(end.item()).view(bits), end, samples)
        return samples

    def decode_piece(self, piece, shape, decode):
        """`decode(piece, shape, dtype, bound, nodata)` is the coder's. Also gives the flags of a piece of indices."""
        if not self.indexed:
            return self.replaced(
                decode(piece, shape, self.dtype, self.e if self.floats else int(self.e), self.nodata)
            ), None
        file = io.BytesIO(piece)
        flags, gap = read_varint(file), read_varint(file)
        others = np.frombuffer(file.read(self.dtype.itemsize) if flags & 2 else bytes(8), self.dtype)[0]
        if flags & 4:
            others = decode(file.read(read_varint(file)), shape, self.dtype, 0, None)
        indices = decode(file.read(), shape, np.dtype("f8" if flags & 1 else "f4"), 0.5, None)
        distinct, places = np.unique(np.nan_to_num(indices).astype(np.int64), return_inverse=True)
        centres = np.array([self.centre(k + gap * ((k > 0) - (k < 0))) for k in distinct.tolist()], self.dtype)
        return np.where(np.isnan(indices), others, self.replaced(centres)[places].reshape(shape)), flags

"""The pattern model of docs/format/exact.md."""

from collections import defaultdict

import numpy as np

F = np.float32
NEAR = [(0, -1), (-1, 0), (-1, 1), (-1, -1), (0, -2), (-2, 0), (-1, 2), (-2, 1), (-1, -2), (-2, -1), (0, -3), (-3, 0)]


def hashed(state, value):
    state %= 2**64
    return ((state << 32 | state >> 32) ^ value) * 0x9E3779B97F4A7C15 % 2**64


def curve(size):
    """The r and t that both models' sigmoids are made of."""
    root = F(1) + size * (F(0.25) + size * F(0.03125))
    return root, F(1) / (F(1) + (root * root) * (root * root))


def bit_set(flags):
    return sum(bool(flag) << i for i, flag in enumerate(flags))


class PatternModel:
    def __init__(self, main, shape, maxima):
        images, self.rows, self.cols = shape
        self.main, self.maxima, self.area = main, maxima, self.rows * self.cols
        self.shift = 64 - min(max((self.area * images).bit_length(), 10), 17)
        self.near = [max(1, -(down * self.cols + right)) for down, right in NEAR]
        self.pixels = []  # (colour, symbols)
        self.match = self.run = self.history = self.later = 0
        self.run_bits = defaultdict(lambda: (2**29, 0))
        self.slots = defaultdict(lambda: [F(0), F(0.3)])
        self.match_table = defaultdict(lambda: (0, 0))

    def pixel(self, distance):
        return self.pixels[-distance] if distance <= len(self.pixels) else (0, [0] * len(self.maxima))

    def colour(self, distance):
        return self.pixel(distance)[0]

    def agrees(self, distance, count):
        return all(self.colour(distance - i) == self.colour(1) for i in range(min(count, distance)))

    def repeat(self, count):
        """Reads a run bit, and on a 1 copies the last pixel."""
        index = count, self.later, self.match and 1 + self.run.bit_length()
        p, n = self.run_bits[index]
        bit = self.main.bit(min(max(p >> 14, 1), 65535))
        self.run_bits[index] = p + ((bit * 2**30 - p) >> (n + 1).bit_length()), min(n + 1, 1023)
        self.pixels += [self.pixel(1)] * (bit * count)
        self.run = min(self.run + bit * count, 64)
        return bit

    def mix(self, *hashes):
        slots = [self.slots[h >> self.shift] for h in hashes]
        x = sum((slot[0] for slot in slots), F(0))
        _, t = curve(min(abs(x), F(24)))
        p = max(1, int(t * F(65536)))
        bit = self.main.bit(p if x < 0 else 65536 - p)
        error = F(bit) - (t if x < 0 else F(1) - t)
        for slot in slots:
            slot[1] = min(slot[1] + error * error, F(400))
            slot[0] += F(0.6) * error / np.sqrt(slot[1])
        return bit

    def read(self, holes=None):
        start, tried = len(self.pixels), -16
        self.later = int(start > 0)
        self.match *= self.match <= self.area
        while (at := len(self.pixels) - start) < self.area:
            far = [self.match, self.area * self.later]
            spans = [(2, 1), (self.cols + 2, 20), *((distance, 16) for distance in far)]
            if 0 < at <= self.area - 16 and at >= tried + 16 and all(self.agrees(*span) for span in spans):
                tried = at
                if self.repeat(16):
                    continue
            flat = all(self.agrees(distance, 1) for distance in self.near[:7] + far)
            if not (flat and self.repeat(1)):
                self.read_busy_pixel(int(flat), reach=at + far[1])
        return list(np.array([symbols for _, symbols in self.pixels[start:]]).T.reshape(-1, self.rows, self.cols))

    def read_busy_pixel(self, refused, reach):
        states = [1]
        for distance in self.near:
            states.append(hashed(states[-1], self.colour(distance)))
        orders, seen = [states[12], states[4], states[2]], []
        for order in orders:
            check, position = self.match_table[order >> self.shift]
            now = self.match_table[order >> self.shift] = (order >> 14 | 1) % 2**32, len(self.pixels)
            seen.append(now[1] - position if check == now[0] and now[1] - position <= reach else 0)
        sources = [self.match, seen[0], self.area * self.later, seen[1], *self.near[:2], seen[2], *self.near[2:4]]
        pixel = self.offer(sources, orders, refused) or self.literal()

        right = [distance for distance in (self.match, *seen[:2]) if distance and self.colour(distance) == pixel[0]]
        if self.match in right:
            self.run = min(self.run + 1, 64)
        elif self.match and self.run >= 16:
            self.run = 1
        else:
            self.run, self.match = 0, right[0] if right else 0
        self.pixels.append(pixel)

    def offer(self, sources, orders, refused):
        present, offered = bit_set(sources), [self.colour(1)] * refused
        for source in sources:
            if not source or (c := self.colour(source)) in offered:
                continue
            rank, k = len(offered), int(len(offered) > 0)
            support = bit_set(other and self.colour(other) == c for other in sources)
            shape = bit_set(self.colour(distance) == c for distance in self.near)
            if self.mix(
                hashed(1, support << 16 | present << 4 | rank),
                hashed(2, shape << 1 | k),
                hashed(3, (support & 7) << 16 | self.run.bit_length() << 8 | (present & 7) << 1 | k),
                hashed(4, (shape & 63) << 16 | (self.history & 15) << 8 | min(rank, 2)),
                hashed(5, c << 8 | (shape & 15) << 1 | k),
                *(hashed(order, c + (k << 32)) for order in orders),
            ):
                self.history = (self.history << 2 | k) & 15
                return self.pixel(source)
            offered.append(c)
        self.history = (self.history << 2 | 2) & 15
        return None

    def literal(self):
        h, surprise, symbols = 0, 0, []
        for i, maximum in enumerate(self.maxima):
            w, n, ne, nw = (self.pixel(distance)[1][i] for distance in self.near[:4])
            slope = w + n - nw
            median = sorted([w, n, slope])[1]
            activity = (abs(slope - w) + abs(slope - n) + abs(surprise) + abs(n - ne)).bit_length()
            kind, symbol = min(i, 2) << 40, 0
            for b in reversed(range(maximum.bit_length())):
                if (split := symbol | 1 << b) > maximum:
                    continue
                offsets = [guess + surprise - split for guess in (median, w, n)]
                sides = [b << 8 | min((4 * max(o, -1 - o) >> b).bit_length(), 6) << 1 | (o < 0) for o in offsets]
                node = hashed(8 + i, split)
                if self.mix(
                    node,
                    hashed(node, h),
                    hashed(node + 1, self.colour(1) ^ h),
                    hashed(node + 2, symbols[-1] if i else self.colour(self.near[1])),
                    hashed(6, kind | activity << 16 | sides[0]),
                    hashed(7, kind | sides[1] << 16 | sides[2]),
                ):
                    symbol = split
            surprise, h = symbol - median, hashed(h, symbol)
            symbols.append(symbol)
        return symbols[0] if len(symbols) == 1 else h >> 32, symbols

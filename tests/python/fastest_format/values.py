"""rANS, and planes of values."""

import collections
import functools
import itertools
import math

import numpy as np
from exact_format import AdaptiveBit, unzigzag

SHAPES = [(0.55, 5), (0, 2), (0.5, 2), (0, 0), (0.25, 1)]
PAD = 18


def up(a, b):
    return -(-a // b)


def survival(t):
    if t < 16:
        (bend, tail), scale, share = (0, 0), 4 ** ((t - 1) % 5), 0.5 / 4 ** ((t - 1) // 5)
    else:
        (bend, tail), n, share = *((SHAPES[t % 5], t - 16) if t < 192 else (SHAPES[1 + t % 2], 6 * t - 976)), 1
        scale = (16 + n % 16) * 2.0 ** (n // 16 - 7)

    def at_least(k):
        x = (k - 0.5) / scale
        power = 1 + (x + bend * x * x) / 2**tail
        for _ in range(tail):
            power *= power
        return share / power

    return at_least


def code_width(c):
    return (2 * c + 1).bit_length() if c < 4 else min(c // 4 + 3, 32)


def symbols_of(t):
    at_least = survival(t)
    f = {c: at_least(c if c < 8 else (4 + c % 4) << (c // 4 - 1)) for c in range(1, 121)}
    c = max(itertools.takewhile(lambda a: f[1] - f[a] < f[1] / 64, range(4, 120, 4)), default=1)
    symbols = [(1, 0, 1 - f[1])] + [(0, code_width(c - 1), f[1] - f[c])] * (c > 1)
    while c < 120 and (c == 1 or f[c] >= 2 / 1024):
        symbols.append((c if c < 8 else 4 + c % 4, max(c // 4, 1), f[c] - f[c + 1]))
        c += 1
    rest = f[c]
    for raw in sorted({min(code_width(c) + more, 32) for more in (1, 6, 32)}):
        after = at_least(2 ** (raw - 1)) if raw < 32 else 0
        symbols.append((0, raw, rest - after))
        rest = after
    return symbols


@functools.cache
def table(t):
    """For each slot: its symbol's lead, raw bits and slots, and its own place among those."""
    symbols = symbols_of(t) if t else [(1, 0, 1)]
    counts = [max(1, math.floor(1024 * p + 0.5)) for *_, p in symbols]
    while sum(counts) != 1024:
        counts[counts.index(max(counts))] += 1 if sum(counts) < 1024 else -1
    return [(lead, raw, f, i) for (lead, raw, _), f in zip(symbols, counts, strict=True) for i in range(f)]


class Rans:
    def __init__(self, side):
        def state():
            below = 15 + side.bits(4)
            return 2**below + side.bits(below)

        self.groups = collections.deque([state() for _ in range(8)] for _ in range(min(2 ** side.bits(2), 4)))
        self.words = collections.deque()

    def feed(self, data):
        assert not self.words
        self.words.extend(np.frombuffer(data, "<u2").tolist())

    def group(self, tables):
        x, u, owed = self.groups[0], [0] * 8, [0] * 8
        self.groups.rotate(-1)
        for most, lane in itertools.product((5, 15, 15), range(8)):
            if most == 5:
                u[lane], owed[lane], f, place = table(tables[lane])[x[lane] % 1024]
                x[lane] = f * (x[lane] >> 10) + place
            n = min(owed[lane], most)
            u[lane], x[lane], owed[lane] = u[lane] << n | x[lane] % 2**n, x[lane] >> n, owed[lane] - n
            if x[lane] < 2**15:
                x[lane] = x[lane] << 16 | self.words.popleft()
        return [unzigzag((code - 1) % 2**32) for code in u]

    def is_finished(self):
        return not self.words and all(x == 2**15 for group in self.groups for x in group)


class Models(collections.defaultdict):
    """Adaptive bits by name."""

    def __init__(self):
        super().__init__(AdaptiveBit)


def read_flags(side, models, rows, cols, hint=lambda y, x: 0):
    """With a row and a column of zeros after the last, which also stand for those before the first."""
    flags = np.zeros((up(rows, 4) + 1, up(cols, 16) + 1), int)
    if not models["any"].read(side):
        return flags, False
    everything = models["all"].read(side)
    for y, x in np.ndindex(flags[:-1, :-1].shape):
        flags[y, x] = everything or models["flag", hint(y, x), flags[y - 1, x], flags[y, x - 1]].read(side)
    return flags, True


def read_map(side, models, expected):
    tables, differs = [0, *expected], 0
    for context in range(1, 32 * models["map"].read(side)):
        if differs := models["table", differs].read(side):
            tables[context] = side.bits(8)
    return tables


def blank_magnitudes(rows, cols):
    """The zeros after the last row and column also stand for those before the first."""
    return np.zeros((rows + PAD, cols + PAD), int)


def read_values(rans, flags, tables, absent, m, weights, outside, shift, cap):
    """Fills the magnitudes `m`. `weights[parity]` run from the bias to `beside`; `outside` adds other planes' terms."""
    rows, cols = absent.shape
    values = np.zeros((rows, cols + PAD), int)
    absent = np.pad(absent, [(0, 0), (0, PAD)], constant_values=1)
    for y, parity in itertools.product(range(rows), (0, 1)):
        bias, above, diagonal, far, second, beside = weights[parity]
        for block in np.flatnonzero(flags[y // 4]):
            x = 16 * block + parity + 2 * np.arange(8)
            activity = bias + above * m[y - 1, x] + diagonal * (m[y - 1, x - 1] + m[y - 1, x + 1])
            activity += far * (m[y - 1, x - 2] + m[y - 1, x + 2]) + beside * (m[y, x - 1] + m[y, x + 1])
            activity += second * (m[y - 2, x - 1] + m[y - 2, x] + m[y - 2, x + 1]) + outside(y, x, parity)
            contexts = [2 * (a.bit_length() - 1) + (a >> (a.bit_length() - 2)) % 2 for a in activity.tolist()]
            values[y, x] = rans.group([tables[c] for c in np.where(absent[y, x], 0, contexts)])
            m[y, x] = np.minimum(up(abs(values[y, x]), 2**shift), cap)
    return values[:, :cols]

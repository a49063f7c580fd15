"""A decoder of the mixed stream, written from docs/format/mixed.md alone."""

import functools

import numpy as np
from lossy_format import RangeDecoder

F32 = np.float32


def clamp(value, low, high):
    return min(max(value, low), high)


def fold(state, values):
    for value in values:
        state = ((state << 13 | state >> 19) ^ value) * 0x9E3779B1 % 2**32
    return state


def tone(color):
    return (color[0] + 2 * color[1] + color[2]) >> 2


def distance(a, b):
    return sum((p - q) ** 2 for p, q in zip(a, b, strict=True))


def octave(value):
    return 7 + (abs(value) >> 3).bit_length() * (1 if value >= 0 else -1)


def signed(coder, states):
    width = 0
    while width < 64 and coder.adaptive_bit(states, ("width", min(width, 23))):
        width += 1
    value = width
    if width >= 2:
        value = (2 + coder.adaptive_bit(states, ("second", min(width, 23)))) << (width - 2) | coder.plain(width - 2)
    value %= 2**16
    return -(value + 1) // 2 if value % 2 else value // 2


def read_palette(coder, channels):
    states, palette, green = [{}, {}, {}], [], 0
    for _ in range(max(2, coder.plain(10) + 1)):
        green = (green + signed(coder, states[1])) % 256
        red, blue = ((green + signed(coder, states[c])) % 256 if channels == 3 else green for c in (0, 2))
        palette.append((red, green, blue))
    return palette


class Pixels:
    def __init__(self, coder, palette, rows, cols):
        self.coder, self.palette, self.cols = coder, palette, cols
        self.tones = [tone(color) for color in palette]
        self.stride = s = cols + 16
        self.string = [0] * (rows + 10) * self.stride
        self.toned = np.full(len(self.string), self.tones[0])
        middle = [*range(1, 9), *(r * s - j for r in (1, 2, 3) for j in range(-4, 4))]
        wide = [r * s - j for r in (1, 2, 3, 4) for j in range(-8, 8)]
        self.template = np.array([1, 1, s, s, s + 1, s - 1, 2, 2 * s, *middle, *wide])
        self.matches, self.column, self.miss = [], [0] * (cols + 4), {}
        self.clock, self.used = 2**20, [0] * len(palette)
        self.runs, self.buckets, self.slots = {}, {}, {}
        self.bucket_shift = 32 - clamp((rows * cols).bit_length() - 3, 8, 17)
        self.slot_shift = 32 - clamp((rows * cols).bit_length(), 12, 18)
        self.weights = [[{1: -4096, 8: 8192, 10: 4096}.get(j, 0) for j in range(16)] for _ in range(8)]
        for y in range(rows):
            self.read_row(y)

    def at(self, back):
        return self.string[self.position - back]

    def paint(self, index, length):
        self.string[self.position : self.position + length] = [index] * length
        self.toned[self.position : self.position + length] = self.tones[index]

    def match(self, number):
        return self.matches[number] if number < len(self.matches) else 0

    def looks_flat(self, x, n):
        reaches = (2, 1), (self.stride + 1, n + 3), (2 * self.stride, n), (self.match(0), n), (self.column[x], n)
        starts = ((self.position - d, min(m, d)) for d, m in reaches)
        return all(self.string[start : start + length] == [self.at(1)] * length for start, length in starts)

    def run(self, kind, length):
        key = kind, self.at(1) == 0
        state, count = self.runs.get(key, (2**29, 0))
        bit = self.coder.bit(clamp(state >> 14, 1, 65535))
        self.runs[key] = state + ((bit * 2**30 - state) >> (count + 1).bit_length()), min(count + 1, 1023)
        if bit:
            self.paint(self.at(1), length)
        return bit

    def read_row(self, y):
        x = resume = 0
        while x < self.cols:
            self.position = (y + 8) * self.stride + 8 + x
            flat = self.looks_flat(x, 1)
            if flat and x >= resume and x + 16 <= self.cols and self.looks_flat(x, 16):
                if self.run(0, 16):
                    x += 16
                    continue
                resume = x + 16
            if not (flat and self.run(1 if x < resume else 2, 1)):
                self.read_busy_pixel(x, flat)
                resume = 0 if flat else resume
            x += 1

    def errors(self, d):
        ours, theirs = self.position - self.template, self.position - self.template - d
        apart = abs(self.toned[ours] - self.toned[theirs]).tolist()
        near = sum(apart[:8]) + 8 * sum(self.string[k] != self.string[k - d] for k in ours[:8].tolist())
        return 12 * near + 3 * sum(apart[8:40]) + sum(apart[40:]), near

    def find_matches(self, x):
        s, found, errors = self.stride, [], functools.cache(self.errors)

        def consider(distances):
            for d in distances:
                if d and d not in found:
                    found[:] = sorted([*found, d], key=lambda each: errors(each)[0])[:3]

        consider([self.match(0), self.column[x], self.column[x + 1], self.column[x + 4], self.match(1), self.match(2)])
        settled = found and errors(found[0])[0] == 0
        small = fold(1, map(self.at, (1, s, s + 1, s - 1)))
        large = fold(small, map(self.at, (2, 3, s + 2, s - 2, s - 3, 2 * s + 1, 2 * s, 2 * s - 1, 3 * s)))
        wide = 1, 3, 5, s, s - 2, s - 4, s + 2, 3 * s, 3 * s + 3, 3 * s - 3, 5 * s
        for value in small, large, fold(3, (self.tones[self.at(k)] >> 6 for k in wide)):
            bucket = self.buckets.setdefault(value >> self.bucket_shift, [])
            if not settled:
                consider(self.position - seen for seen in bucket)
            bucket[:] = [self.position, *bucket[:3]]
        self.matches = found
        return errors(found[0]) if found else (2**20, 2**20)

    def inputs(self, channel):
        def c(back):
            return self.palette[self.at(back)][channel]

        s = self.stride
        base = c(1) + c(s)
        inputs = [c(1) - c(s), *(2 * c(k) - base for k in (s + 1, s - 1, 2, 2 * s, 2 * s - 1, s + 2, 2 * s + 1))]
        inputs += [0] * 8
        for i, d in enumerate(self.matches):
            theirs = c(d + 1) + c(d + s)
            inputs[8 + 2 * i : 10 + 2 * i] = 2 * c(d) - theirs, theirs - base
            if i == 0:
                inputs[14:] = 2 * c(d + s + 1) - theirs, c(d + 1) - c(d + s)
        return base, inputs

    def offers(self, sources, prediction, ends_run):
        def key(i):
            far = distance(self.palette[i], prediction)
            return 4 * far + 256 if self.clock - self.used[i] > 2048 else far

        barred = {-1, self.at(1)} if ends_run else {-1}
        yield from (i for i in dict.fromkeys(sources) if i not in barred)
        yield from sorted((i for i in range(len(self.palette)) if i not in sources), key=key)

    def features(self, i, x, place, sources, prediction, error, near_error):
        def by(other):
            return octave(self.tones[i] - self.tones[max(other, 0)])

        s = self.stride
        near = [self.at(k) for k in (1, s, s - 1, s + 1, 2, 2 * s, s - 2, 2 * s - 1, s + 2, 2 * s + 1, 3, 3 * s)]
        shape, support = (sum(2**j for j, other in enumerate(others) if other == i) for others in (near, sources))
        agreement = (sources[0] == sources[1]) + 2 * (sources[0] == sources[2])
        misfit = min((error >> 3).bit_length(), 12)
        misses = sum(self.miss.get(x + k, 0) for k in (-1, 0, 1)) >> 2
        return [
            support + 2**5 * agreement + 2**7 * place + 2**11 * min((near_error >> 2).bit_length(), 7),
            shape,
            distance(self.palette[i], prediction).bit_length() + 2**5 * misses + 2**10 * (support != 0),
            shape % 16 + 2**4 * i,
            (fold(1, near[:2]) + i) % 2**32,
            (fold(1, near[:6]) + i) % 2**32,
            i | 2**10 * (sources[0] + 1) | 2**21 * (misfit >> 2),
            (self.clock - self.used[i]).bit_length() + 2**5 * place,
            octave(self.tones[i] - tone(prediction))
            + 16 * by(sources[0])
            + 256 * by(sources[1])
            + 4096 * (misfit >> 1),
            by(near[0]) + 2**4 * by(near[1]) + 2**8 * by(near[4]) + 2**12 * by(near[5]),
        ]

    def chance(self, features, stage):
        names = (fold(0, (4 * j + stage + 1, value)) >> self.slot_shift for j, value in enumerate(features))
        slots = [self.slots.setdefault(name, [F32(0), F32(0.5)]) for name in names]
        logit = sum((weight for weight, _ in slots), F32(0))
        size = min(abs(logit), F32(24))
        root = F32(1) + size * (F32(0.25) + size * F32(0.03125))
        rare = max(1, int(F32(65536) / (F32(1) + (root * root) * (root * root))))
        return slots, rare if logit < 0 else 65536 - rare

    def read_busy_pixel(self, x, ends_run):
        error, near_error = self.find_matches(x)
        weights = self.weights[min((error >> 6).bit_length(), 7)]
        bases, inputs = zip(*map(self.inputs, range(3)), strict=True)
        sums = [(base + 1) * 2**14 + int(np.dot(weights, each)) for base, each in zip(bases, inputs, strict=True)]
        prediction = [clamp(total >> 15, 0, 255) for total in sums]
        self.clock += 1
        sources = [self.at(self.match(j)) if self.match(j) else -1 for j in range(3)]
        sources += [self.at(1), self.at(self.stride)]
        lessons = []
        for rank, index in enumerate(self.offers(sources, prediction, ends_run)):
            if rank + ends_run == len(self.palette) - 1:
                break
            place = 2 * min(rank.bit_length(), 7) + ends_run
            features = self.features(index, x, place, sources, prediction, error, near_error)
            slots, chance = self.chance(features, int(rank > 0) if index in sources else 2)
            bit = self.coder.bit(chance)
            lessons.append((slots, 65536 * bit - chance))
            if bit:
                break
        for slots, miss in lessons:
            surprise = F32(miss / 65536)
            for slot in slots if abs(miss) >= 256 else []:
                slot[1] = min(slot[1] + surprise * surprise, F32(200))
                slot[0] += F32(0.32) * surprise / np.sqrt(slot[1])

        self.paint(index, 1)
        right = next((j for j, d in enumerate(self.matches) if self.at(d) == index), 0)
        if right:
            self.matches[0], self.matches[right] = self.matches[right], self.matches[0]
        self.column[x] = self.match(0)
        gradient = np.subtract(self.palette[index], prediction) @ np.array(inputs)
        shift = (2**14 + int(np.square(inputs).sum())).bit_length() - 11
        weights[:] = np.clip(weights + ((gradient + 2 ** (shift - 1)) >> shift), -(2**16), 2**16).tolist()
        self.used[index] = self.clock
        self.miss[x] = distance(self.palette[index], prediction).bit_length()


def read_filter(coder):
    limit, states = coder.plain(8), {}
    return limit, np.array(
        [[signed(coder, states) for _ in range(9)] if coder.plain(1) else [0] * 9 for _ in range(15)]
    )


def filtered(padded, palette, limit, weights):
    """The colours of the indices, which come with a margin of two."""

    def moved(down, across):
        return padded[2 + down : len(padded) - 2 + down, 2 + across : padded.shape[1] - 2 + across]

    sides = (0, 1), (0, -1), (1, 0), (-1, 0)
    rings = sides, ((1, 1), (1, -1), (-1, 1), (-1, -1)), [(2 * y, 2 * x) for y, x in sides]
    own, palette, tones = moved(0, 0), np.array(palette), np.array([tone(color) for color in palette])
    others = np.array([[moved(*step) for step in ring] for ring in rings])
    counts = (others != own) & (others != 0)
    lower, higher = ((counts & test(tones[others], tones[own]))[:2].any((0, 1)) for test in (np.less, np.greater))
    classes = 3 * (~counts[0]).sum(0) + (lower & ~higher) + 2 * (higher & ~lower)
    steps = (palette[others] - palette[own]) * counts[..., None]
    taps = np.array([np.clip(ring, -most, most).sum(0) for ring in steps for most in (255, limit, 3 * limit)])
    gains = (128 + np.einsum("yxt,tyxc->yxc", weights[classes], taps)) >> 8
    return np.clip(palette[own] + gains * (others[:2] != own).any((0, 1))[..., None], 0, 255)


def cuts(side, longest):
    length = -(-side // -(-side // longest))
    return [slice(start, start + length) for start in range(0, side, length)]


def layers(pieces, rows, cols):
    """The drawing's tiles with their pieces, the background's pieces, and its version."""
    (head,) = pieces[0]
    longest = 2048 if rows * cols <= 2**21 else 1024
    tiles = [(down, across) for down in cuts(rows, longest) for across in cuts(cols, longest)] if head & 1 else []
    first = 2 if head >> 1 else 1
    drawing = list(zip(tiles, pieces[first : first + len(tiles)], strict=True))
    return drawing, pieces[1:first] + pieces[first + len(tiles) :], (head >> 1) - 1


def decode(pieces, shape, decode_background):
    """To (rows, columns, channels). `decode_background` is given that layer's pieces and version."""
    drawing, background, version = layers(pieces, *shape[:2])
    image = np.array(decode_background(background, version)).reshape(shape) if background else np.zeros(shape, int)
    for tile, piece in drawing:
        if not piece:
            continue
        rows, cols, channels = image[tile].shape
        coder = RangeDecoder(piece[1 + piece[0] :])
        palette = read_palette(coder, channels)
        padded = np.reshape(Pixels(coder, palette, rows, cols).string, (rows + 10, cols + 16))[6:, 6:-6]
        colors = filtered(padded, palette, *read_filter(RangeDecoder(piece[1 : 1 + piece[0]])))
        drawn = padded[2:-2, 2:-2] != 0
        image[tile][drawn] = colors[drawn][:, :channels]
    return image

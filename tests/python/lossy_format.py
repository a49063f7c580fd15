"""The decoder of docs/format/lossy.md in plain NumPy: slow, and the reference for the library's vector kernels."""

import functools
import io
import itertools
import math
from pathlib import Path
from types import SimpleNamespace

import numpy as np

MODELS = Path(__file__).parents[2] / "cpp/src/codec/lossy/models"
F32 = np.float32
ONE = 0x3F800000
PAD = 4
CORRECTED = [(0, 0), (0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (2, 1), (2, 2), (1, 0), (1, 3), (2, 0), (2, 3)]
NORMS = (
    [1, 1.1398, 1.3417, 1.5584, 1.7969, 2.0674, 2.3772, 2.733, 3.1419, 3.6119],
    [1, 0.8873, 0.9835, 1.1722, 1.3703, 1.5832, 1.8224, 2.0957, 2.4095, 2.77],
)


def toward_zero(a, b):
    return abs(a) // b * (1 if a >= 0 else -1)


def up(a, b):
    return -(-a // b)


def power(code, bits):
    return (2**bits + code % 2**bits) * 2.0 ** ((code >> bits) - bits)


def probability(logit, squarings=0):
    ratio = [1, 1.0905, 1.1892, 1.2968, 1.4142, 1.5422, 1.6818, 1.834][logit % 8] * 2.0 ** (logit // 8 - 16)
    chance = ratio / (1 + ratio)
    for _ in range(squarings):
        chance *= chance
    return int(1 + 65534 * chance)


class RangeDecoder:
    def __init__(self, data):
        self.file = io.BytesIO(data)
        self.value, self.range = self.word() << 32 | self.word(), 2**64 - 1

    def word(self):
        return int.from_bytes(self.file.read(4).ljust(4, b"\0"), "big")

    def narrow(self, start, size):
        self.value, self.range = self.value - start, size
        if size < 2**32:
            self.value, self.range = self.value << 32 | self.word(), size << 32

    def bit(self, chance):
        bound = (self.range >> 16) * chance
        bit = self.value < bound
        self.narrow(*((0, bound) if bit else (bound, self.range - bound)))
        return int(bit)

    def plain(self, count):
        if count > 16:
            return self.plain(16) << (count - 16) | self.plain(count - 16)
        unit = self.range >> count
        value = min(self.value // unit, 2**count - 1)
        self.narrow(unit * value, unit)
        return value

    def adaptive_bit(self, states, key):
        state, divisor = states.get(key, (2**23, 2))
        bit = self.bit(min(max(state >> 8, 16), 65520))
        states[key] = state + toward_zero(2**24 * bit - state, divisor), min(divisor + 1, 256)
        return bit

    def integer(self, states):
        width = 0
        while self.adaptive_bit(states, ("width", min(width, 23))):
            width += 1
        size = width
        if width >= 2:
            size = (2 + self.adaptive_bit(states, ("second", min(width, 23)))) << (width - 2) | self.plain(width - 2)
        return -size if size and self.bit(2**15) else size

    def tail(self, logit):
        """The number, and how much longer its run was than expected."""
        low_bits, run = max(0, (logit >> 3) - 17), 0
        while run < 16 and self.bit(probability(logit, low_bits)):
            run += 1
        gradient = run * 2**16 - (run + 1) * probability(logit, low_bits)
        if run == 16:
            width = 0
            while width < 30 and self.plain(1):
                width += 1
            run = 15 + 2**width + self.plain(width)
        return run << low_bits | self.plain(low_bits), gradient


@functools.cache
def read_model(number):
    file = io.BytesIO((MODELS / f"{number}.bin").read_bytes())

    def read(count, dtype="u1"):
        return np.frombuffer(file.read(count * np.dtype(dtype).itemsize), dtype).astype(int)

    def weights(inputs, outputs):
        return read(inputs * outputs, "i1").reshape(-1, outputs, 4).transpose(0, 2, 1).reshape(inputs, outputs)

    def network(positions):
        taps = read(20 * read(1)[0]).reshape(-1, 5) - [0, 0, 3, 3, 0]
        layers, inputs = [], len(taps)
        for _ in range(read(1)[0]):
            outputs = read(1)[0]
            layers.append(
                (weights(positions * inputs, outputs).astype(float), *read(3 * outputs, "<i2").reshape(3, -1))
            )
            inputs = outputs
        return SimpleNamespace(taps=taps, layers=layers, subband_features=weights(4, len(layers[0][1])))

    model = SimpleNamespace(trellis=[(0, 0), (5, 2), (18, 4)][read(1)[0]], choices=read(27).reshape(3, 3, 3))
    model.bands = [(read(16, "<i2"), network(1)) for _ in range(read(1)[0])]
    model.loop_filters = []
    for _ in range(read(1)[0]):
        threshold = read(1)
        model.loop_filters.append((threshold[0], network(9)) if threshold.size else model.loop_filters[-1])
    assert not file.read()
    return model


def run_layer(network, depth, inputs, subband_features):
    weights, biases, scales, offsets = network.layers[depth]
    sums = (inputs @ weights).astype(int) + biases + (0 if depth else subband_features @ network.subband_features)
    return np.clip((sums.astype(np.int16) * scales >> 16) + offsets, 0, 255)


def compand(x):
    x = np.asarray(x).astype(F32)
    return np.minimum(((abs(x) + 1).view(np.int32) - ONE + 2**18) >> 19, 127) * np.where(x < 0, -1, 1)


def expand(code):
    return ((ONE + (abs(code) << 19)).astype(np.int32).view(F32) - 1) * np.sign(code).astype(F32)


def cut(x):
    return np.clip(x, -127, 127).astype(int)


def shifted(padded, down, across):
    return padded[..., PAD + down : padded.shape[-2] - PAD + down, PAD + across : padded.shape[-1] - PAD + across]


def step_map(low, knee, strength, limit):
    cells = np.pad(low, [(0, side % 2) for side in low.shape], "edge")

    def mean(values):
        sums = (values[::2, ::2] + values[1::2, ::2]) + (values[::2, 1::2] + values[1::2, 1::2])
        for _ in range(2):
            padded = np.pad(sums.T, [(1, 1), (0, 0)], "edge")
            sums = (padded[:-2] + padded[2:]) + 2 * padded[1:-1]
        return sums / 64

    base = np.maximum(1 + (mean(cells * cells) - mean(cells) * mean(cells)) * F32(1 / (knee * knee)), 1)
    scales = (ONE + np.minimum(((base.view(np.int32) - ONE) >> 6) * strength, limit << 20)).astype(np.int32).view(F32)
    return scales.repeat(2, 0).repeat(2, 1)[: low.shape[0], : low.shape[1]]


class Tile:
    def __init__(self, stream, level, bands):
        self.stream, self.level, self.bands, self.planes = stream, level, bands, len(bands)
        rows, cols = bands[0][0].shape
        self.padded = np.zeros((3, 22, rows + 2 * PAD, cols + 2 * PAD), int)
        self.maps = shifted(self.padded, 0, 0)
        y, x = np.mgrid[:rows, :cols]
        self.block_of = (y + 2 * x) // 16 * 16 + x // 16
        self.coded = {(plane, detail): set() for plane in range(3) for detail in range(3)}
        self.scales = np.ones((self.planes, rows, cols), F32)
        if stream.masking:
            knee, *strengths, limit = stream.masking
            splits = sum(min(level + 1, (side - 1).bit_length()) for side in (stream.rows, stream.cols))
            knee = power(128 * knee, 10) / 8 * math.prod([1.230174104914001] * splits)
            self.scales[0] = step_map(bands[0][0], knee, strengths[min(level, 4)], limit)
        self.describe_lows()

    def describe_lows(self):
        lows = [bands[0] * (1 / self.stream.step(self.level, plane, 0)) for plane, bands in enumerate(self.bands)]
        low = functools.partial(shifted, np.pad(lows, [(0, 0), (PAD, PAD), (PAD, PAD)], "edge"))
        across, down = low(0, 1) - low(0, 0), low(1, 0) - low(0, 0)
        curves = across + (low(0, -1) - low(0, 0)), down + (low(-1, 0) - low(0, 0))
        for number, values in enumerate([across, down, *curves, (low(1, 1) - low(1, 0)) - across], 12):
            self.maps[: self.planes, number] = compand(values * (1 / self.scales))

        def smoothed(before, here, after):
            return (((before + after + 1) >> 1) + here + 1) >> 1

        sizes = abs(self.padded[:, 14:16])
        self.maps[:, 17:19] = smoothed(*(smoothed(*(shifted(sizes, i, j) for i in (-1, 0, 1))) for j in (-1, 0, 1)))
        places = [(-1, 0), (-1, 1), (0, -1), (0, 1), (0, 2), (1, -1), (1, 0), (1, 1), (1, 2), (2, 0), (2, 1)]
        rises = [low(*place) - low(0, 0) for place in places]
        covariances = sum(rise[0] * rise for rise in rises) - sum(rises)[0] * (1 / F32(12)) * sum(rises)
        self.maps[1 : self.planes, 19] = cut(covariances[1:] * (96 / (abs(covariances[0]) + 8) * self.scales[0]))

    def inputs(self, network, plane, y, x):
        relation, number, down, across, is_magnitude = network.taps.T
        planes = np.array([plane, *(other for other in range(3) if other != plane)])[relation]
        values = self.padded[planes, number, y[..., None] + PAD + down, x[..., None] + PAD + across]
        return np.where(is_magnitude, 2 * abs(values), values + 128)

    def read_blocks(self, coder, plane, detail, weights, subband_features):
        rows, cols = self.bands[plane][detail + 1].shape
        found, logit_bias = set(), 0
        after_empty = (plane, detail) != (0, 0) and not self.coded[divmod(3 * plane + detail - 1, 3)]
        if self.stream.version == 1 and coder.bit(49152 if after_empty else 8192):
            return
        for block in np.unique(self.block_of[:rows, :cols]).tolist():
            row, strip = divmod(block, 16)
            near = [(row - 1, strip), (row, strip - 1), (row - 1, strip + 1), (row - 2, strip)]
            flags = [True, *(0 <= s < 16 and 16 * r + s in found for r, s in near)]
            flags += [block in self.coded[band] for band in [(plane, 0), (plane, 1), (0, detail), (1, detail)]]
            curves = abs(self.maps[plane, 14:16][:, self.block_of == block])
            features = [*(16 * flag for flag in flags), *np.minimum(curves.max(1), 64)]
            features += [*np.minimum(curves.sum(1) // 128, 32), 16 * (self.level == 0)]
            features += [subband_features[1] // 8, subband_features[2] // 4 - 32]
            chance = probability(min(max(128 + ((logit_bias + int(weights @ features)) >> 7), 0), 255))
            skip = coder.bit(chance)
            logit_bias += toward_zero(2**16 * skip - chance, 256)
            found |= set() if skip else {block}
        self.coded[plane, detail] = found

    @staticmethod
    def read_indices(coder, logits, logit_biases):
        sizes, negative = [0] * len(logits), [0] * len(logits)
        for least in range(5):
            gradient, gain = 0, (logit_biases[least] + 2**18) >> 19
            for i in [i for i, size in enumerate(sizes) if size == least]:
                if least == 1:
                    negative[i] = coder.bit(probability(logits[i][1]))
                moved = min(max(logits[i][min(2 * least + negative[i] * (least < 3), 7)] + gain, 0), 255)
                if least < 4:
                    more = coder.bit(probability(moved))
                    change = 2**16 * more - probability(moved)
                else:
                    more, change = coder.tail(moved)
                sizes[i] += more
                gradient += change
            logit_biases[least] = min(max(logit_biases[least] + (gradient >> (least == 4)), -(2**25)), 2**25)
        return np.where(negative, -1, 1) * sizes

    def read_band(self, coder, plane, detail):
        model, subband_features = self.stream.model, self.stream.subband_features(self.level, plane, detail)
        weights, network = model.bands[model.choices[min(self.level, 2), plane, detail]]
        self.read_blocks(coder, plane, detail, weights, subband_features)
        band, maps = self.bands[plane][detail + 1], self.maps[plane]
        ys, xs = np.nonzero(np.isin(self.block_of[: band.shape[0], : band.shape[1]], list(self.coded[plane, detail])))
        states, logit_biases = np.zeros(256, int), [0] * 5
        sums = np.zeros((5, 258), int)  # wide, then X and Y of each interplane prediction; column x is at x + 1
        for step in np.unique(ys + 2 * xs):
            x = np.sort(xs[ys + 2 * xs == step])
            y = step - 2 * x
            others = self.maps[:2, detail, y, x] * (np.arange(2) < plane)[:, None]
            cross, power = np.split(sums[1:, x] + sums[1:, x + 1], 2)
            maps[20:22, y, x] = cut(cross.astype(F32) / (power + 8192).astype(F32) * (2 * others).astype(F32))
            outputs = self.inputs(network, plane, y, x)
            for depth in range(len(network.layers)):
                outputs = run_layer(network, depth, outputs, subband_features)
            odd = states[x] & 1
            indices = self.read_indices(coder, outputs.reshape(-1, 2, 8)[np.arange(len(x)), odd].tolist(), logit_biases)
            values = 2 * indices - odd * np.sign(indices)
            states[x] = states[x] >> 1 ^ odd * model.trellis[0] ^ (indices & 1) * model.trellis[1]
            band[y, x] = values.astype(F32) * self.stream.step(self.level, plane, detail + 1) * self.scales[plane, y, x]

            maps[detail, y, x] = codes = compand(values)
            near = sum(abs(self.padded[plane, detail, y + PAD - i, x + PAD - j]) for i in (0, 1) for j in (0, 1))
            maps[3 + detail, y, x] = (near + 2) >> 2
            at = (np.unique(x // 16)[:, None] * 16 + np.arange(1, 17)).ravel()
            sums[:, at] = (3 * sums[:, at - 1] + 4 * sums[:, at] + sums[:, at + 1]) * 7 >> 6
            sums[:, x + 1] += np.vstack([64 * abs(codes), 16 * others * codes, 16 * others**2])
            maps[6 + detail, y, x] = compand(sums[0, x + 1] / 256)
        if plane == 0:
            self.maps[1:, 9 + detail] = compand(self.maps[1:, 19].astype(F32) * expand(maps[detail]) * (1 / F32(48)))

    def apply_loop_filter(self):
        if self.level >= len(self.stream.model.loop_filters) or not self.bands[0][3].size:
            return
        threshold, network = self.stream.model.loop_filters[self.level]
        planes = 1 if len(network.layers[-1][1]) == 4 else self.planes
        curved = self.block_of[abs(self.maps[:planes, 14:16]).max((0, 1)) >= threshold]
        coded = [blocks for (plane, _), blocks in self.coded.items() if plane < planes]
        filtered = np.isin(self.block_of, list(set(curved).union(*coded)))[..., None]
        rows, cols = self.block_of.shape
        layer = self.inputs(network, 0, *np.mgrid[-1 : rows + 1, -1 : cols + 1])
        for depth in range(len(network.layers)):
            around = np.concatenate([layer[i : i + rows, j : j + cols] for i in range(3) for j in range(3)], -1)
            outputs = run_layer(network, depth, around, self.stream.subband_features(self.level, 0, 0))
            layer = np.pad(outputs * filtered, [(1, 1), (1, 1), (0, 0)])
        corrections = ((outputs - 128) * filtered).astype(F32)
        for output, (plane, number) in enumerate(CORRECTED[: 4 if self.planes == 1 else outputs.shape[-1]]):
            band = self.bands[plane][number]
            part = self.stream.step(self.level, plane, number) / 64 * corrections[..., output] * self.scales[plane]
            band += part[: band.shape[0], : band.shape[1]]


def synthesized(bands):
    plane = np.empty((len(bands[0]) + len(bands[2]), bands[0].shape[1] + bands[1].shape[1]), F32)
    plane[::2, ::2], plane[::2, 1::2], plane[1::2, ::2], plane[1::2, 1::2] = bands
    for lines in plane, plane.T:
        weights = [0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924]
        for turn, weight in enumerate(weights * (len(lines) > 1)):
            mirrored = np.pad(lines, [(1, 1), (0, 0)], "reflect")
            lines[turn % 2 :: 2] -= F32(weight) * (mirrored[:-2] + mirrored[2:])[turn % 2 :: 2]
    return plane


def mixed(matrix, planes):
    return np.array([(m[0] * planes[0] + m[1] * planes[1]) + m[2] * planes[2] for m in matrix.astype(F32)])


class ChannelSet:
    masking = cones = None
    is_grey = False

    def __init__(self, pieces, rows, cols, planes):
        self.pieces, self.rows, self.cols, self.planes = iter(pieces), rows, cols, planes
        self.levels = next((n for n in range(1, 9) if up(max(rows, cols), 2**n) <= 8), 9)
        self.first = RangeDecoder(next(self.pieces))
        number, self.step_code = self.first.plain(5), self.first.plain(15)
        self.model, self.version = read_model(number), number // 3
        self.rotation = [(self.first.plain(8) - 128) / 128 for _ in range(3 * (planes > 1))]
        states = {}
        changes = [self.first.integer(states) for _ in range(min(self.levels, 5) * planes * 3)]
        self.weights = np.reshape(changes, (-1, planes, 3)).cumsum(0).cumsum(1).cumsum(2)
        if self.version == 1:
            self.masking = self.optional_fields([8] + [5] * 6)
            if planes == 3:
                self.is_grey, self.cones = self.first.plain(1), self.optional_fields([8] * 7 + [10] * 3)

    def optional_fields(self, widths):
        return [self.first.plain(width) for width in widths] if self.first.plain(1) else None

    def weight(self, level, plane, detail):
        return int(self.weights[min(level, len(self.weights) - 1), plane, detail])

    def step(self, level, plane, band):
        across, down = (min(level + 1, (side - 1).bit_length()) for side in (self.cols, self.rows))
        norm = NORMS[band % 2][across] * NORMS[band // 2][down]
        return F32(power(self.step_code, 10) / 8 * power(self.weight(level, plane, max(band - 1, 0)), 4) / norm)

    def subband_features(self, level, plane, detail):
        others = self.weight(level + 1, plane, 0), self.weight(level, int(plane == 0 and self.planes > 1), 0)
        ratios = 128 + 4 * np.clip(np.subtract(others, self.weight(level, plane, detail)), -24, 24)
        return np.array([48 * min(level, 4), 128 * (plane == 2 or self.planes == 1) + 64 * bool(self.masking), *ratios])

    def read_top(self):
        lows, states = [], ({}, {})
        for plane in range(self.planes):
            indices = np.zeros((up(self.rows, 2**self.levels), up(self.cols, 2**self.levels)), int)
            for y, x in np.ndindex(indices.shape):
                known = [indices[y, x - 1]] * (x > 0) + [indices[y - 1, x]] * (y > 0)
                indices[y, x] = toward_zero(sum(known), max(len(known), 1)) + self.first.integer(states[plane > 0])
            lows.append((indices * float(self.step(self.levels - 1, plane, 0))).astype(F32))
        return lows

    def read_level(self, level, lows):
        rows, cols = up(self.rows, 2**level), up(self.cols, 2**level)
        shapes = [(up(rows, 2), cols // 2), (rows // 2, up(cols, 2)), (rows // 2, cols // 2)]
        bands = [[low, *(np.zeros(shape, F32) for shape in shapes)] for low in lows]
        height, width = (16 * up(up(side, up(side, 256)), 16) for side in lows[0].shape)
        corners = list(itertools.product(range(0, up(rows, 2), height), range(0, up(cols, 2), width)))
        for y, x in corners:
            coder = self.first if len(corners) == 1 and lows[0].size <= 1024 else RangeDecoder(next(self.pieces))
            tile = Tile(self, level, [[band[y : y + height, x : x + width] for band in four] for four in bands])
            for plane, detail in itertools.product(range(self.planes), range(3)):
                tile.read_band(coder, plane, detail)
            tile.apply_loop_filter()
        return [synthesized(four) for four in bands]

    def channels(self, bit_depth=8):
        planes = self.read_top()
        for level in reversed(range(self.levels)):
            planes = self.read_level(level, planes)
        if self.planes == 1:
            return planes
        g = np.array(self.rotation)
        turn = ((1 - g @ g) * np.eye(3) + 2 * (np.outer(g, g) + np.cross(g, -np.eye(3)))) / (1 + g @ g)
        if not self.cones:
            matrix = (turn @ [[0.57735027] * 3, [0.70710678, 0, -0.70710678], [-0.40824829, 0.81649658, -0.40824829]]).T
        else:
            matrix = np.linalg.inv(
                turn @ (np.array(self.cones[7:])[:, None] / 32 * [[1, 1, 0], [1, 1, -2], [-1, 1, 0]])
            )
        if self.is_grey:
            return [F32(matrix[0, 0]) * planes[0]] * 3
        if not self.cones:
            return mixed(matrix, planes)
        responses = np.zeros((3, 3))
        responses[~np.eye(3, dtype=bool)] = np.array(self.cones[1:7]) / 256
        responses += np.diag(1 - responses.sum(1))
        centre = F32((128 + self.cones[0]) * 2**bit_depth / 256)
        roots = np.maximum(mixed(matrix, planes) + centre, 0)
        return np.sqrt(np.maximum(mixed(np.linalg.inv(responses), roots * roots), 0)) - centre


def decode(pieces, shape, bit_depth, signed):
    """To (rows, columns, channels). The image has at most 2²² pixels."""
    rows, cols, count = shape
    sets = [3] * (count // 3) + [1] * (count % 3)
    channels = [
        c
        for n, planes in enumerate(sets)
        for c in ChannelSet(pieces[n :: len(sets)], rows, cols, planes).channels(bit_depth)
    ]
    half = 2 ** (bit_depth - 1)
    return np.clip(np.stack(channels, -1) + F32(half + 0.5), 0, 2 * half - 1).astype(int) - half * signed

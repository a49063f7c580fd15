"""The learning model of docs/format/exact.md. Every array of floats is float32, with the 16 lanes on its last axis."""

import re
from collections import namedtuple
from itertools import pairwise
from pathlib import Path

import numpy as np

from exact_format.patterns import curve

F = np.float32
ROOT = Path(__file__).resolve().parents[3]
LANES = np.arange(16)

ModelConfig = namedtuple("ModelConfig", "taps fit values errors sizes pools extras layers components period early late")
MODEL_CONFIGS = [
    ModelConfig(6, 3, 0, 2, 0, 3, False, (16, 2), 1, 13, 2**-7, 3 * 2**-10),
    ModelConfig(14, 1, 6, 9, 4, 6, True, (32, 32, 5), 2, 3, 3 * 2**-10, 3 * 2**-11),
    ModelConfig(24, 1, 10, 15, 7, 9, True, (48, 64, 32, 8), 3, 1, 2**-10, 2**-10),
]


def places(name):
    """A list of neighbours, from the page itself."""
    page = (ROOT / "docs/format/exact.md").read_text(encoding="utf-8")
    text = re.search(rf"^{name}  +([-\d,|\s]+)", page, re.MULTILINE)[1]
    return [(int(down), int(right)) for down, right in re.findall(r"(-?\d),(-?\d)", text)]


OWN, TAPS, ERRORS = places("own"), places("taps"), places("errors")
OWN_POOLS, POOLS = (np.reshape(places(name), (-1, 4, 2)) for name in ("own pools", "pools"))


def total(terms):
    """From left to right, which np.sum does not promise."""
    return np.cumsum(terms, axis=0, dtype=F)[-1]


def log(v):
    return (v.view(np.int32) - 0x3F800000).astype(F) * 2**-23


def exp(v):
    return ((np.clip(v, -20, 20) * 2**23).astype(np.int32) + 0x3F800000).view(F)


def minus(a, b):
    return np.asarray(a - b).astype(np.int32).astype(F)


def sigmoid(y):
    """Its value and its slope."""
    a = np.minimum(abs(y), 1024)
    r, t = curve(a)
    return np.where(y < 0, t, 1 - t), t * (1 - t) * (1 + a * 0.25) / r


def distributed(count, fractions, planes, own_list, reference_list):
    own, *references = planes
    share = min(count, max(len(references), count * fractions[len(references) > 1] // 16)) if references else 0
    slots = [(j, k, plane, entry) for j, entry in enumerate(reference_list) for k, plane in enumerate(references)]
    slots = slots[:share] + [(j, 3, own, entry) for j, entry in enumerate(own_list[: count - share])]
    return [slot[2:] for slot in sorted(slots, key=lambda slot: slot[:2])]


class Network:
    def __init__(self, effort, role):
        text = (ROOT / "cpp/src/codec/exact/weights.inc").read_text(encoding="utf-8").partition("\n")[2]
        numbers = np.array(text.split(","), F) * 2**-8
        sizes = [sum(a * b for a, b in pairwise(config.layers)) for config in MODEL_CONFIGS]
        numbers = numbers[3 * sum(sizes[:effort]) + role * sizes[effort] :]
        self.config, self.weights, self.steps = MODEL_CONFIGS[effort], [], 0
        for inputs, units in pairwise(self.config.layers):
            self.weights.append(numbers[: inputs * units].reshape(units, inputs)[:, : 8 if effort == 0 else None])
            numbers = numbers[inputs * units :]
        self.squares = [np.zeros_like(weights) for weights in self.weights]

    def run(self, units):
        self.inputs = []
        for weights in self.weights:
            if self.inputs:
                units = np.maximum(units, 0)
                units[0] = 1
            self.inputs.append(units)
            units = total(weights.T[:, :, None] * units[:, None])
        self.steps += 1
        return units

    def learn(self, slopes):
        lesson = F(self.steps // self.config.period)
        rate = F(self.config.late) + F(self.config.early) / (F(1) + lesson / F(200))
        for weights, squares, inputs in reversed(list(zip(self.weights, self.squares, self.inputs, strict=True))):
            gradient = total(slopes.T[:, :, None] * inputs.T[:, None])
            slopes = np.where(inputs > 0, total(weights[:, :, None] * slopes[:, None]), 0)
            slopes[0] = 0
            squares += (gradient * gradient + 2**-7 - squares) * max(F(1) / lesson, F(2**-8))
            weights -= gradient * rate * (0x5F37642F - (squares.view(np.int32) >> 1)).view(F)


class Regression:
    def __init__(self, taps):
        self.moments = np.zeros((taps + 1, taps + 1, 16), F)
        self.w, self.u = np.zeros((2, taps, 16), F)
        self.z = np.zeros(16, F)

    def refit(self, taps, g, odd):
        passed = np.where(15 * odd == LANES, 0, 0.3125 if odd else 0.4375).astype(F)
        m = self.moments
        m = m * (0.9375 - passed) + np.roll(m, 2 * -odd + 1, axis=-1) * passed + (taps * g)[:, None] * taps
        m = self.moments = np.where(np.tri(len(m), dtype=bool)[..., None], m, m.transpose(1, 0, 2))
        for i in range(n := len(self.w)):
            ridge, others = 8 + m[i, i] * 2**-5, np.arange(i + 1, i + n) % n
            rest = total([m[n, i] + ridge * self.u[i], *(-m[i, others] * self.w[others])])
            self.w[i] = np.clip(rest * (1 / (m[i, i] + ridge)), -8, 8)
            self.u[i] += (self.w[i] - self.u[i]) * 2**-8


class Mixture:
    def __init__(self, outputs, prediction, scale, west, maximum):
        k = (len(outputs) + 1) // 3
        share = np.array([np.ones(16, F), *exp(outputs[2 * k :])])
        self.share = share * (1 / total(share))
        mean = prediction + scale * np.clip(outputs[:k], -64, 64)
        sharp = np.minimum(exp(outputs[k : 2 * k]) * (1 / scale), 48)
        self.m = np.clip(total(self.share * mean), -(2**30), 2**30)
        self.shift = np.clip(123 - (total(self.share * sharp).view(np.int32) >> 23), 0, 28).astype(int)
        half, bin_width = 2**self.shift // 2, (2**self.shift).astype(F)
        centre = np.where(self.m < 0, self.m - 0.5, self.m + 0.5).astype(int)
        self.first, self.last = np.full(16, -2047), np.full(16, 2047)
        if maximum < 2**29:
            self.m = np.clip(self.m, (-west).astype(F), (maximum - west).astype(F))
            centre = np.clip(centre, -west, maximum - west)
            self.first = np.maximum(self.first, (half - centre - west) >> self.shift)
            self.last = np.minimum(self.last, (half - centre + maximum - west) >> self.shift)
        self.mean, self.sharp = (mean - ((centre - half).astype(F) - 0.5)) / bin_width, sharp * bin_width
        self.origin, self.scale = west + centre - half, scale / bin_width

    def y(self, bins):
        return (bins.astype(F) - self.mean) * self.sharp

    def count(self, bins):
        inner = (total(self.share * sigmoid(self.y(bins))[0]) * F(16773058)).astype(int) + bins + 2047
        return np.where(bins <= self.first, 0, np.where(bins > self.last, 2**24, inner))

    def locate(self, points):
        low, high = self.first, self.last
        while (low < high).any():
            middle = (low + high + 1) // 2
            reached = self.count(middle) <= points
            low, high = np.where(reached, middle, low), np.where(reached, high, middle - 1)
        return low

    def slopes(self, bins):
        y0, y1 = self.y(bins), self.y(bins + 1)
        (below, d0), (above, d1) = sigmoid(y0), sigmoid(y1)
        has_floor, has_ceiling = bins > self.first, bins < self.last
        mass = self.share * (np.where(has_ceiling, above, 1) - below * has_floor + 2**-22)
        d0, d1, q = self.share * d0 * has_floor, self.share * d1 * has_ceiling, 1 / total(mass)
        v = y0 * d0 - y1 * d1 + self.share * 2**-20
        v[(v < 0) & (self.sharp >= 48)] = 0
        return np.clip([*((d1 - d0) * self.sharp * self.scale * q), *(v * q), *(self.share - mass * q)[1:]], -8, 8)


class Plane:
    """Values and errors by (row, column), with the page's rules for the places outside."""

    def __init__(self, widths, corner):
        self.widths, self.corner, self.known = widths, corner, {}

    def at(self, y, x):
        if y < 0:
            return self.at(0, x + 3 * y)
        if x < 0:
            return self.at(y - 1, x + 1) if y else (self.corner, 0)
        if self.widths[y] == 0:
            return self.at(y - 1, x)
        return self.known[y, min(x, self.widths[y] - 1)]


class LearningModel:
    def __init__(self, effort, main, lanes, shape, maxima):
        self.effort, self.config, self.main, self.lanes, self.maxima = (
            effort,
            MODEL_CONFIGS[effort],
            main,
            lanes,
            maxima,
        )
        self.shape, (_, rows, cols) = shape[1:], shape
        positions = np.arange(rows * cols).reshape(rows, cols)
        positions = positions.T if cols < min(16, rows) else positions
        strips = max(1, min(16 // len(positions), positions.shape[1] // 64))
        width = -(-positions.shape[1] // strips)
        self.rows = [row for strip in range(strips) for row in positions[:, strip * width : (strip + 1) * width]]
        self.widths = [len(row) for row in self.rows] + [0] * 16
        self.networks, self.before, self.images = {}, [], 0

    def read(self, holes):
        if self.images < 2:
            self.regressions = [Regression(self.config.taps) for _ in self.maxima]
        planes = [Plane(self.widths, self.main.bits(maximum.bit_length())) for maximum in self.maxima]
        for top in range(0, len(self.rows), 16):
            for p, plane in enumerate(planes):
                last, earlier = planes[:p][-1:], self.before[: p + 1] if self.before else planes[:p][:-1]
                references = last + earlier[::-1][: 2 if self.before else 1]
                index = min(p, 3), bool(self.before)
                if index not in self.networks:
                    self.networks[index] = Network(self.effort, min(len(references), 2))
                widths = self.widths[top : top + 16]
                for t in range(max(3 * i + width for i, width in enumerate(widths) if width)):
                    self.top, self.t = top, t
                    self.read_step(p, [plane, *references], self.networks[index], holes[p])
        self.before, self.images = [self.as_image_before(plane) for plane in planes], self.images + 1
        symbols = np.zeros((len(planes), np.prod(self.shape)), int)
        for p, plane in enumerate(planes):
            for (y, x), (value, _) in plane.known.items():
                symbols[p, self.rows[y][x]] = value
        return list(symbols.reshape(-1, *self.shape))

    def as_image_before(self, plane):
        plane.corner = plane.at(0, 0)[0]
        for (y, x), (value, _) in plane.known.items():
            error = (minus(value, plane.at(y, x - 1)[0]) + minus(value, plane.at(y - 1, x)[0])) * F(0.5)
            plane.known[y, x] = value, error
        return plane

    def near(self, plane, place, field):
        """A value (0) or an error (1) for each lane. Lanes that are not at a pixel do not count, and get 0."""
        found = np.zeros(16, F if field else int)
        for i in self.busy:
            found[i] = plane.at(self.top + min(i + place[0], 15), self.t - 3 * i + place[1])[field]
        return found

    def tap(self, plane, place):
        """Gives the plane's midpoint too."""
        west = self.near(plane, (0, -1), 0)
        midpoint = minus(self.near(plane, (-1, 0), 0), west) * 0.5 + 2**-16
        return minus(self.near(plane, place, 0), west) - midpoint, midpoint

    def predict(self, planes, network, regression, maximum):
        config, own = self.config, planes[0]

        def size(*place, plane=own):
            return abs(self.near(plane, place, 1))

        def rel(v):
            return v / (s + abs(v) * 0.25)

        taps = np.array([self.tap(*source)[0] for source in distributed(config.taps, (8, 11), planes, OWN[1:], TAPS)])
        west, midpoint = self.near(own, (0, -1), 0), self.tap(own, (0, -1))[1]
        p, q = (total([midpoint, *(taps * weights)]) for weights in (regression.w, regression.u))
        far = (size(-1, -1) + size(-1, 1)) + (size(0, -2) + size(-2, 0))
        s = (size(0, -1) + size(-1, 0)) * 0.1875 + far * 0.09375 + (regression.z * 0.25 + 0.25)
        inputs = [np.ones(16), np.minimum(log(s), 6) * 0.5, log(regression.z + 0.25) - log(s)]
        inputs += [rel(minus(self.near(own, place, 0), west) - p) for place in OWN[: config.values]]
        for i, source in enumerate(distributed(config.errors, (5, 8), planes, OWN, ERRORS)):
            error = rel(self.near(*source, 1))
            inputs += [error, abs(error)] if i < config.sizes else [error]
        for plane, pool in distributed(config.pools, (6, 10), planes, OWN_POOLS, POOLS):
            a, b, c, d = (size(*place, plane=plane) for place in pool.tolist())
            inputs.append((log(((a + b) + (c + d)) * 0.25 + 0.25) - log(s)) * 0.5)
        if config.extras:
            level = (west >> 1).astype(F) * (F(4) / (F(maximum) + F(1))) - 1
            inputs += [level, rel(q - p), (self.t - 3 * LANES) % 2 - 0.5, LANES % 2 - 0.5]
        return Mixture(network.run(np.array(inputs, F)), p, s, west, maximum), taps, s

    def read_step(self, p, planes, network, holes):
        own, regression, maximum = planes[0], self.regressions[p], self.maxima[p]
        pixels = {i: (self.top + i, self.t - 3 * i) for i in range(16)}
        self.busy = {i: (y, x) for i, (y, x) in pixels.items() if 0 <= x < self.widths[y]}
        present = np.isin(LANES, [i for i, (y, x) in self.busy.items() if not holes.flat[self.rows[y][x]]])
        mixture, taps, s = self.predict(planes, network, regression, maximum)
        bins = mixture.locate(np.array([lane.peek(24) for lane in self.lanes]))
        starts, ends = mixture.count(bins).tolist(), mixture.count(bins + 1).tolist()
        for i, (y, x) in self.busy.items():
            lane, shift, west = self.lanes[i], int(mixture.shift[i]), own.at(y, x - 1)[0]
            if not present[i]:
                north_east = own.at(y - 1, x + 1)[0]
                own.known[y, x] = (west + north_east) // 2, minus(north_east, west) * F(0.5)
                continue
            lane.take(starts[i], ends[i], 24)
            if abs(bins[i]) == 2047:
                value = lane.bits(maximum.bit_length())
            else:
                value = int(mixture.origin[i] + (bins[i] << shift) + lane.bits(shift)) % 2**32
            own.known[y, x] = value, minus(value, west) - mixture.m[i]

        error = self.near(own, (0, 0), 1)
        regression.z += (abs(error) + 2**-16 - regression.z) * 0.0625 * present
        if self.t % self.config.fit == 0:
            g = 1 / (s * s + error * error * 0.125 + 1) * present
            regression.refit(np.array([*taps, self.tap(own, (0, 0))[0]]), g, self.t // self.config.fit % 2)
        if network.steps % self.config.period == 0:
            network.learn(mixture.slopes(bins) * present)

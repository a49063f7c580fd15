"""The double tree (Herley et al.; Linderhed 2004, §2.4.2): a quadtree of segments, each with its own packet basis.

Both trees are pruned for the least distortion + λ rate. The image is 8-bit grey, with sides of at least 16.
"""

import struct
from collections.abc import Callable

import numpy as np

import ondelet as od
from ondelet import coding

HEADER = struct.Struct("<HHf")  # rows, columns, step
DEPTH, LEVELS = 3, 5  # the most splits in space, and in frequency
DEAD_ZONE, OFFSET = 0.7, 0.1

Area = tuple[int, int, int, int]  # top, bottom, left, right


def quarters(area: Area, depth: int) -> list[Area]:
    top, bottom, left, right = area
    if depth == DEPTH or min(bottom - top, right - left) < 32:
        return []
    y, x = (top + bottom) // 2, (left + right) // 2
    return [(top, y, left, x), (top, y, x, right), (y, bottom, left, x), (y, bottom, x, right)]


def levels_in(shape: tuple[int, ...]) -> int:
    return min(LEVELS, min(shape).bit_length() - 3)


def subbands(name: str, levels: int) -> list[str]:
    splits = name.split("/") if name else []
    return ["/".join([*splits, last]) for last in ("LL", "HL", "LH", "HH") if len(splits) < levels]


def grow(root: object, children: Callable) -> tuple[list, list[int]]:
    """The nodes of a full tree, and each one's parent."""
    nodes, parents, depths = [root], [-1], [0]
    for i, node in enumerate(nodes):
        for child in children(node, depths[i]):
            nodes.append(child)
            parents.append(i)
            depths.append(depths[i] + 1)
    return nodes, parents


def leaves(node: object, children: Callable, splits: Callable, depth: int = 0) -> list:
    """Those of the subtree in which `splits` is asked about each node that has children."""
    below = children(node, depth)
    if not below or not splits(node):
        return [node]
    return [leaf for child in below for leaf in leaves(child, children, splits, depth + 1)]


def band_cost(band: od.Band, step: float, lagrangian: float) -> float:
    q = coding.quantize(band.data, step / band.norm, dead_zone=DEAD_ZONE)
    error = (coding.dequantize(q, step / band.norm, offset=OFFSET) - band.data) * band.norm
    counts = np.bincount(abs(q).ravel())
    counts = counts[counts > 0]
    # The magnitudes' entropy, the signs, and what it takes to learn each magnitude's probability.
    bits = counts @ np.log2(q.size / counts) + np.count_nonzero(q) + min(counts.size, 4) * np.log2(q.size) / 2
    return np.sum(error**2) + lagrangian * bits


def best_packets(segment: np.ndarray, step: float, lagrangian: float) -> tuple[set[str], float]:
    """The bands that are split in the segment's best basis, and its cost."""
    levels = levels_in(segment.shape)
    full = (od.packets(segment, levels=level, search="full") for level in range(1, levels + 1))
    costs = {band.name: band_cost(band, step, lagrangian) for c in full for band in c.bands}
    names, parents = grow("", lambda name, _: subbands(name, levels))
    best = coding.prune(parents, [costs.get(name, np.inf) for name in names], split_costs=4 * lagrangian)
    return {names[i] for i in np.flatnonzero(best.split)}, best.cost


def choose(samples: np.ndarray, step: float) -> dict[Area, set[str]]:
    """The segments of the best double tree, each with the bands that it splits."""
    lagrangian = 0.11 * step**2
    areas, parents = grow((0, samples.shape[0], 0, samples.shape[1]), quarters)
    bases, costs = zip(*(best_packets(samples[a:b, c:d], step, lagrangian) for a, b, c, d in areas), strict=True)
    return {areas[i]: bases[i] for i in coding.prune(parents, costs, split_costs=4 * lagrangian).leaves}


def encode_with(samples: np.ndarray, segments: dict[Area, set[str]], step: float) -> bytes:
    encoder = coding.ArithmeticEncoder()

    def send(split: bool) -> bool:
        encoder.write(split)
        return split

    for area in leaves((0, samples.shape[0], 0, samples.shape[1]), quarters, lambda area: send(area not in segments)):
        segment = samples[area[0] : area[1], area[2] : area[3]]
        for band in transform(segment, lambda name, split=segments[area]: send(name in split)).bands:
            encoder.write(coding.quantize(band.data, step / band.norm, dead_zone=DEAD_ZONE), "neighbours")
    return HEADER.pack(*samples.shape, step) + encoder.finish()


def transform(segment: np.ndarray, splits: Callable) -> od.Coefficients:
    levels = levels_in(segment.shape)
    return od.packets(segment, levels=levels, tree=leaves("", lambda name, _: subbands(name, levels), splits))


def encode(image: np.ndarray, max_bytes: int) -> bytes:
    samples = image - 128.0

    def step_for(segments: dict[Area, set[str]]) -> float:
        return coding.search(
            lambda step: len(encode_with(samples, segments, step)), max_rate=max_bytes, low=0.1, guess=20
        ).parameter

    # The trees are chosen for the step that the plain wavelet basis needs, and held while the step is searched again.
    octaves = {"/".join(["LL"] * level) for level in range(LEVELS)}
    segments = choose(samples, step_for({(0, image.shape[0], 0, image.shape[1]): octaves}))
    return encode_with(samples, segments, step_for(segments))


def decode(data: bytes) -> np.ndarray:
    rows, cols, step = HEADER.unpack_from(data)
    decoder = coding.ArithmeticDecoder(data[HEADER.size :])
    samples = np.zeros((rows, cols))

    def receive(_: object) -> bool:
        return bool(decoder.read(()))

    for top, bottom, left, right in leaves((0, rows, 0, cols), quarters, receive):
        c = transform(samples[top:bottom, left:right], receive)
        for band in c.bands:
            band.data = coding.dequantize(decoder.read(band.data.shape, "neighbours"), step / band.norm, offset=OFFSET)
        samples[top:bottom, left:right] = c.inverse()
    return np.clip(np.round(samples + 128), 0, 255).astype(np.uint8)

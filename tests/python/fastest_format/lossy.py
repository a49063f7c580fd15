"""Method 4. The weights and the expected tables are read from the page itself."""

import io
import itertools
import re
from pathlib import Path

import lossy_format
import numpy as np
from exact_format import RangeDecoder
from ond_format import read_varint

from fastest_format.values import Models, Rans, blank_magnitudes, read_flags, read_map, read_values, up

PAGE = (Path(__file__).parents[3] / "docs/format/fastest.md").read_text(encoding="utf-8")


def numbers(text):
    return [int(number) for number in re.findall(r"\d+", text)]


EXPECTED = [numbers(re.search(rf"^{name}: (.*)$", PAGE, re.MULTILINE)[1]) for name in ("plane 0", "others")]
ROWS = [row.split("|") for row in re.findall(r"^\| \d, (?:HL|LH|HH) \|(.*)\|$", PAGE, re.MULTILINE)]
#: By band, parity and term.
WEIGHTS = [[[[0, 0, *numbers(cell)][parity - 2] for cell in row] for parity in (0, 1)] for row in ROWS]


class Side(RangeDecoder):
    """Also answers to the names that the decoder of method 1 uses."""

    plain = RangeDecoder.bits
    adaptive_bit = lossy_format.RangeDecoder.adaptive_bit
    integer = lossy_format.RangeDecoder.integer


def split(piece):
    file = io.BytesIO(piece)
    return Side(file.read(read_varint(file))), file


class Tree:
    def __init__(self):
        self.models, self.rans, self.parents = Models(), None, {}

    def read_level(self, piece, bands, steps):
        """Fills the details. `piece` is the side information and the words, or None."""
        found, shape = {}, bands[0][0].shape
        for plane, detail in itertools.product(range(len(bands) if piece else 0), range(3)):
            band = bands[plane][detail + 1]
            if band.size and (result := self.read_band(piece, plane, detail, band.shape, shape, found)):
                values, step = result[0].astype(np.float32), steps(plane, detail + 1)
                band[:] = values * step + np.sign(values) * (step / 32)
                found[plane, detail] = result[1:]
        self.parents = found

    def read_band(self, piece, plane, detail, shape, low_shape, found):
        side, words = piece
        parent = self.parents.get((plane, detail), [blank_magnitudes(*low_shape)])[0]
        guides = [found.get(key) for key in ((plane, 0), (plane, 1), (0, detail), (1, detail))]
        guides = [
            guide if earlier else None
            for guide, earlier in zip(guides, (detail, detail > 1, plane, plane > 1), strict=True)
        ]

        def hint(y, x):
            above = int(parent[2 * y : 2 * y + 2, 8 * x : 8 * x + 8].sum()).bit_length()
            return 3 * min(above, 3) + min(sum(guide[1][y, x] for guide in guides if guide), 2)

        flags, any_coded = read_flags(side, self.models, *shape, hint)
        if not any_coded:
            return None
        tables = read_map(side, self.models, EXPECTED[plane > 0])
        self.rans = self.rans or Rans(RangeDecoder(words.read(words.read(1)[0])))
        if rest := words.read():
            self.rans.feed(rest)
        weights = WEIGHTS[3 * plane + detail]

        def outside(y, x, parity):
            terms = [parent[y // 2, x // 2], *(guide[0][y, x] if guide else 0 for guide in guides)]
            return sum(weight * term for weight, term in zip(weights[parity][6:], terms, strict=True))

        magnitudes, own = blank_magnitudes(*low_shape), [row[:6] for row in weights]
        return (
            read_values(self.rans, flags, tables, np.zeros(shape, int), magnitudes, own, outside, 0, 255),
            magnitudes,
            flags,
        )


class ChannelSet(lossy_format.ChannelSet):
    def __init__(self, pieces, rows, cols, planes):
        self.pieces, self.rows, self.cols, self.planes = iter(pieces), rows, cols, planes
        self.levels = next((n for n in range(1, 9) if up(max(rows, cols), 2**n) <= 8), 9)
        self.first, self.first_words = split(next(self.pieces))
        self.step_code = self.first.bits(15)
        self.rotation = [(self.first.bits(8) - 128) / 128 for _ in range(3 * (planes > 1))]
        states = {}
        changes = [self.first.integer(states) for _ in range(min(self.levels, 5) * planes * 3)]
        self.weights = np.reshape(changes, (-1, planes, 3)).cumsum(0).cumsum(1).cumsum(2)

        r, c = up(rows, 2), up(cols, 2)
        self.tile = (256, 512 * (256 // r)) if r < 256 else (256 * (512 // max(c, 16)), 512) if c < 512 else (256, 512)
        if r <= 2**17 // c:
            self.tile = 2**30, 2**30
        self.whole = Tree()
        corners = list(itertools.product(range(0, r, self.tile[0]), range(0, c, self.tile[1])))
        self.trees = {corner: Tree() if len(corners) > 1 else self.whole for corner in corners}

    def read_level(self, level, lows):
        rows, cols = up(self.rows, 2**level), up(self.cols, 2**level)
        shapes = [(up(rows, 2), cols // 2), (rows // 2, up(cols, 2)), (rows // 2, cols // 2)]
        bands = [[low, *(np.zeros(shape, np.float32) for shape in shapes)] for low in lows]

        def steps(plane, band):
            return self.step(level, plane, band)

        if level >= 5:
            self.whole.read_level((self.first, self.first_words), bands, steps)
        for corner, tree in self.trees.items() if level < 5 else ():
            area = tuple(
                slice(start >> level, start + side >> level) for start, side in zip(corner, self.tile, strict=True)
            )
            piece = next(self.pieces)
            tree.read_level(piece and split(piece), [[band[area] for band in four] for four in bands], steps)
            assert level > 0 or not tree.rans or tree.rans.is_finished()
        return [lossy_format.synthesized(four) for four in bands]


def decode(pieces, shape, bit_depth, signed):
    """To (rows, columns, channels)."""
    rows, cols, count = shape
    sets = [3] * (count // 3) + [1] * (count % 3)
    channels = [
        c
        for n, planes in enumerate(sets)
        for c in ChannelSet(pieces[n :: len(sets)], rows, cols, planes).channels(bit_depth)
    ]
    half = 2 ** (bit_depth - 1)
    return np.clip(np.stack(channels, -1) + np.float32(half + 0.5), 0, 2 * half - 1).astype(int) - half * signed

import numpy as np
import pytest
import pywt
from skimage import data
from skimage.metrics import peak_signal_noise_ratio as psnr

import ondelet as od
from ondelet.methods import Ezw, Spiht

IMAGE = data.camera()[100:196, 200:301]
SIDE, LEVELS = 16, 3
LOW = SIDE >> LEVELS


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", [Spiht(), Ezw(), Spiht(arithmetic=False), Ezw(arithmetic=False)], ids=str)
def test_a_cut_file_is_as_good_as_one_made_for_its_size(method):
    whole = od.encode(IMAGE, max_bytes=3000, method=method)
    for size in [*range(60, 70), 200, 777, 2999]:
        cut = od.decode(whole[:size], partial=True)
        made = od.decode(od.encode(IMAGE, max_bytes=size - 2, method=method))
        assert psnr(IMAGE, cut) > psnr(IMAGE, made) - 0.02
    with pytest.raises(od.DecodeError):
        od.decode(whole[:777])


def children(y, x):
    if y < LOW and x < LOW:
        return [(y, x + LOW), (y + LOW, x), (y + LOW, x + LOW)]
    return [(2 * y + i, 2 * x + j) for i in (0, 1) for j in (0, 1)] if max(y, x) < SIDE // 2 else []


def descendants(node):
    return [below for child in children(*node) for below in (child, *descendants(child))]


def signs_and_magnitudes(image):
    """By PyWavelets, in the finest step of 8-bit samples."""
    bands = pywt.wavedec2(image - 128.0, "db2", mode="periodization", level=LEVELS)
    packed = bands[0]
    for horizontal, vertical, diagonal in bands[1:]:
        packed = np.block([[packed, vertical], [horizontal, diagonal]])
    return packed < 0, np.abs(packed) * 8


class Textbook:
    """Both algorithms with sets and lists, straight from docs/format/wavelet-coders.md."""

    def __init__(self, image):
        self.negative, self.magnitude = signs_and_magnitudes(image)
        self.planes = int(self.magnitude.max()).bit_length()
        self.bits = [int(bit) for bit in f"{self.planes:06b}"]
        self.found, self.signs = [], np.zeros((SIDE + 2, SIDE + 2), int)
        self.roots = [(y, x) for y in range(LOW) for x in range(LOW)]

    def send(self, bit, sure=False):
        self.bits += [] if sure else [int(bit)]
        return bit

    def test(self, node, threshold, sure=False):
        if not self.send(self.magnitude[node] >= threshold, sure):
            return False
        y, x = node[0] + 1, node[1] + 1
        pattern = 3 * np.sign(self.signs[y, [x - 1, x + 1]].sum()) + np.sign(self.signs[[y - 1, y + 1], x].sum())
        self.send(self.negative[node] != (pattern < 0))
        self.signs[y, x] = -1 if self.negative[node] else 1
        self.found.append(node)
        return True

    def run(self, sort, planes):
        for plane in range(self.planes - 1, self.planes - 1 - planes, -1):
            known = list(self.found)
            sort(2**plane)
            for node in known:
                self.send(int(self.magnitude[node]) >> plane & 1)
        return np.packbits(self.bits[: len(self.bits) // 8 * 8]).tobytes()

    def ezw(self, planes):
        def dominant_pass(threshold):
            scan = list(self.roots)
            for node in scan:
                is_new = node not in self.found and self.test(node, threshold)
                below = any(threshold <= self.magnitude[each] < 2 * threshold for each in descendants(node))
                if children(*node) and self.send(is_new or below, sure=is_new):
                    scan += children(*node)

        return self.run(dominant_pass, planes)

    def spiht(self, planes):
        pixels, sets = list(self.roots), [(root, "A", False) for root in self.roots]

        def reaches(nodes, threshold):
            return any(self.magnitude[node] >= threshold for node in nodes)

        def sorting_pass(threshold):
            pixels[:] = [node for node in pixels if not self.test(node, threshold)]
            kept = []
            for node, kind, sure in sets:
                own = children(*node)
                further = [each for child in own for each in descendants(child)]
                if not self.send(reaches(own + further if kind == "A" else further, threshold), sure):
                    kept.append((node, kind, False))
                elif kind == "A":
                    for child in own:
                        last_chance = child == own[-1] and not further and not reaches(own[:-1], threshold)
                        pixels.extend([] if self.test(child, threshold, last_chance) else [child])
                    sets.extend([(node, "B", not reaches(own, threshold))] if further else [])
                else:
                    others = reaches([each for child in own[:-1] for each in descendants(child)], threshold)
                    sets.extend((child, "A", child == own[-1] and not others) for child in own)
            sets[:] = kept

        return self.run(sorting_pass, planes)


@pytest.mark.parametrize("options", [Ezw, Spiht])
@pytest.mark.filterwarnings("ignore:Level value")
def test_the_plain_bits_are_those_of_a_textbook_coder(options):
    image = data.astronaut()[100 : 100 + SIDE, 190 : 190 + SIDE, 1]
    expected = getattr(Textbook(image), options.__name__.lower())(planes=6)
    assert len(expected) > 40
    assert expected in od.encode(image, bpp=8, method=options(wavelet="db2", levels=LEVELS, arithmetic=False))


@pytest.mark.parametrize("options", [Ezw, Spiht])
def test_arithmetic_coding_pays(options):
    coded, plain = (len(od.encode(IMAGE, psnr=35, method=options(arithmetic=flag))) for flag in (True, False))
    assert coded < 0.95 * plain

"""The coders in examples/python write real streams, and come as near to SPIHT as the manual says."""

import runpy
from types import SimpleNamespace

import manual
import numpy as np
import pytest
from codec_support import psnr
from skimage import data

import ondelet as od

FOLDER = manual.ROOT / "examples/python"
SHORT, DOUBLE_TREE = (
    SimpleNamespace(**runpy.run_path(str(FOLDER / name))) for name in ("wavelet_coder.py", "double_tree.py")
)


def quality(coder, image, size):
    file = coder.encode(image, size)
    assert 0.98 * size < len(file) <= size
    return psnr(image, coder.decode(file))


@pytest.mark.parametrize("bpp", [0.25, 1])
@pytest.mark.parametrize("image", [data.camera(), data.coins()], ids=["camera", "coins"])
def test_thirty_lines_come_within_a_third_of_a_decibel_of_spiht(image, bpp):
    size = int(bpp * image.size / 8)
    assert quality(SHORT, image, size) > psnr(image, od.decode(od.encode(image, max_bytes=size, method="spiht"))) - 0.3


def test_the_manual_shows_the_thirty_lines():
    source = (FOLDER / "wavelet_coder.py").read_text(encoding="utf-8")
    assert len(source.splitlines()) <= 30
    page = (manual.ROOT / "docs/guide/building-a-coder.md").read_text(encoding="utf-8")
    assert source[source.index("import struct") :] in page


def test_the_double_tree_gives_each_texture_its_own_basis():
    y, x = np.indices((64, 64))
    waves = [np.sin(u * x + v * y) for u, v in [(2.1, 0.9), (0.5, 2.6), (1.3, -1.2), (0.1, 0.2)]]
    image = (128 + 60 * np.block([waves[:2], waves[2:]])).astype(np.uint8)
    assert len(DOUBLE_TREE.choose(image - 128.0, 20)) >= 4
    assert quality(DOUBLE_TREE, image, 1000) > quality(SHORT, image, 1000) + 5


@pytest.mark.parametrize("coder", [SHORT, DOUBLE_TREE], ids=["short", "double tree"])
def test_a_budget_that_cannot_be_filled_gives_the_image_back(coder):
    image = np.full((256, 256), 250, np.uint8)
    np.testing.assert_array_equal(coder.decode(coder.encode(image, 100_000)), image)

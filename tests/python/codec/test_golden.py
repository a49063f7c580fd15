"""Files written by earlier releases still give their pixels. tests/golden/make.py adds new ones."""

from pathlib import Path

import numpy as np
import pytest
from codec_support import assert_same_bits, chirp, largest_error

import ondelet as od

FOLDER = Path(__file__).resolve().parents[2] / "golden/files"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ond")), ids=lambda path: path.stem)
def test_a_stored_file_gives_its_pixels(path):
    facts, expected = od.info(path), np.load(path.with_suffix(".npy"))
    assert (facts.shape, facts.dtype, od.verify(path)) == (expected.shape, expected.dtype, [])
    if facts.method in od.methods.names() and not facts.lossless:
        # A published method may rebuild its pixels in floating point.
        assert largest_error(od.imread(path), expected) <= 1
    else:
        assert_same_bits(od.imread(path), expected)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("hints/*.ond")), ids=lambda path: path.stem)
def test_stored_hints_give_their_pixels(path):
    large = od.upscale(chirp()[::2, ::2], hints=path.read_bytes())
    assert largest_error(large, np.load(path.with_suffix(".npy"))) <= 1


def test_stored_sections_keep_their_meaning():
    facts = od.info(FOLDER / "container.sections.ond")
    assert (facts.channel_axis, facts.color, facts.bit_depth, facts.nodata) == (1, "rgb", 12, -7)
    assert facts.metadata == {"icc": bytes(range(256)) * 20, "title": "crépuscule", "": b""}

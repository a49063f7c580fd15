"""Files written by earlier releases still give their pixels. tests/golden/make.py adds new ones."""

from pathlib import Path

import numpy as np
import ond_format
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


@pytest.mark.parametrize("path", sorted(FOLDER.parent.glob("hints/*.npz")), ids=lambda path: path.stem)
def test_stored_hints_for_colour_give_their_pixels(path):
    with np.load(path) as stored:
        assert largest_error(od.upscale(stored["small"], hints=bytes(stored["hints"].tolist())), stored["large"]) <= 1


def test_the_stored_files_use_every_method_type_and_part_of_the_container():
    paths = sorted(FOLDER.glob("*.ond"))
    files = [ond_format.parse(path.read_bytes()) for path in paths if ".parts-" not in path.name]
    depths = {(facts.method, facts.dtype.itemsize) for facts in map(od.info, paths)}
    assert depths >= {(method, size) for method in ("exact", "lossy", *od.methods.names()) for size in (1, 2)}
    efforts = {path.stem.partition("-")[0] for path in paths}
    assert efforts >= {
        f"{coder}.{effort}" for coder in ("exact", "lossy") for effort in ("fastest", "fast", "default", "best")
    }
    assert {file.dtype for file in files} == set(ond_format.TYPES)
    assert {file.color for file in files} == set(ond_format.COLORS)
    assert {tag for file in files for tag, _ in file.sections} >= {0, 1, 2, 3, 4, 5}
    assert {len(file.layers) for file in files} == {1, 2}
    assert any(len(ond_format.groups(list(map(len, stream)))) > 1 for file in files for stream in file.streams)
    assert all(
        list(FOLDER.parent.glob(pattern)) for pattern in ("files/hints/*.ond", "hints/*.npz", "zarr/[23]-*.zarr")
    )


def test_stored_sections_keep_their_meaning():
    facts = od.info(FOLDER / "container.sections.ond")
    assert (facts.channel_axis, facts.color, facts.bit_depth, facts.nodata) == (1, "rgb", 12, -7)
    assert facts.metadata == {"icc": bytes(range(256)) * 20, "title": "crépuscule", "": b""}

"""The library reads mixed streams as docs/format/mixed.md says."""

from pathlib import Path

import lossy_format
import mixed_format
import numpy as np
import ond_format
import pytest
from mixed_pages import page

import ondelet as od

STORED = sorted((Path(__file__).resolve().parents[2] / "golden/files").glob("lossy.mixed-*.ond"))


def decode_as_specified(data):
    file = ond_format.parse(data)
    assert file.layers[0][:2] == [6, 0]
    shape = (*file.shape, 1)[:3]
    image = mixed_format.decode(file.streams[0], shape, lambda pieces, _: lossy_format.decode(pieces, shape, 8, False))
    return image.reshape(file.shape)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_stored_file_decodes_as_specified(path):
    np.testing.assert_array_equal(od.imread(path), decode_as_specified(path.read_bytes()))


def test_the_stored_files_have_each_set_of_layers_and_a_filter():
    files = [ond_format.parse(path.read_bytes()) for path in STORED]
    layers = [mixed_format.layers(file.streams[0], *file.shape[:2]) for file in files]
    assert {(len(tiles), bool(rest)) for tiles, rest, _ in layers} == {(1, False), (2, False), (1, True), (0, True)}
    filters = [lossy_format.RangeDecoder(piece[1 : 1 + piece[0]]) for tiles, _, _ in layers for _, piece in tiles]
    assert any(mixed_format.read_filter(coder)[1].any() for coder in filters)


@pytest.mark.parametrize("seed", range(4))
def test_random_bytes_decode_as_specified(seed):
    file = ond_format.parse(od.encode(page(50, 90), quality=30))
    rng = np.random.default_rng(seed)
    file.shape[:2] = 6, 18
    # The palette's length comes first, and a short one keeps the test quick.
    file.streams[0][1] = bytes([20]) + rng.bytes(20) + bytes([seed]) + rng.bytes(300)
    np.testing.assert_array_equal(od.decode(file.write()), decode_as_specified(file.write()))


@pytest.mark.parametrize(
    ("head", "fault"),
    [(b"", "no layers"), (b"\0", "no layers"), (b"\1\0", "no layers"), (b"\3", "number of pieces"), (b"\xfe", "newer")],
)
def test_a_wrong_head_is_refused(head, fault):
    file = ond_format.parse(od.encode(page(50, 90), quality=30))
    file.streams[0][0] = head
    with pytest.raises(od.DecodeError, match=fault):
        od.decode(file.write())


def test_other_samples_are_refused():
    file = ond_format.parse(od.encode(page(50, 90), quality=30))
    file.dtype = "u2"
    with pytest.raises(od.DecodeError, match="such samples"):
        od.decode(file.write())

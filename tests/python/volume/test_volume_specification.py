"""The volume coder's streams, read by a second decoder."""

from pathlib import Path

import numpy as np
import ond_format
import pytest
import volume_format
from codec_support import assert_same_bits, noise
from scipy.fft import idct

import ondelet as od

STORED = sorted((Path(__file__).parents[2] / "golden/files").glob("lossy.volume-*.ond"))


def second_decoding(data):
    file, info = ond_format.parse(data), od.info(data)
    method, _, _, run = file.layers[0]
    assert method == 5
    decoded = od.decode(data)
    decoded = decoded[..., None, :, :] if file.channel_axis is None else np.moveaxis(decoded, file.channel_axis, -3)
    decoded = decoded.reshape(-1, *decoded.shape[-3:])
    for n, pieces in enumerate(file.streams):
        ours = decoded[n * run : (n + 1) * run]
        yield volume_format.decode(pieces, ours.shape, ours.dtype, info.max_error or 0, info.nodata), ours


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_files_follow_the_specification(path):
    for theirs, ours in second_decoding(path.read_bytes()):
        assert_same_bits(theirs, ours)


def test_the_stored_files_use_every_tool():
    headers = [stream[0] for path in STORED for stream in ond_format.parse(path.read_bytes()).streams]
    assert {header[0] for header in headers} == {0, 1, 2, 3}


def test_large_and_verbatim_corrections_follow_the_specification():
    y, x = np.indices((64, 80))
    field = (4 * np.sin(x / 5) * np.cos(y / 7)).astype("f2")
    file = ond_format.parse(od.encode(field, max_error=0.1, allow_drift=True))
    # An encoder seldom needs these, and any bytes are full of them.
    file.streams[0][-1] = b"\xff" + noise(200, "u1").tobytes()
    data = file.write()
    for theirs, ours in second_decoding(data):
        assert_same_bits(theirs, ours)


@pytest.mark.parametrize("length", [1, 2, 5, 16, 31])
def test_the_specified_cosines_are_the_dct(length):
    assert np.allclose(
        volume_format.synthesis_matrix(8, length), idct(np.eye(length), axis=0, norm="ortho"), atol=1e-14
    )

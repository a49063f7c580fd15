"""Decoders that follow docs/format/fastest.md read what the library writes."""

import numpy as np
import ond_format
import pytest
from codec_support import assert_same_bits, noise
from fastest_format import exact, lossy
from rounding_format import Rounding
from skimage import data

import ondelet as od


def exact_cases():
    """Each has the shape (images, rows, columns, channels), and the parts of the format that it is meant to reach."""
    rng = np.random.default_rng(0)
    photo = data.astronaut()[None, 100:210, 200:320]
    grey = photo[..., 1:2]
    film = np.concatenate([photo[:, i : i + 19, :61] for i in range(7)])
    field = film[:3, ..., :1] * 0.37 + rng.normal(size=(3, 19, 61, 1))
    holed = np.where(film[:3, ..., :1] < 120, np.nan, field).astype(np.float32)
    holed[2], holed[0, 5, 5] = holed[1] + 1, -np.inf
    spotted = field[:1].copy()
    spotted[0, 3, 4], spotted[0, 9, 9] = np.nan, 1e300
    flat = np.pad(grey[:, :9, :20], [(0, 0), (8, 5), (33, 20), (0, 0)])
    signed = photo[:, :20, :30].astype(np.int16) - 150
    yield pytest.param(film, {}, {"joined", "guided"}, id="stack")
    yield pytest.param(grey.astype("u2") * 200 + noise(grey.shape, "u1"), {}, {"4 groups"}, id="loud")
    yield pytest.param(grey[:, :40], {}, {"2 groups"}, id="grey")
    yield pytest.param(flat, {}, {"skipped", "1 groups"}, id="flat")
    yield pytest.param(flat > 150, {}, {"skipped"}, id="bool")
    yield pytest.param(grey[:, :5].reshape(1, 200, 3, 1), {}, {"transposed"}, id="columns")
    yield pytest.param(np.tile(film[:, :5, :6], (3, 1, 1, 1)), {}, {"folded"}, id="tiny images")
    yield pytest.param(holed, {"max_error": 0.01}, {"multiples", "mask"}, id="holes")
    yield pytest.param(spotted, {"max_error": 1e-5}, {"list", "low"}, id="spots")
    yield pytest.param(spotted, {"max_error": 1e-9}, {"multiples", "high"}, id="fine grid")
    yield pytest.param(field[:1] - 50, {}, {"low", "high"}, id="two planes")
    yield pytest.param((field[:1] - 50).astype("f4").astype("f8"), {}, {"zeros"}, id="widened")
    yield pytest.param(grey[:, :30].astype("u2") ** 2, {}, {"palette"}, id="palette")
    yield pytest.param(np.sqrt(grey[:, :60] // 8, dtype="f4"), {}, {"palette"}, id="float palette")
    yield pytest.param(grey[:, :20].astype("f4") / 4, {}, {"multiples"}, id="fixed point")
    yield pytest.param(field[:1].astype("f2"), {"max_error": 1.3}, {"multiples"}, id="half")
    yield pytest.param(signed, {"max_error": 2, "nodata": -151}, {"narrow"}, id="nodata")
    yield pytest.param((field[:1] * 1e15).astype("i8"), {"max_error": 10**9}, {"low"}, id="wide cells")
    yield pytest.param(noise((1, 8, 8, 2), "u2"), {}, {"stored"}, id="noise")
    yield pytest.param(noise((2, 9, 7, 1), "?"), {}, {"stored"}, id="random bits")


@pytest.mark.parametrize(("image", "options", "features"), list(exact_cases()))
def test_the_page_is_enough_to_decode_exact_pieces(image, options, features):
    file = od.encode(image, effort="fastest", channel_axis=-1, color="channels", **options)
    ((piece,),) = ond_format.parse(file).streams
    decoded, used = exact.decode_piece(
        piece, image.shape, image.dtype, options.get("max_error", 0), options.get("nodata")
    )
    assert_same_bits(Rounding(ond_format.parse(file)).replaced(decoded), od.decode(file))
    assert used >= features


def lossy_cases():
    photo = data.astronaut()
    yield pytest.param(photo[100:167, 200:293], {"quality": 60}, id="visual")
    yield pytest.param(photo[:35, :290, :1], {"psnr": 40}, id="whole levels")
    yield pytest.param(np.dstack([photo, photo])[:33, :34, :5], {"quality": 30, "color": "channels"}, id="sets")
    yield pytest.param(photo[:1, :99], {"quality": 80}, id="row")
    yield pytest.param(
        photo[:40, :40, :1].astype("i2") * 99 + noise((40, 40, 1), "i1"), {"psnr": 75, "bit_depth": 16}, id="deep"
    )
    yield pytest.param(np.tile(photo[..., :1], (2, 3, 1))[:540, :1090], {"bpp": 0.02}, id="tiles")


@pytest.mark.parametrize(("image", "options"), list(lossy_cases()))
def test_the_page_is_enough_to_decode_lossy_pieces(image, options):
    file = od.encode(image, effort="fastest", channel_axis=-1, **options)
    assert od.info(file).method == "lossy"
    (pieces,) = ond_format.parse(file).streams
    decoded = lossy.decode(pieces, image.shape, 8 * image.itemsize, image.dtype.kind == "i")
    np.testing.assert_array_equal(decoded, od.decode(file))

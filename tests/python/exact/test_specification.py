"""A decoder that follows docs/format/exact.md reads what the library writes."""

import numpy as np
import ond_format
import pytest
from exact_format import decode_piece
from rounding_format import Rounding
from skimage import data

import ondelet as od

STORED, PATTERNS, FAST, DEFAULT, BEST = range(5)


def cases():
    """Each has the shape (images, rows, columns, channels), and the method that it is meant to reach."""
    rng = np.random.default_rng(0)
    photo = data.astronaut()[None, 100:160, 200:260]
    grey = photo[..., 1:2]
    film = np.concatenate([photo[:, i : i + 17, :31] for i in range(3)])
    field = grey[:, :20, :40] * 0.37 + rng.normal(size=(1, 20, 40, 1))
    holed = np.where(rng.random(field.shape) < 0.1, np.nan, field).astype(np.float32)
    holed[0, 5, 5] = -np.inf
    drawing = np.tile(rng.integers(2, size=(3, 5, 7, 1)) * [200, 9, 90], (1, 4, 6, 1)).astype(np.uint8)
    drawing[:, 8:16] = 30
    bounded = photo[:, :20, :30].astype(np.int16) - 150
    yield pytest.param(np.concatenate([film, film[..., :2] // 2], axis=-1), {"effort": "fast"}, FAST, id="stack")
    yield pytest.param(film[:2, ..., :1], {}, DEFAULT, id="default stack")
    yield pytest.param(photo[:, :18, :16], {"effort": "best"}, BEST, id="best")
    yield pytest.param(grey[:, :36], {}, DEFAULT, id="three stripes")
    yield pytest.param(grey[:, :10].reshape(1, 300, 2, 1)[:, :299], {"effort": "fast"}, FAST, id="strips")
    yield pytest.param(holed, {"max_error": 0.01}, DEFAULT, id="holes")
    yield pytest.param(field + 200, {"effort": "fast"}, FAST, id="two planes")
    yield pytest.param(grey[:, :20].astype(np.uint16) ** 2, {"effort": "fast"}, FAST, id="list")
    yield pytest.param(grey[:, :20].astype(np.float16) / 4, {"effort": "fast"}, FAST, id="fixed point")
    yield pytest.param(bounded, {"effort": "fast", "max_error": 2, "nodata": -151}, FAST, id="nodata")
    yield pytest.param(drawing, {}, PATTERNS, id="drawing")
    yield pytest.param(drawing[..., :1] > 50, {}, PATTERNS, id="mask")
    yield pytest.param(rng.integers(1 << 16, size=(1, 8, 8, 1), dtype=np.uint16), {}, STORED, id="noise")


@pytest.mark.parametrize(("image", "options", "method"), list(cases()))
def test_the_page_is_enough_to_decode(image, options, method):
    file = od.encode(image, channel_axis=-1, color="channels", **options)
    parsed = ond_format.parse(file)
    ((piece,),) = parsed.streams
    assert piece[0] == method
    decoded, _ = Rounding(parsed).decode_piece(piece, image.shape, decode_piece)
    assert decoded.tobytes() == od.decode(file).tobytes()

import numpy as np
import pytest

from ondelet import _arguments


@pytest.mark.parametrize(
    ("axis", "shape", "expected"),
    [
        ("auto", (8, 8, 3), 2),
        ("auto", (8, 8, 5), None),
        ("auto", (8, 3), None),
        (-3, (3, 8, 8), 0),
        (None, (8, 8, 3), None),
    ],
)
def test_channel_axis(axis, shape, expected):
    assert _arguments.resolve_channel_axis(axis, shape) == expected


def test_a_value_that_is_not_finite_is_counted_and_located():
    array = np.zeros((4, 5))
    array[2, 3], array[3, 0] = np.nan, np.inf
    with pytest.raises(ValueError, match=r"2 NaN or infinite values, the first at \(2, 3\)"):
        _arguments.require_finite("image", array)

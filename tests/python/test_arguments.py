from fractions import Fraction

import numpy as np
import pytest

from ondelet import _arguments, _choices, _core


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


@pytest.mark.parametrize("check", [_arguments.integer, _arguments.real, _arguments.flag])
@pytest.mark.parametrize(
    "value",
    [10**400, -(10**5000), np.array(2.0), np.arange(999), "2", 2j, np.timedelta64(2, "s"), Fraction(10**400)],
    ids=lambda value: type(value).__name__,
)
def test_an_odd_value_gets_a_short_error_that_names_the_argument(check, value):
    with pytest.raises((TypeError, ValueError), match=r"(?s)^levels=.{1,110}: must be"):
        check("levels", value)


def test_python_and_the_extension_list_the_same_enumerators():
    listed = {each.cpp_type: set(each) for each in vars(_choices).values() if isinstance(each, _choices.Enumeration)}
    assert listed == {name: set(numbers) for name, numbers in _core.ENUMERATIONS.items()}
    for numbers in _core.ENUMERATIONS.values():
        assert sorted(numbers.values()) == list(range(len(numbers)))

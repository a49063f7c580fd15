"""The predictions of Fang, Yuan and Song's section III, against their equations."""

import numpy as np
import pytest
from skimage import data

import ondelet as od


def errors(row, interpolation):
    """Of predicting the odd samples of one row."""
    c = od.directional_lifting(
        np.array([row], float), levels=1, directions=[0], interpolation=interpolation, smoothness=2
    )
    return c.bands[1].data[0] * -(2**0.5)


def test_the_switched_rule_follows_equations_3_2_to_3_7():
    row = np.cumsum(np.random.default_rng(0).laplace(0, 4, 400))
    a, b, c, d = (row[i : len(row) - 6 + i : 2] for i in (0, 2, 4, 6))
    weights = {"p1": ([-3, -1, 1], [a, b, c]), "p2": ([-1, 1, 3], [b, c, d]), "cubic": ([-3, -1, 1, 3], [a, b, c, d])}
    weights |= {"p3": ([-3, -1], [a, b]), "p4": ([1, 3], [c, d])}
    p1, p2, cubic, p3, p4 = (np.polyfit(at, values, len(at) - 1)[-1] for at, values in weights.values())
    smooth = abs(p1 - p2) < 2
    assert 0.3 < smooth.mean() < 0.7
    expected = np.where(smooth, cubic, np.where(abs(b - p3) < abs(c - p4), p3, p4))
    np.testing.assert_allclose(errors(row, "switched")[1:-2], row[3:-3:2] - expected, atol=1e-9)
    np.testing.assert_allclose(errors(row, "cubic")[1:-2], row[3:-3:2] - cubic, atol=1e-9)


def test_an_edge_is_predicted_from_its_flatter_side():
    row = np.r_[np.zeros(8), 100 + np.arange(8)]
    assert errors(row, "switched")[3] == pytest.approx(0, abs=1e-9)
    assert errors(row, "cubic")[3] == pytest.approx(-50, abs=0.2)


@pytest.mark.parametrize("interpolation", ["cubic", "switched"])
def test_integer_samples_with_their_many_ties_come_back(interpolation):
    image = data.camera()[:256, 128:384]
    c = od.directional_lifting(image, interpolation=interpolation, smoothness=2)
    np.testing.assert_allclose(c.inverse(), image, atol=1e-7)

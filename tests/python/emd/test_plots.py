import numpy as np
import pytest
from matplotlib.figure import Figure

import ondelet as od
from ondelet import plot

SIGNAL = od.emd(np.sin(np.arange(400) * np.pi / 5) + np.sin(np.arange(400) / 20), max_imfs=2)
IMAGE = od.emd(np.random.default_rng(0).normal(size=(12, 18)), max_imfs=1)


def test_modes_go_into_the_callers_axes():
    figure = Figure()
    *each, one = figure.subfigures(1, 2)[0].subplots(5)
    assert plot.imfs(SIGNAL, ax=each) is plot.imfs(SIGNAL, ax=one) is figure
    np.testing.assert_array_equal(each[2].lines[0].get_ydata(), SIGNAL.imfs[1])
    assert [label.get_text() for label in one.get_yticklabels()] == ["input", "IMF 1", "IMF 2", "residue"]
    np.testing.assert_allclose(np.diff(one.lines[2].get_ydata()), np.diff(SIGNAL.imfs[1]), atol=1e-12)
    with pytest.raises(ValueError, match="ax has 2 axes: must have 1 or 4"):
        plot.imfs(SIGNAL, ax=each[:2])
    with pytest.raises(TypeError, match="ax is a Figure"):
        plot.imfs(SIGNAL, ax=figure)


def test_maps_go_into_the_callers_axes():
    modes, samples, maps = Figure().subplots(3, 3)
    plot.imfs(IMAGE, ax=modes)
    plot.imfs(IMAGE, ax=samples[2])
    for apart, together in zip(modes, samples[2].images, strict=True):
        np.testing.assert_array_equal(apart.images[0].get_array(), together.get_array())
    plot.empiquency(e := od.empiquency(IMAGE.imfs[0]), ax=maps)
    np.testing.assert_allclose(maps[2].images[0].get_array(), np.degrees(e.orientation))
    plot.sampling(v := od.variable_sampling(IMAGE.residue), ax=samples[0])
    np.testing.assert_array_equal(samples[0].images[0].get_array(), v.mask)


def test_a_tone_lies_at_its_frequency_on_a_logarithmic_axis():
    axes = Figure().subplots()
    h = od.hilbert_huang(SIGNAL.imfs[0], sample_rate=1000)
    plot.hilbert_spectrum(h, bins=30, log=True, min_frequency=10, ax=axes)
    (mesh,) = axes.collections
    edges, row = mesh.get_coordinates()[:, 0, 1], mesh.get_array().reshape(30, -1).mean(1).argmax()
    assert (axes.get_yscale(), edges[0], edges[-1]) == ("log", pytest.approx(10), pytest.approx(500))
    assert edges[row] < 100 < edges[row + 1]

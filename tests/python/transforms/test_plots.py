import io
import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import ondelet as od
from ondelet import plot
from ondelet.cli import main

FOUR = ((1, 0), (0, 1), (1, 1), (-1, 1))
IMAGE = np.random.default_rng(0).integers(0, 256, (48, 64, 3), np.uint8)


@pytest.mark.parametrize(
    "make",
    [
        lambda: od.dwt(IMAGE, "db2", levels=2, axes=(0, 1), mode="zero"),
        lambda: od.dwt(IMAGE, levels=2, axes=(0, 1), undecimated=True),
        lambda: od.packets(IMAGE, levels=2, axes=(0, 1), search="full"),
        lambda: od.directional_lifting(IMAGE),
        lambda: od.directionlets(IMAGE, directions=[(0, 0, 48, 32, FOUR[:2]), (0, 32, 48, 32, FOUR[2:])], levels=2),
        lambda: od.directionlets(IMAGE, kind="fully-separable", levels=2),
        lambda: od.directionlets(IMAGE, directions=FOUR, kind="cyclic"),
        lambda: od.directionlets(IMAGE, directions=FOUR, kind="unbalanced", levels=2),
        lambda: od.directionlets(IMAGE, directions=FOUR, kind="unbalanced-details", levels=2),
        lambda: od.directionlets(IMAGE, directions={"": (1, 1), "H": (1, 0)}, kind="sequence", levels=2),
        lambda: od.dwt(IMAGE[..., 0] * 1j),
        lambda: od.directionlets(IMAGE, directions=FOUR[1:3], kind="digital-lines"),
    ],
)
def test_the_bands_tile_the_picture(make):
    c = make()
    axes = plot.subbands(c).axes[0]
    covered = np.zeros([4 * side for side in axes.images[0].get_array().shape], int)
    for (left, top), _, (right, bottom), *_ in 4 * np.array(axes.collections[0].get_segments()):
        covered[round(top) : round(bottom), round(left) : round(right)] += 1
    assert (covered == 1).all()


def test_vertical_stripes_light_the_top_right():
    picture = plot.subbands(od.dwt(np.tile([0, 9], (16, 8)), "haar", levels=1)).axes[0].images[0].get_array()
    np.testing.assert_allclose(picture[:8, 8:], 1)
    np.testing.assert_allclose(picture[8:], 0, atol=1e-6)


def test_signals_and_trees_are_labelled_by_band():
    c = od.packets(np.arange(16), tree=["L/L", "L/H", "H"])
    assert [label.get_text() for label in plot.subbands(c).axes[0].get_yticklabels()] == ["L/L 2", "L/H 2", "H 1"]
    edges = plot.packet_tree(c).axes[0].collections[0].get_segments()
    assert [edge[1].tolist() for edge in edges] == [[0.5, 1], [0, 2], [1, 2], [2, 1]]


def test_strokes_point_along_the_directions():
    lifted, skewed = (
        od.directional_lifting(IMAGE, directions=[(0.5, -0.25)]),
        od.directionlets(IMAGE, directions=((2, 1), (-1, 2))),
    )
    for c in (lifted, skewed):
        first, second = (
            np.diff(line, axis=0)[0] for line in plot.directions(c).axes[0].collections[1].get_segments()[:2]
        )
        assert (first[1] / first[0], second[0] / second[1]) == pytest.approx((0.5, -0.5))


def test_approximation_curves_hold_the_psnr_and_plain_labels():
    c = od.dwt(IMAGE[..., 0])
    figure = plot.approximation({r"_$\nonsense$": c}, shares=[0.25], peak=255)
    error = np.mean((c.keep_largest(768).inverse() - IMAGE[..., 0]) ** 2)
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[25, pytest.approx(10 * np.log10(255**2 / error))]]
    figure.savefig(io.BytesIO(), format="svg")
    assert figure.axes[0].get_legend().get_texts()[0].get_text() == r"_$\nonsense$"


def test_a_scalogram_is_brightest_where_the_tone_is():
    t = np.arange(6000) / 1000
    signal = np.sin(2 * np.pi * 40 * t) * np.exp(-(((t - 4) / 0.2) ** 2))
    axes = plot.scalogram(od.cwt(np.c_[signal, signal], axis=0, sampling_period=0.001)).axes[0]
    mesh = axes.collections[0]
    row, col = np.unravel_index(mesh.get_array().argmax(), mesh.get_array().shape)
    assert tuple(mesh.get_coordinates()[row : row + 2, col : col + 2].mean((0, 1))) == pytest.approx((4, 40), rel=0.05)
    assert axes.get_yscale() == "log"
    assert plot.scalogram(od.cwt([1], 2)).axes[0].collections[0].get_array().shape == (1, 1)


def test_every_plot_draws_into_the_axes_that_it_is_given():
    grey = IMAGE[..., 0]
    drawn = [
        (plot.subbands, od.dwt(grey)),
        (plot.subbands, od.dwt(grey[0] * 1j)),
        (plot.packet_tree, od.packets(grey)),
        (plot.directions, od.directionlets(grey * 1j)),
        (plot.approximation, od.dwt(grey * 1j)),
        (plot.scalogram, od.cwt(grey[0])),
    ]
    figure = Figure()
    for (draw, c), ax in zip(drawn, figure.subfigures(1, 2)[0].subplots(len(drawn)), strict=True):
        assert draw(c, ax=ax) is figure
        assert ax.has_data()
    with pytest.raises(TypeError, match="ax="):
        plot.subbands(od.dwt(grey), ax=figure)


def test_what_cannot_be_drawn_is_refused():
    for draw, message in (
        (plot.subbands, "3 axes"),
        (plot.packet_tree, "only packets"),
        (plot.directions, "have directions"),
    ):
        with pytest.raises(ValueError, match=message):
            draw(od.dwt(IMAGE))
    with pytest.raises(TypeError, match="Coefficients"):
        plot.subbands(IMAGE)


@pytest.fixture
def photo(tmp_path):
    Image.fromarray(IMAGE).save(tmp_path / "a.png")
    return str(tmp_path / "a.png")


def test_the_command_draws_beside_its_input_once(photo, tmp_path, capsys):
    assert main(["transform", photo, "--transform", "directional-lifting", "--plot", "directions", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["coefficients"] == IMAGE.size
    with Image.open(tmp_path / "a-transform.png") as picture:
        assert picture.format == "PNG"
    assert main(["transform", photo]) == 1


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--wavelet cdf5/3 --integer --levels 2", lambda: od.dwt(IMAGE, "cdf5/3", levels=2, axes=(0, 1), integer=True)),
        ("--prediction bicubic", lambda: od.dwt(IMAGE, axes=(0, 1), prediction="bicubic")),
        ("--transform packets --cost lp", lambda: od.packets(IMAGE, cost="lp", axes=(0, 1))),
        ("--transform directionlets --directions 1,1:-1,1", lambda: od.directionlets(IMAGE, directions=FOUR[2:])),
        ("--transform directional-lifting --block 8", lambda: od.directional_lifting(IMAGE, block=8)),
    ],
)
def test_the_command_saves_the_coefficients(photo, tmp_path, flags, expected):
    assert main(["transform", photo, *flags.split(), "-o", str(tmp_path / "c.npz")]) == 0
    bands = expected().bands
    with np.load(tmp_path / "c.npz") as saved:
        assert saved["names"].tolist() == [band.name for band in bands]
        for i, band in enumerate(bands):
            np.testing.assert_array_equal(saved[f"band_{i}"], band.data, strict=True)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--cost lp", 2, "does not apply"),
        ("--transform packets --cost l1", 2, "invalid choice: 'l1'"),
        ("--mode mirror", 2, "invalid choice: 'mirror'"),
        ("--plot tree", 2, "needs --transform packets"),
        ("--wavelet dd4", 2, "did you mean 'db4'"),
        ("--levels 30", 1, "must be from 0 to 6"),
    ],
)
def test_the_command_refuses_in_one_line(photo, tmp_path, capsys, flags, status, message):
    assert main(["transform", photo, *flags.split()]) == status
    assert message in capsys.readouterr().err
    assert not (tmp_path / "a-transform.png").exists()

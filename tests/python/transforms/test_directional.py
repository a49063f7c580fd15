import numpy as np
import pytest

import ondelet as od

FOUR = ((1, 0), (0, 1), (1, 1), (-1, 1))


def noise(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def constant_along(direction, side):
    y, x = np.indices((side, side))
    across = direction[1] * x - direction[0] * y
    return noise(np.ptp(across) + 1)[across - across.min()]


def middle(band, side, reach):
    rows, cols = np.indices(band.data.shape) if band.data.shape == (side, side) else band.positions
    return band.data[np.maximum(abs(rows - side / 2), abs(cols - side / 2)) <= reach]


@pytest.mark.parametrize("undecimated", [False, True])
@pytest.mark.parametrize("wavelet", ["cdf5/3", "db2"])
@pytest.mark.parametrize(
    ("options", "letters"),
    [
        ({"directions": FOUR[2:], "levels": 2}, lambda name: (name[:2], name[2])),
        ({"directions": ((2, 1), (-1, 3)), "steps": (1, 1), "levels": 2}, list),
        ({"directions": ((1, 2), (1, -1)), "kind": "fully-separable", "levels": 2}, lambda name: name.split(",")),
        ({"directions": FOUR, "kind": "cyclic", "levels": 1}, list),
        ({"directions": FOUR, "kind": "unbalanced", "levels": 2}, lambda name: name.ljust(4)),
        ({"directions": [(1, 1), (0, 1), (1, 1), (-1, 1)], "kind": "sequence", "levels": 1}, list),
    ],
)
def test_directional_vanishing_moments(options, letters, wavelet, undecimated):
    for which, direction in enumerate(options["directions"]):
        c = od.directionlets(constant_along(direction, 160), wavelet, undecimated=undecimated, **options)
        high = [band for band in c.bands if "H" in letters(band.name)[which]]
        assert max(abs(middle(band, 160, 16)).max() for band in high) < 1e-10
        assert max(abs(middle(band, 160, 16)).max() for band in c.bands) > 0.1


@pytest.mark.parametrize("wavelet", ["cdf9/7", "10/18"])
def test_along_the_axes_it_is_the_standard_transform(wavelet):
    x = noise(37, 50)
    expected = {(band.name, band.level): band.data for band in od.dwt(x, wavelet, levels=3).bands}
    bands = od.directionlets(x, wavelet, steps=(1, 1), levels=3).bands
    assert len(bands) == len(expected)
    for band in bands:
        np.testing.assert_allclose(band.data, expected[band.name, band.level], atol=1e-12)


def test_fully_separable_is_all_rows_and_then_all_columns():
    x = noise(24, 41)
    expected = [
        down.data
        for across in od.dwt(x, levels=3, axes=1).bands
        for down in od.dwt(across.data, levels=3, axes=0).bands
    ]
    for band, data in zip(od.directionlets(x, kind="fully-separable", levels=3).bands, expected, strict=True):
        np.testing.assert_allclose(band.data, data, atol=1e-12)


@pytest.mark.parametrize(
    ("sequence", "options"),
    [([(1, 1), (1, 1), (-1, 2)], {"directions": [(1, 1), (-1, 2)]}), (FOUR, {"directions": FOUR, "kind": "cyclic"})],
)
def test_a_sequence_holds_the_named_constructions(sequence, options):
    x = noise(40, 51)
    bands = od.directionlets(x, directions=sequence, kind="sequence", levels=2).bands
    for band, expected in zip(bands, od.directionlets(x, levels=2, **options).bands, strict=True):
        assert (band.name, band.norm) == (expected.name, expected.norm)
        np.testing.assert_array_equal(band.data, expected.data)


def test_each_named_band_is_split_along_its_own_direction():
    x = noise(24, 41)
    splits = {"": (1, 0), "L": (0, 1), "H": (1, 0), "HH": (0, 1)}
    c = od.directionlets(x, directions=splits, kind="sequence", levels=1)
    expected = {"": x}
    for name, (_, down) in splits.items():
        halves = od.dwt(expected.pop(name), levels=1, axes=0 if down else 1).bands
        expected |= {name + band.name: band.data for band in halves}
    assert c.directions == splits
    assert [band.name for band in c.bands] == sorted(expected, key=lambda name: name.replace("L", "A"))
    for name, values in expected.items():
        np.testing.assert_allclose(c[name].data, values, atol=1e-12)


@pytest.mark.parametrize(
    ("directions", "kind", "message"),
    [
        ({"L": (1, 0)}, "sequence", "no band 'L' unless '' is split"),
        ({"": (1, 0), "X": (0, 1)}, "sequence", "letters L and H"),
        ({"": (0, 0)}, "sequence", "must not be zero"),
        ([(1, 0)] * 9, "sequence", "1 to 8"),
        ({"": (1, 0), "L": (0, 1)}, "cyclic", "only kind='sequence'"),
    ],
)
def test_a_bad_sequence_is_refused(directions, kind, message):
    with pytest.raises(ValueError, match=message):
        od.directionlets(noise(9, 9), directions=directions, kind=kind)


def test_the_unbalanced_construction_splits_only_the_last_low_band():
    x = noise(64, 80)
    c, standard = od.directionlets(x, directions=FOUR, kind="unbalanced", levels=2), od.dwt(x, levels=2)
    assert [band.name for band in c.bands[:4]] == ["LLLL", "LLLH", "LLHL", "LLHH"]
    assert len(c.bands) == len(standard.bands) + 3
    for band in standard.bands[1:]:
        np.testing.assert_allclose(c[band.level, band.name].data, band.data, atol=1e-12)
    diagonal = od.directionlets(standard.bands[0].data, directions=FOUR[2:], steps=(1, 1), levels=1)
    for band in diagonal.bands:
        np.testing.assert_allclose(np.sort(c["LL" + band.name].data), np.sort(band.data), atol=1e-12)


def test_a_skewed_step_is_a_transform_of_each_line():
    x = noise(9, 14)
    placed = np.full(x.shape, np.nan)
    for band in od.directionlets(x, directions=((1, 1), (0, 1)), steps=(1, 0), levels=1).bands:
        placed[band.positions] = band.data
    for offset in range(0, 12, 2):
        low, high = od.dwt(np.diagonal(x, offset), levels=1).bands
        np.testing.assert_allclose(np.diagonal(placed, offset)[::2], low.data)
        np.testing.assert_allclose(np.diagonal(placed, offset)[1::2], high.data)


def test_the_cyclic_lattices_are_those_of_equation_4_3():
    low = od.directionlets(np.zeros((32, 32)), directions=FOUR, kind="cyclic", levels=1).bands[0]
    # Two cosets of the lattice spanned by (-4, 4) and (8, 0).
    assert {(x % 8, y % 8) for y, x in zip(*low.positions, strict=True)} == {(0, 0), (4, 4), (2, 0), (6, 4)}


def test_digital_lines_follow_equation_3_2():
    y, x = np.indices((20, 30))
    image = noise(20)[(y - np.ceil(-2 * x / 3).astype(int)) % 20]
    c = od.directionlets(image, directions=((3, -2), (1, 2)), kind="digital-lines", levels=2)
    assert [band.name for band in c.bands if abs(band.data).max() < 1e-10] == ["0:H", "0:H"]
    rows, cols = c.bands[0].positions
    np.testing.assert_allclose(c.bands[0].data, 2 * image[rows, cols])


def test_segments_take_the_directions_of_their_content():
    image = np.block([[constant_along(direction, 32) for direction in pair] for pair in (FOUR[:2], FOUR[2:])])
    for threshold in (None, 0.5):
        c = od.directionlets(image, directions="adaptive", depth=1, threshold=threshold)
        assert [segment.directions[0] for segment in c.directions] == list(FOUR)
    again = od.directionlets(image, directions=c.directions)
    for band, twin in zip(c.bands, again.bands, strict=True):
        np.testing.assert_array_equal(band.data, twin.data)
    assert len(od.directionlets(np.ones((64, 64)), directions="adaptive", threshold=1).directions) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"directions": ((1, 2), (-2, -4))}, "linearly independent"),
        ({"directions": ((0, 0), (0, 1))}, "must not be zero"),
        ({"directions": FOUR}, "this kind takes 2"),
        ({"directions": "best"}, "'adaptive'"),
        ({"directions": "adaptive", "candidates": ((1, 0), (2, 0))}, "linearly independent"),
        ({"directions": "adaptive", "undecimated": True}, "vary by segment"),
        ({"directions": [(0, 0, 16, 8, FOUR[:2])]}, "cover 128 of the 256"),
        ({"directions": [(0, 0, 16, 8, FOUR[:2]), (0, 7, 16, 8, FOUR[2:])]}, "overlap"),
        ({"directions": [(0, 0, 17, 16, FOUR[:2])]}, "not inside"),
        ({"directions": [(61, 2), (3, 59), (-53, 47), (43, 41), (7, -37), (64, 31)], "kind": "cyclic"}, "too sparse"),
        ({"steps": (0, 0)}, "add up to"),
        ({"levels": 3}, "from 0 to 2"),
    ],
)
def test_bad_directionlets_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        od.directionlets(np.ones((16, 16)), **options)


@pytest.mark.parametrize("wavelet", ["cdf5/3", "cdf9/7"])
def test_flat_slopes_give_the_standard_transform(wavelet):
    x = noise(37, 50)
    lifted = od.directional_lifting(x, wavelet, directions=[0, 0])
    for band, expected in zip(lifted.bands, od.dwt(x, wavelet, levels=2).bands, strict=True):
        assert (band.name, band.level, band.norm) == (expected.name, expected.level, pytest.approx(expected.norm))
        np.testing.assert_allclose(band.data, expected.data, atol=1e-12)


@pytest.mark.parametrize("slope", [-1, -0.75, 0.25, 0.5])
def test_sub_pixel_slopes_are_exact_for_polynomials(slope):
    y, x = np.indices((48, 48)) / 48
    image = (y - slope * x - 0.4) ** 5
    for interpolation in ("lagrange", "adaptive"):
        c = od.directional_lifting(image, directions=[(slope, 0)], interpolation=interpolation)
        assert abs(c.bands[1].data[5:-5, 2:-2]).max() < 1e-13


@pytest.mark.parametrize("scale", [1e-3, 1, 1e4])
def test_each_block_finds_its_direction_at_any_scale(scale):
    y, x = np.indices((48, 96))
    image = scale * np.where(x < 48, np.sin(y + 0.75 * x), np.sin(0.4 * (x - y)))
    c = od.directional_lifting(image, levels=1)
    assert c.directions[0][0, 1].tolist() == [-0.75] * 3 + [1] * 3
    assert c.directions[0][1, 1, 4] == 0.5
    again = od.directional_lifting(image, directions=c.directions)
    np.testing.assert_array_equal(again.bands[2].data, c.bands[2].data)
    assert not od.directional_lifting(image, levels=1, lagrangian=(1e9, 1e9)).directions[0].any()


def test_the_adaptive_prediction_is_cubic_and_leans_away_from_edges():
    def details(x, smoothness):
        return od.directional_lifting(x, directions=[0], interpolation="adaptive", smoothness=smoothness).bands[1].data

    assert abs(details(np.arange(32.0) ** 3, 1e6)[1:-2]).max() < 1e-9
    step = np.repeat([0.0, 100.0], 16)
    assert abs(details(step, 1)[6]) < abs(details(step, 1e6)[6]) / 4


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wavelet": "db2"}, "lifting steps"),
        ({"block": 7}, "must be even"),
        ({"wavelet": "cdf9/7", "interpolation": "adaptive"}, "linear prediction"),
        ({"directions": [0.3]}, "multiples of 1/4"),
        ({"directions": [np.zeros((2, 3, 3))]}, r"must have \(2, 1, 1\)"),
        ({"directions": [0], "levels": 2}, "the directions are for 1"),
    ],
)
def test_bad_directional_lifting_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        od.directional_lifting(np.ones((16, 16)), **options)

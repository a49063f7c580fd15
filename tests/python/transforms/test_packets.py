import itertools

import numpy as np
import pytest
import pywt

import ondelet as od


def bits(indices):
    counts = np.unique(indices, return_counts=True)[1]
    return -np.sum(counts * np.log2(counts / indices.size))


def rate_distortion(x):
    indices = np.floor(x / 3 + 0.5)
    return np.sum((x - 3 * indices) ** 2) + 2 * bits(indices)


COSTS = [
    ({"cost": "entropy"}, lambda x, norm: -np.sum(x**2 * np.log(x**2))),
    ({"cost": "log-energy"}, lambda x, norm: np.sum(np.log(x**2))),
    ({"cost": "lp", "p": 1.3}, lambda x, norm: np.sum(abs(x) ** 1.3)),
    ({"cost": "histogram", "step": 4}, lambda x, norm: bits(np.floor(x / 4 + 0.5))),
    ({"cost": "rate-distortion", "step": 3, "lagrangian": 2}, lambda x, norm: rate_distortion(x * norm)),
    ({"cost": lambda x: np.sum(np.sqrt(abs(x)))}, lambda x, norm: np.sum(np.sqrt(abs(x)))),
]


def all_trees(splits, depth, name=""):
    yield [name]
    if depth:
        below = [list(all_trees(splits, depth - 1, f"{name}/{split}".lstrip("/"))) for split in splits]
        yield from (list(itertools.chain(*choice)) for choice in itertools.product(*below))


@pytest.mark.parametrize(("options", "cost"), COSTS)
@pytest.mark.parametrize(("shape", "splits", "depth"), [((13, 18), ("LL", "HL", "LH", "HH"), 2), ((61,), "LH", 3)])
def test_the_best_basis_is_that_of_brute_force(shape, splits, depth, options, cost):
    def total(c):
        return sum(cost(band.data, band.norm) for band in c.bands)

    found = set()
    for seed, wavelet in enumerate(["db2", "cdf9/7", "haar", "db4"]):
        rng = np.random.default_rng(seed)
        x = 9 * np.cos(np.tensordot(rng.uniform(0, 3, len(shape)), np.indices(shape), 1)) + rng.laplace(size=shape)
        best = od.packets(x, wavelet, levels=depth, **options)
        least = min(total(od.packets(x, wavelet, tree=tree)) for tree in all_trees(splits, depth))
        assert total(best) == pytest.approx(least, rel=1e-10)
        found.add(best.tree)
    assert len(found) > 1


@pytest.mark.parametrize(
    ("shape", "theirs"),
    [((21,), pywt.WaveletPacket), ((12, 19), pywt.WaveletPacket2D), ((5, 6, 7), pywt.WaveletPacketND)],
)
def test_the_full_tree_goes_to_pywavelets_and_back(shape, theirs):
    x = np.random.default_rng(0).normal(size=shape)
    expected = {node.path: node.data for node in theirs(x, "db2", "symmetric", 2).get_level(2)}
    ours = od.packets(x, "db2", levels=2, search="full", mode="symmetric").to_pywt()
    assert ours.keys() == expected.keys()
    for path, data in expected.items():
        np.testing.assert_allclose(ours[path], data, atol=1e-12)
    np.testing.assert_allclose(od.Coefficients.from_pywt(expected, "db2", shape=shape).inverse(), x)


@pytest.mark.parametrize("model", ["gaussian", "laplacian"])
def test_the_greedy_rule_is_its_closed_form(model):
    x = np.convolve(np.random.default_rng(0).normal(size=500), [1, 0.5], "valid")[:-1]
    x -= x.mean()
    rho = np.mean(x[1:] * x[:-1]) / x.var()
    # With no mean, E|X| is proportional to the deviation in both models.
    saving = 1 - (np.sqrt(1 + rho) + np.sqrt(1 - rho)) / 2
    for margin, tree in ((saving * 0.999, ("L", "H")), (saving * 1.001, ("",))):
        assert od.packets(x, "haar", levels=1, search="greedy", model=model, margin=margin).tree == tree


def test_the_greedy_rule_follows_a_mean_down_the_low_bands():
    x = 50 + np.random.default_rng(0).normal(size=(64, 64))
    tree = od.packets(x, "haar", levels=2, search="greedy").tree
    assert tree == ("LL/LL", "LL/HL", "LL/LH", "LL/HH", "HL", "LH", "HH")


def test_far_values_are_counted_in_the_histogram():
    x = np.repeat([1e9, -3e12, 7.0, 1e9], 4)
    assert od.packets(x, "haar", levels=1, cost="histogram").tree == ("L", "H")
    assert od.packets(np.tile([1e9, 1e9, 1e9, 0], 4), "haar", levels=1, cost="histogram").tree == ("",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tree": ["LL", "HL", "LH"]}, "no leaf covers 'HH'"),
        ({"tree": ["LL", "HL", "LH", "HH", "HH/LL"]}, "'HH' is not a leaf"),
        ({"tree": ["a", "h", "v", "d"]}, "'a' is not a leaf"),
        ({"tree": ["LL", "HL", "LH", "HH"], "levels": 0}, "is not a leaf"),
        ({"cost": "shannon"}, "must be one of"),
        ({"cost": "lp", "p": 0}, "p=0: must be positive"),
        ({"cost": lambda band: np.nan}, "must be a number"),
        ({"cost": "histogram", "search": "greedy"}, "models the L1 norm"),
        ({"tree": [""], "search": "full"}, "needs no search"),
        ({"levels": 9}, "from 0 to 3"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        od.packets(np.ones((8, 8)), **options)


def test_a_users_cost_may_fail():
    with pytest.raises(ZeroDivisionError):
        od.packets(np.ones(8), cost=lambda band: 1 / 0)
    with pytest.raises(TypeError, match="must return a number"):
        od.packets(np.ones(8), cost=lambda band: band)

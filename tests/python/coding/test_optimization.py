"""Allocation and pruning against brute force, and the search against closed forms."""

import itertools

import numpy as np
import pytest

from ondelet import coding


@pytest.mark.parametrize("seed", range(20))
def test_an_allocation_is_the_best_at_its_slope_and_the_last_to_fit(seed):
    rng = np.random.default_rng(seed)
    # Small integers give ties, dominated settings and collinear points.
    rates, distortions = zip(*(rng.integers(0, 9, (2, count)) for count in rng.integers(1, 6, 4)), strict=True)
    units = [np.c_[r, d] for r, d in zip(rates, distortions, strict=True)]
    totals = np.array([sum(points) for points in itertools.product(*units)])

    def checked(**target):
        best = coding.allocate(rates, distortions, **target)
        assert [best.rate, best.distortion] == list(sum(unit[k] for unit, k in zip(units, best.choice, strict=True)))
        assert best.distortion + best.lagrangian * best.rate == pytest.approx(min(totals @ [best.lagrangian, 1]))
        return best

    hull = [checked(lagrangian=slope) for slope in (0, 0.1, 0.4, 0.5, 1, 1.3, 2.5, 100)]
    for limit in range(totals[:, 0].min(), 30):
        best = checked(max_rate=limit)
        assert max(each.rate for each in hull if each.rate <= limit) <= best.rate <= limit
    for limit in range(totals[:, 1].min(), 30):
        best = checked(max_distortion=limit)
        assert max(each.distortion for each in hull if each.distortion <= limit) <= best.distortion <= limit


def test_allocation_is_reverse_water_filling():
    variances, rates = np.array([[16], [4], [1], [1 / 64]]), np.arange(0, 6, 0.125)
    best = coding.allocate([rates] * 4, variances * 4**-rates, max_rate=6)
    assert rates[best.choice].tolist() == [3, 2, 1, 0]


@pytest.mark.parametrize("seed", range(20))
def test_pruning_finds_the_cheapest_subtree(seed):
    rng = np.random.default_rng(seed)
    parents = np.array([rng.integers(-(node < 2), max(node, 0)) for node in range(11)])
    leaf_costs, split_costs = rng.random(11) * np.linspace(4, 1, 11), rng.random(11) / 4

    def cost(split):
        reached = []
        for parent in parents:
            reached.append(parent < 0 or (reached[parent] and split[parent]))
        return np.where(split, split_costs, leaf_costs) @ reached

    options = [(False, True) if node in parents else (False,) for node in range(11)]
    best = coding.prune(parents, leaf_costs, split_costs=split_costs)
    assert best.cost == pytest.approx(min(map(cost, itertools.product(*options))))
    assert best.cost == pytest.approx(leaf_costs[best.leaves].sum() + split_costs[best.split].sum())


def test_a_tie_stops_and_infinity_forbids():
    assert coding.prune([-1, 0, 0], [2, 1, 1]).leaves.tolist() == [0]
    assert coding.prune([-1, 0, 0], [np.inf, 1, 1]).leaves.tolist() == [1, 2]


def test_the_search_meets_its_target_closely():
    found = coding.search(lambda step: int(1e6 / step**0.8), max_rate=5000)
    assert 4995 <= found.value == int(1e6 / found.parameter**0.8) <= 5000
    found = coding.search(lambda step: 10 * np.log10(255**2 * 12 / step**2), psnr=40, tolerance=1e-4)
    assert found.value >= 40
    assert found.parameter == pytest.approx(2.55 * 12**0.5, rel=1e-4)
    assert coding.search(lambda _: 1, max_rate=5, low=2, high=3).parameter == 2


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: coding.allocate([[1]], [[1]]), "exactly one"),
        (lambda: coding.allocate([[1, 2]], [[1]], max_rate=3), r"rates\[0\] has 2"),
        (lambda: coding.allocate([1], [1], max_rate=3), r"rates\[0\] has 0 axes"),
        (lambda: coding.allocate([[1]], [[np.nan]], max_rate=3), r"distortions\[0\]\[0\]=nan"),
        (lambda: coding.allocate([[2]], [[1]], max_rate=1), "max_rate=1: the least rate is 2"),
        (lambda: coding.allocate([[2]], [[3]], max_distortion=1), "the least distortion is 3"),
        (lambda: coding.prune([1, -1], [1, 1]), r"parents\[0\]=1"),
        (lambda: coding.prune([-1, 0], [1]), "leaf_costs has 1"),
        (lambda: coding.prune([-1], [np.nan]), "leaf_costs holds nan"),
        (lambda: coding.prune(np.arange(-1, 5000), np.ones(5001)), "deep"),
        (lambda: coding.search(lambda _: 9, max_rate=5), "max_rate=5: cannot be met; the nearest is 9"),
        (lambda: coding.search(lambda _: -np.inf, psnr=5), "psnr=5: cannot be met"),
        (lambda: coding.search(lambda _: np.nan, psnr=5), "NaN"),
        (lambda: coding.search(abs, psnr=5, low=0), "low=0"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(ValueError, match=named):
        call()


def test_an_allocation_can_be_looked_up_among_others():
    first, second = (coding.allocate([[1, 2], [1, 3]], [[4, 1], [5, 1]], max_rate=rate) for rate in (2, 5))
    assert [first, second].index(second) == 1

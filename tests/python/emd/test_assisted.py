"""CEEMDAN and masked sifting, against the `emd` package. Its ends differ from ours, so the middles are compared."""

import numpy as np
import pytest
from emd import sift

import ondelet as od

pytestmark = pytest.mark.filterwarnings("ignore:::emd")

T = np.arange(2000)
MIDDLE = slice(500, -500)
CARRIER = np.sin(T / 20)
BURST = 0.2 * np.sin(T * 1.3) * (T % 250 > 200)
X = CARRIER + BURST
OURS = {"stop": "fixed", "max_sifts": 5}
THEIRS = {
    "imf_opts": {"stop_method": "fixed", "max_iters": 5},
    "extrema_opts": {"parabolic_extrema": False, "method": "rilling"},
}


@pytest.mark.parametrize(("amplitude", "phases"), [(1, 4), (2.5, 1), (0.5, 3)])
def test_masked_modes_are_the_emd_packages(amplitude, phases):
    masks = [0.21, 0.11, 0.047]
    x = X + 0.1 * np.random.default_rng(0).normal(size=len(T))
    theirs = sift.mask_sift(x, mask_freqs=masks, mask_amp=amplitude, nphases=phases, **THEIRS)
    d = od.emd(x, masks=masks, mask_amplitude=amplitude, mask_phases=phases, max_imfs=3, **OURS)
    np.testing.assert_allclose(d.imfs[:, MIDDLE], theirs.T[:, MIDDLE], atol=1e-6)
    np.testing.assert_allclose(d.imfs.sum(0) + d.residue, x, atol=1e-12)


def test_masks_start_at_the_first_modes_frequency_and_halve():
    x = np.random.default_rng(1).normal(size=len(T))
    first = np.count_nonzero(np.diff(np.sign(od.emd(x).imfs[0]))) / (2 * len(x))
    assert first == pytest.approx(sift.get_mask_freqs(x[:, None]), rel=0.15)
    d = od.emd(x, masks="auto")
    assert len(d.imfs) == 1 + int(np.log2(first * len(x) / 2))
    np.testing.assert_array_equal(d.imfs, od.emd(x, masks=[first, first / 2]).imfs)


def test_ceemdan_tends_to_the_emd_packages():
    theirs = sift.complete_ensemble_sift(X[:1000], nensembles=16, noise_seed=0, max_imfs=4, **THEIRS).T[:5, 150:-150]
    ours = od.ceemdan(X[:1000], trials=200, **OURS).imfs[:5, 150:-150]
    # What is left is the scatter of their 16 trials, most of all in how two modes share the carrier.
    np.testing.assert_array_less((ours - theirs).std(1), [0.015, 0.015, 0.015, 0.15, 0.15])
    np.testing.assert_allclose(ours[0].std(), theirs[0].std(), rtol=0.1)


def test_ceemdan_without_noise_is_emd():
    x = np.random.default_rng(0).normal(size=300)
    np.testing.assert_allclose(od.ceemdan(x, trials=2, noise=0).imfs, od.emd(x).imfs, atol=1e-9)


def test_ceemdan_is_complete_and_depends_on_its_seed_alone():
    seen = []
    d = od.ceemdan(X, trials=13, seed=5, threads=1, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    np.testing.assert_allclose(d.imfs.sum(0) + d.residue, X, atol=1e-12)
    np.testing.assert_array_equal(od.ceemdan(X, trials=13, seed=5, threads=3).imfs, d.imfs)
    np.testing.assert_allclose(od.ceemdan(1e200 * X, trials=13, seed=5).imfs / 1e200, d.imfs, atol=1e-9)
    assert not np.array_equal(od.ceemdan(X, trials=13, seed=6).imfs[0], d.imfs[0])


def test_both_keep_the_carrier_out_of_the_first_mode():
    plain, noisy, masked = ((d.imfs[0] - BURST).std() for d in (od.emd(X), od.ceemdan(X), od.emd(X, masks=0.2)))
    assert max(noisy, masked) < plain / 10

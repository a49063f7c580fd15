import pickle
from functools import partial

import numpy as np
import pytest
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.signal import find_peaks, hilbert

import ondelet as od

T = np.arange(4000)
MIDDLE = slice(400, -400)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape)


def assert_complete(d, x):
    assert np.abs(d.imfs.sum(0) + d.residue - x).max(initial=0) <= 1e-9 * np.ptp(np.asarray(x, float))


@pytest.mark.parametrize(("envelope", "peer"), [("cubic", CubicSpline), ("hermite", PchipInterpolator)])
def test_one_sift_subtracts_the_mean_of_scipys_envelopes(envelope, peer):
    x = noise(4000)
    upper, lower = (peer(at, x[at])(T) for at in (find_peaks(x)[0], find_peaks(-x)[0]))
    d = od.emd(x, envelope=envelope, max_imfs=1, max_sifts=1)
    np.testing.assert_allclose(d.residue[MIDDLE], (upper + lower)[MIDDLE] / 2, atol=1e-10)


@pytest.mark.parametrize("length", [3, 63, 64, 65, 66, 129, 4097, 9000])
def test_extrema_of_plateaus_are_scipys(length):
    rng = np.random.default_rng(length)
    x = np.repeat(rng.integers(0, 4, length), rng.choice([1, 1, 1, 2, 3, 150], length))[:length]
    found = od.extrema(x)
    assert found.maxima[0].tolist() == find_peaks(x)[0].tolist()
    assert found.minima[0].tolist() == find_peaks(-x)[0].tolist()


@pytest.mark.parametrize("envelope", ["cubic", "hermite"])
def test_two_tones_come_apart_with_their_frequencies(envelope):
    fast, slow = np.sin(2 * np.pi * 50 * T / 1000), 2 * np.sin(2 * np.pi * 5 * T / 1000)
    d = od.emd(fast + slow, envelope=envelope)
    assert np.abs(d.imfs[:2] - [fast, slow])[:, 600:-600].max() < 0.1
    h = od.hilbert_huang(d, sample_rate=1000)
    np.testing.assert_allclose(h.frequency[:2, MIDDLE].mean(1), [50, 5], rtol=0.005)
    np.testing.assert_allclose(h.amplitude[:2, MIDDLE].mean(1), [1, 2], rtol=0.03)


def test_a_chirp_on_a_trend_has_its_instantaneous_frequency():
    t = T / 1000
    h = od.hilbert_huang(od.emd(np.sin(2 * np.pi * (10 * t + 5 * t**2)) + t), sample_rate=1000)
    np.testing.assert_allclose(h.frequency[0, MIDDLE], (10 + 10 * t)[MIDDLE], rtol=0.04)
    times, frequencies, amplitude = h.spectrum(bins=250, time_bins=40)
    np.testing.assert_allclose(frequencies[amplitude.argmax(0)][4:-4], (10 + 10 * times)[4:-4], atol=1.5)
    np.testing.assert_allclose(amplitude[3:].sum(0)[4:-4], 1, atol=0.03)


@pytest.mark.parametrize("phase", np.linspace(0, 6, 7))
def test_a_tone_is_one_mode_up_to_its_ends(phase):
    x = np.sin(2 * np.pi * T[:510] / 40 + phase)
    d = od.emd(x + 3)
    assert len(d.imfs) == 1
    np.testing.assert_allclose(d.imfs[0], x, atol=1e-9)


def test_reversing_time_reverses_the_modes():
    x = noise(300)
    np.testing.assert_allclose(od.emd(x[::-1]).imfs[:, ::-1], od.emd(x).imfs, atol=1e-9)


def test_white_noise_meets_a_dyadic_filter_bank():
    d = od.emd(noise(20000))
    crossings = np.count_nonzero(np.diff(np.sign(d.imfs[:6])), axis=1)
    np.testing.assert_allclose(crossings[:-1] / crossings[1:], 2.2, atol=0.25)
    np.testing.assert_allclose(d.imfs[:3].var(1), [0.575, 0.2117, 0.1225], atol=0.06)


@pytest.mark.parametrize("length", [1, 2, 3, 15, 16, 17, 100, 101, 512, 513, 1009, 6000, 20011])
def test_the_analytic_signal_is_scipys(length):
    x = noise(2, length)
    h = od.hilbert_huang(x)
    np.testing.assert_allclose(h.amplitude * np.exp(1j * h.phase), hilbert(x), atol=1e-10)
    if length > 2:
        phase = np.unwrap(np.angle(hilbert(x)))
        np.testing.assert_allclose(h.frequency, np.gradient(phase, axis=1) / (2 * np.pi), atol=1e-10)


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_the_phase_of_a_tone_is_exact_at_any_scale(scale):
    phase = 2 * np.pi * T[:997] / 997 - 3
    h = od.hilbert_huang([scale * np.cos(phase), 0 * phase])
    np.testing.assert_allclose(h.phase, [phase, 0 * phase], atol=1e-13)
    np.testing.assert_allclose(h.amplitude, np.outer([scale, 0], np.ones(997)), rtol=1e-13)


def test_logarithmic_bins_are_numpys():
    h = od.hilbert_huang(od.emd(noise(500)), sample_rate=100)
    edges = np.geomspace(0.5, 40, 13)
    _, centres, amplitude = h.spectrum(bins=12, time_bins=1, log=True, min_frequency=0.5, max_frequency=40)
    np.testing.assert_allclose(centres, np.sqrt(edges[:-1] * edges[1:]))
    np.testing.assert_allclose(amplitude[:, 0], np.histogram(h.frequency, edges, weights=h.amplitude)[0] / 500)


@pytest.mark.parametrize("envelope", ["cubic", "hermite"])
@pytest.mark.parametrize(("before", "after", "level"), [(3000, 3000, 0), (0, 500, 0), (2000, 0, 0.5)])
def test_silence_around_a_sound_leaves_its_modes_alone(envelope, before, after, level):
    sound = noise(300)
    d = od.emd(np.pad(sound, (before, after), constant_values=level), envelope=envelope)
    alone = od.emd(sound, envelope=envelope).imfs
    np.testing.assert_allclose(d.imfs[:3], np.pad(alone[:3], ((0, 0), (before, after))), atol=1e-9)
    assert np.abs(d.imfs).max() < 1.5 * np.abs(sound).max()


def test_tones_between_silences_are_one_mode():
    x = np.where(T % 1000 < 200, np.sin(2 * np.pi * (T + 0.5) / 20), 0) * (1 + T // 1000)
    np.testing.assert_allclose(od.emd(x).imfs, [x], atol=1e-9)


def test_the_plateaus_of_a_pulse_train_are_no_silence():
    x = 1.0 * (T % 200 < 5)
    np.testing.assert_allclose(od.emd(x).imfs, [x - 0.5], atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_modes_stay_near_the_signal_across_stretches_without_extrema(seed):
    t = np.arange(12000)
    bursts = noise(12000, seed=seed) * (t % (3000 + 500 * seed) > 2900 + 490 * seed)
    spikes = noise(12000, seed=seed) * (noise(12000, seed=seed + 1) > 2.5)
    for x in (bursts, spikes, bursts + t / 12000, bursts + np.sin(t / 2000)):
        d = od.emd(x)
        assert_complete(d, x)
        assert np.abs(d.imfs).max() < 2 * np.abs(x).max()
        assert np.abs(od.extrema(x).rebuild()).max() < 3 * np.abs(x).max()


def test_faint_lobes_are_zeroed_and_the_others_kept_whole():
    wave = np.sin(2 * np.pi * (T + 0.5) / 40) * np.repeat(np.random.default_rng(0).uniform(0, 2, 200), 20)
    peaks = np.repeat(np.abs(wave).reshape(200, 20).max(1), 20)
    np.testing.assert_array_equal(od.extrema(wave, threshold=1).rebuild(spline=False), wave * (peaks > 1))


@pytest.mark.parametrize("scale", [1e-6, 1e6, 1e-300, 1e300, -1])
@pytest.mark.parametrize("stop", ["rms", "max"])
def test_modes_scale_with_the_signal(scale, stop):
    x = noise(500)
    np.testing.assert_allclose(od.emd(scale * x, stop=stop).imfs / scale, od.emd(x, stop=stop).imfs, atol=1e-8)


AWKWARD = {
    "empty": np.zeros(0),
    "three samples": np.array([1, 3, 2]),
    "constant": np.full(50, 7.5),
    "monotone": np.arange(50) ** 2,
    "step": np.arange(50) > 20,
}


@pytest.mark.parametrize("name", AWKWARD)
def test_what_does_not_oscillate_is_all_residue(name):
    x = AWKWARD[name]
    for d in (od.emd(x), od.ceemdan(x), od.emd(x, masks=0.1), od.eemd(x, trials=2, noise=0)):
        assert d.imfs.shape == (0, len(x))
        assert d.residue.tolist() == x.tolist()
    assert od.hilbert_huang(d).amplitude.shape == (0, len(x))


@pytest.mark.parametrize("envelope", ["cubic", "hermite"])
def test_clipped_doubled_and_short_signals_sift_to_an_end(envelope):
    clipped = np.clip(np.sin(T / 7), -0.5, 0.5)
    np.testing.assert_allclose(od.emd(clipped, envelope=envelope).imfs, [clipped], atol=1e-12)
    for seed in range(200):
        x = np.repeat((3 * noise(4 + seed // 4, seed=seed)).astype(">i2"), 1 + seed % 2)
        d = od.emd(x, envelope=envelope)
        assert_complete(d, x)
        assert np.abs(d.imfs).max(initial=0) <= 2 * np.ptp(x)


def test_each_stop_rule_reports_honestly():
    x = noise(1000)
    assert set(od.emd(x, stop="fixed", max_sifts=3).sifts[:4]) == {3}
    assert not od.emd(x, max_sifts=1).converged[0]
    for stop, size in (
        ("rms", lambda m, h: np.sqrt((m @ m) / (h @ h))),
        ("max", lambda m, _: abs(m).max() / np.ptp(x)),
    ):
        d = od.emd(x, stop=stop, tolerance=0.03, max_imfs=1, max_sifts=500)
        earlier = od.emd(x, stop=stop, tolerance=0.03, max_imfs=1, max_sifts=d.sifts[0] - 1)
        assert d.converged[0]
        assert not earlier.converged[0]
        assert size(d.residue - earlier.residue, d.imfs[0]) < 0.03


@pytest.mark.parametrize(
    "decompose", [od.emd, partial(od.eemd, trials=4), partial(od.ceemdan, trials=4), partial(od.emd, masks="auto")]
)
def test_a_batch_equals_its_signals_one_by_one(decompose):
    x = noise(2, 3000, 3)
    x[1, :, 2] = 4
    d = decompose(x, axis=1, threads=3)
    assert_complete(d, x)
    assert not d.imfs[:, 1, :, 2].any()
    alone = decompose(x[1, :, 0], threads=1)
    np.testing.assert_array_equal(d.imfs[: len(alone.imfs), 1, :, 0], alone.imfs)
    np.testing.assert_array_equal(d.sifts[: len(alone.imfs), 1, 0], alone.sifts)
    assert od.hilbert_huang(d).spectrum(bins=8, time_bins=5)[2].shape == (2, 3, 8, 5)


def test_an_ensemble_depends_on_its_seed_alone():
    x = np.sin(T / 9)
    d = od.eemd(x, trials=30, seed=5, threads=1)
    assert_complete(d, x)
    np.testing.assert_array_equal(od.eemd(x, trials=30, seed=5, threads=3).imfs, d.imfs)
    assert not np.array_equal(od.eemd(x, trials=30, seed=6).imfs[0], d.imfs[0])
    # One trial's first mode would hold 0.75 of the noise, and repeated noise would leave none once its mean is gone.
    assert 0.005 < d.imfs[0].std() / (0.2 * x.std()) < 0.15


def test_an_ensemble_keeps_a_burst_out_of_the_carrier():
    carrier = np.sin(T[:1000] / 20)
    x = carrier + 0.2 * np.sin(T[:1000] * 1.3) * (T[:1000] % 250 > 220)
    plain, ensemble = (min((imf - carrier).std() for imf in d.imfs) for d in (od.emd(x), od.eemd(x, trials=50)))
    assert ensemble < plain / 2


def test_empiquency_follows_the_thesis():
    e = od.empiquency([0, 4, 1, 0, -2, 6, 0.5, 1, 0])
    np.testing.assert_allclose(e.frequency, [0, 1 / 6, 1 / 6, 1 / 6, 0.5, 0.5, 0.5, 0.5, 0])
    np.testing.assert_allclose(e.amplitude, [0, 4, 3, 3, 2, 6, 0.5, 1, 0])
    assert od.empiquency([0, 4, 1, 0, -2, 6, 0.5, 1, 0], threshold=2).maximum == 1 / 8


def test_progress_rises_to_one_and_can_stop_the_call():
    seen = []
    d = od.emd(noise(2000), progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(d)).imfs, d.imfs)
    with pytest.raises(ZeroDivisionError):
        od.eemd(noise(2000), progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: od.emd([1, np.nan, 2, np.inf]), r"2 NaN or infinite values, the first at \(1,\)"),
        (lambda: od.emd(np.ma.masked_less([1, 2, 3], 2)), "1 masked"),
        (lambda: od.emd(np.zeros((100, 4))), "give axis=0"),
        (lambda: od.emd(3.0), "single number"),
        (lambda: od.emd(T, envelope="thin-plate"), "envelope='thin-plate'"),
        (lambda: od.emd(T, tolerance=0), "tolerance=0"),
        (lambda: od.emd(T, axis=1), "axis=1"),
        (lambda: od.eemd(T, trials=1), "trials=1"),
        (lambda: od.ceemdan(T, noise=-1), "noise=-1"),
        (lambda: od.emd(T, masks=[0.2, 50]), "frequency 50.*cycles a sample"),
        (lambda: od.emd(T, masks=[]), r"masks=\[\]"),
        (lambda: od.emd(T, masks="zc"), "masks='zc'"),
        (lambda: od.emd(T, mask_phases=2), "need masks"),
        (lambda: od.emd(np.zeros((8, 8)), masks=0.1), "masks are for signals"),
        (lambda: od.hilbert_huang(T).spectrum(log=True, min_frequency=0.5), "min_frequency=0.5"),
        (lambda: od.hilbert_huang(T).spectrum(min_frequency=0.1), "needs log"),
        (lambda: od.hilbert_huang(T, sample_rate=0), "sample_rate=0"),
        (lambda: od.hilbert_huang(od.emd(np.zeros((8, 8)))), "image"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("phase", np.linspace(0, 6, 7))
def test_a_trend_is_carried_past_the_ends(phase):
    x = np.sin(2 * np.pi * T[:510] / 40 + phase)
    np.testing.assert_allclose(od.emd(x + T[:510] / 100).imfs[0], x, atol=0.01)

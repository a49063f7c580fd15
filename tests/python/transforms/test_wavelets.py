import pickle

import numpy as np
import pytest
import pywt

import ondelet as od

SHARED = sorted(set(pywt.wavelist(kind="discrete")) - {"dmey"})


def test_the_catalogue_has_the_filters_of_pywavelets():
    assert set(od.wavelist()) == {*SHARED, "cdf9/7", "cdf5/3", "10/18"}
    for name in SHARED:
        np.testing.assert_allclose(
            od.Wavelet(name).filter_bank, pywt.Wavelet(name).filter_bank, atol=1e-9, err_msg=name
        )


def test_every_wavelet_inverts_to_rounding():
    x = np.random.default_rng(0).normal(size=(13, 22))
    for name in od.wavelist():
        np.testing.assert_allclose(od.dwt(x, name, levels=3).inverse(), x, atol=2e-11, rtol=0, err_msg=name)


@pytest.mark.parametrize("name", ["haar", "cdf5/3", "cdf9/7", "bior2.4", "bior2.6", "bior2.8"])
def test_lifting_steps_make_the_same_filters(name):
    wavelet = od.Wavelet(name)
    lifted = od.Wavelet.from_lifting(wavelet.steps, gains=wavelet.gains)
    np.testing.assert_allclose(lifted.filter_bank, wavelet.filter_bank, atol=1e-13)


def test_taps_without_an_offset_are_centred():
    wavelet = od.Wavelet.from_lifting([("predict", [-0.5, -0.5]), ("update", [0.25, 0.25])])
    assert wavelet.steps == od.Wavelet("cdf5/3").steps
    assert od.Wavelet.from_lifting([("predict", [-1]), ("update", [0.5])]).steps == od.Wavelet("haar").steps


def test_lopsided_steps_agree_with_pywavelets_on_their_filters():
    wavelet = od.Wavelet.from_lifting([("update", 1, [0.3]), ("predict", -2, [0.1, -0.6, 0.2])], gains=(1.5, 0.5))
    x = np.random.default_rng(0).normal(size=64)
    expected = pywt.dwt(x, pywt.Wavelet(filter_bank=wavelet.filter_bank), "periodization")
    for band, values in zip(od.dwt(x, wavelet, levels=1).bands, expected, strict=True):
        np.testing.assert_allclose(band.data[5:-5], values[5:-5])
    np.testing.assert_allclose(od.dwt(x, wavelet, levels=2, mode="smooth").inverse(), x)


@pytest.mark.parametrize(
    ("name", "mode"), [("db3", "circular"), ("bior3.5", "half-sample"), ("bior6.8", "whole-sample")]
)
def test_a_users_filters_are_given_their_border_rule(name, mode):
    theirs = pywt.Wavelet(name)
    x = np.random.default_rng(0).normal(size=31)
    low_passes = od.Wavelet.from_filters(np.trim_zeros(theirs.dec_lo), rec_lo=np.trim_zeros(theirs.rec_lo))
    for wavelet in (theirs, low_passes):
        c = od.dwt(x, wavelet, levels=1)
        assert c.mode == mode
        np.testing.assert_allclose(c.bands[1].data, od.dwt(x, name, levels=1).bands[1].data, atol=1e-10)


def test_wavelets_pickle_and_print():
    made = [od.Wavelet.from_filters([0.5**0.5] * 2), od.design_update(od.ar_autocorrelation(0.9))]
    for wavelet in (od.Wavelet("10/18"), od.Wavelet.space_varying(threshold=9), *made):
        assert pickle.loads(pickle.dumps(wavelet)) == wavelet
        np.testing.assert_array_equal(eval(repr(wavelet), {"Wavelet": od.Wavelet}).filter_bank, wavelet.filter_bank)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: od.Wavelet("cdf97"), "did you mean 'cdf9/7'"),
        (lambda: od.Wavelet("Sym4"), "did you mean 'sym4'"),
        (lambda: od.Wavelet("\ud800"), "unknown"),
        (lambda: od.Wavelet.from_filters([0.5, 0.5]), "do not reconstruct"),
        (lambda: od.Wavelet.from_filters(*pywt.Wavelet("dmey").filter_bank), "do not reconstruct"),
        (lambda: od.Wavelet.from_filters([1, 1], [1, -1], [1, 1], [1, 0, 0, 1]), "one length"),
        (lambda: od.Wavelet.from_filters([1, 1], [1, -1]), "give all four"),
        (lambda: od.Wavelet.from_filters([1, np.nan]), "finite"),
        (lambda: od.Wavelet.from_lifting([("lift", [1])]), "'predict', 'update'"),
        (lambda: od.Wavelet.from_lifting([("update", 99, [1])]), "offset 99"),
        (lambda: od.Wavelet.from_lifting([("update", [1])], gains=(1, 0)), "not zero"),
    ],
)
def test_bad_wavelets_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("name", sorted(set(pywt.wavelist(kind="discrete")) - {"dmey"}))
def test_the_functions_are_those_of_pywavelets(name):
    for level in (1, 5):
        for ours, theirs in zip(od.Wavelet(name).wavefun(level), pywt.Wavelet(name).wavefun(level), strict=True):
            np.testing.assert_allclose(ours, theirs, atol=1e-7, strict=True)


def test_the_scaling_function_of_linear_prediction_is_the_hat():
    *_, phi, _, x = od.Wavelet.from_lifting(od.Wavelet("cdf5/3").steps).wavefun()
    np.testing.assert_allclose(phi, np.maximum(0, 1 - abs(x - x[phi.argmax()])), atol=1e-12)
    with pytest.raises(ValueError, match="level=0"):
        od.Wavelet("haar").wavefun(0)

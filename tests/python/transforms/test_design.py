import numpy as np
import pytest
from scipy import linalg, optimize, signal

import ondelet as od

SIZE = 48
CENTRE = SIZE // 4
AR2 = (1.2, -0.35)


def analysis(steps):
    """The low and the high coefficients, as rows of weights on the samples."""
    wavelet = od.Wavelet.from_lifting(steps, gains=(1, 1))
    return [band.data for band in od.dwt(np.eye(SIZE), wavelet, levels=1, axes=0).bands]


def minimiser(base, last, errors):
    covariance = linalg.toeplitz(od.ar_autocorrelation(AR2, lags=SIZE))

    def objective(taps):
        return sum(error @ covariance @ error for error in errors(*analysis([*base, (*last[:2], taps)])))

    return optimize.minimize(objective, np.zeros(len(last[2])), tol=1e-9).x


@pytest.mark.parametrize("base", [None, "cdf5/3"])
def test_a_prediction_minimises_the_high_band(base):
    *before, last = od.design_predict(od.ar_autocorrelation(AR2), taps=4, base=base).steps
    assert tuple(before) == (od.Wavelet(base).steps if base else ())
    np.testing.assert_allclose(last[2], minimiser(before, last, lambda low, high: [high[CENTRE]]), atol=1e-5)


@pytest.mark.parametrize("taps", [2, 4])
@pytest.mark.parametrize(
    ("design", "errors"),
    [
        (1, lambda low, high: [low[CENTRE] - np.eye(SIZE)[2 * (CENTRE + side)] for side in (-1, 1)]),
        (2, lambda low, high: [low[CENTRE] - low[CENTRE + side] for side in (-1, 1)]),
        (3, lambda low, high: [low[CENTRE] - (low[CENTRE - 1] + low[CENTRE + 1]) / 2]),
    ],
)
def test_an_update_minimises_its_objective(design, errors, taps):
    *before, last = od.design_update(od.ar_autocorrelation(AR2), design=design, taps=taps).steps
    np.testing.assert_allclose(last[2], minimiser(before, last, errors), atol=1e-5)


def test_models_are_recovered_from_images():
    lines = signal.lfilter([1], [1, -AR2[0], -AR2[1]], np.random.default_rng(0).normal(size=(2, 100_000)))
    expected = od.ar_autocorrelation(AR2, lags=8)
    for order in (None, 2):
        np.testing.assert_allclose(
            od.autocorrelation([lines[0] + 9, lines[1, :50_000]], order=order, lags=8), expected, atol=0.02
        )
    np.testing.assert_allclose(od.autocorrelation(lines[0], order=1, lags=8), expected[1] ** np.arange(8), atol=0.02)


def test_rows_columns_and_channels_count_alike():
    stripes = np.tile([1.0, -1.0], (6, 3))
    assert od.autocorrelation(np.dstack([stripes, stripes.T, stripes]), lags=3).tolist() == [1, 0, 1]
    assert od.autocorrelation(np.full((4, 4), 0.1), lags=3).tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: od.ar_autocorrelation(1.0), "stationary"),
        (lambda: od.ar_autocorrelation((0.1, 0.1, 0.1)), "1 or 2"),
        (lambda: od.design_update([1, 0.5]), "needs at least"),
        (lambda: od.design_update(np.ones(20)), "not positive definite"),
        (lambda: od.design_update([1, 2, 0]), "larger than lag 0"),
        (lambda: od.design_predict([1, 0.5, 0], taps=3), "must be even"),
        (lambda: od.design_predict([1, 0.5, 0], base="db2"), "lifting steps"),
        (lambda: od.autocorrelation([1, np.inf]), "finite"),
    ],
)
def test_bad_designs_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_mask_fits_each_region_on_its_own():
    rng = np.random.default_rng(0)
    rough, smooth = rng.normal(size=(40, 30, 3)), rng.normal(size=(40, 50, 3)).cumsum(0).cumsum(1) + 500
    image = np.hstack([rough, smooth])
    right = np.broadcast_to(np.arange(80) >= 30, (40, 80))
    np.testing.assert_allclose(od.autocorrelation(image, mask=right), od.autocorrelation(smooth))
    image[right] = np.nan
    np.testing.assert_allclose(od.autocorrelation(image, mask=np.isfinite(image)), od.autocorrelation(rough))
    both = od.autocorrelation([image, smooth], mask=[~right, np.ones((40, 50), bool)], order=2)
    np.testing.assert_allclose(both, od.autocorrelation([rough, smooth], order=2))


@pytest.mark.parametrize(
    ("mask", "error", "message"),
    [
        (np.ones((4, 5)), TypeError, "must be bool"),
        (np.ones((5, 4), bool), ValueError, "mask has shape"),
        (np.zeros((4, 5), bool), ValueError, "at least one"),
    ],
)
def test_a_bad_mask_is_refused(mask, error, message):
    with pytest.raises(error, match=message):
        od.autocorrelation(np.ones((4, 5)), mask=mask)

import numpy as np
import pytest
from codec_support import ALL_TYPES, noise, photo
from skimage.metrics import peak_signal_noise_ratio

import ondelet as od


def test_against_scikit_image():
    a, b = photo(400, 300, 3), photo(400, 300, 3, seed=1)
    for part in np.s_[...], np.s_[::-2, 5:, 1], np.s_[3, 4, 1, ...]:
        assert od.psnr(a[part], np.array(b[part], order="F")) == pytest.approx(
            peak_signal_noise_ratio(a[part], b[part])
        )
    assert od.psnr(a, b, threads=1) == od.psnr(a, b, threads=3)
    assert od.psnr(a, a) == np.inf


@pytest.mark.parametrize("dtype", ALL_TYPES)
def test_every_type_against_doubles(dtype):
    samples = noise(3000, dtype)
    with np.errstate(invalid="ignore"):
        samples = samples[abs(samples.astype(float)) < 1e30]
    expected = 10 * np.log10(9 / np.mean(np.square(samples.astype(float) - 1)))
    assert od.psnr(samples, np.ones(samples.shape), peak=3) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("a", "b", "peak", "message"),
    [
        (np.zeros(3, "u2"), np.zeros(3, "u1"), None, "peak is required for uint16"),
        (np.zeros(3), np.zeros((3, 1)), 1, r"shape \(3,\) and b has shape \(3, 1\)"),
        (np.zeros(3), np.zeros(3), 0, "peak=0"),
        (np.ma.masked_less([1, 2, 3], 3), [0, 0, 3], 1, "a has 2 masked values"),
        ([], [], 1, "empty"),
        ([0, 0], [0, np.nan], 1, r"b must be finite, but has 1 NaN.*\(1,\)"),
    ],
)
def test_refusals(a, b, peak, message):
    with pytest.raises(ValueError, match=message):
        od.psnr(a, b, peak=peak)

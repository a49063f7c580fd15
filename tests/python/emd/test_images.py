import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import ndimage
from scipy.interpolate import RBFInterpolator
from skimage import data, morphology

import ondelet as od
import ondelet.plot

ENVELOPES = ["thin-plate", "thin-plate-local", "triangle-cubic"]
CAMERA = data.camera().reshape(128, 4, 128, 4).mean((1, 3))
Y, X = np.indices(CAMERA.shape)


def dense(points, values, shape):
    return RBFInterpolator(points, values)(np.indices(shape).reshape(2, -1).T).reshape(shape)


def count_extrema(image):
    found = od.extrema(image)
    return len(found.maxima[0]) + len(found.minima[0])


@pytest.mark.parametrize(
    ("shape", "count"), [((2, 2), 4), ((40, 50), 3), ((37, 76), 30), ((61, 47), 400), ((3, 400), 300), ((20, 21), 420)]
)
def test_the_thin_plate_spline_is_scipys(shape, count):
    rng = np.random.default_rng(count)
    points = np.column_stack(np.unravel_index(rng.choice(np.prod(shape), count, replace=False), shape))
    values = rng.uniform(0, 255, count)
    assert np.abs(od.thin_plate(points, values, shape) - dense(points, values, shape)).max() < 0.02


def awkward_points(name):
    y, x = np.indices((150, 201))
    chance = np.random.default_rng(0).uniform(size=y.shape)
    return {
        "few": chance < 0.002,
        "sparse": chance < 0.01,
        "dense": chance < 0.1,
        "denser": chance < 0.2,
        "most": chance < 0.7,
        "hole": (chance < 0.15) & (np.hypot(y - 75, x - 100) > 60),
        "lines": (y % 70 == 0) | (x == y),
        "lattice": (y % 4 == 0) & (x % 4 == 0),
        "pairs": np.repeat(chance[:, ::2] < 0.01, 2, 1)[:, 1:],
        "strip": chance.reshape(6, -1) < 0.05,
        "tall strip": chance.reshape(-1, 3) < 0.2,
    }[name]


@pytest.mark.parametrize(
    "name", ["few", "sparse", "dense", "denser", "most", "hole", "lines", "lattice", "pairs", "strip", "tall strip"]
)
def test_the_exact_spline_keeps_its_tolerance_on_every_layout_of_points(name):
    mask = awkward_points(name)
    points, values = np.argwhere(mask), np.random.default_rng(1).uniform(size=mask.sum())
    surface = od.thin_plate(points, values, mask.shape, threads=1)
    assert np.abs(surface[mask] - values).max() <= 1e-5
    np.testing.assert_array_equal(od.thin_plate(points, values, mask.shape, threads=3), surface)
    if len(points) < 1000:
        assert (
            np.abs(
                surface[::7, ::7].ravel() - RBFInterpolator(points, values)(np.argwhere(mask[::7, ::7] | True) * 7)
            ).max()
            < 1e-4
        )


def test_an_envelope_of_a_photograph_is_scipys():
    mask = np.zeros(CAMERA.shape, bool)
    mask[od.extrema(CAMERA).maxima] = mask[::127, ::4] = mask[::4, ::127] = True
    points, values = np.argwhere(mask), CAMERA[mask]
    expected = dense(points, values, mask.shape)
    assert np.abs(od.thin_plate(points, values, mask.shape) - expected).max() < 0.02
    assert np.sqrt(np.mean((od.thin_plate(points, values, mask.shape, local=True) - expected) ** 2)) < 0.3


@pytest.mark.parametrize(("local", "tolerance"), [(False, 1e-4), (True, 0.05)])
def test_far_clusters_and_lines_are_passed_through(local, tolerance):
    mask = np.zeros((300, 400), bool)
    mask[:12, :12] = mask[-12:, -12:] = mask[150, ::2] = True
    values = np.random.default_rng(0).uniform(size=mask.sum())
    assert np.abs(od.thin_plate(np.argwhere(mask), values, mask.shape, local=local)[mask] - values).max() < tolerance


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(0, 0), (1, 2)], "too few points"),
        ([(0, 0), (1, 2), (3, 1), (1, 2)], r"duplicate points: \(1, 2\)"),
        ([(0, 0), (1, 2), (2, 4), (3, 6)], "collinear points"),
        ([(0, 0), (1, 2), (9, 1)], r"points\[2\]=\(9, 1\): lies outside"),
        ([(0, 0), (1, 2), (2.5, 1)], r"points\[2\].*whole pixels"),
    ],
)
def test_bad_points_are_refused_by_name(points, message):
    with pytest.raises(ValueError, match=message):
        od.thin_plate(points, np.arange(len(points)), (8, 8))


@pytest.mark.parametrize("levels", [3, 10, 10**6])
def test_each_regional_extremum_counts_once(levels):
    image = np.pad(np.random.default_rng(levels).integers(0, levels, (30, 131)), 1, constant_values=-1)
    regions, count = ndimage.label(morphology.local_maxima(image), np.ones((3, 3)))
    assert sorted(regions[od.extrema(image).maxima]) == list(range(1, count + 1))
    assert sorted(regions[od.extrema(-image).minima]) == list(range(1, count + 1))


def test_a_plateau_counts_at_its_middle_and_only_if_significant():
    image = np.zeros((9, 12))
    image[2:5, 2:7], image[7, 9] = 5, -1
    found = od.extrema(image)
    assert (np.ravel(found.maxima).tolist(), np.ravel(found.minima).tolist()) == ([3, 4], [7, 9])
    assert len(od.extrema(image, threshold=1).minima[0]) == 0


@pytest.mark.parametrize("envelope", ENVELOPES)
def test_dropping_faint_extrema_removes_noise(envelope):
    clean = 50 * np.cos(Y * np.pi / 2) * np.cos(X * np.pi / 2) * (X < 64)
    noisy = clean + np.random.default_rng(0).normal(size=clean.shape)
    rebuilt = od.extrema(noisy, threshold=6).rebuild(envelope=envelope)
    assert np.abs(rebuilt[:, 80:]).max() < 0.1
    np.testing.assert_allclose(rebuilt[2:-2:2, 2:62:2], noisy[2:-2:2, 2:62:2], atol=0.5)


@pytest.mark.parametrize("envelope", ENVELOPES)
def test_two_plane_waves_come_apart(envelope):
    fast, slow = np.sin(2 * np.pi * (X + 0.4 * Y) / 8), np.sin(2 * np.pi * (Y - 0.3 * X) / 45)
    d = od.emd(fast + slow, envelope=envelope)
    middle = np.s_[24:-24, 24:-24]
    assert (d.imfs[0] - fast)[middle].std() < 0.15
    assert np.corrcoef((fast + slow - d.imfs[0])[middle].ravel(), slow[middle].ravel())[0, 1] > 0.98
    assert np.median(od.empiquency(d.imfs[0]).frequency[middle]) == 1 / 8


@pytest.mark.parametrize("envelope", ENVELOPES)
def test_a_photograph_sifts_down_to_a_trend_on_any_threads(envelope):
    image = CAMERA[:, :100]
    d = od.emd(image, envelope=envelope, threads=1)
    assert np.abs(d.imfs.sum(0) + d.residue - image).max() < 1e-9 * 255
    counts = np.array([count_extrema(imf) for imf in d.imfs])
    assert 4 <= len(counts) <= 7
    assert (counts[:3] > 2.5 * counts[1:4]).all()
    assert np.abs(d.imfs).max() < 0.6 * 255
    np.testing.assert_array_equal(od.emd(image, envelope=envelope, threads=3).imfs, d.imfs)


@pytest.mark.parametrize("envelope", ENVELOPES)
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_modes_scale_with_the_image(envelope, scale):
    image = np.random.default_rng(1).normal(size=(40, 50))
    scaled = od.emd(scale * image, envelope=envelope).imfs / scale
    np.testing.assert_allclose(scaled, od.emd(image, envelope=envelope).imfs, atol=1e-3)


AWKWARD = {
    "clipped": np.clip(CAMERA[::2, ::2], 80, 160).astype(np.uint8),
    "doubled": np.kron(CAMERA[::4, ::4].astype(int), np.ones((2, 2), int)),
    "dots": (Y[:40, :40] % 4 == 1) * (X[:40, :40] % 4 == 1) * 1 - (Y[:40, :40] % 4 == 3) * (X[:40, :40] % 4 == 3),
    "stripes": X[:30, :60] % 6 > 2,
    "strip": np.random.default_rng(2).normal(size=(5, 300)),
    "reversed": np.asfortranarray(CAMERA[::-3, ::-3].astype(">f4")),
}


@pytest.mark.parametrize("envelope", ENVELOPES)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_images_sift_to_an_end(name, envelope):
    image = AWKWARD[name].astype(float)
    d = od.emd(AWKWARD[name], envelope=envelope)
    assert 1 <= len(d.imfs) <= 9
    assert np.abs(d.imfs.sum(0) + d.residue - image).max() < 1e-9 * np.ptp(image)
    assert np.abs(d.imfs).max() < np.ptp(image)


@pytest.mark.parametrize("image", [np.full((9, 9), 3), X + 2 * Y, np.zeros((0, 8, 8))])
def test_what_does_not_oscillate_is_all_residue(image):
    d = od.emd(image)
    assert d.imfs.shape == (0, *image.shape)
    np.testing.assert_array_equal(d.residue, image)


def test_channels_are_sifted_one_by_one_and_drawn():
    image = data.astronaut()[::16, ::12]
    d = od.emd(image)
    green = od.emd(image[..., 1])
    np.testing.assert_array_equal(d.imfs[: len(green.imfs), ..., 1], green.imfs)
    np.testing.assert_array_equal(od.emd(np.moveaxis(image, 2, 1), channel_axis=1).imfs, np.moveaxis(d.imfs, 3, 2))
    panels = ondelet.plot.imfs(d).axes
    assert len(panels) == len(d.imfs) + 2
    assert panels[1].images[0].get_array().shape == image.shape
    e = od.empiquency(green.imfs[0])
    np.testing.assert_array_equal(ondelet.plot.empiquency(e).axes[0].images[0].get_array(), e.frequency)


@pytest.mark.parametrize("ensemble", [od.eemd, od.ceemdan])
def test_an_ensemble_of_images_is_complete(ensemble):
    d = ensemble(CAMERA[::4, ::4], trials=3)
    np.testing.assert_allclose(d.imfs.sum(0) + d.residue, CAMERA[::4, ::4], atol=1e-9)


def test_empiquency_is_the_higher_of_row_and_column():
    wave = np.cos(2 * np.pi * Y / 6) + np.cos(2 * np.pi * X / 20)
    np.testing.assert_allclose(od.empiquency(wave).frequency[3:-3], 1 / 6)
    np.testing.assert_allclose(od.empiquency(wave.T).frequency[:, 3:-3], 1 / 6)


@pytest.mark.parametrize("period", [4, 7, 30])
@pytest.mark.parametrize("degrees", [0, 20, 45, 90, 112, 170])
def test_the_orientation_of_two_textures(period, degrees):
    angle = np.radians(np.where(Y < 64, degrees, degrees + 60))
    e = od.empiquency(np.cos(2 * np.pi * (X * np.cos(angle) + Y * np.sin(angle)) / period + 1))
    error = np.angle(np.exp(2j * (e.orientation - angle))) / 2
    assert np.degrees(np.abs(error[np.abs(Y - 64) > 45])).max() < 1.2
    assert 0 <= e.orientation.min() <= e.orientation.max() < np.pi


def test_zeroing_faint_oscillations_lowers_the_noise_of_a_photographs_mode():
    clean = od.emd(CAMERA, max_imfs=1).imfs[0]
    noisy = clean + np.random.default_rng(0).normal(0, 4, clean.shape)
    quieter = od.extrema(noisy, threshold=8).rebuild(spline=False)
    assert (quieter - clean).std() < 0.98 * (noisy - clean).std()
    assert ((quieter == noisy) | ((quieter == 0) & (np.abs(noisy) <= 8))).all()


def test_modes_stay_near_an_image_that_is_mostly_flat():
    image = np.pad(np.random.default_rng(0).normal(size=(16, 16)), ((30, 110), (60, 80)))
    assert np.abs(od.emd(image).imfs).max() < 1.5 * np.abs(image).max()


def test_every_instruction_set_gives_the_same_bits():
    script = f"""
import hashlib, numpy as np, ondelet as od
x = np.random.default_rng(0).normal(size=(45, 83))
results = [od.emd(x, envelope=name) for name in {ENVELOPES}] + [od.emd(x, axis=1)]
results.append(od.emd(np.kron(x, np.ones((2, 2))).cumsum(1), max_sifts=2))
phase = od.hilbert_huang(x).phase.tobytes()
print(hashlib.sha256(phase + b"".join(d.imfs.tobytes() for d in results)).hexdigest())
"""
    digests = {
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"ONDELET_CPU": level})
        for level in ("baseline", "avx2", "avx512")
    }
    assert len(digests) == 1


@pytest.mark.parametrize("envelope", ENVELOPES)
def test_an_upright_strip_is_sifted_as_it_would_be_lying_down(envelope):
    strip = data.camera()[200:207, 100:300]
    lying, upright = od.emd(strip, envelope=envelope), od.emd(strip.T, envelope=envelope)
    np.testing.assert_array_equal(upright.imfs, lying.imfs.swapaxes(1, 2))
    np.testing.assert_allclose(upright.imfs.sum(0) + upright.residue, strip.T, atol=1e-9)

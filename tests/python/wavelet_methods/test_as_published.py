"""The methods as their papers ran them: at a given parameter, with no fallback, and with designed wavelets."""

import contextlib

import numpy as np
import ond_format
import pytest
from codec_support import psnr
from scipy.signal import lfilter
from skimage import data

import ondelet as od
from ondelet import coding
from ondelet.methods import Adl, Cwp, Directionlet, Ezw, Hic, Lifting, PacketRd, Spiht, choices

PHOTO = data.camera()[80:144, 200:280]
LOSSY = [Hic, Ezw, Spiht, Cwp, PacketRd, Adl, Directionlet]
CUBIC = od.Wavelet.from_lifting([("predict", [1 / 16, -9 / 16, -9 / 16, 1 / 16]), ("update", [0.25, 0.25])])
FILTERS = od.Wavelet.from_filters(*od.Wavelet("db3").filter_bank)


def version(file):
    return ond_format.parse(file).layers[0][1]


def cost(file, lagrangian, image=PHOTO):
    return np.sum((od.decode(file) - image.astype(float)) ** 2) + lagrangian * 8 * len(file)


@pytest.mark.parametrize("arithmetic", [True, False])
@pytest.mark.parametrize(("method", "encode"), [(Spiht, coding.spiht_encode), (Ezw, coding.ezw_encode)])
def test_a_threshold_ends_the_stream_at_its_bit_plane(method, encode, arithmetic):
    file = od.encode(PHOTO, method=method(threshold=20, levels=3, arithmetic=arithmetic))
    c = od.dwt(PHOTO - 128.0, levels=3)
    piece = ond_format.parse(file).streams[0][0]
    assert len(piece) == pytest.approx(len(encode(c, threshold=16, arithmetic=arithmetic)), abs=12)
    longer = od.encode(PHOTO, method=method(levels=3, arithmetic=arithmetic), bpp=4)
    assert ond_format.parse(longer).streams[0][0].startswith(piece)


@pytest.mark.parametrize(
    ("method", "option"),
    [(Hic, "step"), (PacketRd, "step"), (Cwp, "threshold"), (Adl, "threshold"), (Directionlet, "threshold")],
)
def test_a_given_step_takes_the_place_of_a_target(method, option):
    fine, coarse = (od.encode(PHOTO, method=method(**{option: value})) for value in (4, 16))
    assert len(fine) > 1.5 * len(coarse)
    # An error is under the step, and its mean square not far from that of rounding.
    assert 255 / 4 < 10 ** (psnr(PHOTO, od.decode(fine)) / 20) < 255 * 12**0.5 / 3
    assert choices(coarse).parameters.get(option, 16) == 16
    assert not od.info(coarse).lossless
    with pytest.raises(ValueError, match=f"{option}.* takes the place of a target"):
        od.encode(PHOTO, method=method(**{option: 4}), bpp=1)
    with pytest.raises(ValueError, match=f"{option}=1e-06: must be 0, or at least"):
        od.encode(PHOTO, method=method(**{option: 1e-6}))


@pytest.mark.parametrize("method", [Hic, PacketRd, Directionlet])
def test_a_given_multiplier_gives_the_file_of_least_cost_at_it(method):
    files = {lagrangian: od.encode(PHOTO, method=method(lagrangian=lagrangian)) for lagrangian in (10, 30, 90)}
    assert min(files, key=lambda key: cost(files[key], 30)) == 30


def test_a_step_holds_while_the_multiplier_prunes():
    light, heavy = (od.encode(PHOTO, method=Hic(step=8, dead_zone=0.75, lagrangian=each)) for each in (0.01, 30))
    assert len(heavy) < 0.8 * len(light)
    assert choices(heavy).parameters == {"assignment": "circular", "step": 8, "dead_zone": pytest.approx(0.75, 1e-3)}


def test_without_its_fallback_a_method_shows_its_own_result():
    kept, own = (od.encode(PHOTO, method=Lifting(fallback=each)) for each in (True, False))
    assert (choices(kept).parameters["update"], choices(own).parameters["update"]) == ("5/3", "designed")
    assert len(own) > len(kept)
    np.testing.assert_array_equal(od.decode(own), PHOTO)

    kept, own = (od.encode(PHOTO, bpp=0.5, method=Cwp(cost="entropy", fallback=each)) for each in (True, False))
    assert len(choices(own).bands) > len(choices(kept).bands) == 1 + 3 * choices(kept).levels
    assert psnr(PHOTO, od.decode(own)) < psnr(PHOTO, od.decode(kept))

    noise = np.random.default_rng(0).integers(0, 256, (48, 48), np.uint8)
    kept, own = (od.encode(noise, bpp=4, method=Adl(block=4, fallback=each)) for each in (True, False))
    assert [choices(file).directions[0].any() for file in (kept, own)] == [False, True]


def test_the_full_search_finds_directions_that_the_fast_one_passes_over():
    image = np.where(data.horse()[::4, ::4], 230, 20).astype(np.uint8)
    fast, full = (od.encode(image, method=Directionlet(lagrangian=60, search=each)) for each in ("fast", "full"))
    assert cost(full, 60, image) < 0.99 * cost(fast, 60, image)


@pytest.mark.parametrize("method", LOSSY)
def test_a_designed_wavelet_is_stored_and_codes_as_its_namesake(method):
    names = ["cdf5/3"] if method is Adl else ["cdf5/3", "db3"]
    designed = [od.Wavelet.from_lifting(od.Wavelet("cdf5/3").steps), FILTERS]
    fixed = {"step": 8} if method in (Hic, PacketRd) else {"threshold": 8}
    for name, wavelet in zip(names, designed, strict=False):
        named, own = (od.encode(PHOTO, method=method(wavelet=each, **fixed)) for each in (name, wavelet))
        assert (version(named), version(own)) == (1, 2)
        assert 0 < len(own) - len(named) < 55
        assert psnr(PHOTO, od.decode(own)) == pytest.approx(psnr(PHOTO, od.decode(named)), abs=0.1)
        np.testing.assert_allclose(choices(own).wavelet.filter_bank, wavelet.filter_bank, atol=1e-7)


def test_one_update_serves_a_class_of_images_exactly():
    wavelet = od.design_update(od.autocorrelation([PHOTO, PHOTO.T[:40]]), design=2)
    for each in (wavelet, CUBIC, "cdf9/7", od.Wavelet.space_varying(threshold=99.5)):
        file = od.encode(PHOTO, method=Lifting(wavelet=each, fallback=False))
        np.testing.assert_array_equal(od.decode(file), PHOTO)
    assert choices(file).wavelet == od.Wavelet.space_varying(threshold=99)
    stored = choices(od.encode(PHOTO, method=Lifting(wavelet=wavelet, fallback=False))).wavelet
    assert stored.steps[1][2] == pytest.approx(wavelet.steps[1][2], abs=2**-17)


def test_taps_can_be_typed():
    typed = "predict -1 0.0625 -0.5625 -0.5625 0.0625; update -1 0.25 0.25"
    files = [od.encode(PHOTO, bpp=1, method=Spiht(wavelet=each)) for each in (typed, CUBIC)]
    assert files[0] == files[1]
    haar = od.encode(PHOTO, bpp=1, method=Spiht(wavelet="dec_lo 0.70710678 0.70710678"))
    np.testing.assert_allclose(choices(haar).wavelet.filter_bank, od.Wavelet("haar").filter_bank, atol=1e-7)


@pytest.mark.parametrize(
    ("method", "named"),
    [
        (Spiht(wavelet="predict 0 half", threshold=1), "wavelet has 'predict 0 half'"),
        (Spiht(wavelet="dec_lo 1 1", threshold=1), "do not reconstruct"),
        (Spiht(wavelet="predict 0 100", threshold=1), "wavelet cannot be stored: a tap is above 64"),
        (Spiht(wavelet="predict 20 1", threshold=1), "wavelet cannot be stored"),
        (Hic(wavelet="predict 0 60; update 0 60; predict 0 60", step=1), "grow out of range"),
        (Spiht(wavelet=od.Wavelet.space_varying(), threshold=1), "only for the method 'lifting'"),
        (Lifting(wavelet=FILTERS), "lifting steps"),
        (Lifting(wavelet=CUBIC, update="third"), "takes the place of update"),
        (Lifting(wavelet="predict 0 60; update 0 60", fallback=False), "grow out of range"),
        (Lifting(regions=True, update="5/3"), "regions"),
        (Directionlet(threshold=1, lagrangian=1), "give only one"),
    ],
)
def test_what_cannot_be_honoured_is_refused(method, named):
    with pytest.raises(ValueError, match=named):
        od.encode(PHOTO, method=method)


@pytest.mark.parametrize("method", [*LOSSY, Lifting])
def test_forged_taps_decode_or_are_refused(method):
    rng = np.random.default_rng(0)
    steps = od.Wavelet.from_lifting(od.Wavelet("cdf5/3").steps)
    target = {} if method is Lifting else {"bpp": 6}
    for wavelet in [steps] if method in (Adl, Lifting) else [steps, FILTERS]:
        options = {"fallback": False} if method is Lifting else {}
        file = ond_format.parse(od.encode(PHOTO[:13, :18], method=method(wavelet=wavelet, **options), **target))
        sound = file.streams[0][0]
        for place in rng.integers(0, 36, 150):
            file.streams[0][0] = sound[:place] + rng.bytes(1) + sound[place + 1 :]
            with contextlib.suppress(od.DecodeError):
                assert choices(file.write()).shape == od.decode(file.write()).shape


def test_each_region_gets_the_update_of_its_own_model():
    def field(rho):
        noise = np.random.default_rng(0).normal(0, 1 - rho**2, (200, 200))
        return lfilter([1], [1, -rho], lfilter([1], [1, -rho], noise, axis=0))[72:, 72:]

    image = np.hstack([2000 + 200 * field(0.27), 20000 + 200 * field(0.7)]).astype(np.uint16)
    file = od.encode(image, method=Lifting(update="second", regions=True, threshold=9000, fallback=False))
    np.testing.assert_array_equal(od.decode(file), image)
    # The weights of the paper's figure 4 at these two correlations.
    expected = {"update": "varying", "background": 0.249, "foreground": 0.067, "threshold": 9000}
    assert choices(file).parameters == pytest.approx(expected, abs=0.015)
    assert version(file) == 1


@pytest.mark.parametrize("interpolation", ["lagrange", "adaptive", "cubic", "switched"])
def test_each_prediction_is_stored(interpolation):
    file = od.encode(PHOTO, psnr=33, method=Adl(interpolation=interpolation))
    assert psnr(PHOTO, od.decode(file)) >= 33
    assert choices(file).parameters["interpolation"] == interpolation
    assert version(file) == (2 if interpolation == "switched" else 1)

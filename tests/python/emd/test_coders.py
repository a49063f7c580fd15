import numpy as np
import ond_format
import pytest
from scipy import fft
from scipy.interpolate import CubicSpline
from skimage import data

import ondelet as od
import ondelet.plot

NAMES = [name for name in od.methods.names() if name.startswith(("emd-", "vs"))]
IMAGE = np.round(data.camera()[60:252, 150:358].reshape(48, 4, 52, 4).mean((1, 3))).astype(np.uint8)
BY_RULE = {"lagrangian": False, "feedback": False}


def options(name, **values):
    return getattr(od.methods, name.title().replace("-", ""))(**values)


def coded(image, method, **target):
    file = od.encode(image, method=method, **target)
    decoded = od.decode(file)
    with np.errstate(divide="ignore"):
        return len(file), 10 * np.log10(255**2 / np.mean((decoded - image.astype(float)) ** 2))


def by_rule(name, **values):
    return options(name, **values, **({"lagrangian": False} if name in ("vs-entropy", "vsdct") else BY_RULE))


def components(image):
    d = od.emd(image - 128.0)
    return [d.residue, *d.imfs]


def pixels(plane):
    return np.clip(np.floor(plane + 128.5), 0, 255)


def test_there_are_nine():
    assert len(NAMES) == 9


@pytest.mark.parametrize("name", NAMES)
def test_lagrangian_choices_and_feedback_beat_the_thesiss_rules(name):
    size, psnr = coded(IMAGE, name, max_bytes=900)
    assert 840 <= size <= 900
    assert psnr > coded(IMAGE, by_rule(name), max_bytes=900)[1] + 0.3


@pytest.mark.parametrize("code", ["huffman", "fixed"])
@pytest.mark.parametrize("name", NAMES)
def test_plain_codes_decode_and_cost_more(name, code):
    size, psnr = coded(IMAGE[:30, :31], options(name, code=code), psnr=30)
    assert psnr >= 30
    assert size > 0.97 * coded(IMAGE[:30, :31], name, psnr=30)[0]


@pytest.mark.parametrize("name", NAMES)
def test_a_signal_is_the_same_as_a_row_or_a_column(name):
    signal = np.round(128 + 60 * np.sin(np.arange(300) / 3) + 40 * np.sin(np.arange(300) / 25)).astype(np.uint8)
    row = od.decode(od.encode(signal, method=name, psnr=32))
    assert od.psnr(signal, row) >= 32
    np.testing.assert_array_equal(od.decode(od.encode(signal[:, None], method=name, psnr=32))[:, 0], row)


@pytest.mark.parametrize("dc", [False, True])
def test_block_dct_keeps_the_largest_coefficient_of_each_block(dc):
    image, expected = IMAGE[:48, :48], 0
    for part in components(image):
        blocks = fft.dctn(part.reshape(12, 4, 12, 4).swapaxes(1, 2), axes=(2, 3), norm="ortho").reshape(144, 16)
        kept = np.arange(16) == dc + np.abs(blocks[:, int(dc) :]).argmax(1)[:, None]
        kept[:, 0] |= dc
        blocks = fft.idctn((blocks * kept).reshape(12, 12, 4, 4), axes=(2, 3), norm="ortho")
        expected = expected + blocks.swapaxes(1, 2).reshape(48, 48)
    decoded = od.decode(od.encode(image, method=by_rule("emd-dct", block=4, dc=dc), max_bytes=10**6))
    assert np.abs(decoded - pixels(expected)).mean() < 0.2


@pytest.mark.parametrize("scan", ["threshold", "zigzag"])
def test_whole_dct_keeps_what_the_threshold_says(scan):
    y, x = np.indices(IMAGE.shape)
    order, expected = (y + x) * 1000 + np.where((y + x) % 2, y, -y), 0
    for part in components(IMAGE):
        spectrum = fft.dctn(part, norm="ortho")
        large = np.abs(spectrum) >= 100
        kept = large if scan == "threshold" else order <= order[large].max(initial=-1)
        expected = expected + fft.idctn(spectrum * kept, norm="ortho")
    method = by_rule("emd-dct-threshold", threshold=100, scan=scan, levels=65536)
    assert np.abs(od.decode(od.encode(IMAGE, method=method, max_bytes=10**6)) - pixels(expected)).max() <= 1


def test_the_extrema_of_a_signal_are_joined_by_cubic_splines():
    t = np.arange(200)
    signal = np.round(128 + 60 * np.sin(t / 3.1) + 40 * np.sin(t / 13)).astype(np.uint8)
    expected = 0
    for part in components(signal):
        found = od.extrema(part)
        at = np.unique([0, 199, *found.maxima[0], *found.minima[0]])
        expected = expected + CubicSpline(at, part[at], bc_type="natural")(t)
    method = by_rule("emd-extrema", passes=0, levels=65536, zero_zone=1e-9)
    assert np.abs(od.decode(od.encode(signal, method=method, max_bytes=10**6)) - pixels(expected)).max() <= 1


@pytest.mark.parametrize("name", ["vs-entropy", "vsdct"])
def test_finely_coded_samples_give_variable_sampling(name):
    image = data.camera()[:100:2, 200:310:2]
    sampling = od.variable_sampling(image, threshold=10)
    assert sampling.share < 0.7
    method = by_rule(name, levels=65536, **({"threshold": 1e-9} if name == "vsdct" else {}))
    file = od.encode(image, method=method, max_bytes=10**6)
    assert np.abs(od.decode(file) - pixels(sampling.rebuild() - 128)).max() <= 1
    assert od.methods.choices(file).components[0]["share"] == pytest.approx(sampling.share)


def test_levels_fix_the_quantiser_and_an_unreachable_psnr_names_the_best():
    method = by_rule("emd-entropy", levels=4, imfs=1)
    assert 4 < len(np.unique(od.decode(od.encode(IMAGE, method=method, bpp=8)))) <= 25
    with pytest.raises(ValueError, match="reaches at most"):
        od.encode(IMAGE, method=method, psnr=40)


def test_each_mode_is_quantised_to_its_own_levels_with_no_target():
    d, expected = od.emd(IMAGE - 128.0, max_imfs=3), 0
    for part, levels in zip([*d.imfs, d.residue], [4, 32, 9, 9], strict=True):
        step = 2 ** (np.round(64 * np.log2(np.ptp([0, part.min(), part.max()]) / (levels - 1))) / 64)
        expected = expected + step * np.round(part / step)
    decoded = od.decode(od.encode(IMAGE, method=by_rule("emd-entropy", imfs=3, mode_levels=[4, 32, 9])))
    assert np.abs(decoded - pixels(expected)).max() <= 1


def test_each_mode_has_its_own_block_size():
    image, expected = IMAGE[:48, :48], 0
    d = od.emd(image - 128.0, max_imfs=2)
    for part, side in zip([*d.imfs, d.residue], [2, 8, 4], strict=True):
        blocks = part.reshape(-1, side, 48 // side, side)
        spectra = fft.dctn(blocks, axes=(1, 3), norm="ortho")
        kept = np.round(spectra) * (np.abs(spectra) == np.abs(spectra).max((1, 3), keepdims=True))
        expected = expected + fft.idctn(kept, axes=(1, 3), norm="ortho").reshape(48, 48)
    file = od.encode(image, method=by_rule("emd-dct", imfs=2, mode_blocks=(2, 8, 4), dc=False))
    assert np.abs(od.decode(file) - pixels(expected)).mean() < 0.05
    chosen = [(each["component"], each["block"], each["step"]) for each in od.methods.choices(file).components]
    assert chosen == [("IMF 1", 2, 1), ("IMF 2", 8, 1), ("residue", 4, 1)]


@pytest.mark.parametrize("name", NAMES)
def test_with_no_target_more_levels_give_a_larger_and_better_file(name):
    coarse, fine = (coded(IMAGE, options(name, levels=levels)) for levels in (8, 256))
    assert coarse[0] < fine[0]
    assert coarse[1] < fine[1]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "needs a target.*levels or block for every mode"),
        ({"mode_levels": [8, 0]}, "needs a target"),
        ({"mode_levels": [8, 2.5]}, "mode_levels=8,2.5: must be integers from 0 to 65536"),
        ({"mode_levels": "8,,4"}, "with commas"),
        ({"mode_blocks": [4, 6]}, "block=6"),
        ({"mode_blocks": [4, 8], "block": 2}, "takes the place of block"),
        ({"mode_levels": [8, 8, 8], "imfs": 1}, "3 entries, for at most 1 modes"),
    ],
)
def test_unclear_settings_for_the_modes_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        od.encode(IMAGE, method=od.methods.EmdDct(**values))


@pytest.mark.parametrize("values", [{"block": 3}, {"levels": 1}])
def test_options_between_the_allowed_values_are_refused(values):
    with pytest.raises(ValueError, match=next(iter(values))):
        od.encode(IMAGE, method=od.methods.EmdDct(**values), bpp=2)


@pytest.mark.parametrize(("period", "pitch"), [(2, 1), (4, 1), (6, 2), (8, 3), (12, 3), (14, 6)])
def test_blocks_are_sampled_above_the_nyquist_rate(period, pitch):
    y, x = np.indices((42, 60))
    wave = np.cos(2 * np.pi * x / period)
    mask = od.variable_sampling(wave, control=wave).mask
    np.testing.assert_array_equal(mask[:, 12:48], ((y % pitch == 0) & (x % pitch == 0))[:, 12:48])


def test_sampling_keeps_its_samples_and_rebuilds_a_plane_across_patterns():
    y, x = np.indices((43, 61))
    plane, control = 2.0 * y - x, np.cos(2 * np.pi * x / np.select([x < 12, x < 24, x < 42], [4, 6, 12], 90))
    v = od.variable_sampling(plane, control=control, threshold=0)
    assert {v.mask[:6, left : left + 6].sum() for left in range(0, 60, 6)} == {1, 4, 9, 36}
    assert v.share == v.mask.mean()
    np.testing.assert_array_equal(v.values, plane[v.mask])
    np.testing.assert_allclose(v.rebuild(), plane, atol=1e-9)
    np.testing.assert_array_equal(ondelet.plot.sampling(v).axes[0].images[0].get_array(), v.mask)


def test_sampling_takes_colour_and_stripes():
    image = data.astronaut()[:400:8, :328:8]
    v = od.variable_sampling(image)
    np.testing.assert_array_equal(v.rebuild()[v.mask], image[v.mask])
    assert od.variable_sampling(np.indices((24, 24))[1] % 2).share == 1
    with pytest.raises(ValueError, match="control has shape"):
        od.variable_sampling(image, control=image[1:])


def extrema_file(side, smooth, count, runs):
    """A grey image of one component in the fixed-length code, with a step of 1 and every amplitude 0."""

    def gamma(value):
        return f"{value + 1:b}".zfill(2 * (value + 1).bit_length() - 1)

    bits = f"{1:05b}1{14 * 64:011b}{smooth:d}{gamma(count)}{gamma(runs[0])}{gamma(0)}{0:05b}" + "".join(
        map(gamma, runs[1:])
    )
    file = ond_format.parse(od.encode(np.zeros((8, 8), np.uint8), method="emd-extrema", psnr=20))
    file.shape = [side, side]
    file.streams = [[b"\2" + np.packbits(list(map(int, bits))).tobytes()]]
    return file.write()


def test_the_decoder_refuses_an_unreasonable_spline():
    assert (od.decode(extrema_file(8, True, 4, [0, 6, 48, 6])) == 128).all()
    with pytest.raises(od.DecodeError, match="corners"):
        od.decode(extrema_file(8, True, 4, [0, 0, 0, 0]))
    with pytest.raises(od.LimitError, match="32769 points; the limit is 32768"):
        od.decode(extrema_file(200, True, 32769, [0] * 32769))


@pytest.mark.parametrize("code", ["range", "huffman", "fixed"])
@pytest.mark.parametrize("name", NAMES)
def test_any_bytes_under_a_true_checksum_decode_or_are_refused(name, code):
    rng = np.random.default_rng(0)
    file = ond_format.parse(od.encode(IMAGE[:14, :17], method=options(name, code=code), max_bytes=200))
    piece, refused = file.streams[0][0], 0
    for _ in range(40):
        changed = bytearray(piece)
        changed[rng.integers(len(piece))] ^= 1 << rng.integers(8)
        file.streams = [[bytes(changed[: rng.integers(2 * len(piece))])]]
        try:
            assert od.decode(file.write()).shape == (14, 17)
        except od.DecodeError:
            refused += 1
    assert refused < 40

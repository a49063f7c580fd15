import json
import pickle
import subprocess
import sys
from pathlib import Path

import numcodecs
import numpy as np
import pytest
import xarray as xr
import zarr
from file_cases import ramp

import ondelet as od
from ondelet._choices import EFFORTS
from ondelet.zarr import OndeletCodec

GOLDEN = Path(__file__).resolve().parents[2] / "golden/zarr"


def codec_options(version, **settings):
    if version == 2:
        return {"compressors": numcodecs.get_codec({"id": "ondelet", **settings})}
    return {"serializer": OndeletCodec(**settings), "compressors": None}


def store(path, version, array, chunks, settings=(), **options):
    options |= codec_options(version, **dict(settings))
    zarr.create_array(path, shape=array.shape, dtype=array.dtype, chunks=chunks, zarr_format=version, **options)[
        ...
    ] = array
    return zarr.open_array(path, mode="r+")


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("shape", "chunks", "dtype"),
    [
        ((2, 1, 70, 65), (1, 1, 64, 64), "u2"),
        ((9, 64, 70), (8, 64, 64), "i2"),
        ((70, 64, 2), (64, 64, 1), "u1"),
        ((250,), (100,), "f8"),
        ((5, 7), (4, 4), "?"),
        ((5, 7), (4, 4), "f2"),
        ((5, 7), (4, 4), "i4"),
        ((), (), "f4"),
    ],
)
def test_chunks_of_any_shape_and_type(tmp_path, version, shape, chunks, dtype):
    array = ramp(shape, dtype) if shape else np.array(1.5, dtype)
    np.testing.assert_array_equal(store(tmp_path, version, array, chunks)[...], array, strict=True)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("dtype", ["<u2", ">u2", ">f4"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("max_error", [0, 3])
def test_both_orders_and_byte_orders(tmp_path, version, dtype, order, max_error):
    if version == 3 and dtype.startswith(">") and zarr.__version__.startswith("3.0."):
        pytest.skip("Zarr 3.0 makes no big-endian arrays in format 3")
    array = ramp((3, 9, 14), dtype, 4000)
    options = {"order": order} if version == 2 else {"config": {"order": order}}
    stored = store(tmp_path, version, array, (2, 5, 8), {"max_error": max_error}, **options)
    assert np.abs(stored[:].astype(float) - array).max() <= max_error
    chunk = od.imread(tmp_path / ("0.0.0" if version == 2 else "c/0/0/0"))
    np.testing.assert_array_equal(chunk, stored[:2, :5, :8])


def test_shards_transposes_and_channels(tmp_path):
    array = ramp((20, 30, 4))
    options = {"shards": (16, 16, 4), "filters": [zarr.codecs.TransposeCodec(order=(2, 0, 1))]}
    stored = store(tmp_path, 3, array, (8, 16, 4), {"channel_axis": 0, "max_error": 2}, **options)
    assert np.abs(stored[3:19].astype(int) - array[3:19]).max() == 2


@pytest.mark.parametrize("version", [2, 3])
def test_storing_a_chunk_again_does_not_add_to_the_error(tmp_path, version):
    array = ramp((20, 32), "u2", 4000)
    stored = store(tmp_path, version, array, array.shape, {"max_error": 4})
    for turn in range(20):
        stored[7] = ramp((32,), "u2", 4000, seed=turn)
    assert np.abs(np.delete(stored[:].astype(int) - array, 7, axis=0)).max() == 4


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("fill", [-9999.0, 9.96921e36, np.nan])
def test_xarray_keeps_its_missing_values(tmp_path, version, fill):
    field = ramp((3, 20, 30), "f4", 300)
    field[1, 4:9] = np.nan
    options = codec_options(version, max_error=0.4, nodata=np.float32(fill))
    encoding = {"t": {"_FillValue": fill, "chunks": (2, 16, 16), **options}}
    xr.Dataset({"t": (("time", "y", "x"), field)}).to_zarr(
        tmp_path, zarr_format=version, encoding=encoding, consolidated=False
    )
    back = xr.open_zarr(tmp_path, consolidated=False, chunks=None).t.values
    np.testing.assert_array_equal(np.isnan(back), np.isnan(field))
    assert 0.1 < np.nanmax(np.abs(back - field)) <= 0.4


def test_a_fresh_process_needs_no_import(tmp_path):
    array = ramp((9, 14), "u2")
    for version in (2, 3):
        store(tmp_path / str(version), version, array, (8, 8))
    script = "import zarr; print([zarr.open_array(name)[:].tolist() for name in '23'])"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True)
    assert json.loads(done.stdout) == [array.tolist()] * 2


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("effort", EFFORTS)
def test_effort_and_max_run_reach_the_chunks(tmp_path, version, effort):
    array, settings = np.tile(ramp((40, 50), "u2"), (4, 1, 1)), {"effort": effort, "max_run": 2}
    store(tmp_path, version, array, array.shape, settings)[:] = array
    expected = od.encode(array, channel_axis=None, **settings)
    assert (tmp_path / ("0.0.0" if version == 2 else "c/0/0/0")).read_bytes() == expected
    assert expected != od.encode(array, channel_axis=None, effort=effort)


def test_the_stored_configuration(tmp_path):
    settings = {"max_error": np.float32(0.5), "nodata": np.int16(-1), "effort": "fast"}
    expected = {"max_error": 0.5, "nodata": -1, "effort": "fast", "channel_axis": None}
    arrays = [store(tmp_path / str(version), version, ramp((4, 5), "i2"), (4, 5), settings) for version in (2, 3)]
    assert json.loads((tmp_path / "2/.zarray").read_text())["compressor"] == {"id": "ondelet", **expected}
    assert json.loads((tmp_path / "3/zarr.json").read_text())["codecs"] == [
        {"name": "ondelet", "configuration": expected}
    ]
    for array in arrays:
        np.testing.assert_array_equal(pickle.loads(pickle.dumps(array))[:], ramp((4, 5), "i2"))


@pytest.mark.parametrize("other", [ramp((5, 4), "u2"), ramp((4, 5), "i2"), ramp((1, 4, 5), "u2")])
def test_a_chunk_of_another_shape_or_type_is_refused_undecoded(tmp_path, other):
    stored = store(tmp_path, 3, ramp((4, 5), "u2"), (4, 5))
    (tmp_path / "c/0/0").write_bytes(od.encode(other)[:-1])  # Decoding would complain of the missing byte.
    with pytest.raises(od.DecodeError, match=r"but the array has uint16 of shape \(4, 5\)"):
        stored[:]


@pytest.mark.parametrize(
    ("dtype", "settings", "named"),
    [
        ("c8", {}, "complex64"),
        ("u1", {"nodata": -9999}, "nodata"),
        ("u1", {"channel_axis": 2}, "channel_axis"),
        ("u1", {"channel_axis": "auto"}, "channel_axis"),
        ("u1", {"max_error": -1}, "max_error"),
        ("u1", {"effort": "most"}, "effort"),
    ],
)
def test_wrong_settings_are_refused_when_the_array_is_made(dtype, settings, named):
    with pytest.raises((TypeError, ValueError), match=named):
        zarr.create_array({}, shape=(4, 5), dtype=dtype, **codec_options(3, **settings))


def test_numcodecs_own_protocol():
    codec, array = numcodecs.get_codec({"id": "ondelet"}), np.asfortranarray(ramp((4, 5), ">u2"))
    out = bytearray(array.nbytes)
    codec.decode(codec.encode(array), out)
    assert out == array.tobytes("F")
    assert bytes(codec.decode(codec.encode(b"plain bytes"))) == b"plain bytes"
    with pytest.raises(TypeError, match="needs an array"):
        numcodecs.get_codec({"id": "ondelet", "max_error": 1}).encode(b"plain bytes")


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("*.zarr")), ids=lambda path: path.stem)
def test_a_store_of_an_earlier_release_gives_its_samples(path):
    np.testing.assert_array_equal(zarr.open_array(path, mode="r")[:], np.load(path.with_suffix(".npy")), strict=True)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "settings",
    [
        {"relative_error": 0.02, "max_error": 1.0},
        {"max_sigmas": 1.0, "photon_noise": od.PhotonNoise(2, 100, 1.5)},
        {"max_error": 3.0, "allow_drift": True},
    ],
)
def test_the_other_bounds_are_stored_and_used(tmp_path, version, settings):
    array = 100 + 2 * np.random.default_rng(0).poisson(np.linspace(0, 200, 64), (48, 64)).astype("u2")
    opened = store(tmp_path, version, array, array.shape, settings)
    expected = od.decode(od.encode(array, **settings))
    assert (expected != array).any()
    np.testing.assert_array_equal(opened[:], expected)
    opened[:] = array[::-1]
    np.testing.assert_array_equal(opened[:], od.decode(od.encode(array[::-1], **settings)))
    if version == 3:
        assert {opened.serializer} == {OndeletCodec(**settings)}


def test_a_store_needs_its_noise_model():
    with pytest.raises(ValueError, match="a store needs photon_noise"):
        OndeletCodec(max_sigmas=1)


@pytest.mark.parametrize(("dtype", "fill"), [("i2", 7), ("f4", 7.25), ("f8", 8)])
def test_format_3_protects_a_nonzero_fill_value(tmp_path, dtype, fill):
    array = np.random.default_rng(0).uniform(-50, 50, (40, 40)).astype(dtype)
    array[:9] = fill
    result = store(tmp_path, 3, array, (32, 32), {"max_error": 4}, fill_value=fill)[:]
    np.testing.assert_array_equal(result == fill, array == fill)
    assert 3.9 < np.abs(result - array).max() <= 4

"""The HDF5 filter, through h5py, netCDF4, xarray and the tools of HDF5 and NetCDF."""

import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ondelet as od
from ondelet.hdf5 import PLUGIN_PATH, Ondelet

h5py = pytest.importorskip("h5py")

FILTER = 53070
WIDE = ["i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"]
NUMBERS = ["i1", "u1", *(order + kind for order in "<>" for kind in WIDE)]
RECORD = np.dtype([("time", ">i8"), ("value", "<f4"), ("name", "S3")])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.h5"


def field(shape, dtype="f4"):
    """Smooth, with some noise, from 10 to 110."""
    waves = sum(np.sin(axis / (5 + i)) for i, axis in enumerate(np.indices(shape))) / len(shape)
    return (58 + 48 * waves + 4 * np.random.default_rng(0).random(shape)).astype(dtype)


def store(path, data, settings=None, **arguments):
    """What comes back once the file is closed, since h5py's cache would hide the filter; and the first chunk."""
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=data, **(settings or Ondelet()), **arguments)
    with h5py.File(path) as file:
        skipped_filters, chunk = file["x"].id.read_direct_chunk((0,) * data.ndim)
        assert not skipped_filters
        return file["x"][...], chunk


def parameters(path):
    with h5py.File(path) as file:
        return file["x"].id.get_create_plist().get_filter_by_id(FILTER)[1]


def run(*command, plugin_path=PLUGIN_PATH, check=True):
    if sys.platform != "linux" and not shutil.which(command[0]):  # On Linux, ./run test installs them.
        pytest.skip(f"{command[0]} is missing")
    environment = os.environ | {"HDF5_PLUGIN_PATH": str(plugin_path)}
    done = subprocess.run([str(word) for word in command], env=environment, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize("dtype", NUMBERS)
@pytest.mark.parametrize("max_error", [None, 2])
def test_numbers_in_either_byte_order(path, dtype, max_error):
    data = field((30, 41), dtype)
    back, chunk = store(path, data, Ondelet(max_error=max_error), chunks=(16, 32))
    assert back.dtype == data.dtype
    error = np.abs(back.astype(float) - data).max()
    assert 0 < error <= 2 if max_error else error == 0
    assert np.array_equal(od.decode(chunk), back[:16, :32])


@pytest.mark.parametrize("dtype", ["c8", ">c16", "S1", "S7", "V2", "V70000", np.longdouble, RECORD])
def test_other_types_stay_exact_under_a_bound(path, dtype):
    shape = (2, 3) if dtype == "V70000" else (9, 20)
    data = np.frombuffer(np.random.default_rng(0).bytes(np.prod(shape) * np.dtype(dtype).itemsize), dtype).reshape(
        shape
    )
    back, _ = store(path, data, Ondelet(max_error=5), chunks=(2, 3))
    assert back.tobytes() == data.tobytes()


@pytest.mark.parametrize("dtype", [bool, h5py.enum_dtype({"sea": 0, "land": 1, "ice": 2}, basetype=">i2")])
def test_enumerations_stay_exact_under_a_bound(path, dtype):
    data = np.random.default_rng(0).integers(0, 3, (20, 20)).astype(dtype)
    assert np.array_equal(store(path, data, Ondelet(max_error=5))[0], data)


def test_strings_of_any_length(path):
    data = np.array([b"a", b"", b"longer"] * 20, dtype=h5py.string_dtype())
    assert np.array_equal(store(path, data, Ondelet(max_error=5), chunks=(25,))[0], data)


@pytest.mark.parametrize(
    ("chunks", "channel_axis", "coded", "coded_axis"),
    [
        ((100,), None, (100,), None),
        ((1, 1), None, (1,), None),
        ((1, 1, 12, 14), None, (12, 14), None),
        ((12, 14, 1), None, (12, 14), None),
        ((30, 1, 1), None, (30,), None),
        ((2, 3, 2, 8, 9), None, (12, 8, 9), None),
        ((12, 14, 3), None, (12, 14, 3), None),
        ((12, 14, 4), -1, (12, 14, 4), 2),
        ((2, 2, 3, 2, 2, 5, 6), -5, (4, 3, 4, 5, 6), 1),
        ((2, 2, 5, 3, 6), -2, (4, 5, 3, 6), 2),
        ((1, 12, 14), -3, (12, 14), None),
    ],
)
def test_chunk_shapes(path, chunks, channel_axis, coded, coded_axis):
    data = field([length + 1 for length in chunks], "u2")
    back, chunk = store(path, data, Ondelet(channel_axis=channel_axis), chunks=chunks)
    assert np.array_equal(back, data)
    assert (od.info(chunk).shape, od.info(chunk).channel_axis) == (coded, coded_axis)


@pytest.mark.parametrize("effort", ["fastest", "fast", "default", "best"])
def test_a_chunk_is_the_file_that_encode_gives(path, effort):
    data = field((64, 64))
    _, chunk = store(path, data, Ondelet(max_error=0.05, effort=effort), chunks=data.shape)
    assert chunk == od.encode(data, max_error=0.05, effort=effort)


def test_a_chunk_of_many_tiles(path):
    data = field((600, 1100), "u1")
    assert np.array_equal(store(path, data, Ondelet(effort="fastest"), chunks=data.shape)[0], data)


@pytest.mark.parametrize(
    ("dtype", "fill"), [(">f4", -9999), ("<f4", 9.96921e36), ("<f8", np.nan), (">i2", 61), ("<u8", 2**64 - 2)]
)
def test_the_fill_value_stays_where_it_is(path, dtype, fill):
    data = field((30, 40), dtype)
    data[5:9, 3:20] = fill = np.array(fill, dtype)
    back, _ = store(path, data, Ondelet(max_error=3), chunks=(16, 16), fillvalue=fill)
    missing = (data == fill) | np.isnan(data)
    assert np.array_equal((back == fill) | np.isnan(back), missing)
    assert 0 < np.abs(back[~missing].astype(float) - data[~missing]).max() <= 3


def test_writing_a_chunk_again_adds_no_error(path):
    data = field((20, 30))
    store(path, data, Ondelet(max_error=1.5), chunks=data.shape)
    for row in range(10):
        with h5py.File(path, "a") as file:
            file["x"][row] = data[row] = data[row] + 0.7
    with h5py.File(path) as file:
        assert np.abs(file["x"][:] - data).max() <= 1.5


def test_the_stored_parameters_are_as_specified(path):
    store(
        path,
        field((2, 9, 8, 3), ">i2"),
        Ondelet(max_error=2, effort="best", channel_axis=-1),
        chunks=(1, 9, 8, 3),
        fillvalue=-2,
    )
    assert parameters(path) == (1, 0x10003, 0, 0x40000000, 0, 0, 4, 3, 0xFFFE, 0, 1, 9, 8, 3)
    store(path, field((9, 8)), {"compression": FILTER}, chunks=(9, 8))
    assert parameters(path) == (1, 0, 0, 0, 0, 0, 10, 0, 0, 0, 0, 9, 8)
    for settings, words in [
        ({"max_error": 2, "relative_error": 0.5}, (1, 0, 0, 0x40000000, 0, 0x3FE00000)),
        ({"max_error": 2, "allow_drift": True}, (1, 0x100, 0, 0x40000000, 0, 0)),
        ({"max_sigmas": 1, "photon_noise": od.PhotonNoise(2, 4)}, (1, 0x200, 0x3F800000, 0x40000000, 0x40800000, 0)),
    ]:
        store(path, field((9, 8)), Ondelet(**settings), chunks=(9, 8))
        assert parameters(path)[:6] == words


def test_a_stored_file_opens():
    with h5py.File(Path(__file__).parents[2] / "golden/hdf5/version-1.h5") as file:
        assert len(file["filtered"]) == 8
        for name, dataset in file["filtered"].items():
            assert dataset[...].tobytes() == file["plain"][name][...].tobytes()


def test_copied_properties_take_the_new_type(path):
    store(path, field((8, 8), ">f4"), Ondelet(max_error=1), chunks=(8, 8))
    data = field((8, 8), "<i4")
    with h5py.File(path, "a") as file:
        file.create_dataset("y", data=data, dcpl=file["x"].id.get_create_plist())
    with h5py.File(path) as file:
        assert np.abs(file["y"][:] - data).max() == 1


def test_other_filters(path):
    data = field((20, 30))
    assert np.array_equal(store(path, data, shuffle=True)[0], data)
    assert 0 < np.abs(store(path, data, Ondelet(max_error=1), fletcher32=True)[0] - data).max() <= 1
    with pytest.raises(ValueError, match="no other filter, such as shuffle, may come before"):
        store(path, data, Ondelet(max_error=1), shuffle=True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((2,), "version 2"),
        ((1, 4), "effort=4"),
        ((1, 0, *struct.unpack("<2I", struct.pack("<d", -1))), "max_error=-1"),
        ((1, 3 << 16), "has 2 axes"),
        ((1, 3 << 8), "kind of bound 3"),
        ((1, 1 << 8, 0, 0x40000000, 0, 0x3FE00000), "allow_drift"),
    ],
)
def test_wrong_parameters_are_refused_when_the_dataset_is_made(path, words, message):
    with pytest.raises(ValueError, match=message):
        store(path, field((4, 4)), {"compression": FILTER, "compression_opts": words})


@pytest.mark.parametrize("arguments", [{"max_error": -1}, {"effort": "quick"}, {"channel_axis": 2}])
def test_wrong_arguments_are_named(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        Ondelet(**arguments)


def test_a_damaged_chunk_is_an_error(path):
    data = field((16, 32), "u2")
    _, chunk = store(path, data, chunks=(16, 16))
    flipped = [chunk[:i] + bytes([chunk[i] ^ 4]) + chunk[i + 1 :] for i in range(0, len(chunk), 9)]
    foreign = [od.encode(data), od.encode(data[:, :16].astype("i2")), od.encode(data[:2, :2])]
    for bad in [*flipped, chunk[:-1], chunk[:5], chunk + b"\0", *foreign]:
        with h5py.File(path, "a") as file:
            file["x"].id.write_direct_chunk((0, 0), bad)
        with h5py.File(path) as file:
            assert np.array_equal(file["x"][:, 16:], data[:, 16:])
            with pytest.raises(OSError, match="filter returned failure"):
                file["x"][:, :16]


def test_the_reason_for_an_error_is_on_the_stack(path):
    store(path, field((16, 16), "u2"), chunks=(16, 16))
    with h5py.File(path, "a") as file:
        file["x"].id.write_direct_chunk((0, 0), od.encode(field((2, 2), "u2")))
    dump = run("h5dump", "--enable-error-stack", path, check=False)
    assert dump.returncode == 1
    assert "ondelet: damaged file: the chunk does not have its dataset's type and shape" in dump.stderr


def test_the_tools_of_hdf5_read_and_write(path, tmp_path):
    data = field((600, 700), ">u2")
    with h5py.File(tmp_path / "plain.h5", "w") as file:
        file.create_dataset("x", data=data, chunks=data.shape)
    run("h5repack", "-f", f"UD={FILTER},0,2,1,1", tmp_path / "plain.h5", path)
    assert path.stat().st_size < data.nbytes / 3
    listing = run("h5dump", "-p", "-d", "x", "-b", "FILE", "-o", tmp_path / "raw", path).stdout
    assert "ondelet" in listing
    assert (tmp_path / "raw").read_bytes() == data.tobytes()
    assert run("h5dump", "-d", "x", path, plugin_path=tmp_path, check=False).returncode == 1


READ_EVERYWHERE = """
import sys, h5py, netCDF4, numpy as np, xarray
with h5py.File(sys.argv[1]) as file:
    raw = file["t"][:]
with netCDF4.Dataset(sys.argv[1]) as file:
    masked = file["t"][:]
assert np.array_equal(masked.filled(-9999), raw)
with xarray.open_dataset(sys.argv[1], engine="netcdf4") as file:
    np.save(sys.argv[2], file["t"].values)
assert "ondelet" not in sys.modules
"""


def test_netcdf_in_a_process_that_only_has_the_variable(tmp_path):
    xarray = pytest.importorskip("xarray")
    pytest.importorskip("h5netcdf")
    data = field((4, 40, 50))
    data[:, :6] = np.nan
    dataset = xarray.Dataset({"t": (("time", "y", "x"), data)})
    encoding = {"_FillValue": -9999.0, "chunksizes": (2, 40, 50)}
    dataset.to_netcdf(tmp_path / "plain.nc", engine="h5netcdf", encoding={"t": encoding})
    dataset.to_netcdf(tmp_path / "a.nc", engine="h5netcdf", encoding={"t": {**encoding, **Ondelet(max_error=0.25)}})
    run("nccopy", "-F", f"t,{FILTER},1,0,0.25d", tmp_path / "plain.nc", tmp_path / "b.nc")
    for name in ("a.nc", "b.nc"):
        run(sys.executable, "-c", READ_EVERYWHERE, tmp_path / name, tmp_path / "back.npy")
        back = np.load(tmp_path / "back.npy")
        assert np.array_equal(np.isnan(back), np.isnan(data))
        assert 0 < np.nanmax(np.abs(back - data)) <= 0.25
    assert "_, _, _" in run("ncdump", tmp_path / "a.nc").stdout


@pytest.mark.parametrize(
    ("settings", "tolerance"),
    [
        ({"relative_error": 0.02}, lambda x: 0.02 * x),
        ({"relative_error": 0.02, "max_error": 1}, lambda x: np.maximum(0.02 * x, 1)),
        ({"max_sigmas": 0.7, "photon_noise": od.PhotonNoise(2.1, 5.1, 1.6)}, lambda x: 0.7 * np.sqrt(2.1 * x - 8.15)),
    ],
)
def test_the_other_bounds_hold_and_protect_the_fill_value(path, settings, tolerance):
    data = field((2, 3, 2, 20, 24))
    data[..., :3, :] = 50.5
    result, chunk = store(
        path, data, Ondelet(effort="fastest", channel_axis=-4, **settings), chunks=data.shape, fillvalue=50.5
    )
    assert 0.9 < (np.abs(result - data) / tolerance(data.astype(float))).max() <= 1
    np.testing.assert_array_equal(result == 50.5, data == 50.5)
    assert od.info(chunk).channel_axis == 1
    with h5py.File(path) as file:
        assert len(file["x"].id.get_create_plist().get_filter(0)[2]) == 16


def test_drift_is_allowed_only_on_request(path):
    data = np.sin(np.indices((96, 128)).sum(0) / 9).astype("f4") * np.hanning(128).astype("f4")
    (_, on_grid), (result, chunk) = (
        store(path, data, Ondelet(max_error=0.01, allow_drift=drifts), chunks=data.shape) for drifts in (False, True)
    )
    assert np.abs(result - data).max() <= 0.01
    assert chunk == od.encode(data, max_error=0.01, allow_drift=True)
    assert on_grid == od.encode(data, max_error=0.01)

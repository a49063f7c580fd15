import os
import pickle
import sys
from dataclasses import replace

import dask.array as da
import numpy as np
import pytest
import zarr
from file_cases import ramp

import ondelet as od
import ondelet.dask
from ondelet.zarr import OndeletCodec


@pytest.mark.parametrize(
    ("shape", "channel_axis", "chunks"),
    [
        ((50,), None, 16),
        ((40, 50), None, (16, 24)),
        ((40, 50, 3), 2, (16, 24, 2)),
        ((5, 3, 20, 30), 1, (2, 2, 16, 16)),
        ((2, 3, 20, 30), None, "auto"),
        ((0, 4), None, "auto"),
    ],
)
def test_imread_slices_as_the_array_does(tmp_path, shape, channel_axis, chunks):
    array = ramp(shape, "u2")
    od.imwrite(tmp_path / "a.ond", array, channel_axis=channel_axis)
    lazy = pickle.loads(pickle.dumps(ondelet.dask.imread(tmp_path / "a.ond", chunks=chunks)))
    for key in np.s_[..., ::-3, 1:1, ..., None, (..., -1), (..., slice(1, None, 2)), (..., [2, 0])]:
        np.testing.assert_array_equal(lazy[key].compute(), array[key], strict=True)


@pytest.mark.parametrize(
    ("shape", "channel_axis", "tile", "chunks"),
    [
        ((20000, 30000, 3), 2, (1, 512, 512), (2048, 2048, 3)),
        ((9, 1000, 700, 600), None, (8, 512, 512), (1, 32, 700, 600)),
        ((10**9,), None, (1, 1, 2**18), (2**24,)),
    ],
)
def test_default_chunks_are_whole_tiles_within_32_mib(tmp_path, monkeypatch, shape, channel_axis, tile, chunks):
    od.imwrite(tmp_path / "a.ond", np.zeros(1, "u2"))
    large = replace(od.info(tmp_path / "a.ond"), shape=shape, channel_axis=channel_axis, _tile=tile)
    monkeypatch.setattr("ondelet._codec.info", lambda *_, **__: large)
    assert ondelet.dask.imread(tmp_path / "a.ond").chunksize == chunks


def test_a_slice_reads_only_its_own_tiles(tmp_path):
    array = np.tile(ramp((110, 110)), (10, 10))
    data = bytearray(od.encode(array, effort="fast"))
    data[-1] ^= 1
    (tmp_path / "a.ond").write_bytes(data)
    lazy = ondelet.dask.imread(tmp_path / "a.ond")
    np.testing.assert_array_equal(lazy[:100, :100].compute(), array[:100, :100])
    with pytest.raises(od.DecodeError):
        lazy[-1, -1].compute()


@pytest.mark.parametrize("nanoseconds_later", [0, 1000, 10**10])
def test_a_file_that_changed_is_not_mixed_with_the_old_one(tmp_path, nanoseconds_later):
    path, first, second = tmp_path / "a.ond", *(od.encode(np.full((8, 8), value, "u1")) for value in (1, 2))
    assert len(first) == len(second)
    path.write_bytes(first)
    old, then = ondelet.dask.imread(path), path.stat().st_mtime_ns
    assert ondelet.dask.imread(path).name == old.name
    path.write_bytes(second)
    os.utime(path, ns=(then, then + nanoseconds_later))
    assert ondelet.dask.imread(path).name != old.name
    with pytest.raises(OSError, match="has changed"):
        old.compute()


def test_from_a_file_into_zarr(tmp_path):
    array = ramp((6, 64, 64), "u2")
    od.imwrite(tmp_path / "a.ond", array)
    options = {"serializer": OndeletCodec(), "compressors": None}
    target = zarr.create_array(tmp_path / "a.zarr", shape=array.shape, dtype="u2", chunks=(2, 32, 32), **options)
    ondelet.dask.imread(tmp_path / "a.ond", chunks=target.chunks).to_zarr(target)
    np.testing.assert_array_equal(zarr.open_array(tmp_path / "a.zarr")[:], array)


@pytest.mark.parametrize(
    ("shape", "dtype", "chunks", "options"),
    [
        ((420, 401), "u1", 99, {"effort": "fast"}),
        ((20, 777, 3), "f4", (7, 250, 1), {"sigma": 0.02}),
        ((2, 2, 555, 12), "u2", (1, 1, 200, 12), {"effort": "fast", "channel_axis": 0}),
        ((700,), "f8", 130, {"effort": "fast"}),
    ],
)
def test_denoising_in_blocks_equals_denoising_the_whole(shape, dtype, chunks, options):
    noisy = ramp(shape, dtype)
    lazy = ondelet.dask.denoise(da.from_array(noisy, chunks=chunks), **options)
    assert max(lazy.numblocks) > 1
    np.testing.assert_array_equal(lazy.compute(), od.denoise(noisy, **options), strict=True)


def test_denoising_with_a_model_computes_nothing_until_asked():
    def fail(block):
        raise AssertionError

    model = od.noise_model(ramp((32, 32)), effort="fast")
    lazy = da.zeros((999, 999), dtype="u1", chunks=300).map_blocks(fail, meta=np.empty((0, 0), "u1"))
    assert ondelet.dask.denoise(lazy, model=model).shape == (999, 999)
    with pytest.raises(ValueError, match="sigma"):
        ondelet.dask.denoise(lazy, model=model, sigma=3)


@pytest.mark.parametrize(("extra", "package"), [("dask", "dask"), ("zarr", "zarr"), ("plot", "matplotlib")])
def test_a_missing_extra_says_what_to_install(monkeypatch, extra, package):
    for name in [package, *(name for name in sys.modules if name.startswith(f"{package}."))]:
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"ondelet.{extra}", raising=False)
    with pytest.raises(ImportError, match=rf"pip install 'ondelet\[{extra}\]'"):
        __import__(f"ondelet.{extra}")

"""The codecs behind Zarr's filters, against Zarr's own way of storing bytes."""

import numcodecs
import numpy as np
import pytest
import zarr
from file_cases import ramp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import ondelet as od
from ondelet.zarr import OndeletCodec

wrapped = pytest.importorskip("zarr.codecs.numcodecs")
pytestmark = pytest.mark.filterwarnings("ignore:Numcodecs codecs", "ignore::RuntimeWarning")

# The array's type, and its filters.
CHAINS = [
    ("f2", [("BitRound", {"keepbits": 4})]),
    ("f4", [("BitRound", {"keepbits": 12})]),
    ("f8", [("BitRound", {"keepbits": 20}), ("Delta", {"dtype": "i8"})]),
    ("u2", [("Delta", {"dtype": "u2"})]),
    ("i2", [("Delta", {"dtype": "i2", "astype": "i4"})]),
    ("f4", [("Delta", {"dtype": "i4"})]),
    ("?", [("Delta", {"dtype": "u1"})]),
    ("f8", [("FixedScaleOffset", {"offset": 3, "scale": 10, "dtype": "f8", "astype": "i2"})]),
    ("f4", [("FixedScaleOffset", {"offset": 0, "scale": 0.01, "dtype": "f4"})]),
    ("f8", [("Quantize", {"digits": 1, "dtype": "f8"})]),
    ("f8", [("AsType", {"encode_dtype": "f4", "decode_dtype": "f8"})]),
    ("?", [("PackBits", {})]),
]
UNDETECTED = ("Quantize",)


def create(array, chunks, chain, codec, version=3, **options):
    filters = [getattr(wrapped if version == 3 else numcodecs, name)(**config) for name, config in chain]
    if codec is None:
        options["compressors"] = None
    elif version == 3:
        options |= {"serializer": OndeletCodec(**codec), "compressors": None}
    else:
        options["compressors"] = numcodecs.get_codec({"id": "ondelet", **codec})
    store = {}
    zarr.create_array(
        store, shape=array.shape, dtype=array.dtype, chunks=chunks, filters=filters, zarr_format=version, **options
    )[...] = array
    return zarr.open_array(store)


@pytest.mark.parametrize(("dtype", "chain"), [*CHAINS, ("i8", []), (">f4", []), ("M8[s]", []), ("m8[ns]", [])])
@settings(max_examples=6, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_the_lossless_codec_gives_what_zarrs_own_route_gives(dtype, chain, data):
    array = data.draw(arrays.arrays(dtype, arrays.array_shapes(max_dims=3, min_side=2, max_side=7)))
    chunks = tuple(data.draw(st.integers(max(side // 2, 2), side + 1)) for side in array.shape)
    codec = {"effort": "fast", "channel_axis": data.draw(st.sampled_from([None, array.ndim - 1]))}
    version, options = data.draw(st.sampled_from([(2, {}), (3, {}), (3, {"shards": tuple(2 * n for n in chunks)})]))
    ours, theirs = (create(array, chunks, chain, each, version, **options) for each in (codec, None))
    for each in (ours, theirs):
        each[1:] = array[:-1]
    assert (ours.dtype, ours[...].tobytes()) == (theirs.dtype, theirs[...].tobytes())


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("name", "config"),
    [
        ("BitRound", {"keepbits": 12}),
        ("Quantize", {"digits": 2, "dtype": "f8", "astype": "f4"}),
        ("AsType", {"encode_dtype": ">f4", "decode_dtype": "f8"}),
        ("Delta", {"dtype": "f8", "astype": ">f8"}),
        ("FixedScaleOffset", {"offset": -8, "scale": 4, "dtype": "f8", "astype": "u1"}),
    ],
)
def test_values_that_a_filter_keeps_come_back(version, name, config):
    array = np.arange(-12, 12).reshape(4, 6) / 4
    codec = {"nodata": -9999} if version == 3 else {}
    np.testing.assert_array_equal(create(array, (3, 4), [(name, config)], codec, version)[:], array, strict=True)


def test_a_chunk_that_was_stored_flat_is_read(tmp_path):
    array, filters = ramp((4, 5), "u2"), [wrapped.Delta(dtype="u2")]
    options = {"filters": filters, "serializer": OndeletCodec(), "compressors": None}
    stored = zarr.create_array(tmp_path, shape=(4, 5), chunks=(4, 5), dtype="u2", **options)
    stored[:] = 1
    (tmp_path / "c/0/0").write_bytes(od.encode(numcodecs.Delta("u2").encode(array)))
    np.testing.assert_array_equal(stored[:], array)


@pytest.mark.parametrize(("dtype", "chain"), [each for each in CHAINS if each[1][0][0] not in UNDETECTED])
def test_a_bound_refuses_filters_that_change_values(dtype, chain):
    with pytest.raises(ValueError, match="max_error"):
        create(ramp((6, 8), dtype), (6, 8), chain, {"max_error": 2})


def test_a_bound_refuses_a_change_of_type_in_one_dimension_and_a_flat_chunk_in_format_2():
    scaled = [("FixedScaleOffset", {"offset": 0, "scale": 0.01, "dtype": "f4", "astype": "i2"})]
    with pytest.raises(ValueError, match="max_error"):
        create(ramp((50,), "f4", 9999), (50,), scaled, {"max_error": 2})
    with pytest.raises(ValueError, match="max_error"):
        create(ramp((6, 8, 3), "f4", 9999), (6, 8, 3), scaled, {"max_error": 2, "channel_axis": 2}, 2)


def test_a_bound_holds_behind_a_wider_type():
    array, chain = ramp((20, 30)), [("AsType", {"encode_dtype": "u2", "decode_dtype": "u1"})]
    assert np.abs(create(array, (20, 30), chain, {"max_error": 2})[:] - array.astype(int)).max() == 2


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["M8[D]", ">m8[s]", "c8", "S3", "U2"])
def test_format_2_takes_every_type_of_fixed_size(dtype, order):
    array = np.arange(1, 21).reshape(4, 5).astype(dtype)
    np.testing.assert_array_equal(create(array, (3, 4), [], {}, 2, order=order)[:], array, strict=True)
    with pytest.raises(TypeError):
        create(array, (3, 4), [], {"max_error": 1}, 2)

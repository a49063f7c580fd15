import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from codec_support import CountingFile
from file_cases import ramp
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import basic_indices

import ondelet as od
from ondelet._codec import assembly


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((23,), {}),
        ((9, 3), {"channel_axis": 1}),
        ((0, 4), {}),
        ((19, 22, 3), {"quality": 50}),
        ((4, 3, 10, 11), {"channel_axis": 1}),
        ((2, 5, 2, 9, 7), {"channel_axis": 3}),
        ((3, 4, 6, 7), {"max_error": 2}),
    ],
)
def test_basic_indexing_equals_numpys(shape, options):
    data = od.encode(ramp(shape), effort="fast", **options)

    @settings(max_examples=40, derandomize=True, deadline=None, database=None)
    @given(st.data(), st.integers(0, 2))
    def check(draws, reduce):
        whole, lazy = od.decode(data, reduce=reduce), od.open(data).reduced(reduce)
        assert (lazy.shape, lazy.dtype, lazy.ndim, lazy.size) == (whole.shape, whole.dtype, whole.ndim, whole.size)
        key = draws.draw(basic_indices(whole.shape, allow_newaxis=True))
        assert type(lazy[key]) is type(whole[key])
        np.testing.assert_array_equal(lazy[key], whole[key], strict=True)

    check()


@pytest.mark.parametrize("key", np.s_[[2, -1, 0], (1, ..., [4, 2]), ([], 1), ([0, 3], [1, 2]), np.arange(4) > 1])
def test_lists_index_as_in_numpy(key):
    array = ramp((4, 6, 7))
    np.testing.assert_array_equal(od.open(od.encode(array))[key], array[key], strict=True)


@pytest.fixture(scope="module")
def wide():
    array = np.tile(ramp((20, 999)), (1, 80))
    return array, od.encode(array, effort="fast")


def test_only_the_tiles_that_are_needed_are_read(wide):
    array, data = wide
    tile = od.open(data).chunks[1]
    assert 4 * tile < array.shape[1]
    for key, tiles in [(np.s_[3, tile : 2 * tile], 1), (np.s_[::-3, :: array.shape[1] - 1], 2)]:
        file = CountingFile(data)
        np.testing.assert_array_equal(od.open(file)[key], array[key])
        assert file.bytes_read < (tiles + 0.5) * len(data) * tile / array.shape[1]


def test_a_step_across_blocks(wide, monkeypatch):
    monkeypatch.setattr("ondelet._lazy._BLOCK_BYTES", 1)
    for key in np.s_[5::7, -2::-11]:
        np.testing.assert_array_equal(od.open(wide[1])[:, key], wide[0][:, key])


def test_threads_share_an_open_file(wide):
    lazy, keys = od.open(io.BytesIO(wide[1])), [np.s_[:, at : at + 9] for at in range(0, 70000, 9000)]
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(lazy.__getitem__, keys)), [wide[0][key] for key in keys])


def test_an_array_over_a_path_travels_and_closes(tmp_path, monkeypatch):
    array = ramp((3, 16, 20), "u2")
    monkeypatch.chdir(tmp_path)
    od.imwrite("a.ond", array, metadata={"title": "night"})
    with od.open("a.ond") as lazy:
        monkeypatch.chdir(tmp_path.parent)
        small, travelled = lazy.reduced(1).reduced(1), pickle.loads(pickle.dumps(lazy))
        assert (len(lazy), small.shape, lazy.info.metadata) == (3, (3, 4, 5), {"title": "night"})
        np.testing.assert_array_equal(np.asarray(lazy, float), array.astype(float), strict=True)
        np.testing.assert_array_equal(list(lazy), array)
    np.testing.assert_array_equal(travelled, array)
    for closed in (lazy, small):
        with pytest.raises(ValueError, match="closed"):
            closed[0]


@pytest.mark.parametrize("key", [4, -5, (0, 0, 0), (..., ...), [0, 4], np.ones(3, bool), True, 1.0, "a", {}, 10**30])
def test_a_wrong_index_is_an_index_error(key):
    with pytest.raises(IndexError):
        od.open(od.encode(ramp((4, 5))))[key]


def test_further_arrays_and_palette_indices():
    indices, table = ramp((2, 6, 7), top=3), ramp((4, 3), "u2")
    data = assembly.join([od.encode(ramp((3, 4))), assembly.amend(od.encode(indices), palette=table)])
    colours, own = od.open(data, series=1), od.open(data, series=1, indices=True)
    assert (colours.info.shape, own.shape, own.dtype) == ((2, 6, 7, 3), (2, 6, 7), np.uint8)
    np.testing.assert_array_equal(colours[1, ::2, 3:, 0], table[indices][1, ::2, 3:, 0], strict=True)
    np.testing.assert_array_equal(own[:, ::2, 3], indices[:, ::2, 3], strict=True)
    for wrong in ({"series": 2}, {"indices": True}):
        with pytest.raises(ValueError, match=next(iter(wrong))):
            od.open(data, **wrong)


def test_wrong_arguments_and_limits(tmp_path):
    data = od.encode(ramp((40, 50)))
    with pytest.raises(FileNotFoundError):
        od.open(tmp_path / "missing.ond")
    with pytest.raises(od.DecodeError):
        od.open(b"another format")
    with pytest.raises(ValueError, match="reduce=-1"):
        od.open(data).reduced(-1)
    for key in np.s_[:, ::2]:
        with pytest.raises(od.LimitError):
            od.open(data, max_memory=100)[key]


def test_a_star_import_leaves_the_built_in_alone():
    assert "open" in dir(od)
    assert "open" not in od.__all__


def test_an_array_without_axes_stays_one():
    array = od.open(od.encode(np.float32(3)))
    assert (array[()].shape, np.asarray(array).shape, array[()]) == ((), (), 3)

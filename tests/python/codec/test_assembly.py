"""Further arrays, palettes, attachments and transposed streams, against the format's own description."""

import io
from pathlib import Path

import numpy as np
import ond_format
import pytest
from codec_support import DEFAULT_TARGETS, CountingFile, assert_same_bits, noise, photo

import ondelet as od
from ondelet._codec import assembly

ARRAYS = [photo(40, 50, 3), noise((3, 9, 7), "f4"), np.zeros((0, 4), "i2"), noise((90, 80), "u2")]
FILES = [od.encode(array, metadata={"number": str(i)}) for i, array in enumerate(ARRAYS)]
JOINED = assembly.join(FILES)


def test_further_arrays_follow_the_main_one_as_specified():
    main = ond_format.parse(FILES[0])
    main.sections.insert(0, (7, b"".join(ond_format.varint(len(file)) for file in FILES[1:])))
    assert main.write() + b"".join(FILES[1:]) == JOINED
    assert len(JOINED) <= sum(map(len, FILES)) + 3 * assembly.MAX_OVERHEAD


@pytest.mark.parametrize("series", range(4))
def test_each_array_is_listed_and_read(series):
    listed = od.info(JOINED).series[series]
    array = ARRAYS[series]
    assert (listed.shape, listed.dtype, listed.metadata) == (array.shape, array.dtype, {"number": str(series)})
    assert_same_bits(od.decode(JOINED, series=series), array)
    assert_same_bits(od.imread(io.BytesIO(JOINED), series=series), array)


def test_an_array_is_read_without_the_others():
    file = CountingFile(JOINED)
    assert_same_bits(od.imread(file, series=1, index=2), ARRAYS[1][2])
    assert file.bytes_read < len(FILES[1]) + 100


@pytest.mark.parametrize("series", [-1, 4])
def test_a_missing_array_is_named(series):
    with pytest.raises(ValueError, match=f"series={series}: the file has 4 arrays"):
        od.decode(JOINED, series=series)


def test_damage_to_a_further_array_spares_the_others():
    damaged = bytearray(JOINED)
    damaged[-100] ^= 1
    assert od.verify(JOINED) == []
    assert od.verify(damaged) == ["series 3: image, piece 0: wrong checksum"]
    assert_same_bits(od.decode(damaged), ARRAYS[0])
    with pytest.raises(od.DecodeError):
        od.decode(damaged, series=3)


def test_a_cut_file_gives_the_arrays_that_it_still_has():
    cut = JOINED[: -len(FILES[3])]
    with pytest.raises(od.DecodeError, match="cut short"):
        od.info(cut)
    assert len(od.info(cut, partial=True).series) == 3
    assert_same_bits(od.decode(cut, series=1), ARRAYS[1])


def test_files_do_not_nest():
    with pytest.raises(ValueError, match="further arrays"):
        assembly.join([FILES[0], JOINED])
    outer = ond_format.parse(FILES[0])
    outer.sections.insert(0, (7, ond_format.varint(len(JOINED))))
    with pytest.raises(od.DecodeError, match="further arrays"):
        od.decode(outer.write() + JOINED, series=1)


@pytest.mark.parametrize(("index_type", "count"), [("?", 2), ("u1", 256), ("u2", 700)])
@pytest.mark.parametrize(("channels", "dtype"), [((), "u1"), ((3,), "u1"), ((3,), "u2"), ((4,), "u1"), ((), "?")])
def test_a_palette_shows_as_its_colours(index_type, count, channels, dtype):
    indices = (noise((2, 37, 29), "u2") % count).astype(index_type)
    palette = noise((count, *channels), dtype)
    colours = palette[indices.astype(int)]
    data = assembly.amend(od.encode(indices, channel_axis=None), palette=palette)
    plain = od.encode(colours, channel_axis=-1 if channels else None)

    facts = od.info(data)
    assert (facts.shape, facts.dtype, facts.color) == (colours.shape, colours.dtype, od.info(plain).color)
    assert_same_bits(facts.palette, palette)
    assert_same_bits(od.decode(data), colours)
    assert_same_bits(od.decode(data, index=1, region=np.s_[3:20, 5:]), colours[1, 3:20, 5:])
    assert_same_bits(od.decode(data, reduce=2), od.decode(plain, reduce=2))
    assert_same_bits(od.decode(data, indices=True), indices)
    assert_same_bits(od.decode(data, indices=True, reduce=2), indices[:, ::4, ::4])


def test_an_index_beyond_the_palette_shows_as_zeros():
    data = assembly.amend(od.encode(np.array([[0, 1, 2]], "u1")), palette=np.array([[1, 2, 3], [4, 5, 6]], "u1"))
    assert od.decode(data).tolist() == [[[1, 2, 3], [4, 5, 6], [0, 0, 0]]]


def test_indices_need_a_palette():
    assert od.info(FILES[0]).palette is None
    with pytest.raises(ValueError, match="indices=True: the image has no palette"):
        od.decode(FILES[0], indices=True)


@pytest.mark.parametrize("content", [b"", b"\x21", b"\x21ab", b"\x2aabcdefghijkl", b"\x51abc", b"\x00\x02"])
def test_an_impossible_palette_is_damage(content):
    file = ond_format.parse(od.encode(photo(5, 5)))
    file.sections.append((9, content))
    with pytest.raises(od.DecodeError):
        od.decode(file.write())


def test_attachments_are_no_part_of_the_metadata():
    data = assembly.join([FILES[1], assembly.amend(FILES[0], attachments={"frame": b"\0head"})])
    assert od.info(data).series[1].metadata == {"number": "0"}
    assert (assembly.attachments(data), assembly.attachments(data, 1)) == ({}, {"frame": b"\0head"})


@pytest.mark.parametrize("target", DEFAULT_TARGETS.values(), ids=DEFAULT_TARGETS)
@pytest.mark.parametrize("channels", [None, 4])
def test_a_column_is_coded_as_its_transpose(target, channels):
    wide = photo(3, 1500, channels)
    as_row, as_column = (od.encode(image, effort="fast", **target) for image in (wide, wide.swapaxes(0, 1)))
    assert (11, b"") in ond_format.parse(as_column).sections
    assert ond_format.parse(as_column).streams == ond_format.parse(as_row).streams
    for options in {}, {"reduce": 1}:
        expected = od.decode(as_row, **options).swapaxes(0, 1)
        assert_same_bits(od.decode(as_column, **options), expected)
        assert_same_bits(od.decode(as_column, region=np.s_[700:720, 1:], **options), expected[700:720, 1:])


def test_the_stored_file_of_several_arrays_opens_whole():
    path = Path(__file__).parents[2] / "golden/files/container.series.ond"
    assert_same_bits(od.imread(path, series=1), np.load(path.with_name("container.palette.npy")))
    assert_same_bits(od.imread(path, series=1, indices=True), np.load(path.with_suffix(".npy")))
    assert_same_bits(od.imread(path, series=2), np.eye(3))
    assert assembly.attachments(path, 1) == {"note": b"kept"}

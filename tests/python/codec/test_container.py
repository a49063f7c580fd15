"""The container against an independent reading of its specification."""

import struct

import numpy as np
import ond_format
import pytest
from codec_support import DEFAULT_TARGETS, assert_same_bits, noise, photo

import ondelet as od

IMAGE = photo(24, 32)


def test_the_checksum_is_crc_32c():
    assert ond_format.sealed(b"123456789")[-4:] == struct.pack("<I", 0xE3069283)


@pytest.mark.parametrize(
    ("array", "options"),
    [
        (photo(200, 300, 3), {"quality": 90}),
        (photo(20, 30, 4), {"quality": 50, "metadata": {"icc": bytes(5000), "é": "ü", "": ""}}),
        (noise((11, 2, 5, 6), "i2"), {"max_error": 3, "nodata": -1, "channel_axis": 1}),
        (noise((3, 7, 9, 6), "f4"), {"max_error": 0.01, "channel_axis": -1}),
        (noise((530, 520), "?"), {}),
        (np.zeros((0, 3), "u8"), {"bit_depth": 40}),
        (np.array(1.5), {}),
    ],
)
def test_the_library_writes_what_the_specification_says(array, options):
    data = od.encode(array, **options)
    parsed = ond_format.parse(data)
    assert parsed.write() == data
    assert (tuple(parsed.shape), np.dtype(parsed.dtype)) == (array.shape, array.dtype)


def test_sections_hold_what_the_specification_says():
    data = od.encode(np.zeros((2, 2), "i2"), bit_depth=12, max_error=4, nodata=-2, metadata={"a": b"\1", "b": "é"})
    assert ond_format.parse(data).sections == [
        (1, b"\x0c"),
        (3, struct.pack("<d", 4)[6:]),
        (5, struct.pack("<h", -2)),
        (2, b"\1a\1"),
        (4, b"\1b" + "é".encode()),
    ]


@pytest.mark.parametrize("target", DEFAULT_TARGETS.values(), ids=DEFAULT_TARGETS)
@pytest.mark.parametrize("shape", [(1, 1), (64, 64), (128, 128, 3)])
def test_a_small_file_has_under_32_bytes_of_overhead(shape, target):
    assert ond_format.parse(od.encode(photo(*shape), **target)).overhead() < 32


def test_a_skippable_section_from_the_future_is_skipped_but_checked():
    file = ond_format.parse(od.encode(IMAGE, metadata={"a": "b"}))
    file.sections.append((1000, b"from the future"))
    data = file.write()
    assert_same_bits(od.decode(data), IMAGE)
    assert od.info(data).metadata == {"a": "b"}
    with pytest.raises(od.DecodeError, match="metadata"):
        od.decode(data.replace(b"future", b"Future"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sections": [(1001, b"")]}, "newer Ondelet.*1001"),
        ({"layers": [[999, 0, 1, 1]]}, "newer Ondelet.*999"),
        ({"layers": [[0, 99, 1, 1]]}, "newer Ondelet.*version 99"),
        ({"layers": [[8, 0, 0, 1]]}, "upscaling hints"),
        ({"layers": [[0, 0, 0, 1]]}, "target"),
        ({"layers": [[1, 0, 1, 1]]}, "target"),
        ({"layers": [[1, 0, 0, 1]], "dtype": "f4"}, "samples"),
        ({"sections": [(1, b"\x09")]}, "bit depth"),
        ({"sections": [(1, b"\x00")]}, "bit depth"),
        ({"sections": [(1, b"\x08\x00")]}, "too long"),
        ({"sections": [(3, b"\x40")]}, "error bound"),
        ({"sections": [(3, struct.pack("<d", np.nan))], "layers": [[0, 0, 0, 1]]}, "error bound"),
        ({"color": "rgb"}, "channel axis"),
        ({"streams": [[]]}, "damaged"),
        ({"streams": [[b"x"], [b"y"]]}, "index is too long"),
    ],
)
def test_a_header_that_is_sealed_but_wrong_is_refused(change, message):
    file = ond_format.parse(od.encode(IMAGE))
    vars(file).update(change)
    with pytest.raises(od.DecodeError, match=message):
        od.decode(file.write())


def test_foreign_bytes_and_later_versions_are_named():
    for foreign in b"", b"\x89PNG\r\n\x1a\n" + bytes(40):
        with pytest.raises(od.DecodeError, match="not an Ondelet file"):
            od.info(foreign)
    with pytest.raises(od.DecodeError, match="format version is 2"):
        od.decode(b"\x89OND\2" + od.encode(IMAGE)[5:])


def test_text_that_is_not_utf8_is_still_text():
    file = ond_format.parse(od.encode(IMAGE))
    file.sections.append((4, b"\1\xffa\xff"))
    assert od.info(file.write()).metadata == {"\ufffd": "a\ufffd"}


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((2**31,), {}, "entries along an axis"),
        ((2**20, 2**20, 2**20), {}, "samples"),
        ((1, 1, 65536), {"channel_axis": -1}, "channels"),
        ((2**30, 1, 1), {"channel_axis": None, "psnr": 30, "method": "spiht"}, "streams"),
        ((1, 1), {"metadata": {str(key): "" for key in range(4097)}}, "sections"),
    ],
)
def test_the_writer_refuses_what_no_reader_would_take(shape, options, message):
    with pytest.raises(od.LimitError, match=message):
        od.encode(np.broadcast_to(np.uint8(0), shape), **options)

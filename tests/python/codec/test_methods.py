"""What every published method owes. A new one joins by being in the table of methods."""

import dataclasses
import pickle
import re

import numpy as np
import pytest
from codec_support import assert_same_bits, encode_if_taken, encode_somehow, largest_error, photo, psnr, scene

import ondelet as od

pytestmark = pytest.mark.parametrize("name", od.methods.names())
IMAGE = photo(33, 40)


def options_class(name):
    return getattr(od.methods, name.title().replace("-", ""))


def test_targets_are_met(name):
    if data := encode_if_taken(IMAGE, method=name, bpp=2):
        assert 8 * len(data) <= 2 * IMAGE.size
        assert psnr(IMAGE, od.decode(data)) > 20
    if data := encode_if_taken(IMAGE, method=name, psnr=27):
        assert psnr(IMAGE, od.decode(data)) >= 27
    if data := encode_if_taken(IMAGE, method=name, max_error=3):
        assert largest_error(IMAGE, od.decode(data)) <= 3
    if data := encode_if_taken(IMAGE, method=name):
        assert_same_bits(od.decode(data), IMAGE)
    assert od.info(encode_somehow(IMAGE, name)).method == name


def test_a_size_out_of_reach_names_one_within_it(name):
    with pytest.raises(ValueError, match=r"smallest file|it takes") as refusal:
        od.encode(IMAGE, method=name, max_bytes=5)
    if found := re.search(r"has (\d+) bytes", str(refusal.value)):
        assert len(od.encode(IMAGE, method=name, max_bytes=int(found[1]))) <= int(found[1])


@pytest.mark.parametrize(
    ("image", "bit_depth"),
    [
        (np.zeros((0, 3), "u1"), 8),
        (photo(1, 1), 8),
        (photo(1, 19)[0], 8),
        (photo(19, 1), 8),
        (photo(2, 3), 8),
        (np.full((9, 9), 255, "u1"), 8),
        (photo(13, 18, 4)[::-1], 8),
        (np.stack([photo(9, 12), photo(9, 12, seed=1)]), 8),
        ((photo(12, 15) - 128.0).astype("i1"), 8),
        ((scene(12, 15) * 4095).astype("u2"), 12),
        ((scene(12, 15) * 65535 - 32768).astype("i2"), 16),
    ],
    ids=lambda value: f"{value.dtype}{list(value.shape)}" if isinstance(value, np.ndarray) else "",
)
def test_shapes_and_types(name, image, bit_depth):
    result = od.decode(encode_somehow(image, name, bit_depth=bit_depth))
    assert (result.shape, result.dtype) == (image.shape, image.dtype)
    assert image.size == 0 or psnr(image, result, 2**bit_depth - 1) > 18


def test_threads_change_nothing_and_regions_are_crops(name):
    data = encode_somehow(IMAGE, name, threads=1)
    assert encode_somehow(IMAGE, name, threads=3) == data
    for reduce in range(3):
        whole = od.decode(data, reduce=reduce, threads=1)
        assert_same_bits(od.decode(data, reduce=reduce, region=np.s_[2:7, 3:], threads=3), whole[2:7, 3:])
        assert psnr(IMAGE[:: 2**reduce, :: 2**reduce], whole) > 20


def test_the_options_object_follows_the_declaration(name):
    options = options_class(name)()
    assert pickle.loads(pickle.dumps(options)) == options
    assert encode_somehow(IMAGE[:12, :12], options) == encode_somehow(IMAGE[:12, :12], name)
    for field in dataclasses.fields(options):
        assert field.metadata["help"] in options.__doc__
        with pytest.raises(TypeError if field.type is not str else (TypeError, ValueError), match=field.name):
            options_class(name)(**{field.name: None})
        if field.type in (int, float):
            with pytest.raises(ValueError, match=field.name):
                options_class(name)(**{field.name: int(field.metadata["range"][0]) - 1})
    with pytest.raises(TypeError, match="no_such_option"):
        options_class(name)(no_such_option=1)


def test_floats_are_refused(name):
    with pytest.raises(ValueError, match="float32"):
        od.encode(IMAGE.astype("f4"), method=name)

"""Any shape, type and layout, under every target."""

import numpy as np
from codec_support import ALL_TYPES, assert_same_bits, largest_error, noise, psnr
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

import ondelet as od

seeded = settings(max_examples=120, derandomize=True, deadline=None, database=None)
efforts = st.sampled_from(["fastest", "fast", "default", "best"])


@st.composite
def arrays(draw, types=ALL_TYPES, min_side=0):
    """An array in some layout, and its channel axis."""
    dtype = np.dtype(draw(st.sampled_from(types))).newbyteorder(draw(st.sampled_from("<>")))
    shape = draw(npst.array_shapes(min_dims=0, max_dims=5, min_side=min_side, max_side=4))
    if shape and draw(st.booleans()):
        shape = (*shape[-3:-1], draw(st.integers(5, 40)), *shape[-1:])
    array = noise(shape, dtype, draw(st.integers(0, 99))) if draw(st.booleans()) else draw(npst.arrays(dtype, shape))
    array = array.transpose(draw(st.permutations(range(array.ndim))))
    array = array[(*(slice(None, None, draw(st.sampled_from([1, 1, -1, 2]))) for _ in shape), ...)]
    return array, draw(st.sampled_from(["auto", None, *range(-array.ndim, array.ndim)]))


def as_images(array, facts):
    """(images, rows, columns, channels)"""
    array = array[..., None] if facts.channel_axis is None else np.moveaxis(array, facts.channel_axis, -1)
    return array.reshape((-1, *(1, 1, *array.shape)[-3:]))


@seeded
@given(arrays(), efforts)
def test_lossless(case, effort):
    array, channel_axis = case
    data = od.encode(array, channel_axis=channel_axis, effort=effort)
    assert_same_bits(od.decode(data), array)
    facts = od.info(data)
    assert (facts.shape, facts.dtype.str[1:], facts.lossless) == (array.shape, array.dtype.str[1:], True)


@seeded
@given(arrays(), efforts, st.floats(0, 1e300) | st.integers(0, 300))
def test_max_error(case, effort, bound):
    array, channel_axis = case
    result = od.decode(od.encode(array, channel_axis=channel_axis, effort=effort, max_error=bound))
    assert result.shape == array.shape
    finite = np.isfinite(array)
    assert_same_bits(result[~finite], array[~finite])
    assert largest_error(array[finite], result[finite]) <= bound


@seeded
@given(
    arrays(["u1", "i1", "u2", "i2"], min_side=1),
    efforts,
    st.sampled_from(["quality", "psnr", "size"]),
    st.floats(0, 100),
)
def test_lossy(case, effort, kind, level):
    array, channel_axis = case
    target = {"max_bytes": int(level * array.nbytes / 50)} if kind == "size" else {kind: level}
    options = {"channel_axis": channel_axis, "effort": effort, "bit_depth": 8 * array.itemsize}
    try:
        data = od.encode(array, **options, **target)
    except ValueError as error:
        smallest = int(str(error).removesuffix(" bytes").split()[-1])
        assert smallest > target["max_bytes"]
        target = {"max_bytes": smallest}
        data = od.encode(array, **options, **target)
    assert len(data) <= target.get("max_bytes", np.inf)
    facts, result = od.info(data), od.decode(data)
    assert result.shape == array.shape
    colors = slice(-1) if facts.color in ("grey-alpha", "rgba") else slice(None)
    for original, decoded in zip(as_images(array, facts), as_images(result, facts), strict=True):
        assert psnr(original[..., colors], decoded[..., colors], 2**facts.bit_depth - 1) >= target.get("psnr", 0)
        assert colors.stop is None or np.array_equal(original[..., -1], decoded[..., -1])


@seeded
@given(arrays(["u1", "f4"]), st.booleans(), st.integers(0, 3), st.data())
def test_a_part_equals_that_part_of_the_whole(case, lossy, reduce, data):
    array, channel_axis = case
    target = {} if not lossy else {"quality": 70} if array.dtype.kind == "u" else {"max_error": 1}
    file = od.encode(array, channel_axis=channel_axis, **target)
    whole = od.decode(file, reduce=reduce)
    axes = [axis for axis in range(array.ndim) if axis != od.info(file).channel_axis]
    stack_axes = axes[:-2][: data.draw(st.integers(0, 3))]
    key = dict.fromkeys(range(array.ndim), slice(None))
    for axis in stack_axes:
        length = whole.shape[axis]
        key[axis] = data.draw(st.slices(length) | (st.integers(-length, length - 1) if length else st.nothing()))
    ends = st.none() | st.integers(-12, 12)
    for axis in axes[-2:]:
        key[axis] = slice(data.draw(ends), data.draw(ends))
    region = tuple(key[axis] for axis in axes[-2:]) or None
    part = od.decode(file, reduce=reduce, region=region, index=tuple(key[axis] for axis in stack_axes))
    assert_same_bits(part, whole[(*key.values(), ...)])

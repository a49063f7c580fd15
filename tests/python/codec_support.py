"""Images and helpers for the tests of the codec."""

import io

import numpy as np

import ondelet as od

INTEGER_TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"]
FLOAT_TYPES = ["f2", "f4", "f8"]
ALL_TYPES = ["?", *INTEGER_TYPES, *FLOAT_TYPES]
# Between them, one for each default coder and each way of using it.
DEFAULT_TARGETS = {"lossless": {}, "max_error": {"max_error": 2}, "quality": {"quality": 60}}


def scene(rows, cols, channels=None, seed=0):
    """Waves, a disc and grain from 0 to 1: nothing in it is flat, as in a photograph."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[:rows, :cols]
    grey = 0.2 * np.sin(x / 7 + seed) * np.cos(y / 11) + 0.25 * (np.hypot(y - rows / 2, x - cols / 3) < rows / 4)
    grey += rng.normal(0, 0.02, grey.shape)
    planes = [
        0.4 + grey + 0.08 * np.sin(y / 9 + 2 * c) + rng.normal(0, 0.005, grey.shape) for c in range(channels or 1)
    ]
    return np.clip(np.stack(planes, axis=-1) if channels else planes[0], 0, 1)


def photo(rows, cols, channels=None, seed=0):
    return np.round(255 * scene(rows, cols, channels, seed)).astype(np.uint8)


def chirp():
    """The stored upscaling hints are for every other pixel of this. tests/programs/fuzz_decode.cpp makes it too."""
    y, x = np.mgrid[:48, :64]
    return (abs((y * y + 3 * x * y + 5 * x * x) // 8 % 256 - 128) + 60).astype(np.uint8)


def noise(shape, dtype, seed=0):
    """Every bit is random, so floats include NaN, infinities and denormals."""
    dtype = np.dtype(dtype)
    raw = np.random.default_rng(seed).integers(0, 256, int(np.prod(shape)) * dtype.itemsize, np.uint8)
    return (raw & 1 if dtype.kind == "b" else raw).view(dtype).reshape(shape)


def psnr(original, other, peak=255):
    error = np.mean(np.square(original.astype(float) - other))
    return 10 * np.log10(peak**2 / error) if error else np.inf


def largest_error(original, other):
    return np.abs(original.astype(object) - other.astype(object)).max(initial=0)


def assert_same_bits(actual, expected):
    expected = np.asarray(expected)
    expected = expected.astype(expected.dtype.newbyteorder("="))
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    assert actual.tobytes() == expected.tobytes()


def encode_if_taken(image, **options):
    """None if the method declares that it has no such target."""
    try:
        return od.encode(image, **options)
    except ValueError as error:
        if ": it takes " not in str(error):
            raise
        return None


def encode_somehow(image, method, **options):
    """A file of this method, at the first target that it takes."""
    targets = [{"quality": 60}, {"psnr": 25}, {"max_bytes": 200 + image.size // 4}, {}]
    files = (encode_if_taken(image, method=method, **target, **options) for target in targets)
    return next(data for data in files if data is not None)


class CountingFile(io.BytesIO):
    bytes_read = 0

    def read(self, count=-1):
        part = super().read(count)
        self.bytes_read += len(part)
        return part

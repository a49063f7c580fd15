"""Arrays through Zarr itself: each effort against Zarr's own compressors, without loss."""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from ondelet.zarr import OndeletCodec

from .measure import print_table, timed

CHUNK = (8, 512, 512)
CODECS: dict[str, dict[str, Any]] = {
    "Zstandard, Zarr's default": {},
    "Blosc with Zstandard and byte shuffling": {"compressors": zarr.codecs.BloscCodec(cname="zstd", shuffle="shuffle")},
    **{
        f'`"{effort}"`': {"serializer": OndeletCodec(effort=effort), "compressors": None}
        for effort in ("fastest", "fast", "default")
    },
}


def measure(array: NDArray[Any], options: dict[str, Any]) -> tuple[float, float, float]:
    """Bits a sample, and nanoseconds of CPU a sample to write and to read."""
    store: dict[str, Any] = {}
    chunks = tuple(map(min, array.shape, (*(1,) * array.ndim, *CHUNK)[-array.ndim :]))
    stored = zarr.create_array(store, shape=array.shape, dtype=array.dtype, chunks=chunks, **options)
    _, writing = timed(lambda: stored.set_basic_selection(..., array), 2, time.process_time)
    back, reading = timed(lambda: stored[...], 2, time.process_time)
    np.testing.assert_array_equal(back, array)
    size = sum(len(value) for key, value in store.items() if key != "zarr.json")
    return 8 * size / array.size, 1e9 * writing / array.size, 1e9 * reading / array.size


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench stores", description=__doc__)
    parser.add_argument("folder", type=Path, help=".npy files, of which those of integers are used")
    arrays = [np.load(path) for path in sorted(parser.parse_args().folder.glob("*.npy"))]
    arrays = [array for array in arrays if array.dtype.kind in "iu"]
    if not arrays:
        parser.error("the folder has no .npy files of integers")
    rows = [
        [name, *np.exp(np.log([measure(array, options) for array in arrays]).mean(axis=0))]
        for name, options in CODECS.items()
    ]
    header = ["codec", "bits a sample", "write, ns a sample", "read, ns a sample"]
    print_table(f"Through Zarr: geometric means of {len(arrays)} arrays", header, rows)


if __name__ == "__main__":
    main()

"""Adds the Zarr stores that are missing, each with the samples that it must give. It never rewrites one.

python tests/golden/make_zarr.py [FOLDER]
"""

import sys
from pathlib import Path

import numcodecs
import numpy as np
import zarr

from ondelet.zarr import OndeletCodec

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from file_cases import ramp

CHUNKS = (2, 16, 16)


def cases():
    counts, field = ramp((3, 20, 24), "u2", 4000), ramp((2, 20, 24), "f4", 300)
    field[0, 3], field[1, 4] = np.nan, -9999
    bounded = {"max_error": 0.25, "nodata": -9999, "effort": "fast", "channel_axis": 0}
    for name, array, settings in (("lossless", counts, {}), ("bounded", field, bounded)):
        yield f"3-{name}", array, {"serializer": OndeletCodec(**settings), "compressors": None}
        codec = numcodecs.get_codec({"id": "ondelet", **settings})
        yield f"2-{name}", array, {"zarr_format": 2, "compressors": codec}
    codec = numcodecs.get_codec({"id": "ondelet"})
    yield "2-big-endian-fortran", counts.astype(">u2"), {"zarr_format": 2, "compressors": codec, "order": "F"}


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "zarr"
    for name, array, options in cases():
        if not (path := folder / f"{name}.zarr").exists():
            stored = zarr.create_array(path, shape=array.shape, dtype=array.dtype, chunks=CHUNKS, **options)
            stored[:] = array
            np.save(path.with_suffix(".npy"), stored[:])
            print(f"added {path}")

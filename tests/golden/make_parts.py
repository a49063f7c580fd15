"""Adds the stored files in parts that are missing, each with the pixels that it must give. It never rewrites one."""

import sys
from pathlib import Path

import numpy as np

import ondelet as od
from ondelet._codec import writing

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from codec_support import photo

CASES = {
    "stack": (np.stack([photo(12, 20).astype("u2") + step for step in range(9)]), {"metadata": {"title": "été"}}),
    "grid": (photo(45, 70, 4) // 8, {"effort": "fast"}),
}

if __name__ == "__main__":
    writing.PART_BYTES = 2048
    for name, (array, options) in CASES.items():
        if not (path := Path(__file__).parent / f"files/container.parts-{name}.ond").exists():
            with od.create(path, shape=array.shape, dtype=array.dtype, **options) as out:
                out.write(array)
            np.save(path.with_suffix(".npy"), array)

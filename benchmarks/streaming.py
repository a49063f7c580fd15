"""The memory that `compress` and `decompress` need for files that are larger than it should be.

./run bench streaming [--stack 2000] [--other 150] [--folder FOLDER] [--case WORD]

The sizes are in MB. The files are made in FOLDER, by default the temporary one, and removed again. Linux only.
"""

import argparse
import filecmp
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import skimage.data
import tifffile
from numpy.typing import NDArray

from .measure import print_table

SIDE = 1024
# A process of its own for each command, which reports its peak of resident memory and its CPU time.
MEASURED = """
import json, sys, time
from ondelet.cli import main
status = main(sys.argv[1:])
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([status, 1024 * peak, time.process_time()]))
"""
CASES = [
    ("stack.tif", "--effort fastest"),
    ("stack.npy", "--effort fast"),
    ("stack.npy", "--effort default --max-error 20"),
    ("stack.npy", "--effort fast --rmse 20"),
    ("image.tif", "--effort fastest"),
    ("image.tif", "--effort default --quality 70 --max-memory 1GB"),
]


def frames(count: int) -> Iterator[NDArray[Any]]:
    """A photograph that drifts, under photon noise, in 12 bits."""
    scene = np.kron(skimage.data.camera(), np.ones((2, 2))) * 4 + 20
    noisy = (2 * np.random.default_rng(0).poisson(scene, (4, SIDE, SIDE))).astype(np.uint16)
    return (np.roll(noisy[number % 4], number, axis=1) for number in range(count))


def make(path: Path, megabytes: float) -> None:
    if path.stem == "image":
        tile = skimage.data.astronaut()
        count = max(round(math.sqrt(1e6 * megabytes / tile.size)), 1)
        shape = (count * len(tile), count * len(tile), 3)
        tifffile.imwrite(path, (tile for _ in range(count**2)), shape=shape, dtype="u1", tile=tile.shape[:2])
        return
    shape = (math.ceil(1e6 * megabytes / (2 * SIDE**2)), SIDE, SIDE)
    if path.suffix == ".tif":
        tifffile.imwrite(path, frames(shape[0]), shape=shape, dtype="u2", photometric="minisblack", bigtiff=True)
        return
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<u2", "fortran_order": False, "shape": shape})
        file.writelines(frame.data for frame in frames(shape[0]))


def measured(*arguments: object) -> list[float]:
    """Megabytes and seconds."""
    command = [sys.executable, "-c", MEASURED, *map(str, arguments), "--quiet", "--threads", "2"]
    status, peak, seconds = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    if status:
        raise SystemExit(f"{arguments[0]} failed")
    return [round(peak / 1e6), seconds]


def row(name: str, flags: str, megabytes: float, place: Path | None) -> list[object]:
    with tempfile.TemporaryDirectory(dir=place) as folder:
        source, stored, copy = Path(folder, name), Path(folder, "stored.ond"), Path(folder, f"copy-{name}")
        make(source, megabytes)
        costs = measured("compress", source, "-o", stored, *flags.split()) + measured("decompress", stored, "-o", copy)
        if len(flags.split()) == 2 and not filecmp.cmp(source, copy, shallow=False):
            raise SystemExit(f"{name} did not come back byte for byte")
        return [name, f"`{flags}`", *(round(path.stat().st_size / 1e6) for path in (source, stored)), *costs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--stack", type=float, default=2000, help="the first case's size")
    parser.add_argument("--other", type=float, default=150, help="the size of the others, which are slower")
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--case", default="", help="only the cases whose file or options have this word")
    arguments = parser.parse_args()
    rows = [
        row(*case, arguments.stack if case is CASES[0] else arguments.other, arguments.folder)
        for case in CASES
        if arguments.case in " ".join(case)
    ]
    header = ["file", "options", "MB", "stored, MB", "compress: peak MB", "CPU s", "decompress: peak MB", "CPU s"]
    print_table("Files that pass in blocks, two threads", header, rows)


if __name__ == "__main__":
    main()

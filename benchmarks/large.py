"""How the codec scales: very large images, their parts, two threads, and small chunks.

./run bench large [FOLDER] [--large 40] [--medium 4] [--threaded 8]

The images are mosaics of the photographs in FOLDER, or of scikit-image's. Memory is measured on Linux only.
"""

import argparse
import itertools
import math
import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import skimage.data
from numpy.typing import NDArray

import ondelet as od

from .measure import load_folder, print_table, timed

PATCH = 256
MODES: dict[str, dict[str, Any]] = {
    "quality=70": {"quality": 70},
    "bpp=1": {"bpp": 1},
    "lossless, fast": {"effort": "fast"},
    "lossless": {},
    "quality=70, fastest": {"quality": 70, "effort": "fastest"},
    "lossless, fastest": {"effort": "fastest"},
}
Pixels = NDArray[np.uint8]


def patches(folder: Path | None) -> list[Pixels]:
    data = skimage.data
    photographs = load_folder(folder).values() if folder else [data.astronaut(), data.coffee(), data.chelsea()]
    found = [
        np.ascontiguousarray(image[y : y + PATCH, x : x + PATCH])
        for image in photographs
        if image.dtype == np.uint8 and image.shape[2:] == (3,)
        for y in range(0, image.shape[0] - PATCH + 1, PATCH)
        for x in range(0, image.shape[1] - PATCH + 1, PATCH)
    ]
    if not found:
        raise SystemExit(f"{folder}: no 8-bit RGB images of at least {PATCH} × {PATCH}")
    return found


def mosaic(parts: list[Pixels], megapixels: float) -> Pixels:
    """A square of about this size, in which each of the parts takes its turn."""
    count = max(1, round(math.sqrt(megapixels * 1e6) / PATCH))
    image = np.empty((count, PATCH, count, PATCH, 3), np.uint8)
    for (y, x), part in zip(np.ndindex(count, count), itertools.cycle(parts), strict=False):
        image[y, :, x] = part
    return image.reshape(count * PATCH, count * PATCH, 3)


def resident_bytes(field: str) -> float:
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((1024.0 * int(line.split()[1]) for line in lines if line.startswith(field)), math.nan)


def measure_call(work: Callable[[], Any], samples: int) -> tuple[Any, float, float]:
    """The result, the CPU time, and the bytes a sample by which the peak memory passed the input and the output."""
    before = resident_bytes("VmRSS")
    result, seconds = timed(work, repeats=1)
    return result, seconds, (resident_bytes("VmHWM") - before - memoryview(result).nbytes) / samples


def measure_encode(parts: list[Pixels], megapixels: float, options: dict[str, Any], path: Path) -> tuple[float, float]:
    image = mosaic(parts, megapixels)
    data, seconds, memory = measure_call(lambda: od.encode(image, threads=1, **options), image.size)
    path.write_bytes(data)
    return seconds, memory


def measure_decode(path: Path) -> tuple[float, float]:
    data = path.read_bytes()
    samples = math.prod(od.info(data).shape)
    return measure_call(lambda: od.decode(data, threads=1), samples)[1:]


def in_new_process(work: Callable[..., tuple[float, float]], *arguments: Any) -> tuple[float, float]:
    """A process never forgets its peak memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def scaling(parts: list[Pixels], modes: list[str], medium: float, large: float) -> None:
    rows, part_rows = [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mosaic.ond")
        for mode in modes:
            figures = []
            for megapixels in medium, large:
                calls = (
                    in_new_process(measure_encode, parts, megapixels, MODES[mode], path),
                    in_new_process(measure_decode, path),
                )
                side = od.info(path).shape[0]
                figures.append([(1e9 * seconds / side**2, memory) for seconds, memory in calls])
            for call, (small, _), (big, memory) in zip(("encode", "decode"), *figures, strict=True):
                rows.append([mode, call, small, big, big / small, memory])
            whole = calls[1][0]
            # Off the grid of tiles, as most regions are.
            region = np.s_[side // 3 + 1 : side // 3 + 513, side // 3 + 1 : side // 3 + 513]
            shares = [
                100 * timed(lambda part=part: od.imread(path, threads=1, **part), repeats=1)[1] / whole
                for part in ({"region": region}, {"reduce": 4})
            ]
            part_rows.append([mode, whole, *shares])
    header = ["mode", "call", f"ns a pixel at {medium:g} MP", f"at {large:g} MP", "ratio", "extra bytes a sample"]
    print_table("Large images, one thread", header, rows)
    header = ["mode", "whole decode, s", "512 × 512 region, %", "reduce=4, %"]
    print_table(f"Parts of a file of {large:g} MP", header, part_rows)


def times(
    images: list[Pixels], options: dict[str, Any], threads: int, clock: Callable[[], float]
) -> NDArray[np.float64]:
    """To encode them all, and to decode them."""
    repeats = 2 if options else 1
    files, encoding = timed(lambda: [od.encode(image, threads=threads, **options) for image in images], repeats, clock)
    _, decoding = timed(lambda: [od.decode(data, threads=threads).shape for data in files], repeats, clock)
    return np.array([encoding, decoding])


def two_threads(parts: list[Pixels], modes: list[str], megapixels: float) -> None:
    images = [mosaic(parts, megapixels)]
    rows = [
        [mode, *times(images, MODES[mode], 1, time.perf_counter) / times(images, MODES[mode], 2, time.perf_counter)]
        for mode in modes
    ]
    title = f"Two threads against one at {megapixels:g} MP, wall time, on a machine of {os.cpu_count()} cores"
    print_table(title, ["mode", "encode, times faster", "decode, times faster"], rows)


def small_chunks(parts: list[Pixels], modes: list[str], megapixels: float) -> None:
    image = mosaic(parts, megapixels)
    starts = range(0, len(image), PATCH)
    chunks = [image[y : y + PATCH, x : x + PATCH].copy() for y in starts for x in starts]
    rows = [
        [mode, *times(chunks, MODES[mode], 1, time.process_time) / times([image], MODES[mode], 1, time.process_time)]
        for mode in modes
    ]
    print_table(
        f"The cost of 256 × 256 chunks against the {megapixels:g} MP image that they make",
        ["mode", "encode", "decode"],
        rows,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--large", type=float, default=40, help="megapixels")
    parser.add_argument("--medium", type=float, default=4, help="megapixels")
    parser.add_argument("--threaded", type=float, default=8, help="megapixels")
    parser.add_argument("--mode", action="append", choices=MODES, help="by default all but 'lossless', which is slow")
    arguments = parser.parse_args()
    parts = patches(arguments.folder)
    modes = arguments.mode or [mode for mode in MODES if mode != "lossless"]
    scaling(parts, modes, arguments.medium, arguments.large)
    two_threads(parts, modes, arguments.threaded)
    small_chunks(parts, modes, min(4, arguments.medium))


if __name__ == "__main__":
    main()

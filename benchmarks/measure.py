"""What the benchmarks share: timing, optional peers, reading images, PSNR and tables."""

import importlib
import math
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import imagecodecs
import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")


def timed(work: Callable[[], T], repeats: int = 3, clock: Callable[[], float] = time.process_time) -> tuple[T, float]:
    """The result of `work` and its least time in seconds: CPU time, unless another clock is given."""
    best = math.inf
    for _ in range(repeats):
        start = clock()
        result = work()
        best = min(best, clock() - start)
    return result, best


def optional(name: str) -> ModuleType | None:
    """A peer's module, if it is installed."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        print(f"{name} is left out: {error}")
        return None


def load_image(path: Path) -> NDArray[Any]:
    return np.load(path) if path.suffix == ".npy" else imagecodecs.imread(path)


def load_folder(folder: Path) -> dict[str, NDArray[Any]]:
    """The .png and .npy files of a folder, by name."""
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in (".png", ".npy"))
    if not paths:
        raise SystemExit(f"{folder}: no .png or .npy files")
    return {path.stem: load_image(path) for path in paths}


def psnr(original: NDArray[Any], other: NDArray[Any], peak: float = 255) -> float:
    """Computed here, so that the library is not its own judge."""
    error = float(np.mean(np.square(original.astype(np.float64) - other)))
    return 10 * math.log10(peak**2 / error) if error else math.inf


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, with floats to two decimals."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row) + " |")

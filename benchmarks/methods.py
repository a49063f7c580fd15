"""The speed of the wavelet methods beside OpenJPEG, and how their time and memory grow. One thread, CPU time."""

import argparse
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from skimage import data

import ondelet as od
from ondelet._peers import JPEG_2000

from .large import measure_call
from .measure import print_table, timed

LOSSY = ("spiht", "ezw", "hic", "cwp", "packet-rd", "adl", "directionlet")
RATES = (0.25, 1.0)


def speed() -> None:
    image = data.camera()
    peer = [timed(partial(JPEG_2000.encode, image, bpp))[1] for bpp in RATES]
    rows = [["OpenJPEG", *(f"{1000 * seconds:.0f} ms" for seconds in peer), ""]]
    for method in LOSSY:
        row = [method]
        for bpp, theirs in zip(RATES, peer, strict=True):
            file, ours = timed(partial(od.encode, image, bpp=bpp, method=method, threads=1))
            row.append(f"{1000 * ours:.0f} ms, {ours / theirs:.2f}×")
        rows.append([*row, f"{1000 * timed(partial(od.decode, file, threads=1))[1]:.0f} ms"])
    header = ["coder", *(f"encode, {bpp} bpp" for bpp in RATES), f"decode, {RATES[-1]} bpp"]
    print_table("Coding 512×512 grey pixels, and the ratio to OpenJPEG's encoder", header, rows)


def cost_per_pixel(method: str, side: int) -> str:
    """Run in a process of its own, whose peak memory it reads."""
    image = np.pad(data.camera(), (0, side - 512), mode="symmetric")
    target = {} if method == "lifting" else {"bpp": RATES[0]}
    od.encode(image[:64, :64], method=method, threads=1, **target)
    _, seconds, memory = measure_call(partial(od.encode, image, method=method, threads=1, **target), image.size)
    return f"{1e9 * seconds / image.size:.0f} ns, {memory:.0f} B"


def growth(sides: list[int]) -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        rows = [[method, *pool.map(partial(cost_per_pixel, method), sides)] for method in (*LOSSY, "lifting")]
    title = f"Encoding at {RATES[0]} bpp: time and peak memory for each pixel"
    print_table(title, ["method", *(f"{side}×{side}" for side in sides)], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="./run bench methods", description=__doc__)
    parser.add_argument("--sides", nargs="*", type=int, choices=[1024, 2048, 4096], default=[1024, 2048])
    chosen = parser.parse_args().sides
    speed()
    if chosen:
        growth(chosen)

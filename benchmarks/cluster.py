"""Dask workers on loopback: one against two, and an array larger than their memory."""

import argparse
import os
import resource
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
import zarr
from distributed import Client, LocalCluster
from numpy.typing import NDArray

from ondelet.cli import main as ondelet
from ondelet.zarr import OndeletCodec

from .measure import print_table, timed

WORKER_MEMORY = 400 * 10**6
CHUNK = (1, 2048, 2048)
SHAPE = (128, 2048, 2048)


@contextmanager
def workers(count: int, scratch: Path) -> Iterator[Client]:
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    options = {"threads_per_worker": 1, "memory_limit": WORKER_MEMORY, "local_directory": scratch, **loopback}
    with LocalCluster(n_workers=count, **options) as cluster, Client(cluster) as client:
        yield client


def compress_folder(count: int, paths: list[Path], scratch: Path) -> float:
    """The least wall time of three rounds, so that the workers' imports do not count."""
    commands = [["compress", str(path), "-o", f"{scratch}/", "--force", "--quiet", "--threads", "1"] for path in paths]
    with workers(count, scratch) as client:
        statuses, seconds = timed(lambda: client.gather(client.map(ondelet, commands, pure=False)), 3, time.monotonic)
    if any(statuses):
        raise SystemExit("a file failed")
    return seconds


def specimen(block_id: tuple[int, ...]) -> NDArray[Any]:
    """A patch of noise on a dark ground, which keeps the run short: the question is memory."""
    block = np.zeros(CHUNK, np.uint16)
    block[:, :512, :512] = np.random.default_rng(block_id).integers(300, 316, (512, 512))
    return block


def large_array(scratch: Path) -> list[object]:
    chunks = da.core.normalize_chunks(CHUNK, SHAPE)
    source = da.map_blocks(specimen, chunks=chunks, meta=np.empty((0, 0, 0), np.uint16))
    options = {"chunks": CHUNK, "serializer": OndeletCodec(effort="fast"), "compressors": None}
    target = zarr.create_array(scratch / "large.zarr", shape=SHAPE, dtype=source.dtype, **options)
    with workers(2, scratch) as client:
        first = client.run(os.getpid)
        _, writing = timed(lambda: source.store(target, lock=False), 1, time.monotonic)
        equal, reading = timed(lambda: (da.from_zarr(target) == source).all().compute(), 1, time.monotonic)
        peak = max(client.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024).values())
        if not equal or client.run(os.getpid) != first:
            raise SystemExit("the array came back changed, or a worker was restarted")
    megabytes = [round(count / 1e6) for count in (source.nbytes, target.nbytes_stored(), WORKER_MEMORY, peak)]
    return [*megabytes, writing, reading]


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench cluster", description=__doc__)
    parser.add_argument("folder", type=Path, help="PNG files to compress")
    paths = sorted(parser.parse_args().folder.absolute().glob("*.png"))
    if not paths:
        parser.error("the folder has no .png files")
    with tempfile.TemporaryDirectory() as folder:
        one, two = (compress_folder(count, paths, Path(folder)) for count in (1, 2))
        title = f"Lossless compression of {len(paths)} files, wall time"
        print_table(title, ["one worker, s", "two workers, s", "speed-up"], [[one, two, one / two]])
        header = ["array, MB", "stored, MB", "a worker's limit, MB", "its peak, MB", "write, s", "read and compare, s"]
        print_table("An array through Zarr, two workers, effort fast", header, [large_array(Path(folder))])


if __name__ == "__main__":
    main()

"""A real cluster of processes on loopback, which loses a worker half way through."""

import os
import signal
from contextlib import suppress

import dask
import imagecodecs
import manual
import numpy as np
import pytest
import zarr
from distributed import Client, LocalCluster
from file_cases import ramp

import ondelet as od
import ondelet.dask
from ondelet.zarr import OndeletCodec

FILES = 12


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    scratch = tmp_path_factory.mktemp("workers")
    with (
        # By default a worker that needs 15 s to come back is given up, which could leave a busy machine with none.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        LocalCluster(n_workers=2, threads_per_worker=1, local_directory=scratch, **loopback) as cluster,
        Client(cluster) as client,
    ):
        yield client


def death_half_way(folder, marker):
    """A function that kills the first process to call it once `folder` has half of its files."""

    def perhaps_die(value):
        if sum(path.is_file() for path in folder.rglob("*")) >= FILES // 2:
            with suppress(FileExistsError):
                marker.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
        return value

    return perhaps_die


def test_the_manuals_recipe_loses_nothing_with_a_worker(client, tmp_path):
    blocks = manual.blocks(manual.ROOT / "docs/guide/scientific-data.md")
    (recipe,) = (block for block in blocks if "def compress_" in block)
    exec(recipe, names := {})
    images = {f"{number}.ond": ramp((40, 50, 3), seed=number) for number in range(FILES)}
    for name, image in images.items():
        imagecodecs.imwrite((tmp_path / name).with_suffix(".png"), image)
    (tmp_path / "bad.png").touch()
    die = death_half_way(tmp_path / "out", tmp_path / "died")
    client.run(lambda: setattr(os, "fsync", die))  # The output is written by then, but not yet in its place.

    assert names["compress_files"](client, tmp_path.glob("*.png"), tmp_path / "out") == [tmp_path / "bad.png"]
    assert (tmp_path / "died").exists()
    assert {path.name for path in (tmp_path / "out").iterdir()} == images.keys()
    for name, image in images.items():
        np.testing.assert_array_equal(od.imread(tmp_path / "out" / name), image)


def test_a_file_reaches_zarr_although_a_worker_dies(client, tmp_path):
    stack = ramp((FILES, 40, 50), "u2")
    od.imwrite(tmp_path / "a.ond", stack)
    options = {"chunks": (1, 40, 50), "serializer": OndeletCodec(), "compressors": None}
    target = zarr.create_array(tmp_path / "a.zarr", shape=stack.shape, dtype=stack.dtype, **options)
    lazy = ondelet.dask.imread(tmp_path / "a.ond", chunks=target.chunks)
    lazy.map_blocks(death_half_way(tmp_path / "a.zarr/c", tmp_path / "died"), meta=lazy._meta).store(target, lock=False)
    assert (tmp_path / "died").exists()
    np.testing.assert_array_equal(zarr.open_array(tmp_path / "a.zarr")[:], stack)

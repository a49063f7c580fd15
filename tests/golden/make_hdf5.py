"""Writes the stored file of the HDF5 filter's parameters, unless it exists. Each dataset has a plain twin."""

from pathlib import Path

import h5py
import numpy as np

from ondelet import PhotonNoise
from ondelet.hdf5 import Ondelet

PATH = Path(__file__).parent / "hdf5/version-1.h5"


def main():
    if PATH.exists():
        return
    PATH.parent.mkdir(exist_ok=True)
    walk = np.random.default_rng(0).normal(size=(2, 9, 10, 3)).cumsum(axis=2) * 20
    cases = {
        "bounded": (np.where(walk > 50, -9999, walk).astype(">f4"), {"fillvalue": -9999, **Ondelet(max_error=0.5)}),
        "relative": (walk.astype("<f4"), Ondelet(relative_error=0.1, max_error=0.5)),
        "drifting": (walk.astype("<f4"), Ondelet(max_error=4, allow_drift=True)),
        "photons": (walk.astype("<i2"), Ondelet(max_sigmas=1, photon_noise=PhotonNoise(2, -100, 1.5))),
        "channels": (walk.astype("<i2"), Ondelet(channel_axis=-1)),
        "complex": (walk[0, :4].astype("c8"), Ondelet()),
        "mask": (walk > 0, Ondelet()),
        "shuffled": (walk.astype("<i2"), {"shuffle": True, **Ondelet()}),
    }
    with h5py.File(PATH, "w") as file:
        for name, (data, arguments) in cases.items():
            file.create_dataset(f"filtered/{name}", data=data, chunks=data.shape, **arguments)
    with h5py.File(PATH, "a") as file:
        for name in cases:
            file[f"plain/{name}"] = file[f"filtered/{name}"][...]


if __name__ == "__main__":
    main()

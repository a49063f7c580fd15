"""The filter for HDF5 and NetCDF-4. Importing this module registers it with h5py, if that is installed."""

import importlib.util
import os
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arguments
from ._chunks import other_bounds

if TYPE_CHECKING:
    from ._restore import PhotonNoise

__all__ = ["PLUGIN_PATH", "Ondelet"]

PLUGIN_PATH = str(Path(__file__).resolve().with_name("_hdf5_plugin"))
"""The folder that holds the filter. Other programs find it there through the variable HDF5_PLUGIN_PATH."""

_FILTER_ID = 53070
_VERSION = 1
_ON_GRID, _WITH_DRIFT, _SIGMAS = range(3)
_STORED_EFFORTS = ("default", "fastest", "fast", "best")


@dataclass(frozen=True, kw_only=True)
class Ondelet(Mapping[str, Any]):
    """The arguments of h5py's `create_dataset` that store each chunk as an Ondelet file.

    Parameters
    ----------
    max_error : float, optional
        The most that any sample may change; by default none does. The dataset's fill value stays exact, and storing a
        chunk again never takes a sample past the bound.
    effort : {"fastest", "fast", "default", "best"}
    channel_axis : int, optional
        The axis of the channels, counted from the end: -1 is the last. Of the other axes, the last two along which a
        chunk has more than one entry are its rows and columns.
    allow_drift : bool
        Lets `max_error` use the wavelet coder. Only for chunks that are written once.
    relative_error, max_sigmas : float, optional
        The other bounds of `ondelet.encode`.
    photon_noise : PhotonNoise, optional
        `max_sigmas` needs it, so that all chunks round alike.

    Raises
    ------
    TypeError, ValueError
        For a wrong setting.

    Examples
    --------
    >>> import h5py
    >>> from ondelet.hdf5 import Ondelet
    >>> with h5py.File("heights.h5", "w") as file:
    ...     _ = file.create_dataset("z", data=[[1.25, 7.5], [3.0, 2.0]], **Ondelet(max_error=0.1))
    >>> with h5py.File("heights.h5") as file:
    ...     abs(float(file["z"][0, 0]) - 1.25) <= 0.1
    True
    """

    max_error: float | None = None
    effort: str = "default"
    channel_axis: int | None = None
    allow_drift: bool = False
    relative_error: float | None = None
    max_sigmas: float | None = None
    photon_noise: "PhotonNoise | None" = None

    def __post_init__(self) -> None:
        self._arguments()

    def _arguments(self) -> dict[str, Any]:
        effort = _STORED_EFFORTS.index(_arguments.choice("effort", self.effort, _STORED_EFFORTS))
        bound = 0.0 if self.max_error is None else _arguments.real("max_error", self.max_error, 0)
        axis = 0 if self.channel_axis is None else _arguments.integer("channel_axis", self.channel_axis, -32, -1)
        others = other_bounds(self.max_error, self.allow_drift, self.relative_error, self.max_sigmas, self.photon_noise)
        if others.get("max_sigmas"):
            noise = others["photon_noise"]
            # Each is rounded to the side that tightens the bound.
            singles = [_single_below(others["max_sigmas"]), _single_below(noise["gain"])]
            singles += [-_single_below(-noise["offset"]), _single_below(noise["read_noise"])]
            kind, fields = _SIGMAS, struct.pack("<4f", *singles)
        else:
            kind = _WITH_DRIFT if self.allow_drift else _ON_GRID
            fields = struct.pack("<2d", bound, others.get("relative_error", 0))
        words = (_VERSION, effort | kind << 8 | -axis << 16, *struct.unpack("<4I", fields))
        return {"compression": _FILTER_ID, "compression_opts": words}

    def __getitem__(self, key: str) -> Any:
        return self._arguments()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arguments())

    def __len__(self) -> int:
        return len(self._arguments())


def _single_below(value: float) -> float:
    """The greatest float32 that is no greater."""
    if abs(value) > float(np.finfo(np.float32).max):
        raise ValueError(f"max_sigmas and photon_noise are stored as float32, which cannot hold {abs(value)}")
    single = np.float32(value)
    return float(single if float(single) <= value else np.nextafter(single, np.float32(-np.inf)))


def _register() -> None:
    import h5py

    # First, since some releases of HDF5 give up at a folder that is missing, as their default one often is.
    h5py.h5pl.prepend(os.fsencode(PLUGIN_PATH))
    if not h5py.h5z.filter_avail(_FILTER_ID):
        raise ImportError(f"HDF5 cannot load the Ondelet filter from {PLUGIN_PATH}")


if importlib.util.find_spec("h5py"):
    _register()

"""The filter for HDF5 and NetCDF-4. Importing this module registers it with h5py, if that is installed."""

import importlib.util
import os
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _arguments

__all__ = ["PLUGIN_PATH", "Ondelet"]

PLUGIN_PATH = str(Path(__file__).resolve().with_name("_hdf5_plugin"))
"""The folder that holds the filter. Other programs find it there through the variable HDF5_PLUGIN_PATH."""

_FILTER_ID = 53070
_VERSION = 1
_STORED_EFFORTS = ("default", "fastest", "fast", "best")


@dataclass(frozen=True, kw_only=True)
class Ondelet(Mapping[str, Any]):
    """The arguments of h5py's `create_dataset` that store each chunk as an Ondelet file.

    Parameters
    ----------
    max_error : float, optional
        The most that any sample may change; by default none does. The dataset's fill value stays exact, and storing a
        chunk again does not add to the error.
    effort : {"fastest", "fast", "default", "best"}
    channel_axis : int, optional
        The axis of the channels, counted from the end: -1 is the last. Of the other axes, the last two along which a
        chunk has more than one entry are its rows and columns.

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

    def __post_init__(self) -> None:
        self._arguments()

    def _arguments(self) -> dict[str, Any]:
        effort = _STORED_EFFORTS.index(_arguments.choice("effort", self.effort, _STORED_EFFORTS))
        bound = 0.0 if self.max_error is None else _arguments.real("max_error", self.max_error, 0)
        axis = 0 if self.channel_axis is None else _arguments.integer("channel_axis", self.channel_axis, -32, -1)
        words = (_VERSION, effort, *struct.unpack("<2I", struct.pack("<d", bound)), -axis)
        return {"compression": _FILTER_ID, "compression_opts": words}

    def __getitem__(self, key: str) -> Any:
        return self._arguments()[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arguments())

    def __len__(self) -> int:
        return len(self._arguments())


def _register() -> None:
    import h5py

    # First, since some releases of HDF5 give up at a folder that is missing, as their default one often is.
    h5py.h5pl.prepend(os.fsencode(PLUGIN_PATH))
    if not h5py.h5z.filter_avail(_FILTER_ID):
        raise ImportError(f"HDF5 cannot load the Ondelet filter from {PLUGIN_PATH}")


if importlib.util.find_spec("h5py"):
    _register()

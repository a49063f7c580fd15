"""What the codecs for Zarr's two formats share: their stored configuration, and how a chunk becomes a file."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments
from ._choices import EFFORTS
from ._codec import Info, encode

CODEC_NAME = "ondelet"

# Zarr and its filters reinterpret decoded memory, so under this key a chunk records how its own was laid out.
LAYOUT_KEY = "zarr:layout"
BIG_ENDIAN, LITTLE_ENDIAN, FORTRAN, OWN_TYPE = ">", "<", "F", "T"


def configuration(max_error: Any, nodata: Any, effort: Any, channel_axis: Any, max_run: Any) -> dict[str, Any]:
    """The checked settings, as values that strict JSON has.

    `max_run` is left out unless it is set, since a release that does not know a setting cannot open the store.
    """
    if max_error is not None:
        max_error = _arguments.real("max_error", max_error, 0)
    if isinstance(nodata, np.generic):
        nodata = nodata.item()
    if isinstance(nodata, float) and not math.isfinite(nodata):
        nodata = None  # These are kept exactly in any case.
    if nodata is not None and not isinstance(nodata, int):
        nodata = _arguments.real("nodata", nodata)
    return {
        "max_error": max_error,
        "nodata": nodata,
        "effort": _arguments.choice("effort", effort, EFFORTS),
        "channel_axis": None if channel_axis is None else _arguments.integer("channel_axis", channel_axis),
    } | ({} if max_run is None else {"max_run": _arguments.integer("max_run", max_run, 1)})


def is_bounded(settings: dict[str, Any]) -> bool:
    return bool(settings["max_error"])


def is_big_endian(dtype: np.dtype[Any]) -> bool:
    return dtype.str.startswith(">")


def stored_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Dates and durations are stored as the integers that they are."""
    return np.dtype(dtype.str[0] + "i8") if dtype.kind in "mM" else dtype


def encode_chunk(chunk: NDArray[Any], settings: dict[str, Any], layout: str = "") -> bytes:
    if chunk.dtype.kind in "mM" and is_bounded(settings):
        raise TypeError(f"max_error={settings['max_error']}: {chunk.dtype} can only be stored without loss")
    if chunk.ndim == 1 and settings["channel_axis"] is not None:  # A filter may have flattened it.
        if not is_bounded(settings):
            settings = settings | {"channel_axis": None}
        elif settings["channel_axis"] not in (0, -1):
            raise ValueError(
                f"channel_axis={settings['channel_axis']}: the chunk has one axis. "
                "If a filter has flattened it, max_error cannot hold: use the filter or the bound"
            )
    return encode(
        np.atleast_1d(chunk).view(stored_type(chunk.dtype)),
        **settings,
        color=None if settings["channel_axis"] is None else "channels",  # or a fourth channel would be taken for alpha
        metadata={LAYOUT_KEY: layout} if layout else None,
        threads=1,  # Zarr spreads the chunks over threads.
    )


def layout_of(info: Info) -> str:
    return str(info.metadata.get(LAYOUT_KEY, ""))

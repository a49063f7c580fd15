"""What the codecs for Zarr's two formats share: their stored configuration."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments
from ._choices import EFFORTS
from ._codec import encode

CODEC_NAME = "ondelet"


def configuration(max_error: Any, nodata: Any, effort: Any, channel_axis: Any) -> dict[str, Any]:
    """The checked settings, as values that strict JSON has."""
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
    }


def encode_chunk(chunk: NDArray[Any], settings: dict[str, Any], metadata: dict[str, str] | None = None) -> bytes:
    # Left to itself, encode would take a second or fourth channel for alpha. Zarr spreads the chunks over threads.
    color = None if settings["channel_axis"] is None else "channels"
    return encode(np.atleast_1d(chunk), **settings, color=color, metadata=metadata, threads=1)

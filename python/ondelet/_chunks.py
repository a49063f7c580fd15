"""What the codecs for Zarr's two formats share: their stored configuration, and how a chunk becomes a file."""

import math
from collections.abc import Mapping
from dataclasses import asdict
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


def configuration(
    max_error: Any, nodata: Any, effort: Any, channel_axis: Any, max_run: Any, **bound: Any
) -> dict[str, Any]:
    """The checked settings, as values that strict JSON has.

    Those after the first four are left out unless they are set, since a release that does not know a setting cannot
    open the store.
    """
    if max_error is not None:
        max_error = _arguments.real("max_error", max_error, 0)
    later = other_bounds(max_error, **bound)
    if max_run is not None:
        later["max_run"] = _arguments.integer("max_run", max_run, 1)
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
    } | later


def other_bounds(
    max_error: float | None, allow_drift: Any, relative_error: Any, max_sigmas: Any, photon_noise: Any
) -> dict[str, Any]:
    """Those that are set, checked together. A noise model may be given as the mapping that it is stored as."""
    bounds: dict[str, Any] = {}
    if _arguments.flag("allow_drift", allow_drift):
        bounds["allow_drift"] = True
    for name, value in {"relative_error": relative_error, "max_sigmas": max_sigmas}.items():
        if value is not None:
            bounds[name] = _arguments.real(name, value, 0)
    if max_sigmas is not None and photon_noise is None:
        raise ValueError(
            f"max_sigmas={max_sigmas}: a store needs photon_noise, such as PhotonNoise.estimate(array), "
            "so that all chunks round alike"
        )
    noise = noise_of(photon_noise)
    if bounds or noise is not None:
        encode(np.zeros(0), max_error=max_error, photon_noise=noise, **bounds)
    if noise is not None:
        bounds["photon_noise"] = {name: float(value) for name, value in asdict(noise).items()}
    return bounds


def noise_of(stored: Any) -> Any:
    if not isinstance(stored, Mapping):
        return stored
    from ._restore import PhotonNoise

    return PhotonNoise(**stored)


def bound_of(settings: dict[str, Any]) -> str:
    """The bound as a message names it; empty if there is none."""
    names = ("relative_error", "max_sigmas", "max_error")
    return next((f"{name}={settings[name]}" for name in names if settings.get(name)), "")


def is_big_endian(dtype: np.dtype[Any]) -> bool:
    return dtype.str.startswith(">")


def stored_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Dates and durations are stored as the integers that they are."""
    return np.dtype(dtype.str[0] + "i8") if dtype.kind in "mM" else dtype


def encode_chunk(chunk: NDArray[Any], settings: dict[str, Any], layout: str = "") -> bytes:
    bound = bound_of(settings)
    if chunk.dtype.kind in "mM" and bound:
        raise TypeError(f"{bound}: {chunk.dtype} can only be stored without loss")
    if chunk.ndim == 1 and settings["channel_axis"] is not None:  # A filter may have flattened it.
        if not bound:
            settings = settings | {"channel_axis": None}
        elif settings["channel_axis"] not in (0, -1):
            raise ValueError(
                f"channel_axis={settings['channel_axis']}: the chunk has one axis. "
                f"If a filter has flattened it, {bound} cannot hold: use the filter or the bound"
            )
    return encode(
        np.atleast_1d(chunk).view(stored_type(chunk.dtype)),
        **settings | {"photon_noise": noise_of(settings.get("photon_noise"))},
        color=None if settings["channel_axis"] is None else "channels",  # or a fourth channel would be taken for alpha
        metadata={LAYOUT_KEY: layout} if layout else None,
        threads=1,  # Zarr spreads the chunks over threads.
    )


def layout_of(info: Info) -> str:
    return str(info.metadata.get(LAYOUT_KEY, ""))

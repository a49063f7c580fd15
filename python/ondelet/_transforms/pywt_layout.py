"""Between our bands and the lists of PyWavelets. It names a band by a letter for each axis, the first axis first."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._choices import MODES, OWN_MODES, PYWT_MODES
from . import checks
from .plan import Plan, dwt_plan, packet_plan
from .wavelet import WaveletLike, as_wavelet

# The order of the tuples of wavedec2, and the letters of WaveletPacket2D.
_PLANE_DETAILS = ("LH", "HL", "HH")
_PLANE_LETTERS = {"LL": "a", "LH": "h", "HL": "v", "HH": "d"}
_PLANE_SPLITS = {letter: split for split, letter in _PLANE_LETTERS.items()}

Arrays = dict[tuple[str, int], NDArray[Any]]


def _key(split: str) -> str:
    return split[::-1].replace("L", "a").replace("H", "d")


def _split(key: str) -> str:
    return key[::-1].replace("a", "L").replace("d", "H")


def require_equivalent(plan: Plan) -> None:
    if plan.transform not in ("dwt", "packets") or plan.options.get("integer"):
        kind = "an integer transform" if plan.transform == "dwt" else plan.transform
        raise ValueError(f"PyWavelets has no equivalent of {kind}")
    if "prediction" in plan.options:
        raise ValueError("PyWavelets has no equivalent of a second prediction")
    mode, levels = MODES.name_of(plan.options["mode"]), plan.options["levels"]
    if mode not in OWN_MODES or levels == 0:
        return
    undecimated = plan.options.get("undecimated")
    if mode != "circular":
        raise ValueError(
            f"PyWavelets has no equivalent of {mode} borders: transform with one of its modes, such as 'periodization'"
        )
    if any(plan.shape[axis] % 2**levels for axis in plan.axes):
        advice = "" if undecimated else ": transform with one of its modes, such as 'periodization'"
        raise ValueError(
            f"PyWavelets has no equivalent of circular borders unless each side is a multiple of {2**levels}{advice}"
        )


def nested(plan: Plan, bands: list[tuple[str, int, NDArray[Any]]]) -> list[Any] | dict[str, NDArray[Any]]:
    dimensions = len(plan.axes)
    if plan.transform == "packets":
        letters = _PLANE_LETTERS.__getitem__ if dimensions == 2 else _key
        return {"".join(letters(split) for split in name.split("/") if split): data for name, _, data in bands}
    result: list[Any] = [bands[0][2]]
    for wanted in range(plan.options["levels"], 0, -1):
        details = {name: data for name, level, data in bands[1:] if level == wanted}
        if dimensions == 1:
            result.append(details["H"])
        elif dimensions == 2:
            result.append(tuple(details[name] for name in _PLANE_DETAILS))
        else:
            result.append({_key(name): data for name, data in details.items()})
    return result


def _details(entry: Any) -> dict[str, Any]:
    if isinstance(entry, Mapping):
        return {_split(str(key)): value for key, value in entry.items()}
    if isinstance(entry, tuple | list) and len(entry) == 3 and np.ndim(entry[0]) >= 2:
        return dict(zip(_PLANE_DETAILS, entry, strict=True))
    return {"H": entry}


def _pyramid_arrays(coeffs: Any) -> tuple[Arrays, int]:
    """The bands, and how many axes were transformed."""
    low, *entries = checks.items("coeffs", coeffs, "a list of bands from PyWavelets")
    levels = [_details(entry) for entry in entries]
    dimensions = len(next(iter(levels[0]), "")) if levels else np.ndim(low)
    arrays = {("L" * dimensions if levels else "", len(levels)): low}
    for level, details in enumerate(reversed(levels), 1):
        named = all(len(name) == dimensions and "H" in name and not name.strip("LH") for name in details)
        if not details or not named or len(details) != 2**dimensions - 1:
            raise ValueError(f"coeffs: level {level} must hold each of the detail bands once")
        arrays |= {(name, level): values for name, values in details.items()}
    return arrays, dimensions


def _packet_arrays(coeffs: Mapping[str, Any], dimensions: int) -> Arrays:
    arrays = {}
    for path, values in coeffs.items():
        if dimensions == 2:
            splits = [_PLANE_SPLITS.get(letter, letter) for letter in path]
        else:
            splits = [_split(path[i : i + dimensions]) for i in range(0, len(path), dimensions)]
        arrays["/".join(splits), len(splits)] = values
    return arrays


def parsed(
    coeffs: Any, wavelet: WaveletLike, shape: Any, mode: str | None, axes: Any, undecimated: bool
) -> tuple[Plan, Arrays]:
    wavelet = as_wavelet(wavelet)
    undecimated = _arguments.flag("undecimated", undecimated)
    if mode is None:
        mode = "periodization" if undecimated else "symmetric"
    _arguments.choice("mode", mode, PYWT_MODES)
    if shape is not None:
        sides = checks.items("shape", shape, "a shape") if np.iterable(shape) else [shape]
        shape = tuple(_arguments.integer("shape", side, 1) for side in sides)
    chosen = checks.axes(axes)

    is_tree = isinstance(coeffs, Mapping)
    if is_tree and (shape is None or undecimated or not coeffs):
        raise ValueError("coeffs: a dictionary is taken as packets, which need bands and a shape, and are decimated")
    arrays, dimensions = (_packet_arrays(coeffs, len(chosen or shape)), 0) if is_tree else _pyramid_arrays(coeffs)
    arrays = {key: checks.real_or_complex("coeffs", values) for key, values in arrays.items()}
    dtype = np.result_type(*{values.dtype for values in arrays.values()})
    if is_tree:
        return packet_plan(shape, dtype, wavelet, None, axes, mode, [name for name, _ in arrays]), arrays

    levels = max(level for _, level in arrays)
    chosen = chosen or list(range(-dimensions, 0))
    if levels and len(chosen) != dimensions:
        raise ValueError(f"axes={axes!r}: the bands are of a transform along {dimensions}")
    if shape is None:
        finest = next(values for (_, level), values in arrays.items() if level <= 1)
        extra = 0 if mode == "periodization" else len(wavelet.filter_bank[0]) - 2
        doubled = {axis % finest.ndim for axis in chosen} if levels and not undecimated else set()
        shape = tuple(max(2 * side - extra, 1) if axis in doubled else side for axis, side in enumerate(finest.shape))
    return dwt_plan(shape, dtype, wavelet, levels, chosen, mode, undecimated=undecimated), arrays

"""What a published coder chose, in the terms that the transforms take."""

from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _arguments
from ._codec import sources
from ._core import methods as core
from ._transforms.coefficients import QUARTERS, Segment
from ._transforms.wavelet import Wavelet

Parameters: TypeAlias = dict[str, bool | int | float | str]


@dataclass(frozen=True, eq=False)
class CodedBand:
    """A leaf of the basis, and where it lies if the bands are packed into the image's shape.

    Attributes
    ----------
    name : str
        Its splits, such as "LL/HL".
    top, left, rows, cols : int
        Its place in the packed image.
    steps : tuple of float
        One for each channel, if the method quantises in steps.
    classes : tuple of ndarray
        For "hic", each level of the hierarchy as (channels, rows, columns), from the indices' magnitudes to the root.
    """

    name: str
    top: int
    left: int
    rows: int
    cols: int
    steps: tuple[float, ...]
    classes: tuple[NDArray[np.int32], ...] = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class MethodChoices:
    """What `methods.choices` returns. Steps and thresholds of lossy methods are for samples that span 256.

    Attributes
    ----------
    method : str
        The name of the coder.
    shape : tuple of int
        The rows and the columns.
    wavelet, levels
        As they are stored. In "directionlet", 15 levels means all that a segment allows.
    parameters : dict
        The method's other stored settings by name, such as its step, or the bytes that each part of "assisted" takes.
    bands : tuple of CodedBand
        The leaves of the basis, for the wavelet coders other than "directionlet" and "assisted".
    directions
        Those of "directionlet" as `directionlets` takes them, and those of "adl" as `directional_lifting` does.
    anisotropic : tuple of bool
        For each segment of "directionlet", whether it has S-AWT(2, 1) rather than the isotropic S-WT.
    components : tuple of dict
        For the coders on empirical modes, each component's settings.
    """

    method: str
    shape: tuple[int, int]
    wavelet: Wavelet | None
    levels: int
    parameters: Parameters
    bands: tuple[CodedBand, ...] = field(repr=False)
    directions: list[Segment] | list[NDArray[np.float64]] | None = field(repr=False)
    anisotropic: tuple[bool, ...] = field(repr=False)
    components: tuple[Parameters, ...] = field(repr=False)

    @property
    def tree(self) -> tuple[str, ...] | None:
        """The names of the bands, as `packets` takes them."""
        return tuple(band.name for band in self.bands) or None


def _wavelet(name: str, made: Any, parameters: dict[str, Any]) -> Wavelet | None:
    if made is None:
        return None
    if name:
        return Wavelet(name)
    if parameters.get("update") == "varying":
        return Wavelet.space_varying(**{key: parameters[key] for key in ("threshold", "background", "foreground")})
    if lifting := made.lifting():
        return Wavelet._made("from_lifting", *lifting)
    return Wavelet.from_filters(*made.filters())


def read(data_or_path: Any, image: int, max_memory: int) -> MethodChoices:
    number = _arguments.integer("image", image, 0)
    memory = min(_arguments.integer("max_memory", max_memory, 0, 2**128), 2**63 - 1)
    with sources.either(data_or_path) as source:
        if not isinstance(source, memoryview):
            source.read_at(0, memoryview(whole := bytearray(source.size)))
        found = core.choices(source if isinstance(source, memoryview) else memoryview(whole), number, memory)
    segments = [Segment(top, left, rows, cols, ways) for (top, left, rows, cols), ways, _ in found["segments"]]
    return MethodChoices(
        method=found["method"],
        shape=found["shape"],
        wavelet=_wavelet(found["wavelet_name"], found["wavelet"], found["parameters"]),
        levels=found["levels"],
        parameters=found["parameters"],
        bands=tuple(
            CodedBand(name, top, left, rows, cols, tuple(steps), tuple(classes))
            for name, (top, left, rows, cols), steps, classes in found["bands"]
        ),
        directions=segments or [np.array(level) / QUARTERS for level in found["slopes"]] or None,
        anisotropic=tuple(anisotropic for *_, anisotropic in found["segments"]),
        components=tuple(found["components"]),
    )

"""How a transform is called, kept so that it can be called again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .. import _arguments
from .._choices import DIRECTIONLET_KINDS, UPSCALE_METHODS
from .._core import transforms as core
from . import checks, parts
from .wavelet import Wavelet, WaveletLike, as_wavelet


@dataclass(frozen=True)
class Plan:
    transform: str
    wavelet: Wavelet
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    options: dict[str, Any]

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        # A pickle of 0.1 names no bands, and its unbalanced construction split the details.
        if self.transform == "directionlets" and "bands" not in self.options:
            self.options["bands"] = []
            if self.options["kind"] == DIRECTIONLET_KINDS.numbers["unbalanced"]:
                self.options["kind"] = DIRECTIONLET_KINDS.numbers["unbalanced-details"]

    def run(self, x: NDArray[Any], threads: int | None, progress: _arguments.Progress) -> core.Coefficients:
        transform = getattr(core, self.transform)
        run = _arguments.execution(threads, progress)
        result: core.Coefficients = transform(
            parts.split(x), *run, wavelet=self.wavelet._core, complex=self.is_complex, **self.options
        )
        return result

    @cached_property
    def is_complex(self) -> bool:
        return self.dtype.kind == "c"

    def blank(self) -> core.Coefficients:
        """Coefficients of the same layout, all zero."""
        return self.run(np.zeros(self.shape, self.dtype), None, None)

    def settled(self, choices: dict[str, Any]) -> Self:
        """The plan that repeats what a search chose, without the search."""
        chosen = {"levels": choices["levels"]}
        if self.transform == "packets":
            chosen["tree"] = choices["tree"]
            # A user's cost need not be picklable.
            chosen["cost"] = None
        elif self.transform == "directional_lifting":
            chosen |= {"slopes": choices["slopes"], "smoothness": choices["smoothness"]}
        elif self.options.get("adaptive"):
            chosen |= {"segments": choices["segments"], "adaptive": False}
        if "mode" in self.options:
            chosen["mode"] = choices["mode"]
        return replace(self, options=self.options | chosen)

    @property
    def axes(self) -> list[int]:
        """The axes that are transformed."""
        ndim = len(self.shape)
        if "channel_axis" in self.options:
            return _arguments.pixel_axes(ndim, self.options["channel_axis"])[-2:]
        return [axis % ndim for axis in self.options["axes"] or range(ndim)]


def dwt_plan(
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    wavelet: WaveletLike,
    levels: int | None,
    axes: int | Iterable[int] | None,
    mode: str | None,
    *,
    integer: bool = False,
    undecimated: bool = False,
    prediction: str | None = None,
) -> Plan:
    options: dict[str, Any] = {
        "levels": checks.levels(levels),
        "axes": checks.axes(axes),
        "mode": checks.mode(mode),
        "integer": _arguments.flag("integer", integer),
        "undecimated": _arguments.flag("undecimated", undecimated),
    }
    if prediction is not None:
        options["prediction"] = _arguments.enumerator("prediction", prediction, UPSCALE_METHODS)
    return Plan("dwt", as_wavelet(wavelet), shape, dtype, options)


def packet_plan(
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    wavelet: WaveletLike,
    levels: int | None,
    axes: int | Iterable[int] | None,
    mode: str | None,
    tree: Iterable[str] | None,
    **search: Any,
) -> Plan:
    """`search` holds the options of a search, as the extension takes them."""
    leaves = None if tree is None else checks.items("tree", tree, "the names of some leaves")
    for leaf in leaves or ():
        if not isinstance(leaf, str) or not leaf.isascii():
            raise TypeError(f"tree: {leaf!r} must be the name of a leaf, such as 'LL/HL'")
    options = {"levels": checks.levels(levels), "axes": checks.axes(axes), "mode": checks.mode(mode), "tree": leaves}
    return Plan("packets", as_wavelet(wavelet), shape, dtype, options | search)

"""Wavelets: the catalogue, and the user's own."""

import functools
import math
from collections.abc import Iterable, Sequence
from typing import Any, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._choices import STEP_KINDS
from .._core import transforms as core
from . import checks

Step: TypeAlias = tuple[str, int, tuple[float, ...]]

_DEFAULT_GAINS = (math.sqrt(2), -math.sqrt(0.5))


class Wavelet:
    """A wavelet, with the scaling and signs of PyWavelets.

    Parameters
    ----------
    name
        One of `wavelist`.

    Raises
    ------
    ValueError
        If the catalogue has no such wavelet.

    Examples
    --------
    >>> import ondelet as od
    >>> od.Wavelet("cdf5/3").steps
    (('predict', 0, (-0.5, -0.5)), ('update', -1, (0.25, 0.25)))
    """

    __module__ = "ondelet"

    def __init__(self, name: str) -> None:
        if not isinstance(name, str):
            raise TypeError(f"name={name!r}: must be the name of a wavelet")
        self._build("named", name)

    def _build(self, maker: str, *arguments: Any) -> Self:
        self._recipe = (maker, *arguments)
        if maker == "named":
            self._core = core.Wavelet(arguments[0].encode(errors="backslashreplace"))
        else:
            self._core = getattr(core.Wavelet, maker)(*arguments)
        return self

    @classmethod
    def _made(cls, maker: str, *arguments: Any) -> Self:
        return cls.__new__(cls)._build(maker, *arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._made, self._recipe

    @classmethod
    def from_lifting(cls, steps: Iterable[Sequence[Any]], *, gains: Sequence[float] = _DEFAULT_GAINS) -> Self:
        """A wavelet from lifting steps on the even samples ``e[n] = x[2n]`` and the odd ones ``o[n] = x[2n+1]``.

        Parameters
        ----------
        steps
            Each is ``("predict", offset, taps)``, for ``o[n] += sum(taps[k] * e[n + offset + k])``, or
            ``("update", offset, taps)``, for the same with `e` and `o` exchanged. Without the offset, the taps are
            centred on the sample that they change.
        gains
            The factors that then turn `e` into the low band and `o` into the high band. Integer transforms leave them
            out.

        Raises
        ------
        ValueError
            If a step has another form, a tap is not finite, or a gain is zero.

        Examples
        --------
        >>> import ondelet as od
        >>> cubic = od.Wavelet.from_lifting([("predict", [1 / 16, -9 / 16, -9 / 16, 1 / 16]), ("update", [0.25, 0.25])])
        >>> od.dwt([3, 1, 4, 1, 5], cubic, integer=True).inverse().tolist()
        [3, 1, 4, 1, 5]
        """
        what = "a list of (kind, offset, taps) or (kind, taps)"
        parsed = []
        for step in checks.items("steps", steps, what):
            parts = checks.items("steps", step, what)
            if len(parts) not in (2, 3):
                raise ValueError(f"steps={steps!r}: must be {what}")
            kind = _arguments.enumerator("steps: kind", parts[0], STEP_KINDS)
            taps = checks.numbers("steps: taps", parts[-1])
            centred = 1 - kind - (len(taps) + 1 - kind) // 2
            parsed.append((kind, _arguments.integer("steps: offset", parts[1]) if len(parts) == 3 else centred, taps))
        low, high = (_arguments.real("gains", gain) for gain in checks.items("gains", gains, "two numbers", 2))
        return cls._made("from_lifting", parsed, low, high)

    @classmethod
    def from_filters(
        cls,
        dec_lo: ArrayLike,
        dec_hi: ArrayLike | None = None,
        rec_lo: ArrayLike | None = None,
        rec_hi: ArrayLike | None = None,
    ) -> Self:
        """A wavelet from its filters, which must reconstruct.

        Parameters
        ----------
        dec_lo, dec_hi, rec_lo, rec_hi
            All four, of one even length and laid out as in PyWavelets; or the two low-pass filters, which are centred
            on each other; or `dec_lo` alone, for an orthogonal wavelet.

        Raises
        ------
        ValueError
            If another set of filters is given, or they do not bring an impulse back to within 1e-6.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> dec_lo, rec_lo = np.array([-1, 2, 6, 2, -1]) / 32**0.5, np.array([1, 2, 1]) / 8**0.5
        >>> od.dwt(np.ones(9), od.Wavelet.from_filters(dec_lo, rec_lo=rec_lo)).mode
        'whole-sample'
        """
        low = checks.numbers("dec_lo", dec_lo)
        if dec_hi is None and rec_hi is None:
            return cls._made("from_low_pass", low, low[::-1] if rec_lo is None else checks.numbers("rec_lo", rec_lo))
        if dec_hi is None or rec_lo is None or rec_hi is None:
            raise ValueError("filters: give all four, or dec_lo and rec_lo, or dec_lo alone")
        others = {"dec_hi": dec_hi, "rec_lo": rec_lo, "rec_hi": rec_hi}
        return cls._made("from_filters", [low, *(checks.numbers(name, taps) for name, taps in others.items())])

    @classmethod
    def space_varying(cls, *, threshold: float = 50, background: float = 1 / 8, foreground: float = 1 / 32) -> Self:
        """5/3 with an update that varies in space (Solé and Salembier 2007, equation 49), for integer transforms.

        Parameters
        ----------
        threshold
            A sample is in the foreground if the next even sample is above this.
        background, foreground
            The weight of the update in each region, in place of 1/4.

        Raises
        ------
        ValueError
            If a number is not finite.

        Examples
        --------
        >>> import ondelet as od
        >>> od.dwt([3, 1, 90, 99, 70], od.Wavelet.space_varying(), integer=True).inverse().tolist()
        [3, 1, 90, 99, 70]
        """
        given = {"threshold": threshold, "background": background, "foreground": foreground}
        return cls._made("space_varying", *(_arguments.real(name, value) for name, value in given.items()))

    @property
    def name(self) -> str | None:
        """Its name, if it is from the catalogue."""
        return self._recipe[1] if self._recipe[0] == "named" else None

    @property
    def filter_bank(self) -> tuple[NDArray[np.float64], ...]:
        """``(dec_lo, dec_hi, rec_lo, rec_hi)``, as ``pywt.Wavelet(filter_bank=...)`` takes them."""
        return tuple(np.array(taps) for taps in self._core.filters())

    @property
    def steps(self) -> tuple[Step, ...] | None:
        """Its lifting steps, as `from_lifting` takes them, if it has any."""
        lifting = self._core.lifting()
        return lifting and tuple((STEP_KINDS.name_of(kind), offset, tuple(taps)) for kind, offset, taps in lifting[0])

    @property
    def gains(self) -> tuple[float, float] | None:
        """The factors of the low and the high band after its lifting steps, if it has any."""
        lifting = self._core.lifting()
        return lifting and lifting[1:]

    def wavefun(self, level: int = 8) -> tuple[NDArray[np.float64], ...]:
        """Its scaling and wavelet functions, by the cascade algorithm, as ``pywt.Wavelet.wavefun`` gives them.

        Parameters
        ----------
        level
            The samples are ``2**-level`` apart.

        Returns
        -------
        tuple of numpy.ndarray
            ``(phi, psi, x)`` for an orthogonal wavelet. For a biorthogonal one, those of analysis and then of
            synthesis: ``(phi_d, psi_d, phi_r, psi_r, x)``.

        Raises
        ------
        ValueError
            If `level` is out of range.

        Examples
        --------
        >>> import ondelet as od
        >>> phi, psi, x = od.Wavelet("db2").wavefun(6)
        >>> float(x[-1]), round(float(phi.sum() * x[1]), 6)
        (3.0, 1.0)
        """
        return tuple(self._core.functions(_arguments.integer("level", level)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Wavelet) and self._recipe == other._recipe

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        if self.name:
            return f"Wavelet({self.name!r})"
        if self._recipe[0] == "space_varying":
            return "Wavelet.space_varying(threshold={}, background={}, foreground={})".format(*self._recipe[1:])
        if self.steps:
            return f"Wavelet.from_lifting({self.steps}, gains={self.gains})"
        return f"Wavelet.from_filters(*{self._core.filters()})"


class _HasFilterBank(Protocol):
    @property
    def filter_bank(self) -> Sequence[ArrayLike]: ...


WaveletLike: TypeAlias = str | Wavelet | _HasFilterBank


_named = functools.cache(Wavelet)


def as_wavelet(wavelet: WaveletLike, name: str = "wavelet") -> Wavelet:
    if isinstance(wavelet, Wavelet):
        return wavelet
    if isinstance(wavelet, str):
        return _named(wavelet)
    if hasattr(wavelet, "filter_bank"):
        return Wavelet.from_filters(*wavelet.filter_bank)
    raise TypeError(f"{name}={wavelet!r}: must be a name, an ondelet.Wavelet or a pywt.Wavelet")


def wavelist() -> list[str]:
    """The names of the wavelets in the catalogue.

    Examples
    --------
    >>> import ondelet as od
    >>> od.wavelist()[:5]
    ['cdf9/7', 'cdf5/3', 'haar', '10/18', 'db1']
    """
    return core.Wavelet.names()

"""The one result of every transform."""

from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import DTypeLike, NDArray

from .. import _arguments
from .._choices import MODES, SHRINKAGES
from .._core import transforms as core
from . import checks, parts, pywt_layout
from .plan import Plan
from .wavelet import Wavelet, WaveletLike

Directions = tuple[tuple[int, int], ...]
BandKey = tuple[int, str] | str
QUARTERS = 4
_MAX_LISTED_BANDS = 12
# Past this many samples, it pays to look for NaN in the low band, where every sample has a share.
_MIN_LARGE_SIZE = 2**16


class Segment(NamedTuple):
    """A part of an image, and the directions of its transform."""

    top: int
    left: int
    rows: int
    cols: int
    directions: Directions


class Band(NDArrayOperatorsMixin):
    """One sub-band of some `Coefficients`. Indexing and arithmetic act on its `data`.

    Attributes
    ----------
    name : str
        A letter for each filter, L or H. A separable split has one for each axis, starting from the last, so that
        "HL" responds to vertical edges.
    level : int
        1 is the finest.
    norm : float
        The norm of its synthesis function, away from borders.
    low : bool
        Whether it has had low-pass filters only.
    """

    __module__ = "ondelet"
    name: str
    level: int
    norm: float
    low: bool

    def __init__(
        self, owner: core.Coefficients, plan: Plan, index: int, fields: tuple[NDArray[Any], str, int, float, bool]
    ) -> None:
        self._owner, self._plan, self._index = owner, plan, index
        self._data, self.name, self.level, self.norm, self.low = fields
        if plan.is_complex:
            self._data = parts.joined(self._data)

    @property
    def data(self) -> NDArray[Any]:
        """A writable view of its coefficients. On a skewed lattice it has one axis for the image's two, last."""
        return self._data

    @data.setter
    def data(self, values: Any) -> None:
        self._data[...] = values

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        array: NDArray[Any] = self._data.astype(self._data.dtype if dtype is None else dtype, copy=bool(copy))
        return array

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, /, *inputs: Any, **options: Any) -> Any:
        def plain(values: tuple[Any, ...]) -> tuple[Any, ...]:
            return tuple(value.data if isinstance(value, Band) else value for value in values)

        if "out" in options:
            options["out"] = plain(options["out"])
        return getattr(ufunc, method)(*plain(inputs), **options)

    def __getitem__(self, index: Any) -> Any:
        return self._data[index]

    def __setitem__(self, index: Any, values: Any) -> None:
        self._data[index] = values

    # Among themselves, bands compare by identity, so that they can be looked up in lists and dictionaries.
    def __eq__(self, other: object) -> Any:
        return self._data == other if isinstance(other, Number | np.ndarray) else self is other

    def __ne__(self, other: object) -> Any:
        return (self == other) ^ True

    __hash__ = object.__hash__

    @property
    def shape(self) -> tuple[int, ...]:
        """That of its `data`."""
        return self._data.shape

    @property
    def positions(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For decimated directionlets, the row and the column at which each coefficient of one plane stands."""
        pixels = self._owner.positions(self._index).reshape(self._planes().shape[1:])
        return np.divmod(pixels, self._plan.shape[self._plan.axes[-1]])

    def _planes(self) -> NDArray[Any]:
        """The data with its untransformed axes merged into the first."""
        axes, data = self._plan.axes, self._data
        others = len(self._plan.shape) - len(axes)
        if data.ndim == len(self._plan.shape):
            data = np.moveaxis(data, axes, range(others, data.ndim))
        return data.reshape(-1, *data.shape[others:])

    def __reduce__(self) -> tuple[Any, ...]:
        return _band_of, (Coefficients._of(self._owner, self._plan), self._index)

    def __repr__(self) -> str:
        return f"<Band {self.name!r}, level {self.level}, shape {self._data.shape}>"


def _band_of(coefficients: "Coefficients", index: int) -> Band:
    return coefficients.bands[index]


class Coefficients:
    """The result of `dwt`, `packets`, `directionlets` or `directional_lifting`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> c = od.dwt(np.arange(35.0).reshape(5, 7), levels=1)
    >>> c.size, [(band.name, band.data.shape) for band in c.bands]
    (35, [('LL', (3, 4)), ('HL', (3, 3)), ('LH', (2, 4)), ('HH', (2, 3))])
    >>> c[1, "HH"] = 0
    >>> c[1, "HH"]
    <Band 'HH', level 1, shape (2, 3)>
    >>> c.keep_largest(12).inverse().shape
    (5, 7)
    """

    __module__ = "ondelet"
    _core: core.Coefficients
    _plan: Plan
    _bands: tuple[Band, ...] = ()
    __iter__ = None  # Keys are not positions: go through `bands`.

    def __init__(self) -> None:
        raise TypeError("Coefficients come from a transform, or from Coefficients.from_pywt")

    @classmethod
    def _of(cls, made: core.Coefficients, plan: Plan) -> Self:
        self = cls.__new__(cls)
        self._core, self._plan = made, plan
        return self

    @classmethod
    def _computed(cls, plan: Plan, x: NDArray[Any], threads: int | None, progress: _arguments.Progress) -> Self:
        made = plan.run(x, threads, progress)
        self = cls._of(made, plan.settled(made.choices()))
        shortcut = x.size >= _MIN_LARGE_SIZE and plan.wavelet.name and "axes" in plan.options
        if not (shortcut and np.isfinite(self.bands[0].data).all()):
            checks.warn_unless_finite("x" if "axes" in plan.options else "image", x, 4)
        return self

    def _repeated(self, x: NDArray[Any], threads: int | None, progress: _arguments.Progress) -> Self:
        """The same transform of another small array of the input's shape and type."""
        made = self._core.repeat(parts.split(x), *_arguments.execution(1 if threads is None else threads, progress))
        checks.warn_unless_finite("x", x, 4)
        return self._of(made, self._plan)

    @classmethod
    def _restored(cls, plan: Plan, arrays: list[NDArray[Any]]) -> Self:
        self = cls._of(plan.blank(), plan)
        for band, values in zip(self.bands, arrays, strict=True):
            band.data = values
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self._restored, (self._plan, [band.data for band in self.bands])

    @property
    def bands(self) -> tuple[Band, ...]:
        """The sub-bands, the low one first and the finest last. Empty ones are left out."""
        if not self._bands:
            self._bands = tuple([Band(self._core, self._plan, i, each) for i, each in enumerate(self._core.bands())])
        return self._bands

    def __getitem__(self, key: BandKey) -> Band:
        """The band of a level and a name, as ``c[1, "HH"]``; or of a name that only one has, as ``c["LL/HL"]``."""
        found = [band for band in self.bands if key in (band.name, (band.level, band.name))]
        if len(found) != 1:
            keys = [repr((band.level, band.name)) for band in (found or self.bands)]
            listed = ", ".join(keys[:_MAX_LISTED_BANDS]) + ", ..." * (len(keys) > _MAX_LISTED_BANDS)
            raise KeyError(f"{key!r} names {'several bands' if found else 'no band'}: there are {listed}")
        return found[0]

    def __setitem__(self, key: BandKey, values: Any) -> None:
        self[key].data = values

    def copy(self) -> Self:
        """Coefficients with the same values, in memory of their own.

        Examples
        --------
        >>> import ondelet as od
        >>> c = od.dwt([7, 5], "haar", levels=1)
        >>> edited = c.copy()
        >>> edited["H"] = 0
        >>> edited.inverse().round(6).tolist(), c.inverse().round(6).tolist()
        ([6.0, 6.0], [7.0, 5.0])
        """
        return self._of(self._core.copy(), self._plan)

    def __copy__(self) -> Self:
        return self.copy()

    @property
    def size(self) -> int:
        """How many coefficients there are."""
        return self._core.size()

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the input."""
        return self._plan.shape

    @property
    def wavelet(self) -> Wavelet:
        """The wavelet of the transform."""
        return self._plan.wavelet

    @property
    def levels(self) -> int:
        """How many levels there are."""
        return int(self._plan.options["levels"])

    @property
    def mode(self) -> str | None:
        """For `dwt` and `packets`, the rule for borders."""
        mode: int | None = self._plan.options.get("mode")
        return None if mode is None else MODES.name_of(mode)

    @property
    def tree(self) -> tuple[str, ...] | None:
        """For `packets`, the names of the leaves, as its `tree` takes them."""
        return tuple(self._plan.options["tree"]) if self._plan.transform == "packets" else None

    @property
    def directions(self) -> Directions | dict[str, tuple[int, int]] | list[Segment] | list[NDArray[np.float64]] | None:
        """For `directionlets` and `directional_lifting`, the directions, as their `directions` takes them."""
        options = self._plan.options
        if self._plan.transform == "directional_lifting":
            return [np.array(level) / QUARTERS for level in options["slopes"]]
        if self._plan.transform != "directionlets":
            return None
        segments = self._segments()
        if options.get("bands"):
            return dict(zip(options["bands"], segments[0].directions, strict=True))
        return segments if options["segments"] else segments[0].directions

    def _segments(self) -> list[Segment]:
        return [
            Segment(top, left, rows, cols, tuple((x, y) for x, y in directions))
            for (top, left, rows, cols), directions in self._core.choices()["segments"]
        ]

    def inverse(self, *, threads: int | None = None, progress: _arguments.Progress = None) -> NDArray[Any]:
        """The array that these coefficients stand for, in the input's shape and the coefficients' type.

        Parameters
        ----------
        threads, progress
            As for `dwt`.

        Raises
        ------
        ValueError
            If `threads` is less than 1.

        Examples
        --------
        >>> import ondelet as od
        >>> od.dwt([3, 1, 4, 1, 5], "cdf5/3", integer=True).inverse().tolist()
        [3, 1, 4, 1, 5]
        """
        array = self._core.inverse(*_arguments.execution(threads, progress))
        return parts.joined(array) if self._plan.is_complex else array

    def keep_largest(self, n: int) -> Self:
        """New coefficients that keep the `n` of greatest ``abs(value) * norm``, with the others zero.

        Parameters
        ----------
        n
            How many coefficients to keep, over all the bands.

        Raises
        ------
        ValueError
            If `n` is negative.

        Examples
        --------
        >>> import ondelet as od
        >>> od.dwt([7, 5, 2, 2], "haar", levels=2).keep_largest(2).inverse().round(6).tolist()
        [6.0, 6.0, 2.0, 2.0]
        """
        return self._of(self._core.keep_largest(min(_arguments.integer("n", n, 0, 2**63), self.size)), self._plan)

    def threshold(self, t: float | Iterable[float] | Mapping[Any, float], *, mode: str = "soft") -> Self:
        """New coefficients with those of size at most `t` zero. The low band is spared.

        Parameters
        ----------
        t
            One number; or one for each level, the finest first; or a mapping from levels, or from keys such as
            ``(1, "HH")``, which count before their level. Bands that a mapping leaves out stay as they are.
        mode
            With "soft" the other coefficients move `t` towards zero, and with "hard" they stay.

        Raises
        ------
        ValueError
            If a threshold is negative, if a list has not one for each level, or if a mapping names the low band.

        Examples
        --------
        >>> import ondelet as od
        >>> c = od.dwt([7, 5, 2, 2], "haar", levels=2).threshold([2, 1])
        >>> c[1, "H"].data.tolist(), c[2, "H"].data.round(6).tolist()
        ([0.0, 0.0], [3.0])
        """
        shrinkage = _arguments.enumerator("mode", mode, SHRINKAGES)
        return self._of(self._core.threshold_bands(self._thresholds(t), shrinkage), self._plan)

    def _thresholds(self, t: Any) -> list[float]:
        """One for each band."""
        if not np.iterable(t):
            return [_arguments.real("t", t, 0)] * len(self.bands)
        if not isinstance(t, Mapping):
            t = dict(enumerate(checks.items("t", t, f"one number for each of {self.levels} levels", self.levels), 1))
        by_band = {self[key]: value for key, value in t.items() if isinstance(key, tuple | str)}
        if any(band.low for band in by_band):
            raise ValueError("t: names the low band, which is always spared")
        by_level = {
            _arguments.integer("t: level", key, 1, self.levels): value
            for key, value in t.items()
            if not isinstance(key, tuple | str)
        }
        return [_arguments.real("t", by_band.get(band, by_level.get(band.level, 0)), 0) for band in self.bands]

    def to_pywt(self) -> list[Any] | dict[str, NDArray[Any]]:
        """Copies of the bands, laid out as PyWavelets has them.

        `dwt` gives the list of ``wavedec``, ``wavedec2`` or ``wavedecn``, or if undecimated that of ``swt``, ``swt2``
        or ``swtn`` with ``trim_approx=True``. `packets` gives a dictionary from the path of each leaf to its data.
        "circular" borders are PyWavelets' "periodization" as long as every length that is split is even.

        Raises
        ------
        ValueError
            If PyWavelets has no equivalent.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> [band.shape for band in od.dwt(np.ones(16), "db2", levels=2, mode="symmetric").to_pywt()]
        [(6,), (6,), (9,)]
        """
        pywt_layout.require_equivalent(self._plan)
        return pywt_layout.nested(self._plan, [(band.name, band.level, band.data.copy()) for band in self.bands])

    @classmethod
    def from_pywt(
        cls,
        coeffs: list[Any] | dict[str, Any],
        wavelet: WaveletLike,
        *,
        shape: tuple[int, ...] | None = None,
        mode: str | None = None,
        axes: int | tuple[int, ...] | None = None,
        undecimated: bool = False,
    ) -> Self:
        """The reverse of `to_pywt`.

        Parameters
        ----------
        coeffs, wavelet, mode, axes
            As in PyWavelets. By default the mode is "symmetric" and the axes are the last ones.
        shape
            That of the original, which PyWavelets forgets. By default each side is the even one that fits. Packets
            need it.
        undecimated
            Whether `coeffs` are from ``swt``, ``swt2`` or ``swtn`` with ``trim_approx=True``.

        Raises
        ------
        ValueError
            If the bands do not have the layout or the shapes that this transform of `shape` gives.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> coeffs = od.dwt(np.ones((5, 7)), "db2", levels=1, mode="symmetric").to_pywt()
        >>> od.Coefficients.from_pywt(coeffs, "db2", shape=(5, 7), mode="symmetric").inverse().shape
        (5, 7)
        """
        plan, arrays = pywt_layout.parsed(coeffs, wavelet, shape, mode, axes, undecimated)
        made = plan.blank()
        self = cls._of(made, plan.settled(made.choices()))
        for band in self.bands:
            values = arrays[band.name, band.level]
            if values.shape != band.data.shape:
                raise ValueError(
                    f"coeffs: a band of level {band.level} has shape {values.shape}, but this wavelet, "
                    f"shape={plan.shape} and mode={self.mode!r} give {band.data.shape}"
                )
            checks.warn_unless_finite(f"coeffs: the band {band.name!r} of level {band.level}", values)
            band.data = values
        return self

    def __repr__(self) -> str:
        return f"<Coefficients of {self._plan.transform}, shape {self.shape}, {self.levels} levels, size {self.size}>"

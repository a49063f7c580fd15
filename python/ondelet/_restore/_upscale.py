"""Shrinking and enlarging by 2, 4 or 8."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import ChannelAxis, Progress, choice, enumerator, execution, flag, integer, real
from .._choices import HINT_METHODS, INITIAL_ESTIMATES, SAMPLING_MODELS, UPSCALE_METHODS
from .._core import restore as core
from ._images import Images

_GLOBAL_OPTIONS = ("correlation", "examples", "bounds")


def downscale(
    image: ArrayLike,
    *,
    factor: int = 2,
    model: str = "average",
    alpha: bool = False,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Shrink an image in one of the ways that `upscale` can undo.

    Parameters
    ----------
    image : array_like
        An image or a stack, of any integer or float type.
    factor : {2, 4, 8}
        Rows and columns are divided by it, rounded up.
    model : {"average", "decimate", "cdf9/7", "cdf5/3"}
        At each halving: the means of 2×2 blocks, the even rows and columns, or the low band of that wavelet.
    alpha : bool
        The last channel is opacity, which the colours have not been multiplied by. They are then weighted by it, so
        that hidden ones leave no fringe.
    channel_axis, threads, progress
        As for `denoise`.

    Returns
    -------
    numpy.ndarray
        Of the image's type.

    Raises
    ------
    ValueError
        If the image holds NaN, infinities or masked values, or the factor or the model is unknown.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> od.downscale(np.arange(8.0).reshape(2, 4))
    array([[2.5, 4.5]])
    """
    images = Images("image", image, channel_axis)
    factor = _factor(factor)
    out = images.empty((-(-images.rows // factor), -(-images.cols // factor)))
    sampling = enumerator("model", model, SAMPLING_MODELS)
    run = execution(threads, progress)
    core.downscale(images.view, images.view_of(out), factor, sampling, flag("alpha", alpha), *run)
    return images.finished(out)


def upscale(
    small: ArrayLike,
    *,
    factor: int | None = None,
    model: str | None = None,
    method: str = "quadratic",
    hints: bytes | bytearray | memoryview | None = None,
    bounds: tuple[float, float] | None = None,
    correlation: float | None = None,
    examples: Iterable[ArrayLike] | None = None,
    initial: str | None = None,
    iterations: int | None = None,
    patch: int | None = None,
    window: int | None = None,
    distance: float | None = None,
    energy: float | None = None,
    smoothness: float | None = None,
    alpha: bool = False,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Enlarge an image, by quadratic interpolation (Solé and Salembier 2007) or with hints (Tamer 2009).

    Except with "bilinear" and "bicubic", `downscale` with the same model gives `small` back.

    Parameters
    ----------
    small : array_like
        An image or a stack, of any integer or float type.
    factor : {2, 4, 8}, optional
        By default 2, or that of the hints.
    model : {"average", "decimate", "cdf9/7", "cdf5/3"}, optional
        How `small` was made; see `downscale`. By default "average", which suits a camera, or that of the hints.
    method : {"quadratic", "quadratic-global", "bilinear", "bicubic", "zero-fill"}
        "quadratic" adapts to the patches round each pixel; "quadratic-global" is the best fixed filter for a class.
    hints : bytes, optional
        From `upscale_hints`, for exactly this `small`. The result has the original's shape. They take the place of
        `method` and its options.
    bounds : (float, float), optional
        For both quadratic methods: the lowest and highest value. Integers keep to their type's range in any case.
    correlation : float, optional
        For both: makes the global class a first-order autoregression with this correlation between neighbours.
    examples : iterable of array_like, optional
        For both: images like the wanted result, laid out like `small`, to learn the global class from.
    initial : str, optional
        The method of the first estimate, by default "bicubic". This and the rest are for "quadratic" only.
    iterations : int, optional
        By default 4.
    patch, window : int, optional
        The side of a patch (4, 6 or 8), and of the square that similar ones come from. By default 6 and `patch` + 4.
    distance : float, optional
        Weights patches by a Gaussian of their distance, with this deviation in pixels.
    energy, smoothness : float, optional
        The weights of the penalties on a patch's energy and on its differences. They matter from about 0.003.
    alpha : bool
        As for `downscale`. Hints hold their own.
    channel_axis, threads, progress
        As for `denoise`.

    Returns
    -------
    numpy.ndarray
        Of the type of `small`.

    Raises
    ------
    ValueError
        If an option does not belong to the method, or the hints were made for another image; and as for `downscale`.
    DecodeError
        If the hints are damaged.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> small = np.random.default_rng(0).integers(0, 256, (20, 30, 3), np.uint8)
    >>> large = od.upscale(small, factor=4)
    >>> large.shape
    (80, 120, 3)
    >>> np.array_equal(od.downscale(large, factor=4), small)
    True
    """
    images = Images("small", small, channel_axis)
    alpha = flag("alpha", alpha)
    place = enumerator("method", method, UPSCALE_METHODS)
    given = {
        "bounds": bounds,
        "correlation": correlation,
        "examples": examples,
        "initial": initial,
        "iterations": iterations,
        "patch": patch,
        "window": window,
        "distance": distance,
        "energy": energy,
        "smoothness": smoothness,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if hints is not None:
        if given or method != "quadratic":
            raise ValueError(f"{next(iter(given), 'method')} is given with hints, which fix the method and its options")
        return _with_hints(images, hints, factor, model, alpha, execution(threads, progress))

    for name in given:
        if method != "quadratic" and not (method == "quadratic-global" and name in _GLOBAL_OPTIONS):
            raise ValueError(f"{name} is given with method={method!r}, which has no such option")
    factor = _factor(2 if factor is None else factor)
    sampling = enumerator("model", "average" if model is None else model, SAMPLING_MODELS)
    options = {name: _quadratic_option(name, value, channel_axis) for name, value in given.items()}
    if "patch" in options:
        options.setdefault("window", options["patch"] + 4)
    out = images.empty((images.rows * factor, images.cols * factor))
    run = execution(threads, progress)
    core.upscale(images.view, images.view_of(out), factor, sampling, place, options, alpha, *run)
    return images.finished(out)


def upscale_hints(
    image: ArrayLike,
    small: ArrayLike,
    *,
    model: str = "average",
    method: str = "block",
    max_bytes: int | None = None,
    size: int | None = None,
    taps: int = 7,
    initial: str = "bicubic",
    quantize: bool = True,
    alpha: bool = False,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> bytes:
    """Make the side information with which `upscale` comes closer to the original (Tamer 2009, chapter 4).

    Parameters
    ----------
    image : array_like
        The original.
    small : array_like
        Exactly what `upscale` will be given, after any lossy coding. Its shape sets the factor.
    model : {"average", "decimate", "cdf9/7", "cdf5/3"}
        How `small` was made.
    method : {"block", "context"}
        Which coefficients share a filter: those of a square block, or a window of those with like magnitudes.
    max_bytes : int, optional
        Never exceeded. Without it, a filter is kept if it pays as well as coding the rest of the image would.
    size : int, optional
        A block's side (8, 16 or 32) or a window's length (64, 256 or 1024). By default it adapts.
    taps : {7, 5, 3}
        The length of the filters.
    initial : {"bicubic", "wavelet", "spline"}
        What is filtered: the details of the bicubic enlargement, or those of `small` by the 9/7 filters without
        decimation or by the quadratic spline wavelet.
    quantize : bool
        False gives the thesis's own filters: all of them, of one size, on top of zero-fill, in single precision.
    alpha : bool
        As for `downscale`.
    channel_axis, threads, progress
        As for `denoise`.

    Returns
    -------
    bytes

    Raises
    ------
    ValueError
        If `small` is not the shape of `image` divided by 2, 4 or 8, or `max_bytes` cannot hold the overhead of about 30
        bytes; and as for `downscale`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> image = np.sin(np.add.outer(0.3 * np.arange(64), 2.0 * np.arange(64)))  # too fine for half the pixels
    >>> small = od.downscale(image)
    >>> hints = od.upscale_hints(image, small, max_bytes=100)
    >>> bool(np.std(od.upscale(small, hints=hints) - image) < np.std(od.upscale(small) - image) / 4)
    True
    """
    options = (
        enumerator("model", model, SAMPLING_MODELS),
        enumerator("method", method, HINT_METHODS),
        None if max_bytes is None else integer("max_bytes", max_bytes, 0, 2**63 - 1),
        None if size is None else integer("size", size),
        integer("taps", taps),
        enumerator("initial", initial, INITIAL_ESTIMATES),
        flag("quantize", quantize),
        flag("alpha", alpha),
    )
    large, reduced = Images("image", image, channel_axis), Images("small", small, channel_axis)
    return core.upscale_hints(large.view, reduced.view, options, *execution(threads, progress))


def _factor(factor: int) -> int:
    if (number := integer("factor", factor)) not in (2, 4, 8):
        raise ValueError(f"factor={number}: must be 2, 4 or 8")
    return number


def _quadratic_option(name: str, value: Any, channel_axis: ChannelAxis) -> Any:
    if name == "examples":
        if not isinstance(value, Iterable):
            raise TypeError(f"examples={value!r}: must be a list of images")
        examples = [value] if isinstance(value, np.ndarray) else list(value)
        if not examples:
            raise ValueError("examples=[]: must hold at least one image")
        return [Images(name, example, channel_axis).view for example in examples]
    if name == "bounds":
        if np.shape(value) != (2,):
            raise ValueError(f"bounds={value!r}: must be the lowest and the highest value")
        return tuple(float(bound) if bound in (-np.inf, np.inf) else real(name, bound) for bound in value)
    if name == "initial":
        return UPSCALE_METHODS.numbers[choice(name, value, UPSCALE_METHODS[1:])]
    if name == "patch" and integer(name, value) not in (4, 6, 8):  # Before the window is derived from it.
        raise ValueError(f"patch={value}: must be 4, 6 or 8")
    return integer(name, value) if name in ("iterations", "patch", "window") else real(name, value)


def _with_hints(
    images: Images, hints: Any, factor: int | None, model: str | None, alpha: bool, run: tuple[int, Progress]
) -> NDArray[Any]:
    if not isinstance(hints, bytes | bytearray | memoryview):
        raise TypeError(f"hints has type {type(hints).__name__}: must be the bytes from upscale_hints")
    own_factor, own_model, rows, cols, own_alpha = core.hints_info(images.view, bytes(hints))
    for name, value, own in (
        ("factor", factor, own_factor),
        ("model", model, SAMPLING_MODELS.name_of(own_model)),
        ("alpha", alpha or None, own_alpha),
    ):
        if value is not None and value != own:
            raise ValueError(f"{name}={value!r}: the hints were made for {name}={own!r}")
    out = images.empty((rows, cols))
    core.upscale_with_hints(images.view, bytes(hints), images.view_of(out), *run)
    return images.finished(out)

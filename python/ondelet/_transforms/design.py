"""Lifting steps that are optimal for an autocorrelation (Solé and Salembier 2007, sections 5 and 6)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._core import transforms as core
from . import checks
from .wavelet import Wavelet, WaveletLike, as_wavelet


def ar_autocorrelation(coefficients: ArrayLike, *, lags: int = 64) -> NDArray[np.float64]:
    """The autocorrelation of an AR-1 or AR-2 process, from lag 0, where it is 1.

    Parameters
    ----------
    coefficients
        ``rho``, or ``(a1, a2)`` of ``x[n] = a1 * x[n-1] + a2 * x[n-2] + noise``.
    lags
        How many to give.

    Raises
    ------
    ValueError
        If there are more than two coefficients, or the process is not stationary.

    Examples
    --------
    >>> import ondelet as od
    >>> od.ar_autocorrelation(0.5, lags=4).tolist()
    [1.0, 0.5, 0.25, 0.125]
    """
    given = checks.numbers("coefficients", np.atleast_1d(coefficients))
    return np.array(core.ar_autocorrelation(given, _arguments.integer("lags", lags, 1)))


def _planes(array: NDArray[Any], channels: int | None, dtype: type) -> list[NDArray[Any]]:
    array = array[np.newaxis] if channels is None else np.moveaxis(array, channels, 0)
    array = array[:, np.newaxis] if array.ndim == 2 else np.atleast_2d(array)
    return list(np.ascontiguousarray(array, dtype).reshape(-1, *array.shape[-2:]))


def _region(mask: Any, shape: tuple[int, ...], channels: int | None) -> NDArray[Any]:
    region = _arguments.native_array("mask", mask)
    if region.dtype != bool:
        raise TypeError(f"mask has dtype {region.dtype}: must be bool")
    if region.shape not in (shape, _arguments.pixel_shape(shape, channels)):
        raise ValueError(f"mask has shape {region.shape}: must have the image's {shape}, with or without its channels")
    return region if channels is None or region.shape == shape else np.expand_dims(region, channels)


def autocorrelation(
    images: ArrayLike | Sequence[NDArray[np.generic]],
    *,
    mask: ArrayLike | Sequence[NDArray[np.bool_]] | None = None,
    order: int | None = None,
    lags: int = 32,
    channel_axis: _arguments.ChannelAxis = "auto",
) -> NDArray[np.float64]:
    """The autocorrelation of an image or a class of images along rows and columns, from lag 0, where it is 1.

    Parameters
    ----------
    images
        An array, or a list of arrays of any sizes. Each plane's mean is taken out.
    mask
        Booleans of the image's shape, with or without its channels; or a list, one for each image. Only the samples
        where it is true count, such as a background's or a foreground's (section 7.3.2), and the others may be NaN.
    order
        1 or 2 gives the autocorrelation of the autoregressive model that fits.
    lags
        How many to give.
    channel_axis
        As for `directionlets`.

    Raises
    ------
    ValueError
        If a sample that counts is not finite, or a mask has the wrong shape or selects nothing.

    Examples
    --------
    >>> import ondelet as od
    >>> od.autocorrelation([1, -1, 1, -1], lags=3).tolist()
    [1.0, -1.0, 1.0]
    """
    lags = _arguments.integer("lags", lags, 1)
    is_class = isinstance(images, list | tuple) and all(isinstance(image, np.ndarray) for image in images)
    listed = list(images) if is_class and isinstance(images, list | tuple) else [images]
    masks = [mask] * len(listed)
    if is_class and mask is not None:
        masks = checks.items("mask", mask, f"a list of {len(listed)} arrays, one for each image", len(listed))
    planes, regions = [], []
    for image, given in zip(listed, masks, strict=True):
        array = checks.samples("images", image)
        channels = _arguments.resolve_channel_axis(channel_axis, array.shape)
        if mask is not None:
            region = np.broadcast_to(_region(given, array.shape, channels), array.shape)
            array = np.where(region, array, 0)
            regions += _planes(region, channels, np.uint8)
        _arguments.require_finite("images", array)
        planes += _planes(array, channels, np.float64)
    if regions and not any(region.any() for region in regions):
        raise ValueError("mask: must be true for at least one sample")
    if order is None:
        return np.array(core.image_autocorrelation(planes, regions, lags))
    order = _arguments.integer("order", order, 1, 2)
    return ar_autocorrelation(core.fit_ar(core.image_autocorrelation(planes, regions, order + 1), order), lags=lags)


def _base(base: WaveletLike | None) -> core.Wavelet | None:
    return None if base is None else as_wavelet(base, "base")._core


def _wrapped(designed: core.Wavelet) -> Wavelet:
    return Wavelet._made("from_lifting", *(designed.lifting() or ()))


def design_predict(autocorrelation: ArrayLike, *, taps: int = 2, base: WaveletLike | None = None) -> Wavelet:
    """The wavelet whose last prediction step leaves the least energy in the high band (equation 32).

    Parameters
    ----------
    autocorrelation
        From lag 0 on, as `autocorrelation` and `ar_autocorrelation` give it.
    taps
        The length of the step. Even.
    base
        The wavelet whose steps come first, such as "cdf5/3" for a second prediction. Without one, the step predicts
        the odd samples from the even.

    Raises
    ------
    ValueError
        If `taps` is odd, the autocorrelation has too few lags, or `base` has no lifting steps.

    Examples
    --------
    >>> import ondelet as od
    >>> od.design_predict(od.ar_autocorrelation(0.5)).steps
    (('predict', 0, (-0.4, -0.4)),)
    """
    lags = checks.numbers("autocorrelation", autocorrelation)
    return _wrapped(core.design_predict(lags, _arguments.integer("taps", taps), _base(base)))


def design_update(
    autocorrelation: ArrayLike, *, design: int = 1, taps: int = 2, base: WaveletLike | None = None
) -> Wavelet:
    """The wavelet whose last update step is optimal by one of the paper's three designs.

    Parameters
    ----------
    autocorrelation, taps
        As for `design_predict`.
    design
        1 minimises the gradient between an updated sample and its neighbours before their update (equation 36); 2, the
        gradient of the updated low band (equation 40); 3, the error of prediction at the next level (equation 46).
    base
        The wavelet whose steps come first. By default the prediction of 5/3.

    Raises
    ------
    ValueError
        If `design` is not 1, 2 or 3, and as for `design_predict`.

    Examples
    --------
    >>> import ondelet as od
    >>> kind, offset, taps = od.design_update(od.ar_autocorrelation(0.27), design=2).steps[-1]
    >>> round(taps[0], 2)
    0.25
    """
    lags = checks.numbers("autocorrelation", autocorrelation)
    design = _arguments.integer("design", design, 1, 3)
    return _wrapped(core.design_update(lags, design, _arguments.integer("taps", taps), _base(base)))

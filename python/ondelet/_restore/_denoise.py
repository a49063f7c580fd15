"""Removing Gaussian and photon noise."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import ChannelAxis, Progress, enumerator, execution, flag, real
from .._choices import DENOISE_METHODS, DENOISE_PRIORS, EFFORTS
from .._core import restore as core
from .._transforms.wavelet import WaveletLike, as_wavelet
from ._images import Images, sampled
from ._photon import PhotonNoise

Sigma: TypeAlias = float | Sequence[float] | NDArray[Any] | None


class NoiseModel:
    """All that denoising estimates from a whole image; made by `noise_model`.

    A block gives the same samples as the whole image if it has every channel, starts at multiples of `alignment`,
    and has `overlap` more pixels on each side that is not a border of the image. Along the slices of a volume, 4
    more are enough.
    """

    __module__ = "ondelet"

    def __init__(self, state: core.NoiseModel) -> None:
        self._state = state

    @property
    def sigma(self) -> float:
        """The noise's standard deviation, in the image's units: the root mean square over the noisy channels."""
        return self._state.sigma()

    @property
    def photon_noise(self) -> PhotonNoise | None:
        """The photon noise that was given or estimated, if any."""
        fields = self._state.photon_noise()
        return None if fields is None else PhotonNoise(*fields)

    @property
    def overlap(self) -> int:
        """The pixels that a block needs beyond those it keeps. It is a multiple of `alignment`."""
        return self._state.overlap()

    @property
    def alignment(self) -> int:
        """What a block's first row and column must be multiples of."""
        return self._state.alignment()

    def __repr__(self) -> str:
        return f"NoiseModel(sigma={self.sigma:.4g}, overlap={self.overlap}, alignment={self.alignment})"


def noise_model(
    image: ArrayLike,
    *,
    sigma: Sigma = None,
    noise: ArrayLike | None = None,
    effort: str = "default",
    method: str | None = None,
    wavelet: WaveletLike | None = None,
    prior: str | None = None,
    photon_noise: PhotonNoise | bool | None = None,
    volume: bool = False,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> NoiseModel:
    """Estimate what `denoise` needs from a whole image, so that it can be denoised in blocks.

    Parameters
    ----------
    image : array_like
        An image or a stack. Of a Dask, Zarr or HDF5 array only about a million pixels are read.
    sigma, effort, method, wavelet, prior, photon_noise, volume, channel_axis, threads, progress
        As for `denoise`.
    noise : array_like, optional
        In place of `sigma`, a sample of the noise alone, such as a dark frame, with the image's channels on the same
        axis. It may be correlated between pixels and between channels. Its mean is ignored.

    Returns
    -------
    NoiseModel

    Raises
    ------
    ValueError
        If the sample of noise is too small or has other channels, and as for `denoise`.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> noisy = np.random.default_rng(0).normal(100, 5, (64, 256))
    >>> model = od.noise_model(noisy)
    >>> round(model.sigma)
    5
    >>> left = od.denoise(noisy[:, : 128 + model.overlap], model=model)[:, :128]
    >>> np.array_equal(left, od.denoise(noisy)[:, :128])
    True
    """
    volume = flag("volume", volume)
    images = sampled(image, channel_axis, volume)
    sample = None if noise is None else Images("noise", noise, channel_axis).view
    options = _sigmas(sigma), sample, *_choices(effort, method, wavelet, prior), _photons(photon_noise), volume
    return NoiseModel(core.NoiseModel(images.view, options, *execution(threads, progress)))


def denoise(
    image: ArrayLike,
    *,
    sigma: Sigma = None,
    effort: str = "default",
    method: str | None = None,
    wavelet: WaveletLike | None = None,
    prior: str | None = None,
    photon_noise: PhotonNoise | bool | None = None,
    volume: bool = False,
    model: NoiseModel | None = None,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> NDArray[Any]:
    """Remove Gaussian or photon noise, by Bayes least squares on undecimated directionlets (Velisavljević 2005).

    Parameters
    ----------
    image : array_like
        An image or a stack, of any integer or float type. A stack's images share one estimate of the noise.
    sigma : float or sequence of float, optional
        The noise's standard deviation in the image's own units, for all channels or for each. A channel with 0 is
        left as it is. By default it is estimated.
    effort : {"default", "fast", "best"}
        "default" is the thesis's method mixed with an estimate from wavelet packets, "fast" (or "fastest") uses one of
        its six transforms, and "best" adds Wiener passes over groups of similar patches.
    method : {"combined", "smooth", "oriented", "undecimated", "threshold"}, optional
        One of the thesis's estimates, in place of the effort's own.
    wavelet : str or Wavelet, optional
        One of up to 20 taps, for every step of every transform. By default Haar's, which suits edges; a longer one,
        such as "sym8", suits stripes. Giving it, or `method`, leaves the packets out, as the thesis does.
    prior : {"spike-and-slab", "jeffreys"}, optional
        On the local variance of the signal. "jeffreys" is the thesis's 1/z (equation 6.5); the default adds a weight
        at zero.
    photon_noise : PhotonNoise or True, optional
        In place of `sigma`, noise that grows with the signal, as a camera's or a microscope's does. True estimates it.
    volume : bool
        The last three axes, the channels aside, are one body, so that neighbouring slices help each other. It takes
        four times as long.
    model : NoiseModel, optional
        From `noise_model`, for correlated noise or for one block of a larger image. It takes the place of all
        the options above.
    channel_axis : int, None or "auto"
        By default the last of three or more axes, if it has at most 4 entries.
    threads : int, optional
        By default, the cores that this process may use. The result does not depend on it.
    progress : callable, optional
        Given the fraction done.

    Returns
    -------
    numpy.ndarray
        Of the image's shape and type.

    Raises
    ------
    ValueError
        If the image holds NaN, infinities or masked values; if the noise is described in two ways, or an option is
        given beside `model`; or if photon noise cannot be estimated.
    TypeError
        If the image is boolean.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> clean = np.add.outer(np.arange(128.0), np.arange(128.0))
    >>> noisy = clean + np.random.default_rng(0).normal(0, 20, clean.shape)
    >>> bool(np.std(od.denoise(noisy) - clean) < 4)
    True
    """
    volume = flag("volume", volume)
    images = Images("image", image, channel_axis)
    options = _sigmas(sigma), None, *_choices(effort, method, wavelet, prior), _photons(photon_noise), volume
    out = images.empty()
    if model is None:
        core.denoise(images.view, images.view_of(out), options, *execution(threads, progress))
    else:
        check_model(
            model, sigma, effort, method, wavelet=wavelet, prior=prior, photon_noise=photon_noise, volume=volume
        )
        model._state.denoise(images.view, images.view_of(out), *execution(threads, progress))
    return images.finished(out)


def _sigmas(sigma: Any) -> list[float]:
    if sigma is None:
        return []
    values = np.ravel(np.asarray(sigma, dtype=object))
    if values.size == 0:
        raise ValueError(f"sigma={sigma!r}: must have one value, or one for each channel")
    return [real("sigma", value, 0) for value in values]


def _photons(noise: PhotonNoise | bool | None) -> list[float] | bool:
    if isinstance(noise, PhotonNoise):
        return [float(noise.gain), float(noise.offset), float(noise.read_noise)]
    if noise is not None and not isinstance(noise, bool | np.bool_):
        raise TypeError(f"photon_noise={noise!r}: must be a PhotonNoise, or True to estimate one")
    return bool(noise)


def _choices(
    effort: str, method: str | None, wavelet: WaveletLike | None, prior: str | None
) -> tuple[int, int | None, object, int]:
    return (
        enumerator("effort", effort, EFFORTS),
        None if method is None else enumerator("method", method, DENOISE_METHODS),
        None if wavelet is None else as_wavelet(wavelet)._core,
        0 if prior is None else enumerator("prior", prior, DENOISE_PRIORS),
    )


def check_model(model: object, sigma: Sigma, effort: str, method: str | None, **others: object) -> None:
    if not isinstance(model, NoiseModel):
        raise TypeError(f"model={model!r}: must come from noise_model")
    other_effort = None if effort in ("default", EFFORTS.name_of(model._state.effort())) else effort
    for name, value in (("sigma", sigma), ("effort", other_effort), ("method", method), *others.items()):
        if value is not None and value is not False:
            raise ValueError(f"{name}={value!r}: the model already holds it, so give it to noise_model")

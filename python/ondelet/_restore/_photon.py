"""The noise of detectors that count photons."""

from dataclasses import dataclass
from typing import Self

from numpy.typing import ArrayLike

from .._arguments import ChannelAxis, real
from .._core import restore as core
from ._images import sampled


@dataclass(frozen=True)
class PhotonNoise:
    """Noise whose variance, in a sample with the mean x, is ``gain * (x - offset) + read_noise**2``.

    Parameters
    ----------
    gain
        What one photon adds to a sample.
    offset, read_noise
        The mean and the standard deviation of a sample in the dark.

    Raises
    ------
    ValueError
        If the gain is not positive, the read noise is negative, or a number is not finite.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> photons = np.random.default_rng(0).poisson(np.linspace(1, 200, 256), (256, 256))
    >>> noise = od.PhotonNoise.estimate(100 + 2 * photons)
    >>> round(noise.gain), round(noise.offset, -1)
    (2, 100.0)
    """

    __module__ = "ondelet"
    gain: float
    offset: float = 0.0
    read_noise: float = 0.0

    def __post_init__(self) -> None:
        if real("gain", self.gain) <= 0:
            raise ValueError(f"gain={self.gain}: must be positive")
        real("offset", self.offset)
        real("read_noise", self.read_noise, 0)

    @classmethod
    def estimate(cls, image: ArrayLike, *, channel_axis: ChannelAxis = "auto") -> Self:
        """Find the gain and the offset from one image or stack, whose channels share them.

        An image cannot tell the read noise from the offset. So `offset` is where the variance would vanish, which is
        ``read_noise**2 / gain`` below the true one, and `read_noise` is 0. Of a Dask, Zarr or HDF5 array only about a
        million pixels are read. NaN and infinities are passed over.

        Parameters
        ----------
        image, channel_axis
            As for `denoise`.

        Raises
        ------
        ValueError
            If the noise does not measurably grow with the signal.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> counts = 3 * np.random.default_rng(0).poisson(np.linspace(1, 200, 256), (256, 256))
        >>> round(od.PhotonNoise.estimate(counts).gain)
        3
        """
        return cls(*core.estimate_photon_noise(sampled(image, channel_axis).view))

"""Variable sampling of overlapping blocks (Linderhed 2004, chapter 7 and section 10.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments
from .._arguments import ChannelAxis, Progress
from .._core import emd as core
from .decomposition import emd
from .layout import Floats, Layout

_USUAL_THRESHOLD = 10 / 255  # the thesis's zero zone, as a share of the range


@dataclass(frozen=True, eq=False, repr=False)
class VariableSampling:
    """What `variable_sampling` returns.

    Attributes
    ----------
    mask : ndarray of bool
        The samples that are kept, in the image's shape.
    values : ndarray
        ``image[mask]``.
    """

    mask: NDArray[np.bool_]
    values: NDArray[Any]
    _axes: tuple[int, ...]  # of rows and columns

    @property
    def share(self) -> float:
        """The share of the samples that is kept."""
        return self.values.size / max(self.mask.size, 1)

    def __repr__(self) -> str:
        return f"<VariableSampling: {self.share:.1%} of an image of shape {self.mask.shape}>"

    def rebuild(self) -> Floats:
        """The image from `mask` and `values` alone, by a bicubic spline in each block.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> ramp = np.add.outer(np.arange(12.0), np.arange(12.0))
        >>> v = od.variable_sampling(ramp)
        >>> np.allclose(v.rebuild()[v.mask], v.values)
        True
        """
        layout = Layout(self.mask.shape, self._axes)
        sparse = np.zeros(self.mask.shape)
        sparse[self.mask] = self.values
        planes = zip(layout.planes(sparse), layout.planes(self.mask), strict=True)
        return layout.joined([core.rebuild_from_samples(plane, kept != 0) for (plane, _), (kept, _) in planes])


def variable_sampling(
    image: ArrayLike,
    *,
    control: ArrayLike | None = None,
    threshold: float | None = None,
    channel_axis: ChannelAxis = "auto",
    threads: int | None = None,
    progress: Progress = None,
) -> VariableSampling:
    """Keep all, 1/4, 1/9 or 1/36 of the pixels of each block, as its highest empiquency requires.

    Parameters
    ----------
    image : array_like
        An image or a stack, or one of their modes.
    control : array_like, optional
        The mode whose empiquency decides, of the image's shape. By default the image's first IMF; to sample an IMF,
        give that IMF.
    threshold : float, optional
        Extrema of `control` up to this magnitude do not count. By default 10/255 of the image's range.
    channel_axis, threads, progress
        As for `emd`.

    Returns
    -------
    VariableSampling

    Raises
    ------
    ValueError
        If the image lacks rows and columns or holds NaN or infinities, or `control` has another shape.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> wave = np.cos(2 * np.pi * np.arange(60) / 10) * np.ones((30, 1))
    >>> v = od.variable_sampling(wave, control=wave)
    >>> round(1 / v.share), v.rebuild().shape
    (9, (30, 60))
    """
    array = _arguments.finite_array("image", image)
    if array.ndim < 2 or array.size == 0:
        raise ValueError(f"image has shape {array.shape}: must have rows and columns")
    layout = Layout.of("image", array.shape, None, channel_axis)
    if not layout.is_image:
        raise ValueError(f"channel_axis={channel_axis}: leaves the image of shape {array.shape} only one axis")
    count, progress = _arguments.execution(threads, progress)
    if threshold is None:
        threshold = _USUAL_THRESHOLD * (float(array.max()) - float(array.min()))
    threshold = _arguments.real("threshold", threshold, 0)
    if control is None:
        mode = emd(array, max_imfs=1, channel_axis=channel_axis, threads=threads, progress=progress).imfs.sum(0)
        # Where there is no mode, as in stripes that run from edge to edge, the image itself is the oscillation.
        mode = np.where(mode.any(layout.axes, keepdims=True), mode, array - array.mean(layout.axes, keepdims=True))
        progress = None
    else:
        mode = _arguments.finite_array("control", control)
        if mode.shape != array.shape:
            raise ValueError(f"control has shape {mode.shape}: must have the image's, {array.shape}")
    masks = [core.sampling_mask(plane, threshold, count, share) for plane, share in layout.planes(mode, progress)]
    mask = layout.joined(masks, bool)
    return VariableSampling(mask, array[mask], layout.axes)

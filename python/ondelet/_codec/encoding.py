"""From an array to a file."""

import dataclasses
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, methods
from .._arguments import ChannelAxis, Progress
from .._atomic import atomic_write
from .._choices import COLORS, EFFORTS, TUNES
from .._core import codec

if TYPE_CHECKING:
    from .._restore import PhotonNoise

OTHER_SUFFIXES = frozenset(
    ".apng .avif .bmp .dcm .exr .fits .gif .h5 .heic .heif .ico .j2k .jfif .jls .jp2 .jpe .jpeg .jpg .jxl "  # noqa: SIM905
    ".nc .nii .npy .npz .pam .pbm .pdf .pfm .pgm .png .pnm .ppm .psd .qoi .svg .tga .tif .tiff .webp .zarr".split()
)


def encode(
    image: ArrayLike,
    *,
    quality: float | None = None,
    bpp: float | None = None,
    max_bytes: int | None = None,
    psnr: float | None = None,
    peak: float | None = None,
    rmse: float | None = None,
    max_error: float | None = None,
    allow_drift: bool = False,
    relative_error: float | None = None,
    max_sigmas: float | None = None,
    photon_noise: "PhotonNoise | None" = None,
    alpha_error: int = 0,
    drop_hidden: bool = False,
    effort: Literal["fastest", "fast", "default", "best"] | str = "default",
    max_run: int | None = None,
    tune: Literal["visual", "psnr"] | str | None = None,
    method: "str | methods._Options | None" = None,
    channel_axis: ChannelAxis = "auto",
    color: str | None = None,
    bit_depth: int | None = None,
    nodata: float | None = None,
    metadata: Mapping[str, bytes | str] | None = None,
    threads: int | None = None,
    progress: Progress = None,
) -> bytes:
    """Compress an array. Give at most one target; with none the file is lossless.

    Parameters
    ----------
    image : array_like
        Booleans, integers or floats, of any shape and layout. Of the axes other than the channels', the last two are
        rows and columns, and any before them make a stack.
    quality : float, optional
        From 0 to 100, for integers of 8 and 16 bits. On photographs 30, 50, 70 and 90 give about 0.25, 0.5, 1 and
        2.5 bpp.
    bpp : float, optional
        Bits per pixel, all channels together, over all images. The whole file never exceeds it.
    max_bytes : int, optional
        The most that the whole file may take.
    psnr : float, optional
        A floor in dB for each image, alpha left out.
    peak : float, optional
        What `psnr` refers to: by default ``2**bit_depth - 1``, or for floats the range of the finite samples other
        than `nodata`.
    rmse : float, optional
        A ceiling for the root mean square error of the whole array.
    max_error : float, optional
        A bound on every sample's error. Under this bound and the next two, no sample leaves the range of the input,
        and storing the result again under the same bound never takes a sample past it.
    allow_drift : bool
        Lets `max_error` use the wavelet coder where that is smaller. The bound holds, but storing the result again may
        add to the error.
    relative_error : float, optional
        A bound on each sample's error as a share of its magnitude, under 1. Signs and zeros stay. It may be given with
        `max_error`, and then the looser of the two counts for each sample.
    max_sigmas : float, optional
        A bound on each sample's error in standard deviations of its noise.
    photon_noise : PhotonNoise, optional
        The noise for `max_sigmas`. By default it is estimated from the image, and `info` tells the result.
    alpha_error : int
        A bound on the error of an alpha channel. What is wholly transparent or wholly opaque stays so.
    drop_hidden : bool
        Lets the colour of wholly transparent pixels change freely. `psnr` then counts only the other pixels.
    effort : {"fastest", "fast", "default", "best"}
        Each takes more time than the one before, to encode and to decode, for a smaller file.
    max_run : int, optional
        The most images of a stack that are coded together, and so have to be decoded to reach the last of them. By
        default they are joined only where that saves over 5%. Under `quality`, `psnr`, `bpp` and `max_bytes`,
        integers of 8 and 16 bits without `nodata` are joined only if it is given.
    tune : {"visual", "psnr"}, optional
        By default visual for 8-bit colour, and for deeper colour whose metadata gives its transfer function, unless
        the target is `psnr` or `rmse`.
    method : str or options object, optional
        A published coder from `methods`, in place of the default ones.
    channel_axis : int, None or "auto"
        "auto" takes the last axis if there are three or more axes and it has at most 4 entries.
    color : {"grey", "grey-alpha", "rgb", "rgba", "cmyk", "channels"}, optional
        By default the first four, for 1 to 4 channels. No target touches an alpha.
    bit_depth : int, optional
        The bits in use. Beyond 8 bits `quality` and `psnr` need it, unless a colour profile or `peak` gives the range.
    nodata : number, optional
        A value that stays exact, and that no other sample turns into. It fills a masked array.
    metadata : mapping of str to bytes or str, optional
        "icc", "exif" and "xmp" have their usual meaning. Keys that start with "ondelet:" are reserved.
    threads : int, optional
        By default the cores that this process may use. The file does not depend on it.
    progress : callable, optional
        Given the fraction done.

    Returns
    -------
    bytes

    Raises
    ------
    ValueError
        For a wrong option, or a target that cannot be met. The message says what can be.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> image = np.arange(4096, dtype=np.uint16).reshape(64, 64)
    >>> np.array_equal(od.decode(od.encode(image)), image)
    True
    >>> noisy = image + np.random.default_rng(0).integers(0, 50, image.shape, np.uint16)
    >>> int(abs(od.decode(od.encode(noisy, max_error=3)) - noisy.astype(int)).max())
    3
    """
    given = {name: value for name, value in locals().items() if name in _DEFAULTS and value is not _DEFAULTS[name]}
    array = _samples(image, _nodata(nodata))
    return codec.encode(array, options_for(array.shape, given), *_arguments.execution(threads, progress))


_DEFAULTS = {
    name: value for name, value in (encode.__kwdefaults__ or {}).items() if name not in ("threads", "progress")
}


def options_for(shape: tuple[int, ...], given: Mapping[str, Any]) -> dict[str, Any]:
    """Checks options of `encode`, and gives those that are not at their defaults as the extension takes them."""
    options: dict[str, Any] = {}
    for name, value in given.items():
        if name not in _DEFAULTS:
            raise TypeError(f"{name}: is not an option of encode")
        if value is _DEFAULTS[name]:
            continue
        if name == "method":
            options["method"], options["method_options"] = _method(value)
        elif name == "channel_axis":
            options[name] = _arguments.resolve_channel_axis(value, shape)
        else:
            check, *rule = _CHECKS[name]
            options[name] = check(name, value, *rule)
    return options


def imwrite(path: str | os.PathLike[str], image: ArrayLike, **options: Any) -> None:
    """Compress an array into a file, which appears whole or not at all.

    Parameters
    ----------
    path : str or path
        Usually ends in ".ond". The suffix of another format, such as ".png", is refused.
    image : array_like
    **options
        Those of `encode`.

    Raises
    ------
    ValueError
        As `encode` does, and for the suffix of another format.
    OSError
        If the file cannot be written.

    Examples
    --------
    >>> import pathlib, tempfile, numpy as np, ondelet as od
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     od.imwrite(pathlib.Path(folder, "eye.ond"), np.eye(8))
    ...     od.imread(pathlib.Path(folder, "eye.ond")).shape
    (8, 8)
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path is a {type(path).__name__}: must be a string or a path")
    if (suffix := Path(path).suffix).lower() in OTHER_SUFFIXES:
        raise ValueError(f"path={os.fspath(path)!r}: {suffix} belongs to another format; imwrite writes .ond files")
    with atomic_write(path) as file:
        file.write(encode(image, **options))


def _noise_fields(name: str, value: Any) -> tuple[float, float, float]:
    from .._restore import PhotonNoise

    if not isinstance(value, PhotonNoise):
        raise TypeError(f"{name}={_arguments.shown(value)}: must be a PhotonNoise, or None to estimate one")
    return float(value.gain), float(value.offset), float(value.read_noise)


def _nodata(value: Any) -> int | float | None:
    if value is None:
        return None
    if isinstance(value, numbers.Integral | np.bool_) and -(2**63) <= int(value) < 2**64:
        return int(value)
    if not isinstance(value, numbers.Real):
        raise TypeError(f"nodata={value!r}: must be a number")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"nodata={value!r}: must be a value of the image's type") from None


def _samples(image: ArrayLike, nodata: int | float | None) -> NDArray[Any]:
    if not _arguments.is_masked_array(image):
        return _arguments.native_array("image", image)
    array = _arguments.native_array("image", image.data)
    if nodata is None:
        raise ValueError("nodata=None: a masked array needs the value that its masked samples are stored as")
    with np.errstate(all="ignore"):  # The library refuses a nodata that the type cannot hold.
        return np.where(np.ma.getmaskarray(image), np.array(nodata).astype(array.dtype), array)


def _method(method: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(method, methods._Options):
        return method._method, dataclasses.asdict(method)
    if not isinstance(method, str):
        raise TypeError(f"method={method!r}: must be None, a name or an options object of ondelet.methods")
    return _arguments.choice("method", method, methods.names()), {}


def _metadata(metadata: Any) -> dict[str, bytes | str]:
    if metadata is None:
        return {}
    if not isinstance(metadata, Mapping):
        raise TypeError(f"metadata is a {type(metadata).__name__}: must map text keys to bytes or text")
    for key, value in metadata.items():
        if not isinstance(key, str):
            raise TypeError(f"metadata has the key {key!r}: must be text")
        if not isinstance(value, str | bytes | bytearray | memoryview):
            raise TypeError(f"metadata[{key!r}] is a {type(value).__name__}: must be bytes or text")
        try:
            (key + value if isinstance(value, str) else key).encode()
        except UnicodeEncodeError as error:
            raise ValueError(f"metadata[{key!r}]: must be valid Unicode ({error.reason})") from None
    return {key: value if isinstance(value, str) else bytes(value) for key, value in metadata.items()}


#: For each option, the function that checks it, and that function's further arguments.
_CHECKS: dict[str, tuple[Any, ...]] = {
    **dict.fromkeys(("quality", "bpp", "psnr", "peak", "rmse"), (_arguments.real,)),
    **dict.fromkeys(("max_error", "relative_error", "max_sigmas"), (_arguments.real,)),
    "max_bytes": (_arguments.integer, 0, 2**63 - 1),
    "allow_drift": (_arguments.flag,),
    "photon_noise": (_noise_fields,),
    "alpha_error": (_arguments.integer, 0),
    "drop_hidden": (_arguments.flag,),
    "effort": (_arguments.enumerator, EFFORTS),
    "tune": (_arguments.enumerator, TUNES),
    "max_run": (_arguments.integer, 1),
    "color": (_arguments.enumerator, COLORS),
    "bit_depth": (_arguments.integer,),
    "nodata": (lambda _, value: _nodata(value),),
    "metadata": (lambda _, value: _metadata(value),),
}

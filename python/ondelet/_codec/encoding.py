"""From an array to a file."""

import dataclasses
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _arguments, methods
from .._arguments import ChannelAxis, Progress
from .._atomic import atomic_write
from .._choices import COLORS, EFFORTS, TUNES
from .._core import codec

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
    max_error: float | None = None,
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
        From 0 to 100. On photographs 30, 50, 70 and 90 give about 0.25, 0.5, 1 and 2.5 bpp.
    bpp : float, optional
        Bits per pixel, all channels together, over all images. The whole file never exceeds it.
    max_bytes : int, optional
        The most that the whole file may take.
    psnr : float, optional
        A floor in dB for each image, alpha left out.
    max_error : float, optional
        A bound on every sample's error. The only lossy target for floats and for integers of over 16 bits.
    effort : {"fastest", "fast", "default", "best"}
        Each takes more time than the one before, to encode and to decode, for a smaller file.
    max_run : int, optional
        The most images of a stack that are coded together, and so have to be decoded to reach the last of them. By
        default they are joined only where that saves over 5%.
    tune : {"visual", "psnr"}, optional
        By default visual for 8-bit colour, unless the target is `psnr`.
    method : str or options object, optional
        A published coder from `methods`, in place of the default ones.
    channel_axis : int, None or "auto"
        "auto" takes the last axis if there are three or more axes and it has at most 4 entries.
    color : {"grey", "grey-alpha", "rgb", "rgba", "cmyk", "channels"}, optional
        By default the first four, for 1 to 4 channels. An alpha stays exact under every target.
    bit_depth : int, optional
        The bits in use. `quality` and `psnr` need it for 16-bit types.
    nodata : number, optional
        A value that stays exact under `max_error`, and that no other sample turns into. It fills a masked array.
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
    nodata = _nodata(nodata)
    array = _samples(image, nodata)
    name, method_options = _method(method)
    targets = {"quality": quality, "bpp": bpp, "psnr": psnr, "max_error": max_error}
    options = {
        **{key: None if value is None else _arguments.real(key, value) for key, value in targets.items()},
        "max_bytes": None if max_bytes is None else _arguments.integer("max_bytes", max_bytes, 0, 2**63 - 1),
        "effort": _arguments.enumerator("effort", effort, EFFORTS),
        "tune": None if tune is None else _arguments.enumerator("tune", tune, TUNES),
        "max_run": None if max_run is None else _arguments.integer("max_run", max_run, 1),
        "method": name,
        "method_options": method_options,
        "channel_axis": _arguments.resolve_channel_axis(channel_axis, array.shape),
        "color": None if color is None else _arguments.enumerator("color", color, COLORS),
        "bit_depth": None if bit_depth is None else _arguments.integer("bit_depth", bit_depth),
        "nodata": nodata,
        "metadata": _metadata(metadata),
    }
    return codec.encode(array, options, *_arguments.execution(threads, progress))


def imwrite(path: str | os.PathLike[str], image: ArrayLike, **options: Any) -> None:
    """Compress an array into a file, which appears whole or not at all.

    Parameters
    ----------
    path : str or path
        Usually ends in ".ond". The suffix of another format, such as ".png", is refused.
    image : array_like
    **options
        Those of `encode`.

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
    if method is None:
        return "", {}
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

"""Compare Ondelet's methods with other codecs on an image.

Makes a real file with each codec at each rate, prints their PSNR, and writes a rate-distortion
plot, NAME-compare.png, and a strip of crops at the lowest rate, NAME-compare-crops.png.
"""

import argparse
import importlib.util
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ondelet as od

from .. import _console, _options
from .._batch import run_batch
from .._figures import FIGURE_SUFFIXES, drawing
from .._job import STANDARD_STREAM, Job, Result
from .._plan import Naming

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..._comparison import Codec, Point
    from ..._formats.picture import Picture

EXAMPLE = """
ondelet compare photo.png
ondelet compare photo.png --methods default spiht hic --peers jpeg2000 --bpp 0.1 0.5 -o curves.svg
"""

_LOSSLESS_METHODS = ("lifting",)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_output(parser, "the input's name with -compare.png")
    add = parser.add_argument
    add("--methods", nargs="+", default=["default"], metavar="M", help="default, or names of published methods")
    add("--peers", nargs="*", metavar="P", help="jpeg, jpeg2000, avif, webp, jpegxl, or none (default: all installed)")
    rate = _options.number(0, 64, exclusive=True)
    add("--bpp", nargs="+", type=rate, default=[0.25, 0.5, 1.0, 2.0], metavar="B", help="default: 0.25 0.5 1 2")


def run(args: argparse.Namespace) -> int:
    from ... import _comparison
    from ..._peers import PEERS

    lossy = [name for name in od.methods.names() if name not in _LOSSLESS_METHODS]
    _check_names("--methods", args.methods, [_comparison.DEFAULT_METHOD, *lossy])
    _check_names("--peers", args.peers or [], [*PEERS, "none"])
    if args.output == STANDARD_STREAM or (args.output is None and STANDARD_STREAM in args.inputs):
        raise _console.UsageError("compare writes two pictures: give a file or a folder with -o")
    rates = sorted(set(args.bpp))

    def work(job: Job) -> Result:
        assert job.progress is not None
        picture = job.read()
        image, peak = _samples(picture), (1 << picture.depth) - 1
        codecs = _codecs(image, picture.depth, args, job.threads)
        window = _comparison.busiest_window(image)
        points: list[Point] = []
        for done, (codec, rate) in enumerate((codec, rate) for codec in codecs for rate in rates):
            job.progress(done / (len(codecs) * len(rates)))
            if point := _comparison.measure(codec, image, rate, peak, window):
                points.append(point)
        if not points:
            raise ValueError(f"no codec gets down to {rates[-1]:g} bpp on an image this small: raise --bpp")

        lowest = min(point.target_bpp for point in points)
        with job.open_companion() as file:
            shown = [point for point in points if point.target_bpp == lowest]
            _comparison.strip(image[window], shown, peak).save(file, "PNG")
        _write_plot(job, codecs, points)
        written = f"{job.name} -> {', '.join(job.outputs)}"
        fields = {"crops": job.companion, "points": [_fields(point) for point in points]}
        return Result([written, *_comparison.table(codecs, rates, points)], fields)

    return run_batch(args, work, Naming(".png", "-compare", FIGURE_SUFFIXES, _crops_name))


def _crops_name(job: Job) -> str:
    assert job.output is not None
    return str(Path(job.output).with_name(f"{Path(job.output).stem}-crops.png"))


def _check_names(flag: str, names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise _console.UsageError(f"{flag} {name}: must be one of {', '.join(known)}")


def _samples(picture: "Picture") -> "NDArray[Any]":
    """Grey as (rows, columns) or RGB as (rows, columns, 3), in this machine's byte order."""
    import numpy as np

    image = picture.samples
    if len(picture.plane_shape) != 2 or image.size == 0 or picture.color in ("cmyk", "channels"):
        raise ValueError(f"compare takes one grey or RGB image, not {picture.color} of shape {image.shape}")
    if image.dtype.kind not in "iu" or image.dtype.itemsize > 2:
        raise ValueError(f"compare takes integer samples of 8 or 16 bits, not {image.dtype}")
    if picture.has_alpha:
        warnings.warn("alpha is left out of the comparison", stacklevel=1)
    if picture.channel_axis is not None:
        image = np.moveaxis(image, picture.channel_axis, -1)
        image = image[..., :3] if image.shape[-1] >= 3 else image[..., 0]
    return np.ascontiguousarray(image, image.dtype.newbyteorder("="))


def _codecs(image: "NDArray[Any]", depth: int, args: argparse.Namespace, threads: int | None) -> list["Codec"]:
    from ... import _comparison
    from ..._peers import PEERS

    codecs = [_comparison.own_codec(method, image, depth, threads) for method in dict.fromkeys(args.methods)]
    for peer in PEERS.values():
        if args.peers is not None and peer.name not in args.peers:
            continue
        if peer.installed and peer.takes(image):
            codecs.append(_comparison.peer_codec(peer, image))
        elif peer.installed or args.peers:
            reason = "does not take this image" if peer.installed else "is not installed"
            warnings.warn(f"{peer.label} {reason}", stacklevel=1)
    return codecs


def _write_plot(job: Job, codecs: list["Codec"], points: list["Point"]) -> None:
    from ... import _comparison

    if importlib.util.find_spec("matplotlib") is None:
        warnings.warn("the plot needs Matplotlib: pip install 'ondelet[plot]'", stacklevel=1)
        job.output = None
        return
    with drawing, job.open_output() as file:
        _comparison.plot(codecs, points, _console.escape(Path(job.name).name)).savefig(file, format=job.suffix[1:])


def _fields(point: "Point") -> dict[str, Any]:
    rates = {"target_bpp": point.target_bpp, "bytes": point.size, "bpp": point.bpp}
    return {"codec": point.codec.name, **rates, "psnr": point.psnr}

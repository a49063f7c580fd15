"""Turn .ond files into PNG, TIFF, PNM, JPEG or .npy files.

The output's suffix chooses the format. Without one it is PNG, or TIFF, PNM or .npy for
what PNG cannot hold. A warning names whatever the format has no place for.
"""

import argparse
import re
from fractions import Fraction
from typing import TYPE_CHECKING

import ondelet as od

from ..._formats import ONDELET, metadata
from .. import _options
from .._batch import run_batch
from .._job import Job, Result
from .._plan import Naming

if TYPE_CHECKING:
    from ..._codec.inspection import Info

EXAMPLE = """
ondelet decompress photo.ond -o photo.png
ondelet decompress small/ -o previews/ --reduce 2 --format jpg
ondelet decompress stack.ond -o detail.tif --index 7 --region 100:200,50:80
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser, ".ond files")
    _options.add_output(parser, "the input's name with the format's suffix", formats=True)
    add = parser.add_argument
    add(
        "--index",
        type=_index,
        default=(),
        metavar="N",
        help="images of a stack, from 0: 7, or 2:5, or 1,7 for two axes",
    )
    add("--region", type=_region, metavar="TOP:BOTTOM,LEFT:RIGHT", help="these rows and columns of the result only")
    add("--reduce", type=_options.integer(0), default=0, metavar="N", help="halve each side N times, for a preview")
    add("--partial", action="store_true", help="write what a damaged file still gives (the exit status is 1)")


def _slice(text: str) -> slice | None:
    match = re.fullmatch(r"\s*(-?\d+)?:(-?\d+)?\s*", text)
    return match and slice(*(end and int(end) for end in match.groups()))


def _index(text: str) -> tuple[int | slice, ...]:
    try:
        return tuple(_slice(part) or int(part) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not an index such as 7, 2:5 or 1,7") from None


def _region(text: str) -> tuple[slice, slice]:
    rows, _, columns = text.partition(",")
    if not ((down := _slice(rows)) and (across := _slice(columns))):
        raise argparse.ArgumentTypeError(f"{text!r} is not a region such as 100:200,50:80")
    return down, across


def run(args: argparse.Namespace) -> int:
    from ..._formats import ond

    def work(job: Job) -> Result:
        info = od.info(job.source, partial=args.partial)
        samples = od.imread(
            job.source_file,
            index=args.index or None,
            region=args.region,
            reduce=args.reduce,
            partial=args.partial,
            max_memory=job.max_memory,
            threads=job.threads,
            progress=job.progress,
        )
        if not samples.size and 0 not in info.shape:
            raise ValueError(f"--index and --region leave nothing of the shape {info.shape}")
        picture = ond.picture_of(samples, info, _channel_axis(info, args.index))
        job.write(picture.reshaped_from(ond.plane_shape(info), Fraction(1, 2 ** min(args.reduce, 64))))
        damage = od.verify(job.source) if args.partial else []
        line = f"{job.name} -> {job.output}" + (": from a damaged file" if damage else "")
        return Result([line], {"shape": samples.shape, "dtype": samples.dtype.name, "damage": damage}, bool(damage))

    def suffix(job: Job) -> str:
        info = od.info(job.source, partial=args.partial)
        return _suffix_that_holds(info, ond.plane_shape(info), args.index)

    return run_batch(args, work, Naming(suffix), [ONDELET])


def _channel_axis(info: "Info", index: tuple[int | slice, ...]) -> int | None:
    """Each integer takes an axis away."""
    if info.channel_axis is None:
        return None
    return info.channel_axis - sum(isinstance(entry, int) for entry in index[: info.channel_axis])


def _suffix_that_holds(info: "Info", plane_shape: tuple[int, ...], index: tuple[int | slice, ...]) -> str:
    axes = len(plane_shape) - sum(isinstance(entry, int) for entry in index)
    if axes < 2 or 0 in info.shape:
        return ".npy"
    is_plain = axes == 2 and info.dtype.name in ("bool", "uint8", "uint16") and info.color not in ("cmyk", "channels")
    if not is_plain or info.nodata is not None or any(key.startswith("tiff:") for key in info.metadata):
        return ".tif"
    if metadata.PNM_MAXVAL in info.metadata or (info.dtype != bool and info.bit_depth != 8 * info.dtype.itemsize):
        fits_pnm = info.color in ("grey", "rgb") and info.metadata.keys() <= {metadata.PNM_MAXVAL, metadata.COMMENT}
        return ".pnm" if fits_pnm else ".tif"
    return ".png"

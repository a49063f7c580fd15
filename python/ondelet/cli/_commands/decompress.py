"""Turn .ond files into PNG, TIFF, PNM, JPEG or .npy files, or back into their source.

The output's suffix chooses the format. Without one, a DICOM, FITS, NIfTI or MRC file is
restored, and anything else becomes PNG, or TIFF, PNM or .npy for what PNG cannot hold. A
warning names whatever the format has no place for.
"""

import argparse
import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING

import ondelet as od

from ..._formats import ONDELET, RESTORED_SUFFIXES, WRITABLE_SUFFIXES, format_of_suffix, metadata
from .. import _options
from .._batch import run_batch
from .._job import Job, Result
from .._plan import Naming

if TYPE_CHECKING:
    from ..._codec.inspection import Info
    from ..._formats.contents import Contents

EXAMPLE = """
ondelet decompress photo.ond -o photo.png
ondelet decompress small/ -o previews/ --reduce 2 --format jpg --quality 85
ondelet decompress stack.ond -o detail.tif --index 7 --region 100:200,50:80
ondelet decompress scan.ond -o scan.dcm
"""

_SUFFIXES = tuple(dict.fromkeys(WRITABLE_SUFFIXES + RESTORED_SUFFIXES))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser, ".ond files")
    _options.add_output(parser, "the input's name with the format's suffix")
    add = parser.add_argument
    add(
        "--format",
        type=str.lower,
        choices=[suffix[1:] for suffix in _SUFFIXES],
        metavar="SUFFIX",
        help="png, tif, pnm, jpg, npy, ond, dcm, fits, nii, nii.gz or mrc, where OUT has no suffix to tell",
    )
    _options.add_jpeg_quality(parser)
    add("--series", type=_options.integer(0), metavar="N", help="this array of the file only; info lists them")
    add("--indices", action="store_true", help="a palette image's indices, in place of its colours")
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
    def work(job: Job) -> Result:
        job.takes_damage = args.partial
        contents = _read(job, args)
        job.write_contents(contents)
        samples, damage = contents.pictures[0].samples, od.verify(job.source) if args.partial else []
        line = f"{job.name} -> {job.output}" + (": from a damaged file" if damage else "")
        return Result([line], {"shape": samples.shape, "dtype": samples.dtype.name, "damage": damage}, bool(damage))

    return run_batch(args, work, Naming(lambda job: _default_suffix(job, args), allowed=_SUFFIXES), [ONDELET])


def _is_whole(args: argparse.Namespace) -> bool:
    return not (args.index or args.region or args.reduce or args.indices) and args.series is None


def _chosen(info: "Info", series: int | None) -> "Info":
    if (series or 0) >= len(info.series):
        raise ValueError(f"--series {series}: must be at most {len(info.series) - 1}")
    return info.series[series or 0]


def _read(job: Job, args: argparse.Namespace) -> "Contents":
    from ..._formats import ond
    from ..._formats.contents import Contents, warn_of_further
    from ..._formats.picture import Picture

    file, found = job.source_file, format_of_suffix(job.suffix)
    defers = bool(found and found.streams and not (args.index or args.region or args.reduce or args.partial))
    options = {"partial": args.partial, "defers": defers, "threads": job.threads, "progress": job.progress}
    if _is_whole(args) and found and (found.holds_series or found.restored_as):
        return ond.read(file, job.max_memory, **options)

    info = od.info(job.source, partial=args.partial)
    chosen = _chosen(info, args.series)
    if len(args.index) > (axes := max(len(ond.plane_shape(chosen)) - 2, 0)):
        held = f"a stack with {axes} {'axis' if axes == 1 else 'axes'}" if axes else "one image"
        raise ValueError(f"--index has too many entries: the file holds {held}, of the shape {chosen.shape}")
    part = {"series": args.series or 0, "index": args.index, "region": args.region, "reduce": args.reduce}
    picture = ond.read_part(file, chosen, job.max_memory, **part, **options)
    if not picture.samples.size and 0 not in chosen.shape:
        raise ValueError(f"--index and --region leave nothing of the shape {chosen.shape}")
    if args.indices:
        if picture.indices is None:
            raise ValueError("--indices needs an image with a palette, and no --reduce")
        picture = Picture(picture.indices, "grey", None, metadata=picture.without_palette().metadata)
    if args.series is None:
        warn_of_further([metadata.role(each.metadata) for each in info.series[1:]])
    picture = replace(picture, metadata=metadata.without(picture.metadata, metadata.ROLE))
    return Contents([picture], ond.read_frame(file, info, job.max_memory, partial=args.partial)).without_frame()


def _default_suffix(job: Job, args: argparse.Namespace) -> str:
    from ..._formats import ond

    info = od.info(job.source, partial=args.partial)
    chosen = _chosen(info, args.series)
    frame = ond.read_frame(job.source_file, info, job.max_memory, partial=args.partial)
    is_restorable = frame is not None and (found := format_of_suffix(frame.suffix)) and not found.writable
    if frame and is_restorable and _is_whole(args):
        return frame.suffix
    axes = len(ond.plane_shape(chosen)) - sum(isinstance(entry, int) for entry in args.index)
    if axes < 2 or 0 in chosen.shape:
        return ".npy"
    has_further = _is_whole(args) and any(
        metadata.PREVIEW not in metadata.role(each.metadata) for each in info.series[1:]
    )
    is_huge = not (args.region or args.reduce) and math.prod(chosen.shape) * chosen.dtype.itemsize > job.max_memory
    return (
        ".tif"
        if is_restorable or has_further or axes > 2 or (is_huge and not args.index)
        else _suffix_that_holds(chosen)
    )


def _suffix_that_holds(image: "Info") -> str:
    is_plain = image.dtype.name in ("bool", "uint8", "uint16") and image.color not in ("cmyk", "channels")
    has_tags = any(key.startswith("tiff:") and key != metadata.TIFF_COLORMAP for key in image.metadata)
    if not is_plain or image.nodata is not None or has_tags or metadata.is_ome(image.metadata):
        return ".tif"
    if metadata.CICP in image.metadata:  # No other format says what such colours mean.
        return ".png"
    if metadata.PNM_MAXVAL in image.metadata or (image.dtype != bool and image.bit_depth != 8 * image.dtype.itemsize):
        fits_pnm = image.color in ("grey", "rgb") and image.metadata.keys() <= {metadata.PNM_MAXVAL, metadata.COMMENT}
        return ".pnm" if fits_pnm else ".tif"
    return ".png"

"""Compress images into .ond files.

Reads PNG, JPEG, TIFF, PNM, BMP, WebP, GIF, AVIF, JPEG XL, JPEG 2000, HEIC, OpenEXR, DICOM,
FITS, NIfTI, MRC and .npy, whatever their names, and keeps their bit depth and metadata. With
no target the result is lossless.
"""

import argparse
import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ... import _choices
from ..._formats import format_of_suffix, metadata
from .. import _console, _methods, _options
from .._batch import run_batch
from .._job import Job, Result
from .._plan import OTHER_FORMATS, Naming

if TYPE_CHECKING:
    from ..._formats.contents import Contents
    from ..._formats.picture import Picture

EXAMPLE = """
ondelet compress photo.jpg --quality 70
ondelet compress photos/ -o small/ --size 200kB
ondelet compress stack.tif --max-error 2
ondelet compress photo.png --bpp 0.5 --method spiht --set levels=5
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_output(parser, "the input's name with .ond")
    positive = _options.number(0, exclusive=True)
    target = parser.add_argument_group("target (at most one)").add_mutually_exclusive_group().add_argument
    target("--lossless", action="store_true", help="keep every sample exactly (the default)")
    target("--quality", type=_options.number(0, 100), metavar="Q", help="0 to 100; 70 is about 1 bit a pixel")
    target("--bpp", type=positive, metavar="B", help="at most this many bits a pixel")
    target("--size", dest="max_bytes", type=_options.byte_count, metavar="SIZE", help="at most this size, as in 200kB")
    target("--psnr", type=positive, metavar="DB", help="at least this PSNR")
    target("--max-error", type=_options.number(0), metavar="E", help="change no sample by more than this")
    add = parser.add_argument
    add("--effort", choices=_choices.EFFORTS, default="default", help="time against size")
    add("--max-run", type=_options.integer(1), metavar="N", help="code at most N images of a stack together")
    add("--tune", choices=_choices.TUNES, help="default: visual for 8-bit colour, unless the target is --psnr")
    add("--strip", action="store_true", help="drop metadata other than the colour profile and orientation")
    add("--bit-depth", type=_options.integer(1, 64), metavar="N", help="the bits in use (default: the source file's)")
    add("--nodata", type=_sample_value, metavar="VALUE", help="a value that --max-error keeps exactly")
    _methods.add_arguments(parser)


def _sample_value(text: str) -> float:
    """Integers stay exact beyond 53 bits."""
    return int(text) if text.lstrip("+-").isdecimal() else _options.number(-math.inf)(text)


def run(args: argparse.Namespace) -> int:
    from ..._formats import storing

    target = {
        name: value for name in (*storing.FREE_TARGETS, "max_error") if (value := getattr(args, name)) is not None
    }
    is_free = any(name in target for name in storing.FREE_TARGETS)
    if args.tune and not is_free:
        raise _console.UsageError("--tune needs one of --quality, --bpp, --size and --psnr")
    if args.nodata is not None and is_free:
        raise _console.UsageError("--nodata is kept only by --max-error and --lossless")
    options = {
        **target,
        "effort": args.effort,
        "max_run": args.max_run,
        "tune": args.tune,
        "method": _methods.chosen(args),
    }

    def work(job: Job) -> Result:
        contents = _prepared(job.read_contents(), args, options)
        source_bytes, remark = job.source_bytes, None
        if (budget := storing.byte_budget(contents, options)) is not None:
            contents = storing.slimmed(contents, budget)
            remark = _remark_on_metadata(contents, budget, args)
        try:
            data = storing.encode_contents(contents, **options, threads=job.threads, progress=job.progress)
        except ValueError as error:
            raise ValueError(f"{error}; {remark}") if remark else error from None
        if remark:
            warnings.warn(remark, stacklevel=1)
        if contents.pictures[0].source_format == "JPEG" and len(data) > source_bytes:
            advice = "use --quality 70" if args.quality is None else "use a lower --quality"
            warnings.warn(
                f"this copy of a JPEG's pixels is larger than the JPEG: {advice}, or keep the JPEG", stacklevel=1
            )
        with job.open_output() as file:
            file.write(data)
        return _result(job, contents.pixels, source_bytes, len(data))

    return run_batch(args, work, Naming(".ond", allowed=(".ond",)), OTHER_FORMATS)


def _prepared(contents: "Contents", args: argparse.Namespace, options: dict[str, Any]) -> "Contents":
    """What the flags and the target make of a file's contents."""
    main, frame = contents.pictures[0], contents.frame
    declared = [_declared(each, main, args) for each in contents.pictures]
    pictures = [_for_target(each, args, options) for each in declared]
    # A new TIFF can state a depth and a nodata value that the old one did not.
    is_restated = (declared[0].depth, declared[0].nodata) != (main.depth, main.nodata)
    is_restated &= bool(frame and not frame.losses and (found := format_of_suffix(frame.suffix)) and found.writable)
    is_converted = any(
        (old.samples.dtype, old.indices is None) != (new.samples.dtype, new.indices is None)
        for old, new in zip(declared, pictures, strict=True)
    )
    contents = replace(contents, pictures=pictures)
    return contents.without_frame(is_wanted=args.strip) if args.strip or is_restated or is_converted else contents


def _declared(picture: "Picture", main: "Picture", args: argparse.Namespace) -> "Picture":
    """--bit-depth and --nodata hold for the main array, and for the others whose samples are like its."""
    if picture is not main:
        if picture.samples.dtype != main.samples.dtype or metadata.MASK in picture.role:
            return picture
        if args.bit_depth and picture.samples.dtype.kind in "iu" and picture.own_samples().max() >> args.bit_depth:
            return picture.declared(None, args.nodata)
        if args.nodata is None and picture.nodata is None and metadata.PREVIEW in picture.role:
            picture = replace(picture, nodata=main.nodata)
    return picture.declared(args.bit_depth, args.nodata)


def _for_target(picture: "Picture", args: argparse.Namespace, options: dict[str, Any]) -> "Picture":
    from ..._formats import convert, storing

    if args.strip:
        picture = replace(picture, metadata=metadata.stripped(picture.metadata))
    slope = str(picture.metadata.get(metadata.SCALE, "1.0")).partition(" ")[0]
    if args.max_error and slope != "1.0":
        warnings.warn(f"--max-error bounds the stored values, which the file multiplies by {slope}", stacklevel=1)
    if not storing.keeps_indices(options):
        picture = picture.without_palette("only --lossless and --max-error keep a palette")
    if not any(name in options for name in storing.FREE_TARGETS) or metadata.MASK in picture.role:
        return picture
    if picture.nodata is not None:
        metadata.warn_of_loss(f"samples of the nodata value {picture.nodata} will change; --max-error keeps them")
        picture = replace(picture, nodata=None)
    if picture.samples.dtype == bool:
        picture = replace(picture, samples=convert.full_range(picture, "uint8"), bit_depth=None)
    return picture


def _remark_on_metadata(contents: "Contents", budget: int, args: argparse.Namespace) -> str | None:
    """Metadata counts towards a size, and a camera's can leave little for the image."""
    taken = sum(len(value) for each in contents.pictures for value in each.encode_options()["metadata"].values())
    if not 4 * taken > budget:
        return None
    advice = "" if args.strip else "; --strip drops all but the colour profile and orientation"
    return f"metadata takes {_console.format_bytes(taken)} of the {_console.format_bytes(budget)} allowed{advice}"


def _result(job: Job, pixels: int, source_bytes: int, size: int) -> Result:
    bpp = 8 * size / pixels if pixels else math.nan
    sizes = f"{_console.format_bytes(source_bytes)} -> {_console.format_bytes(size)} ({size / source_bytes:.1%})"
    line = f"{job.name} -> {job.output}: {sizes}" + (f", {bpp:.3g} bpp" if pixels else "")
    return Result([line], {"input_bytes": source_bytes, "bytes": size, "bpp": bpp})

"""Compress images into .ond files.

Reads PNG, JPEG, TIFF, PNM, BMP, WebP, GIF and .npy, whatever their names, and keeps their
bit depth and metadata. With no target the result is lossless.
"""

import argparse
import dataclasses
import math
import warnings
from typing import TYPE_CHECKING

import ondelet as od

from ... import _choices
from .. import _console, _methods, _options
from .._batch import run_batch
from .._job import Job, Result
from .._plan import OTHER_FORMATS, Naming

if TYPE_CHECKING:
    from ..._formats.picture import Picture

EXAMPLE = """
ondelet compress photo.jpg --quality 70
ondelet compress photos/ -o small/ --size 200kB
ondelet compress stack.tif --max-error 2
ondelet compress photo.png --bpp 0.5 --method spiht --set levels=5
"""

_FREE_TARGETS = ("quality", "bpp", "max_bytes", "psnr")  # These bound no single sample.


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
    add("--tune", choices=_choices.TUNES, help="default: visual for 8-bit colour, unless the target is --psnr")
    add("--strip", action="store_true", help="drop metadata other than the colour profile and orientation")
    add("--bit-depth", type=_options.integer(1, 64), metavar="N", help="the bits in use (default: the source file's)")
    add("--nodata", type=_sample_value, metavar="VALUE", help="a value that --max-error keeps exactly")
    _methods.add_arguments(parser)


def _sample_value(text: str) -> float:
    """Integers stay exact beyond 53 bits."""
    return int(text) if text.lstrip("+-").isdecimal() else _options.number(-math.inf)(text)


def run(args: argparse.Namespace) -> int:
    target = {name: value for name in (*_FREE_TARGETS, "max_error") if (value := getattr(args, name)) is not None}
    is_free = any(name in target for name in _FREE_TARGETS)
    if args.tune and not is_free:
        raise _console.UsageError("--tune needs one of --quality, --bpp, --size and --psnr")
    if args.nodata is not None and is_free:
        raise _console.UsageError("--nodata is kept only by --max-error and --lossless")
    options = {**target, "effort": args.effort, "tune": args.tune, "method": _methods.chosen(args)}

    def work(job: Job) -> Result:
        picture = _prepare(job.read(), args, is_free)
        if picture.source_format == "JPEG" and not (target or args.lossless):
            warnings.warn(
                "a lossless copy of a JPEG's pixels is larger than the JPEG: use --quality 70, or keep the JPEG",
                stacklevel=1,
            )
        source_bytes = job.source_bytes
        remark = _remark_on_metadata(picture, args)
        try:
            data = od.encode(
                picture.samples, **picture.encode_options(), **options, threads=job.threads, progress=job.progress
            )
        except ValueError as error:
            raise ValueError(f"{error}; {remark}") if remark else error from None
        if remark:
            warnings.warn(remark, stacklevel=1)
        with job.open_output() as file:
            file.write(data)
        return _result(job, picture, source_bytes, len(data))

    return run_batch(args, work, Naming(".ond", allowed=(".ond",)), OTHER_FORMATS)


def _prepare(picture: "Picture", args: argparse.Namespace, is_free: bool) -> "Picture":
    from ..._formats import convert, metadata

    picture = dataclasses.replace(
        picture,
        bit_depth=args.bit_depth or picture.bit_depth,
        nodata=picture.nodata if args.nodata is None else args.nodata,
        metadata=metadata.stripped(picture.metadata) if args.strip else picture.metadata,
    )
    if is_free and picture.nodata is not None:
        metadata.warn_of_loss(f"samples of the nodata value {picture.nodata} will change; --max-error keeps them")
        picture = dataclasses.replace(picture, nodata=None)
    if is_free and picture.samples.dtype == bool:
        picture = dataclasses.replace(picture, samples=convert.full_range(picture, "uint8"), bit_depth=None)
    return picture


def _remark_on_metadata(picture: "Picture", args: argparse.Namespace) -> str | None:
    """Metadata counts towards a size, and a camera's can leave little for the image."""
    budget = args.max_bytes or (args.bpp or math.inf) * math.prod(picture.plane_shape) / 8
    taken = sum(map(len, picture.metadata.values()))
    if not 4 * taken > budget:
        return None
    advice = "" if args.strip else "; --strip drops all but the colour profile and orientation"
    return f"metadata takes {_console.format_bytes(taken)} of the {_console.format_bytes(budget)} allowed{advice}"


def _result(job: Job, picture: "Picture", source_bytes: int, size: int) -> Result:
    pixels = math.prod(picture.plane_shape)
    bpp = 8 * size / pixels if pixels else math.nan
    sizes = f"{_console.format_bytes(source_bytes)} -> {_console.format_bytes(size)} ({size / source_bytes:.1%})"
    line = f"{job.name} -> {job.output}: {sizes}" + (f", {bpp:.3g} bpp" if pixels else "")
    return Result([line], {"input_bytes": source_bytes, "bytes": size, "bpp": bpp})

"""Compress images into .ond files.

Reads PNG, JPEG, TIFF, PNM, BMP, WebP, GIF, AVIF, JPEG XL, JPEG 2000, HEIC, OpenEXR, DICOM,
FITS, NIfTI, MRC and .npy, whatever their names, and keeps their bit depth and metadata. With
no target the result is lossless. TIFF, FITS, NIfTI, MRC and .npy files may be larger than
memory.
"""

import argparse
import math
import warnings
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ... import _choices
from ..._formats import format_of_suffix, metadata
from .. import _console, _methods, _options, _remarks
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
ondelet compress field.npy --relative-error 0.001
ondelet compress cells.tif --max-sigmas 1
ondelet compress logo.png --quality 80 --alpha-error 4 --drop-hidden
ondelet compress photo.png --bpp 0.5 --method spiht --set levels=5
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_output(parser, "the input's name with .ond")
    positive = _options.number(0, exclusive=True)
    targets = parser.add_argument_group("target (at most one)")
    target = targets.add_mutually_exclusive_group().add_argument
    target("--lossless", action="store_true", help="keep every sample exactly (the default)")
    target("--quality", type=_options.number(0, 100), metavar="Q", help="0 to 100; 70 is about 1 bit a pixel")
    target("--bpp", type=positive, metavar="B", help="at most this many bits a pixel")
    target("--size", dest="max_bytes", type=_options.byte_count, metavar="SIZE", help="at most this size, as in 200kB")
    target("--psnr", type=positive, metavar="DB", help="at least this PSNR")
    target("--rmse", type=_options.number(0), metavar="E", help="at most this root mean square error in all")
    target("--max-error", type=_options.number(0), metavar="E", help="change no sample by more than this")
    target(
        "--max-sigmas", type=_options.number(0), metavar="K", help="change no sample by more deviations of its noise"
    )
    text = "change no sample by more than this share, as in 0.01 or 1%%; with --max-error too, the looser counts"
    targets.add_argument("--relative-error", type=_share, metavar="R", help=text)

    add = parser.add_argument_group("what a target means").add_argument
    add("--peak", type=positive, metavar="P", help="what --psnr refers to (default: white, or the range of floats)")
    add("--allow-drift", action="store_true", help="smaller under --max-error, but storing again may add error")
    _options.add_photon_noise(add, "for --max-sigmas (default: auto)")
    add("--alpha-error", type=_options.integer(0, 65535), metavar="E", help="change no alpha by more (default: 0)")
    add("--drop-hidden", action="store_true", help="let the colours of wholly transparent pixels change")
    add = parser.add_argument
    add("--effort", choices=_choices.EFFORTS, default="default", help="time against size")
    add("--max-run", type=_options.integer(1), metavar="N", help="code at most N images of a stack together")
    add("--tune", choices=_choices.TUNES, help="default: visual for 8-bit colour, but not for --psnr and --rmse")
    add("--strip", action="store_true", help="drop metadata other than the colour profile and orientation")
    add("--bit-depth", type=_options.integer(1, 64), metavar="N", help="the bits in use (default: the source file's)")
    add("--nodata", type=_sample_value, metavar="VALUE", help="a value that stays exact (but not under --quality)")
    _methods.add_arguments(parser)


def _sample_value(text: str) -> float | None:
    """Integers stay exact beyond 53 bits. NaN and infinities are kept without being named."""
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return None
    return int(text) if text.lstrip("+-").isdecimal() else _options.number(-math.inf)(text)


def _share(text: str) -> float:
    share = _options.number(0)(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if share >= 1:
        raise argparse.ArgumentTypeError(f"{text} must be under 1: one per cent is 0.01, or 1%")
    return share


def _changes_nodata(args: argparse.Namespace) -> bool:
    from ..._formats.storing import FREE_TARGETS

    names = FREE_TARGETS if args.method else ["quality"]
    return any(getattr(args, name) is not None for name in names)


def _encode_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, and that go together."""
    from ..._formats.storing import BOUNDS, FREE_TARGETS

    names = (*FREE_TARGETS, *BOUNDS, "peak", "photon_noise", "alpha_error", "effort", "max_run", "tune")
    options = {name: value for name in names if (value := getattr(args, name)) is not None}
    options |= {name: True for name in ("allow_drift", "drop_hidden") if getattr(args, name)}
    is_free = not options.keys().isdisjoint(FREE_TARGETS)
    is_relative = "relative_error" in options
    faults = {
        "--relative-error goes with no target but --max-error": is_relative
        and (is_free or args.lossless or "max_sigmas" in options),
        "--tune needs one of --quality, --bpp, --size, --psnr and --rmse": args.tune and not is_free,
        "--nodata is not kept by --quality, nor by a lossy --method": args.nodata is not None and _changes_nodata(args),
        "--peak needs --psnr": "peak" in options and "psnr" not in options,
        "--allow-drift needs --max-error as the one target": args.allow_drift
        and (is_relative or "max_error" not in options),
        "--photon-noise needs --max-sigmas": "photon_noise" in options and "max_sigmas" not in options,
    }
    if fault := next((text for text, is_found in faults.items() if is_found), None):
        raise _console.UsageError(fault)
    if args.photon_noise is True:
        del options["photon_noise"]
    return options | {"method": _methods.chosen(args)}


def run(args: argparse.Namespace) -> int:
    from ..._formats import storing, streaming

    options = _encode_options(args)
    if 0 < options.get("quality", 0) < 1:
        warnings.warn(f"--quality runs from 0 to 100, so {args.quality:g} is nearly the lowest", stacklevel=1)

    def work(job: Job) -> Result:
        with ExitStack() as files:
            contents = _prepared(files.enter_context(job.opened_contents()), args, options)
            source_bytes, remark = job.source_bytes, None
            if (budget := storing.byte_budget(contents, options)) is not None:
                contents = storing.slimmed(contents, budget)
                remark = _remarks.on_metadata(contents, budget, args)
            with job.open_output() as file:
                try:
                    streaming.store(
                        file, contents, job.max_memory, **options, threads=job.threads, progress=job.progress
                    )
                except ValueError as error:
                    if remark is None:
                        raise
                    raise ValueError(f"{error}; {remark}") from None
                size = file.tell()
                files.close()  # The output may replace the input.
        if remark:
            warnings.warn(remark, stacklevel=1)
        if growth := _remarks.on_growth(contents.pictures[0], size - source_bytes, args):
            warnings.warn(growth, stacklevel=1)
        result = _result(job, contents.pixels, source_bytes, size)
        if not (args.quiet or args.drop_hidden) and (
            saving := _remarks.saving_of_hidden(contents.pictures[0], options)
        ):
            result.lines.append(f"  --drop-hidden would save about {saving:.0%}: its transparent pixels hold colours")
            result.fields["drop_hidden_saves"] = saving
        return result

    return run_batch(args, work, Naming(".ond", allowed=(".ond",)), OTHER_FORMATS, _total)


def _prepared(contents: "Contents", args: argparse.Namespace, options: dict[str, Any]) -> "Contents":
    """What the flags and the target make of a file's contents."""
    from ..._formats import storing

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
    is_lossy = not storing.keeps_indices(options) or any(map(options.get, storing.BOUNDS))
    contents = replace(contents, pictures=pictures)
    if args.strip or is_restated or is_converted or (is_lossy and frame and frame.holds_samples):
        return contents.without_frame(is_wanted=args.strip)
    if frame and frame.holds_samples:
        text = "the samples lie in an unusual way, so they are kept twice to restore the file; --strip keeps them once"
        warnings.warn(text, stacklevel=1)
    return contents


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

    if args.relative_error or args.max_sigmas:  # These depend on each sample's own value.
        picture = picture.uninverted()
    if args.strip:
        picture = replace(picture, metadata=metadata.stripped(picture.metadata))
    slope, _, intercept = str(picture.metadata.get(metadata.SCALE, "1.0 0.0")).partition(" ")
    if (args.max_error or args.rmse) and slope != "1.0":
        flag = "--max-error" if args.max_error else "--rmse"
        warnings.warn(f"{flag} bounds the stored values, which the file multiplies by {slope}", stacklevel=1)
    if args.relative_error and intercept != "0.0":
        warnings.warn(f"--relative-error bounds the stored values, to which the file adds {intercept}", stacklevel=1)
    if not storing.keeps_indices(options):
        picture = picture.without_palette("only --lossless and the bounds on each sample keep a palette")
    if not any(name in options for name in storing.FREE_TARGETS) or metadata.MASK in picture.role:
        return picture
    if picture.nodata is not None and _changes_nodata(args):
        metadata.warn_of_loss(
            f"samples of the nodata value {picture.nodata} will change; --max-error and --psnr keep them"
        )
        picture = replace(picture, nodata=None)
    if picture.samples.dtype == bool:
        picture = replace(picture, samples=convert.full_range(picture, "uint8"), bit_depth=None)
    return picture


def _sizes(before: int, after: int) -> str:
    return f"{_console.format_bytes(before)} -> {_console.format_bytes(after)} ({after / before:.1%})"


def _total(results: list[Result]) -> str:
    return _sizes(*(sum(each.fields[name] for each in results) for name in ("input_bytes", "bytes")))


def _result(job: Job, pixels: int, source_bytes: int, size: int) -> Result:
    bpp = 8 * size / pixels if pixels else math.nan
    line = f"{job.name} -> {job.output}: {_sizes(source_bytes, size)}" + (f", {bpp:.3g} bpp" if pixels else "")
    return Result([line], {"input_bytes": source_bytes, "bytes": size, "bpp": bpp})

"""Enlarge images by 2, 4 or 8.

With --hints from downscale, the factor, the model and the method are those of the hints. The
depth and the metadata are kept, and colours are weighted by alpha.
"""

import argparse
from fractions import Fraction
from pathlib import Path

import ondelet as od

from ... import _choices
from .. import _options, _scaling
from .._batch import run_batch
from .._console import UsageError
from .._job import Job, Result
from .._plan import Naming
from .downscale import has_hidden_colors

EXAMPLE = """
ondelet upscale small.png -o large.png --factor 4
ondelet upscale small.jpg -o restored.png --hints small.hints
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_output(parser, "the input's name with -large", formats=True)
    _scaling.add_scaling(parser, "hints to use")
    parser.add_argument(
        "--method",
        choices=_choices.UPSCALE_METHODS,
        default="quadratic",
        help="(default: quadratic)",
    )


def run(args: argparse.Namespace) -> int:
    from ..._formats.picture import check_memory

    is_folder = _scaling.hints_are_a_folder(args)
    if args.hints is not None and args.method != "quadratic":
        raise UsageError("--method cannot be chosen with --hints")

    def work(job: Job) -> Result:
        picture = _scaling.read_whole(job)
        hints = factor = None
        if args.hints is None:
            factor = args.factor or 2
            check_memory((*picture.samples.shape, factor, factor), picture.samples.dtype, job.max_memory)
        else:
            hints = Path(_scaling.hints_path(args.hints, is_folder, job.subfolder, job.name)).read_bytes()
        large = od.upscale(
            picture.samples,
            factor=args.factor,
            model=args.model,
            method=args.method,
            hints=hints,
            alpha=hints is None and has_hidden_colors(picture),
            channel_axis=picture.channel_axis,
            threads=job.threads,
            progress=job.progress,
        )
        job.write(picture.with_samples(large, Fraction(factor) if factor else None))
        return Result([f"{job.name} -> {job.output}"], {"shape": large.shape})

    return run_batch(args, work, Naming(tag="-large"))

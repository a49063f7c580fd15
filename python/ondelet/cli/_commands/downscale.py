"""Shrink images by 2, 4 or 8, in a way that upscale can undo.

With --hints it also writes the filters with which upscale comes closer to the original. They
fit only the small file as it is written. The depth and the metadata are kept, and colours are
weighted by alpha.
"""

import argparse
import io
from fractions import Fraction
from typing import TYPE_CHECKING

import ondelet as od

from ..._formats import read_picture, write_picture
from .. import _options, _scaling
from .._batch import run_batch
from .._console import UsageError
from .._job import Job, Result
from .._plan import Naming

if TYPE_CHECKING:
    from ..._formats.picture import Picture

EXAMPLE = """
ondelet downscale photo.png -o small.png --factor 4
ondelet downscale photo.png -o small.jpg --hints small.hints --hints-size 2kB
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_output(parser, "the input's name with -small", formats=True)
    _scaling.add_scaling(parser, "where to write hints")
    parser.add_argument("--hints-size", type=_options.byte_count, metavar="SIZE", help="the most that hints may take")
    parser.set_defaults(factor=2, model="average")


def has_hidden_colors(picture: "Picture") -> bool:
    """Whether its opacity varies, and its colours have not been multiplied by that."""
    from ..._formats import metadata

    if not picture.has_alpha or picture.metadata.get(metadata.TIFF_EXTRA_SAMPLES) == metadata.PREMULTIPLIED:
        return False
    alpha = picture.samples.take(-1, picture.channel_axis)
    return bool(alpha.size and alpha.min() < alpha.max())


def run(args: argparse.Namespace) -> int:
    is_folder = _scaling.hints_are_a_folder(args)
    if args.hints is None and args.hints_size is not None:
        raise UsageError("--hints-size needs --hints")

    def hints_name(job: Job) -> str | None:
        assert job.output is not None
        return None if args.hints is None else _scaling.hints_path(args.hints, is_folder, job.subfolder, job.output)

    def work(job: Job) -> Result:
        picture = _scaling.read_whole(job)
        alpha = has_hidden_colors(picture)
        small = od.downscale(
            picture.samples,
            factor=args.factor,
            model=args.model,
            alpha=alpha,
            channel_axis=picture.channel_axis,
            threads=job.threads,
            progress=job.progress if args.hints is None else None,
        )
        result = Result([f"{job.name} -> {job.output}"], {"shape": small.shape})
        reduced = picture.with_samples(small, Fraction(1, args.factor))
        if args.hints is None:
            job.write(reduced)
            return result

        encoded = io.BytesIO()
        write_picture(encoded, reduced, job.suffix, job.jpeg_quality)
        hints = od.upscale_hints(
            picture.samples,
            read_picture(encoded.getvalue(), job.max_memory).samples,  # as a lossy format leaves it
            model=args.model,
            max_bytes=args.hints_size,
            alpha=alpha,
            channel_axis=picture.channel_axis,
            threads=job.threads,
            progress=job.progress,
        )
        with job.open_output() as image_file, job.open_companion() as hints_file:
            image_file.write(encoded.getvalue())
            image_file.flush()  # The hints are published first, and must not outlive a failure of the image.
            hints_file.write(hints)
        result.lines[0] += f", and {len(hints)} bytes of hints in {job.companion}"
        result.fields |= {"hints": job.companion, "hints_bytes": len(hints)}
        return result

    return run_batch(args, work, Naming(tag="-small", companion=hints_name))

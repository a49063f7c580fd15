"""What `upscale` and `downscale` share."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from .._choices import SAMPLING_MODELS
from ._console import UsageError
from ._job import STANDARD_STREAM, Job
from ._plan import has_many_inputs

if TYPE_CHECKING:
    from .._formats.picture import Picture


def add_scaling(parser: argparse.ArgumentParser, hints: str) -> None:
    """--factor, --model and --hints."""
    add = parser.add_argument
    add("--factor", type=int, choices=(2, 4, 8), help="for each side (default: 2)")
    add("--model", choices=SAMPLING_MODELS, help="how the small image is made (default: average)")
    add("--hints", metavar="PATH", help=f"{hints}: a file, or a folder with one NAME.hints for each small image")


def hints_are_a_folder(args: argparse.Namespace) -> bool:
    if args.hints is None:
        return False
    if args.hints == STANDARD_STREAM:
        raise UsageError("--hints takes a file or a folder, not -")
    many = has_many_inputs(args)
    if many and Path(args.hints).is_file():
        raise UsageError(f"{args.hints}: several inputs need a folder for their hints, not a file")
    return many or args.hints.endswith(("/", os.sep)) or Path(args.hints).is_dir()


def hints_path(hints: str, is_folder: bool, subfolder: Path, small: str) -> str:
    return str(Path(hints, subfolder, Path(small).name + ".hints")) if is_folder else hints


def read_whole(job: Job) -> "Picture":
    """Refuses missing samples, which would bleed into their neighbours."""
    picture = job.read()
    if picture.nodata is not None and (count := int((picture.samples == picture.nodata).sum())):
        raise ValueError(f"{count} samples are nodata ({picture.nodata:g}): fill them first")
    return picture

"""From the arguments to a list of jobs: finds the files in folders, names the outputs and refuses clashes."""

import argparse
import os
import sys
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from .._formats import FORMATS, ONDELET, WRITABLE_SUFFIXES, Format, format_of_content, format_of_suffix
from . import _console
from ._console import UsageError
from ._job import STANDARD_STREAM, Job

OTHER_FORMATS = tuple(each for each in FORMATS if each != ONDELET)
# Raw camera files that start like a TIFF. Each would claim the output of the JPEG that was taken with it.
_RAW_SUFFIXES = (".3fr", ".arw", ".cr2", ".dng", ".erf", ".iiq", ".nef", ".nrw", ".pef", ".sr2", ".srw")


def same_format(job: Job) -> str:
    """The suffix of the input's own format, or PNG's if that cannot be written."""
    found = format_of_content(job.source)
    if found is None or not found.writable:
        return ".png"
    suffix = Path(job.name).suffix.lower()
    return suffix if suffix in found.suffixes else found.suffixes[0]


@dataclass(frozen=True)
class Naming:
    """An output that the user does not name is the input's stem, then `tag`, then `suffix`."""

    suffix: str | Callable[[Job], str] = same_format
    tag: str = ""
    allowed: Collection[str] = WRITABLE_SUFFIXES  # the suffixes that the user may give
    companion: Callable[[Job], str | None] = lambda job: None  # names a second output, once the first has its name


def plan(args: argparse.Namespace, naming: Naming | None, formats: Collection[Format] = FORMATS) -> list[Job]:
    """The jobs for `args.inputs`. From a folder, only files of `formats` are taken."""
    if args.inputs.count(STANDARD_STREAM) > 1:
        raise UsageError("standard input can be read only once")
    jobs = [
        Job(name, subfolder=subfolder, force=getattr(args, "force", False), max_memory=args.max_memory)
        for given in args.inputs
        for name, subfolder in _find(given, formats)
    ]
    if naming is not None:
        many = has_many_inputs(args)
        for job in jobs:
            _name_output(job, many, args, naming)
            job.companion = naming.companion(job)
        _refuse_clashes(jobs, may_replace_input=args.output is not None)
    return jobs


def has_many_inputs(args: argparse.Namespace) -> bool:
    return len(args.inputs) > 1 or any(name != STANDARD_STREAM and Path(name).is_dir() for name in args.inputs)


def _find(name: str, formats: Collection[Format]) -> Iterator[tuple[str, Path]]:
    """Each file's name, and the subfolder that it lies in."""
    if name == STANDARD_STREAM or not Path(name).is_dir():
        yield name, Path()
        return

    def refuse(error: OSError) -> None:
        raise error

    taken, passed_over = 0, []
    for folder, subfolders, files in os.walk(name, onerror=refuse):
        subfolders[:] = sorted(each for each in subfolders if not each.startswith("."))
        passed_over += [Path(folder, each) for each in subfolders if Path(folder, each).is_symlink()]
        for path in sorted(Path(folder, each) for each in files if not each.startswith(".")):
            by_name = (each for each in formats if path.suffix.lower() in each.suffixes)
            found = _format_in_folder(path) or next(by_name, None)
            if found in formats:
                taken += 1
                yield str(path), path.parent.relative_to(name)
            elif found is None:
                passed_over.append(path)
    if not taken:
        raise ValueError(f"{name}: holds no files of the formats {', '.join(each.name for each in formats)}")
    if passed_over and len(formats) > 1:
        more = f" and {len(passed_over) - 3} more" if len(passed_over) > 3 else ""
        _console.complain(f"passed over what is in no known format: {', '.join(map(str, passed_over[:3]))}{more}")


def _format_in_folder(path: Path) -> Format | None:
    """By content or else by name, so that a damaged image is reported and not passed over."""
    if path.suffix.lower() in _RAW_SUFFIXES:
        return None
    try:
        by_content = format_of_content(path) if path.is_file() else None
    except OSError:
        by_content = None
    return by_content or format_of_suffix(path.suffix)


def _name_output(job: Job, many: bool, args: argparse.Namespace, naming: Naming) -> None:
    given: str | None = args.output
    chosen = f".{args.format}" if getattr(args, "format", None) else None
    if given is None and job.name == STANDARD_STREAM:
        given = STANDARD_STREAM
    if given == STANDARD_STREAM:
        if many:
            raise UsageError("standard output takes one file only: give a folder with -o")
        if sys.stdout.isatty():
            raise UsageError("will not write an image to a terminal: redirect it, or give a file with -o")
    elif given is None or many or given.endswith(("/", os.sep)) or Path(given).is_dir():
        if given is not None and not Path(given).is_dir() and (Path(given).exists() or _names_a_file(given, naming)):
            raise UsageError(f"{given}: several inputs need a folder for their outputs, not a file")
        job.suffix = chosen or _default_suffix(job, naming)
        name = "stdin" if job.name == STANDARD_STREAM else Path(job.name).name or "image"
        place = Path(job.name) if given is None else Path(given, job.subfolder, name)
        job.output = str(place.parent / (place.stem + naming.tag + job.suffix))
        return
    elif suffix := Path(given).suffix.lower():
        chosen = _agreed_suffix(given, suffix, chosen, naming)
    job.output, job.suffix = given, chosen or _default_suffix(job, naming)


def _agreed_suffix(given: str, suffix: str, chosen: str | None, naming: Naming) -> str | None:
    """A suffix that names no format will do where the format is settled without it."""
    from .._codec.encoding import OTHER_SUFFIXES

    if suffix in naming.allowed:
        if chosen and format_of_suffix(chosen) != format_of_suffix(suffix):
            raise UsageError(f"{given}: the suffix contradicts --format {chosen[1:]}")
        return suffix
    if suffix in OTHER_SUFFIXES or not (chosen or len(naming.allowed) == 1):
        raise UsageError(f"{given}: the output's suffix must be {' or '.join(naming.allowed)}")
    return chosen


def _names_a_file(given: str, naming: Naming) -> bool:
    return not given.endswith(("/", os.sep)) and Path(given).suffix.lower() in naming.allowed


def _default_suffix(job: Job, naming: Naming) -> str:
    if isinstance(naming.suffix, str):
        return naming.suffix
    try:
        return naming.suffix(job)
    except (OSError, ValueError):
        return ".png"  # The job will meet the same error, and report it.


def _refuse_clashes(jobs: list[Job], *, may_replace_input: bool) -> None:
    """With `may_replace_input`, a job's main output may be its own input."""
    inputs = {os.path.realpath(job.name): job for job in jobs if job.name != STANDARD_STREAM}
    writers: dict[str, Job] = {}
    for job in jobs:
        for name in job.outputs:
            place = os.path.realpath(name)
            if (other := writers.get(place)) is job:
                raise UsageError(f"both outputs of {job.name} would be written to {name}")
            if other is not None:
                raise UsageError(
                    f"{other.name} and {job.name} would both be written to {name}: rename one, or give it its own -o"
                )
            if place in inputs and not (may_replace_input and inputs[place] is job and name == job.output):
                raise UsageError(f"the output of {job.name} would overwrite the input {name}")
            writers[place] = job

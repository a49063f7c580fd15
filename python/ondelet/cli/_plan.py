"""From the arguments to a list of jobs: finds the files in folders, names the outputs and refuses clashes."""

import argparse
import os
import shlex
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .._formats import FORMATS, JPEG, ONDELET, WRITABLE_SUFFIXES, Format, format_of_content, format_of_suffix, suffix_of
from . import _console
from ._console import UsageError
from ._job import STANDARD_STREAM, Job

OTHER_FORMATS = tuple(each for each in FORMATS if each != ONDELET)
# Raw camera files that start like a TIFF. Each would claim the output of the JPEG that was taken with it.
_RAW_SUFFIXES = (".3fr", ".arw", ".cr2", ".dng", ".erf", ".iiq", ".nef", ".nrw", ".pef", ".sr2", ".srw")


def same_format(job: Job) -> str:
    """The suffix of the input's own format, or if that cannot be written, of one that holds its samples."""
    found = format_of_content(job.source)
    if found is None or not found.writable:
        return ".tif" if found and (found.restored_as or found.module == "exr") else ".png"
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
    if naming is not None and args.output is None and _ends_with_an_output(args.inputs, naming, formats):
        last = args.inputs[-1]
        reason = "is taken for an input" if Path(last).exists() else "is taken for an input, and does not exist"
        raise UsageError(f"{last} {reason}: to name the output, write -o {shlex.quote(last)}")
    force, quality = getattr(args, "force", False), getattr(args, "jpeg_quality", None)
    jobs = [
        Job(name, subfolder=subfolder, yields=yields, max_memory=args.max_memory, force=force, jpeg_quality=quality)
        for given in args.inputs
        for name, subfolder, yields in _find(given, formats)
    ]
    if naming is not None:
        many = has_many_inputs(args)
        for job in jobs:
            _name_output(job, many, args, naming)
            job.companion = naming.companion(job)
        jobs = _without_yielding(jobs)
        _refuse_clashes(jobs, may_replace_input=args.output is not None)
        if quality is not None and not any(job.suffix in JPEG.suffixes for job in jobs):
            raise UsageError("--quality is for a JPEG output: name one with -o, or give --format jpg")
    return jobs


def _ends_with_an_output(names: list[str], naming: Naming, formats: Collection[Format]) -> bool:
    """As in `compress a.jpg out.ond`, by the habit of cp and of other converters."""
    last, suffix = Path(names[-1]), suffix_of(names[-1])
    if len(names) == 1 or names[-1] == STANDARD_STREAM or last.is_dir():
        return False
    if suffix in naming.allowed and format_of_suffix(suffix) not in formats:
        return not last.is_file() or format_of_content(last) not in formats
    is_folder = names[-1].endswith(("/", os.sep)) or (not suffix and Path(names[0]).is_dir())
    return not last.exists() and (is_folder or (len(names) == 2 and suffix in naming.allowed))


def has_many_inputs(args: argparse.Namespace) -> bool:
    return len(args.inputs) > 1 or any(name != STANDARD_STREAM and Path(name).is_dir() for name in args.inputs)


def _find(name: str, formats: Collection[Format]) -> Iterator[tuple[str, Path, bool]]:
    """Each file's name, the subfolder that it lies in, and whether it yields."""
    if name == STANDARD_STREAM or not Path(name).is_dir():
        yield name, Path(), False
        return

    def refuse(error: OSError) -> None:
        raise error

    taken, passed_over = 0, []
    unread: dict[str, list[Path]] = {}
    for folder, subfolders, files in os.walk(name, onerror=refuse):
        subfolders[:] = sorted(each for each in subfolders if not each.startswith("."))
        passed_over += [Path(folder, each) for each in subfolders if Path(folder, each).is_symlink()]
        for path in sorted(Path(folder, each) for each in files if not each.startswith(".")):
            by_name = (each for each in formats if path.suffix.lower() in each.suffixes)
            found = _format_in_folder(path) or next(by_name, None)
            if found is None:
                passed_over.append(path)
            elif found in formats and (missing := found.missing_library()):
                unread.setdefault(missing, []).append(path)
            elif found in formats:
                taken += 1
                yield str(path), path.parent.relative_to(name), found.yields
    for missing, paths in unread.items():
        _pass_over(f"what cannot be read, as {missing}", paths)
    if not taken:
        raise ValueError(f"{name}: holds no files of the formats {', '.join(each.name for each in formats)}")
    if passed_over and len(formats) > 1:
        _pass_over("what is in no known format", passed_over)


def _pass_over(what: str, paths: Sequence[Path | str]) -> None:
    more = f" and {len(paths) - 3} more" if len(paths) > 3 else ""
    _console.complain(f"passed over {what}: {', '.join(map(str, paths[:3]))}{more}")


def _format_in_folder(path: Path) -> Format | None:
    """By content or else by name, so that a damaged image is reported and not passed over."""
    if path.suffix.lower() in _RAW_SUFFIXES:
        return None
    try:
        by_content = format_of_content(path) if path.is_file() else None
    except OSError:
        by_content = None
    return by_content or next((each for each in FORMATS if path.suffix.lower() in each.suffixes), None)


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
        job.output = str(place.parent / (_stem(job, place.name, naming.tag) + job.suffix))
        return
    elif (suffix := suffix_of(given)) and not suffix[1:].isdecimal():  # as in a DICOM file's name, 1.2.7
        chosen = _agreed_suffix(given, suffix, chosen, naming)
    job.output, job.suffix = given, chosen or _default_suffix(job, naming)


def _stem(job: Job, name: str, tag: str) -> str:
    suffix = suffix_of(name)
    # The files of a scan are often told apart only by the number after their last dot.
    is_numbered = suffix[1:].isdecimal() and (found := _format_in_folder(Path(job.name))) and found.yields
    stem = (name if is_numbered else name[: len(name) - len(suffix)]) + tag
    found = format_of_suffix(job.suffix)
    is_doubled = found and not found.writable and found == format_of_suffix(suffix_of(stem))  # as from scan.nii.ond
    return stem[: -len(suffix_of(stem))] if is_doubled else stem


def _agreed_suffix(given: str, suffix: str, chosen: str | None, naming: Naming) -> str | None:
    """A suffix that names no format will do where the format is settled without it."""
    from .._codec.encoding import OTHER_SUFFIXES

    if suffix in naming.allowed:
        if chosen and format_of_suffix(chosen) != format_of_suffix(suffix):
            raise UsageError(f"{given}: the suffix contradicts --format {chosen[1:]}")
        return suffix
    if suffix in OTHER_SUFFIXES or not (chosen or len(naming.allowed) == 1):
        # One for each format.
        usual = {format_of_suffix(each) or each: each for each in reversed(list(naming.allowed))}
        *others, last = (each for each in naming.allowed if each in usual.values())
        raise UsageError(f"{given}: the output's suffix must be {', '.join(others)}{' or ' * bool(others)}{last}")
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


def _without_yielding(jobs: list[Job]) -> list[Job]:
    """Leaves out the files that yield and whose output is another's, or an input, or may not be overwritten."""
    taken = {os.path.realpath(name) for job in jobs for name in (job.name, *(() if job.yields else job.outputs))}
    kept, passed_over = [], []
    for job in jobs:
        places = set(map(os.path.realpath, job.outputs))
        if job.yields and (places & taken or (not job.force and any(Path(each).exists() for each in places))):
            passed_over.append(job.name)
        else:
            kept.append(job)
            taken |= places
    if passed_over:
        _pass_over("what would be written under a name that is taken", passed_over)
    if not kept:
        raise ValueError("every output exists already; --force overwrites them")
    return kept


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
                advice = "; name another output with -o" if inputs[place] is job else ""
                raise UsageError(f"the output of {job.name} would overwrite the input {name}{advice}")
            writers[place] = job

"""Runs a command's work on each of its files, in parallel, and reports on them in order."""

import argparse
import os
import sys
import threading
from collections.abc import Callable, Collection, Generator
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from typing import NamedTuple

import ondelet as od

from .._errors import DecodeError
from .._formats import FORMATS, Format, NoImageError
from . import _console
from ._job import STANDARD_STREAM, Job, Result
from ._plan import Naming, has_many_inputs, plan

Work = Callable[[Job], Result]


class _Outcome(NamedTuple):
    result: Result | None
    error: str | None
    warnings: list[str]


class _Progress:
    """A bar on a terminal. Every report of progress is also where a job learns that it is to stop."""

    def __init__(self, count: int, wanted: bool) -> None:
        self.stopped = False
        self._done = [0.0] * count
        self._lock = threading.RLock()
        self._bar = None
        if wanted and sys.stderr.isatty():
            from tqdm import tqdm

            layout = "{percentage:3.0f}% |{bar}| {elapsed} gone, {remaining} left"
            self._bar = tqdm(total=count, leave=False, bar_format=layout, miniters=0)

    def report(self, number: int, fraction: float) -> None:
        if self.stopped:
            raise KeyboardInterrupt
        with self._lock:
            if self._bar is not None and fraction > self._done[number]:
                self._bar.update(min(fraction - self._done[number], len(self._done) - self._bar.n))
                self._done[number] = fraction

    def hidden(self) -> AbstractContextManager[object]:
        return nullcontext() if self._bar is None else self._bar.external_write_mode(sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def run_batch(
    args: argparse.Namespace,
    work: Work,
    naming: Naming | None = None,
    formats: Collection[Format] = FORMATS,
    total: Callable[[list[Result]], str] | None = None,
) -> int:
    """Calls `work` for each input, perhaps on several threads, and returns the exit status.

    Without `naming` the jobs have no output. An exception fails its own file only; a `UsageError` ends the command.
    After several files or a folder, a line counts those that were done, and `total` adds to it from their results.
    """
    jobs = plan(args, naming, formats)
    failures, done = 0, []
    with (
        closing(_Progress(len(jobs), not args.quiet)) as progress,
        closing(_outcomes(jobs, work, args.threads, progress)) as outcomes,
    ):
        for job, outcome in zip(jobs, outcomes, strict=True):
            failures += outcome.result is None or outcome.result.failed
            with progress.hidden():
                _tell(job, outcome, args)
            if outcome.result and outcome.result.lines and not outcome.result.failed:
                done.append(Result([], outcome.result.fields if total else {}))
    if has_many_inputs(args) and done and not (args.json or args.quiet):
        _console.print_line(f"total: {len(done)} file{'s' * (len(done) > 1)}" + (f", {total(done)}" if total else ""))
    if failures and len(jobs) > 1:
        _console.complain(f"{failures} of {len(jobs)} files failed")
    return _console.FAILED if failures else _console.DONE


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _outcomes(jobs: list[Job], work: Work, threads: int | None, progress: _Progress) -> Generator[_Outcome, None, None]:
    workers = min(threads or _cores(), len(jobs))
    for number, job in enumerate(jobs):
        job.threads = threads if workers == 1 else (threads or _cores()) // workers
        job.progress = partial(progress.report, number)
    attempt = partial(_attempt, work, is_mixed=not all(job.yields for job in jobs))
    if workers == 1:
        yield from map(attempt, jobs)
        return
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(workers)
    try:
        yield from pool.map(attempt, jobs)
    finally:
        progress.stopped = True
        pool.shutdown(cancel_futures=True)


def _attempt(work: Work, job: Job, *, is_mixed: bool) -> _Outcome:
    """With `is_mixed` some files do not yield, and the options are taken to be meant for those."""
    assert job.progress is not None
    with _console.collect_warnings() as warnings:
        try:
            job.check_outputs()
            outcome = _Outcome(work(job), None, warnings)
        except (_console.UsageError, BrokenPipeError):
            raise
        except Exception as error:  # The libraries that read other formats raise all kinds for a damaged file.
            outcome = _Outcome(None, _console.cause(error, job.name) + _advice(job, error), [])
            is_unsuited = is_mixed and job.was_read and isinstance(error, ValueError | TypeError)
            if job.yields and (is_unsuited or isinstance(error, NoImageError | NotImplementedError)):
                job.output, outcome = None, _Outcome(Result([]), None, [f"passed over: {outcome.error}"])
    job.progress(1.0)
    return outcome


def _advice(job: Job, error: Exception) -> str:
    return advice_on_damage(job) if isinstance(error, DecodeError) and not job.takes_damage else ""


def advice_on_damage(job: Job) -> str:
    """To end a line about a damaged file, if its header is sound."""
    try:
        od.info(job.source, partial=True)
    except (ValueError, OSError):
        return ""
    return "; 'ondelet decompress --partial' writes what is left of the image"


def _tell(job: Job, outcome: _Outcome, args: argparse.Namespace) -> None:
    result, error, warnings = outcome
    for warning in warnings:
        _console.complain(f"{job.name}: warning: {warning}")
    if error is not None:
        _console.complain(f"{job.name}: {error}")
    stream = sys.stderr if job.output == STANDARD_STREAM else sys.stdout
    if args.json:
        output = {"output": job.output} if result and job.output else {}
        fields = result.fields if result else {"error": error}
        _console.print_json({"input": job.name, **output, **fields, "warnings": warnings}, stream)
    elif result and (result.failed or not args.quiet):
        for line in result.lines:
            _console.print_line(line, sys.stderr if result.failed else stream)

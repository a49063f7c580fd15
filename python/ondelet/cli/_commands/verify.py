"""Check .ond files for damage, without writing anything."""

import argparse

import ondelet as od

from ..._formats import ONDELET
from .. import _options
from .._batch import advice_on_damage, run_batch
from .._job import Job, Result

EXAMPLE = """
ondelet verify photo.ond
ondelet verify --quiet archive/
"""

_MOST_PARTS_NAMED = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser, ".ond files", reads_samples=False)


def run(args: argparse.Namespace) -> int:
    return run_batch(args, _verify, formats=[ONDELET])


def _verify(job: Job) -> Result:
    damage = od.verify(job.source, threads=job.threads, progress=job.progress)
    more = f"; and {len(damage) - _MOST_PARTS_NAMED} more" if len(damage) > _MOST_PARTS_NAMED else ""
    verdict = f"damaged: {'; '.join(damage[:_MOST_PARTS_NAMED])}{more}{advice_on_damage(job)}" if damage else "ok"
    return Result([f"{job.name}: {verdict}"], {"ok": not damage, "damage": damage}, failed=bool(damage))

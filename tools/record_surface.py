"""Adds new public names, arguments and command-line flags to tests/public_surface.txt. It never removes a line.

Each line is one promise, so that a new keyword or flag adds lines and changes none.
"""

import argparse
import dataclasses
import importlib
import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ondelet
from ondelet import cli
from ondelet._lazy import LazyArray
from ondelet._transforms.coefficients import Segment

RECORD = Path(__file__).resolve().parents[1] / "tests/public_surface.txt"
MODULES = ("cli", "coding", "dask", "hdf5", "methods", "plot", "zarr")
# The other classes of the namespace are results, whose constructors are ours to change.
MADE_BY_USERS = (
    "ondelet.Wavelet",
    "ondelet.coding.Arithmetic",
    "ondelet.hdf5.",
    "ondelet.methods.",
    "ondelet.PhotonNoise",
    "ondelet.zarr.",
)


def of_function(name: str, function: Any) -> Iterator[str]:
    try:
        parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    except ValueError:  # Functions of the extension and exceptions have none.
        return
    variable = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    required = [each.name for each in parameters if each.default is each.empty and each.kind not in variable]
    yield f"{name} requires ({', '.join(required)})"
    for place, each in enumerate(parameters):
        default = "" if each.default is each.empty else f"={each.default!r}"
        kind = f"argument {place}" if each.kind < each.VAR_POSITIONAL else each.kind.description
        yield f"{name} takes {each.name}{default} as {kind}"


def of_class(name: str, cls: type) -> Iterator[str]:
    if issubclass(cls, Exception):
        yield from (f"{name} is a {base.__name__}" for base in cls.__mro__[1:-1])
        return
    if name.startswith(MADE_BY_USERS):
        yield from of_function(name, cls)
    members = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    # What a class owes to another library's base class follows that library.
    owed = {member for base in cls.__mro__ if not base.__module__.startswith("ondelet") for member in dir(base)}
    owed |= {member for base in cls.__mro__[1:] for member in inspect.get_annotations(base)}
    for member in (members | vars(cls).keys() | inspect.get_annotations(cls).keys()) - owed:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(value := getattr(cls, member, None)):
                yield from of_function(f"{name}.{member}", value)


def of_module(module: Any) -> Iterator[str]:
    names = getattr(module, "__all__", None) or [name for name in vars(module) if not name.startswith("_")]
    for short in names:
        name, value = f"{module.__name__}.{short}", getattr(module, short)
        yield name
        if inspect.isclass(value):
            yield from of_class(name, value)
        elif callable(value):
            yield from of_function(name, value)


def of_parser(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from of_parser(command)
            continue
        for flag in action.option_strings or [str(action.metavar or action.dest)]:
            values = "1" if action.nargs is None else action.nargs
            yield f"{parser.prog} {flag} takes {values} values, by default {action.default!r}"
            yield from (f"{parser.prog} {flag} accepts {choice}" for choice in action.choices or ())


def surface() -> set[str]:
    lines = {*of_module(ondelet), *of_parser(cli._build_parser())}
    for name in MODULES:
        lines.update(of_module(importlib.import_module(f"ondelet.{name}")))
    lines.update(of_function("ondelet.open", ondelet.open), of_class("ondelet.open()", LazyArray))
    lines.add(f"ondelet.Coefficients.directions gives segments of {Segment._fields}")
    return lines


def recorded() -> set[str]:
    return set(RECORD.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    new = surface() - recorded()
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | new)), encoding="utf-8")
    print(f"{len(new)} new lines in {RECORD.name}")

"""What the reference lists: the public objects of the Python package by topic, and the C header's declarations."""

import importlib
import inspect
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from tools.record_surface import MADE_BY_USERS

from .markdown import ROOT

C_HEADER = ROOT / "capi/include/ondelet/ondelet.h"
C_EXAMPLE = ROOT / "examples/c/example.c"


class Topic(NamedTuple):
    title: str
    #: Where users find its names.
    module: str
    #: The modules whose public names it lists.
    sources: tuple[str, ...]
    #: Further names, and the classes that calls return but no namespace holds.
    extras: tuple[str, ...] = ()


TOPICS = {
    "compression": Topic(
        "Compression",
        "ondelet",
        ("ondelet._codec",),
        ("open", "_lazy.LazyArray", "_codec.writing.Writer", "cpu_level", "Error", "DecodeError", "LimitError"),
    ),
    "transforms": Topic(
        "Transforms", "ondelet", ("ondelet._transforms",), ("_transforms.continuous.ContinuousCoefficients",)
    ),
    "restoration": Topic("Denoising and upscaling", "ondelet", ("ondelet._restore",)),
    "emd": Topic("Empirical mode decomposition", "ondelet", ("ondelet._emd",)),
    "methods": Topic(
        "The published coders",
        "ondelet.methods",
        ("ondelet.methods",),
        ("_method_choices.MethodChoices", "_method_choices.CodedBand"),
    ),
    "plot": Topic("Plots", "ondelet.plot", ("ondelet.plot._transforms", "ondelet.plot._emd", "ondelet.plot._choices")),
    **{
        name: Topic(title, f"ondelet.{name}", (f"ondelet.{name}",))
        for name, title in {
            "coding": "Building blocks of coders",
            "zarr": "Zarr",
            "dask": "Dask",
            "hdf5": "HDF5",
            "cli": "The command line as a function",
        }.items()
    },
}


def find(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def objects(topic: Topic) -> dict[str, Any]:
    """Its functions and then its classes, by their full names."""
    paths = [f"{topic.module}.{name}" for source in topic.sources for name in importlib.import_module(source).__all__]
    found = {path: find(path) for path in [*paths, *(f"ondelet.{extra}" for extra in topic.extras)]}
    return dict(sorted(((k, v) for k, v in found.items() if callable(v)), key=lambda item: inspect.isclass(item[1])))


def is_constructed(path: str) -> bool:
    """Other classes are results, whose constructors are not promised."""
    return path.startswith(MADE_BY_USERS)


def members(cls: type) -> list[str]:
    """The methods and properties that a class does not owe to another library's base class."""
    foreign = {name for base in cls.__mro__ if not base.__module__.startswith("ondelet") for name in dir(base)}
    return [
        name
        for name, value in vars(cls).items()
        if name[0] != "_" and name not in foreign and (isinstance(value, property) or inspect.isroutine(value))
    ]


def calls() -> Iterator[tuple[str, Any]]:
    """Every function, method and constructor that users call."""
    for topic in TOPICS.values():
        for path, value in objects(topic).items():
            if not inspect.isclass(value) or is_constructed(path):
                yield path, value
            for name in members(value) if inspect.isclass(value) else ():
                if inspect.isroutine(method := getattr(value, name)):
                    yield f"{path}.{name}", method


class Declaration(NamedTuple):
    section: str
    comment: str
    code: str

    @property
    def functions(self) -> list[str]:
        return re.findall(r"^ONDELET_API [^(]*?(\w+)\(", self.code, re.MULTILINE)


def c_declarations() -> Iterator[Declaration]:
    """In the header, an empty line ends a declaration, and a comment between dashes starts a section."""
    text = C_HEADER.read_text(encoding="utf-8")
    _, *parts = re.split(r"/\* -+ (.*?) -+ \*/", text[: text.rindex("#ifdef __cplusplus")])
    for section, body in zip(parts[::2], parts[1::2], strict=True):
        for paragraph in re.split(r"\n\n(?=\S)", body.strip()):
            comment, code = re.fullmatch(r"(?:/\*(.*?)\*/\n)?(.*)", paragraph, re.DOTALL).groups("")
            yield Declaration(section, re.sub(r"\n \* ?", "\n", comment).strip(), code)


def c_example(function: str) -> str | None:
    """The first paragraph of the example program that calls it."""
    paragraphs = C_EXAMPLE.read_text(encoding="utf-8").split("\n\n")
    return next((paragraph for paragraph in paragraphs if f"{function}(" in paragraph), None)

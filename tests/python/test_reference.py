"""What the generated reference shows is complete."""

import dataclasses
import inspect
import re

import manual
import pytest

from tools.docs import public, reference

CALLS = dict(public.calls())
CLASSES = {
    path: value
    for topic in public.TOPICS.values()
    for path, value in public.objects(topic).items()
    if inspect.isclass(value)
}


def sections(value):
    _, *parts = re.split(r"^(\w+)\n-{4,}\n", inspect.cleandoc(value.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """The names that start a section's unindented lines."""
    lines = re.findall(r"^[\w*][^:\n]*", section, re.MULTILINE)
    return {name.strip("* ") for line in lines for name in line.split(",")}


def arguments(call):
    return set() if inspect.isbuiltin(call) else set(inspect.signature(call).parameters) - {"self"}


@pytest.mark.parametrize("path", CALLS)
def test_a_call_has_its_arguments_its_errors_and_an_example(path):
    found, taken = sections(CALLS[path]), arguments(CALLS[path])
    assert entries(found.get("Parameters", "")) == taken
    assert ">>> " in found.get("Examples", "")
    # `main` turns every error into an exit status.
    assert "Raises" in found or not taken or path == "ondelet.cli.main"


@pytest.mark.parametrize("path", CLASSES)
def test_a_class_describes_its_attributes(path):
    cls, found = CLASSES[path], sections(CLASSES[path])
    fields = {field.name for field in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    described = entries(found.get("Attributes", "") + "\n" + found.get("Parameters", ""))
    assert {name for name in fields if name[0] != "_"} <= described
    assert [name for name in public.members(cls) if not getattr(cls, name).__doc__] == []


def test_the_reference_has_every_promised_call():
    promised = re.findall(r"^(ondelet\.[\w.]+) requires", (manual.ROOT / "tests/public_surface.txt").read_text(), re.M)
    assert len(promised) > 100
    assert set(promised) <= CALLS.keys()


def test_each_c_function_is_described_and_in_the_example():
    declarations = [each for each in public.c_declarations() if each.functions]
    functions = [name for each in declarations for name in each.functions]
    assert len(functions) == public.C_HEADER.read_text(encoding="utf-8").count("\nONDELET_API ")
    assert [each.functions for each in declarations if not each.comment] == []
    assert [name for name in functions if not public.c_example(name)] == []


def test_each_option_of_each_command_has_help():
    for name, parser in reference.command_parsers().items():
        assert [action.dest for action in parser._actions if not action.help] == [], name
        assert f"ondelet {name} " in parser.epilog

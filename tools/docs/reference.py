"""Writes the reference from the docstrings, the C header and the command's help."""

import argparse
import inspect
import re
import textwrap
from typing import Any

from ondelet import cli

from . import public


def _directive(path: str, value: Any) -> str:
    if not inspect.isclass(value):
        return f".. autofunction:: {path}"
    if issubclass(value, Exception):
        return f".. autoexception:: {path}\n   :show-inheritance:"
    members = ", ".join(public.members(value))
    return f".. autoclass:: {path}{'' if public.is_constructed(path) else '()'}" + (
        f"\n   :members: {members}" if members else ""
    )


def python_pages() -> dict[str, str]:
    """A page of reStructuredText for each topic."""
    pages = {}
    for name, topic in public.TOPICS.items():
        objects = public.objects(topic)
        own_text = topic.module not in ("ondelet", "ondelet.cli")
        pages[name] = "\n\n".join(
            [
                f"{topic.title}\n{'=' * len(topic.title)}",
                f"These names are in ``{topic.module}``.",
                f".. automodule:: {topic.module}" if own_text else "",
                ".. currentmodule:: None",
                ".. autosummary::\n   :signatures: none\n\n" + "\n".join(f"   ~{path}" for path in objects),
                *(_directive(path, value) for path, value in objects.items()),
            ]
        )
    return pages


def python() -> str:
    return "```{toctree}\n:maxdepth: 1\n\n" + "".join(f"python/{name}\n" for name in public.TOPICS) + "```"


def c() -> str:
    parts, section = [], None
    for declaration in public.c_declarations():
        if declaration.section != section:
            parts.append(f"## {(section := declaration.section)}")
        types = re.findall(r"^typedef (?:struct |\w+ \(\*|\w+ )(ondelet_\w+)", declaration.code, re.MULTILINE)
        prefix = re.findall(r"ONDELET_\w+", declaration.code)
        names = declaration.functions or types
        parts.append("### " + (", ".join(f"`{name}`" for name in names) or f"`{prefix[0]}`{' …' * (len(prefix) > 1)}"))
        code = re.sub(r"^(ONDELET_API | {12})", "", declaration.code, flags=re.MULTILINE)
        parts += [f"```c\n{code}\n```", _escaped(declaration.comment)]
        for example in dict.fromkeys(filter(None, map(public.c_example, declaration.functions))):
            parts.append(f"```{{code-block}} c\n:caption: From the example\n\n{textwrap.dedent(example)}\n```")
    return "\n\n".join(parts)


def _escaped(text: str) -> str:
    """Plain text as Markdown, apart from what it has between backticks."""
    return re.sub(r"`[^`]*`|[\\*_<\[|]", lambda match: match[0] if match[0][0] == "`" else "\\" + match[0], text)


def _command(parser: argparse.ArgumentParser) -> str:
    formatter = parser._get_formatter()
    rows = [
        f"| `{formatter._format_action_invocation(action)}` | {_escaped(formatter._expand_help(action))} |"
        for action in parser._actions
        if action.dest != "help" and action.help != argparse.SUPPRESS
    ]
    examples = textwrap.dedent((parser.epilog or "").partition("\n")[2])
    table = "\n".join(["| Argument | Meaning |", "|---|---|", *rows])
    return f"## {parser.prog}\n\n{_escaped(parser.description or '')}\n\n```sh\n{examples}\n```\n\n{table}"


def command_parsers() -> dict[str, argparse.ArgumentParser]:
    return next(each.choices for each in cli._build_parser()._actions if isinstance(each, argparse._SubParsersAction))


def commands() -> str:
    return "\n\n".join(map(_command, command_parsers().values()))

"""The examples of the README and the manual."""

import re
import shlex
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]

_BLOCK = re.compile(r"(<!-- not run -->\s*)?^ *```(?:python|pycon)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def blocks(page):
    """Each example, after enough empty lines for a traceback to give its line in the page."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, match.start(2)) + textwrap.dedent(match[2])
        for match in _BLOCK.finditer(text)
        if not match[1]
    ]


def commands(page):
    """The arguments of each `ondelet` command in the page's shell examples."""
    shells = re.findall(r"^```(?:sh|console)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    lines = [part.removeprefix("$ ") for shell in shells for part in re.split(r"\n| && ", shell)]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("ondelet ")]


def name(page):
    return page.relative_to(ROOT).as_posix()

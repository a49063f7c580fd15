"""The manual's pages as they lie in the repository: their examples, headings and links."""

import re
import shlex
import textwrap
from collections import Counter
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]

_PYTHON = re.compile(r"(<!-- not run -->\s*)?^ *```(?:python|pycon)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
_FENCED = r"^ *```.*?^ *```"
# Code is matched too, so that what looks like a link inside it is passed over.
_LINK = re.compile(rf"{_FENCED}|`[^`\n]*`|\]\((?!\w+:)(?P<target>[^)\s]+)\)", re.DOTALL | re.MULTILINE)


def blocks(page: Path) -> list[str]:
    """Each Python example, after enough empty lines for a traceback to give its line in the page."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, match.start(2)) + textwrap.dedent(match[2])
        for match in _PYTHON.finditer(text)
        if not match[1]
    ]


def commands(page: Path) -> list[list[str]]:
    """The arguments of each `ondelet` command in the page's shell examples."""
    shells = re.findall(r"^```(?:sh|console)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    lines = [part.removeprefix("$ ") for shell in shells for part in re.split(r"\n| && ", shell)]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("ondelet ")]


def anchors(page: Path) -> set[str]:
    """Those that GitHub gives its headings."""
    prose = re.sub(_FENCED, "", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    counts = Counter(re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings)
    return {f"{name}-{repeat}" if repeat else name for name, count in counts.items() for repeat in range(count)}


def relink(page: Path, change: Callable[[Path, str], str]) -> str:
    """The page's text, with each link into the repository replaced by what `change` makes of its file and anchor."""

    def changed(link: re.Match[str]) -> str:
        if not link["target"]:
            return link[0]
        name, _, anchor = link["target"].partition("#")
        return f"]({change((page.parent / name).resolve() if name else page, anchor)})"

    return _LINK.sub(changed, page.read_text(encoding="utf-8"))


def broken_links(page: Path) -> list[str]:
    broken = []

    def check(path: Path, anchor: str) -> str:
        if not path.exists() or (anchor and anchor not in anchors(path)):
            broken.append(f"{path}#{anchor}".removesuffix("#"))
        return ""

    relink(page, check)
    return broken

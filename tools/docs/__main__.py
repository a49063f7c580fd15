"""Builds the site into dist/docs. A broken link, a page outside the contents or a failing gallery script is an error.

The pages are plain Markdown that reads well in the repository. They are copied into build/docs, where their links are
turned into the site's, and each comment `<!-- generated: NAME -->` into a passage that only the site has.
"""

import argparse
import os
import re
import shutil
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from . import links, pictures, reference, viewer
from .markdown import DOCS, PAGES, ROOT, broken_links, relink

SOURCE = ROOT / "build/docs"
SITE = ROOT / "dist/docs"
CONTENTS = DOCS / "README.md"
GENERATED = {"python": reference.python, "c": reference.c, "commands": reference.commands, "viewer": viewer.passage}
LANGUAGES = {".c": "c", ".h": "c", ".cpp": "cpp", ".hpp": "cpp", ".py": "python", ".ts": "typescript", ".js": "js"}


def place(path: Path) -> Path:
    """Where a file of the repository stands among the site's sources. One outside the manual is shown as a listing."""
    outer = {ROOT / "README.md": "index.md", ROOT / "CONTRIBUTING.md": "contributing.md", CONTENTS: "contents.md"}
    if path in outer:
        return SOURCE / outer[path]
    if path.is_relative_to(DOCS):
        return (SOURCE / path.relative_to(DOCS)).with_name("index.md" if path.name == "README.md" else path.name)
    return SOURCE / "source" / f"{path.relative_to(ROOT)}.md"


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def listing(path: Path) -> str:
    parts = ["---\norphan: true\nnosearch: true\n---", f"# `{path.relative_to(ROOT).as_posix()}`"]
    for file in sorted(each for each in path.iterdir() if each.is_file()) if path.is_dir() else [path]:
        parts += [f"## `{file.name}`"] * path.is_dir()
        parts.append(f"````{LANGUAGES.get(file.suffix, 'none')}\n{file.read_text(encoding='utf-8')}````")
    return "\n\n".join(parts)


def navigation() -> str:
    """The site's sidebar has the sections of the contents, and the link that starts each of their rows."""
    trees = []
    for section in CONTENTS.read_text(encoding="utf-8").split("\n## ")[1:]:
        rows = re.findall(r"^\| \[(.+?)\]\((.+?)\)", section, re.MULTILINE)
        entries = [f"{title} <{place((DOCS / name).resolve()).relative_to(SOURCE).as_posix()}>" for title, name in rows]
        trees.append(
            "\n".join(["```{toctree}", ":hidden:", f":caption: {section.splitlines()[0]}", "", *entries, "```"])
        )
    return "\n\n".join(trees)


def stage(page: Path) -> None:
    def site_link(path: Path, anchor: str) -> str:
        if path not in PAGES and not path.is_relative_to(DOCS):
            write(place(path), listing(path))
        return Path(os.path.relpath(place(path), place(page).parent)).as_posix() + f"#{anchor}" * bool(anchor)

    text = re.sub(r"<!-- generated: (\w+) -->", lambda match: GENERATED[match[1]](), relink(page, site_link))
    if page == CONTENTS:
        text = f"---\norphan: true\n---\n{text}"
    write(place(page), f"{text}\n{navigation()}" if page == ROOT / "README.md" else text)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run docs", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="keep the gallery's stored pictures, and run no script")
    args = parser.parse_args()
    if broken := [f"{page}: {link} is not there" for page in PAGES for link in broken_links(page)]:
        sys.exit("\n".join(broken))

    for folder in SOURCE, SITE:
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(DOCS, SOURCE, ignore=shutil.ignore_patterns("*.md"))
    if not args.quick:
        pictures.gallery(SOURCE / "images/gallery")
    for page in PAGES:
        stage(page)
    for name, text in reference.python_pages().items():
        write(SOURCE / f"reference/python/{name}.rst", text)

    options = ["--quiet", "--fail-on-warning", "--conf-dir", Path(__file__).parent, "--doctree-dir", SOURCE / ".trees"]
    failed = build_main([*map(str, options), str(SOURCE), str(SITE)])
    viewer.add_to(SITE)
    if (faults := links.faults(SITE)) or failed:
        sys.exit("\n".join(faults) or "Sphinx gave warnings")
    print("dist/docs has the site. To read it: python3 -m http.server --bind 127.0.0.1 --directory dist/docs")


if __name__ == "__main__":
    main()

"""The examples of the README and the manual."""

from tools.docs.markdown import DOCS, PAGES, ROOT, blocks, commands

__all__ = ["DOCS", "PAGES", "ROOT", "blocks", "commands", "name"]


def name(page):
    return page.relative_to(ROOT).as_posix()

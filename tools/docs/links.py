"""Checks a built site: every link into it leads somewhere, and it loads nothing from another host."""

import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class _Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str | None] = set()
        #: Each address, and whether the browser fetches it unasked.
        self.addresses: list[tuple[str, bool]] = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        found = dict(attrs)
        self.ids.add(found.get("id"))
        self.addresses += [(address, tag != "a") for name in ("href", "src") if (address := found.get(name))]


def faults(site: Path) -> list[str]:
    site = site.resolve()
    pages = {path: _Page(path) for path in site.rglob("*.html")}
    addresses = {path: page.addresses for path, page in pages.items()}
    for path in site.rglob("*.css"):
        loaded = re.findall(r"""(?:url\(|@import\s+(?=['"]))['"]?([^'")]+)""", path.read_text(encoding="utf-8"))
        addresses[path] = [(address, True) for address in loaded]

    found = []
    for path, each in addresses.items():
        for address, fetched in dict.fromkeys(each):
            parts = urlsplit(address)
            if parts.scheme or parts.netloc:
                if fetched and parts.scheme != "data":
                    found.append(f"{path}: loads {address} from another host")
                continue
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            if not (target.is_relative_to(site) and target.is_file()):
                found.append(f"{path}: {address} leads to no file")
            elif parts.fragment and target in pages and unquote(parts.fragment) not in pages[target].ids:
                found.append(f"{path}: {address} leads to no anchor")
    return found

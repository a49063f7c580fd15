"""Measures the manual's figures, and writes them into its pages and the README.

./run bench figures DATA [PART...] [--only sizes|times]

A page asks for a table with two comments, and all that lies between them is replaced:

    <!-- table: PART / the start of its title -->
    <!-- end of table -->
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import ondelet as od

from . import headlines
from .parts import PARTS

ROOT = Path(__file__).resolve().parents[1]
OUTPUTS = ROOT / "out/figures"
PAGES = sorted(ROOT.glob("docs/benchmarks/*.md"))
PLACE = re.compile(
    r"<!-- table: (?P<part>\S+) / (?P<title>[^\n]*) -->\n(?P<table>.*?)<!-- end of table -->", flags=re.DOTALL
)
_PRINTED = re.compile(r"^(.+)\n\n((?:\|.*\n)+)", re.MULTILINE)


def machine() -> str:
    """A cloud's CPUs of many generations share one name, so the family is given too."""
    path = Path("/proc/cpuinfo")
    facts = dict(re.findall(r"^(.+?)\s*: (.*)", path.read_text() if path.exists() else "", re.MULTILINE))
    name = facts.get("model name") or platform.processor() or platform.machine()
    family = f" of family {facts['cpu family']}" if "cpu family" in facts else ""
    return f"{name}{family}, {od.cpu_level()} kernels"


def measure(name: str, data: Path) -> float:
    """Runs a part in a process of its own, and keeps what it prints under a line that names the machine."""
    module, *words = PARTS[name].command.split()
    arguments = [word.replace("DATA", str(data)) for word in words]
    start = time.monotonic()
    printed = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-m", f"benchmarks.{module}", *arguments], cwd=ROOT, encoding="utf-8"
    )
    OUTPUTS.mkdir(parents=True, exist_ok=True)
    (OUTPUTS / f"{name}.md").write_text(f"{machine()}\n{printed}", encoding="utf-8")
    return time.monotonic() - start


def fill(page: str, name: str, output: str) -> str:
    """The page with the tables that it asks of one part, each above its title, its command and its machine."""
    measured_on, _, printed = output.partition("\n")
    tables = dict(_PRINTED.findall(printed))

    def filled(place: re.Match[str]) -> str:
        if place["part"] != name:
            return place[0]
        titles = [title for title in tables if title.startswith(place["title"])]
        if len(titles) != 1:
            raise LookupError(f"{len(titles)} of its tables have a title that starts with {place['title']!r}")
        caption = f"*{titles[0]}. From `./run bench {PARTS[name].command}`; {measured_on}.*"
        return f"<!-- table: {name} / {place['title']} -->\n\n{tables[titles[0]]}\n{caption}\n\n<!-- end of table -->"

    return PLACE.sub(filled, page)


def publish(name: str) -> None:
    """Changes no page unless the part gave every table that is asked of it."""
    output = (OUTPUTS / f"{name}.md").read_text(encoding="utf-8")
    for remark in re.findall(r"^.* is left out: .*", output, re.MULTILINE):
        print(f"{name}: {remark}")
    pages = {path: fill(path.read_text(encoding="utf-8"), name, output) for path in PAGES}
    for path, page in pages.items():
        path.write_text(page, encoding="utf-8")


def publish_headlines() -> None:
    places = (place for path in PAGES for place in PLACE.finditer(path.read_text(encoding="utf-8")))
    tables = {(place["part"], place["title"]): place["table"] for place in places}
    readme = ROOT / "README.md"
    readme.write_text(headlines.fill(readme.read_text(encoding="utf-8"), tables), encoding="utf-8")


def main() -> None:
    listing = "\n".join(
        f"  {name:20} {'times' if part.timed else 'sizes'}  {part.seconds:4} s  {part.command}"
        for name, part in PARTS.items()
    )
    parser = argparse.ArgumentParser(
        prog="./run bench figures",
        description=__doc__,
        epilog=f"parts, with about their CPU time:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("data", type=Path, help="the folder that docs/benchmarks/data.md describes")
    parser.add_argument("parts", nargs="*", default=list(PARTS), metavar="PART", help="by default all")
    parser.add_argument("--only", choices=["sizes", "times"], help="the parts that time nothing, or the others")
    parser.add_argument("--resume", action="store_true", help="measure only the parts that out/figures lacks")
    args = parser.parse_intermixed_args()
    if unknown := [name for name in args.parts if name not in PARTS]:
        parser.error(f"no part is named {unknown[0]}; --help lists them")
    names = [name for name in args.parts if args.only in (None, "times" if PARTS[name].timed else "sizes")]
    data = args.data.resolve()
    needed = {data / folder for name in names for folder in re.findall(r"DATA/?(\S*)", PARTS[name].command)}
    if missing := sorted(path for path in needed if not path.exists()):
        parser.error(f"{missing[0]} is missing; docs/benchmarks/data.md says where the data come from")

    def run(name: str) -> str:
        if args.resume and (OUTPUTS / f"{name}.md").exists():
            return "as measured before"
        return f"{measure(name, data):.0f} s"

    failed = []
    # A part that is timed has the machine to itself. The others share it, the longest first.
    for timed, workers in (True, 1), (False, os.cpu_count()):
        batch = sorted((name for name in names if PARTS[name].timed == timed), key=lambda name: -PARTS[name].seconds)
        pool = ThreadPoolExecutor(workers)
        try:
            jobs = {pool.submit(run, name): name for name in batch}
            for job in as_completed(jobs):
                try:
                    outcome = job.result()
                    publish(jobs[job])
                except (subprocess.CalledProcessError, LookupError) as error:
                    outcome = f"failed, and keeps its earlier tables: {error}"
                    failed.append(jobs[job])
                print(f"{jobs[job]}: {outcome}", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    publish_headlines()
    if failed:
        sys.exit(f"these parts failed: {' '.join(failed)}")


if __name__ == "__main__":
    main()

"""Prints each paper's published figures beside ours."""

import argparse
import importlib
import pkgutil
from pathlib import Path

names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]
parser = argparse.ArgumentParser(prog="./run bench papers", description=__doc__)
parser.add_argument("data", type=Path, help="the folder that holds classic/ and deep/")
parser.add_argument("--only", nargs="+", choices=names, default=names, help="the tables to print")
args = parser.parse_args()
for name in args.only:
    importlib.import_module(f"benchmarks.papers.{name}").report(args.data)

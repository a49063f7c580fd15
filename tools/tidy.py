"""Runs clang-tidy on the files of a build, leaving out those that passed with the same text and headers."""

import argparse
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INCLUDE = re.compile(r'^\s*#\s*include\s+"([^"]+)"', re.MULTILINE)
GCC_ONLY = {"-Werror", "-fvect-cost-model=dynamic", "-funswitch-loops", "-mtune-ctrl=^inter_unit_moves_to_vec"}


def project_headers(path: Path, folders: list[Path], found: set[Path]) -> set[Path]:
    """Adds to `found` the file and all that it includes in quotes."""
    if path not in found:
        found.add(path)
        for name in INCLUDE.findall(path.read_text(encoding="utf-8")):
            header = next((f / name for f in (path.parent, *folders) if (f / name).is_file()), None)
            if header:
                project_headers(header.resolve(), folders, found)
    return found


def compiler_flags(entry: dict[str, str]) -> list[str]:
    words = shlex.split(entry["command"])
    return [word for word in words[1 : words.index("-o")] if word not in GCC_ONLY]


def passes(entry: dict[str, str], cache: Path, tool: bytes) -> bool:
    flags = compiler_flags(entry)
    folders = [Path(flag[2:]) for flag in flags if flag.startswith("-I")]
    digest = hashlib.sha256(tool + " ".join(flags).replace(str(ROOT), "").encode())
    for path in sorted(project_headers(Path(entry["file"]), folders, set())):
        digest.update(path.read_bytes())
    stamp = cache / digest.hexdigest()
    if stamp.exists():
        return True
    command = ["clang-tidy", "--quiet", entry["file"], "--", *flags]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        print(result.stdout or result.stderr, flush=True)
        return False
    stamp.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders; by default all")
    args = parser.parse_args()

    cache = Path(os.environ.get("ONDELET_TIDY_CACHE", args.build / "tidy"))
    cache.mkdir(parents=True, exist_ok=True)
    tool = subprocess.check_output(["clang-tidy", "--version"]) + (ROOT / ".clang-tidy").read_bytes()
    wanted = [path.resolve() for path in args.paths] or [ROOT]
    entries = [
        entry
        for entry in json.loads((args.build / "compile_commands.json").read_text())
        if any(Path(entry["file"]).is_relative_to(path) for path in wanted)
    ]
    with ThreadPoolExecutor(args.jobs) as pool:
        results = list(pool.map(lambda entry: passes(entry, cache, tool), entries))
    print(f"clang-tidy: {sum(results)} of {len(results)} files pass")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())

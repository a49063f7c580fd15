"""Checks that each folder of cpp/src includes only the folders below it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the top down. Folders on one line do not know each other.
LAYERS = [
    ["api"],
    ["codec", "methods"],
    ["restore"],
    ["emd"],
    ["transform"],
    ["spline"],
    ["rd"],
    ["entropy"],
    ["container"],
    ["kernels"],
    ["base"],
]
DEPTH = {folder: depth for depth, line in enumerate(LAYERS) for folder in line}
INCLUDE = re.compile(r'^\s*#\s*include\s+"([^"/]+)/', re.MULTILINE)


def violations(root: Path) -> Iterator[str]:
    for path in sorted((root / "cpp/src").rglob("*.[ch]pp")):
        folder = path.relative_to(root / "cpp/src").parts[0]
        if folder not in DEPTH:
            yield f"{path}: {folder}/ is not a layer"
            continue
        for included in INCLUDE.findall(path.read_text(encoding="utf-8")):
            if included not in (folder, "ondelet") and DEPTH.get(included, -1) <= DEPTH[folder]:
                yield f"{path}: {folder}/ may not include {included}/"
    for path in sorted((root / "cpp/include").rglob("*.hpp")):
        for included in INCLUDE.findall(path.read_text(encoding="utf-8")):
            if included != "ondelet":
                yield f"{path}: a public header may not include {included}/"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(__file__).resolve().parents[1])) or 0)

"""Checks that each part of cpp/src includes only the parts that it may use."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# What each part may use, with all that those use. A default coder's parts are named "decoder" and "encoder".
USES = {
    "base": [],
    "simd": ["base"],
    "container": ["simd"],
    "entropy": ["simd"],
    "rd": ["simd"],
    "lifting": ["simd"],
    "codec": ["container", "entropy", "lifting"],
    "codec/enc": ["codec", "rd"],
    "decoder": ["codec"],
    "encoder": ["decoder", "codec/enc"],
    "spline": ["simd"],
    "transform": ["lifting", "rd", "spline"],
    "emd": ["transform"],
    "restore": ["emd", "container", "entropy"],
    "methods": ["restore"],
    "api": ["container"],
    "api/decode": ["api"],
    "api/encode": ["api", "rd"],
    "libraries": ["api", "encoder", "methods"],
}
# The default coders that wrap others, with those that they may use.
WRAPS = {"volume": ["lossy", "fastest"], "mixed": ["lossy"]}
INCLUDE = re.compile(r'^\s*#\s*include\s+["<]([^">]+/[^">]+)[">]', re.MULTILINE)


def part_of(name: str) -> tuple[str, str]:
    """The part that a path under cpp/src belongs to, and its default coder if it has one."""
    folders = name.split("/")[:-1]
    if (subfolder := "/".join(folders[:2])) in USES:
        return subfolder, ""
    if folders[0] == "codec" and len(folders) > 1 and folders[1] != "simd":
        return "encoder" if "enc" in folders else "decoder", folders[1]
    return folders[0], ""


def reach(part: str) -> set[str]:
    return {part}.union(*map(reach, USES[part]))


def violations(root: Path) -> Iterator[str]:
    source = root / "cpp/src"
    for path in sorted(source.rglob("*.[ch]pp")):
        part, coder = part_of(path.relative_to(source).as_posix())
        if part not in USES:
            yield f"{path}: {part}/ is not a layer"
            continue
        for included in INCLUDE.findall(path.read_text(encoding="utf-8")):
            if included.startswith("Eigen/"):
                allowed = "spline" in reach(part)
            elif (source / included).is_file():
                other, other_coder = part_of(included)
                allowed = other in reach(part) and (not coder or other_coder in ("", coder, *WRAPS.get(coder, [])))
            else:
                continue
            if not allowed:
                yield f"{path}: may not include {included}"
    for path in sorted((root / "cpp/include").rglob("*.h*")):
        for included in INCLUDE.findall(path.read_text(encoding="utf-8")):
            if not included.startswith("ondelet/"):
                yield f"{path}: a public header may not include {included}"


if __name__ == "__main__":
    sys.exit("\n".join(violations(Path(__file__).resolve().parents[1])) or 0)

"""Sends every image below a folder through `compress` and `decompress`, and lets ImageMagick judge the copy.

ImageMagick shares no code with Ondelet's readers above libpng and libjpeg. A JPEG or a format that Ondelet does not
write comes back as TIFF; the others come back in their own format.
"""

import argparse
import io
import json
import shutil
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import redirect_stdout
from pathlib import Path

from ondelet import cli

from .measure import print_table

WRITTEN_BACK = (".png", ".tif", ".tiff", ".pbm", ".pgm", ".ppm", ".pnm")
CONVERTED = (".jpg", ".jpeg", ".bmp", ".webp", ".gif")


def magick(path: Path, *arguments: str) -> bytes:
    return subprocess.run(["convert", "-quiet", path, *arguments], capture_output=True).stdout


def as_seen(path: Path) -> dict[str, bytes]:
    """What ImageMagick makes of a file, as displayed."""
    facts = magick(path, "-auto-orient", "-format", "%[colorspace]|%[profiles]|%w %h %[gamma]", "info:")
    space, profiles, size = (facts or b"||").split(b"|")
    return {
        "samples": magick(path, "-auto-orient", "-depth", "16", "cmyk:-" if space == b"CMYK" else "rgba:-"),
        "size or gamma": size,
        **{name: magick(path, f"{name}:-") if name.encode() in profiles else b"" for name in ("icc", "xmp")},
    }


def ondelet(*arguments: object) -> dict[str, object]:
    with redirect_stdout(io.StringIO()) as output:
        cli.main([*map(str, arguments), "--json"])
    return json.loads(output.getvalue())


def check(path: Path, scratch: Path) -> tuple[list[str], bool, int]:
    """What differs, whether Ondelet warned of a loss, and the size of the .ond file."""
    stored = scratch / "stored.ond"
    first = ondelet("compress", path, "-o", stored, "--lossless")
    if "error" in first:
        return [str(first["error"])], False, 0
    output = scratch / ("copy" + (path.suffix if path.suffix.lower() in WRITTEN_BACK else ".tif"))
    second = ondelet("decompress", stored, "-o", output)
    if "error" in second:
        return [str(second["error"])], False, 0
    before, after = as_seen(path), as_seen(output)
    faults = [name for name in before if before[name] != after[name]] if before["samples"] else ["cannot be judged"]
    return faults, bool(first["warnings"] or second["warnings"]), stored.stat().st_size


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench formats", description=__doc__)
    parser.add_argument("folder", type=Path)
    paths = sorted(
        path for path in parser.parse_args().folder.rglob("*") if path.suffix.lower() in WRITTEN_BACK + CONVERTED
    )
    if not paths:
        parser.error("the folder has no images")
    if not shutil.which("convert") or not magick(Path("xc:red"), "rgb:-"):
        parser.error("the judge is missing: apt-get install imagemagick")
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for path in paths:
        with tempfile.TemporaryDirectory() as scratch:
            faults, warned, size = check(path.absolute(), Path(scratch))
        if faults:
            print(f"{path}: {', '.join(faults)}")
        counts[path.suffix.lower()].update(
            files=1, same=not faults, warned=warned, before=path.stat().st_size, after=size
        )
    rows = [
        [suffix, n["files"], int(n["same"]), int(n["warned"]), n["after"] / n["before"]]
        for suffix, n in sorted(counts.items())
    ]
    print_table("Round trips", ["suffix", "files", "the same", "with a warning", ".ond size / source"], rows)
    sys.exit(any(n["same"] < n["files"] for n in counts.values()))


if __name__ == "__main__":
    main()

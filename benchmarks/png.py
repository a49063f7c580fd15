"""Times `ondelet decompress` to PNG against the decode alone, and weighs its files against libpng's."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import imagecodecs

import ondelet as od
from ondelet import cli

from .measure import print_table, timed

SETTINGS = {"quality 70": {"quality": 70}, "quality 70, fast": {"quality": 70, "effort": "fast"}, "lossless": {}}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench png", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=4, help="how many of its PNG files to take")
    args = parser.parse_args()
    images = [imagecodecs.imread(path) for path in sorted(args.folder.glob("*.png"))[: args.count]]
    if not images:
        parser.error("the folder has no PNG files")
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        stored, copy = Path(scratch, "a.ond"), Path(scratch, "a.png")
        command = ["decompress", str(stored), "--force", "--quiet", "--threads", "1"]
        for name, options in SETTINGS.items():
            decode = whole = size = libpng = 0.0
            for image in images:
                od.imwrite(stored, image, **options)
                decode += timed(partial(od.imread, stored, threads=1))[1]
                whole += timed(partial(cli.main, command))[1]
                size += copy.stat().st_size
                libpng += len(imagecodecs.png_encode(imagecodecs.imread(copy), 6))
            rows.append([name, 1000 * decode / len(images), whole / decode, size / libpng])
    print_table("Decompressing to PNG", ["file", "decode, ms", "command / decode", "size / libpng's"], rows)


if __name__ == "__main__":
    main()

"""Adds to `sources` the files that are missing: each a small source, and what `ondelet compress` made of it."""

from pathlib import Path

import numpy as np
import tifffile
from astropy.io import fits

from ondelet import cli

FOLDER = Path(__file__).parent / "sources"
NOISE = np.random.default_rng(0).integers(0, 256, (3, 18, 21), np.uint8)


def pages(path, **options):
    """A stack with tags of its own on each page, a mask below one of them, and a palette image."""
    with tifffile.TiffWriter(path, byteorder=">") as writer:
        for number, page in enumerate(NOISE[:2]):
            text = f"page {number} " * 40
            writer.write(page, photometric="miniswhite", description=text, subifds=number, metadata=None, **options)
        writer.write(NOISE[2] > 99, photometric="mask", subfiletype=4, metadata=None, **options)
        writer.write(NOISE[2] % 4, colormap=np.resize(np.uint16([0, 257, 65535]), (3, 256)), metadata=None, **options)


MAKERS = {
    "tiled.tif": lambda path: pages(path, tile=(16, 16)),
    "compressed.tif": lambda path: pages(path, compression="lzw"),
    "unsigned.fits": lambda path: fits.writeto(path, NOISE.astype(np.uint16) * 257),
}

if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, make in MAKERS.items():
        if not (FOLDER / name).exists():
            make(FOLDER / name)
            cli.main(["compress", str(FOLDER / name)])

"""The EMD coders beside the default coder on the whole of Lena, with their times."""

import time
from pathlib import Path

import ondelet as od

from ..measure import load_image, print_table, psnr, timed
from .emd import ON_HAT, ON_LENA, quality


def report(data: Path) -> None:
    image = load_image(data / "classic/lena.png")
    default = quality(image, None, 1)
    rows: list[list[object]] = []
    for name in dict.fromkeys(point[0] for point in ON_HAT + ON_LENA):
        # The first 60% of the progress is the decomposition.
        marks = [(0.0, time.process_time())]
        file = od.encode(
            image,
            method=name,
            bpp=1,
            threads=1,
            progress=lambda done, marks=marks: marks.append((done, time.process_time())),
        )
        sifted = max(moment for done, moment in marks if done < 0.601)
        coding = time.process_time() - sifted
        decoded, decoding = timed(lambda file=file: od.decode(file, threads=1), 1)
        ours = psnr(image, decoded)
        rows.append([f"`{name}`", ours, default - ours, sifted - marks[0][1], coding, decoding])
    header = ["method", "dB", "below the default coder", "sifting, s", "the rest of encoding, s", "decoding, s"]
    print_table(f"Lena, 512×512, at 1 bpp, where the default coder gives {default:.2f} dB", header, rows)

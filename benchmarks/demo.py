"""Compresses a photograph at 0.5 bits per pixel, beside JPEG, JPEG 2000 and AVIF at no more bytes."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageOps
from skimage import data as photographs

import ondelet as od
from ondelet import _peers

from .measure import print_table, psnr, timed

BPP = 0.5
CAPTION_HEIGHT = 24


def side_by_side(pictures: dict[str, NDArray[Any]]) -> Image.Image:
    rows, cols = next(iter(pictures.values())).shape[:2]
    sheet = Image.new("RGB", (cols * len(pictures), rows + CAPTION_HEIGHT), "white")
    for place, (caption, picture) in enumerate(pictures.items()):
        sheet.paste(Image.fromarray(picture), (place * cols, CAPTION_HEIGHT))
        ImageDraw.Draw(sheet).text((place * cols + 4, 3), caption, "black", font_size=15)
    return sheet


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run demo", description=__doc__)
    parser.add_argument("image", nargs="?", type=Path, help="by default scikit-image's astronaut")
    parser.add_argument("--output", type=Path, default=Path("out/demo.png"))
    args = parser.parse_args()
    try:
        image = (
            np.asarray(ImageOps.exif_transpose(Image.open(args.image)).convert("RGB"))
            if args.image
            else photographs.astronaut()
        )
        encode = partial(od.encode, image, bpp=BPP, tune="psnr", threads=1)
        budget = len(encode())
    except (OSError, ValueError) as error:
        raise SystemExit(f"{args.image}: {error}") from None

    codecs = {"Ondelet": (encode, partial(od.decode, threads=1))}
    for peer in _peers.AVIF, _peers.JPEG_2000, _peers.JPEG:
        found = peer.fit(image, budget) if peer.installed and peer.takes(image) else None
        if found is None:
            print(f"{peer.label} is not installed, or cannot code this image in {budget} bytes")
        else:
            codecs[peer.label] = partial(peer.encode, image, found[0]), partial(peer.decode, like=image)

    rows, pictures = [], {"original": image}
    for name, (encode, decode) in codecs.items():
        data, encoding = timed(encode)
        decoded, decoding = timed(partial(decode, data))
        rows.append([name, len(data), psnr(image, decoded), 1000 * encoding, 1000 * decoding])
        pictures[f"{name}, {len(data)} bytes, {psnr(image, decoded):.2f} dB"] = decoded
    title = f"{image.shape[1]}×{image.shape[0]} at {BPP} bpp, tuned for PSNR, one thread, {od.cpu_level()} kernels"
    print_table(title, ["codec", "bytes", "PSNR, dB", "encode, ms", "decode, ms"], rows)
    args.output.parent.mkdir(parents=True, exist_ok=True)
    side_by_side(pictures).save(args.output)
    print(f"\nOndelet's time includes its search for the size; the others' does not. The pictures are in {args.output}")


if __name__ == "__main__":
    main()

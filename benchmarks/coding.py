"""The building blocks: their speed beside NumPy and zlib, and the example coders beside SPIHT. One thread, CPU time."""

import argparse
import runpy
import zlib
from pathlib import Path

import numpy as np
from skimage import data

import ondelet as od
from ondelet import coding

from .measure import load_folder, print_table, psnr, timed

EXAMPLES = Path(__file__).resolve().parents[1] / "examples/python"


def speed() -> None:
    x = np.random.default_rng(0).laplace(0, 2, (1024, 1024))
    q = coding.quantize(x, 1)
    c = od.dwt(np.tile(data.camera(), (2, 2)) - 128.0)

    def arithmetic(contexts: str | None) -> bytes:
        encoder = coding.ArithmeticEncoder()
        encoder.write(q, contexts)
        return encoder.finish()

    def deflate() -> bytes:
        compressor = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
        return compressor.compress(q.astype(np.int8).tobytes()) + compressor.flush()

    pairs = {
        "NumPy's dead zone": (
            lambda: (np.sign(x) * np.floor(abs(x) / 0.9 + 0.3)).astype(np.int32),
            lambda k: np.sign(k) * (abs(k) + 0.1) * 0.9,
        ),
        "quantize": (lambda: coding.quantize(x, 0.9, dead_zone=0.7), lambda k: coding.dequantize(k, 0.9, offset=0.1)),
        "trellis_quantize": (lambda: coding.trellis_quantize(x, 1), lambda k: coding.trellis_dequantize(k, 1)),
        "zlib's Huffman code": (deflate, zlib.decompress),
        "huffman_encode": (lambda: coding.huffman_encode(q), lambda code: coding.huffman_decode(code, q.shape)),
        "arithmetic, one model": (lambda: arithmetic(None), lambda code: coding.ArithmeticDecoder(code).read(q.shape)),
        "arithmetic, neighbours": (
            lambda: arithmetic("neighbours"),
            lambda code: coding.ArithmeticDecoder(code).read(q.shape, "neighbours"),
        ),
        "spiht_encode": (
            lambda: coding.spiht_encode(c, max_bytes=x.size // 8),
            lambda code: coding.spiht_decode(code, c),
        ),
    }
    rows = []
    for name, (forward, inverse) in pairs.items():
        result, there = timed(forward)
        back = timed(lambda: inverse(result))[1]  # noqa: B023
        bits = f"{8 * len(result) / x.size:.3f}" if isinstance(result, bytes) else ""
        rows.append([name, f"{1e9 * there / x.size:.1f}", f"{1e9 * back / x.size:.1f}", bits])
    print_table("A million values", ["", "forward, ns a value", "back", "bits a value"], rows)


def examples(folder: Path) -> None:
    images = load_folder(folder / "classic")
    coders = [runpy.run_path(str(EXAMPLES / name)) for name in ("wavelet_coder.py", "double_tree.py")]
    rows = []
    for name in ("lena", "barbara"):
        for bpp in (0.25, 0.5, 1):
            image, size = images[name], int(bpp * images[name].size / 8)
            decoded = [od.decode(od.encode(image, max_bytes=size, method="spiht"))]
            decoded += [coder["decode"](coder["encode"](image, size)) for coder in coders]
            rows.append([name, f"{bpp}", *(psnr(image, each) for each in decoded)])
    print_table("The examples: dB", ["image", "bpp", "spiht", "30 lines", "double tree"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="./run bench coding", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder whose classic/ has lena.png and barbara.png")
    parser.add_argument("--only", choices=["sizes", "times"])
    args = parser.parse_args()
    if args.only != "sizes":
        speed()
    if args.only != "times":
        examples(args.data)

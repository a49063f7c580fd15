"""The WebAssembly decoder's time in Node, beside the native library's with its baseline kernels, each on one thread.

./run web && ./run bench web DATA/kodak
"""

import argparse
import gzip
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import ondelet as od

from ._browser import DIST
from .measure import load_folder, print_table

ROUNDS = 3
# Decodes each file that it is sent, and answers with the CPU time. V8 is told to optimise all the code at the start,
# so that no compiler runs meanwhile.
NODE = ["node", "--no-liftoff", "--no-wasm-lazy-compilation", "--input-type=module", "-e"]
SCRIPT = """
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
const { decode } = await import(process.argv[1]);
for await (const path of createInterface({ input: process.stdin })) {
  const bytes = readFileSync(path);
  const start = process.cpuUsage();
  await decode(bytes);
  const { user, system } = process.cpuUsage(start);
  console.log((user + system) / 1e6);
}
"""


def native_seconds(path: Path) -> float:
    data = path.read_bytes()
    start = time.process_time()
    od.decode(data, threads=1)
    return time.process_time() - start


def node_seconds(node: subprocess.Popen[str], path: Path) -> float:
    print(path, file=node.stdin, flush=True)
    return float(node.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="PNG images")
    parser.add_argument("--count", type=int, default=1, help="how many of them to use")
    parser.add_argument("--efforts", nargs="+", default=["fastest", "fast", "default", "best"])
    args = parser.parse_args()
    os.environ["ONDELET_CPU"] = "baseline"
    images = list(load_folder(args.folder).values())[: args.count]
    megapixels = sum(image.shape[0] * image.shape[1] for image in images) / 1e6

    size = sum(len(gzip.compress((DIST / name).read_bytes())) for name in ("ondelet.js", "ondelet.wasm"))
    version = subprocess.check_output(["node", "--version"], text=True).strip()
    rows = []
    command = [*NODE, SCRIPT, (DIST / "ondelet.js").as_uri()]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as node,
    ):
        path = Path(folder) / "image.ond"
        for name, target in (("lossless", {}), ("quality 70", {"quality": 70})):
            for effort in args.efforts:
                totals = np.zeros(2)
                for image in images:
                    od.imwrite(path, image, effort=effort, **target)
                    totals += np.min([(native_seconds(path), node_seconds(node, path)) for _ in range(ROUNDS)], axis=0)
                native, web = megapixels / totals
                rows.append((name, effort, native, web, native / web))
    title = f"The WebAssembly decoder, of {size / 1000:.0f} kB gzipped, in Node {version} against the baseline kernels"
    print_table(title, ("Coding", "Effort", "Native, Mpixel/s", "WebAssembly, Mpixel/s", "Ratio of times"), rows)


if __name__ == "__main__":
    main()

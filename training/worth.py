"""What each tool of the lossy coder is worth: how much larger the validation images get without it."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.measure import print_table, psnr
from benchmarks.rate_distortion import Curve, bd_rate

from . import _probe
from .images import Picture, load_split
from .recipes import RECIPES
from .tune import probe_for, steps_for

# Each is the part of a probe that holds the setting, its name, and what turning the tool off makes of it.
TOOLS: dict[str, tuple[Callable[[_probe.Probe], object], str, Callable[[object], object]]] = {
    "the KLT": (lambda probe: probe.tuning, "rotation", lambda _: [0, 0, 0]),
    "the trellis": (lambda probe: probe.model, "trellis", lambda _: 0),
    "32 states in place of 8": (lambda probe: probe.model, "trellis", lambda kind: min(kind, 1)),
    "feeding errors back": (lambda probe: probe.tuning.quantizer, "feedback", lambda _: 0),
    "searching the trellis again": (lambda probe: probe.tuning.quantizer, "searches", lambda _: 1),
    "logits that adapt": (lambda probe: probe.model, "adapts_logits", lambda _: False),
    "leaving out blocks that hardly pay, which saves time": (
        lambda probe: probe.tuning.quantizer,
        "min_block_gain",
        lambda _: 0,
    ),
    "the loop filter": (lambda probe: probe.model, "filtered_levels", lambda _: 0),
}


def curve_of(probe: _probe.Probe, image: Picture, steps: np.ndarray) -> Curve:
    return [(size, psnr(image, decoded)) for size, decoded in (probe.code(image, step) for step in steps)]


def column(effort: str, images: list[Picture]) -> list[str]:
    probe = probe_for(effort)
    steps = [steps_for(probe, image, (0.25, 0.7, 2)) for image in images]
    whole = [curve_of(probe, *pair) for pair in zip(images, steps, strict=True)]
    cells = []
    for part, name, turn_off in TOOLS.values():
        setting = getattr(part(probe), name)
        if turn_off(setting) == setting:
            cells.append("")
            continue
        setattr(part(probe), name, turn_off(setting))
        losses = [bd_rate(curve_of(probe, *pair), curve) for *pair, curve in zip(images, steps, whole, strict=True)]
        setattr(part(probe), name, setting)
        cells.append(f"{np.mean(losses):+.1f}%")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run train worth", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--images", type=int, default=12, help="how many of the validation images")
    args = parser.parse_args()
    images = load_split(args.folder)[1]
    images = images[:: max(1, round(len(images) / args.images))]
    columns = [column(effort, images) for effort in RECIPES]
    print_table(f"BD-rate in PSNR on {len(images)} images", ["without", *RECIPES], zip(TOOLS, *columns, strict=True))


if __name__ == "__main__":
    main()

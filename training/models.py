"""Trains the lossy coder's models. Each stage has its own seed and is kept, so a stopped run goes on where it was."""

import argparse
import pickle
import zlib
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import torch

from . import train
from .images import load_split
from .recipes import RECIPES

ROOT = Path(__file__).resolve().parents[1]
PARTS = [
    f"{name}-{part}" for name, recipe in RECIPES.items() for part in ("context", "loop_filter") if getattr(recipe, part)
]


class Run:
    def __init__(self, folder: Path, work: Path, seed: int) -> None:
        self.images = load_split(folder)[0]
        self.work, self.seed = work / f"seed-{seed}", seed
        self.work.mkdir(parents=True, exist_ok=True)

    def _stage(self, name: str, make: Callable[[np.random.Generator], Any]) -> Any:
        path = self.work / f"{name}.pickle"
        if not path.exists():
            print(f"training {name}", flush=True)
            random = np.random.default_rng([self.seed, zlib.crc32(name.encode())])
            torch.manual_seed(random.integers(2**31))
            unfinished = path.with_suffix(".part")
            unfinished.write_bytes(pickle.dumps(make(random)))
            unfinished.replace(path)
        return pickle.loads(path.read_bytes())

    @cached_property
    def rough(self) -> train.Model:
        return self._stage("rough", lambda random: train.rough_model(self.images, random))

    def part(self, name: str) -> tuple[train.Training, train.Model]:
        effort, kind = name.split("-")
        recipe, rough = RECIPES[effort], self.rough
        ranked = (
            self._stage("taps", lambda random: train.rank_taps(self.images, rough, random)) if kind == "context" else []
        )

        def make(random: np.random.Generator) -> Any:
            training = (
                train.ContextTraining(recipe, ranked)
                if ranked
                else train.LoopFilterTraining(recipe, recipe.loop_filter)
            )
            return train.train_apart(training, self.images, rough, random)

        return self._stage(name, make)

    def model(self, effort: str) -> train.Model:
        parts = [self.part(name) for name in PARTS if name.startswith(effort)]
        return self._stage(effort, lambda random: train.train_together(parts, self.images, random))


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run train models", description=__doc__)
    parser.add_argument("folder", type=Path, help="photographs as .png files; every fifth is kept for validation")
    parser.add_argument(
        "--only",
        nargs="+",
        choices=[*RECIPES, *PARTS],
        default=list(RECIPES),
        help="models, or parts to train side by side",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=ROOT / "out/models", help="for the models and the stages")
    args = parser.parse_args()

    torch.set_num_threads(1)
    run = Run(args.folder, args.output, args.seed)
    for name in args.only:
        if name in PARTS:
            run.part(name)
        else:
            (args.output / f"{name}.bin").write_bytes(run.model(name).to_bytes())
            print(f"wrote {args.output / name}.bin")


if __name__ == "__main__":
    main()

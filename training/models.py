"""Trains the lossy coder's models. Each round has its own seed and is kept, so a stopped run goes on where it was."""

import argparse
import pickle
from pathlib import Path

import numpy as np
import torch
from tqdm import trange

from .images import Picture, load_split
from .recipes import RECIPES, SETTLING_ROUNDS, Recipe
from .train import Training

ROOT = Path(__file__).resolve().parents[1]


def train(recipe: Recipe, images: list[Picture], seed: int, output: Path) -> None:
    kept = output / f"{recipe.path.stem}-seed-{seed}.pickle"
    torch.manual_seed(seed)
    training = pickle.loads(kept.read_bytes()) if kept.exists() else Training(recipe)
    for number in trange(training.rounds, recipe.rounds + SETTLING_ROUNDS, disable=None, leave=False):
        random = np.random.default_rng([seed, recipe.effort, number])
        torch.manual_seed(random.integers(2**31))
        training.run_round(images, random)
        unfinished = kept.with_suffix(".part")
        unfinished.write_bytes(pickle.dumps(training))
        unfinished.replace(kept)
    (output / recipe.path.name).write_bytes(training.model.to_bytes())
    print(f"wrote {output / recipe.path.name}")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run train models", description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="of .png files; every fifth is kept for validation")
    parser.add_argument("--only", nargs="+", choices=RECIPES, default=list(RECIPES))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=ROOT / "out/models", help="for the models and their rounds")
    args = parser.parse_args()

    torch.set_num_threads(1)
    args.output.mkdir(parents=True, exist_ok=True)
    images = load_split(*args.folders)[0]
    for effort in args.only:
        train(RECIPES[effort], images, args.seed, args.output)


if __name__ == "__main__":
    main()

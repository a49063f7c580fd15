"""Fits the encoder's constants to a score on the validation images, and prints them for codec/lossy/tuning.cpp."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.measure import psnr
from benchmarks.perception import ssimulacra2
from benchmarks.rate_distortion import log_rate

from . import _probe
from .images import Picture, load_split
from .recipes import RECIPES

MODELS = Path(__file__).resolve().parents[1] / "cpp/src/codec/lossy/models"
#: The rates that qualities 0, 10 ... 90 stand for on a typical photograph.
QUALITY_RATES = (0.04, 0.08, 0.15, 0.25, 0.36, 0.5, 0.7, 1, 1.5, 2.5)
_LEVELS, _PLANES, _DETAILS = 5, 3, 3
_LEAST_CURVATURE = 1.0

Score = Callable[[Picture, Picture], float]
Move = Callable[[float], None]


def probe_for(effort: str, visual: bool = False) -> _probe.Probe:
    return _probe.Probe((MODELS / f"{effort}.bin").read_bytes(), RECIPES[effort].effort, visual)


def bpp_at(probe: _probe.Probe, image: Picture, step: float) -> float:
    return 8 * probe.watch(image, step, [], [], 0, 0)[0] / (image.shape[0] * image.shape[1])


def steps_for(probe: _probe.Probe, image: Picture, rates: tuple[float, ...]) -> np.ndarray:
    octaves = np.arange(8, -1, -1.5)
    reached = [bpp_at(probe, image, 2**octave) for octave in octaves]
    return 2 ** np.interp(np.log(rates), np.log(reached), octaves)


class Fit:
    """Judges a tuning by how much smaller its files are than the first one's at the same score."""

    def __init__(self, probe: _probe.Probe, images: list[Picture], score: Score) -> None:
        self.probe, self.images, self.score = probe, images, score
        self.curves, self.steps = [], []
        for number, image in enumerate(images):
            steps = steps_for(probe, image, (0.2, 0.45, 0.8, 1.4, 2.6))
            self.curves.append(log_rate([self._point(image, step) for step in steps]))
            self.steps.append(steps[1 + number % 3])
        self.sizes = np.array([self._point(*pair)[0] for pair in zip(images, self.steps, strict=True)])

    def _point(self, image: Picture, step: float) -> tuple[float, float]:
        size, decoded = self.probe.code(image, step)
        return size, self.score(image, decoded)

    def _trial(self) -> tuple[float, np.ndarray]:
        """How much larger the files are than at first, in percent, and their sizes."""
        sizes, scores = np.transpose([self._point(*pair) for pair in zip(self.images, self.steps, strict=True)])
        earlier = [curve(score, extrapolate=False) for score, curve in zip(scores, self.curves, strict=True)]
        return 100 * np.nanmean(np.log(sizes) - earlier), sizes

    def improve(self, name: str, move: Move) -> None:
        """Goes to the bottom of a parabola through three trials, far enough apart to stand out of the score's noise."""
        here, sizes = self._trial()
        move(1)
        above = self._trial()[0]
        move(-2)
        below = self._trial()[0]
        move(1)
        move(float(np.clip((below - above) / 2 / max(above + below - 2 * here, _LEAST_CURVATURE), -1, 1)))
        self.steps *= sizes / self.sizes
        print(f"{name}: {below:+.2f}% {here:+.2f}% {above:+.2f}%", flush=True)


def moves(tuning: _probe.Tuning, size: int) -> dict[str, Move]:
    def weights(place: tuple[slice | int, ...]) -> Move:
        def move(direction: float) -> None:
            table = np.array(tuning.weights)
            table[place] += round(direction * size)
            tuning.weights = table.tolist()

        return move

    def scaled(name: str) -> Move:
        return lambda direction: setattr(tuning.quantizer, name, getattr(tuning.quantizer, name) * 1.3**direction)

    found = {f"plane {plane}": weights(np.s_[:, plane]) for plane in range(1, _PLANES)}
    found |= {f"luma, level {level}": weights(np.s_[level, 0]) for level in range(_LEVELS)}
    found |= {f"chroma, level {level}": weights(np.s_[level, 1:]) for level in range(_LEVELS)}
    found["diagonal details"] = weights(np.s_[:, :, _DETAILS - 1])
    return found | {name: scaled(name) for name in ("lambda_", "floor", "min_surplus")}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run train tune", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--effort", choices=RECIPES, default="default")
    parser.add_argument("--tune", choices=["psnr", "visual"], default="psnr")
    parser.add_argument(
        "--sizes", type=int, nargs="*", default=[8, 6], help="of each sweep's moves, in 16ths of an octave"
    )
    args = parser.parse_args()

    images = load_split(args.folder)[1]
    visual = args.tune == "visual"
    probe = probe_for(args.effort, visual)
    if args.sizes:
        fit = Fit(probe, images, ssimulacra2 if visual else psnr)
        for size in args.sizes:
            for name, move in moves(probe.tuning, size).items():
                fit.improve(name, move)
    quantizer = probe.tuning.quantizer
    print("weights", probe.tuning.weights)
    print(f"lambda_ {quantizer.lambda_:.2f}, floor {quantizer.floor:.2f}, min_surplus {quantizer.min_surplus:.2f}")
    octaves = np.log2([steps_for(probe, image, QUALITY_RATES) for image in images])
    print("octaves of the step at each tenth quality", np.median(octaves, 0).round(2).tolist())


if __name__ == "__main__":
    main()

"""Fits the encoder's constants to a score on the validation images, and prints them for codec/lossy/enc/tuning.cpp."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import trange

from benchmarks.measure import psnr
from benchmarks.perception import ssimulacra2
from benchmarks.rate_distortion import log_rate

from . import _probe
from .images import Picture, load_split
from .recipes import RECIPES

#: The rates that qualities 0, 10 ... 90 stand for on a typical photograph.
QUALITY_RATES = (0.04, 0.08, 0.15, 0.25, 0.36, 0.5, 0.7, 1, 1.5, 2.5)
#: SSIMULACRA 2 hardly sees the finest level, and alone would blur it. PSNR has this share of the visual tuning.
_PSNR_SHARE = 0.15

Score = Callable[[Picture, Picture], float]
Constants = dict[str, NDArray[np.float64]]
#: How far each constant is moved to find the slope: enough to stand out of the scores' noise.
_MOVES = {"weights": 4, "diagonal": 3, "lambda": 0.03, "knee": 4, "strengths": 3, "limit": 2, "bias": 8, "crosstalk": 8}


def probe_for(effort: str, visual: bool = False) -> _probe.Probe:
    return _probe.Probe(RECIPES[effort].path.read_bytes(), RECIPES[effort].effort, visual)


def bpp_at(probe: _probe.Probe, image: Picture, step: float) -> float:
    return 8 * probe.watch(image, step, [], [], 0, 0)[0] / (image.shape[0] * image.shape[1])


def steps_for(probe: _probe.Probe, image: Picture, rates: tuple[float, ...]) -> np.ndarray:
    octaves = np.arange(8, -1, -1.5)
    reached = [bpp_at(probe, image, 2**octave) for octave in octaves]
    return 2 ** np.interp(np.log(rates), np.log(reached), octaves)


def constants_of(tuning: _probe.Tuning) -> Constants:
    """The weights are by level and plane."""
    weights = np.array(tuning.weights)
    found = {"weights": weights[..., 0], "diagonal": np.ptp(weights[0, 0]), "lambda": tuning.quantizer.lambda_}
    if tuning.masking:
        found |= {name: getattr(tuning.masking, name) for name in ("knee", "strengths", "limit")}
    if tuning.cones:
        found |= {name: getattr(tuning.cones, name) for name in ("bias", "crosstalk")}
    return {name: np.array(value, float) for name, value in found.items()}


def set_constants(tuning: _probe.Tuning, constants: Constants) -> None:
    def whole(name: str, most: int) -> int | list[int]:
        return np.rint(constants[name]).clip(0, most).astype(int).tolist()

    tuning.weights = np.rint(constants["weights"][..., None] + [0, 0, constants["diagonal"]]).astype(int).tolist()
    tuning.quantizer.lambda_ = constants["lambda"]
    if tuning.masking:
        tuning.masking = _probe.Masking(whole("knee", 255), whole("strengths", 31), whole("limit", 31))
    if tuning.cones:
        tuning.cones = _probe.ConeSpace(whole("bias", 255), whole("crosstalk", 255), tuning.cones.gains)


class Case:
    """An image at a rate. It judges a tuning by how much larger its file is than the first one's at the same scores."""

    def __init__(self, probe: _probe.Probe, image: Picture, scores: dict[Score, float], place: int) -> None:
        self.probe, self.image, self.scores = probe, image, scores
        steps = steps_for(probe, image, (0.17, 0.35, 0.7, 1.4, 2.6))
        coded = [probe.code(image, step) for step in steps]
        self.curves = {score: log_rate([(size, score(image, seen)) for size, seen in coded]) for score in scores}
        self.step, self.size = steps[place], coded[place][0]

    def growth(self, constants: Constants) -> tuple[float, int]:
        """In percent, and the size."""
        set_constants(self.probe.tuning, constants)
        size, seen = self.probe.code(self.image, self.step)
        earlier = sum(share * self.curves[score](score(self.image, seen)) for score, share in self.scores.items())
        return 100 * (np.log(size) - earlier), size


def fit(cases: list[Case], constants: Constants, trials: int) -> Constants:
    """Simultaneous perturbation (Spall, 1992): all constants move at once, one way and then the other."""
    random = np.random.default_rng(0)
    for number in trange(trials, disable=None, leave=False):
        case = cases[number % len(cases)]
        move = {name: _MOVES[name] * random.choice([-1, 1], value.shape) for name, value in constants.items()}
        (above, size), (below, other_size) = (
            case.growth({name: value + sign * move[name] for name, value in constants.items()}) for sign in (1, -1)
        )
        case.step *= np.sqrt(size * other_size) / case.size
        slope = np.clip((above - below) / 2, -4, 4)
        constants = {
            name: value - 0.03 * (1 - number / trials) * slope * move[name] for name, value in constants.items()
        }
    return constants


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run train tune", description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--effort", choices=RECIPES, default="default")
    parser.add_argument("--tune", choices=["psnr", "visual"], default="psnr")
    parser.add_argument("--trials", type=int, default=1000)
    args = parser.parse_args()

    images = load_split(*args.folders)[1]
    visual = args.tune == "visual"
    probe = probe_for(args.effort, visual)
    scores = {ssimulacra2: 1 - _PSNR_SHARE, psnr: _PSNR_SHARE} if visual else {psnr: 1.0}
    cases = [Case(probe, image, scores, 1 + number % 3) for number, image in enumerate(images)]
    constants = fit(cases, constants_of(probe.tuning), args.trials)
    for name, value in constants.items():
        print(name, value.round(2).tolist())
    print(f"files change by {np.mean([case.growth(constants)[0] for case in cases]):+.1f}%")
    octaves = np.log2([steps_for(probe, image, QUALITY_RATES) for image in images])
    print("octaves of the step at each tenth quality", np.median(octaves, 0).round(2).tolist())


if __name__ == "__main__":
    main()

"""The size of each effort's networks, and how long they train."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product


def choices_by(kind: Callable[[int, int], object]) -> list[int]:
    """A model's table of networks: one for each detail band and each `kind(class of level, plane)`."""
    keys = [(kind(level, plane), detail) for level, plane, detail in product(range(3), repeat=3)]
    distinct = list(dict.fromkeys(keys))
    return [distinct.index(key) for key in keys]


LUMA_AND_CHROMA = choices_by(lambda level, plane: "chroma" if plane else "luma")


@dataclass(frozen=True)
class Schedule:
    hidden: tuple[int, ...]
    rounds: int
    #: Images coded, and steps taken, in each round. Chroma's context networks take half the steps.
    images: int
    steps: int
    #: The learning rate falls from this to zero.
    rate: float


@dataclass(frozen=True)
class LoopFilter:
    schedule: Schedule
    outputs: int
    levels: int
    #: A block without values is filtered only if its low band curves this much.
    curve: int
    #: The groups of four inputs that each layer keeps, over its nine positions; by default all.
    reads: tuple[int, ...] = ()


@dataclass(frozen=True)
class Recipe:
    #: Also the number of its trellis.
    effort: int
    taps: int
    #: From the second round on; the first trains one network for luma and one for chroma.
    choices: list[int]
    context: Schedule
    loop_filter: LoopFilter | None = None


RECIPES = {
    "fast": Recipe(
        effort=0,
        taps=20,
        choices=choices_by(lambda level, plane: "chroma" if plane else min(level, 1)),
        context=Schedule((16,), rounds=4, images=210, steps=2000, rate=1.2e-2),
    ),
    "default": Recipe(
        effort=1,
        taps=40,
        choices=choices_by(lambda level, plane: f"chroma {plane}" if plane else level),
        context=Schedule((24, 16), rounds=7, images=280, steps=4000, rate=1e-2),
        loop_filter=LoopFilter(
            Schedule((16, 16), rounds=6, images=280, steps=5000, rate=1.5e-2), 8, levels=2, curve=56, reads=(26, 20, 20)
        ),
    ),
    "best": Recipe(
        effort=2,
        taps=128,
        choices=choices_by(lambda level, plane: "chroma" if plane else min(level, 1)),
        context=Schedule((96, 48, 32), rounds=6, images=280, steps=2400, rate=7e-3),
        loop_filter=LoopFilter(
            Schedule((48, 32, 32, 32, 32), rounds=6, images=280, steps=3600, rate=8e-3), 12, levels=4, curve=6
        ),
    ),
}

"""The size of each effort's networks, and how long they train."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

MODELS = Path(__file__).resolve().parents[1] / "cpp/src/codec/lossy/models"
#: A model has a context network for each of these: a class of level, a plane and a detail band.
BANDS = list(product(range(3), repeat=3))
#: A full round fits its own samples too well, so short and slow ones follow, which average over fresh samples.
SETTLING_ROUNDS = 4


@dataclass(frozen=True)
class Shape:
    taps: int
    hidden: tuple[int, ...]


@dataclass(frozen=True)
class Context:
    """A context network for each detail band."""

    shape: Shape
    #: The classes of level and the planes that it serves.
    levels: tuple[int, ...]
    planes: tuple[int, ...]
    #: In each round.
    steps: int


@dataclass(frozen=True)
class LoopFilter:
    shape: Shape
    outputs: int
    levels: tuple[int, ...]
    #: A block without values is filtered only if its low band curves this much.
    curve: int
    steps: int
    #: The groups of four inputs that each layer keeps, over its nine positions; by default all.
    reads: tuple[int, ...] = ()


@dataclass(frozen=True)
class Recipe:
    #: Also the number of its trellis, and the id of the model whose weights it starts from.
    effort: int
    rounds: int
    #: Coded in each round.
    images: int
    #: The learning rate falls from this to zero.
    rate: float
    contexts: tuple[Context, ...]
    loop_filters: tuple[LoopFilter, ...] = ()

    @property
    def path(self) -> Path:
        """Of the model that ships."""
        return MODELS / f"{3 + self.effort}.bin"


_LUMA, _CHROMA, _ALL = (0,), (1, 2), (0, 1, 2)
_FAST, _BEST = Shape(20, (16,)), Shape(128, (96, 48, 32))

# A coarse level has few samples and many bits for each, so a larger network costs least and gains most there.
RECIPES = {
    "fast": Recipe(
        effort=0,
        rounds=3,
        images=180,
        rate=8e-3,
        contexts=(
            Context(_FAST, (0,), _LUMA, steps=1500),
            Context(_FAST, (1,), _LUMA, steps=1200),
            Context(Shape(28, (24,)), (2,), _LUMA, steps=1200),
            Context(_FAST, _ALL, _CHROMA, steps=1200),
        ),
    ),
    "default": Recipe(
        effort=1,
        rounds=6,
        images=192,
        rate=8e-3,
        contexts=(
            Context(Shape(36, (24, 16)), (0,), _LUMA, steps=2200),
            Context(Shape(48, (32, 16)), (1,), _LUMA, steps=2200),
            Context(Shape(64, (32, 24)), (2,), _LUMA, steps=1500),
            Context(Shape(28, (24, 16)), (0,), _CHROMA, steps=600),
            Context(Shape(40, (24, 16)), (1, 2), (1,), steps=1000),
            Context(Shape(40, (24, 16)), (1, 2), (2,), steps=800),
        ),
        loop_filters=(
            LoopFilter(Shape(8, (16, 16)), 4, levels=(0,), curve=56, steps=3000, reads=(14, 22, 26)),
            LoopFilter(Shape(24, (16, 16)), 8, levels=(1,), curve=48, steps=1500, reads=(30, 22, 24)),
        ),
    ),
    "best": Recipe(
        effort=2,
        rounds=5,
        images=192,
        rate=4e-3,
        contexts=(
            Context(_BEST, (0,), _LUMA, steps=2000),
            Context(_BEST, (1, 2), _LUMA, steps=2000),
            Context(_BEST, _ALL, _CHROMA, steps=1200),
        ),
        loop_filters=(LoopFilter(Shape(24, (48, 32, 32, 32, 32)), 12, levels=(0, 1, 2, 3), curve=6, steps=5000),),
    ),
}

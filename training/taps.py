"""The inputs that the networks may take. The numbers of the maps are those of cpp/src/codec/lossy/model.hpp."""

from itertools import product

from .model_file import Tap

VALUE, NEARBY, WIDE, CFL = 0, 3, 6, 9
ACROSS, DOWN, CURVE_ACROSS, CURVE_DOWN, MIXED, POOLED_ACROSS, POOLED_DOWN, SLOPE, INTERPLANE = range(12, 21)


def is_affordable(tap: Tap, effort: int, chroma: bool) -> bool:
    """Whether making its map is worth the time. Most tiles need only the curves of chroma."""
    if effort == 0:
        return tap.map < CFL or CURVE_ACROSS <= tap.map <= CURVE_DOWN
    return effort == 2 or chroma or tap.relation == 0


def loop_filter_taps() -> list[Tap]:
    """Each four are read or skipped together, so like stands with like."""
    maps = [(0, map) for map in (VALUE, VALUE + 1, VALUE + 2, MIXED, CURVE_ACROSS, CURVE_DOWN, ACROSS, DOWN)]
    for kinds in (VALUE, VALUE + 1), (CURVE_ACROSS, CURVE_DOWN), (CFL, CFL + 1), (VALUE + 2, CFL + 2):
        maps += product((1, 2), kinds)
    return [Tap(plane, map, 0, 0, False) for plane, map in maps]

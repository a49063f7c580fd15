"""The inputs that the networks may take. The numbers of the maps are those of cpp/src/codec/lossy/model.hpp."""

from collections.abc import Iterable
from itertools import product

from .model_file import Tap

VALUE, NEARBY, WIDE, CFL = 0, 3, 6, 9
ACROSS, DOWN, CURVE_ACROSS, CURVE_DOWN, MIXED, POOLED_ACROSS, POOLED_DOWN, SLOPE, INTERPLANE = range(12, 21)

# Where each band and each difference of the low band lies in the finer plane, as (down, across) from a low sample.
_DETAIL_PLACES = [(0, 1), (1, 0), (1, 1)]
_LOW_PLACES = {ACROSS: (0, 1), DOWN: (1, 0), CURVE_ACROSS: (0, 0), CURVE_DOWN: (0, 0), MIXED: (1, 1)}

_Places = Iterable[tuple[int, int]]


def _signed(relation: int, map: int, places: _Places) -> list[Tap]:
    return [Tap(relation, map, down, across, False) for down, across in places]


def _sizes(relation: int, map: int, places: _Places) -> list[Tap]:
    return [Tap(relation, map, down, across, True) for down, across in places]


def _around(detail: int, place: tuple[int, int], most: int) -> list[tuple[int, int]]:
    """The samples of a map at `place` whose squared distance from one of `detail` is at most `most`."""
    y, x = _DETAIL_PLACES[detail]
    reach = range(-2, 3)
    return [
        (i, j) for i, j in product(reach, reach) if (2 * i + place[0] - y) ** 2 + (2 * j + place[1] - x) ** 2 <= most
    ]


def _own_band(detail: int) -> list[Tap]:
    near = [(-1, 0), (0, -1), (-1, -1), (1, -1), (-2, 0), (0, -2), (-2, -1), (-1, -2), (1, -2), (2, -2)]
    far = [(-2, -2), (-3, 0), (0, -3), (-3, 1)]
    boxes = [(-1, 0), (0, -1), (1, -1), (-2, 0), (0, -2), (2, -2), (-2, -2), (-3, 1)]
    return [
        *_signed(0, VALUE + detail, near + far),
        *_sizes(0, VALUE + detail, near + far[1:3]),
        *_sizes(0, NEARBY + detail, boxes),
        *_sizes(0, WIDE + detail, [(-1, 0), (1, -1), (3, -2), (-3, 1)]),
    ]


def _finished_band(relation: int, band: int, detail: int, reach: int) -> list[Tap]:
    y, x = _DETAIL_PLACES[band]
    return [
        *_signed(relation, VALUE + band, _around(detail, (y, x), reach)),
        *_sizes(relation, VALUE + band, _around(detail, (y, x), min(reach, 5))),
        *_sizes(relation, NEARBY + band, _around(detail, (y - 1, x - 1), 4)),
        *_sizes(relation, WIDE + band, [(2, 2)]),
    ]


def _low_band(detail: int, reach: int) -> list[Tap]:
    taps = []
    for map, place in _LOW_PLACES.items():
        taps += _signed(0, map, _around(detail, place, 4 if map in (ACROSS, DOWN) else reach))
        taps += _sizes(0, map, _around(detail, place, 2))
    for map in POOLED_ACROSS, POOLED_DOWN:
        taps += _sizes(0, map, [(0, 0), (1, 1), (2, 0), (0, 2), (-1, -1)])
    return taps


def candidates(chroma: bool, detail: int) -> list[Tap]:
    """All that a context network may choose from."""
    taps = _own_band(detail) + _low_band(detail, 5 if chroma else 13)
    for band in range(detail):
        taps += _finished_band(0, band, detail, 2 if chroma else 13)
    for relation, map in product((1, 2), (POOLED_ACROSS, POOLED_DOWN)):
        taps += _sizes(relation, map, [(0, 0)])
    if chroma:
        taps += _finished_band(1, detail, detail, 4) + _finished_band(2, detail, detail, 4)
        taps += [tap for band in range(3) if band != detail for tap in _sizes(1, NEARBY + band, [(0, 0), (1, 1)])]
        taps += _signed(0, CFL + detail, _around(detail, _DETAIL_PLACES[detail], 4))
        for map in SLOPE, INTERPLANE, INTERPLANE + 1:
            taps += _signed(0, map, [(0, 0)])
        for map in CFL + detail, SLOPE, INTERPLANE, INTERPLANE + 1:
            taps += _sizes(0, map, [(0, 0)])
    return taps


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

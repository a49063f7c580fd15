"""Which columns of a table tell the time, and whether their rows are evenly spaced."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import product

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_DAY = 86400
# The seconds in each part of a date. Months of equal length are near enough to show a gap.
_CALENDAR = {"year": 365.25 * _DAY, "month": 30.4375 * _DAY, "week": 7 * _DAY, "day": _DAY}
_CALENDAR |= {"hour": 3600, "minute": 60, "second": 1}
_SUFFIX = r"s?([\W_].*)?"
_TIME_WORDS = "date(time)?|(.*[ _])?time(stamp)?|elapsed|epoch|ts|utc|m?jd|zeit|datum|tiempo|fecha"
_TIME_NAME = re.compile(rf"({'|'.join(_CALENDAR)}|{_TIME_WORDS}){_SUFFIX}", re.IGNORECASE)
# These may as well be a temperature or a price index.
_DOUBTFUL_NAME = re.compile(rf"(t|id|index|sample){_SUFFIX}", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r"(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?(?:([ap])\.?m\.?)?(?:Z| UTC)?", re.IGNORECASE)
_DAYS_AND_TIME = re.compile(r"(\d+) days?,? (.+)")  # as pandas prints a duration
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])", re.IGNORECASE)
_NAMED_MONTH = re.compile(r"^([^\W\d]{3,9})[-. ]+(\d{4})$")
_DATE = re.compile(r"(\d{1,4})[-./ ](\d\d?|[^\W\d]{3,9})(?:[-./ ]+(\d{1,4}))?(?:[T, ]+(.+))?")
_NAMED_MONTH_FIRST = re.compile(r"^([^\W\d]{3,9})\.? (\d\d?),? (?=\d{4})")
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# The places of the year, the month and the day.
_DATE_ORDERS = ((0, 1, 2), (2, 1, 0), (2, 0, 1))
# A step is uneven if it is off by this share of the usual one. Months differ by less, and so does a clock's jitter.
_JITTER = 0.45


@dataclass(frozen=True)
class Series:
    """A column's heading and cells, and their values, which are NaN where a cell is no number."""

    name: str
    cells: Sequence[str]
    values: Floats

    @property
    def is_numeric(self) -> bool:
        return 2 * int(np.isfinite(self.values).sum()) >= len(self.values)


def find_clocks(columns: Sequence[Series]) -> list[int]:
    """The columns that count time or rows. Beside one of them, a column that merely rises is a measurement."""
    clocks = [i for i, column in enumerate(columns) if _is_clock(column)]
    if clocks:
        return clocks
    for i, column in enumerate(columns):
        if column.is_numeric and _is_ordered(column.values):
            named = _DOUBTFUL_NAME.fullmatch(column.name) and (i == 0 or column.name != "T")
            if named or (i == 0 and _ticks(column)):
                return [i]
    return []


def _ticks(column: Series) -> bool:
    """Under a heading that does not speak of time, jitter is taken for the sign of a measurement that rises."""
    if 4 * len(_uneven_rows(column.values)) >= len(column.values):
        return False
    steps = _steps(column.values)
    _, counts = np.unique(np.round(steps / np.median(steps[steps != 0]), 2), return_counts=True)
    # Times that are printed with few digits take two steps by turns.
    return not column.name or bool(4 * np.sort(counts)[-2:].sum() >= 3 * len(steps))


def spacing_fault(clocks: Sequence[Series], lines: Sequence[int]) -> str | None:
    """Says where the rows are not evenly spaced, if they are not. `lines` has each row's line in the file."""
    for parts, readings in _timelines(clocks):
        # A date such as 01/02/2024 is read in the way that leaves the fewest gaps.
        rows = min(map(_uneven_rows, readings), key=len, default=[])
        if len(rows) > 0:
            before, after = (" ".join(part.cells[row] for part in parts) for row in (rows[0] - 1, rows[0]))
            more = f", and at {len(rows) - 1} more lines" if len(rows) > 1 else ""
            return (
                f"line {lines[rows[0]]}: a gap or an uneven step in {' '.join(part.name for part in parts)!r}, from "
                f"{before!r} to {after!r}{more}. The rows are sifted as if evenly spaced: fill the gaps or resample"
            )
    return None


def _is_clock(column: Series) -> bool:
    if not column.is_numeric:
        return any(np.isfinite(times).mean() > 0.5 for times in _readings(column.cells[:20]))
    steps = _steps(column.values)
    if len(steps) > 0 and 4 * np.count_nonzero(steps == 1) >= 3 * len(steps):
        return True
    if not _TIME_NAME.fullmatch(column.name):
        return False
    # The parts of a date start again now and then, which a measured duration does at every other row.
    is_cyclic = _part_of_date(column) is not None and 3 * int((steps < 0).sum()) <= len(steps)
    return is_cyclic or _is_ordered(column.values, strays=len(steps) // 5)


def _steps(values: Floats) -> Floats:
    return np.diff(values[np.isfinite(values)])


def _is_ordered(values: Floats, strays: int = 0) -> bool:
    steps = _steps(values)
    return bool(steps.any()) and min(int((steps > 0).sum()), int((steps < 0).sum())) <= strays


def _part_of_date(column: Series) -> str | None:
    return next((part for part in _CALENDAR if re.fullmatch(part + _SUFFIX, column.name, re.IGNORECASE)), None)


def _timelines(clocks: Sequence[Series]) -> Iterator[tuple[list[Series], list[Floats]]]:
    """Columns that tell one time together, with each way to read them."""
    texts = [clock for clock in clocks if not clock.is_numeric][:2]
    parts = {part: clock for clock in clocks if clock.is_numeric and (part := _part_of_date(clock))}
    if texts or len(parts) > 1:
        seconds = _calendar_seconds({part: clock.values for part, clock in parts.items()})
        ways = [_readings(text.cells) for text in texts]
        readings = [sum(way, seconds) for way in product(*ways)] + [times for way in ways for times in way]
        yield [*texts, *parts.values()], readings
        clocks = [clock for clock in clocks if clock.is_numeric and not _part_of_date(clock)]
    for clock in clocks:
        readings = [clock.values]
        if all(re.fullmatch(r"[12]\d{3}[01]\d([0-3]\d)?", cell) for cell in clock.cells):
            readings += _readings([f"{cell[:4]}-{cell[4:6]}-{cell[6:] or 1}" for cell in clock.cells])
        elif _part_of_date(clock) and np.nanmax(clock.values) <= 366:
            readings.append(np.unwrap(clock.values, period=np.nanmax(clock.values) - np.nanmin(clock.values) + 1))
        # Beside a finer clock, one that mostly stands still says nothing.
        if len(clocks) == 1 or 2 * np.count_nonzero(_steps(clock.values)) >= len(clock.values) - 1:
            yield [clock], readings


def _calendar_seconds(parts: dict[str, Floats]) -> Floats:
    seconds = np.zeros(1)
    if {"month", "day"} <= parts.keys():
        months = 12 * (parts.pop("year", 2001) - 1970) + parts.pop("month") - 1
        firsts = np.nan_to_num(months).clip(-1e6, 1e6).astype(np.int64).astype("datetime64[M]")
        seconds = firsts.astype("datetime64[s]").astype(np.float64) + 0 * months
    return sum((values * _CALENDAR[part] for part, values in parts.items()), seconds)


def _readings(cells: Sequence[str]) -> list[Floats]:
    """The seconds that dates or times of day stand for, in each order of day and month that fits best."""
    if _TIME_OF_DAY.fullmatch(cells[len(cells) // 2]):
        times = np.array([_time_of_day(cell) for cell in cells])
        return [times, times + _DAY * np.r_[0, np.cumsum(np.diff(times) < -_DAY / 2)]]
    readings = [np.array([_date(cell, order) for cell in cells]) for order in _DATE_ORDERS]
    fewest = min(np.isnan(times).sum() for times in readings)
    return [times for times in readings if np.isnan(times).sum() == fewest]


def _time_of_day(cell: str) -> float:
    if not (match := _TIME_OF_DAY.fullmatch(cell)):
        return np.nan
    fields = [float(field.replace(",", ".")) for field in match.groups()[:3] if field]
    if match[4]:
        fields[0] = fields[0] % 12 + 12 * (match[4].lower() == "p")
    return sum(field * 60.0 ** (2 - place) for place, field in enumerate(fields))


def _date(cell: str, order: tuple[int, int, int]) -> float:
    if match := _DAYS_AND_TIME.fullmatch(cell):
        return int(match[1]) * _DAY + _time_of_day(match[2])
    if match := _QUARTER.fullmatch(cell):
        cell = f"{match[1]}-{3 * int(match[2])}"
    cell = _NAMED_MONTH.sub(r"\2-\1", cell)
    try:
        moment = datetime.fromisoformat(cell)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        match = _DATE.fullmatch(_NAMED_MONTH_FIRST.sub(r"\2 \1 ", cell))
    if not match or (match[3] is None and len(match[1]) != 4):
        return np.nan
    try:
        middle = int(match[2]) if match[2].isdecimal() else _MONTH_NAMES.index(match[2][:3].lower()) + 1
        fields = int(match[1]), middle, int(match[3] or 1)
        year, month, day = (fields[place] for place in order)
        midnight = datetime(year + 2000 * (year < 100), month, day, tzinfo=UTC).timestamp()
    except ValueError:
        return np.nan
    return midnight + (_time_of_day(match[4]) if match[4] else 0)


def _uneven_rows(times: Floats) -> Sequence[int]:
    """The rows that do not follow the one before by the usual step."""
    (known,) = np.nonzero(np.isfinite(times))
    steps = np.diff(times[known]) / np.diff(known)
    if not steps.any() or _is_rounded_ramp(known, times[known], steps):
        return []
    moves = steps[steps != 0]
    usual = np.sign(np.median(np.sign(moves)) + 0.1) * np.quantile(np.abs(moves), 0.5, method="lower")
    return list(known[1:][np.abs(steps - usual) > _JITTER * abs(usual)])


def _is_rounded_ramp(rows: NDArray[np.intp], times: Floats, steps: Floats) -> bool:
    """Even times that are printed with few digits take two steps by turns, and stay within one unit of a line."""
    unit = np.ptp(steps)
    longer = np.count_nonzero(steps > steps.min() + unit / 2)
    repeats = not steps.all()
    # Whole numbers and days that skip are a count with rows left out.
    is_last_digit = unit > 0 and abs(np.log10(unit) - np.round(np.log10(unit))) < 1e-3 and unit < 1
    if min(longer, len(steps) - longer) < 5 or not (is_last_digit or repeats):
        return False
    elapsed = times - times[0]
    return bool(np.ptp(elapsed - np.polyval(np.polyfit(rows, elapsed, 1), rows)) <= 1.25 * unit)

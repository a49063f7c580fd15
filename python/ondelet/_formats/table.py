"""One column of numbers from a CSV file, as people and spreadsheets save them. What is ambiguous is refused."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .timeline import Series, find_clocks, spacing_fault

_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{groups} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, groups in ((".", ","), (",", "."))
}
_MISSING = re.compile(r"|-+|\?|#?n/?a|null|none|[+-]?(nan|inf|infinity)", re.IGNORECASE)
_SPOILT = re.compile(rf"{_MISSING.pattern}|#\S+[!?]|[\W\d]*\d[\W\dT]*|\w*\W*\d+[.,]\d+\W*\w*", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand |sub)?total|sum(me)?|mean|average", re.IGNORECASE)
_UNIT = re.compile(r"^[$€£¥] ?|(?<=\d)( ?[%$€£¥]| ?°[CF]?| [^\W\d]{1,3})$")
_ROWS_TO_JUDGE_BY = 500

Row = tuple[int, list[str]]  # the line's number, and its cells


@dataclass(frozen=True)
class Column:
    name: str
    values: NDArray[np.float64]


def read_column(data: bytes, column: str | None = None, decimal: str | None = None) -> Column:
    """`column` is a heading or a number from 1, and `decimal` is "." or ","."""
    text = _decode(data)
    if not text.strip():
        raise ValueError("the file is empty")
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    separator = declared[1] if declared else _find_separator(text, decimal)
    names, rows = _find_table(_split(text, separator))
    columns = [_series(name, [cells[i] for _, cells in rows], decimal) for i, name in enumerate(names)]
    clocks = find_clocks(columns) if len(names) > 1 else []
    sample = "\n".join(text.splitlines()[: rows[0][0]])
    written = (cell.lstrip("# ") for _, cells in _split(sample, separator, str.strip) for cell in cells)
    headings = {_plain(cell): cell for cell in written}
    names = [headings.get(name, name) for name in names]
    columns = [replace(each, name=name) for each, name in zip(columns, names, strict=True)]
    index = _choose(columns, clocks, rows[0], column)
    name = names[index] or f"column {index + 1}"
    if len(names) == 1:
        _check_gaps(text, name, {line for line, _ in rows})
    for line, cells in rows:
        if not _is_number(cells[index]):
            is_missing = _MISSING.fullmatch(cells[index]) and "inf" not in cells[index].lower()
            fault = "has no value" if is_missing else f"is {cells[index]!r}, not a number"
            raise ValueError(f"line {line}: {name} {fault}")
    mark = decimal or _find_decimal_mark(rows, index, separator)
    for line, cells in rows:
        if not _NUMBERS[mark].fullmatch(cells[index]):
            raise ValueError(f"line {line}: {cells[index]!r} is not a number whose decimal mark is {mark!r}")
    timing = [replace(columns[i], name=names[i] or f"column {i + 1}") for i in clocks if i != index]
    if uneven := spacing_fault(timing, [line for line, _ in rows]):
        warnings.warn(uneven, stacklevel=1)
    return Column(name, np.array([_value(cells[index], mark) for _, cells in rows]))


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif len(data) > 1 and data[:4].count(0) == 2:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"not an image, a .npy array, a WAV sound or a table of text: line {line} has a zero byte")
    return text.replace("\ufeff", "").rstrip("\x1a")


def _plain(cell: str) -> str:
    """With the usual digits, spaces and minus sign."""
    return unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-").strip()


def _split(text: str, separator: str | None, clean: Callable[[str], str] = _plain) -> list[Row]:
    """The rows that hold something. With no separator there is one column."""
    lines = io.StringIO(text.replace("\t", " ") if separator == " " else text, newline=None)
    reader = csv.reader(
        map(str.strip, lines) if separator == " " else lines, delimiter=separator or "\x1f", skipinitialspace=True
    )
    try:
        rows = [(reader.line_num, list(map(clean, row))) for row in reader]
    except csv.Error as error:
        raise ValueError(f"line {reader.line_num}: {error}; is a quotation mark left open?") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBERS.values())


def _value(cell: str, mark: str) -> float:
    return float(re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", "."))


def _find_separator(text: str, decimal: str | None) -> str | None:
    sample = "\n".join(text.splitlines()[:_ROWS_TO_JUDGE_BY])
    whole = [cells[0] for _, cells in _split(sample, None)]
    numbers = [cell for cell in whole if _is_number(cell)]
    for separator in "\t;|, ":
        rows = [cells for _, cells in _split(sample, separator) if any(map(_is_number, cells))]
        if 2 * sum(len(cells) > 1 for cells in rows) <= len(rows):
            continue
        if separator != "," or len(numbers) < len(rows) - 1 or not numbers:
            return separator
        # Each line, such as 12,5, is one number or two. A heading tells, and so does a line without a comma.
        first = whole.index(numbers[0])
        if decimal:
            return None if decimal == "," else ","
        if first > 0 and "," in whole[first - 1]:
            return ","
        if first > 0 or any("," not in cell for cell in numbers):
            return None
        raise ValueError(f"{numbers[0]!r} may be one number or two: give --decimal comma or --decimal point")
    return None


def _find_table(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The headings, and the rows of data, all of one width. Titles, comments and totals are left out."""
    with_numbers = [cells for _, cells in rows if any(map(_is_number, cells))][:_ROWS_TO_JUDGE_BY]
    if not with_numbers:
        raise ValueError("no numbers were found: it must be an image, a .npy array, a WAV sound or a table")
    width = Counter(map(len, with_numbers)).most_common(1)[0][0]
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    typical = Counter(tuple(map(_has_digit, cells[:width])) for cells in with_numbers).most_common(1)[0][0]
    with_digits = [i for i, digits in enumerate(typical) if digits]

    def is_data(cells: list[str]) -> bool:
        if _SUMMARY.fullmatch(cells[0]) or not any(map(_is_number, cells)):
            return False
        return _has_digit(cells[0]) or all(_has_digit(cells[i]) or _MISSING.fullmatch(cells[i]) for i in with_digits)

    def is_spoilt(cells: list[str]) -> bool:
        """A first or last row of data whose number is lost must not pass for a heading or a footer."""
        if _SUMMARY.fullmatch(cells[0]) or (width > 1 and _are_units(cells)):
            return False
        return any(_SPOILT.fullmatch(cells[i]) for i in with_digits if cells[i])

    kept = [i for i, (_, cells) in enumerate(rows) if is_data(cells)]
    if not kept:
        raise ValueError("no rows of numbers were found")
    first, last = kept[0], kept[-1]
    # Headings that are numbers, as pandas gives an array's columns, show by the empty corner above the rows' labels.
    if first < last and [i for i in kept if not rows[i][1][0]] == [first] == [0]:
        first = kept[1]
    else:
        while first > 0 and is_spoilt(rows[first - 1][1]):
            first -= 1
    while last + 1 < len(rows) and is_spoilt(rows[last + 1][1]):
        last += 1
    above = [cells for _, cells in rows[:first]]
    # Of a heading and a line of units below it, the heading is the first.
    full = [
        cells for cells in above if not any(cells[width:]) and all(cells[i] for i in with_digits[1:] or with_digits)
    ]
    heading = full[-2] if width > 1 and len(full) > 1 and _are_units(full[-1]) else full[-1] if full else [""] * width
    for line, cells in rows[last + 1 :]:
        if not cells[0].startswith("#"):
            warnings.warn(
                f"line {line} is taken for a footer and left out: {' '.join(cells).strip()[:40]!r}", stacklevel=1
            )
    body = [row for row in rows[first : last + 1] if row[1] not in above and not row[1][0].startswith("# ")]
    for line, cells in body:
        if any(cells[width:]):
            raise ValueError(f"line {line} has {len(cells)} cells, where the others have {width}")
    return [name.lstrip("# ") for name in heading[:width]], body


def _check_gaps(text: str, name: str, filled: set[int]) -> None:
    """In a table of one column a missing value is an empty line, and leaving it out shifts all that follow."""
    lines = dict(enumerate(map(str.strip, io.StringIO(text, newline=None)), 1))
    above = [number for number in range(1, min(filled)) if lines[number].strip('"')]
    if quoted := [number for number in range(max(above, default=1), len(lines) + 1) if lines[number] == '""']:
        raise ValueError(f"line {quoted[0]}: {name} has no value")  # pandas writes NaN so
    heading = max(above, default=min(filled))
    empty = [number for number in range(heading, max(filled)) if not lines[number]]
    is_double_spaced = len({b - a for a, b in pairwise(sorted({heading, *filled}))}) == 1
    if empty and not is_double_spaced:
        more = f" and {len(empty) - 1} more" if len(empty) > 1 else ""
        warnings.warn(f"left out the empty line {empty[0]}{more}: if a value is missing there, fill it", stacklevel=1)


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _are_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"|-|[(\[].*[)\]]", cell) for cell in cells)


def _series(name: str, cells: list[str], decimal: str | None) -> Series:
    """A column in the decimal mark that reads most of it, which is enough to tell a clock from a measurement."""
    sample = cells[:: len(cells) // _ROWS_TO_JUDGE_BY + 1]
    mark = max([decimal or ".", *_NUMBERS], key=lambda mark: sum(map(bool, map(_NUMBERS[mark].fullmatch, sample))))
    values = np.array([_value(cell, mark) if _NUMBERS[mark].fullmatch(cell) else np.nan for cell in cells])
    return Series(name, cells, values)


def _choose(columns: list[Series], clocks: list[int], first: Row, column: str | None) -> int:
    names = [each.name for each in columns]
    numeric = [i for i, each in enumerate(columns) if _holds_numbers(each.cells)]
    listing = ", ".join(f"{i + 1} ({names[i]})" if names[i] else str(i + 1) for i in numeric)
    if column is not None:
        wanted = _plain(column).casefold()
        named = [i for i, name in enumerate(names) if _plain(name).casefold() == wanted]
        if len(named) > 1:
            raise ValueError(f"{len(named)} columns are named {column!r}: give --column a number, of {listing}")
        if named or (column.isdecimal() and 1 <= int(column) <= len(names)):
            return named[0] if named else int(column) - 1
        raise ValueError(f"there is no column {column!r}: those with numbers are {listing}")
    signals = [i for i in numeric if i not in clocks and len(set(columns[i].cells)) > 1]
    if len(signals) == 1 or len(names) == len(numeric) == 1:
        return (signals or numeric)[0]
    if not numeric:
        raise ValueError(f"no column holds numbers: line {first[0]} reads {' '.join(first[1])[:60]!r}")
    empty = [each.name for each in columns if each.name and all(map(_MISSING.fullmatch, each.cells))]
    if empty and not signals:
        raise ValueError(f"{empty[0]} has no values: the columns with numbers are {listing}")
    raise ValueError(f"choose a column with --column: those with numbers are {listing}")


def _holds_numbers(cells: Sequence[str]) -> bool:
    """A column whose values are mostly missing, or carry a unit, may still be the one that is meant."""
    filled = [cell for cell in cells if not _MISSING.fullmatch(cell)]
    return bool(filled) and 2 * sum(_is_number(_UNIT.sub("", cell)) for cell in filled) >= len(filled)


def _find_decimal_mark(rows: list[Row], index: int, separator: str | None) -> str:
    """The column's own numbers decide, and else the others'; 1.234 and 1,234 can be read both ways."""
    own = [(line, cells[index]) for line, cells in rows]
    doubtful = [(line, cell) for line, cell in own if "." in cell or "," in cell]
    if not doubtful:
        return "."
    for _, cell in own + [(line, cell) for line, cells in rows for cell in cells]:
        marks = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(cell)]
        if len(marks) == 1:
            return marks[0]
    line, cell = doubtful[0]
    # 987 beside 1.234 and 2.500 looks like thousands: a writer of decimals would have put 987.000 or 2.5.
    may_be_thousands = separator == ";" or (separator != "," and any(re.fullmatch(r"[+-]?\d{3}", c) for _, c in own))
    if "." in cell and not may_be_thousands:
        return "."
    raise ValueError(f"line {line}: {cell!r} can be read in two ways: give --decimal comma or --decimal point")

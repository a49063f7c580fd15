"""The README's figures, which are cells of the manual's tables."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ondelet._choices import EFFORTS

#: By part and title, as the pages ask for them.
Tables = Mapping[tuple[str, str], str]

BD_RATE, TIMES = ("codec-sizes", "BD-rate in RGB PSNR"), ("codec-times", "Lossy times")
LOSSLESS, INTEGERS = ("exact-sizes", "Lossless sizes"), ("fastest", "Integers, lossless")
AVIF = "AVIF speed 6"

#: The data, the peer, and the table, row and column of the size.
SIZES = [
    ("Photographs, at equal SSIMULACRA 2", "10-bit AVIF", ("visual", "BD-rate of"), "AVIF, 10 bits", "in SSIMULACRA 2"),
    ("Photographs, at equal PSNR", AVIF, BD_RATE, "Ondelet default", f"against {AVIF}"),
    ("Screenshots, at equal PSNR", AVIF, ("drawn-sizes", "Lossy screenshots"), "**mean of the folder**", "default"),
    ("Photographs, lossless", "JPEG XL effort 7", LOSSLESS, "Ondelet default", "kodak, to JPEG XL"),
    ("16-bit images, lossless", "JPEG XL effort 7", LOSSLESS, "Ondelet default", "deep, to JPEG XL"),
    ("Integer arrays, lossless", "HTJ2K", INTEGERS, "Ondelet default", "size to HTJ2K"),
    ("Float arrays, within 0.1% of their range", "SZ3", ("fastest", "Floats within"), "Ondelet default", "size to SZ3"),
    ("Arrays, at equal RMSE", "SPERR", ("arrays-sizes", "Size to SPERR"), "geometric mean", "mean"),
]


def cell(table: str, row: str, column: str) -> str:
    lines = [[each.strip() for each in line.split("|")[1:-1]] for line in re.findall(r"^\|.*", table, re.MULTILINE)]
    return {line[0]: dict(zip(lines[0], line, strict=True)) for line in lines}[row][column]


def change(size: str) -> str:
    """A ratio of sizes, or a BD-rate, in words."""
    percent = round(float(size.removesuffix("%")) if size.endswith("%") else 100 * (float(size) - 1))
    return f"{abs(percent)}% {'smaller' if percent < 0 else 'larger'}" if percent else "the same"


def _table(header: list[str], rows: Mapping[str, Callable[[], list[str]]]) -> str:
    lines = [header, ["---"] * len(header)]
    for name, cells in rows.items():
        try:
            lines.append([name, *cells()])
        except KeyError as error:
            print(f"The README's row {name!r} is left out: the pages lack {error}")
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def sizes(tables: Tables) -> str:
    def row(peer: str, table: tuple[str, str], *place: Any) -> Callable[[], list[str]]:
        return lambda: [peer, change(cell(tables[table], *place))]

    return _table(["Data", "Compared with", "Ondelet's files are"], {name: row(*rest) for name, *rest in SIZES})


def efforts(tables: Tables) -> str:
    def row(codec: str) -> Callable[[], list[str]]:
        return lambda: [
            change(cell(tables[BD_RATE], codec, f"against {AVIF}")),
            *(f"{float(cell(tables[TIMES], codec, f'{call}, ms')):.0f} ms" for call in ("encode", "decode")),
        ]

    rows = {f'`"{effort}"`': row(f"Ondelet {effort}") for effort in EFFORTS} | {AVIF: row(AVIF)}
    return _table(["Effort", "Size against AVIF, at equal PSNR", "Encoding", "Decoding"], rows)


def fill(readme: str, tables: Tables) -> str:
    makers = {"sizes": sizes, "efforts": efforts}
    return re.sub(
        r"(<!-- headlines: (\w+) -->\n).*?(<!-- end of headlines -->)",
        lambda place: f"{place[1]}\n{makers[place[2]](tables)}\n{place[3]}",
        readme,
        flags=re.DOTALL,
    )

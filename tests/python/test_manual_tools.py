"""The programs that check the manual's links and write its tables."""

import manual
import pytest

from benchmarks import figures, headlines
from benchmarks.measure import print_table
from benchmarks.parts import PARTS
from tools.docs import links, markdown


def test_broken_links_of_a_page(tmp_path):
    (tmp_path / "other.md").write_text("# The `Reader`, again\n\n## Twice\n\n## Twice\n\n```sh\n# Comment\n```\n")
    (page := tmp_path / "page.md").write_text(
        "# Top\n\n[a](other.md#the-reader-again) [b](other.md#twice-1) [c](#top) [d](https://example.org) `[e](code)`\n"
        "[f](other.md#comment) ![g](lost.png)\n"
    )
    assert markdown.broken_links(page) == [f"{tmp_path / 'other.md'}#comment", f"{tmp_path / 'lost.png'}"]


def test_faults_of_a_site(tmp_path):
    (tmp_path / "a.css").write_text('@import "//example.org/b.css"; p { background: url("data:image/png;base64,") }')
    (tmp_path / "a.html").write_text(
        '<link href="a.css?v=1"><p id="here"><a href="#here"><a href="https://example.org">'
        '<a href="a.html#gone"><img src="lost.png"><script src="https://example.org/a.js"></script>'
    )
    assert [fault.partition(": ")[2] for fault in links.faults(tmp_path)] == [
        "a.html#gone leads to no anchor",
        "lost.png leads to no file",
        "loads https://example.org/a.js from another host",
        "loads //example.org/b.css from another host",
    ]


def test_a_table_replaces_only_its_own_place(capsys):
    print("Some CPU")
    print_table("Sizes, of 3", ["codec", "bpp"], [["a", 1.0]])
    print_table("Times", ["codec", "ms"], [["a", 2.0]])
    output = capsys.readouterr().out
    other = "<!-- table: emd / Sizes -->\nkept\n<!-- end of table -->"
    page = f"Before\n\n<!-- table: methods / Sizes -->\nold\n<!-- end of table -->\n\n{other}"

    filled = figures.fill(page, "methods", output)
    assert filled == page.replace(
        "old\n",
        "\n| codec | bpp |\n| --- | --- |\n| a | 1.00 |\n\n*Sizes, of 3. From `./run bench methods`; Some CPU.*\n\n",
    )
    assert figures.fill(filled, "methods", output) == filled
    with pytest.raises(LookupError, match="'Sizes'"):
        figures.fill(page, "methods", output.replace("Sizes", "Bytes"))


def test_headlines_are_cells_of_the_tables():
    tables = {
        headlines.BD_RATE: "| codec | against AVIF speed 6 |\n| --- | --- |\n| Ondelet default | -18.4% |\n",
        headlines.INTEGERS: "| codec | size to HTJ2K |\n| --- | --- |\n| Ondelet default | 1.25 |\n",
    }
    lines = headlines.fill("<!-- headlines: sizes -->\nold\n<!-- end of headlines -->", tables).splitlines()
    assert lines[4:-2] == [
        "| Photographs, at equal PSNR | AVIF speed 6 | 18% smaller |",
        "| Integer arrays, lossless | HTJ2K | 25% larger |",
    ]


def test_each_table_stands_once_and_each_part_has_one():
    pages = "".join(page.read_text(encoding="utf-8") for page in manual.DOCS.glob("benchmarks/*.md"))
    places = [(place["part"], place["title"]) for place in figures.PLACE.finditer(pages)]
    assert len(places) == len(set(places)) == pages.count("<!-- table")
    assert {part for part, _ in places} == PARTS.keys()

"""Runs the examples of the docstrings, the README and the manual, in a folder that has the files they name."""

import ast
import doctest
import shutil
from pathlib import Path

import manual
import matplotlib
import numpy as np
import pytest
import skimage.data
import tifffile
from PIL import Image

import ondelet
from ondelet import cli
from tools.docs import markdown

PACKAGE = Path(ondelet.__file__).parent
SOURCES = [path for path in sorted(PACKAGE.rglob("*.py")) if ">>> " in path.read_text(encoding="utf-8")]
# The gallery's scripts are slow, and run when the site is built.
PAGES = [page for page in manual.PAGES if page.parent.name != "gallery"]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "photos").mkdir()
    photo = Image.fromarray(skimage.data.astronaut()).reduce(2)
    for name in ("photo.png", "photo.jpg", "photos/first.png", "photos/second.jpg"):
        photo.save(folder / name)
    Image.fromarray(np.dstack([photo, 255 * np.tri(256, dtype=np.uint8)])).save(folder / "logo.png")
    tifffile.imwrite(folder / "stack.tif", np.resize(skimage.data.camera(), (5, 64, 64)).astype(np.uint16))
    (folder / "sunspots.csv").write_text("year,sunspots\n" + "".join(f"{1750 + i},{i * i % 97}\n" for i in range(200)))
    return folder


@pytest.fixture
def _scratch(inputs, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "scratch"))


def run_doctest(text, names, path, line=0):
    test = doctest.DocTestParser().get_doctest(text, names, path.name, str(path), line)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False)
    assert not results.failed
    return test


@pytest.mark.usefixtures("_scratch")
@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.relative_to(PACKAGE).as_posix())
def test_docstrings(path):
    # From the source, because doctest's own finder passes over the classes that name `ondelet` as their module.
    source, examples = path.read_text(encoding="utf-8"), 0
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and (text := ast.get_docstring(node)):
            examples += len(run_doctest(text, {}, path, node.body[0].lineno - 1).examples)
    assert examples == source.replace(ondelet.methods._CLOSING, "").count(">>> ")


@pytest.mark.parametrize("name", sorted(set(ondelet.methods.__all__) - {"choices", "names"}))
def test_docstrings_that_are_made_on_import(name):
    assert run_doctest(getattr(ondelet.methods, name).__doc__, {}, PACKAGE / "methods.py").examples


@pytest.mark.usefixtures("_scratch")
@pytest.mark.parametrize("page", [page for page in PAGES if manual.blocks(page)], ids=manual.name)
def test_python_in_pages(page):
    names = {"__name__": "example"}
    for block in manual.blocks(page):
        if block.lstrip().startswith(">>>"):
            names = run_doctest(block, names, page).globs
        else:
            exec(compile(block, page, "exec"), names)


@pytest.mark.usefixtures("_scratch")
@pytest.mark.parametrize("page", [page for page in manual.PAGES if manual.commands(page)], ids=manual.name)
def test_commands_in_pages(page):
    for arguments in manual.commands(page):
        assert cli.main(arguments) == 0, arguments


@pytest.mark.parametrize("page", manual.PAGES, ids=manual.name)
def test_links_lead_to_files_and_headings(page):
    assert markdown.broken_links(page) == []

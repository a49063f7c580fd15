"""Runs the examples of the docstrings, the README and the manual, in a folder that has the files they name."""

import doctest
import importlib
import pkgutil
import shutil

import manual
import matplotlib
import pytest
import skimage.data
from PIL import Image

import ondelet

MODULES = [
    module.name
    for module in pkgutil.walk_packages(ondelet.__path__, "ondelet.")
    if module.name not in ("ondelet.__main__", "ondelet._core")
]


@pytest.fixture(scope="module")
def photographs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("photographs")
    (folder / "photos").mkdir()
    photo = Image.fromarray(skimage.data.astronaut()).reduce(2)
    for name in ("photo.png", "photo.jpg", "photos/first.png", "photos/second.jpg"):
        photo.save(folder / name)
    return folder


@pytest.fixture
def _scratch(photographs, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(shutil.copytree(photographs, tmp_path / "scratch"))


def docstring_tests(name):
    module = importlib.import_module(name)
    return [test for test in doctest.DocTestFinder().find(module, globs={}) if test.examples]


def passes(test):
    return not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed


@pytest.mark.usefixtures("_scratch")
@pytest.mark.parametrize("name", [name for name in MODULES if docstring_tests(name)])
def test_docstrings(name):
    assert [test.name for test in docstring_tests(name) if not passes(test)] == []


@pytest.mark.usefixtures("_scratch")
@pytest.mark.parametrize("page", [page for page in manual.PAGES if manual.blocks(page)], ids=lambda page: page.name)
def test_pages(page):
    names = {"__name__": "example"}
    for block in manual.blocks(page):
        if block.lstrip().startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert passes(test)
            names = test.globs
        else:
            exec(compile(block, page, "exec"), names)

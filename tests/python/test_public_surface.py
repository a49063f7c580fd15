"""What is public stays. `python tools/record_surface.py` records what is new."""

import runpy
import subprocess
import sys
import tomllib
from types import SimpleNamespace

import manual
import pytest

import ondelet as od

TOOL = SimpleNamespace(**runpy.run_path(str(manual.ROOT / "tools/record_surface.py")))


def test_nothing_recorded_is_removed_or_changed():
    assert sorted(TOOL.recorded() - TOOL.surface()) == []


def test_nothing_becomes_public_unrecorded():
    assert sorted(TOOL.surface() - TOOL.recorded()) == []


def test_the_version_is_the_same_everywhere():
    assert tomllib.loads((manual.ROOT / "pyproject.toml").read_text())["project"]["version"] == od.__version__
    assert f"project(ondelet VERSION {od.__version__} " in (manual.ROOT / "CMakeLists.txt").read_text()


@pytest.mark.parametrize(
    ("changed", "is_compatible"),
    [
        (lambda a, b=1, *, new=0, c=2: None, True),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, c=3: None, False),
        (lambda a, new=0, b=1, *, c=2: None, False),
        (lambda a, *, b=1, c=2: None, False),
        (lambda a, b=1, *, c=2, new: None, False),
    ],
)
def test_the_record_tells_additions_from_changes(changed, is_compatible):
    before = set(TOOL.of_function("f", lambda a, b=1, *, c=2: None))
    assert (before <= set(TOOL.of_function("f", changed))) == is_compatible


def test_the_namespace_shows_only_what_is_public():
    assert dir(od) == sorted([*od.__all__, "open", "__version__"])
    with pytest.raises(AttributeError, match="no attribute 'compress'"):
        od.compress  # noqa: B018
    with pytest.raises(AttributeError, match=r"import ondelet\.plot first"):
        od.__getattr__("plot")


def test_importing_loads_no_other_library():
    script = "import sys, ondelet; print(*sys.modules); ondelet.encode([1]); print(*sys.modules)"
    lines = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    at_first, in_use = ({name.partition(".")[0] for name in line.split()} for line in lines)
    assert "numpy" not in at_first
    assert not in_use & {"PIL", "tifffile", "imagecodecs", "matplotlib", "scipy", "zarr", "dask"}

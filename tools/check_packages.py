"""Builds the packages and uses them as a stranger would, in fresh environments outside the checkout.

Leaves the sdist and the repaired wheel in dist/. Every build folder lies two levels below its sources, as build/dev
does, so that ccache can hand the development build's objects to all of them.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
DIST = ROOT / "dist"
CMAKE_SETTINGS = {"CMAKE_BUILD_TYPE": "Release", "ONDELET_WERROR": "ON", "CMAKE_CXX_COMPILER_LAUNCHER": "ccache"}
NO_SYSTEM_EIGEN = {
    "CMAKE_IGNORE_PATH": "/usr/share/eigen3/cmake;/usr/lib/cmake/eigen3;/lib/cmake/eigen3;/share/eigen3/cmake"
}
PLUG_IN_TESTS = ("cli/test_commands.py", "cli/test_frame.py", "formats", "plugins")
PLUG_IN_TEST_NEEDS = ("distributed", "h5netcdf", "h5py", "hypothesis", "imageio", "netCDF4", "npe2", "pytest", "xarray")
OLDEST_EXTRAS = ("plot", "zarr", "dask", "dicom", "exr", "fits", "heif", "mrc", "nifti")

MAKE_IMAGE = "from PIL import Image; Image.radial_gradient('L').convert('RGB').save('in.png')"
COMPARE_IMAGES = """
import numpy as np, ondelet, sys
from PIL import Image
assert ondelet.__file__.startswith(sys.prefix), ondelet.__file__
assert np.array_equal(Image.open("in.png"), Image.open("out.png"))
assert ondelet.psnr(np.asarray(Image.open("in.png")), ondelet.imread("lossy.ond")) >= 40
for extra in ("plot", "zarr", "dask"):
    try:
        __import__(f"ondelet.{extra}")
    except ImportError as error:
        assert f"pip install 'ondelet[{extra}]'" in str(error), error
    else:
        sys.exit(f"{extra} is installed without being asked for")
"""
USE_HDF5 = """
import h5py, ondelet.hdf5
with h5py.File("a.h5", "w") as file:
    file.create_dataset("x", data=range(1000), **ondelet.hdf5.Ondelet())
with h5py.File("a.h5") as file:
    assert file["x"][999] == 999 and file["x"].id.get_storage_size() < 1000
"""


def run(*command: object, cwd: Path | None = None) -> str:
    """The command's output, which is shown only if it fails."""
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}\nfailed: {' '.join(words)}")
    return done.stdout


def only(folder: Path, pattern: str) -> Path:
    (path,) = folder.glob(pattern)
    return path


def environment(place: Path, *requirements: object) -> Path:
    """A new virtual environment's folder of programs."""
    run(sys.executable, "-m", "venv", place)
    run(place / "bin/pip", "install", "--no-compile", *requirements, cwd=place)
    return place / "bin"


def pip_settings(cmake: dict[str, str]) -> list[str]:
    settings = ["build-dir=build/dev", *(f"cmake.define.{name}={value}" for name, value in cmake.items())]
    return [f"--config-settings={setting}" for setting in settings]


def compress_a_file(programs: Path) -> None:
    place = programs.parent
    run(programs / "python", "-c", MAKE_IMAGE, cwd=place)
    run(programs / "ondelet", "compress", "in.png", cwd=place)
    run(programs / "ondelet", "compress", "in.png", "-o", "lossy.ond", "--psnr", 40, cwd=place)
    run(programs / "ondelet", "decompress", "in.ond", "-o", "out.png", cwd=place)
    run(programs / "python", "-c", COMPARE_IMAGES, cwd=place)


def build_packages(work: Path) -> None:
    """the sdist, and from it, without the system's Eigen, the repaired wheel"""
    tools = environment(work / "tools", "build", "auditwheel", "patchelf")
    for old in (*DIST.glob("*.tar.gz"), *DIST.glob("*linux*.whl")):
        old.unlink()
    run(tools / "python", "-m", "build", "--sdist", "--outdir", DIST, ROOT, cwd=work)
    settings = pip_settings(CMAKE_SETTINGS | NO_SYSTEM_EIGEN)
    log = run(tools / "pip", "wheel", "-v", "--no-deps", "--no-cache-dir", *settings, only(DIST, "*.tar.gz"), cwd=work)
    if not any("Using Eigen" in line and "cmeel" in line for line in log.splitlines()):
        sys.exit(f"{log}\nthe build did not fall back on the packaged Eigen")
    run("env", f"PATH={tools}:{os.environ['PATH']}", "auditwheel", "repair", "-w", DIST, only(work, "*.whl"))


def use_wheel(work: Path) -> None:
    """that wheel in a fresh environment"""
    wheel = only(DIST, "*manylinux*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    if missing := {"ondelet/py.typed", "ondelet/_core/__init__.pyi", "ondelet/_hdf5_plugin/libondelet_hdf5.so"} - names:
        sys.exit(f"the wheel lacks {missing}")
    if stray := [name for name in names if not name.startswith("ondelet") or name.endswith((".a", ".hpp"))]:
        sys.exit(f"the wheel holds {stray}")
    programs = environment(work / "from-sdist", wheel, "h5py")
    compress_a_file(programs)
    run(programs / "python", "-c", USE_HDF5, cwd=work)


def use_git(work: Path) -> None:
    """a git URL in a fresh environment"""
    commit = run("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    compress_a_file(environment(work / "from-git", *pip_settings(CMAKE_SETTINGS), f"git+{ROOT.as_uri()}@{commit}"))


def cmake_build(source: Path, build: Path, **settings: object) -> None:
    defines = [f"-D{name}={value}" for name, value in (CMAKE_SETTINGS | settings).items()]
    run("cmake", "-S", source, "-B", build, "-G", "Ninja", *defines)
    run("cmake", "--build", build)


def use_from_cpp(work: Path) -> None:
    """the C and C++ examples by find_package, static and shared, and the latter by add_subdirectory"""
    run("tar", "-xf", only(DIST, "*.tar.gz"), "-C", work)
    source = only(work, "ondelet-*/")
    example = shutil.copytree(source / "examples/cpp", work / "example")
    for kind, library in (("static", "libondelet.a"), ("shared", "libondelet.so")):
        cmake_build(source, source / "build" / kind, BUILD_SHARED_LIBS=kind == "shared")
        run("cmake", "--install", source / "build" / kind, "--prefix", work / kind)
        only(work / kind, f"**/{library}")
        cmake_build(example, work / f"example-{kind}", CMAKE_PREFIX_PATH=work / kind)
        run_examples(work / f"example-{kind}")
        cmake_build(source / "examples/c", work / f"c-example-{kind}", CMAKE_PREFIX_PATH=work / kind)
        run_examples(work / f"c-example-{kind}")
    (work / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\n"
        "project(host LANGUAGES CXX)\n"
        f"add_subdirectory({source.name})\n"
        "add_subdirectory(example)\n"
    )
    cmake_build(work, source / "build/embedded")
    run_examples(source / "build/embedded/example")


def run_examples(build: Path) -> None:
    programs = [path for path in build.iterdir() if path.is_file() and os.access(path, os.X_OK)]
    if not programs:
        sys.exit(f"{build} holds no program")
    for program in programs:
        run(program, cwd=build)


def use_oldest(work: Path) -> None:
    """the tests of files and plug-ins with the oldest libraries that pyproject.toml allows"""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [needs[0] for name, needs in project["optional-dependencies"].items() if name in OLDEST_EXTRAS]
    pins = [floor.replace(">=", "==") for floor in (*project["dependencies"], *extras)]
    programs = environment(work / "oldest", only(DIST, "*manylinux*.whl"), *pins, *PLUG_IN_TEST_NEEDS)
    tests = [ROOT / "tests/python" / name for name in PLUG_IN_TESTS]
    print(" ".join(pins), run(programs / "python", "-m", "pytest", "-q", *tests, cwd=work).splitlines()[-1], sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run packages", description=__doc__)
    parser.add_argument("--jobs", default="1", help="compilers to run at once")
    parser.add_argument("--oldest", action="store_true", help="test the wheel with the oldest libraries instead")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="ondelet-packages-") as folder:
        os.environ.pop("PYTHONPATH", None)
        os.environ.setdefault("CXX", "c++")  # CMake's own choice; ccache takes Python's "g++" for another compiler.
        os.environ.update(TMPDIR=folder, CCACHE_BASEDIR=folder, CMAKE_BUILD_PARALLEL_LEVEL=args.jobs)
        for step in (build_packages, use_oldest) if args.oldest else (build_packages, use_wheel, use_from_cpp, use_git):
            start = time.monotonic()
            step(Path(folder))
            print(f"ok ({time.monotonic() - start:.0f} s): {step.__doc__}", flush=True)


if __name__ == "__main__":
    main()

"""Scores of how an 8-bit picture looks."""

import io
import math
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from numpy.typing import NDArray
from PIL import Image


def ssimulacra2(original: NDArray[Any], other: NDArray[Any]) -> float:
    try:
        from ssimulacra2 import compute_ssimulacra2
    except ImportError:
        raise SystemExit("this needs SSIMULACRA 2: .venv/bin/pip install ssimulacra2") from None
    files = io.BytesIO(), io.BytesIO()
    for image, file in zip((original, other), files, strict=True):
        Image.fromarray(image).save(file, "BMP")
    return float(compute_ssimulacra2(*files))


def butteraugli(original: NDArray[Any], other: NDArray[Any]) -> float:
    """The logarithm of its 3-norm, negated, so that higher is better here too."""
    if not (program := shutil.which("butteraugli_main")):
        raise SystemExit("this needs butteraugli_main, which Debian has in libjxl-devtools")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("original.ppm", "other.ppm")]
        for image, path in zip((original, other), paths, strict=True):
            Image.fromarray(image).save(path)
        printed = subprocess.run([program, *paths], check=True, capture_output=True, text=True).stdout
    return -math.log(float(printed.partition("3-norm:")[2].split()[0]))

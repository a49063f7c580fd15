"""Puts the browser's viewer into the site, with sample files."""

import shutil
from pathlib import Path

import numpy as np
from scipy import ndimage
from skimage import data

import ondelet as od

from .markdown import ROOT

BUILT = ROOT / "dist/web/index.html"


def sample_stack() -> bytes:
    cell = data.cell()[230:530, 130:550].astype(np.float32) / 100
    stack = np.stack([ndimage.gaussian_filter(cell, abs(depth - 6)) for depth in range(16)])
    return od.encode(stack, max_error=0.005, metadata={"Source": "scikit-image's cell (CC0), blurred by turns"})


def add_to(site: Path) -> None:
    folder = site / "viewer"
    folder.mkdir()
    (folder / "stack.ond").write_bytes(sample_stack())
    od.imwrite(folder / "photo.ond", data.astronaut(), quality=70, metadata={"Source": "NASA, public domain"})
    if BUILT.exists():
        shutil.copy(BUILT, folder)


def passage() -> str:
    """For a page in a folder of the site."""
    samples = " and ".join(f'<a href="../viewer/{name}" download>{name}</a>' for name in ("photo.ond", "stack.ond"))
    if not BUILT.exists():
        return f"<p>This site was built without the viewer. The sample files are {samples}.</p>"
    opening = "../viewer/index.html?url="
    return f"""<iframe class="viewer" title="The viewer" loading="lazy" src="{opening}photo.ond"></iframe>
<p>That is the viewer itself. Open it in the whole window with <a href="{opening}photo.ond">the photograph</a> or with
<a href="{opening}stack.ond">a stack of floats</a>. If you are reading this from a disk, a browser will not fetch the
samples: save {samples}, and drop one on the viewer.</p>"""

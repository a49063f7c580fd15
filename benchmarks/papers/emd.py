"""Linderhed (2004), chapters 5 to 10: the modes of noise, variable sampling and the EMD coders."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ondelet as od

from ..measure import load_image, print_table, psnr

NOISE_VARIANCES = (0.5750, 0.2117, 0.1225, 0.0742, 0.0545)
# Method, figure, bpp and dB.
ON_LENA = (
    ("emd-vs", "8.10", 6.67, 30.15),
    ("vsdctemd", "9.12", 4.33, 29.33),
    ("vsdctemd-dct", "9.22", 1.35, 30.52),
    ("vsdctemd-dct", "9.22", 0.89, 28.86),
    ("vs-entropy", "10.13", 3.31, 32.56),
    ("vs-entropy", "10.13", 1.90, 28.96),
    ("vsdct", "10.22", 1.35, 28.93),
    ("vsdct", "10.22", 0.66, 21.17),
)
ON_HAT = (
    ("emd-entropy", "6.4", 15.61, 33.9),
    ("emd-extrema", "6.13", 8.0, 22.78),
    ("emd-dct", "6.20", 0.98, 17.76),
    ("emd-dct-threshold", "6.30", 2.39, 28.46),
)


def as_published(name: str) -> Any:
    """The thesis's rules and its Huffman code; only the step is left to the rate."""
    options: dict[str, Any] = {"lagrangian": False, "code": "huffman"}
    options |= {} if name in ("vs-entropy", "vsdct") else {"feedback": False}
    options |= {"emd-extrema": {"passes": 0}, "emd-dct": {"dc": False}}.get(name, {})
    return getattr(od.methods, name.title().replace("-", ""))(**options)


def quality(image: NDArray[Any], method: Any, bpp: float) -> float:
    file = od.encode(image, method=method, bpp=bpp)
    assert 8 * len(file) <= bpp * image.size
    return psnr(image, od.decode(file))


def noise_table() -> None:
    d = od.emd(np.random.default_rng(0).normal(size=(20, 20000)), axis=1)
    rows = [
        [k + 1, f"{theirs:.4f}", f"{d.imfs[k].var():.4f}", f"{np.mean(np.diff(np.sign(d.imfs[k])) != 0) / 2:.4f}"]
        for k, theirs in enumerate(NOISE_VARIANCES)
    ]
    header = ["IMF", "published variance", "ours", "our mean frequency, cycles a sample"]
    print_table("Linderhed, figure 5.30: the modes of white noise of variance 1", header, rows)


def sampling_table(images: dict[str, NDArray[Any]]) -> None:
    rows: list[list[object]] = [["published", 0.86, 31.8, 0.71, 32.85]]
    for name, image in images.items():
        d = od.emd(image)
        parts = [od.variable_sampling(part, control=part, threshold=10) for part in (*d.imfs, d.residue)]
        whole = od.variable_sampling(image, control=d.imfs[0], threshold=10)
        modes = [sum(part.share for part in parts), psnr(image, sum(part.rebuild() for part in parts))]
        rows.append([name, *modes, whole.share, psnr(image, whole.rebuild())])
    header = ["Lena, 128×128", "all modes: samples a pixel", "dB", "the image: samples a pixel", "dB"]
    print_table("Linderhed, figures 7.13 and 10.6: variable sampling", header, rows)


def coder_table(title: str, points: tuple[tuple[str, str, float, float], ...], images: dict[str, NDArray[Any]]) -> None:
    rows = [
        [f"`{name}`", figure, bpp, theirs]
        + [quality(image, method, bpp) for image in images.values() for method in (as_published(name), name)]
        for name, figure, bpp, theirs in points
    ]
    ours = [f"{name}: {column}" for name in images for column in ("published rules", "our defaults")]
    print_table(title, ["method", "figure", "bpp", "published dB", *ours], rows)


def report(data: Path) -> None:
    lena = load_image(data / "classic/lena.png")
    shrunk = np.round(lena.reshape(128, 4, 128, 4).mean((1, 3))).astype(np.uint8)
    images = {"block means": shrunk, "central crop": lena[192:320, 192:320]}
    noise_table()
    sampling_table(images)
    coder_table("Linderhed, chapter 6: PSNR on 64×64 of Lena's hat", ON_HAT, {"hat": lena[80:144, 160:224]})
    coder_table("Linderhed, chapters 8 to 10: PSNR on Lena, 128×128", ON_LENA, images)

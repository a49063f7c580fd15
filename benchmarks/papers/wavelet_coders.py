"""The wavelet coders beside their papers' tables. Every rate is the size of a whole file."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from skimage import data as samples

import ondelet as od
from ondelet.methods import Adl, Assisted, Cwp, Directionlet, Ezw, Hic, Lifting, Spiht

from ..measure import load_folder, print_table, psnr
from ._drawings import disc, piecewise_smooth

Images = dict[str, NDArray[Any]]

RATES = (0.25, 0.5, 1.0)
# Tamer (2009), tables 3.1 to 3.3.
TAMER = [
    ("hic", Hic(), {"lena": (34.37, 37.45, 40.70), "barbara": (28.34, 32.14, 37.05)}),
    ("hic, max", Hic(assignment="max"), {"lena": (34.37, 37.45, 40.69), "barbara": (28.35, 32.17, 37.08)}),
    ("hic, 10/18", Hic(wavelet="10/18"), {"lena": (34.44, 37.54, 40.73), "barbara": (28.62, 32.50, 37.49)}),
    ("spiht", Spiht(), {"lena": (34.11, 37.21, 40.46), "barbara": (27.58, 31.40, 36.41)}),
    ("spiht, plain bits", Spiht(arithmetic=False), {}),
    ("ezw", Ezw(), {}),
]
# Fang, Yuan and Song, tables II and III, with their ratios read as shares of 8 bpp: 5/3, directional, interpolating.
FANG = {
    "barbara": {0.4: (23.35, 24.19, 24.30), 0.64: (25.93, 27.20, 27.24), 0.8: (29.57, 30.48, 30.63)},
    "lena": {0.4: (27.69, 27.88, 27.88), 0.64: (33.03, 33.27, 33.40), 0.8: (35.92, 35.85, 35.99)},
}


def coded(image: NDArray[Any], method: object, bpp: float) -> float:
    return psnr(image, od.decode(od.encode(image, bpp=bpp, method=method)))


def beside(ours: float, published: float | None) -> str:
    return f"{ours:.2f}" if published is None else f"{ours:.2f} ({published:.2f})"


def hierarchies(classic: Images) -> None:
    rows = [
        [name, label, *map(beside, (coded(classic[name], method, bpp) for bpp in RATES), known.get(name, [None] * 3))]
        for name in ("lena", "barbara")
        for label, method, known in TAMER
    ]
    print_table("HIC, SPIHT and EZW: dB (published)", ["image", "method", *(f"{bpp} bpp" for bpp in RATES)], rows)


def packets(classic: Images) -> None:
    rows = []
    for name, bpp in [("barbara", 0.25), ("barbara", 0.5), ("barbara", 0.92), ("lena", 0.5), ("baboon", 0.5)]:
        spiht, cwp, joint = (coded(classic[name], method, bpp) for method in ("spiht", "cwp", "packet-rd"))
        cited_cwp, cited_joint = {("barbara", 0.5): (32.61, None), ("barbara", 0.92): (None, 36.4)}.get(
            (name, bpp), (None, None)
        )
        hers = {"wavelet": "haar", "arithmetic": False}
        haar = [coded(classic[name], options(**hers), bpp) for options in (Spiht, Cwp)]
        rows.append([name, bpp, spiht, beside(cwp, cited_cwp), beside(joint, cited_joint), *haar])
    header = ["image", "bpp", "spiht", "cwp", "packet-rd", "spiht, Haar, plain bits", "cwp, Haar, plain bits"]
    print_table("Wavelet packets: dB (cited by Linderhed)", header, rows)


def lifting_variants(levels: int) -> list[object]:
    rules = ("lagrange", "switched", "adaptive", "cubic")
    return [Spiht(wavelet="cdf5/3", levels=levels), *(Adl(levels=levels, interpolation=rule) for rule in rules)]


def directional_lifting(classic: Images) -> None:
    header = ["5/3", "lagrange", "switched", "adaptive", "cubic"]
    rows = [
        [
            name,
            bpp,
            *map(
                beside, (coded(classic[name], method, bpp) for method in lifting_variants(3)), (*published, None, None)
            ),
        ]
        for name, table in FANG.items()
        for bpp, published in table.items()
    ]
    print_table("Directional lifting, 3 levels: dB (published)", ["image", "bpp", *header], rows)
    rows = [[n, *(coded(classic["barbara"], method, 0.4) for method in lifting_variants(n))] for n in range(3, 8)]
    print_table("Directional lifting on Barbara at 0.4 bpp: dB", ["levels", *header], rows)
    rules = [("lagrange", 2), ("adaptive", 2), ("cubic", 2), *(("switched", delta) for delta in (2, 8, 16, 32, 64))]
    methods = [Adl(levels=3, interpolation=rule, smoothness=delta, fallback=False) for rule, delta in rules]
    others = {"camera": samples.camera(), "astronaut, green": samples.astronaut()[..., 1]}
    rows = [[name, *(coded(image, method, 0.4) for method in methods)] for name, image in others.items()]
    print_table("Rules and δ on other photographs at 0.4 bpp: dB", ["image", *(f"{a}, {b}" for a, b in rules)], rows)


def directionlets(classic: Images) -> None:
    cases = [
        ("disc", disc(), 0.0378, "32.79 to 34.35"),
        ("piecewise smooth", piecewise_smooth(), 0.0263, "26.33 to 38.62"),
        ("lena", classic["lena"], 0.0395, "23.51 to 26.07"),
    ]
    methods = {
        "ezw, 4 levels": Ezw(levels=4),
        "ezw": Ezw(),
        "2 directions": Directionlet(directions=2),
        "4, isotropic": Directionlet(directions=4, kind="isotropic"),
        "4, anisotropic": Directionlet(directions=4, kind="anisotropic"),
        "4, both": Directionlet(directions=4),
        "4, both, full search": Directionlet(directions=4, search="full"),
        "default": Directionlet(),
    }
    rows = [
        [name, f"{bpp}", published, *(coded(image, method, bpp) for method in methods.values())]
        for name, image, bpp, published in cases
    ]
    print_table("Directionlets: dB", ["image", "bpp", "published, zerotrees to directionlets", *methods], rows)


def lossless(deep: Images) -> None:
    drawn = {
        "disc": disc(),
        "piecewise smooth": piecewise_smooth(),
        "phantom": (255 * samples.shepp_logan_phantom()).round().astype(np.uint8),
        "checkerboard": samples.checkerboard(),
    }
    updates = {name: Lifting(update=name, fallback=False) for name in ("first", "second", "third", "varying")}
    updates["second, by region"] = Lifting(update="second", regions=True, fallback=False)
    rows = []
    for name, image in (drawn | deep).items():
        plain = len(od.encode(image, method=Lifting(update="5/3")))
        savings = [100 * (1 - len(od.encode(image, method=each)) / plain) for each in updates.values()]
        rows.append([name, f"{8 * plain / image.size:.3f}", *savings])
    print_table("Lossless lifting: per cent saved against 5/3", ["image", "5/3, bits a sample", *updates], rows)


def assisted(classic: Images) -> None:
    rows = []
    for name in ("lena", "barbara", "boats"):
        for size in (1500, 3000, 8000):
            files = [od.encode(classic[name], max_bytes=size, method=method) for method in (None, Assisted())]
            filters = od.methods.choices(files[1]).parameters["filter_bytes"]
            rows.append([name, size, *(psnr(classic[name], od.decode(file)) for file in files), filters])
    print_table(
        "A small image and filters: dB", ["image", "bytes", "default coder", "assisted", "its filters' bytes"], rows
    )


def report(data: Path) -> None:
    classic = load_folder(data / "classic")
    for table in (hierarchies, packets, directional_lifting, directionlets, assisted):
        table(classic)
    lossless(load_folder(data / "deep"))

"""The transforms beside their papers' figures."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import ondelet as od

from ..measure import load_folder, print_table, psnr
from ._drawings import disc, piecewise_smooth

Images = dict[str, NDArray[Any]]

# Fang, Yuan and Song, table I. They name the filter down the columns first, so their LH is our HL.
FANG = {
    "5/3": (98.11, 1.46, 0.19, 0.22),
    "directional": (99.73, 0.18, 0.06, 0.01),
    "directional, adaptive interpolation": (99.76, 0.16, 0.04, 0.01),
}
CORRELATIONS = (0.1, 0.27, 0.5, 0.7, 0.9, 0.95, 0.99)
KEPT_SHARE = 0.0098
# Linderhed, section 3.2.
FILTERS = (
    *("haar", "db2", "db4", "db6", "db8", "bior1.5", "bior2.8", "bior3.5", "bior6.8"),
    *("coif1", "coif2", "coif5", "sym2", "sym4", "sym8"),
)
SEARCHES: dict[str, dict[str, Any]] = {
    **{cost: {"cost": cost} for cost in ("entropy", "histogram", "log-energy")},
    **{f"L{p}": {"cost": "lp", "p": p} for p in (1, 1.5, 1.99)},
    "greedy": {"search": "greedy"},
}
PACKET_DEPTH = 4
PACKET_SIDE = 256


def energy_shares(c: od.Coefficients, weights: tuple[float, ...]) -> str:
    energies = np.array([np.sum((band.data * weight) ** 2) for band, weight in zip(c.bands, weights, strict=True)])
    return " / ".join(f"{share:.2f}" for share in 100 * energies / energies.sum())


def fang(barbara: NDArray[Any]) -> None:
    transforms = (
        od.dwt(barbara, "cdf5/3", levels=1),
        od.directional_lifting(barbara, levels=1),
        od.directional_lifting(barbara, levels=1, interpolation="adaptive"),
    )
    rows = [
        [name, " / ".join(map(str, theirs)), energy_shares(c, (1, 1, 1, 1)), energy_shares(c, (0.5, 1, 1, 2))]
        for (name, theirs), c in zip(FANG.items(), transforms, strict=True)
    ]
    title = "Fang, Yuan and Song, table I: % of Barbara's energy in LL / HL / LH / HH"
    print_table(title, ["", "published", "ours", "ours, without the gains"], rows)


def sole() -> None:
    def weight(rho: float, design: int) -> str:
        steps = od.design_update(od.ar_autocorrelation(rho), design=design).steps
        assert steps is not None
        return f"{steps[-1][2][0]:.3f}"

    title = "Solé and Salembier, figure 4: the update's weight against ρ"
    rows = [[design, *(weight(rho, design) for rho in CORRELATIONS)] for design in (1, 2, 3)]
    print_table(title, ["design", *map(str, CORRELATIONS)], rows)


def approximations(image: NDArray[Any]) -> list[float]:
    kept = round(KEPT_SHARE * image.size)

    def quality(c: od.Coefficients) -> float:
        return psnr(image, c.keep_largest(kept).inverse())

    def adaptive(steps: tuple[int, int]) -> od.Coefficients:
        # The search wants the size of the least coefficient kept, which the search before it tells.
        c = od.dwt(image)
        for _ in range(2):
            threshold = np.sort(np.concatenate([abs(band.data).ravel() * band.norm for band in c.bands]))[-kept]
            c = od.directionlets(image, directions="adaptive", steps=steps, threshold=threshold)
        return c

    standard = [quality(od.dwt(image, levels=levels)) for levels in range(3, 9)]
    return [standard[0], max(standard), quality(adaptive((2, 1))), quality(adaptive((1, 1)))]


def velisavljevic(cameraman: NDArray[Any]) -> None:
    images = {"cameraman": cameraman, "disc": disc(256), "piecewise smooth": piecewise_smooth(256)}
    print_table(
        f"Velisavljević, figures 5.1 and 5.2: PSNR in dB from {KEPT_SHARE:.2%} of the coefficients",
        ["", "standard, 3 levels", "standard, best levels", "S-AWT(2, 1), segments", "S-WT, segments"],
        [[name, *approximations(image)] for name, image in images.items()],
    )


def entropy(c: od.Coefficients) -> float:
    """Bits a pixel of the rounded coefficients, by one histogram (equation 3.1)."""
    rounded = np.concatenate([np.rint(band.data).ravel() for band in c.bands]).astype(np.int64)
    shares = np.bincount(rounded - rounded.min()) / rounded.size
    return float(-np.sum(shares[shares > 0] * np.log2(shares[shares > 0])))


def linderhed(images: Images) -> None:
    crops = [image[-PACKET_SIDE:, -PACKET_SIDE:] for image in images.values()]
    # By filter, image and basis, the wavelet tree first.
    bits = np.array(
        [
            [
                [entropy(od.dwt(crop, name, levels=PACKET_DEPTH))]
                + [entropy(od.packets(crop, name, levels=PACKET_DEPTH, **options)) for options in SEARCHES.values()]
                for crop in crops
            ]
            for name in FILTERS
        ]
    )
    bits[..., 1:] -= bits[..., :1]
    unit = "bits a pixel of the wavelet tree, and what each packet basis adds"
    for means, names, subject in ((bits.mean(1), FILTERS, "filter"), (bits.mean(0), images, "image")):
        rows = [
            [name, f"{row[0]:.2f}", *(f"{more:+.2f}" for more in row[1:])]
            for name, row in zip(names, means, strict=True)
        ]
        print_table(f"Linderhed, section 3.2, by {subject}: {unit}", [subject, "wavelet", *SEARCHES], rows)


def report(data: Path) -> None:
    images = load_folder(data / "classic")
    fang(images["barbara"])
    sole()
    velisavljevic(images["cameraman"])
    linderhed(images)

"""Curves of rate against a score, and the Bjøntegaard difference between two."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
from scipy.interpolate import PchipInterpolator

#: Points of (bits per pixel, score).
Curve: TypeAlias = Sequence[tuple[float, float]]


def log_rate(curve: Curve) -> PchipInterpolator:
    """The logarithm of the rate as a monotone cubic in the score."""
    rates, scores = np.array(curve, float).T
    scores, first = np.unique(scores, return_index=True)
    return PchipInterpolator(scores, np.log(rates[first]))


def bd_rate(curve: Curve, reference: Curve) -> float:
    """How much larger the files of `curve` are, in percent, over the scores that both reach."""
    ours, theirs = log_rate(curve), log_rate(reference)
    low, high = max(ours.x[0], theirs.x[0]), min(ours.x[-1], theirs.x[-1])
    if low >= high:
        return math.nan
    return 100 * math.expm1((ours.integrate(low, high) - theirs.integrate(low, high)) / (high - low))


def plot_curves(measured: dict[str, Curve], published: dict[str, Curve], score: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axes = figure.subplots()
    for name, curve in measured.items():
        ours = name.startswith("Ondelet")
        axes.plot(
            *np.transpose(curve), marker="o", markersize=3, linewidth=2 if ours else 1, label=name, zorder=2 + ours
        )
    axes.set(xscale="log", xlim=(0.22, 2.25), xlabel="bits per pixel", ylabel=score)
    axes.set_ylim(axes.get_ylim()[0], axes.get_ylim()[1] + bool(published))
    for name, curve in published.items():
        axes.plot(*np.transpose(sorted(curve)), linestyle=":", linewidth=1, label=name)
    axes.set_xticks([0.25, 0.5, 1, 2], ["0.25", "0.5", "1", "2"])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    for text in figure.legend(loc="outside right upper", fontsize="small").get_texts():
        text.set_parse_math(False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)

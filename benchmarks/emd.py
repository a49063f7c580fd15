"""Empirical mode decomposition beside the `emd` package, PyEMD and SciPy.

The first two are optional: pip install emd EMD-signal
"""

import argparse
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RBFInterpolator
from scipy.signal import hilbert
from skimage import data as photographs

import ondelet as od
from ondelet._choices import IMAGE_ENVELOPES

from .measure import optional, print_table, timed

MEMORY_CAP = 6 * 2**30
CAMERA = photographs.camera().astype(np.float64)


def row(task: str, name: str, theirs: float, ours: float) -> list[object]:
    return [
        task,
        name,
        f"{1000 * theirs:.3g}" if theirs < 0.1 else round(1000 * theirs),
        f"{1000 * ours:.3g}",
        theirs / ours,
    ]


def signal_rows(ecg: NDArray[Any]) -> list[list[object]]:
    if (sift := optional("emd.sift")) is None:
        return []
    d, ours = timed(lambda: od.emd(ecg, threads=1))
    with warnings.catch_warnings(action="ignore"):
        imfs, theirs = timed(lambda: sift.sift(ecg))
        with mock.patch.object(sift, "interp_envelope", wraps=sift.interp_envelope) as counted:
            sift.sift(ecg)
    calls = counted.call_args_list
    sifts = sum(1 if call.kwargs.get("mode", "both") == "both" else 0.5 for call in calls)
    return [
        row(f"ECG, {len(ecg)} samples: {len(d.imfs)} IMFs (theirs {imfs.shape[1] - 1})", "emd", theirs, ours),
        row(f"one of its {d.sifts.sum()} sifts (theirs {sifts:g})", "emd", theirs / sifts, ours / d.sifts.sum()),
    ]


def assisted_rows(ecg: NDArray[Any]) -> list[list[object]]:
    """Both sides make ten sifts for each of six modes."""
    if (sift := optional("emd.sift")) is None:
        return []
    x = ecg[:4096]
    fixed: dict[str, Any] = {"stop": "fixed", "max_imfs": 6, "threads": 1}
    same = {"imf_opts": {"stop_method": "fixed", "max_iters": 10}}
    calls = {
        "CEEMDAN, 4096 samples, 8 trials": (
            lambda: sift.complete_ensemble_sift(x, nensembles=8, noise_seed=0, max_imfs=5, **same),
            lambda: od.ceemdan(x, trials=8, **fixed),
        ),
        "masked sifting, 4096 samples": (
            lambda: sift.mask_sift(x, max_imfs=6, **same),
            lambda: od.emd(x, masks="auto", **fixed),
        ),
    }
    with warnings.catch_warnings(action="ignore"):
        return [row(task, "emd", timed(theirs, 2)[1], timed(ours)[1]) for task, (theirs, ours) in calls.items()]


def hilbert_rows() -> list[list[object]]:
    """SciPy gives the analytic signal alone, and Ondelet its amplitude, phase and frequency too."""
    rows = []
    for length in (256, 4096, 65536, 300_000, 300_007, 2**20):
        x, repeats = np.random.default_rng(0).normal(size=length), max(1, 100_000 // length)
        theirs, ours = (
            timed(lambda call=call, x=x, repeats=repeats: [call(x) is None for _ in range(repeats)])[1] / repeats
            for call in (hilbert, partial(od.hilbert_huang, threads=1))
        )
        rows.append(row(f"Hilbert transform, {length} samples", "SciPy", theirs, ours))
    return rows


def small_image_rows() -> list[list[object]]:
    if (module := optional("PyEMD.BEMD")) is None:
        return []
    rows = []
    # PyEMD's stop rules are absolute, so its work depends on the unit of the samples.
    images = {"0 to 1": CAMERA[::8, ::8] / 255, "0 to 255": CAMERA[::8, ::8]}
    for name, image in images.items():
        d, ours = timed(lambda image=image: od.emd(image, threads=1))
        bemd = module.BEMD()
        with mock.patch.object(bemd, "extract_max_min_spline", wraps=bemd.extract_max_min_spline) as counted:
            _, theirs = timed(lambda bemd=bemd, image=image: bemd(image), 1)
        sifts = counted.call_count
        rows.append(row(f"camera, 64×64, from {name}", "PyEMD", theirs, ours))
        rows.append(
            row(f"one of its {d.sifts.sum()} sifts (theirs {sifts})", "PyEMD", theirs / sifts, ours / d.sifts.sum())
        )
    return rows


def envelope_rows() -> list[list[object]]:
    image = CAMERA[128:384, 128:384]
    points = np.column_stack(od.extrema(image).maxima)
    points = points[np.random.default_rng(0).permutation(len(points))[:2500]]
    mask = np.zeros(image.shape, bool)
    mask[tuple(points.T)] = mask[::255, ::5] = mask[::5, ::255] = True
    points, values, grid = np.argwhere(mask), image[mask], np.argwhere(np.ones(image.shape))
    dense, theirs = timed(lambda: RBFInterpolator(points, values)(grid).reshape(image.shape), 1)
    rows = []
    for local in (False, True):
        surface, ours = timed(lambda local=local: od.thin_plate(points, values, image.shape, local=local, threads=1))
        error = surface - dense
        task = f"{'local' if local else 'exact'} spline, 256×256, {len(points)} points"
        rows.append(
            row(
                f"{task} (error: {np.sqrt(np.mean(error**2)):.2g} rms, {abs(error).max():.2g} at most)",
                "SciPy",
                theirs,
                ours,
            )
        )
    return rows


def whole_image(side: int, envelope: str) -> list[object]:
    image = np.pad(CAMERA, (0, side - len(CAMERA)), "symmetric")
    start = time.perf_counter()
    d, cpu = timed(lambda: od.emd(image, envelope=envelope, threads=2), 1)
    wall = time.perf_counter() - start
    # Not getrusage, whose peak a new process inherits from its parent.
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return [f"{side}×{side}", envelope, len(d.imfs), d.sifts.sum(), cpu, wall, int(peak.split()[1]) // 1024]


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench emd", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds signals/")
    parser.add_argument("--side", type=int, default=1024, help="of the large image, over 512")
    args = parser.parse_args()
    if not 0 < resource.getrlimit(resource.RLIMIT_AS)[1] < MEMORY_CAP:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    ecg = np.load(args.data / "signals/ecg_mitbih100_360hz.npy").astype(np.float64)
    rows = signal_rows(ecg) + assisted_rows(ecg) + hilbert_rows() + small_image_rows() + envelope_rows()
    print_table(
        "Signals and splines: CPU time on one thread", ["task", "peer", "peer, ms", "Ondelet, ms", "times faster"], rows
    )
    cases = [(512, name) for name in IMAGE_ENVELOPES] + [(args.side, name) for name in IMAGE_ENVELOPES[1:]]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = list(pool.map(whole_image, *zip(*cases, strict=True)))
    header = ["size", "envelope", "IMFs", "sifts", "CPU, s", "wall, s", "process peak, MB"]
    print_table("The camera photograph, mirrored to fill the size, on two threads", header, rows)


if __name__ == "__main__":
    main()

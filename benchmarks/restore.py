"""Denoising and upscaling beside scikit-image, OpenCV, the bm3d package and Pillow. Times are one thread's CPU time."""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from skimage import restoration

import ondelet as od

from .measure import load_folder, optional, print_table, psnr, timed
from .papers.denoising import DIRECTIONLETS, IMAGES, with_noise

Array = NDArray[Any]
Images = dict[str, Array]

EFFORTS = ("fast", "default", "best")
SIGMA = 20


def denoisers() -> dict[str, Callable[[Array], Array]]:
    found: dict[str, Callable[[Array], Array]] = {
        f"Ondelet, {effort}": partial(od.denoise, sigma=SIGMA, effort=effort, threads=1) for effort in EFFORTS
    }
    found["scikit-image, wavelet"] = partial(restoration.denoise_wavelet, sigma=SIGMA)
    found["scikit-image, non-local means"] = partial(restoration.denoise_nl_means, sigma=SIGMA, h=0.6 * SIGMA)
    if cv2 := optional("cv2"):
        cv2.setNumThreads(1)
        found["OpenCV, non-local means"] = lambda noisy: cv2.fastNlMeansDenoising(
            noisy.round().clip(0, 255).astype(np.uint8), h=SIGMA
        )
    return found


def run_bm3d(clean: Array) -> tuple[float, float] | None:
    """Its PSNR and time on one image: it is too slow for more."""
    if not (bm3d := optional("bm3d")):
        return None
    profile = bm3d.BM3DProfile()
    profile.num_threads = 1
    result, seconds = timed(lambda: bm3d.bm3d(with_noise(clean, SIGMA) / 255, SIGMA / 255, profile), repeats=1)
    return psnr(clean, 255 * result), seconds


def times(seconds: float, reference: float | None) -> tuple[str, str]:
    return f"{1000 * seconds:.0f}", f"{reference / seconds:.0f}×" if reference else ""


def denoising(images: Images) -> None:
    bm3d = run_bm3d(images["lena"])
    rows: list[tuple[object, ...]] = []
    for name, denoise in denoisers().items():
        scores = [psnr(images[each], denoise(with_noise(images[each], SIGMA))) for each in IMAGES]
        _, seconds = timed(partial(denoise, with_noise(images["lena"], SIGMA)), 2)
        rows.append((name, float(np.mean(scores)), scores[0], *times(seconds, bm3d and bm3d[1])))
    if bm3d:
        rows.append(("BM3D", "", bm3d[0], *times(bm3d[1], bm3d[1])))
    header = ("", "mean of six, dB", "Lena, dB", "512×512, ms", "faster than BM3D")
    print_table(f"Denoising at σ = {SIGMA}", header, rows)


def estimates(images: Images) -> None:
    def mean(level: int, sigma: int | None) -> float:
        clean = [images[name] for name in IMAGES]
        return float(np.mean([psnr(each, od.denoise(with_noise(each, level), sigma=sigma)) for each in clean]))

    rows = [(s, float(np.mean(DIRECTIONLETS[s])), mean(s, s), mean(s, None)) for s in (10, 20, 25, 50)]
    print_table("Estimating the noise: mean of six, dB", ("σ", "the thesis", "σ given", "σ estimated"), rows)


def photon_noise(data: Path) -> None:
    """The true model is the line through the errors of the noisy image against the clean one."""
    images, rows = load_folder(data / "photon"), []
    for name in sorted({name.rpartition("_")[0] for name in images}):
        clean, noisy = (images[f"{name}_{kind}"].astype(float) for kind in ("clean", "noisy"))
        bins = np.array_split(np.argsort(clean.ravel()), 30)
        means, variances = np.transpose([(clean.flat[i].mean(), np.mean((noisy - clean).flat[i] ** 2)) for i in bins])
        gain, intercept = np.polyfit(means, variances, 1, w=1 / variances)
        true, found = od.PhotonNoise(gain, -intercept / gain), od.PhotonNoise.estimate(noisy)
        scores = (psnr(clean, od.denoise(noisy, photon_noise=each)) for each in (None, found, true))
        rows.append((name, found.gain, true.gain, psnr(clean, noisy), *scores))
    header = ("", "gain found", "true gain", "noisy", "as Gaussian", "estimated model", "true model")
    print_table("Photon noise, dB", header, rows)


def volumes(data: Path) -> None:
    rows = []
    for name in ("ct_head_phantom", "turb_wmag", "seismic_3d"):
        clean = np.load(data / "arrays" / f"{name}.npy")[:16, :256, :256].astype(float)
        noisy = with_noise(clean, clean.std() / 2)
        rows.append((name, *(psnr(clean, od.denoise(noisy, volume=v), np.ptp(clean)) for v in (False, True))))
    print_table("Volumes with noise of half their deviation, dB", ("", "slice by slice", "volume=True"), rows)


def peak_megabytes(effort: str, threads: int) -> float:
    """In a new process: what denoising 4 megapixels adds to the peak, beside the result."""
    image = np.random.default_rng(0).integers(100, 140, (2048, 2048), np.uint8)
    od.denoise(image[:8, :8])
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    od.denoise(image, effort=effort, threads=threads)
    return (1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) - image.nbytes) / 1e6


def resources(images: Images) -> None:
    noisy = with_noise(np.tile(images["lena"], (2, 1)), SIGMA)
    rows = []
    for effort in EFFORTS:
        one, two = (
            timed(partial(od.denoise, noisy, sigma=SIGMA, effort=effort, threads=threads), 1, time.perf_counter)[1]
            for threads in (1, 2)
        )
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
            rows.append((effort, one / two, round(process.submit(peak_megabytes, effort, 64).result())))
    print_table("Threads and memory", ("effort", "speed-up on two threads", "working memory on 64 threads, MB"), rows)


def upscaling(images: Images) -> None:
    def lanczos(small: Array) -> Array:
        return np.asarray(Image.fromarray(small).resize((2 * small.shape[1], 2 * small.shape[0]), Image.LANCZOS))

    methods = {"Pillow, Lanczos": lanczos} | {
        f"Ondelet, {method}": partial(od.upscale, method=method, threads=1)
        for method in ("bicubic", "quadratic-global", "quadratic")
    }
    smalls = {name: od.downscale(image.astype(np.float32)) for name, image in images.items()}
    scores = {
        method: np.array([psnr(image, enlarge(smalls[name])) for name, image in images.items()])
        for method, enlarge in methods.items()
    }
    rows = []
    for method, enlarge in methods.items():
        gains = scores[method] - scores["Pillow, Lanczos"]
        milliseconds = f"{1000 * timed(partial(enlarge, smalls['lena']))[1]:.1f}"
        rows.append((method, float(scores[method].mean()), float(gains.mean()), float(gains.min()), milliseconds))
    header = ("", "mean, dB", "over Lanczos", "at worst", "512×512, ms")
    print_table(f"Doubling 2×2 averages, {len(images)} images", header, rows)


def hints(images: Images) -> None:
    rows = []
    for name in ("barbara", "lena"):
        image = images[name].astype(float)
        small = od.downscale(image, model="cdf9/7")
        zero_fill = psnr(image, od.upscale(small, model="cdf9/7", method="zero-fill"))
        for budget in (40, 100, 393, 1000, 2293, 5000):
            make = partial(od.upscale_hints, image, small, model="cdf9/7", max_bytes=budget, threads=1)
            made, seconds = timed(make, 1)
            score = psnr(image, od.upscale(small, hints=made))
            rate = f"{8 * len(made) / image.size:.4f}"
            rows.append((name, len(made), rate, score, score - zero_fill, round(1000 * seconds)))
    header = ("image", "bytes", "bit an output pixel", "dB", "over zero-fill", "to make, ms")
    print_table("Hints for doubling the 9/7 low band", header, rows)


def main() -> None:
    parts = ("denoising", "estimates", "photons", "volumes", "resources", "upscaling", "hints")
    parser = argparse.ArgumentParser(prog="./run bench restore", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds classic/, photon/ and arrays/")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts, help="the tables to print")
    args = parser.parse_args()
    images = load_folder(args.data / "classic")
    if "denoising" in args.only:
        denoising(images)
    if "estimates" in args.only:
        estimates(images)
    if "photons" in args.only:
        photon_noise(args.data)
    if "volumes" in args.only:
        volumes(args.data)
    if "resources" in args.only:
        resources(images)
    if "upscaling" in args.only:
        upscaling(images)
    if "hints" in args.only:
        hints(images)


if __name__ == "__main__":
    main()

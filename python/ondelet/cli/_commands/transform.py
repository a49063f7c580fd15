"""Draw an image's wavelet transform, or save its coefficients.

Writes NAME-transform.png, or with -o a .png, .pdf or .svg picture or an .npz file. That holds each band as band_0,
band_1 and so on, with their names, levels and norms.
"""

import argparse
import re
import warnings
from typing import Any

import ondelet as od

from ... import _choices
from .. import _options
from .._batch import run_batch
from .._console import UsageError
from .._figures import FIGURE_SUFFIXES, drawing
from .._job import Job, Result
from .._plan import Naming

EXAMPLE = """
ondelet transform photo.png --levels 3
ondelet transform photo.png --transform packets --cost lp --plot tree
ondelet transform photo.png --transform directionlets --directions 1,1:-1,1 -o bands.npz
"""

# The options that each takes, beside the wavelet and the levels.
_TRANSFORMS = {
    "dwt": ("mode", "integer", "undecimated", "prediction"),
    "packets": ("mode", "cost", "search"),
    "directionlets": ("directions", "kind", "steps", "undecimated"),
    "directional-lifting": ("block", "interpolation"),
}
# The function of ondelet.plot, and the transforms that it draws.
_PLOTS = {
    "subbands": ("subbands", tuple(_TRANSFORMS)),
    "tree": ("packet_tree", ("packets",)),
    "directions": ("directions", ("directionlets", "directional-lifting")),
    "approximation": ("approximation", tuple(_TRANSFORMS)),
}


def _pair(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(-?\d{1,4}),(-?\d{1,4})", text)
    if not match:
        raise argparse.ArgumentTypeError(f"{text!r} is not two small integers, such as 2,1")
    return int(match[1]), int(match[2])


def _directions(text: str) -> str | list[tuple[int, int]]:
    return text if text == "adaptive" else [_pair(part) for part in text.split(":")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_output(parser, "NAME-transform.png beside the input")
    add = parser.add_argument
    add("--transform", choices=_TRANSFORMS, default="dwt", metavar="T", help=f"{', '.join(_TRANSFORMS)} (default: dwt)")
    add("--wavelet", metavar="NAME", help="such as cdf9/7, cdf5/3, 10/18, haar, db4, sym8 or bior6.8")
    add("--levels", type=_options.integer(0, 64), metavar="N", help="(default: by the image's size)")
    output = parser.add_mutually_exclusive_group().add_argument
    output("--plot", choices=_PLOTS, metavar="P", help=f"what to draw: {', '.join(_PLOTS)} (default: subbands)")
    output("--npz", action="store_true", help="save the coefficients, where OUT has no suffix to say so")
    add = parser.add_argument_group("options of single transforms").add_argument

    def choose(flag: str, choices: tuple[str, ...], applies_to: str, default: str | None = None) -> None:
        text = f"{applies_to}: {', '.join(choices)} (default: {default or choices[0]})"
        add(flag, choices=choices, metavar=flag[2].upper(), help=text)

    choose("--mode", _choices.MODES, "dwt, packets", "the wavelet's own, which adds no coefficients")
    add("--integer", action="store_true", default=None, help="dwt: map integers to integers")
    add("--undecimated", action="store_true", default=None, help="dwt, directionlets: do not subsample")
    choose("--prediction", _choices.UPSCALE_METHODS, "dwt: predict details from the low band", "none")
    choose("--cost", _choices.PACKET_COSTS, "packets")
    choose("--search", _choices.PACKET_SEARCHES, "packets")
    add("--directions", type=_directions, metavar="X,Y:X,Y", help="directionlets: steps right and down, or adaptive")
    choose("--kind", _choices.DIRECTIONLET_KINDS, "directionlets")
    add("--steps", type=_pair, metavar="N1,N2", help="directionlets: steps along each direction (default: 2,1)")
    add("--block", type=_options.integer(2), metavar="N", help="directional-lifting: a block's side (default: 16)")
    choose("--interpolation", _choices.INTERPOLATIONS, "directional-lifting")


def _chosen_options(args: argparse.Namespace) -> dict[str, Any]:
    own = ("wavelet", "levels", *_TRANSFORMS[args.transform])
    for name in sorted({name for names in _TRANSFORMS.values() for name in names} - set(own)):
        if getattr(args, name) is not None:
            raise UsageError(f"--{name} does not apply to --transform {args.transform}")
    if args.plot and args.transform not in _PLOTS[args.plot][1]:
        raise UsageError(f"--plot {args.plot} needs --transform {' or '.join(_PLOTS[args.plot][1])}")
    return {name: value for name in own if (value := getattr(args, name)) is not None}


def _arrays(c: "od.Coefficients", transform: str) -> dict[str, Any]:
    import numpy as np

    arrays: dict[str, Any] = {f"band_{i}": band.data for i, band in enumerate(c.bands)}
    arrays |= {f"{field}s": [getattr(band, field) for band in c.bands] for field in ("name", "level", "norm")}
    arrays |= {"shape": c.shape, "wavelet": c.wavelet.name, "transform": transform} | (
        {"mode": c.mode} if c.mode else {}
    )
    if transform == "directional-lifting":
        arrays |= {f"directions_{level}": slopes for level, slopes in enumerate(c.directions or (), 1)}
    elif transform == "directionlets":
        arrays["segments"] = [segment[:4] for segment in c._segments()]
        arrays["directions"] = [segment.directions for segment in c._segments()]
    return {name: np.asarray(value) for name, value in arrays.items()}


def named_wavelet(name: str | None) -> "od.Wavelet | None":
    try:
        return None if name is None else od.Wavelet(name)
    except ValueError as error:
        raise UsageError(str(error)) from error


def run(args: argparse.Namespace) -> int:
    options = _chosen_options(args)
    transform = getattr(od, args.transform.replace("-", "_"))
    if args.wavelet is not None:
        options["wavelet"] = named_wavelet(args.wavelet)

    def work(job: Job) -> Result:
        import numpy as np

        picture = job.read()
        if picture.nodata is not None and (count := np.count_nonzero(picture.samples == picture.nodata)):
            warnings.warn(f"{count} samples are nodata ({picture.nodata:g}), and count as values", stacklevel=1)
        is_separable = args.transform in ("dwt", "packets")
        layout = {"axes": picture.image_axes} if is_separable else {"channel_axis": picture.channel_axis}
        c = transform(picture.samples, **layout, **options, threads=job.threads, progress=job.progress)
        if job.suffix == ".npz":
            with job.open_output() as file:
                np.savez(file, **_arrays(c, args.transform))
        else:
            from ... import plot

            with drawing, job.open_output() as file:
                getattr(plot, _PLOTS[args.plot or "subbands"][0])(c).savefig(file, format=job.suffix[1:], dpi=150)
        fields = {"transform": args.transform, "levels": c.levels, "bands": len(c.bands), "coefficients": c.size}
        return Result([f"{job.name}: {c.size} coefficients in {len(c.bands)} bands -> {job.output}"], fields)

    allowed = (".npz",) if args.npz else FIGURE_SUFFIXES if args.plot else (*FIGURE_SUFFIXES, ".npz")
    return run_batch(args, work, Naming(allowed[0], "-transform", allowed))

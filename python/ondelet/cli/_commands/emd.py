"""Sift a signal or an image into its intrinsic mode functions.

Reads an image (each channel is sifted alone), a .npy array, a WAV sound or a column of a CSV file. Writes NAME-emd.npz,
which holds imfs, residue, sifts and converged, and a picture of them, NAME-emd.png.
"""

import argparse
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ondelet as od

from ... import _choices
from ..._formats import FORMATS, Format, format_of_content
from .. import _options
from .._batch import run_batch
from .._console import UsageError
from .._figures import FIGURE_SUFFIXES, drawing
from .._job import STANDARD_STREAM, Job, Result
from .._plan import Naming, has_many_inputs

if TYPE_CHECKING:
    from numpy.typing import NDArray

EXAMPLE = """
ondelet emd photo.png --envelope thin-plate-local
ondelet emd sunspots.csv --column sunspots --trials 100 --ceemdan
ondelet emd voice.wav --masks auto --spectrum log
"""

_WAV = Format("WAV", "wav", rb"RIFF....WAVE", (".wav",), writable=False)
_TABLE = Format("CSV", "table", b"", (".csv", ".tsv"), writable=False)


@dataclass
class _Input:
    samples: "NDArray[Any]"
    layout: dict[str, Any] = field(default_factory=dict)
    sample_rate: float | None = None
    column: str | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser, "images, .npy, WAV or CSV files")
    _options.add_output(parser, "NAME-emd.npz beside the input")
    picture = parser.add_mutually_exclusive_group()
    picture.add_argument("--plot", metavar="FILE", help="the picture, as .png, .pdf or .svg (default: beside OUT)")
    picture.add_argument("--no-plot", action="store_true", help="draw no picture")
    parser.add_argument("--column", metavar="NAME|N", help="of a table, or the channel of a sound; counted from 1")
    parser.add_argument("--decimal", choices=["point", "comma"], help="a table's decimal mark, where it is unclear")
    parser.add_argument("--axis", type=_options.integer(-64, 63), metavar="N", help="sift an array along this axis")
    parser.add_argument(
        "--envelope",
        choices=_choices.ENVELOPES,
        metavar="E",
        help="signals: cubic (default) or hermite; images: thin-plate (default), thin-plate-local or triangle-cubic",
    )
    parser.add_argument("--max-imfs", type=_options.integer(1), metavar="N", help="stop after this many modes")
    parser.add_argument("--stop", choices=_choices.STOP_RULES, default="rms", help="when a mode is finished")
    parser.add_argument("--tolerance", type=_options.number(0, exclusive=True), metavar="T", help="of the stop rule")
    parser.add_argument("--max-sifts", type=_options.integer(1), metavar="N", help="for each mode")
    parser.add_argument("--trials", type=_options.integer(2), metavar="N", help="average this many noisy trials")
    parser.add_argument(
        "--noise", type=_options.number(0, 1000), metavar="S", help="their share of noise (default: 0.2)"
    )
    parser.add_argument("--seed", type=_options.integer(0, 2**64 - 1), metavar="N", help="of that noise (default: 0)")
    parser.add_argument("--ceemdan", action="store_true", help="average the trials (default: 100) after each mode")
    parser.add_argument(
        "--masks", type=_masks, metavar="auto|F,...", help="sift with sinusoids of these cycles a sample, then halved"
    )
    parser.add_argument(
        "--mask-amplitude", type=_options.number(0, 1000), metavar="S", help="their share of the signal (default: 1)"
    )
    parser.add_argument("--mask-phases", type=_options.integer(1), metavar="N", help="of each mask (default: 4)")
    parser.add_argument(
        "--spectrum",
        choices=["linear", "log"],
        help="also store each mode's amplitude, phase and frequency, and draw the Hilbert spectrum on this axis",
    )
    parser.add_argument(
        "--sample-rate", type=_options.number(0, exclusive=True), metavar="HZ", help="(default: a sound's own, or 1)"
    )


def _masks(text: str) -> str | list[float]:
    return text if text == "auto" else list(map(_options.number(0, 0.5, exclusive=True), text.split(",")))


def _method(args: argparse.Namespace) -> "Callable[..., od.Decomposition]":
    def given(*names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(args, name)) is not None}

    ensemble, masking = given("trials", "noise", "seed"), given("masks", "mask_amplitude", "mask_phases")
    if ensemble and args.trials is None and not args.ceemdan:
        raise UsageError("--noise and --seed need --trials or --ceemdan")
    if masking and args.masks is None:
        raise UsageError("--mask-amplitude and --mask-phases need --masks")
    if masking and (ensemble or args.ceemdan):
        raise UsageError("--masks does not go with --trials or --ceemdan")
    decompose: Callable[..., od.Decomposition] = od.ceemdan if args.ceemdan else od.eemd if ensemble else od.emd
    return partial(decompose, **given("envelope", "max_imfs", "stop", "tolerance", "max_sifts"), **ensemble, **masking)


def run(args: argparse.Namespace) -> int:
    decompose = _method(args)
    if args.plot and Path(args.plot).suffix.lower() not in FIGURE_SUFFIXES:
        raise UsageError(f"{args.plot}: the picture's suffix must be one of {', '.join(FIGURE_SUFFIXES)}")
    if args.plot and has_many_inputs(args):
        raise UsageError("--plot names one file: leave it out for several inputs")
    draws = not args.no_plot and _can_draw(args)

    def plot_name(job: Job) -> str | None:
        assert job.output is not None
        if not draws or args.plot or job.output == STANDARD_STREAM:
            return args.plot or None
        beside = Path(job.output).with_suffix(".png")
        return str(beside.with_stem(f"{beside.stem}-emd") if beside.resolve() == Path(job.name).resolve() else beside)

    def work(job: Job) -> Result:
        import numpy as np

        plot = job.companion
        source = _read(job, args)
        if source.samples.size == 0:
            raise ValueError("holds no samples")
        d = decompose(source.samples, **source.layout, threads=job.threads, progress=job.progress)
        arrays: dict[str, Any] = {"imfs": d.imfs, "residue": d.residue, "sifts": d.sifts, "converged": d.converged}
        rate, h = args.sample_rate or source.sample_rate, None
        if args.spectrum:
            if len(d._axes) > 1:
                raise ValueError("--spectrum is for signals; --axis sifts an array's rows or columns")
            h = od.hilbert_huang(d, sample_rate=rate or 1, threads=job.threads)
            arrays |= {"amplitude": h.amplitude, "phase": h.phase, "frequency": h.frequency}
        with job.open_output() as file:
            np.savez(file, **arrays)
        if plot:
            from ... import plot as draw

            with drawing, job.open_companion() as file:
                figure = draw.hilbert_spectrum(h, log=args.spectrum == "log") if h else draw.imfs(d, sample_rate=rate)
                figure.savefig(file, format=Path(plot).suffix[1:].lower())
        late = [number for number, done in enumerate(d.converged, 1) if not done.all()]
        lines = [
            f"{job.name}{f' ({source.column})' if source.column else ''}: {len(d.imfs)} IMFs of "
            f"{' x '.join(map(str, d.residue.shape))} samples -> {job.output}{f', {plot}' if plot else ''}"
        ]
        if late:
            lines.append(f"  sifting ended before the stop rule was met in IMF {', '.join(map(str, late))}")
        fields = {"imfs": len(d.imfs), "shape": d.residue.shape, "column": source.column, "plot": plot}
        return Result(lines, fields | {"sifts": d.sifts.tolist(), "converged": d.converged.tolist()})

    return run_batch(args, work, Naming(".npz", "-emd", (".npz",), plot_name), (*FORMATS, _WAV, _TABLE))


def _can_draw(args: argparse.Namespace) -> bool:
    try:
        import ondelet.plot  # noqa: F401
    except ImportError as error:
        if args.plot:
            raise
        warnings.warn(f"no picture is drawn: {error}", stacklevel=1)
        return False
    return True


def _read(job: Job, args: argparse.Namespace) -> _Input:
    from ..._formats.table import read_column
    from ..._formats.wav import read_wav

    if format_of_content(job.source) is not None:
        if args.column is not None:
            raise ValueError("--column is for tables and sounds; --axis sifts an array's rows or columns")
        picture = job.read()
        if picture.nodata is not None and (picture.samples == picture.nodata).any():
            raise ValueError(f"has samples marked as missing ({picture.nodata}): fill them first")
        layout = {"channel_axis": picture.channel_axis} if args.axis is None else {"axis": args.axis}
        return _Input(picture.samples, layout)
    if args.axis is not None:
        raise ValueError("--axis is for arrays and images; --column chooses from a table or a sound")
    if job.source_bytes > job.max_memory:
        raise ValueError(f"its {job.source_bytes} bytes are more than --max-memory")
    data = job.source if isinstance(job.source, bytes) else job.source.read_bytes()
    if not re.match(_WAV.signature, data, re.DOTALL):
        column = read_column(data, args.column, {"point": ".", "comma": ","}.get(args.decimal))
        return _Input(column.values, column=column.name)
    sound, rate = read_wav(data)
    channels = [str(number + 1) for number in range(sound.shape[1])]
    if args.column is None:
        return _Input(sound[:, 0] if len(channels) == 1 else sound, {"axis": 0}, rate)
    if args.column not in channels:
        raise ValueError(f"there is no channel {args.column!r}: the sound has {len(channels)}")
    return _Input(sound[:, channels.index(args.column)], {}, rate, f"channel {args.column}")

"""The options that commands share, and parsers of their values."""

import argparse
import math
import re
from collections.abc import Callable
from decimal import Decimal

import ondelet as od

from .._formats import DEFAULT_JPEG_QUALITY, DEFAULT_MAX_MEMORY, WRITABLE_SUFFIXES

_BYTES_IN = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "ki": 2**10, "mi": 2**20, "gi": 2**30}


def add_inputs(parser: argparse.ArgumentParser, what: str = "image files", *, reads_samples: bool = True) -> None:
    """IN..., --json, --quiet and --threads; for a command that reads the samples, --max-memory too."""
    parser.add_argument("inputs", nargs="+", metavar="IN", help=f"{what}, folders of them, or - for standard input")
    common = parser.add_argument_group("common options")
    common.add_argument("--json", action="store_true", help="print one JSON object for each file")
    common.add_argument("--quiet", action="store_true", help="print only warnings and errors")
    common.add_argument("--threads", type=integer(1), metavar="N", help="threads in all (default: one for each core)")
    parser.set_defaults(max_memory=DEFAULT_MAX_MEMORY)
    if reads_samples:
        text = "refuse an image that needs more memory at once (default: 4GiB)"
        common.add_argument("--max-memory", type=byte_count, metavar="SIZE", help=text)


def add_output(parser: argparse.ArgumentParser, default: str = "beside the input", *, formats: bool = False) -> None:
    """-o and --force; for a command that writes images of any format, --format and --quality too."""
    text = f"a file, a folder, or - for standard output (default: {default})"
    parser.add_argument("-o", "--output", metavar="OUT", help=text)
    parser.add_argument("--force", action="store_true", help="overwrite existing files")
    if formats:
        parser.add_argument(
            "--format",
            type=str.lower,
            choices=[suffix[1:] for suffix in WRITABLE_SUFFIXES],
            metavar="SUFFIX",
            help="png, tif, pnm, jpg, npy or ond, where OUT has no suffix to tell",
        )
        add_jpeg_quality(parser)


def add_jpeg_quality(parser: argparse.ArgumentParser) -> None:
    text = f"of a JPEG output, from 1 to 100 (default: {DEFAULT_JPEG_QUALITY})"
    parser.add_argument("--quality", dest="jpeg_quality", type=integer(1, 100), metavar="Q", help=text)


def add_photon_noise(add: Callable[..., object], text: str) -> None:
    text += "; the offset and the read noise are 0 if left out"
    add("--photon-noise", type=_photon_noise, metavar="auto|GAIN,OFFSET,READ", help=text)


def _photon_noise(text: str) -> "od.PhotonNoise | bool":
    try:
        return text == "auto" or od.PhotonNoise(*map(float, text.split(",")))
    except (TypeError, ValueError) as error:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not auto, nor a positive gain and more, as in 2.1,100,1.6"
        ) from error


def integer(least: int, most: float = math.inf) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[+-]?\d+", text):
            raise argparse.ArgumentTypeError(f"{text!r} is not an integer")
        value = int(Decimal(text))
        _check_range(text, value, least, most)
        return value

    return parse


def number(least: float, most: float = math.inf, *, exclusive: bool = False) -> Callable[[str], float]:
    """With `exclusive`, `least` itself is refused."""

    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")
        if exclusive and value <= least:
            raise argparse.ArgumentTypeError(f"{text} must be more than {least}")
        _check_range(text, value, least, most)
        return value

    return parse


def _check_range(text: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        rule = f"at least {least}" if value < least else f"at most {most}"
        raise argparse.ArgumentTypeError(f"{text} must be {rule}")


def byte_count(text: str) -> int:
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?([kmg]i?|)b?", text.lower())
    count = int(Decimal(match[1]) * _BYTES_IN[match[2]]) if match else 0
    if not 0 < count < 2**63:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 5000, 200kB, 1.5MB or 2GiB")
    return count

"""Describe .ond files from their headers.

Of damage it finds only a wrong length or header; `ondelet verify` checks every byte.
"""

import argparse
import math
import re
from typing import TYPE_CHECKING

import ondelet as od

from ..._formats import ONDELET, metadata
from .. import _console, _options
from .._batch import advice_on_damage, run_batch
from .._job import Job, Result

if TYPE_CHECKING:
    from ..._codec.inspection import Info

EXAMPLE = """
ondelet info photo.ond
ondelet info --json photos/
"""

_MOST_CHARACTERS = 100
_PRIMARIES = {1: "BT.709", 2: "unspecified", 5: "BT.601", 6: "BT.601", 9: "BT.2020", 11: "DCI-P3", 12: "Display P3"}
_TRANSFERS = {1: "BT.709", 2: "unspecified", 6: "BT.601", 8: "linear", 13: "sRGB", 14: "BT.2020", 15: "BT.2020"}
_TRANSFERS |= {16: "PQ", 18: "HLG"}
_ICC_CICP = re.compile(rb"cicp\0{4}(..)", re.DOTALL)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser, ".ond files", reads_samples=False)


def run(args: argparse.Namespace) -> int:
    return run_batch(args, _describe, formats=[ONDELET])


def _describe(job: Job) -> Result:
    from ..._formats import ond

    info, size = od.info(job.source), job.source_bytes
    frame = ond.read_frame(job.source_file, info, job.max_memory, partial=True)
    pixels = sum(math.prod(ond.plane_shape(each)) for each in info.series if metadata.ROLE not in each.metadata)
    bpp = 8 * size / pixels if pixels else math.nan
    signal = _color_signal(info)
    coder = f"method {info.method}" if info.method in od.methods.names() else "default coder"
    rows = [
        ("shape", " x ".join(map(str, info.shape))),
        ("samples", f"{info.dtype.name}, {info.bit_depth} bits, {info.color}"),
        ("coding", f"{_fidelity(info)}, {coder}, format version {info.format_version}"),
        *([("noise", _noise(info.photon_noise))] if info.photon_noise else []),
        *([("alpha", alpha)] if (alpha := _alpha(info)) else []),
        *([("colours", f"{signal['primaries']} primaries, {signal['transfer']} transfer")] if signal else []),
        ("size", f"{size} bytes" + (f", {bpp:.3g} bpp" if pixels else "")),
        *([("nodata", str(info.nodata))] if info.nodata is not None else []),
        *([("palette", f"{len(info.palette)} colours")] if info.palette is not None else []),
        *((f"series {number}", _summary(each)) for number, each in enumerate(info.series[1:], 1)),
        *([("restores", f"a {frame.suffix} file")] if frame else []),
        *((metadata.describe(key), _excerpt(value)) for key, value in info.metadata.items()),
    ]
    if fault := _fault_in_length(job, len(ond.plane_shape(info))):
        rows.append(("fault", fault + advice_on_damage(job)))
    names = (
        "shape",
        "color",
        "channel_axis",
        "bit_depth",
        "method",
        "lossless",
        "max_error",
        "relative_error",
        "max_sigmas",
        "alpha_error",
        "drop_hidden",
        "nodata",
        "format_version",
    )
    fields = {name: getattr(info, name) for name in names} | {"dtype": info.dtype.name, "bytes": size, "bpp": bpp}
    fields["photon_noise"] = info.photon_noise and vars(info.photon_noise)
    fields["color_signal"] = signal
    fields["palette"] = info.palette
    fields["restores"] = frame and frame.suffix
    fields["series"] = [
        {"shape": each.shape, "dtype": each.dtype.name, "color": each.color, "role": each.metadata.get(metadata.ROLE)}
        for each in info.series
    ]
    fields["metadata"] = {
        key: value if isinstance(value, str) else {"bytes": len(value)} for key, value in info.metadata.items()
    }
    return Result(
        [job.name, *(f"  {name:<12} {value}" for name, value in rows)], fields | {"fault": fault}, bool(fault)
    )


def _fidelity(info: "Info") -> str:
    if info.lossless:
        return "lossless"
    bounds = [f"{info.max_error:g}"] if info.max_error else []
    bounds += [f"{100 * info.relative_error:g}% of each sample"] if info.relative_error else []
    bounds += [f"{info.max_sigmas:g} sigma of the noise"] if info.max_sigmas else []
    if not bounds:
        return "exact colours" if info.max_error == 0 else "lossy"
    return f"error at most {' or '.join(bounds)}" + ", whichever is more" * (len(bounds) > 1)


def _noise(noise: "od.PhotonNoise") -> str:
    return f"gain {noise.gain:g}, offset {noise.offset:g}, read noise {noise.read_noise:g}"


def _alpha(info: "Info") -> str:
    facts = [f"error at most {info.alpha_error}"] if info.alpha_error else []
    return "; ".join(facts + ["the colours of wholly transparent pixels are not kept"] * info.drop_hidden)


def _color_signal(info: "Info") -> dict[str, str] | None:
    """From the codes of ITU-T H.273, in the metadata or in the cicp tag of its ICC profile."""
    codes = metadata.as_bytes(info.metadata.get(metadata.CICP, b""))
    if not codes and (tag := _ICC_CICP.search(metadata.as_bytes(info.metadata.get(metadata.ICC, b"")))):
        codes = tag[1]
    if len(codes) < 2:
        return None
    return {
        "primaries": _PRIMARIES.get(codes[0], f"code {codes[0]}"),
        "transfer": _TRANSFERS.get(codes[1], f"code {codes[1]}"),
    }


def _summary(info: "Info") -> str:
    role = [_excerpt(info.metadata[metadata.ROLE])] if metadata.ROLE in info.metadata else []
    return ", ".join([" x ".join(map(str, info.shape)), info.dtype.name, info.color, *role])


def _fault_in_length(job: Job, axes: int) -> str | None:
    """Decoding no pixels shows whether the file is as long as its header says."""
    region = (slice(0 if axes > 1 else None), slice(0 if axes else None))
    try:
        od.imread(job.source_file, region=region, max_memory=job.max_memory)
    except od.DecodeError as error:
        return str(error)
    return None


def _excerpt(value: bytes | str) -> str:
    if isinstance(value, bytes):
        return f"({_console.format_bytes(len(value))})"
    return value if len(value) <= _MOST_CHARACTERS else f"{value[:_MOST_CHARACTERS]}... ({len(value)} characters)"

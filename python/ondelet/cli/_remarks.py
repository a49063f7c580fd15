"""What `compress` points out about a result."""

import argparse
from typing import TYPE_CHECKING, Any

import ondelet as od

from . import _console

if TYPE_CHECKING:
    from .._formats.contents import Contents
    from .._formats.picture import Picture

# Their files have mostly lost detail already, and copying their artefacts costs bytes.
_LOSSY_FORMATS = ("JPEG", "AVIF", "HEIC", "WebP", "JPEG XL", "JPEG 2000")
# A tiny file may grow by its headers alone.
_HEADER_BYTES = 1000
_LEAST_SAVING, _LEAST_SAVED_BYTES = 0.15, 500
_TRIAL_BAND_ROWS, _TRIAL_SAMPLES = 64, 1 << 21


def on_metadata(contents: "Contents", budget: int, args: argparse.Namespace) -> str | None:
    """Metadata counts towards a size, and a camera's can leave little for the image."""
    taken = sum(len(value) for each in contents.pictures for value in each.encode_options()["metadata"].values())
    if not 4 * taken > budget:
        return None
    advice = "" if args.strip else "; --strip drops all but the colour profile and orientation"
    return f"metadata takes {_console.format_bytes(taken)} of the {_console.format_bytes(budget)} allowed{advice}"


def on_growth(picture: "Picture", growth: int, args: argparse.Namespace) -> str | None:
    name = picture.source_format
    if name not in _LOSSY_FORMATS or growth <= 0:
        return f"the result is larger than the {name} file" if growth > _HEADER_BYTES else None
    advice = "use --quality 70" if args.quality is None else "use a lower --quality"
    article = "an" if name == "AVIF" else "a"
    return f"this copy of {article} {name}'s pixels is larger than the {name}: {advice}, or keep the {name}"


def saving_of_hidden(picture: "Picture", options: dict[str, Any]) -> float | None:
    """The share of the file that the colours of transparent pixels take, if it is large. A quick trial tells."""
    import numpy as np

    samples = picture.samples
    is_offered = picture.nodata is None and picture.palette is None and not (options["method"] or "rmse" in options)
    is_plain = isinstance(samples, np.ndarray) and samples.ndim == 3 and picture.channel_axis == 2
    if not (is_offered and is_plain and picture.has_alpha and samples.dtype.char in "BH"):
        return None
    # Bands of rows from all over the picture.
    bands = np.arange(len(samples)) // _TRIAL_BAND_ROWS % (samples.size // _TRIAL_SAMPLES + 1) == 0
    trial = samples[bands]
    if np.count_nonzero(trial[..., -1] == 0) <= _LEAST_SAVING / 4 * trial[..., -1].size:
        return None
    own: dict[str, Any] = {name: options[name] for name in ("quality", "max_error", "alpha_error") if name in options}
    own |= {"quality": 70} if options.keys() & {"bpp", "max_bytes", "psnr"} else {}
    own |= {"color": picture.color, "bit_depth": picture.depth, "effort": "fastest", "threads": 1}
    kept, dropped = (len(od.encode(trial, drop_hidden=drops, **own)) for drops in (False, True))
    is_much = dropped <= (1 - _LEAST_SAVING) * kept and kept - dropped >= _LEAST_SAVED_BYTES
    return round((1 - dropped / kept) * 20) / 20 if is_much else None

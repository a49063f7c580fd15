"""The options with which Pillow and imageio write a file. Each is honoured or refused."""

import difflib
import inspect
from collections.abc import Collection, Mapping
from typing import Any

from . import _arguments, _pillow_info
from ._codec import encode
from ._codec.encoding import _metadata as checked_metadata

_ENCODE_OPTIONS = frozenset(inspect.signature(encode).parameters) - {"image"}
_TARGETS = ("quality", "bpp", "max_bytes", "psnr")
# Of these, zero asks for no loss.
_TOLERANCES = ("max_error", "rmse", "relative_error", "max_sigmas", "alpha_error")
# A program that writes several formats passes these to all, or passes on an image's `info`. They choose how another
# format lays out its bytes, or ask for what holds here by default: whole frames, full chroma and an exact alpha.
_WITHOUT_EFFECT = frozenset(
    "adobe adobe_transform advanced allow_mixed alpha_quality aspect background bbox big_tiff codec "  # noqa: SIM905
    "compress_level compress_type compression dictionary disposal exact extension format include_color_table interlace "
    "jfif jfif_density jfif_unit jfif_version keep_rgb kmax kmin max_threads minimize_size optimize progression "
    "progressive restart_marker_blocks restart_marker_rows rle smooth speed strip_size subsampling timestamp "
    "version".split()
)


def encode_options(options: Mapping[str, Any], known: Collection[Any] = ()) -> dict[str, Any]:
    """Those that go to `encode`. Refuses any that are neither these, nor metadata, nor `known` to the caller."""
    for name, value in options.items():
        if name in ("append", "blend") and not value:
            continue
        if name == "append":
            raise ValueError("append=True: an Ondelet file cannot grow; give all the frames as append_images")
        honoured = _ENCODE_OPTIONS | _pillow_info.OPTIONS | {"lossless"}
        if name not in honoured and name not in _WITHOUT_EFFECT and name not in known and value is not None:
            guess = "".join(f"; did you mean {each}?" for each in difflib.get_close_matches(name, honoured, 1, 0.75))
            raise TypeError(f"{name}={_arguments.shown(value)}: is not an option for Ondelet files{guess}")
    chosen = {name: value for name, value in options.items() if name in _ENCODE_OPTIONS}
    chosen["metadata"] = checked_metadata(options.get("metadata"))
    if options.get("lossless"):
        chosen.pop("quality", None)  # As in WebP, whose option this is.
        if target := lossy_target(chosen):
            raise ValueError(f"lossless=True: cannot go together with {target}")
    return chosen


def lossy_target(options: Mapping[str, Any]) -> str | None:
    given = [name for name in _TARGETS if options.get(name) is not None]
    return next(iter(given + [name for name in _TOLERANCES if options.get(name)]), None)

"""OpenEXR, through its own library. A part gives an array of its colours, and one for each type of other channel."""

import io
from typing import Any, BinaryIO

import numpy as np
import OpenEXR

from . import metadata as keys
from .contents import Contents
from .metadata import Metadata
from .picture import COLORS_BY_CHANNELS, Picture, check_memory

_COLOR_CHANNELS = ("RGBA", "RGB", "YA", "Y")
_STORAGE = ("channels", "chunkCount", "compression", "lineOrder", "tiles", "type", "version", "dwaCompressionLevel")
_DEFAULTS = {"pixelAspectRatio": "1.0", "screenWindowCenter": "0.0 0.0", "screenWindowWidth": "1.0"}


def read(file: BinaryIO, max_memory: int) -> Contents:
    data = file.read()
    headers = [part.header for part in _open(data, header_only=True).parts]
    total = 0
    for header in headers:
        if header["type"] in (OpenEXR.deepscanline, OpenEXR.deeptile):
            raise NotImplementedError("cannot read deep OpenEXR images, whose pixels have different numbers of samples")
        if "tiles" in header and header["tiles"].mode != OpenEXR.ONE_LEVEL:
            keys.warn_of_loss("kept the full resolution only: dropped the pyramid levels")
        (left, top), (right, bottom) = (map(int, corner) for corner in header["dataWindow"])
        total += (right - left + 1) * (bottom - top + 1) * len(header["channels"])
    check_memory((total,), np.float32, max_memory)
    parts = _open(data, separate_channels=True).parts
    if not headers or len(parts) < len(headers):  # The library leaves out a part that it cannot read.
        raise ValueError("the OpenEXR file is cut short or damaged")
    return Contents([picture for part in parts for picture in _pictures(part)])


def _open(data: bytes, **options: bool) -> Any:
    return OpenEXR.File(io.BytesIO(data), **options)


def _pictures(part: Any) -> list[Picture]:
    planes = {name: channel.pixels for name, channel in part.channels.items()}
    kinds = {name: (plane.shape, plane.dtype) for name, plane in planes.items()}
    colors = next(
        (
            list(names)
            for names in _COLOR_CHANNELS
            if kinds.keys() >= set(names) and len(set(map(kinds.get, names))) == 1
        ),
        [],
    )
    groups: dict[object, list[str]] = {"colors": colors} if colors else {}
    for name in planes:
        if name not in colors:
            groups.setdefault(kinds[name], []).append(name)
    pictures = []
    for names in groups.values():
        metadata = _metadata(part.header)
        if names is not colors:
            metadata["exr:channels"] = "\n".join(names)
        elif "A" in names:
            metadata[keys.TIFF_EXTRA_SAMPLES] = keys.PREMULTIPLIED
        if len(names) == 1:
            pictures.append(Picture(planes[names[0]], "grey", None, metadata=metadata))
        else:
            color = COLORS_BY_CHANNELS[len(names)] if names is colors else "channels"
            pictures.append(Picture(np.stack([planes[name] for name in names], axis=-1), color, 2, metadata=metadata))
    return pictures


def _metadata(header: dict[str, Any]) -> Metadata:
    texts = {name: _text(value) for name, value in header.items() if name not in _STORAGE}
    if texts.get("displayWindow") == texts["dataWindow"] and texts["dataWindow"].startswith("0 0 "):
        del texts["dataWindow"], texts["displayWindow"]
    return {f"exr:{name}": text for name, text in texts.items() if _DEFAULTS.get(name) != text}


def _text(value: Any) -> str:
    return " ".join(map(_text, value)) if isinstance(value, tuple | list | np.ndarray) else str(value)

"""HEIC, through pillow-heif. Further images, depth maps and gain maps are further arrays."""

from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import pillow_heif

from . import convert, plain
from . import metadata as keys
from .boxes import boxes
from .contents import Contents
from .picture import Picture, check_memory


def read(file: BinaryIO, max_memory: int) -> Contents:
    _check_length(file.read())
    file.seek(0)
    heif: Any = pillow_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    pictures: list[Picture] = []
    for image in sorted(heif, key=lambda image: not image.info["primary"]):
        pictures.append(_picture(image, max_memory, pictures))
        for depth_map in image.info.get("depth_images", ()):
            pictures.append(_auxiliary(_picture(depth_map, max_memory, pictures), "depth"))
        for kind, numbers in image.info.get("aux", {}).items():
            for number in numbers:
                try:
                    pictures.append(_auxiliary(_picture(image.get_aux_image(number), max_memory, pictures), kind))
                except NotImplementedError:
                    keys.warn_of_loss(f"dropped an auxiliary image that cannot be read ({kind})")
        if image.info.get("thumbnails"):
            keys.warn_of_loss("dropped the thumbnail")
        if kinds := sorted({str(block["type"]) for block in image.info.get("metadata", ())}):
            keys.warn_of_loss(f"dropped metadata of the kind {', '.join(kinds)}")
    return Contents(pictures)


def _check_length(data: bytes) -> None:
    """libheif passes over what it cannot reach. What follows the images may be a maker's own, and no box."""
    missing = {b"meta", b"mdat"}
    for name, _ in boxes(memoryview(data)):
        if not (missing := missing - {name}):
            return


def _picture(image: Any, max_memory: int, held: list[Picture]) -> Picture:
    bands, _, bits = image.mode.partition(";")
    check_memory((image.size[1], image.size[0], len(bands)), "u2" if bits else "u1", max_memory, held)
    metadata = convert.already_turned(plain.common_metadata(image.info))
    if signalled := image.info.get("nclx_profile"):
        metadata |= keys.color_signalling(signalled["color_primaries"], signalled["transfer_characteristics"])
    if bands.endswith("a"):
        metadata[keys.TIFF_EXTRA_SAMPLES] = keys.PREMULTIPLIED
    picture = Picture.of(np.array(image), metadata)
    return replace(picture, bit_depth=int(bits)) if bits and int(bits) < 16 else picture


def _auxiliary(picture: Picture, kind: str) -> Picture:
    return replace(picture, metadata=picture.metadata | {keys.DESCRIPTION: kind})

"""AVIF. imagecodecs reads the samples at their full depth, and Pillow the metadata."""

import io
import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import AvifImagePlugin, ImageSequence

from . import metadata as keys
from . import plain
from .boxes import boxes, find
from .contents import Contents
from .metadata import Timing
from .picture import COLORS_BY_CHANNELS, Picture, check_memory

_HIGH_DEPTH, _TWELVE_BITS = 0x40, 0x20
_REPEATED = 1
_IMAGE_ITEMS = (b"av01", b"grid", b"tmap")


def read(file: BinaryIO, max_memory: int) -> Contents:
    data = file.read()
    meta = find(memoryview(data), b"meta")[4:]
    image = AvifImagePlugin.AvifImageFile(io.BytesIO(data))
    properties = list(_main_properties(meta))
    # The tiles of a grid have the configuration, and the track of an animation.
    configuration = dict(properties).get(b"av1C") or data[data.find(b"av1C") + 4 :][:4]
    depth = 12 if configuration[2] & _TWELVE_BITS else 10 if configuration[2] & _HIGH_DEPTH else 8
    check_memory((image.n_frames, image.height, image.width, 4), "u1" if depth == 8 else "u2", max_memory)

    metadata = plain.common_metadata(image.info)
    for name, content in properties:
        if name == b"colr" and bytes(content[:4]) == b"nclx":
            metadata |= keys.color_signalling(*struct.unpack_from(">HH", content, 4))
        elif name == b"clli":
            metadata["png:cLLI"] = struct.pack(">II", *(10000 * level for level in struct.unpack_from(">HH", content)))
        elif name == b"clap":
            keys.warn_of_loss("kept all the coded pixels: dropped the crop for display")
    if _has_further_images(meta):
        keys.warn_of_loss("kept the main image only: dropped the further ones (a gain map, depth map or preview)")
    samples = imagecodecs.avif_decode(data)
    if image.n_frames > 1:
        durations = []
        for frame in ImageSequence.Iterator(image):
            frame.load()
            durations.append(Fraction(frame.info["duration"]))
        metadata |= Timing(durations, _loops(find(find(memoryview(data), b"moov"), b"trak"))).entry()
    axis = samples.ndim - 1 if samples.ndim > 2 + (image.n_frames > 1) else None
    picture = Picture(samples, COLORS_BY_CHANNELS[1 if axis is None else samples.shape[-1]], axis, metadata=metadata)
    return Contents([picture if samples.dtype == np.uint8 else replace(picture, bit_depth=depth)])


def _loops(track: memoryview) -> int:
    """How often the track is played, or 0 for ever: its edit list is repeated until its duration is over."""
    header, edits = find(track, b"tkhd"), find(find(track, b"edts"), b"elst")
    if not (header and edits):
        return 0
    if not edits[3] & _REPEATED:
        return 1
    whole, once = header[28:36] if header[0] else header[20:24], int.from_bytes(edits[8 : 16 if edits[0] else 12])
    return -(-int.from_bytes(whole) // once) if once and set(whole) != {0xFF} else 0


def _main_properties(meta: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    main, container = int.from_bytes(find(meta, b"pitm")[4:]), find(meta, b"iprp")
    properties, links = list(boxes(find(container, b"ipco"))), find(container, b"ipma")
    if not links:
        return
    item_bytes, link_bytes, table = 4 if links[0] else 2, 1 + (links[3] & 1), io.BytesIO(links[8:])
    while item := table.read(item_bytes):
        for _ in range(int.from_bytes(table.read(1))):
            number = int.from_bytes(table.read(link_bytes)) % 2 ** (8 * link_bytes - 1)
            if int.from_bytes(item) == main and 0 < number <= len(properties):
                yield properties[number - 1]


def _has_further_images(meta: memoryview) -> bool:
    """Whether any image is neither the main one, nor its alpha, nor a tile of those."""
    if not (listed := find(meta, b"iinf")):
        return False
    items = [item for _, item in boxes(listed[8 if listed[0] else 6 :])]
    images = sum(bytes(item[8:12] if item[0] == 2 else item[10:14]) in _IMAGE_ITEMS for item in items)
    if any(b"tmap" in bytes(item[8:14]) for item in items):
        return True
    references = find(meta, b"iref")
    width = 4 if references and references[0] else 2
    tiles = sum(int.from_bytes(each[width : width + 2]) for name, each in boxes(references[4:]) if name == b"dimg")
    return images - tiles > 1 + (b"auxiliary:alpha" in bytes(find(meta, b"iprp")))

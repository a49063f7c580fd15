"""Codes one image with several codecs at several rates, and draws the outcome."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

import ondelet as od

from ._peers import Peer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_METHOD = "default"

_CROP_SIDE = 128
_PANEL_SIDE = 256
_CAPTION_HEIGHT = 40
_GAP = 4


@dataclass(frozen=True)
class Codec:
    """`encode` takes the most bytes allowed, and gives None if no file is that small."""

    name: str
    label: str
    encode: Callable[[int], bytes | None]
    decode: Callable[[bytes], NDArray[Any]]


@dataclass(frozen=True)
class Point:
    """One real file, and the part of its picture that the strip shows."""

    codec: Codec
    target_bpp: float
    size: int
    bpp: float
    psnr: float
    crop: NDArray[Any]


def own_codec(method: str, image: NDArray[Any], bit_depth: int, threads: int | None) -> Codec:
    """The default coder is tuned for PSNR, since that is what is measured."""
    options: dict[str, Any] = {"tune": "psnr"} if method == DEFAULT_METHOD else {"method": method}

    def encode(max_bytes: int) -> bytes | None:
        try:
            return od.encode(image, max_bytes=max_bytes, bit_depth=bit_depth, threads=threads, **options)
        except ValueError as error:
            if str(error).startswith("max_bytes="):
                return None
            raise

    label = "Ondelet" if method == DEFAULT_METHOD else method
    return Codec(method, label, encode, lambda data: od.decode(data, threads=threads))


def peer_codec(peer: Peer, image: NDArray[Any]) -> Codec:
    return Codec(
        peer.name, peer.label, lambda size: peer.encode_within(image, size), lambda data: peer.decode(data, image)
    )


def busiest_window(image: NDArray[Any]) -> tuple[slice, slice]:
    """The square with the most detail, where codecs differ most."""
    step = _CROP_SIDE // 2

    def window(top: int, left: int) -> tuple[slice, slice]:
        return slice(top, top + _CROP_SIDE), slice(left, left + _CROP_SIDE)

    def detail(where: tuple[slice, slice]) -> float:
        crop = image[where].astype(np.float32)
        return sum(float(np.abs(np.diff(crop, axis=axis)).sum()) for axis in (0, 1))

    tops, lefts = (range(0, max(side - _CROP_SIDE, 0) + 1, step) for side in image.shape[:2])
    return max((window(top, left) for top in tops for left in lefts), key=detail)


def measure(codec: Codec, image: NDArray[Any], bpp: float, peak: int, window: tuple[slice, slice]) -> Point | None:
    pixels = image.shape[0] * image.shape[1]
    max_bytes = math.floor(bpp * pixels / 8)
    data = codec.encode(max_bytes) if max_bytes else None
    if data is None:
        return None
    decoded = codec.decode(data)
    psnr = od.psnr(image, decoded, peak=peak)
    return Point(codec, bpp, len(data), 8 * len(data) / pixels, psnr, decoded[window].copy())


def table(codecs: Sequence[Codec], rates: Sequence[float], points: Sequence[Point]) -> list[str]:
    """A row for each codec and a column for each rate."""
    cells = {(point.codec.name, point.target_bpp): f"{point.psnr:.2f} dB at {point.bpp:.3f}" for point in points}
    rows = [["at most", *(f"{rate:g} bpp" for rate in rates)]]
    rows += [[codec.label, *(cells.get((codec.name, rate), "out of reach") for rate in rates)] for codec in codecs]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]


def plot(codecs: Sequence[Codec], points: Sequence[Point], title: str) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5.5), layout="constrained")
    axes = figure.subplots()
    for number, codec in enumerate(codecs):
        own = [point for point in points if point.codec is codec and math.isfinite(point.psnr)]
        style = "osD"[number // 10 % 3] + "-"
        axes.plot([point.bpp for point in own], [point.psnr for point in own], style, markersize=4, label=codec.label)
    axes.set(xlabel="bits per pixel", ylabel="PSNR (dB)")
    axes.set_title(title, parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def strip(original: NDArray[Any], points: Sequence[Point], peak: int) -> Image.Image:
    """The original crop and each point's, side by side and enlarged without smoothing."""
    black, white = (0, peak) if original.dtype == np.uint8 else (int(original.min()), int(original.max()))
    panels = [("original", original)]
    panels += [(f"{point.codec.label}\n{point.psnr:.2f} dB at {point.bpp:.3f} bpp", point.crop) for point in points]
    zoom = _PANEL_SIDE // max(original.shape[:2])
    rows, cols = (zoom * side for side in original.shape[:2])
    sheet = Image.new("RGB", (len(panels) * (_PANEL_SIDE + _GAP) - _GAP, rows + _CAPTION_HEIGHT), "white")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(14)
    for number, (caption, crop) in enumerate(panels):
        shown = np.clip((crop.astype(np.float64) - black) * 255 / max(white - black, 1), 0, 255).round()
        left = number * (_PANEL_SIDE + _GAP)
        sheet.paste(Image.fromarray(shown.astype(np.uint8)).resize((cols, rows), Image.Resampling.NEAREST), (left, 0))
        pen.multiline_text((left + 2, rows + 2), caption, fill="black", font=font)
    return sheet

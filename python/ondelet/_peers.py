"""The codecs that Ondelet is compared with, each on one thread and at the settings that the documentation reports."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import Image, features


@dataclass(frozen=True)
class Peer:
    """A codec with one setting, which enlarges the file as it grows."""

    name: str
    label: str
    installed: bool
    encode: Callable[[NDArray[Any], float], bytes]
    read: Callable[[bytes], NDArray[Any]]
    #: The settings that `encode_within` tries, in rising order; None if the setting is a rate in bits per pixel.
    settings: Sequence[float] | None
    #: The numbers of channels that it takes with 16-bit samples.
    deep_channels: tuple[int, ...] = ()
    longest_side: int = 65500

    def takes(self, image: NDArray[Any]) -> bool:
        """Whether it codes this array, grey (rows, columns) or RGB (rows, columns, 3), at its full depth."""
        channels = 1 if image.ndim == 2 else 3 if image.shape[2:] == (3,) else 0
        allowed = (1, 3) if image.dtype == np.uint8 else self.deep_channels if image.dtype == np.uint16 else ()
        return channels in allowed and image.size > 0 and max(image.shape) <= self.longest_side

    def decode(self, data: bytes, like: NDArray[Any]) -> NDArray[Any]:
        """The samples, in the shape of `like`: some formats turn grey into RGB."""
        image = self.read(data)
        return image[..., 1] if image.ndim > like.ndim else image

    def encode_within(self, image: NDArray[Any], max_bytes: int) -> bytes | None:
        """The file of the highest setting that fits, or None if none does."""
        found = self.fit(image, max_bytes)
        return found[1] if found else None

    def fit(self, image: NDArray[Any], max_bytes: int) -> tuple[float, bytes] | None:
        """That setting too."""
        if self.settings is None:
            return self._fit_rate(image, max_bytes)
        best, low, high = None, 0, len(self.settings)
        while low < high:
            middle = (low + high) // 2
            data = self.encode(image, self.settings[middle])
            if len(data) <= max_bytes:
                best, low = (self.settings[middle], data), middle + 1
            else:
                high = middle
        return best

    def _fit_rate(self, image: NDArray[Any], max_bytes: int) -> tuple[float, bytes] | None:
        asked, retreat = max_bytes, 4
        while asked > 0:
            bpp = 8 * asked / (image.shape[0] * image.shape[1])
            data = self.encode(image, bpp)
            if len(data) <= max_bytes:
                return bpp, data
            asked -= len(data) - max_bytes + retreat
            retreat *= 2
        return None


def _save(image: NDArray[Any], kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    Image.fromarray(image).save(file, kind, **options)
    return file.getvalue()


def _jpeg(image: NDArray[Any], quality: float) -> bytes:
    return _save(image, "JPEG", quality=round(quality), optimize=True)


def _jpeg_2000(image: NDArray[Any], bpp: float) -> bytes:
    ratio = 8 * image.nbytes / (bpp * image.shape[0] * image.shape[1])
    options = {"irreversible": True, "mct": int(image.ndim == 3), "no_jp2": True}
    return _save(image, "JPEG2000", quality_mode="rates", quality_layers=[ratio], **options)


def _avif(image: NDArray[Any], quality: float, speed: int) -> bytes:
    options = {"subsampling": "4:4:4", "advanced": {"tune": "psnr"}, "max_threads": 1}
    return _save(image, "AVIF", quality=round(quality), speed=speed, **options)


def _webp(image: NDArray[Any], quality: float) -> bytes:
    return _save(image, "WEBP", quality=quality, method=6)


def _jpeg_xl(image: NDArray[Any], quality: float) -> bytes:
    return bytes(imagecodecs.jpegxl_encode(np.ascontiguousarray(image), level=round(quality), effort=7, numthreads=1))


def _reader(name: str, **options: Any) -> Callable[[bytes], NDArray[Any]]:
    """The decoder of imagecodecs, which is quicker than Pillow's way to an array."""
    return lambda data: np.asarray(getattr(imagecodecs, f"{name}_decode")(data, **options))


def avif(speed: int) -> Peer:
    """AVIF in 4:4:4, tuned for PSNR."""
    encode = partial(_avif, speed=speed)
    return Peer(
        "avif",
        f"AVIF speed {speed}",
        bool(features.check("avif")),
        encode,
        _reader("avif", numthreads=1),
        range(100),
        (),
        32768,
    )


JPEG = Peer("jpeg", "JPEG", bool(features.check("jpg")), _jpeg, _reader("jpeg8"), range(1, 101))
JPEG_2000 = Peer(
    "jpeg2000", "JPEG 2000", bool(features.check("jpg_2000")), _jpeg_2000, _reader("jpeg2k", numthreads=1), None, (1,)
)
AVIF = avif(speed=6)
WEBP = Peer("webp", "WebP", bool(features.check("webp")), _webp, _reader("webp"), range(101), (), 16383)
JPEG_XL = Peer(
    "jpegxl",
    "JPEG XL",
    bool(imagecodecs.JPEGXL.available),
    _jpeg_xl,
    _reader("jpegxl", numthreads=1),
    range(1, 100),
    (1, 3),
)

PEERS = {peer.name: peer for peer in (JPEG, JPEG_2000, AVIF, WEBP, JPEG_XL)}

"""Steps that fit a picture to a format that holds less. Each says what it loses."""

import io
import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import deferred, exif
from . import metadata as keys
from .metadata import Metadata, Resolution
from .picture import COLORS_BY_CHANNELS, Picture

# TIFF's YCbCrCoefficients and ReferenceBlackWhite.
_USUAL_YCBCR = {"tiff:529:RATIONAL": (0.299, 0.587, 0.114), "tiff:532:RATIONAL": (0, 255, 128, 255, 128, 255)}


def single_image(picture: Picture, name: str) -> Picture:
    """Rows × columns × channels of unsigned samples with a colour model, or an error that says what would do."""
    samples, sides = picture.samples, picture.plane_shape
    channels = 1 if picture.channel_axis is None else samples.shape[picture.channel_axis]
    if not samples.size:
        raise ValueError(f"{name} cannot hold an empty array: write .npy")
    if (images := math.prod(sides[:-2])) > 1:
        raise ValueError(f"{name} cannot hold a stack of {images} images: write .tif or .npy, or choose one image")
    if samples.dtype.kind not in "bu" or samples.dtype.itemsize > 2:
        raise ValueError(f"{name} cannot hold {samples.dtype.name} samples: write .tif or .npy")
    if channels not in COLORS_BY_CHANNELS:
        raise ValueError(f"{name} cannot hold {channels} channels: write .tif or .npy")
    if picture.channel_axis is not None:
        samples = np.moveaxis(samples, picture.channel_axis, -1)
    samples = samples.reshape(-1, sides[-1], channels).astype(samples.dtype.newbyteorder("="), copy=False)
    warn_of_nodata(picture, name)
    indices = None if picture.indices is None else picture.indices.reshape(-1, sides[-1])
    picture = shown(replace(picture, samples=samples, channel_axis=2, indices=indices))
    if picture.color != "channels":
        return picture
    if channels > 1:
        keys.warn_of_loss(f"{name} has no channels without a meaning: wrote them as {COLORS_BY_CHANNELS[channels]}")
    return replace(picture, color=COLORS_BY_CHANNELS[channels])


def warn_of_nodata(picture: Picture, name: str) -> None:
    if picture.nodata is not None:
        keys.warn_of_loss(f"{name} cannot mark {picture.nodata} as the nodata value")


def shown(picture: Picture) -> Picture:
    """For a format in which 0 is black, colour is RGB and alpha is straight. Channels must be last."""
    samples, photometric = picture.samples, picture.metadata.get(keys.DICOM_PHOTOMETRIC)
    metadata = keys.without(picture.metadata, keys.DICOM_PHOTOMETRIC)
    if photometric == "MONOCHROME1" and samples.dtype.kind in "bu":
        samples = samples.copy()
        samples[np.s_[..., 0] if picture.has_alpha else ...] ^= samples.dtype.type(picture.peak)
        return replace(picture, samples=samples, metadata=metadata)
    is_ycbcr = photometric == "YBR_FULL" or _has_usual_ycbcr(metadata)
    if is_ycbcr and samples.dtype == np.uint8 and samples.shape[2:] == (3,):
        from PIL import Image

        image = Image.frombytes("YCbCr", samples.shape[1::-1], samples.tobytes())
        metadata = keys.without(metadata, keys.TIFF_PHOTOMETRIC, *_USUAL_YCBCR)
        return replace(picture, samples=np.asarray(image.convert("RGB")), color="rgb", metadata=metadata)
    return straight_alpha(picture)


def _has_usual_ycbcr(metadata: Metadata) -> bool:
    """Whether a TIFF's samples are JPEG's luminance and chroma."""

    def is_usual(key: str, usual: tuple[float, ...]) -> bool:
        numbers = np.array(metadata[key].split(), float)
        return numbers.size == 2 * len(usual) and np.allclose(numbers[::2], numbers[1::2] * usual, rtol=1e-3)

    return metadata.get(keys.TIFF_PHOTOMETRIC) == keys.YCBCR and all(
        is_usual(key, usual) for key, usual in _USUAL_YCBCR.items() if key in metadata
    )


def is_premultiplied(picture: Picture) -> bool:
    return picture.has_alpha and picture.metadata.get(keys.TIFF_EXTRA_SAMPLES) == keys.PREMULTIPLIED


def straight_alpha(picture: Picture) -> Picture:
    """Undoes TIFF's multiplication of the colours by alpha. Channels must be last."""
    if not is_premultiplied(picture):
        return picture
    samples = picture.samples.copy()
    alpha = np.maximum(samples[..., -1:], 1) / picture.peak
    samples[..., :-1] = np.minimum(np.rint(samples[..., :-1] / alpha), picture.peak)
    metadata = keys.without(picture.metadata, keys.TIFF_EXTRA_SAMPLES)
    return replace(picture, samples=samples, metadata=metadata)


def without_alpha(picture: Picture, name: str) -> Picture:
    if not picture.has_alpha:
        return picture
    colours, alpha = picture.samples[..., :-1], picture.samples[..., -1:]
    if (alpha < picture.peak).any():
        keys.warn_of_loss(f"{name} cannot hold alpha: laid the image over white")
        opacity = alpha / picture.peak
        colours = np.rint(colours * opacity + picture.peak * (1 - opacity)).astype(colours.dtype)
    else:
        keys.warn_of_loss(f"{name} cannot hold alpha: dropped it, which was opaque throughout")
    return replace(picture, samples=colours, color=COLORS_BY_CHANNELS[colours.shape[-1]])


def without_cmyk(picture: Picture, name: str) -> Picture:
    if picture.color != "cmyk":
        return picture
    from PIL import Image, ImageCms

    keys.warn_of_loss(f"{name} cannot hold CMYK: converted to 8-bit RGB; .tif keeps it")
    rows, columns, _ = picture.samples.shape
    inks = Image.frombytes("CMYK", (columns, rows), full_range(picture, "uint8").tobytes())
    metadata = dict(picture.metadata)
    rgb = None
    if profile := metadata.pop(keys.ICC, None):
        source = io.BytesIO(keys.as_bytes(profile))
        rgb = ImageCms.profileToProfile(inks, source, ImageCms.createProfile("sRGB"), outputMode="RGB")
    return Picture.of(np.asarray(rgb or inks.convert("RGB")), metadata)


def full_range(picture: Picture, dtype: Literal["uint8", "uint16"]) -> NDArray[Any]:
    """The samples scaled so that white is the largest value of `dtype`."""
    white = np.iinfo(dtype).max
    if picture.peak == white:
        return np.asarray(picture.samples, dtype)
    table: NDArray[Any] = np.rint(np.arange(picture.peak + 1) * (white / picture.peak)).astype(dtype)
    scaled: NDArray[Any] = deferred.mapped(picture.samples, lambda part: table.take(part, mode="clip"))
    return scaled


def upright(picture: Picture, name: str) -> Picture:
    """For a format without Exif: turns the samples as a viewer would have."""
    turn = keys.orientation(picture.metadata)
    if turn == 1 or len(picture.plane_shape) < 2:
        return picture
    keys.warn_of_loss(f"{name} cannot hold an orientation: turned the image upright")
    rows, columns = picture.image_axes
    samples = np.asarray(picture.samples)
    samples = samples.swapaxes(rows, columns) if turn >= 5 else samples
    mirrored = [(), (columns,), (rows, columns), (rows,)][(turn - 1) % 4]
    return replace(picture, samples=np.flip(samples, mirrored))


def already_turned(metadata: Metadata) -> Metadata:
    """For samples that their decoder has turned upright, and that a viewer must not turn again."""
    mended = dict(metadata)
    if keys.EXIF in mended:
        mended[keys.EXIF] = exif.upright(keys.as_bytes(mended[keys.EXIF]))
    if keys.XMP in mended:
        mended[keys.XMP] = keys.XMP_ORIENTATION.sub(rb"\g<1>1", keys.as_bytes(mended[keys.XMP]))
    return mended


def whole_resolution(resolution: Resolution, most: int) -> tuple[int, int] | None:
    """Two integers up to `most` that are within 1% of the resolution, if there are such."""
    x, y = resolution.x, resolution.y
    if resolution.unit == "none" and x.denominator * y.denominator > 1:
        x, y = x * x.denominator * y.denominator, y * x.denominator * y.denominator
    fits = all(round(value) <= most and 100 * abs(round(value) - value) <= value for value in (x, y))
    return (round(x), round(y)) if fits else None

"""DICOM, through pydicom. The samples are the stored values, before any rescaling or window."""

import hashlib
import io
import math
from dataclasses import replace
from typing import Any, BinaryIO

import imagecodecs
import numpy as np
import pydicom
from numpy.typing import NDArray
from pydicom import uid
from pydicom.pixels.decoders.base import get_decoder
from pydicom.pixels.processing import apply_color_lut

from . import NoImageError
from . import metadata as keys
from .contents import Contents, framed
from .frame import Block, Coding, Layout, blocks_of_rows, read_contiguous
from .metadata import Metadata
from .picture import Picture, check_memory

_PIXEL_ELEMENTS = ("PixelData", "FloatPixelData", "DoubleFloatPixelData")
_DEFERRED_BYTES = 4096
_EXTREMES = (
    "SmallestImagePixelValue",
    "LargestImagePixelValue",
    "SmallestPixelValueInSeries",
    "LargestPixelValueInSeries",
)
_PLUGIN = "ondelet"


def read(file: BinaryIO, max_memory: int) -> Contents:
    dataset = pydicom.dcmread(file, defer_size=_DEFERRED_BYTES, force=True)
    name = next((name for name in _PIXEL_ELEMENTS if name in dataset), None)
    if name is None or not (dataset.get("Rows") and dataset.get("Columns") and dataset.get("BitsAllocated")):
        raise NoImageError("the DICOM file holds no image, or is cut short before it")
    syntax = dataset.file_meta.get("TransferSyntaxUID")
    if syntax and syntax.is_transfer_syntax and (syntax.is_compressed or syntax.is_deflated):
        check_memory(_shape(dataset)[0], f"u{math.ceil(dataset.BitsAllocated / 8)}", max_memory)
        return read(_uncompressed(file), max_memory)
    element: Any = dataset.get_item(name, keep_deferred=True)
    shape, axis = _shape(dataset)
    is_paired = dataset.get("PhotometricInterpretation") == "YBR_FULL_422" and shape[-1] == 3 and not shape[-2] % 2
    stored = (*shape[:-1], 2) if is_paired else shape
    if math.prod(stored) * dataset.BitsAllocated > 8 * element.length or element.length == 2**32 - 1:
        raise ValueError("the DICOM file's pixel data is shorter than its header says, or compressed in an unknown way")
    samples, layout = _samples(file, dataset, element, stored, max_memory)
    if is_paired:  # Two pixels share their chroma, which follows their luminances.
        samples = samples.reshape(-1, 4)[:, [0, 2, 3, 1, 2, 3]].reshape(shape)
        blocks = blocks_of_rows(element.value_tell, 0, samples.size // 6, 6, 4 * samples.itemsize)
        layout = layout._replace(coding=Coding(layout.coding.dtype, 6, picks=[0, 3, 1, 2]), blocks=list(blocks))
    return framed(file, ".dcm", [_picture(dataset, samples, axis, layout.used_bits)], [layout])


def _shape(dataset: Any) -> tuple[tuple[int, ...], int | None]:
    """With the channels' axis."""
    frames = int(dataset.get("NumberOfFrames") or 1)
    stack, channels = (frames,) if frames > 1 else (), dataset.get("SamplesPerPixel", 1)
    if channels == 1:
        return (*stack, dataset.Rows, dataset.Columns), None
    if dataset.get("PlanarConfiguration"):
        return (*stack, channels, dataset.Rows, dataset.Columns), len(stack)
    return (*stack, dataset.Rows, dataset.Columns, channels), len(stack) + 2


def _samples(
    file: BinaryIO, dataset: Any, element: Any, shape: tuple[int, ...], max_memory: int
) -> tuple[NDArray[Any], Layout]:
    offset, size, bits = element.value_tell, math.prod(shape), dataset.BitsAllocated
    if bits == 1:
        check_memory(shape, bool, max_memory)
        packed = read_contiguous(file, offset, (math.ceil(size / 8),), np.uint8, max_memory)
        samples = np.unpackbits(packed, count=size, bitorder="little").view(bool).reshape(shape)
        return samples, Layout(Coding("u1", size, 1, mirrored=True), [Block(offset, 0, 0, 1, size, packed.size)])
    if bits not in (8, 16, 32, 64):
        raise ValueError(f"cannot read DICOM samples that take {bits} bits")
    kind = "f" if "PixelData" not in dataset else "i" if dataset.get("PixelRepresentation") else "u"
    dtype = np.dtype(f"{'<' if element.is_little_endian else '>'}{kind}{bits // 8}")
    if bits == 8 and element.VR == "OW" and not element.is_little_endian:
        words = read_contiguous(file, offset, (math.ceil(size / 2),), ">u2", max_memory)
        samples = words.astype("<u2").view(dtype)[:size].reshape(shape)
        layout = Layout(Coding(dtype.str, size, swapped=True), [Block(offset, 0, 0, 1, size, words.nbytes)])
    else:
        samples, layout = (
            read_contiguous(file, offset, shape, dtype, max_memory),
            Layout.contiguous(offset, shape, dtype),
        )
    used = dataset.get("BitsStored") or bits
    if kind == "f" or used >= bits or dataset.get("HighBit", used - 1) != used - 1:
        return samples, layout
    # The unused bits may hold an overlay, or no sign. They stay in the frame.
    samples <<= bits - used
    samples >>= bits - used
    return samples, layout._replace(used_bits=used)


def _picture(dataset: Any, samples: NDArray[Any], axis: int | None, depth: int) -> Picture:
    photometric = dataset.get("PhotometricInterpretation")
    slope, intercept = dataset.get("RescaleSlope") or dataset.get("DoseGridScaling"), dataset.get("RescaleIntercept")
    metadata: Metadata = keys.scale(float(slope or 1), float(intercept or 0))
    if profile := dataset.get("ICCProfile"):
        metadata[keys.ICC] = profile
    if photometric == "PALETTE COLOR" and samples.dtype.char in "BH" and axis is None:
        every = np.arange(int(samples.max()) + 1, dtype=samples.dtype)
        return Picture.of_indices(samples, apply_color_lut(every, dataset), metadata)
    if photometric in ("MONOCHROME1", "YBR_FULL", "YBR_FULL_422"):
        metadata[keys.DICOM_PHOTOMETRIC] = photometric.removesuffix("_422")
    color = "grey" if axis is None else "rgb" if photometric == "RGB" and samples.shape[axis] == 3 else "channels"
    picture = Picture(samples, color, axis, depth or None, metadata=metadata)
    padding = dataset.get("PixelPaddingValue")
    if isinstance(padding, int) and samples.dtype.kind in "iu":
        value = np.array(padding).astype(samples.dtype).item()  # Some files give a signed value as unsigned.
        return replace(picture, nodata=value) if (samples == value).any() else picture
    return picture


def _rewritable(file: BinaryIO) -> Any:
    """Some files name no types although their syntax says so. pydicom writes those only once they are parsed."""
    file.seek(0)
    dataset = pydicom.dcmread(file, force=True)
    is_implicit = dataset.file_meta.get("TransferSyntaxUID") in (None, uid.ImplicitVRLittleEndian)
    if not is_implicit and any(element.VR is None for element in dataset.elements()):
        list(dataset.iterall())
    return dataset


def _uncompressed(file: BinaryIO) -> BinaryIO:
    keys.warn_of_loss("the DICOM file is compressed: it will come back uncompressed")
    dataset = _rewritable(file)
    syntax = dataset.file_meta.TransferSyntaxUID
    if syntax.is_deflated:
        dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    else:
        dataset.decompress(decoding_plugin=_PLUGIN if syntax in _DECODERS else "", generate_instance_uid=False)
        if syntax in (uid.JPEGBaseline8Bit, uid.JPEGExtended12Bit):
            dataset.LossyImageCompression = "01"
    plain = io.BytesIO()
    dataset.save_as(plain)
    plain.seek(0)
    return plain


# pydicom's own plug-ins for these need further packages. This module is one more, on imagecodecs.
_DECODERS = {
    **dict.fromkeys([uid.JPEGExtended12Bit, uid.JPEGLossless, uid.JPEGLosslessSV1], "jpeg_decode"),
    **dict.fromkeys(uid.JPEGLSTransferSyntaxes, "jpegls_decode"),
    **dict.fromkeys(uid.JPEG2000TransferSyntaxes[:2] + uid.JPEG2000TransferSyntaxes[4:], "jpeg2k_decode"),
}


def is_available(syntax: str) -> bool:
    return syntax in _DECODERS


def decode_frame(data: bytes, runner: Any) -> bytearray:
    samples = getattr(imagecodecs, _DECODERS[runner.transfer_syntax])(data)
    if runner.samples_per_pixel > 1:
        runner.set_option("planar_configuration", 0)
        samples = samples if samples.shape[-1] == runner.samples_per_pixel else np.moveaxis(samples, 0, -1)
    return bytearray(samples.astype(f"<{samples.dtype.kind}{runner.bits_allocated // 8}").tobytes())


for _syntax in _DECODERS:
    get_decoder(_syntax).add_plugin(_PLUGIN, (__name__, decode_frame.__name__))


def declare_loss(file: BinaryIO, contents: Contents) -> None:
    """As the standard asks (PS3.3, C.7.6.1.1.5): a derived image, marked as lossy, with an identifier of its own."""
    dataset = _rewritable(file)
    dataset.LossyImageCompression = "01"
    if kinds := dataset.get("ImageType"):
        dataset.ImageType = ["DERIVED", *([] if isinstance(kinds, str) else kinds[1:])]
    digest = hashlib.sha256(contents.pictures[0].own_samples().data).hexdigest()
    dataset.SOPInstanceUID = uid.generate_uid(entropy_srcs=[str(dataset.get("SOPInstanceUID")), digest])
    if "MediaStorageSOPInstanceUID" in dataset.file_meta:
        dataset.file_meta.MediaStorageSOPInstanceUID = dataset.SOPInstanceUID
    if stale := [name for name in _EXTREMES if name in dataset]:
        keys.warn_of_loss(f"the samples have changed: dropped {', '.join(stale)}")
    for name in stale:
        del dataset[name]
    keys.warn_of_loss("the samples have changed: marked the DICOM file as lossy, and gave it a new SOPInstanceUID")
    file.seek(0)
    file.truncate()
    dataset.save_as(file)

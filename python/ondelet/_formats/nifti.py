"""NIfTI-1 and NIfTI-2 in one file. NiBabel reads the header. The axes are in the file's order, with x last."""

from typing import Any, BinaryIO

import nibabel
import numpy as np

from . import metadata as keys
from .contents import Contents, framed
from .frame import Layout, read_contiguous
from .picture import COLORS_BY_CHANNELS, Picture

_SECOND_VERSION = b"n+2"


def read(file: BinaryIO, max_memory: int, *, defers: bool = False) -> Contents:
    start = file.read(nibabel.Nifti2Header.template_dtype.itemsize)
    kind: Any = nibabel.Nifti2Header if start[4:7] == _SECOND_VERSION else nibabel.Nifti1Header
    if len(start) < kind.template_dtype.itemsize:
        raise ValueError("the NIfTI file is cut short in its header")
    header = kind(start[: kind.template_dtype.itemsize], check=False)
    shape, dtype = tuple(map(int, reversed(header.get_data_shape()))), header.get_data_dtype()
    color, channels = "grey", 0
    if dtype.names:
        color, channels, dtype = COLORS_BY_CHANNELS[len(dtype.names)], len(dtype.names), np.dtype(np.uint8)
    elif dtype.kind == "c":
        color, channels, dtype = "channels", 2, np.empty(0, dtype).real.dtype
    offset = max(header.get_data_offset(), kind.single_vox_offset)
    samples = read_contiguous(file, offset, (*shape, channels) if channels else shape, dtype, max_memory, defers=defers)
    slope, intercept = np.nan_to_num([header["scl_slope"], header["scl_inter"]], posinf=0, neginf=0)
    metadata = keys.scale(slope, intercept) if slope and color not in ("rgb", "rgba") else {}
    picture = Picture(samples, color, len(shape) if channels else None, metadata=metadata)
    return framed(file, ".nii", [picture], [Layout.contiguous(offset, samples.shape, dtype)])


def declare_loss(file: BinaryIO, contents: Contents) -> None:
    """The header says nothing that depends on the samples' values."""

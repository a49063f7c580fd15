"""The numcodecs codec with the id "ondelet", for Zarr format 2. numcodecs finds it through an entry point."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray, ndarray_copy

from ._chunks import CODEC_NAME, configuration, encode_chunk
from ._codec import decode, info
from ._formats.metadata import ZARR_LAYOUT

# Zarr reinterprets the decoded memory, so a chunk records how its own differed from little-endian C order.
_BIG_ENDIAN, _FORTRAN = ">", "F"


class Ondelet(Codec):  # type: ignore[misc]
    """Takes the settings of `ondelet.zarr.OndeletCodec`."""

    codec_id = CODEC_NAME

    def __init__(
        self,
        *,
        max_error: float | None = None,
        nodata: float | None = None,
        effort: str = "default",
        channel_axis: int | None = None,
    ) -> None:
        # The base class takes the attributes for the configuration.
        self.__dict__.update(configuration(max_error, nodata, effort, channel_axis))

    def encode(self, buf: Any) -> bytes:
        if self.max_error and isinstance(buf, bytes | bytearray):
            raise TypeError("max_error needs an array: plain bytes do not say what their samples are")
        chunk = ensure_ndarray(buf)
        layout = _BIG_ENDIAN if chunk.dtype.str.startswith(">") else ""
        layout += _FORTRAN if chunk.flags.f_contiguous and not chunk.flags.c_contiguous else ""
        return encode_chunk(chunk, self.__dict__, {ZARR_LAYOUT: layout} if layout else None)

    def decode(self, buf: Any, out: Any = None) -> Any:
        data = memoryview(ensure_contiguous_ndarray(buf)).cast("B")
        layout = str(info(data).metadata.get(ZARR_LAYOUT, ""))
        chunk = decode(data, threads=1)
        dtype = chunk.dtype.newbyteorder(">" if _BIG_ENDIAN in layout else "<")
        return ndarray_copy(np.asarray(chunk, dtype, order="F" if _FORTRAN in layout else "C"), out)

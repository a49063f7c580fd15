"""The numcodecs codec with the id "ondelet", for Zarr format 2. numcodecs finds it through an entry point."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray, ndarray_copy

from . import _chunks
from ._chunks import BIG_ENDIAN, CODEC_NAME, FORTRAN, configuration
from ._codec import decode, info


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
        max_run: int | None = None,
        allow_drift: bool = False,
        relative_error: float | None = None,
        max_sigmas: float | None = None,
        photon_noise: Any = None,
    ) -> None:
        # The base class takes the attributes for the configuration.
        self.__dict__.update(
            configuration(
                max_error,
                nodata,
                effort,
                channel_axis,
                max_run,
                allow_drift=allow_drift,
                relative_error=relative_error,
                max_sigmas=max_sigmas,
                photon_noise=photon_noise,
            )
        )

    def encode(self, buf: Any) -> bytes:
        settings, chunk = self.__dict__, ensure_ndarray(buf)
        bound = _chunks.bound_of(settings)
        if bound and isinstance(buf, bytes | bytearray):
            raise TypeError(f"{bound} needs an array: plain bytes do not say what their samples are")
        if not bound and (chunk.dtype.kind in "cSUV" or chunk.dtype.itemsize > 8):
            # Format 2 gives a codec no chance to refuse a type when the array is made, and wants only the bytes back.
            chunk, settings = np.frombuffer(chunk.tobytes("A"), np.uint8), settings | {"nodata": None}
        layout = BIG_ENDIAN if _chunks.is_big_endian(chunk.dtype) else ""
        layout += FORTRAN if chunk.flags.f_contiguous and not chunk.flags.c_contiguous else ""
        return _chunks.encode_chunk(chunk, settings, layout)

    def decode(self, buf: Any, out: Any = None) -> Any:
        data = memoryview(ensure_contiguous_ndarray(buf)).cast("B")
        layout = _chunks.layout_of(info(data))
        chunk = decode(data, threads=1)
        dtype = chunk.dtype.newbyteorder(">" if BIG_ENDIAN in layout else "<")
        return ndarray_copy(np.asarray(chunk, dtype, order="F" if FORTRAN in layout else "C"), out)

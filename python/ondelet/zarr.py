"""The codec for Zarr format 3. Zarr finds it through an entry point, so reading a store needs no import."""

import asyncio
import copy
import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _chunks
from ._arguments import resolve_channel_axis
from ._chunks import BIG_ENDIAN, CODEC_NAME, LITTLE_ENDIAN, OWN_TYPE, configuration, encode_chunk
from ._codec import decode, info
from ._errors import DecodeError
from ._extras import needs_extra

if TYPE_CHECKING:
    from ._restore import PhotonNoise

with needs_extra("zarr"):
    from zarr.abc.codec import ArrayBytesCodec
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer, NDBuffer

__all__ = ["OndeletCodec"]

# The array's own metadata vouches for a chunk's size, so no limit is needed once the two agree.
_NO_LIMIT = 2**62


@dataclass(frozen=True, kw_only=True)
class OndeletCodec(ArrayBytesCodec):
    """An array-to-bytes codec: lossless, or with a bound on the error. Each chunk is an Ondelet file.

    Parameters
    ----------
    max_error : float, optional
        The most that any sample may change. Storing a chunk again never takes a sample past the bound. No bound goes
        together with filters that change values.
    nodata : float, optional
        A value that is kept exactly, and that no other sample turns into: by default the array's fill value, unless
        that is zero. NaN and infinities are always kept.
    effort : {"fastest", "fast", "default", "best"}
        "fastest" suits a store that is written or read often, and "default" an archive.
    channel_axis : int, optional
        The axis of the channels. Of the others, the last two are rows and columns.
    max_run : int, optional
        The most images of a chunk that are coded together, as for `ondelet.encode`.
    allow_drift : bool
        Lets `max_error` use the wavelet coder. Only for chunks that are written once.
    relative_error, max_sigmas : float, optional
        The other bounds of `ondelet.encode`.
    photon_noise : PhotonNoise, optional
        `max_sigmas` needs it, so that all chunks round alike.

    Raises
    ------
    TypeError, ValueError
        For a wrong setting, here or when an array is made that it does not suit.

    Examples
    --------
    >>> import zarr
    >>> from ondelet.zarr import OndeletCodec
    >>> codec = OndeletCodec(max_error=2)
    >>> array = zarr.create_array({}, shape=(100, 100), dtype="uint16", serializer=codec, compressors=None)
    >>> array[:] = 1001
    >>> abs(int(array[0, 0]) - 1001) <= 2
    True
    """

    is_fixed_size = False
    _array_type = None  # What the filters start from, once it is known. No setting, so neither stored nor compared.

    max_error: float | None = None
    nodata: float | None = None
    effort: str = "default"
    channel_axis: int | None = None
    max_run: int | None = None
    allow_drift: bool = False
    relative_error: float | None = None
    max_sigmas: float | None = None
    photon_noise: "PhotonNoise | None" = None

    def __post_init__(self) -> None:
        for name, value in self._settings().items():
            object.__setattr__(self, name, _chunks.noise_of(value))

    def _settings(self) -> dict[str, Any]:
        return configuration(**{field.name: getattr(self, field.name) for field in fields(self)})

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name") != CODEC_NAME:
            raise ValueError(f"name={data.get('name')!r}: must be {CODEC_NAME!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": CODEC_NAME, "configuration": self._settings()}

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        """Refuses a type or a setting that does not suit the array when that is made, not when it is first written."""
        resolve_channel_axis(self.channel_axis, array_spec.shape or (1,))
        encode_chunk(np.zeros((1,) * array_spec.ndim, _dtype(array_spec)), self._settings())
        evolved = copy.copy(self)
        object.__setattr__(evolved, "_array_type", _dtype(array_spec))
        return evolved

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a chunk depends on its samples")

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        data = await asyncio.to_thread(self._encode, np.asarray(chunk_data.as_numpy_array()), chunk_spec)
        return chunk_spec.prototype.buffer.from_bytes(data)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        chunk = await asyncio.to_thread(_decode, chunk_data.to_bytes(), chunk_spec)
        return chunk_spec.prototype.nd_buffer.from_numpy_array(chunk)

    def _encode(self, chunk: NDArray[Any], spec: ArraySpec) -> bytes:
        """The filters from numcodecs hand on other shapes and types than they declare, and want the same bytes back."""
        settings, dtype = self._settings(), _dtype(spec)
        source = dtype if self._array_type is None else self._array_type
        retyped = not _is_same_type(chunk.dtype, dtype) or not _is_same_type(source, dtype)
        if bound := _chunks.bound_of(settings):
            widened = _is_same_type(chunk.dtype, dtype) and np.can_cast(source, dtype) and source.kind != "b"
            if (retyped and not widened) or np.atleast_1d(chunk).shape != (spec.shape or (1,)):
                raise ValueError(
                    f"{bound} cannot hold behind a filter that changes values, as one has that "
                    f"turns {source} into {chunk.dtype} of shape {chunk.shape}: use the filter or the bound"
                )
            if self.nodata is None and dtype.kind in "iuf":
                fill = np.asarray(spec.fill_value).item()
                settings["nodata"] = fill if fill and math.isfinite(fill) else None
        elif retyped:
            settings["nodata"] = None  # It is a value of the array, not of what the filter has made.

        layout = BIG_ENDIAN if _chunks.is_big_endian(chunk.dtype) else LITTLE_ENDIAN * _chunks.is_big_endian(dtype)
        if not _is_same_type(chunk.dtype, dtype):
            if chunk.nbytes == math.prod(spec.shape) * dtype.itemsize and dtype.kind != "b":
                chunk = chunk.ravel().view(dtype.newbyteorder(">" if BIG_ENDIAN in layout else "<"))
            else:
                layout += OWN_TYPE
        return encode_chunk(chunk.reshape(spec.shape), settings, layout)


def _decode(data: bytes, spec: ArraySpec) -> NDArray[Any]:
    claimed, shape, dtype = info(data), spec.shape or (1,), _dtype(spec)
    layout = _chunks.layout_of(claimed)
    if OWN_TYPE in layout:
        dtype = claimed.dtype
    # A chunk that a filter has flattened may have been stored so.
    if claimed.shape not in (shape, (math.prod(shape),)) or not _is_same_type(
        claimed.dtype, _chunks.stored_type(dtype)
    ):
        raise DecodeError(
            f"the chunk holds {claimed.dtype} of shape {claimed.shape}, but the array has {dtype.name} of shape {shape}"
        )
    dtype = dtype.newbyteorder(">" if BIG_ENDIAN in layout else "<" if LITTLE_ENDIAN in layout else "|")
    chunk = decode(data, max_memory=_NO_LIMIT, threads=1)
    return chunk.astype(_chunks.stored_type(dtype), copy=False).view(dtype).reshape(spec.shape)


def _is_same_type(first: np.dtype[Any], second: np.dtype[Any]) -> bool:
    """Whatever their byte orders."""
    return first.newbyteorder("=") == second.newbyteorder("=")


def _dtype(spec: ArraySpec) -> np.dtype[Any]:
    dtype: Any = spec.dtype  # NumPy's own before Zarr 3.1
    return dtype if isinstance(dtype, np.dtype) else np.dtype(dtype.to_native_dtype())

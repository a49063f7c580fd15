"""The codec for Zarr format 3. Zarr finds it through an entry point, so reading a store needs no import."""

import asyncio
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from ._chunks import CODEC_NAME, configuration, encode_chunk
from ._codec import decode, info
from ._errors import DecodeError
from ._extras import needs_extra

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
        The most that any sample may change. Storing a chunk again does not add to the error.
    nodata : float, optional
        A value that is kept exactly, such as the fill value. NaN and infinities always are.
    effort : {"fast", "default", "best"}
    channel_axis : int, optional
        The axis of the channels. Of the others, the last two are rows and columns.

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

    max_error: float | None = None
    nodata: float | None = None
    effort: str = "default"
    channel_axis: int | None = None

    def __post_init__(self) -> None:
        for name, value in configuration(self.max_error, self.nodata, self.effort, self.channel_axis).items():
            object.__setattr__(self, name, value)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name") != CODEC_NAME:
            raise ValueError(f"name={data.get('name')!r}: must be {CODEC_NAME!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": CODEC_NAME, "configuration": asdict(self)}

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        """Refuses a type or a setting that does not suit the array when that is made, not when it is first written."""
        encode_chunk(np.zeros((1,) * array_spec.ndim, _dtype(array_spec)), asdict(self))
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a chunk depends on its samples")

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        chunk = np.asarray(chunk_data.as_numpy_array(), _dtype(chunk_spec))
        return chunk_spec.prototype.buffer.from_bytes(await asyncio.to_thread(encode_chunk, chunk, asdict(self)))

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        data, shape, dtype = chunk_data.to_bytes(), chunk_spec.shape or (1,), _dtype(chunk_spec)
        claimed = info(data)
        if (claimed.shape, claimed.dtype) != (shape, dtype):
            raise DecodeError(
                f"the chunk holds {claimed.dtype} of shape {claimed.shape}, but the array has {dtype} of shape {shape}"
            )
        chunk = await asyncio.to_thread(decode, data, max_memory=_NO_LIMIT, threads=1)
        return chunk_spec.prototype.nd_buffer.from_numpy_array(chunk.reshape(chunk_spec.shape))


def _dtype(spec: ArraySpec) -> np.dtype[Any]:
    dtype: Any = spec.dtype  # NumPy's own before Zarr 3.1
    native: np.dtype[Any] = dtype if isinstance(dtype, np.dtype) else dtype.to_native_dtype()
    return native.newbyteorder("=")

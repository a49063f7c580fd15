"""From blocks of an array to a file, without ever holding the whole."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import Any, BinaryIO, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _arguments
from .._arguments import Progress
from .._atomic import atomic_write
from .._core import writer
from . import assembly, encoding

PART_BYTES = writer.PART_BYTES


def create(path: str | os.PathLike[str], *, shape: Sequence[int], dtype: DTypeLike, **options: Any) -> "Writer":
    """Compress an array block by block, so that it may be larger than memory. The file appears whole or not at all.

    An array of over 64 MiB is coded in parts of up to 32 MiB as its samples come, and every target holds for each
    part. At a low quality, faint seams can show between the parts of one image. A smaller array gives the file
    that `imwrite` gives.

    Parameters
    ----------
    path : str or path
        Usually ends in ".ond". A pipe is sent the file once it is complete.
    shape : sequence of int
        Of the whole array.
    dtype : data type
        Booleans, integers or floats.
    **options
        Those of `encode`, but for the targets that need the whole array: `bpp`, `max_bytes`, `psnr` of floats without
        `peak`, and `max_sigmas` without `photon_noise`.

    Returns
    -------
    writer
        A context manager. Its ``write(block)`` takes the next images of a stack, or the next rows of one image. The
        file takes its name when the ``with`` block ends without an error, or on ``close()``.

    Raises
    ------
    ValueError
        For a wrong option, or a target that needs the whole array; and at the end, if samples are missing.
    OSError
        If the file cannot be written.

    Examples
    --------
    >>> import numpy as np, ondelet as od
    >>> with od.create("stack.ond", shape=(3, 200, 300), dtype=np.uint16) as out:
    ...     for number in range(3):
    ...         out.write(np.full((200, 300), number, np.uint16))
    >>> od.imread("stack.ond")[:, 0, 0].tolist()
    [0, 1, 2]
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path is a {type(path).__name__}: must be a string or a path")
    if (suffix := Path(path).suffix).lower() in encoding.OTHER_SUFFIXES:
        raise ValueError(f"path={os.fspath(path)!r}: {suffix} belongs to another format; create writes .ond files")
    with ExitStack() as cleanup:
        blocks = BlockEncoder(cleanup.enter_context(atomic_write(path)), shape, dtype, options)
        return Writer(blocks, cleanup.pop_all())


class Writer:
    """What `create` returns."""

    def __init__(self, blocks: "BlockEncoder", output: ExitStack) -> None:
        self._blocks: BlockEncoder | None = blocks
        self._output = output

    def write(self, block: ArrayLike) -> None:
        """Add the next images of a stack, or the next rows of one image.

        Parameters
        ----------
        block : array_like
            It has the array's last axes, of which the first may be shorter; the channels' axis is always whole. So for
            the shape (100, 512, 512), (512, 512) is one image, (8, 512, 512) is eight and (64, 512) is 64 rows. Its
            type must fit into the array's without loss. It is copied, and may be changed once the call returns.

        Raises
        ------
        ValueError
            If the block does not fit at this place, which leaves the writer as it was; or if its samples do not suit
            the options.
        TypeError
            If its type does not fit.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> with od.create("tall.ond", shape=(1000, 64, 3), dtype=np.uint8, quality=80) as out:
        ...     for top in range(0, 1000, 250):
        ...         out.write(np.full((250, 64, 3), top // 4, np.uint8))
        """
        if self._blocks is None:
            raise ValueError("the writer is closed")
        self._blocks.write(block)

    def close(self) -> None:
        """Complete the file, and give it its name. Closing again does nothing.

        Raises
        ------
        ValueError
            If samples are missing. No file appears then.

        Examples
        --------
        >>> import numpy as np, ondelet as od
        >>> out = od.create("eye.ond", shape=(8, 8), dtype=float)
        >>> out.write(np.eye(8))
        >>> out.close()
        """
        blocks, self._blocks = self._blocks, None
        with self._output:
            if blocks is not None:
                blocks.finish()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if error is None:
            self.close()
        else:
            self._blocks = None
            self._output.__exit__(kind, error, trace)


class BlockEncoder:
    """Writes an array's file into `file`, from its present position on. The keywords add what `assembly` adds."""

    def __init__(
        self,
        file: BinaryIO,
        shape: Sequence[int],
        dtype: DTypeLike,
        options: Mapping[str, Any],
        *,
        attachments: Mapping[str, bytes] | None = None,
        palette: NDArray[Any] | None = None,
        further_sizes: Sequence[int] = (),
    ) -> None:
        sides, self._dtype, given = _checked_shape(shape), _checked_dtype(dtype), dict(options)
        self._execution: tuple[int, Progress] = _arguments.execution(
            given.pop("threads", None), given.pop("progress", None)
        )
        self._file = file
        self._start = start = file.tell()
        checked = encoding.options_for(sides, given)
        self._nodata = checked.get("nodata")

        def write_at(offset: int, data: memoryview) -> None:
            with data:
                file.seek(start + offset)
                file.write(data)

        self._encoder = writer.BlockEncoder(
            write_at,
            sides,
            self._dtype,
            checked,
            PART_BYTES,
            dict(attachments or {}),
            assembly.palette_entries(palette),
            further_sizes,
        )

    def write(self, block: ArrayLike) -> None:
        masked = block if _arguments.is_masked_array(block) else None
        samples = _arguments.native_array("block", block if masked is None else masked.data)
        # NumPy calls it safe to put 64-bit integers into floats, which round them.
        if not np.can_cast(samples.dtype, self._dtype) or (samples.dtype != self._dtype and samples.itemsize == 8):
            raise TypeError(f"block has dtype {samples.dtype}: must fit into {self._dtype}; convert it with astype")
        samples = samples.astype(self._dtype, copy=False)
        if masked is not None:
            samples = encoding._samples(np.ma.array(samples, mask=masked.mask), self._nodata)
        self._encoder.write(samples, *self._execution)

    def finish(self) -> int:
        """Gives the size of what was written, and leaves the file at its end."""
        size = self._encoder.finish(*self._execution)
        self._file.seek(self._start + size)
        return size


def _checked_shape(shape: Any) -> tuple[int, ...]:
    return tuple(_arguments.integer("shape", side, 0) for side in (shape if np.iterable(shape) else [shape]))


def _checked_dtype(dtype: DTypeLike) -> np.dtype[Any]:
    found = None if dtype is None else np.dtype(dtype)
    if found is None or found.kind not in "biuf" or found.itemsize > 8:
        raise TypeError(f"dtype={found}: must be bool, an integer or a float of up to 64 bits")
    return found.newbyteorder("=")

from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._arguments import Progress

class _ReadsAt(Protocol):
    size: int
    def read_at(self, offset: int, buffer: memoryview) -> None: ...

_Source: TypeAlias = memoryview | _ReadsAt
_Option: TypeAlias = tuple[str, str, bool | int | float | str, float, float, list[str]]

class Reader:
    def __init__(self, file: _Source, /) -> None: ...
    def series(self, number: int, /) -> Reader: ...
    def describe(self) -> dict[str, Any]: ...
    def metadata(self, partial: bool, /) -> dict[str, bytes | str]: ...
    def decode(
        self,
        index: Sequence[tuple[int, int, int]],
        region: tuple[int, int, int, int] | None,
        reduce: int,
        indices: bool,
        partial: bool,
        max_memory: int,
        out: NDArray[Any] | None,
        threads: int,
        progress: Progress,
        /,
    ) -> tuple[NDArray[Any], list[str]]: ...

def encode(image: NDArray[Any], options: dict[str, Any], threads: int, progress: Progress, /) -> bytes: ...
def amend(file: bytes, attachments: dict[str, bytes], palette: tuple[np.dtype[Any], int, bytes] | None, /) -> bytes: ...
def join(files: Sequence[bytes], /) -> bytes: ...
def attachments(file: _Source, series: int, /) -> dict[str, bytes]: ...
def auto_channel_axis(shape: Sequence[int], /) -> int | None: ...
def result_shape(
    shape: Sequence[int],
    channel_axis: int | None,
    index: Sequence[tuple[int, int, int]],
    region: tuple[int, int, int, int] | None,
    reduce: int,
    /,
) -> list[int]: ...
def published_methods() -> list[tuple[str, str, list[_Option]]]: ...
def verify(file: _Source, threads: int, progress: Progress, /) -> list[str]: ...
def psnr(a: NDArray[Any], b: NDArray[Any], peak: float | None, threads: int, progress: Progress, /) -> float: ...

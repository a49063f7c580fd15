from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arguments import Progress

PART_BYTES: int

class BlockEncoder:
    def __init__(
        self,
        write_at: Callable[[int, memoryview], None],
        shape: Sequence[int],
        dtype: np.dtype[Any],
        options: dict[str, Any],
        part_bytes: int,
        attachments: dict[str, bytes],
        palette: tuple[np.dtype[Any], int, bytes] | None,
        further_sizes: Sequence[int],
        /,
    ) -> None: ...
    def write(self, block: NDArray[Any], threads: int, progress: Progress, /) -> None: ...
    def finish(self, threads: int, progress: Progress, /) -> int: ...

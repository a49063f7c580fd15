"""WAV sound. The standard library's reader takes neither floats nor the extensible header that most editors write."""

import struct
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_UNKNOWN_SIZE = 0x7FFF0000  # A program that writes to a pipe claims at least this.


def read_wav(data: bytes) -> tuple[NDArray[Any], int]:
    """The samples as stored, centred on zero and with a column for each channel, and the sample rate."""
    header, position = b"", 12
    while position + 8 <= len(data):
        name, size = struct.unpack_from("<4sI", data, position)
        body = data[position + 8 : position + 8 + size]
        if name == b"fmt ":
            header = body
        elif name == b"data" and len(header) >= 16:
            if len(body) < size < _UNKNOWN_SIZE:
                warnings.warn(f"the sound is cut short: {len(body)} of {size} bytes are there", stacklevel=1)
            return _samples(header, body)
        position += 8 + size + size % 2
    raise ValueError("damaged WAV file: its format or its samples are missing")


def _samples(header: bytes, body: bytes) -> tuple[NDArray[Any], int]:
    coding, channels, rate, _, frame, _ = struct.unpack_from("<HHIIHH", header)
    if coding == _EXTENSIBLE:
        coding = int.from_bytes(header[24:26], "little")
    if not (channels and rate and frame):
        raise ValueError("damaged WAV file: it claims no channels or no sample rate")
    width, spare = divmod(frame, channels)
    if spare or width not in {_PCM: (1, 2, 3, 4), _FLOAT: (4, 8)}.get(coding, ()):
        raise ValueError(f"WAV coding {coding} with {8 * width} bits is not read: save the sound as PCM or floats")
    raw = np.frombuffer(body, np.uint8, len(body) // frame * frame)
    samples: NDArray[Any]
    if width == 1:
        samples = raw.astype(np.int16) - 128
    elif width == 3:
        samples = np.pad(raw.reshape(-1, 3), ((0, 0), (1, 0))).view("<i4") >> 8
    else:
        samples = raw.view(f"<{'f' if coding == _FLOAT else 'i'}{width}")
    return samples.reshape(-1, channels), rate

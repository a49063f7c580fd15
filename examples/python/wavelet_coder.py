"""A complete coder of 8-bit grey images: a wavelet transform, a dead-zone quantiser and an arithmetic code."""

import struct

import numpy as np

import ondelet as od
from ondelet import coding

HEADER = struct.Struct("<HHf")  # rows, columns, step


def encode(image: np.ndarray, max_bytes: int) -> bytes:
    bands = od.dwt(image - 128.0).bands

    def encode_at(step: float) -> bytes:
        encoder = coding.ArithmeticEncoder()
        for band in bands:
            encoder.write(coding.quantize(band.data, step / band.norm, dead_zone=0.7), contexts="neighbours")
        return HEADER.pack(*image.shape, step) + encoder.finish()

    return encode_at(coding.search(lambda step: len(encode_at(step)), max_rate=max_bytes, low=0.1, guess=20).parameter)


def decode(data: bytes) -> np.ndarray:
    rows, cols, step = HEADER.unpack_from(data)
    c, decoder = od.dwt(np.zeros((rows, cols))), coding.ArithmeticDecoder(data[HEADER.size :])
    for band in c.bands:
        band.data = coding.dequantize(decoder.read(band.data.shape, "neighbours"), step / band.norm, offset=0.1)
    return np.clip(np.round(c.inverse() + 128), 0, 255).astype(np.uint8)

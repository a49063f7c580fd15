"""The parts that coders are made of: quantisers, entropy codes, Lagrangian optimisation and bit-plane coders.

Arrays may have any shape and layout, and are scanned with the last axis varying fastest. The codes hold no shape,
length or checksum. A decoder given damaged bytes returns wrong values or raises `ondelet.DecodeError`.
"""

from ._bit_planes import ezw_decode, ezw_encode, spiht_decode, spiht_encode
from ._entropy import ArithmeticDecoder, ArithmeticEncoder, huffman_decode, huffman_encode
from ._optimization import Allocation, PrunedTree, SearchResult, allocate, prune, search
from ._quantizers import dequantize, quantize, trellis_dequantize, trellis_quantize

__all__ = [
    "Allocation",
    "ArithmeticDecoder",
    "ArithmeticEncoder",
    "PrunedTree",
    "SearchResult",
    "allocate",
    "dequantize",
    "ezw_decode",
    "ezw_encode",
    "huffman_decode",
    "huffman_encode",
    "prune",
    "quantize",
    "search",
    "spiht_decode",
    "spiht_encode",
    "trellis_dequantize",
    "trellis_quantize",
]

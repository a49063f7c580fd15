from .. import methods
from .decoding import decode, imread
from .encoding import encode, imwrite
from .inspection import Info, info, verify
from .quality import psnr

__all__ = ["Info", "decode", "encode", "imread", "imwrite", "info", "methods", "psnr", "verify"]

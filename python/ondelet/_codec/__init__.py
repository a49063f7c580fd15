from .. import methods
from .decoding import decode, imread
from .encoding import encode, imwrite
from .inspection import Info, info, verify
from .quality import psnr
from .writing import create

__all__ = ["Info", "create", "decode", "encode", "imread", "imwrite", "info", "methods", "psnr", "verify"]

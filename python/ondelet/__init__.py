"""Adaptive wavelet image coding: compression, transforms, restoration and empirical mode decomposition."""

from ._codec import *
from ._core import cpu_level as cpu_level
from ._emd import *
from ._errors import DecodeError as DecodeError
from ._errors import Error as Error
from ._errors import LimitError as LimitError
from ._restore import *
from ._transforms import *

__version__ = "0.1.0"

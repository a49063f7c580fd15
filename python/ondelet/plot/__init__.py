"""Pictures of transforms and decompositions. Each function returns a Matplotlib figure."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("ondelet.plot needs Matplotlib: pip install 'ondelet[plot]'") from error

from ._emd import *
from ._transforms import *

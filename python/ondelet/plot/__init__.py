"""Pictures of transforms and decompositions. Each function returns a Matplotlib figure."""

from .._extras import needs_extra as _needs_extra

with _needs_extra("plot"):
    import matplotlib as _matplotlib  # noqa: F401

from ._choices import *
from ._emd import *
from ._transforms import *

from . import codec as codec
from . import coding as coding
from . import emd as emd
from . import methods as methods
from . import restore as restore
from . import transforms as transforms
from . import writer as writer

ENUMERATIONS: dict[str, dict[str, int]]

def cpu_level() -> str: ...

from . import codec as codec
from . import coding as coding
from . import emd as emd
from . import methods as methods
from . import restore as restore
from . import transforms as transforms

ENUMERATIONS: dict[str, dict[str, int]]

def cpu_level() -> str: ...

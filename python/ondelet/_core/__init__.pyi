from . import codec as codec
from . import emd as emd
from . import restore as restore
from . import transforms as transforms

def cpu_level() -> str: ...

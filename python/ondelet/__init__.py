"""Adaptive wavelet image coding: compression, transforms, restoration and empirical mode decomposition."""

import importlib as _importlib
import typing as _typing

from ._errors import DecodeError as DecodeError
from ._errors import Error as Error
from ._errors import LimitError as LimitError

__version__ = "0.2.0"

if _typing.TYPE_CHECKING:
    from ._codec import *
    from ._core import cpu_level as cpu_level
    from ._emd import *
    from ._lazy import open as open
    from ._restore import *
    from ._transforms import *
else:
    # A topic is imported when one of its names is first used, so that `ondelet --help` does not wait for NumPy.
    _TOPICS = ("._codec", "._transforms", "._restore", "._emd")
    _SUBMODULES = ("cli", "coding", "dask", "hdf5", "pillow", "plot", "zarr")

    def _topics() -> _typing.Iterator[tuple[object, list[str]]]:
        yield _importlib.import_module("._core", __name__), ["cpu_level"]
        for topic in _TOPICS:
            module = _importlib.import_module(topic, __name__)
            yield module, module.__all__

    def __getattr__(name: str) -> object:
        if name == "__all__":
            return sorted(["DecodeError", "Error", "LimitError", *(each for _, names in _topics() for each in names)])
        if name == "open":  # Not in __all__, where it would hide the built-in.
            return globals().setdefault(name, _importlib.import_module("._lazy", __name__).open)
        if not name.startswith("_"):
            for module, names in _topics():
                if name in names:
                    return globals().setdefault(name, getattr(module, name))
        advice = f": import {__name__}.{name} first" if name in _SUBMODULES else ""
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}{advice}")

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "open", "__version__"]

"""The exceptions that the C++ ones turn into."""

# A caller's mistake is a plain ValueError in Python.
ArgumentError = ValueError


class Error(Exception):
    """The base of Ondelet's own exceptions."""

    __module__ = "ondelet"


class DecodeError(Error, ValueError):
    """The bytes are damaged, cut short or not an Ondelet file."""

    __module__ = "ondelet"


class LimitError(Error, ValueError):
    """The work would pass a limit on memory or size."""

    __module__ = "ondelet"


class DamagedFileError(DecodeError, OSError):
    """The callers of Pillow and imageio expect an OSError."""

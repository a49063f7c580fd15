"""The message for an optional dependency that is not installed."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Encloses the imports of the module `ondelet.<extra>`."""
    try:
        yield
    except ImportError as error:
        message = (
            f"ondelet.{extra} needs a package that is missing or too old ({error}): pip install 'ondelet[{extra}]'"
        )
        raise ImportError(message, name=error.name) from error

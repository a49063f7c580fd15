"""TIFF and its dialects, through tifffile. Pages that are alike make one array."""

from .reading import read
from .writing import write

__all__ = ["read", "write"]

"""What the tests of faults share."""

import contextlib

import pytest


@contextlib.contextmanager
def full_disk(room):
    """No file grows past `room` bytes. As on a full disk, the write that reaches the limit is short, not failed."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)

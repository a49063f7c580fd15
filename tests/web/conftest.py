"""`./run web test` builds dist/web and runs these tests."""

from pathlib import Path

import pytest

from benchmarks._browser import chromium, serving


@pytest.fixture
def site():
    with serving() as site:
        site.add("calls.js", Path(__file__).with_name("calls.mjs").read_bytes())
        yield site


@pytest.fixture
def other_site():
    with serving() as site:
        yield site


@pytest.fixture(scope="session")
def browser():
    with chromium() as browser:
        yield browser

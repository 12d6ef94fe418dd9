"""The integration's source, parsed once."""

import pytest

from .source import Source


@pytest.fixture(scope="session")
def source():
    return Source()

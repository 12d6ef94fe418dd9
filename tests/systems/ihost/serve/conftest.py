"""Fixtures for the tests of the served iHost API."""

import pytest

from tests.serve.fixtures import serve_ihost, session
from tests.simulators.addon import AddOn

__all__ = ["serve_ihost", "session"]


@pytest.fixture
async def caller(serve_ihost):
    """Return a caller with a token for an API that exposes no entities."""
    return await serve_ihost()


@pytest.fixture
def version():
    """Return the API version that the add-on uses. A test may parametrise it."""
    return 2


@pytest.fixture
async def addon(caller, version):
    """Run an add-on that has the caller's token."""
    async with AddOn() as addon:
        yield addon.attach(caller.session, caller.base, caller.token, version)

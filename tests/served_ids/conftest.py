"""Fixtures that serve each API with a caller, and import a connected gateway."""

import pytest

from tests.guards.fixtures import addon, admin, api, name, serve_api
from tests.systems.gem.common import connect_as
from tests.systems.gem.conftest import gem

from .common import import_ids

__all__ = ["addon", "admin", "api", "gem", "name", "serve_api"]


@pytest.fixture
async def source(hass, admin, gem):
    """Connect the gateway to import. A module overrides this for another system."""
    return await connect_as(hass, gem)


@pytest.fixture
async def report(api, source):
    return await import_ids(api, source_entry_id=source.entry_id)

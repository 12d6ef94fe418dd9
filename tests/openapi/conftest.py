"""Fixtures for the tests of the OpenAPI documents."""

import pytest

from tests.disk import hass_config_dir, hass_storage
from tests.guards.fixtures import addon, admin, api, name, serve_api

from .document import Document

__all__ = [
    "addon",
    "admin",
    "api",
    "hass_config_dir",
    "hass_storage",
    "name",
    "serve_api",
]


@pytest.fixture
async def document(api):
    return await Document.fetch(api)

"""The home in which a release is recorded, and later opened."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.guards.fixtures import addon, admin, name, serve_api
from tests.wemo.conftest import loopback_only

__all__ = ["addon", "admin", "loopback_only", "name", "serve_api"]


@pytest.fixture(autouse=True)
def _owner_of_the_entities(hass):
    MockConfigEntry(domain="fake", entry_id="fake").add_to_hass(hass)

"""Fixtures that the tests of every part share."""

import pytest
from pytest_homeassistant_custom_component.syrupy import HomeAssistantSnapshotExtension

from tests.shown_texts import check_shown_texts
from tests.simulators.ihost import IHostSimulator

__all__ = ["check_shown_texts"]


@pytest.fixture
def snapshot(snapshot):
    """Serialise Home Assistant's objects without their random ids."""
    return snapshot.use_extension(HomeAssistantSnapshotExtension)


@pytest.fixture
async def hass(hass, enable_custom_integrations, socket_enabled, check_shown_texts):
    """Return a Home Assistant that finds the integration and may use loopback."""
    return hass


@pytest.fixture
async def ihost(socket_enabled):
    """Run a simulated iHost with its default household."""
    async with IHostSimulator() as simulator:
        yield simulator

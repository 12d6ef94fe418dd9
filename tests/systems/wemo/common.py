"""Entity ids and helpers for the tests of a directly connected plug."""

from contextlib import contextmanager

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.service_info.ssdp import SsdpServiceInfo
from tests.common import call

SWITCH = "switch.washing_machine"
CALENDAR = "calendar.washing_machine_timers"
POWER = "sensor.washing_machine_power"
ENERGY = "sensor.washing_machine_energy"
STATUS = "sensor.washing_machine_status"


async def act(hass, action, **data):
    """Call a timer action on the Insight, and return its response."""
    return (await call(hass, action, SWITCH, response=True, **data))[SWITCH]


async def listed(hass):
    """Return the Insight's timers."""
    return (await act(hass, "list_timers"))["timers"]


async def announce(hass, location):
    info = SsdpServiceInfo(ssdp_usn="", ssdp_st="", upnp={}, ssdp_location=location)
    step = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "ssdp"}, data=info
    )
    await hass.async_block_till_done()
    return step


async def poll(entry):
    """Read a plug now."""
    await entry.runtime_data.async_refresh()


@contextmanager
def refused(key):
    """Expect an error with this translation key."""
    with pytest.raises(HomeAssistantError) as caught:
        yield caught
    assert caught.value.translation_key == key

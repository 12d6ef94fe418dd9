"""The error of an action names the device or the gateway that failed."""

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.common import call, connect
from tests.simulators.gem import PASSWORD, GemSimulator
from tests.systems.gem.common import COFFEE


@pytest.fixture
async def entry(hass, socket_enabled):
    """Return the entry of a controller that has just stopped answering."""
    async with GemSimulator() as gem:
        entry = await connect(hass, "gem", gem, username="bridge", password=PASSWORD)
    hass.config_entries.async_update_entry(entry, title="Villa")
    return entry


async def test_error_uses_the_name_that_the_user_gave_the_device(hass, entry):
    device_id = er.async_get(hass).async_get(COFFEE).device_id
    dr.async_get(hass).async_update_device(device_id, name_by_user="Espresso")
    with pytest.raises(
        HomeAssistantError, match=r"^Espresso \(Villa\) cannot be reach"
    ):
        await call(hass, "switch.turn_on", COFFEE)


async def test_error_of_a_macro_button_names_the_macro(hass, entry):
    macro = hass.states.async_all("button")[0]
    label = macro.name.removeprefix("GEM ")
    with pytest.raises(HomeAssistantError, match=f'^Villa "{label}" cannot be reached'):
        await call(hass, "button.press", macro.entity_id)


async def test_action_on_an_entry_names_the_entry(hass, entry):
    with pytest.raises(HomeAssistantError, match=r"^Villa cannot be reached"):
        await call(hass, "run_macro", config_entry_id=entry.entry_id, macro="1")

"""The iHost's volume, and generic percentage capabilities."""

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.common import call
from tests.simulators.ihost import cap, device
from tests.systems.ihost.connect.common import commands, connect


async def test_entities(table, snapshot):
    assert table("number") == snapshot


async def test_volume_changes_only_when_the_gateway_accepts_it(hass, ihost):
    await connect(hass, ihost)
    await call(hass, "number.set_value", "number.ihost_volume", value=35)
    ihost.fail_next(500, method="PUT")
    with pytest.raises(HomeAssistantError):
        await call(hass, "number.set_value", "number.ihost_volume", value=90)
    assert ihost.volume == 35
    assert hass.states.get("number.ihost_volume").state == "35.0"


async def test_percentage_of_other_devices_than_curtains_is_not_inverted(hass, ihost):
    await connect(hass, ihost, device("pump", "switch", cap("percentage", 30)))
    (state,) = [
        number
        for number in hass.states.async_all("number")
        if "pump" in number.entity_id
    ]
    assert state.state == "30"
    await call(hass, "number.set_value", state.entity_id, value=80)
    assert commands(ihost) == [{"percentage": {"percentage": 80}}]

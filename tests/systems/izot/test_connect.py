"""A connected server's entities, and commands to them."""

import pytest

from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from tests.common import call
from tests.simulators.izot import PASSWORD

from .common import connect_izot, poll, state


def rows(hass, entry):
    return er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)


async def enable(hass, entry, *entity_ids):
    for entity_id in entity_ids:
        er.async_get(hass).async_update_entity(entity_id, disabled_by=None)
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()


async def test_datapoints_become_entities(hass, server, snapshot):
    entry = await connect_izot(hass, server)
    shown = (
        *("device_class", "unit_of_measurement", "state_class"),
        *("brightness", "rgb_color", "current_position"),
    )

    def describe(row):
        if (found := hass.states.get(row.entity_id)) is None:
            return "disabled"
        details = (
            f"{name}={found.attributes[name]}"
            for name in shown
            if found.attributes.get(name)
        )
        return " ".join((found.state, *details))

    assert snapshot == {row.entity_id: describe(row) for row in rows(hass, entry)}


async def test_entity_actions_write_datapoints(hass, server):
    await connect_izot(hass, server)
    for action, entity_id, data, writes, expected in (
        ("turn_on", "switch.pond_pump", {}, {"state": "on"}, "on"),
        ("turn_on", "light.porch_lamp", {}, {"state": "true"}, "on"),
        (
            "turn_on",
            "light.desk_lamp",
            {"brightness_pct": 50},
            {"brightness": "50"},
            "on",
        ),
        ("turn_off", "light.desk_lamp", {}, {"state": "off"}, "off"),
        (
            "turn_on",
            "light.stair_light",
            {"brightness_pct": 20},
            {"level": "20", "state": "1"},
            "on",
        ),
        (
            "turn_on",
            "light.colour_lamp",
            {"rgb_color": (1, 2, 3)},
            {"color-setting": "1,2,3"},
            "on",
        ),
        (
            "turn_on",
            "light.led",
            {"rgb_color": (1, 2, 3)},
            {"color": "#010203", "state": "on"},
            "on",
        ),
        (
            "turn_on",
            "switch.garden_relays_channel_1",
            {},
            {"state-setting-1": "on"},
            "on",
        ),
        (
            "set_cover_position",
            "cover.study_blind",
            {"position": 20},
            {"position": "20"},
            "open",
        ),
        ("close_cover", "cover.study_blind", {}, {"position": "0"}, "closed"),
        ("press", "button.evening", {}, {"pushbutton": "on"}, None),
    ):
        server.writes.clear()
        await call(hass, f"{entity_id.partition('.')[0]}.{action}", entity_id, **data)
        assert [write[1:] for write in server.writes] == list(writes.items())
        assert expected in {None, state(hass, entity_id)}


async def test_unknown_datapoints_become_number_and_text_entities(hass, server):
    entry = await connect_izot(hass, server)
    await enable(hass, entry, "number.boiler_setpoint", "text.boiler_mode")
    assert state(hass, "number.boiler_setpoint") == "55"

    await call(hass, "number.set_value", "number.boiler_setpoint", value=-0.25)
    await call(hass, "text.set_value", "text.boiler_mode", value="7")
    assert server.writes == [("Boiler", "setpoint", "-0.25"), ("Boiler", "mode", "7")]

    # Each entity keeps its type, whatever the value is at the next start.
    server.report("Boiler", "setpoint", "n/a")
    await enable(hass, entry)
    assert state(hass, "number.boiler_setpoint") == "unknown"
    assert state(hass, "text.boiler_mode") == "7"
    server.report("Boiler", "mode", "x" * 300)
    await poll(hass, entry)
    assert state(hass, "text.boiler_mode") == "x" * 255


@pytest.mark.parametrize("method", ["PUT", "POST"])
async def test_identify_and_poll_buttons_call_the_server(hass, server, method):
    server.wink_method = method
    await enable(hass, await connect_izot(hass, server), "button.pond_pump_poll")
    await call(hass, "button.press", "button.desk_lamp_identify")
    await call(hass, "button.press", "button.pond_pump_poll")
    assert (server.winks, server.polls) == (["Desk Lamp"], ["Pond Pump"])


async def test_refused_write_does_not_start_reauth(hass, server):
    await connect_izot(hass, server, username="viewer")
    with pytest.raises(HomeAssistantError) as caught:
        await call(hass, "switch.turn_on", "switch.pond_pump")
    assert caught.value.translation_key == "izot_not_permitted"
    assert state(hass, "switch.pond_pump") == "off"
    assert not hass.config_entries.flow.async_progress()


async def test_command_to_a_deleted_device_raises_and_writes_nothing(hass, server):
    await connect_izot(hass, server)
    server.remove("Pond Pump")
    with pytest.raises(HomeAssistantError):
        await call(hass, "switch.turn_on", "switch.pond_pump")
    assert not server.received("PATCH")
    assert state(hass, "switch.pond_pump") == "unavailable"


async def test_diagnostics_list_datapoints_and_omit_the_password(hass, server):
    entry = await connect_izot(hass, server)
    report = str(await async_get_config_entry_diagnostics(hass, entry))
    assert "'energy': 'read'" in report
    assert PASSWORD not in report


async def test_diagnostics_show_a_value_that_was_not_understood(hass, server):
    server.add("Awning", "shade", {"position": "SET_DOWN 50", "motor-load!": "17"})
    entry = await connect_izot(hass, server)
    report = await async_get_config_entry_diagnostics(hass, entry)
    assert report["gateway"]["devices"][-1]["unread"] == {"position": "SET_DOWN 50"}


async def test_diagnostics_hide_a_datapoint_that_is_named_as_a_secret(hass, server):
    secrets = {"wifi-password": "hunter2", "PIN_Code!": "90817263", "apiKey": "sesame"}
    server.add("Gate", "keypad", secrets | {"keypad-mode": "backlit", "code": "7"})
    entry = await connect_izot(hass, server)
    secrets["code"] = server.report("Gate", "code", "no-number").value
    await poll(hass, entry)
    report = str(await async_get_config_entry_diagnostics(hass, entry))
    assert [secret for secret in secrets.values() if secret in report] == []
    assert "backlit" in report

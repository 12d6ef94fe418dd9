"""A command uses the gateway's current state, and succeeds only if that confirms it."""

from functools import partial
from unittest.mock import patch

from aiohttp import web
import pytest

from homeassistant.helpers import device_registry as dr
from tests.common import call, connect
from tests.simulators.gem import GemSimulator
from tests.simulators.izot import IzotSimulator
from tests.simulators.open_wemo import LAMP, WASHER, OpenWemoSimulator
from tests.systems.gem.common import COFFEE, GOOD_NIGHT, act, connect_as, poll, refused
from tests.systems.izot.common import connect_izot

pytestmark = pytest.mark.usefixtures("socket_enabled")
# JSON texts, because an empty body and `null` mean different things.
FAILURES = [
    "null",
    "false",
    '{"success": null}',
    '{"ok": false}',
    '{"status": "error"}',
]
REFUSALS = ['{"error": "busy"}', '{"success": false}']
SUCCESSES = ["", "{}", "true", '"OK"', '{"message": "sent"}', '{"result": {"id": 14}}']


@pytest.fixture
async def gem(hass):
    async with GemSimulator() as simulator:
        simulator.entry = await connect_as(hass, simulator)
        yield simulator
        await hass.config_entries.async_unload(simulator.entry.entry_id)


async def test_macro_name_is_looked_up_at_each_call(hass, gem):
    night, morning = gem.tables["macro"][:2]
    night |= {"name": "away", "label": "Away"}
    with refused("not_found"):
        await act(hass, gem.entry, "run_macro", macro="Good Night")
    morning["label"] = "Good Night"
    await act(hass, gem.entry, "run_macro", macro="Good Night")
    assert gem.macros_run == ["good_morning"]


async def test_gem_fan_that_was_just_stopped_is_started(hass, gem):
    gem.zone("ceiling_fan")["state"] = "off"
    await call(hass, "fan.turn_on", "fan.bedroom_ceiling_fan", percentage=30)
    assert [command["action"] for command in gem.commands] == ["on", "set_level"]


async def test_izot_light_that_was_just_turned_off_is_turned_on(hass):
    async with IzotSimulator() as server:
        entry = await connect_izot(hass, server)
        server.report("Desk Lamp", "state", "off")
        await call(hass, "light.turn_on", "light.desk_lamp", brightness_pct=50)
        assert server.value("Desk Lamp", "state") == "on"
        await hass.config_entries.async_unload(entry.entry_id)


async def test_gem_reply_that_reports_failure_is_an_error(hass, gem):
    for text in FAILURES:
        gem.control_reply = (200, text.encode())
        with refused("not_confirmed"):
            await call(hass, "switch.turn_on", COFFEE)
        with refused("not_confirmed"):
            await call(hass, "button.press", GOOD_NIGHT)
        with refused("not_confirmed"):
            await act(hass, gem.entry, "send_command", command="on")


async def test_gem_reply_that_is_empty_or_has_data_is_success(hass, gem):
    for text in SUCCESSES:
        gem.control_reply = (200, text.encode())
        await call(hass, "fan.turn_on", "fan.bedroom_ceiling_fan", percentage=30)
        await call(hass, "button.press", GOOD_NIGHT)
    assert len(gem.received("POST", "command")) == 2 * len(SUCCESSES)
    assert len(gem.received("POST", "macro")) == len(SUCCESSES)


async def test_bridge_reply_that_reports_failure_is_an_error(hass):
    async with OpenWemoSimulator() as bridge:
        entry = await connect(hass, "open_wemo", bridge)
        for text in (*FAILURES, *REFUSALS, '{"isOn": false}'):
            for path in (f"{LAMP}/on", f"{WASHER}/threshold"):
                bridge.replies[f"/api/devices/{path}"] = partial(
                    web.Response, text=text
                )
            with refused("not_confirmed"):
                await call(hass, "switch.turn_on", "switch.floor_lamp")
            with refused("not_confirmed"):
                await call(
                    hass, "number.set_value", "number.washer_standby_threshold", value=5
                )
            assert hass.states.get("switch.floor_lamp").state == "off"
        await hass.config_entries.async_unload(entry.entry_id)


@pytest.mark.parametrize("text", SUCCESSES)
async def test_bridge_reply_that_is_empty_or_has_data_is_success(hass, text):
    async with OpenWemoSimulator() as bridge:
        entry = await connect(hass, "open_wemo", bridge)
        bridge.replies[f"/api/devices/{LAMP}/on"] = partial(web.Response, text=text)
        await call(hass, "switch.turn_on", "switch.floor_lamp")
        assert hass.states.get("switch.floor_lamp").state == "on"
        await hass.config_entries.async_unload(entry.entry_id)


async def test_failure_to_register_a_device_does_not_hide_its_state(hass, gem):
    gem.zone("coffee_machine").update(label="Espresso", state="on")
    with patch.object(dr.DeviceRegistry, "async_get_or_create", side_effect=KeyError):
        await poll(hass, gem.entry)
    assert hass.states.get(COFFEE).state == "on"


async def test_izot_write_fails_only_if_the_reply_reports_failure(hass):
    class FixedReply(IzotSimulator):
        def add_routes(self, app):
            @web.middleware
            async def answer(request, handler):
                if request.method == "PATCH":
                    return web.Response(text=self.text)
                return await handler(request)

            app.middlewares.append(answer)
            super().add_routes(app)

    async with FixedReply() as server:
        entry = await connect_izot(hass, server)
        for server.text in SUCCESSES:
            await call(hass, "switch.turn_on", "switch.pond_pump")
        for server.text in (*FAILURES, *REFUSALS):
            with refused("not_confirmed"):
                await call(hass, "switch.turn_on", "switch.pond_pump")
        await hass.config_entries.async_unload(entry.entry_id)

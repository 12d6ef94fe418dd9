"""A command uses the gateway's current state, and succeeds only if that confirms it."""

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
SILENT = [None, False, {}, [], "", {"success": None}]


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


async def test_gem_reply_must_say_success(hass, gem):
    for body in (*SILENT, {"message": "busy"}, "denied"):
        gem.control_reply = (200, body)
        with refused("not_confirmed"):
            await call(hass, "switch.turn_on", COFFEE)
        with refused("not_confirmed"):
            await call(hass, "button.press", GOOD_NIGHT)
    for body in SILENT:
        gem.control_reply = (200, body)
        with refused("not_confirmed"):
            await act(hass, gem.entry, "send_command", command="on")


@pytest.mark.parametrize("body", [True, "OK", {"ok": True}, {"status": "success"}])
async def test_gem_may_say_success_in_several_ways(hass, gem, body):
    gem.control_reply = (200, body)
    await call(hass, "switch.turn_on", COFFEE)
    assert len(gem.received("POST", "command")) == 1


async def test_bridge_reply_must_say_success(hass):
    async with OpenWemoSimulator() as bridge:
        entry = await connect(hass, "open_wemo", bridge)
        for body in (*SILENT, {"error": True, "message": "busy"}):
            for path in (f"{LAMP}/on", f"{WASHER}/threshold"):
                bridge.replies[f"/api/devices/{path}"] = lambda body=body: (
                    web.json_response(body)
                )
            with refused("not_confirmed"):
                await call(hass, "switch.turn_on", "switch.floor_lamp")
            with refused("not_confirmed"):
                await call(
                    hass, "number.set_value", "number.washer_standby_threshold", value=5
                )
            assert hass.states.get("switch.floor_lamp").state == "off"
        await hass.config_entries.async_unload(entry.entry_id)


async def test_failure_to_register_a_device_does_not_hide_its_state(hass, gem):
    gem.zone("coffee_machine").update(label="Espresso", state="on")
    with patch.object(dr.DeviceRegistry, "async_get_or_create", side_effect=KeyError):
        await poll(hass, gem.entry)
    assert hass.states.get(COFFEE).state == "on"


async def test_izot_write_must_be_answered_with_the_datapoint(hass):
    class Mute(IzotSimulator):
        def add_routes(self, app):
            @web.middleware
            async def answer_null(request, handler):
                is_write = request.method == "PATCH"
                return web.json_response(None) if is_write else await handler(request)

            app.middlewares.append(answer_null)
            super().add_routes(app)

    async with Mute() as server:
        entry = await connect_izot(hass, server)
        with refused("not_confirmed"):
            await call(hass, "switch.turn_on", "switch.pond_pump")
        await hass.config_entries.async_unload(entry.entry_id)

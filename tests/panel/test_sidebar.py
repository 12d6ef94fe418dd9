"""The panel is in the sidebar while it has something to show."""

from functools import partial

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.panel.sidebar import fingerprint
from homeassistant.components.frontend import DATA_PANELS, async_register_built_in_panel
from homeassistant.components.websocket_api.const import DATA_CONNECTIONS
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_PANELS_UPDATED
from tests.common import call, connect, connect_ihost, serve, until
from tests.simulators.ihost import IHostSimulator
from tests.simulators.open_wemo import OpenWemoSimulator
from tests.systems.wemo.common import SWITCH
from tests.systems.wemo.conftest import entry, loopback_only, make_plug, plug, responder  # noqa: F401


def panel(hass):
    return hass.data.get(DATA_PANELS, {}).get("gateway-bridge")


async def test_panel_is_there_while_an_api_is_served(hass):
    entries = hass.config_entries
    first, second = await serve(hass, "ihost"), await serve(hass, "gem")
    assert panel(hass).require_admin
    await entries.async_remove(first.entry_id)
    assert panel(hass)
    await entries.async_set_disabled_by(second.entry_id, ConfigEntryDisabler.USER)
    assert not panel(hass)
    await entries.async_set_disabled_by(second.entry_id, None)
    assert panel(hass)
    await entries.async_remove(second.entry_id)
    assert not panel(hass)


async def add_timer(hass):
    """Give the plug a timer, and return a function that deletes it."""
    reply = await call(hass, "create_timer", SWITCH, response=True, start="07:00")
    await until(lambda: panel(hass))
    return partial(
        call, hass, "delete_timer", SWITCH, timer_id=reply[SWITCH]["timer_id"]
    )


@pytest.mark.usefixtures("entry")
async def test_panel_is_there_while_a_plug_has_a_timer(hass):
    assert not panel(hass)
    delete = await add_timer(hass)
    await delete()
    await until(lambda: not panel(hass))


async def test_a_rule_from_belkins_app_brings_the_panel(hass, plug):  # noqa: F811
    plug.rules.add_belkin_rules()
    await connect(hass, "wemo", plug)
    await until(lambda: panel(hass))


async def test_a_bridges_timer_brings_the_panel(hass, socket_enabled):
    async with OpenWemoSimulator() as bridge:
        connection = await connect(hass, "open_wemo", bridge)
        await call(hass, "create_timer", "switch.floor_lamp", start="07:00")
        await until(lambda: panel(hass))
        await hass.config_entries.async_unload(connection.entry_id)


async def test_panel_stays_while_a_plug_with_a_timer_is_not_loaded(hass, entry):  # noqa: F811
    await add_timer(hass)
    updates = async_capture_events(hass, EVENT_PANELS_UPDATED)
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.config_entries.async_unload(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=False)
    assert updates == []

    await hass.config_entries.async_remove(entry.entry_id)
    assert not panel(hass)


@pytest.mark.usefixtures("entry")
async def test_panel_stays_until_its_last_page_closes(hass, open_socket):
    delete = await add_timer(hass)
    first, second = await open_socket(), await open_socket()
    await first.call("keep_open")
    await second.call("keep_open")
    await delete()
    await first.client.close()
    await until(lambda: hass.data[DATA_CONNECTIONS] == 1)
    assert panel(hass)
    await second.client.close()
    await until(lambda: not panel(hass))


async def test_panel_is_absent_for_a_gateway_without_timers(hass, socket_enabled):
    async with IHostSimulator() as ihost:
        connection = await connect_ihost(hass, ihost)
        assert not panel(hass)
        await hass.config_entries.async_unload(connection.entry_id)


async def test_a_dashboard_at_the_panels_address_is_left_alone(hass):
    async_register_built_in_panel(hass, "lovelace", frontend_url_path="gateway-bridge")
    served = await serve(hass, "ihost")
    await hass.config_entries.async_remove(served.entry_id)
    assert panel(hass).component_name == "lovelace"


async def test_panel_opens_on_timers_until_an_api_is_served(hass, entry, open_socket):  # noqa: F811
    socket = await open_socket()
    assert await socket.call("first_view") == "timers"
    await serve(hass, "ihost")
    assert await socket.call("first_view") == "callers"


async def test_the_module_is_served(hass, hass_client_no_auth):
    await serve(hass, "ihost")
    client = await hass_client_no_auth()
    reply = await client.get(panel(hass).config["_panel_custom"]["module_url"])
    assert reply.content_type == "text/javascript"
    assert "gateway-bridge-panel" in await reply.text()


def test_a_change_to_any_file_changes_the_url(tmp_path):
    module = tmp_path / "shared" / "dom.js"
    module.parent.mkdir()
    module.write_text("1")
    before = fingerprint(tmp_path)
    module.write_text("2")
    assert fingerprint(tmp_path) != before

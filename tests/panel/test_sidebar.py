"""The panel is in the sidebar while it has something to show."""

from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.panel.sidebar import fingerprint
from homeassistant.components.frontend import DATA_PANELS, async_register_built_in_panel
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_PANELS_UPDATED
from tests.common import connect_ihost, serve
from tests.simulators.ihost import IHostSimulator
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


async def test_panel_is_there_for_a_plugs_first_timer(hass, entry):  # noqa: F811
    assert panel(hass)

    updates = async_capture_events(hass, EVENT_PANELS_UPDATED)
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=False)
    assert updates == []

    await hass.config_entries.async_remove(entry.entry_id)
    assert not panel(hass)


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

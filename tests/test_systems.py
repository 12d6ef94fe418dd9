"""The shared code finds each system's parts through its `SYSTEM`."""

import pytest

from custom_components.gateway_bridge.config_flow import GatewayBridgeConfigFlow
from custom_components.gateway_bridge.connect.runtime import ConnectionCoordinator
from custom_components.gateway_bridge.model import Client, UnsupportedError
from custom_components.gateway_bridge.protocols.gem.server import GemServer
from custom_components.gateway_bridge.protocols.ihost.server import IHostServer
from custom_components.gateway_bridge.repairs import async_create_fix_flow
from custom_components.gateway_bridge.serve.runtime import async_get_served_api

from .common import connect_ihost, serve


async def test_served_api_is_found_only_while_its_entry_is_loaded(hass, ihost):
    connection = await connect_ihost(hass, ihost)
    assert isinstance(connection.runtime_data, ConnectionCoordinator)
    gem = await serve(hass, "gem")
    assert async_get_served_api(hass, IHostServer) is None

    served = await serve(hass, "ihost")
    assert async_get_served_api(hass, IHostServer) is served.runtime_data.api
    assert async_get_served_api(hass, GemServer) is gem.runtime_data.api

    for entry in (connection, gem, served):
        await hass.config_entries.async_unload(entry.entry_id)
    assert async_get_served_api(hass, IHostServer) is None


async def test_client_of_a_served_entry_still_leads_to_its_server(hass):
    entry = await serve(hass, "gem")
    api = entry.runtime_data.api
    client = entry.runtime_data.client
    assert not isinstance(api, Client)
    assert client.server is api.server
    assert client.host is api.context
    assert client.history is api.history
    assert list(entry.runtime_data.inventory.devices()) == [client.devices["hub"]]
    await hass.config_entries.async_unload(entry.entry_id)


async def test_repair_that_no_system_knows_is_refused(hass):
    with pytest.raises(UnsupportedError, match="no repair flow for mystery"):
        await async_create_fix_flow(hass, "mystery", {"problem": "mystery"})


async def test_system_without_a_recognition_cannot_use_the_recognition_steps(hass):
    flow = GatewayBridgeConfigFlow()
    flow.hass = hass
    flow.handler = "gateway_bridge"
    with pytest.raises(UnsupportedError, match="wemo has no recognition"):
        await flow._async_recognise("wemo", "WeMo", {"url": "http://127.0.0.1"})  # noqa: SLF001

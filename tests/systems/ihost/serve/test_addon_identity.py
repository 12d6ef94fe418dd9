"""The host names that add-ons give for themselves, and their serial numbers."""

from contextlib import contextmanager
import socket
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import flush_store

from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.common import call, set_options
from tests.serve.common import SUCCESS, coming_from
from tests.simulators.addon import PATH, camera_body

from .common import both_versions, refusal


@contextmanager
def name_server(**known):
    """Resolve only these names."""

    def look_up(host, *_args, **_options):
        if host not in known:
            raise socket.gaierror
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (known[host], 0))]

    with patch.object(socket, "getaddrinfo", look_up):
        yield


def endpoint_at(addon, host):
    return addon.endpoint(service_address=addon.url.replace("127.0.0.1", host) + PATH)


@both_versions
@pytest.mark.parametrize("host", ["ihost", "iHost.local", "3f2a9c1b", "my_addon.lan"])
async def test_ihost_or_an_unknown_host_name_means_the_callers_address(
    hass, addon, host
):
    # A look-up of `ihost` would give an address that may not be called.
    with name_server(ihost="203.0.113.5"):
        await addon.register(endpoint_at(addon, host))
    await hass.async_block_till_done()
    await call(hass, "switch.turn_on", "switch.kettle")
    assert len(addon.directives) == 1


@pytest.mark.parametrize("host", ["ihost", "3f2a9c1b"])
async def test_remote_caller_is_not_called_back(hass, caller, addon, host):
    await set_options(hass, caller.entry, allow_remote=True)
    with name_server(), coming_from("203.0.113.5"):
        assert "local network" in refusal(
            await addon.discover(endpoint_at(addon, host))
        )


async def test_name_that_resolves_to_a_public_address_is_refused(addon):
    with name_server(elsewhere="203.0.113.5"):
        reply = await addon.discover(endpoint_at(addon, "elsewhere"))
    assert "local network" in refusal(reply)


@pytest.mark.parametrize(
    ("host", "error"), [("ihost", 0), ("restreamer", 0), ("camera.example", 110009)]
)
async def test_unknown_camera_host_is_accepted_only_without_a_dot(caller, host, error):
    with name_server():
        body = camera_body(f"rtsp://{host}:8554/door")
        assert await caller.error("POST", "devices", body) == error


@pytest.mark.parametrize("is_camera", [False, True])
async def test_returning_device_adds_no_registry_rows(
    hass, hass_storage, caller, addon, is_camera
):
    for _ in range(50):
        if is_camera:
            reply = await caller.request("POST", "devices", camera_body())
            serial = reply["data"]["serial_number"]
        else:
            serial = await addon.register(addon.endpoint())
        await hass.async_block_till_done()
        assert await caller.request("DELETE", f"devices/{serial}") == SUCCESS
    await hass.async_block_till_done()

    for module, rows in ((dr, "deleted_devices"), (er, "deleted_entities")):
        await flush_store(module.async_get(hass)._store)  # noqa: SLF001
        assert len(hass_storage[module.STORAGE_KEY]["data"][rows]) == 1


async def test_returning_device_keeps_its_entity_id(hass, caller, addon):
    await addon.register(addon.endpoint())
    await hass.async_block_till_done()
    er.async_get(hass).async_update_entity("switch.kettle", new_entity_id="switch.tea")
    await hass.async_block_till_done()
    await caller.delete("Kettle")
    await addon.register(addon.endpoint())
    await hass.async_block_till_done()
    await call(hass, "switch.turn_on", "switch.tea")
    assert len(addon.directives) == 1


async def test_cameras_that_differ_only_in_their_query_are_both_added(caller):
    for channel in "12":
        body = camera_body(f"rtsp://127.0.0.1/live?channel={channel}", name=channel)
        assert await caller.error("POST", "devices", body) == 0
    assert list(await caller.devices()) == ["1", "2"]

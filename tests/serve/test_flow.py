"""Adding a served API, and changing its options."""

import socket

import pytest

from tests.common import created, serve, set_options, start_flow, submit

from .common import own_port
from .entities import Button, Sensor, Switch, add


@pytest.fixture
async def form(hass):
    return await submit(hass, await start_flow(hass, "serve"), contract="ihost")


async def test_form_names_the_entities_that_the_api_cannot_serve(hass, form):
    bad = await add(
        hass,
        Sensor("Words", "hello"),
        Sensor("Meter", 1, "kWh", device_class="energy"),
        Sensor("Radio", 1, "dB", device_class="signal_strength"),
        Button("Camera", event_types=["person"]),
    )
    good = await add(hass, Switch("Pump"), Sensor("Away", 1, available=False))

    step = await submit(hass, form, entities=[*good, *bad, "lock.door"])

    assert step["errors"] == {"entities": "cannot_carry"}
    assert step["description_placeholders"]["entities"] == ", ".join(
        [*bad, "lock.door"]
    )
    entry = await created(hass, await submit(hass, step, entities=good))
    assert entry.options == {"entities": good, "allow_remote": False, "announce": False}


async def test_port_in_use_is_refused_unless_the_entry_holds_it(hass, form):
    port = own_port()
    with socket.create_server(("127.0.0.1", port["port"])):
        step = await submit(hass, form, **port)
    assert step["errors"] == {"port": "port_in_use"}
    assert step["description_placeholders"]["port"] == str(port["port"])

    entry = await created(hass, await submit(hass, step, **port))
    assert (await set_options(hass, entry, **port))["type"] == "create_entry"
    await hass.config_entries.async_unload(entry.entry_id)


@pytest.mark.parametrize("address", ["localhost", "127.0.0.1:80", "192.0.2.1"])
async def test_invalid_bind_address_is_refused(hass, form, address):
    step = await submit(hass, form, **own_port() | {"bind_address": address})
    assert step["errors"] == {"bind_address": "invalid_bind_address"}


async def test_api_cannot_be_served_twice(hass, form):
    await serve(hass, "ihost")
    step = await submit(hass, await start_flow(hass, "serve"), contract="ihost")
    assert step["reason"] == "already_served"


async def test_form_shows_the_base_url(hass):
    hass.config.internal_url = "http://home.example:8123"
    form = await submit(hass, await start_flow(hass, "serve"), contract="ihost")
    url = form["description_placeholders"]["url"]
    assert url == "http://home.example:8123/api/gateway_bridge/ihost"

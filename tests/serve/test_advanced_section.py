"""The Advanced section of a served API's form, through Home Assistant's HTTP flow API."""

import pytest

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.setup import async_setup_component

from .common import own_port

FLOWS = "/api/config/config_entries"


@pytest.fixture
async def post(hass, hass_client):
    assert await async_setup_component(hass, "config", {})
    assert await async_setup_component(hass, DOMAIN, {})
    client = await hass_client()

    async def post(path, **body):
        reply = await client.post(f"{FLOWS}/{path}", json=body)
        await hass.async_block_till_done()
        return await reply.json()

    yield post
    for entry in hass.config_entries.async_entries(DOMAIN):
        await hass.config_entries.async_unload(entry.entry_id)


@pytest.fixture
async def flow(post):
    """Return the path of a set-up flow that shows the Open Wemo API's form."""
    path = f"flow/{(await post('flow', handler=DOMAIN))['flow_id']}"
    await post(path, next_step_id="serve")
    await post(path, contract="open_wemo")
    return path


def advanced(form):
    [section] = (field for field in form["data_schema"] if field["name"] == "advanced")
    return section


def stored(hass):
    [entry] = hass.config_entries.async_entries(DOMAIN)
    return entry


@pytest.mark.parametrize("shape", ["flat", "folded", "mixed"])
async def test_options_are_stored_flat(hass, post, flow, shape):
    port = own_port()
    fields = {
        "flat": {**port, "dialect": "bridge"},
        "folded": {"advanced": {**port, "dialect": "bridge"}},
        "mixed": {"advanced": port, "dialect": "bridge"},
    }[shape]

    assert (await post(flow, **fields))["type"] == "create_entry"

    assert stored(hass).options == {
        **port,
        "dialect": "bridge",
        "allow_remote": False,
        "allow_manage": False,
        "allowed_networks": [],
        "allowed_origins": [],
    }


async def test_options_show_the_stored_values_folded(hass, post, flow):
    port = own_port()
    await post(flow, **port)

    form = await post("options/flow", handler=stored(hass).entry_id)

    section = advanced(form)
    assert section["expanded"] is False
    folded = {field["name"] for field in section["schema"]}
    assert folded >= {"port", "bind_address", "dialect"}
    assert folded.isdisjoint(field["name"] for field in form["data_schema"])
    shown = section["description"]["suggested_value"]
    assert shown == port | {"dialect": "documented"}

    before = stored(hass).options
    await post(f"options/flow/{form['flow_id']}", advanced=shown)
    assert stored(hass).options == before


@pytest.mark.parametrize("fields", [{}, {"advanced": {}}])
async def test_fields_that_are_left_out_are_reset(hass, post, flow, fields):
    await post(flow, **own_port(), dialect="bridge")
    form = await post("options/flow", handler=stored(hass).entry_id)

    await post(f"options/flow/{form['flow_id']}", **fields)

    assert stored(hass).options.keys().isdisjoint({"port", "bind_address"})
    assert stored(hass).options["dialect"] == "documented"


async def test_error_opens_the_section_and_is_shown_on_it(post, flow):
    form = await post(flow, advanced={"port": 8081, "bind_address": "localhost"})

    assert form["errors"] == {"advanced": "invalid_bind_address"}
    assert "IP address for the own port" in form["description_placeholders"]["alert"]
    section = advanced(form)
    assert section["expanded"] is True
    assert section["description"]["suggested_value"]["bind_address"] == "localhost"


async def test_flat_fields_get_their_errors_by_name(post, flow):
    form = await post(flow, port=8081, bind_address="localhost")
    assert form["errors"] == {"bind_address": "invalid_bind_address"}

    for name, value in (("port", 70000), ("dialect", "other"), ("advanced", 1)):
        assert list((await post(flow, **{name: value}))["errors"]) == [name]
    assert list((await post(flow, prot=8081))["errors"]) == ["base"]

"""Adding, re-addressing and searching for plugs."""

from types import SimpleNamespace

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.gateway_bridge.const import DOMAIN
from homeassistant.config_entries import SOURCE_IGNORE, ConfigEntryDisabler
from homeassistant.helpers import entity_registry as er
from tests.common import connect, set_options
from tests.serve.common import coming_from
from tests.serve.entities import Switch
from tests.simulators.wemo import WemoSimulator

from .common import MORNING, Caller

KITCHEN = {"name": "Kitchen", "host": "127.0.0.1"}


def entry_of(hass, plug):
    return hass.config_entries.async_entry_for_domain_unique_id(DOMAIN, plug.udn)


@pytest.mark.parametrize("ignored", [False, True])
async def test_plug_keeps_its_id_when_withdrawn_and_added_again(
    hass, plug, serve_api, ignored
):
    if ignored:
        MockConfigEntry(
            domain=DOMAIN, source=SOURCE_IGNORE, unique_id=plug.udn
        ).add_to_hass(hass)
    api = await serve_api(allow_manage=True)

    status, reply = await api.request("POST", "/devices", KITCHEN)

    row = reply["device"]
    assert (status, reply["created"]) == (201, True)
    assert (row["deviceType"], row["port"]) == ("Insight", plug.port)
    await api.ok("POST", "/devices/{Kitchen}/on")
    assert plug.on
    assert (await api.power("Kitchen"))["totalKwh"] == 12

    await api.ok("DELETE", "/devices/{Kitchen}")
    assert await api.devices() == {}
    assert (await api.ok("POST", "/devices", KITCHEN))["device"]["id"] == row["id"]


async def test_adding_or_moving_a_plug_needs_allow_manage(hass, plug, serve_api):
    api = await serve_api(Switch("Pump"))

    assert await api.error("POST", "/devices", KITCHEN) == (403, "FORBIDDEN")
    assert await api.error("PATCH", "/devices/{Pump}", KITCHEN) == (403, "FORBIDDEN")
    assert list(await api.devices()) == ["Pump"]
    assert not plug.requests


async def test_invalid_or_unreachable_plug_is_not_added(hass, plug, serve_api):
    api = await serve_api(Switch("Pump"), allow_manage=True)

    for change in ({"name": None}, {"host": None}, {"port": 0}, {"port": "49,153"}):
        error = await api.error("POST", "/devices", KITCHEN | change)
        assert error == (400, "VALIDATION_ERROR", *change)
    with coming_from("192.168.1.9"):
        error = await api.error("POST", "/devices", KITCHEN)
    assert error == (400, "VALIDATION_ERROR", "host")
    error = await api.error("PATCH", "/devices/{Pump}", KITCHEN)
    assert error == (400, "VALIDATION_ERROR", "host")
    assert not plug.requests

    await plug.stop()
    assert await api.error("POST", "/devices", KITCHEN) == (503, "DEVICE_OFFLINE")
    assert entry_of(hass, plug) is None


async def test_disabled_plug_stays_disabled(hass, plug, serve_api):
    entry = await connect(hass, "wemo", plug)
    await hass.config_entries.async_set_disabled_by(
        entry.entry_id, ConfigEntryDisabler.USER
    )
    api = await serve_api(allow_manage=True)

    assert await api.error("POST", "/devices", KITCHEN) == (503, "DEVICE_OFFLINE")
    assert await api.devices() == {}


async def test_new_address_must_be_the_same_plug(hass, plug, serve_api):
    api = await serve_api(allow_manage=True)
    await api.ok("POST", "/devices", KITCHEN)
    await plug.reboot()

    async with WemoSimulator("Socket") as other:
        error = await api.error("PATCH", "/devices/{Kitchen}", {"port": other.port})
    reply = await api.ok("PATCH", "/devices/{Kitchen}", {"port": plug.port})

    assert error == (400, "VALIDATION_ERROR")
    assert reply["device"]["port"] == entry_of(hass, plug).data["port"] == plug.port
    await api.ok("POST", "/devices/{Kitchen}/on")
    assert plug.on


async def test_list_follows_the_entry(hass, plug, serve_api):
    entry = await connect(hass, "wemo", plug)
    api = await serve_api(entities=["switch.dryer"])
    assert (await api.devices())["Dryer"]["host"] == "127.0.0.1"

    hass.config_entries.async_update_entry(
        entry, data=entry.data | {"host": "localhost"}
    )

    assert (await api.devices())["Dryer"]["host"] == "localhost"


async def test_add_is_replayed_after_a_power_cut(hass, plug, serve_api):
    api = await serve_api(allow_manage=True)
    entries = hass.config_entries
    saved = {"data": dict(api.entry.data), "options": dict(api.entry.options)}
    await api.ok("POST", "/devices", KITCHEN)

    await entries.async_unload(api.entry.entry_id)
    await entries.async_remove(entry_of(hass, plug).entry_id)
    entries.async_update_entry(api.entry, **saved)
    await entries.async_setup(api.entry.entry_id)
    await hass.async_block_till_done()

    assert [row["deviceType"] for row in (await api.devices()).values()] == ["Insight"]


async def test_discover_lists_plugs_without_adding_them(hass, plug, serve_api, scan):
    api = await serve_api(allow_manage=True)
    scan.return_value = [SimpleNamespace(location=plug.setup_url)]

    reply = await api.ok("GET", "/discover?save=true")

    (found,) = reply["devices"]
    assert (found["id"], found["serialNumber"]) == (plug.udn, plug.serial)
    assert (reply["count"], reply["discovered"], reply["saved"]) == (1, 1, 0)
    assert await api.devices() == {}
    added = (await api.ok("POST", "/devices", found))["device"]
    assert (await api.ok("GET", "/discover"))["devices"][0]["id"] == added["id"]


async def test_discover_timeout_is_seconds_or_milliseconds(serve_api, scan):
    api = await serve_api()

    for given, seconds in ((0, 1), (10, 10), (999, 30), (5000, 5), (90_000, 30)):
        await api.ok("GET", f"/discover?timeout={given}")
        assert scan.call_args.kwargs["timeout"] == seconds
    for given in ("soon", "-1", "nan"):
        error = await api.error("GET", f"/discover?timeout={given}")
        assert error == (400, "VALIDATION_ERROR", "timeout")


async def test_examples_of_the_document_need_no_key(plug, serve_api):
    served = await serve_api(allow_manage=True, allowed_networks=["127.0.0.1"])
    api = Caller(served.session, served.base)
    device = "/devices/{Kitchen}"

    await api.ok("GET", "/discover?timeout=10000")
    await api.ok("POST", "/devices", KITCHEN)
    await api.ok("POST", f"{device}/on")
    timer = (await api.ok("POST", f"{device}/timers", MORNING))["timer"]
    assert await api.timers("Kitchen") == [timer]
    await api.ok("DELETE", f"{device}/timers/{timer['ruleId']}")
    await api.ok("PUT", f"{device}/threshold", {"watts": 10.0})

    assert plug.on
    assert await api.timers("Kitchen") == []
    assert (await api.ok("GET", f"{device}/threshold"))["thresholdWatts"] == 10


async def exclude(hass, api, *entity_ids):
    options = api.entry.options | {"exclude_entities": list(entity_ids)}
    await set_options(hass, api.entry, **options)


async def test_caller_cannot_lift_an_administrators_exclusion(hass, plug, serve_api):
    await connect(hass, "wemo", plug)
    api = await serve_api(allow_manage=True, exclude_entities=["switch.dryer"])
    before = dict(api.entry.options)

    assert await api.error("POST", "/devices", KITCHEN) == (403, "FORBIDDEN")
    assert (await api.devices(), api.entry.options) == ({}, before)


async def test_excluded_sensor_of_an_added_plug_stays_excluded(hass, plug, serve_api):
    await connect(hass, "wemo", plug)
    api = await serve_api(allow_manage=True, exclude_entities=["sensor.dryer_power"])

    await api.ok("POST", "/devices", KITCHEN)

    assert hass.states.get("sensor.dryer_power")
    assert api.entry.options["exclude_entities"] == ["sensor.dryer_power"]


@pytest.mark.parametrize("lifted_by", ["caller", "administrator"])
async def test_past_withdrawal_gives_no_right_to_lift_a_later_exclusion(
    hass, plug, serve_api, lifted_by
):
    api = await serve_api(allow_manage=True)
    await api.ok("POST", "/devices", KITCHEN)
    await api.ok("DELETE", "/devices/{Kitchen}")
    if lifted_by == "caller":
        await api.ok("POST", "/devices", KITCHEN)
    else:
        await exclude(hass, api)

    await exclude(hass, api, "switch.dryer")

    assert await api.error("POST", "/devices", KITCHEN) == (403, "FORBIDDEN")


async def test_caller_undoes_a_withdrawal_after_a_rename_and_a_save(
    hass, plug, serve_api
):
    api = await serve_api(allow_manage=True)
    await api.ok("POST", "/devices", KITCHEN)
    await api.ok("DELETE", "/devices/{Kitchen}")
    er.async_get(hass).async_update_entity("switch.dryer", new_entity_id="switch.new")
    await hass.async_block_till_done()
    await exclude(hass, api, "switch.new")

    await api.ok("POST", "/devices", KITCHEN)

    assert list(await api.devices()) == ["Kitchen"]

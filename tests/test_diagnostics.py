"""Diagnostics, states and the debug log are useful, and contain no secret."""

import json
import logging

import pytest
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from homeassistant.setup import async_setup_component
from tests.common import connect_ihost, set_options, until_state
from tests.faults.systems import SYSTEMS
from tests.serve.common import ON
from tests.serve.entities import Switch, add
from tests.systems.ihost.connect.common import connect, until_published
from tests.systems.wemo.conftest import loopback_only

__all__ = ["loopback_only"]


def _log(caplog):
    # Leave out the test plugin's logs: its mock storage logs all stored data, and
    # its web server logs every path.
    return "".join(
        caplog.handler.format(record)
        for record in caplog.records
        if not record.name.startswith(("pytest_", "aiohttp.access"))
    )


@pytest.mark.parametrize("name", SYSTEMS)
async def test_diagnostics_list_devices_without_credentials(hass, hass_client, name):
    system = SYSTEMS[name](whole=True)
    async with system.simulator:
        await system.connect(hass, system.simulator.address)
        entry = system.entry
        report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
        await hass.config_entries.async_unload(entry.entry_id)

    values = [device["capabilities"].get("on_off", {}) for device in report["devices"]]
    assert system.is_on() in [value.get("value") for value in values]
    secrets = [entry.data.get(field) for field in ("password", "token", "key")]
    for secret in filter(None, (*secrets, "127.0.0.1")):
        assert secret not in json.dumps(report)


@pytest.mark.parametrize("version", [1, 2])
async def test_ihost_secrets_stay_out_of_diagnostics_states_and_log(
    hass, hass_client, ihost, caplog, version
):
    caplog.set_level(logging.DEBUG)
    ihost.version = version
    entry = await connect_ihost(hass, ihost)
    await ihost.add_device(ihost.devices["camera-1"])
    await ihost.send_raw(b"event: device#v1#addDevice\ndata: {camera-secret\n\n")
    report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    states = repr(hass.states.async_all())
    await ihost.stop()
    await until_state(hass, "switch.coffee_maker", "unavailable")

    assert report["gateway"]["api_version"] == version
    assert len(report["gateway"]["rows"]) == len(ihost.devices)
    assert "not-invented-yet" in json.dumps(report)
    assert "The event stream of" in caplog.text
    shown = json.dumps(report) + states + _log(caplog)
    for secret in (*ihost.tokens, "camera-secret", "tag-secret", "192.0.2.77"):
        assert secret not in shown
    assert "127.0.0.1" not in json.dumps(report)


@pytest.fixture
async def published(hass, hass_client, ihost, caplog):
    """Publish a pump and switch it. Return the entry and the pump's row."""
    caplog.set_level(logging.DEBUG)
    assert await async_setup_component(hass, "diagnostics", {})
    entry = await connect(hass, ihost)
    await hass.config.async_update(internal_url=str((await hass_client()).make_url("")))
    await set_options(hass, entry, publish_entities=await add(hass, Switch("Pump")))
    await until_published(hass)
    await ihost.send_directive(*ihost.devices, ON)
    await until_published(hass)
    return entry, ihost.third_party()["Pump"]


async def test_diagnostics_include_the_logs_of_published_devices(
    hass, hass_client, published, caplog
):
    entry, row = published
    report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    logs = report["logs"][row["serial_number"]]
    assert [log["request"]["event"]["header"]["name"] for log in logs["event_log"]] == [
        "DeviceStatesChangeReport",
        "DiscoveryRequest",
    ]
    [exchange] = logs["directive_log"]
    assert exchange["request"]["directive"]["payload"] == {"state": ON}
    shown = json.dumps(report) + repr(hass.states.async_all()) + _log(caplog)
    for secret in (entry.data["token"], row["service_address"][-20:]):
        assert secret not in shown
    assert "127.0.0.1" not in json.dumps(report)


async def test_unreadable_logs_are_reported_as_errors(
    hass, hass_client, ihost, published
):
    entry, row = published
    serial = row["serial_number"]

    async def logs():
        report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
        return report["logs"][serial]

    ihost.logs[serial, "directive_log"][0][1]["req"]["body"] = "{not JSON"
    ihost.fail_next(500, suffix=serial)
    found = await logs()
    assert found["event_log"] == {"error": "HTTP 200 without a log"}
    assert found["directive_log"][0]["request"] is None
    ihost.missing.add(serial)
    assert (await logs())["event_log"] == {"error": "invalid_reply"}


async def test_deeply_nested_row_is_truncated(hass, hass_client, ihost):
    nested = "deep-secret"
    for _ in range(100):
        nested = [nested]
    entry = await connect(hass, ihost, ihost.devices["plug-1"] | {"extra": nested})
    report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    assert len(report["gateway"]["rows"]) == 1
    assert "deep-secret" not in json.dumps(report)


async def test_entry_that_failed_to_start_has_diagnostics(hass, hass_client, ihost):
    entry = await connect(hass, ihost)
    await ihost.stop()
    await hass.config_entries.async_reload(entry.entry_id)
    report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    assert report["data"]["token"] == "**REDACTED**"
    assert not report["reachable"]

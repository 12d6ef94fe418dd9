"""Diagnostics, states and the debug log tell much, and no secret."""

import json
import logging

import pytest
from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
)

from tests.common import connect_ihost, until_state
from tests.connect.ihost.common import connect


@pytest.mark.parametrize("version", [1, 2])
async def test_no_secret_shows(hass, hass_client, ihost, caplog, version):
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
    assert "no events" in caplog.text
    # The test plugin's stand-in for the disk logs all that is stored.
    log = [it for it in caplog.records if not it.name.startswith("pytest_")]
    shown = json.dumps(report) + states + "".join(map(caplog.handler.format, log))
    for secret in (*ihost.tokens, "camera-secret", "tag-secret", "192.0.2.77"):
        assert secret not in shown
    assert "127.0.0.1" not in json.dumps(report)


async def test_an_entry_that_did_not_start(hass, hass_client, ihost):
    entry = await connect(hass, ihost)
    await ihost.stop()
    await hass.config_entries.async_reload(entry.entry_id)
    report = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    assert report["data"]["token"] == "**REDACTED**"
    assert not report["reachable"]

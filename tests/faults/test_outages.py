"""Whatever the fault: unavailable, one line in the log, and back by itself."""

from datetime import timedelta
import logging

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.protocols.gem import client as gem
from custom_components.gateway_bridge.protocols.wemo import connection as link
from homeassistant.config_entries import SOURCE_REAUTH, ConfigEntryState
from homeassistant.const import STATE_UNAVAILABLE
import homeassistant.util.dt as dt_util
from tests.common import finish_progress, submit, until, until_state

from .proxy import SPOILERS, bad_gateway, halfway, html

pytestmark = pytest.mark.usefixtures("restless")


def connectivity(hass):
    """Return the state of the one sensor that says whether the connection works."""
    (sensor,) = (
        it
        for it in hass.states.async_all("binary_sensor")
        if it.attributes.get("device_class") == "connectivity"
    )
    return sensor


def said(caplog):
    """Return what a user reads in the log: our own lines, and anyone's warnings."""
    return [
        it.getMessage()
        for it in caplog.records
        # pywemo subscribes through urllib3, which warns of a header that is cut short.
        if not it.name.startswith("urllib3")
        if it.levelno
        >= (logging.INFO if "gateway_bridge" in it.name else logging.WARNING)
    ]


async def lost(hass, system):
    """Wait for the outage to show, and change the switch unseen."""
    await until_state(hass, system.switch, STATE_UNAVAILABLE)
    await system.flip()
    shown = {
        it.entity_id for it in hass.states.async_all() if it.state != STATE_UNAVAILABLE
    }
    assert shown == {connectivity(hass).entity_id}
    assert connectivity(hass).state == "off"


async def recovered(hass, system, caplog):
    """Wait for the true state, and see that later changes arrive as well."""
    await until_state(hass, system.switch, system.state)
    assert connectivity(hass).state == "on"
    await system.until_settled()
    await system.flip()
    await until_state(hass, system.switch, system.state)
    lines = said(caplog)
    caplog.clear()
    assert len(lines) == 2, "\n".join(lines)
    gone, back = lines
    assert "Error fetching" in gone or "is unavailable" in gone
    assert "recovered" in back or "available again" in back
    assert not hass.config_entries.flow.async_progress()


async def test_spoiled_replies(hass, connected, caplog, impatient):
    proxy = connected.proxy
    entities = set(hass.states.async_entity_ids())

    for fault in proxy.random.sample(SPOILERS, len(SPOILERS)):
        async with impatient():
            proxy.fault = fault
            await lost(hass, connected)
            await proxy.until_spoiled(2)
            assert hass.states.get(connected.switch).state == STATE_UNAVAILABLE
            proxy.fault = None
        await recovered(hass, connected, caplog)
        assert set(hass.states.async_entity_ids()) == entities


async def test_restart(hass, connected, caplog):
    await connected.simulator.stop()
    connected.forget()
    await lost(hass, connected)
    await connected.simulator.start()
    await recovered(hass, connected, caplog)


async def test_down_while_loading(hass, connected):
    await hass.config_entries.async_unload(connected.entry.entry_id)
    connected.proxy.fault = html
    await hass.config_entries.async_setup(connected.entry.entry_id)
    await connected.flip()
    assert hass.states.get(connected.switch).state == STATE_UNAVAILABLE

    connected.proxy.fault = None
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=6))

    await until_state(hass, connected.switch, connected.state)


async def test_refused(hass, connected, caplog):
    await connected.proxy.stop()
    await lost(hass, connected)
    await connected.proxy.start()
    await recovered(hass, connected, caplog)


@pytest.mark.parametrize("name", ["ihost_v1", "ihost_v2", "gem", "izot", "open_wemo"])
async def test_revoked(hass, connected, caplog):
    new_login = connected.revoke()
    await lost(hass, connected)
    [step] = await until(
        lambda: list(connected.entry.async_get_active_flows(hass, {SOURCE_REAUTH}))
    )
    [line] = said(caplog)
    assert "Authentication failed" in line

    step = await finish_progress(hass, await submit(hass, step, **new_login))
    assert step["reason"] == "reauth_successful"
    await until_state(hass, connected.switch, connected.state)
    await until(lambda: connected.entry.state is ConfigEntryState.LOADED)


@pytest.mark.parametrize("name", ["gem"])
async def test_an_expired_token_is_replaced_in_silence(hass, connected, caplog):
    connected.simulator.expire_tokens()
    await connected.flip()
    await until_state(hass, connected.switch, connected.state)
    assert len(connected.simulator.received("POST", "/api/token")) == 2
    assert not said(caplog)


@pytest.mark.parametrize("name", ["gem"])
async def test_a_lost_login_is_not_a_wrong_password(hass, connected, caplog):
    proxy = connected.proxy
    proxy.fault, proxy.only = halfway, b"POST /api/token"
    connected.simulator.expire_tokens()
    await lost(hass, connected)
    proxy.fault = None
    await recovered(hass, connected, caplog)


@pytest.mark.parametrize("name", ["wemo"])
async def test_something_else_takes_a_plugs_port(hass, connected, caplog, monkeypatch):
    connected.proxy.fault = html
    await lost(hass, connected)
    monkeypatch.setattr(link, "PORTS", (connected.simulator.port,))
    await recovered(hass, connected, caplog)


@pytest.mark.parametrize("name", ["wemo"])
async def test_an_endless_subscription_ends_no_other(hass, system):
    system.simulator.events.lifetime = "infinite"
    await system.connect(hass, system.proxy.address)
    assert len(system.simulator.events.subscriptions) == 2


@pytest.mark.parametrize("name", ["wemo"])
@pytest.mark.parametrize("lifetime", [0, 1])
async def test_a_brief_subscription_is_not_renewed_without_pause(
    hass, system, lifetime
):
    system.simulator.events.lifetime = lifetime
    await system.connect(hass, system.proxy.address)
    await system.until_idle()
    assert not [it for it in system.simulator.requests if "SID" in it.headers]


@pytest.mark.parametrize("name", ["gem"])
async def test_a_table_that_was_missed_for_a_new_zone_is_asked_for_again(
    hass, system, monkeypatch
):
    monkeypatch.setattr(gem, "TABLES_RETRY", 0.02)
    tables, proxy = system.simulator.tables, system.proxy
    await system.connect(hass, proxy.address)
    proxy.fault, proxy.only = bad_gateway, b"/api/data/subsystem"
    tables["subsystem"].append({"id": 99, "name": "power"})
    tables["zone"].append(
        {"id": 99, "name": "kiln", "subsystem_id": 99, "state": "off"}
    )
    await until(lambda: proxy.spoiled)

    proxy.fault = None

    await until_state(hass, "switch.kiln", "off")


@pytest.mark.parametrize("name", ["gem"])
@pytest.mark.parametrize(
    ("table", "fault"),
    [(b"subsystem", bad_gateway), (b"macro", html), (b"attribute", bad_gateway)],
)
async def test_a_table_that_was_missed_is_asked_for_again(
    hass, system, monkeypatch, table, fault
):
    monkeypatch.setattr(gem, "TABLES_RETRY", 0.02)
    system.simulator.state_in = "attribute"
    proxy = system.proxy
    proxy.fault, proxy.only = fault, b"/api/data/" + table
    await system.connect(hass, proxy.address)
    assert proxy.spoiled

    proxy.fault = None

    await until_state(hass, "light.kitchen_pendants", "off")
    await until_state(hass, "button.gem_good_night", "unknown")

"""Any outage makes entities unavailable, is logged once, and recovers by itself."""

from datetime import timedelta
import logging

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.protocols.gem import client as gem
from custom_components.gateway_bridge.protocols.wemo import connection
from homeassistant.config_entries import SOURCE_REAUTH, ConfigEntryState
from homeassistant.const import STATE_UNAVAILABLE
import homeassistant.util.dt as dt_util
from tests.common import finish_progress, submit, until, until_state

from .proxy import FAULTS, bad_gateway, halfway, html

pytestmark = pytest.mark.usefixtures("constant_polling")


def connectivity(hass):
    """Return the state of the one sensor that says whether the connection works."""
    (sensor,) = (
        state
        for state in hass.states.async_all("binary_sensor")
        if state.attributes.get("device_class") == "connectivity"
    )
    return sensor


def log_lines(caplog):
    """Return this integration's info messages, and warnings from any logger."""
    return [
        record.getMessage()
        for record in caplog.records
        # pywemo subscribes through urllib3, which warns of a header that is cut short.
        if not record.name.startswith("urllib3")
        if record.levelno
        >= (logging.INFO if "gateway_bridge" in record.name else logging.WARNING)
    ]


async def until_unavailable(hass, system):
    """Wait for the entities to go unavailable, then flip the simulator's switch."""
    await until_state(hass, system.switch, STATE_UNAVAILABLE)
    await system.flip()
    shown = {
        state.entity_id
        for state in hass.states.async_all()
        if state.state != STATE_UNAVAILABLE
    }
    assert shown == {connectivity(hass).entity_id}
    assert connectivity(hass).state == "off"


async def until_recovered(hass, system, caplog):
    """Wait for the correct state, and check that later changes arrive too."""
    await until_state(hass, system.switch, system.state)
    assert connectivity(hass).state == "on"
    await system.until_pushing()
    await system.flip()
    await until_state(hass, system.switch, system.state)
    lines = log_lines(caplog)
    caplog.clear()
    assert len(lines) == 2, "\n".join(lines)
    gone, back = lines
    assert "Error fetching" in gone or "is unavailable" in gone
    assert "recovered" in back or "available again" in back
    assert not hass.config_entries.flow.async_progress()


async def test_recovers_from_every_kind_of_corrupted_reply(
    hass, connected, caplog, short_timeouts
):
    proxy = connected.proxy
    entities = set(hass.states.async_entity_ids())

    for fault in proxy.random.sample(FAULTS, len(FAULTS)):
        async with short_timeouts():
            proxy.fault = fault
            await until_unavailable(hass, connected)
            await proxy.until_corrupted(2)
            assert hass.states.get(connected.switch).state == STATE_UNAVAILABLE
            proxy.fault = None
        await until_recovered(hass, connected, caplog)
        assert set(hass.states.async_entity_ids()) == entities


async def test_recovers_after_the_gateway_restarts(hass, connected, caplog):
    await connected.simulator.stop()
    connected.lose_volatile_state()
    await until_unavailable(hass, connected)
    await connected.simulator.start()
    await until_recovered(hass, connected, caplog)


async def test_setup_is_retried_when_the_gateway_is_down(hass, connected):
    await hass.config_entries.async_unload(connected.entry.entry_id)
    connected.proxy.fault = html
    await hass.config_entries.async_setup(connected.entry.entry_id)
    await connected.flip()
    assert hass.states.get(connected.switch).state == STATE_UNAVAILABLE

    connected.proxy.fault = None
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=6))

    await until_state(hass, connected.switch, connected.state)


async def test_recovers_after_refused_connections(hass, connected, caplog):
    await connected.proxy.stop()
    await until_unavailable(hass, connected)
    await connected.proxy.start()
    await until_recovered(hass, connected, caplog)


@pytest.mark.parametrize("name", ["ihost_v1", "ihost_v2", "gem", "izot", "open_wemo"])
async def test_revoked_credentials_start_reauthentication(hass, connected, caplog):
    new_login = connected.revoke()
    await until_unavailable(hass, connected)
    [step] = await until(
        lambda: list(connected.entry.async_get_active_flows(hass, {SOURCE_REAUTH}))
    )
    [line] = log_lines(caplog)
    assert "Authentication failed" in line

    step = await finish_progress(hass, await submit(hass, step, **new_login))
    assert step["reason"] == "reauth_successful"
    await until_state(hass, connected.switch, connected.state)
    await until(lambda: connected.entry.state is ConfigEntryState.LOADED)


@pytest.mark.parametrize("name", ["gem"])
async def test_expired_token_is_replaced_without_logging(hass, connected, caplog):
    connected.simulator.expire_tokens()
    await connected.flip()
    await until_state(hass, connected.switch, connected.state)
    assert len(connected.simulator.received("POST", "/api/token")) == 2
    assert not log_lines(caplog)


@pytest.mark.parametrize("name", ["gem"])
async def test_lost_login_reply_does_not_start_reauthentication(
    hass, connected, caplog
):
    proxy = connected.proxy
    proxy.fault = halfway
    proxy.only = b"POST /api/token"
    connected.simulator.expire_tokens()
    await until_unavailable(hass, connected)
    proxy.fault = None
    await until_recovered(hass, connected, caplog)


@pytest.mark.parametrize("name", ["wemo"])
async def test_plug_is_found_again_when_another_server_takes_its_port(
    hass, connected, caplog, monkeypatch
):
    connected.proxy.fault = html
    await until_unavailable(hass, connected)
    monkeypatch.setattr(connection, "PORTS", (connected.simulator.port,))
    await until_recovered(hass, connected, caplog)


@pytest.mark.parametrize("name", ["wemo"])
async def test_infinite_subscription_does_not_block_the_other_subscriptions(
    hass, system
):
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
    assert not [
        request for request in system.simulator.requests if "SID" in request.headers
    ]


@pytest.mark.parametrize("name", ["gem"])
async def test_a_table_that_was_missed_for_a_new_zone_is_asked_for_again(
    hass, system, monkeypatch
):
    monkeypatch.setattr(gem, "TABLES_RETRY", 0.02)
    tables = system.simulator.tables
    proxy = system.proxy
    await system.connect(hass, proxy.address)
    proxy.fault = bad_gateway
    proxy.only = b"/api/data/subsystem"
    tables["subsystem"].append({"id": 99, "name": "power"})
    tables["zone"].append(
        {"id": 99, "name": "kiln", "subsystem_id": 99, "state": "off"}
    )
    await until(lambda: proxy.corrupted)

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
    proxy.fault = fault
    proxy.only = b"/api/data/" + table
    await system.connect(hass, proxy.address)
    assert proxy.corrupted

    proxy.fault = None

    await until_state(hass, "light.kitchen_pendants", "off")
    await until_state(hass, "button.gem_good_night", "unknown")

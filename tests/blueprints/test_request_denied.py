"""The blueprint that alerts on denied requests."""

import asyncio
from datetime import timedelta
from pathlib import Path
import shutil

import pytest
from pytest_homeassistant_custom_component.common import (
    async_fire_time_changed,
    async_mock_service,
)

from homeassistant.setup import async_setup_component
import homeassistant.util.dt as dt_util
from tests.common import call, serve, until
from tests.serve.common import complaints

BLUEPRINT = "gateway_bridge/request_denied.yaml"
SOURCE = Path(__file__).parents[2] / "blueprints" / "automation" / BLUEPRINT
DENIAL = {
    "contract": "gem",
    "reason": "role_denied",
    "username": "panel",
    "address": "192.168.1.9",
}


async def run_pending_tasks():
    # The automation is in its quiet time, so Home Assistant is never idle.
    for _ in range(30):
        await asyncio.sleep(0)


async def deny(hass, times=1, **changes):
    for _ in range(times):
        hass.bus.async_fire("gateway_bridge_request_denied", DENIAL | changes)
        await run_pending_tasks()


@pytest.fixture
async def automate(hass, tmp_path):
    """Return a function that starts the automation, and returns its notifications."""
    hass.config.config_dir = str(tmp_path)
    target = tmp_path / "blueprints" / "automation" / BLUEPRINT
    target.parent.mkdir(parents=True)
    shutil.copy(SOURCE, target)

    async def start(**inputs):
        use = {"alias": "Alert", "use_blueprint": {"path": BLUEPRINT, "input": inputs}}
        assert await async_setup_component(hass, "automation", {"automation": use})
        await hass.async_block_till_done()
        return async_mock_service(hass, "persistent_notification", "create")

    yield start
    await call(hass, "automation.turn_off", "automation.alert")


async def test_denial_by_a_served_api_raises_an_alert(
    hass, automate, hass_client_no_auth
):
    await serve(hass, "gem")
    client = await hass_client_no_auth()
    alerts = await automate()
    await client.post("/api/gateway_bridge/gem/api/token", data="{")
    await until(lambda: alerts)
    assert alerts[0].data == {
        "notification_id": "automation.alert",
        "title": "A request was denied",
        "message": "The gem API denied a caller at 127.0.0.1: malformed_body.",
    }


async def test_flood_alerts_once_in_each_quiet_time(hass, automate, caplog):
    alerts = await automate()
    for minutes, count in ((0, 1), (14, 1), (16, 2)):
        async_fire_time_changed(hass, dt_util.utcnow() + timedelta(minutes=minutes))
        await run_pending_tasks()
        await deny(hass, 120)
        assert len(alerts) == count
    assert complaints(caplog) == []


async def test_failing_action_keeps_the_quiet_time(hass, automate):
    sent = async_mock_service(hass, "notify", "phone")
    await automate(alert=[{"action": "notify.phone"}, {"action": "notify.gone"}])
    await deny(hass, 5)
    assert len(sent) == 1


async def test_ignored_denial_starts_no_quiet_time(hass, automate):
    alerts = await automate(contracts=["gem"])
    await deny(hass, contract="izot")
    await deny(hass, reason="2fa_required")
    await deny(hass, reason="invalid_session")
    await deny(hass)
    assert [alert.data["message"] for alert in alerts] == [
        "The gem API denied `panel` at 192.168.1.9: role_denied."
    ]


async def test_name_stays_plain_text(hass, automate):
    alerts = await automate()
    await deny(hass, username="`![a](//b)\n" + "x" * 200)
    assert f"denied `???a????b??{'x' * 29}` at" in alerts[0].data["message"]


async def test_manual_run_sends_a_test_alert(hass, automate):
    alerts = await automate(quiet_for={"seconds": 0})
    await call(hass, "automation.trigger", "automation.alert")
    assert alerts[0].data["message"].endswith("a caller at 127.0.0.1: test.")

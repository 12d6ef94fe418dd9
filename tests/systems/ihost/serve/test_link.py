"""The link button, and the tokens that it gives."""

import asyncio
from datetime import timedelta
import json
import logging

import pytest
from pytest_homeassistant_custom_component.common import (
    async_fire_time_changed,
    async_get_persistent_notifications,
)

from custom_components.gateway_bridge.const import DOMAIN
from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from homeassistant.components.repairs import repairs_flow_manager
import homeassistant.util.dt as dt_util
from tests.common import call, fix_issue, issues
from tests.serve.common import IHostCaller, coming_from


@pytest.fixture
async def caller(serve_ihost):
    return await serve_ihost()


def waiting(hass):
    return [tuple(issue.translation_placeholders.values()) for issue in issues(hass)]


def notifications(hass):
    return [
        notification["message"]
        for notification in async_get_persistent_notifications(hass).values()
    ]


def advance_time(hass, seconds):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=seconds))


async def clients(hass, entry):
    reply = await call(
        hass, "list_clients", config_entry_id=entry.entry_id, response=True
    )
    return reply["clients"]


async def test_request_raises_one_repair_and_one_notification(hass, caller):
    for _ in range(2):
        assert await caller.request("GET", "bridge/access_token?app_name=Flow") == {
            "error": 401,
            "data": {},
            "message": "link button not pressed",
        }
    assert waiting(hass) == [("Flow", "127.0.0.1")]
    [message] = notifications(hass)
    assert "`Flow` at 127.0.0.1" in message
    assert "(/config/repairs)" in message

    await fix_issue(hass, issues(hass)[0])
    assert waiting(hass) == notifications(hass) == []


@pytest.mark.parametrize(
    ("given", "shown"),
    [("", "?"), ("a`<b>\a{c}", "ab{c}"), ("x" * 999, "x" * 64), ("\u202eé", "é")],
)
async def test_app_name_is_sanitised_and_shortened(hass, caller, given, shown):
    await caller.ask(given)
    assert waiting(hass) == [(shown, "127.0.0.1")]


async def test_only_the_confirmed_caller_gets_a_token(hass, caller):
    await caller.ask("Flow")
    await fix_issue(hass, issues(hass)[0])

    assert await caller.ask("Other") is None
    with coming_from("192.168.1.9"):
        assert await caller.ask("Flow") is None
    assert await caller.ask("Flow") not in {None, caller.token}


async def test_concurrent_requests_get_the_same_token(hass, caller):
    await caller.ask(None)
    await fix_issue(hass, issues(hass)[0])

    [token] = set(await asyncio.gather(*(caller.ask(None) for _ in range(3))))

    assert await IHostCaller(caller.session, token=token).devices() == {}
    assert len(await clients(hass, caller.entry)) == 2


async def test_at_most_five_requests_wait_and_one_address_cannot_block_others(
    hass, caller
):
    for number in range(7):
        await caller.ask(f"App {number}")
    assert [name for name, _ in waiting(hass)] == [
        f"App {number}" for number in range(5)
    ]

    for number in range(1, 7):
        with coming_from(f"10.0.0.{number}"):
            await caller.ask()
    assert [address for _, address in waiting(hass)] == [
        "127.0.0.1",
        *(f"10.0.0.{number}" for number in range(1, 5)),
    ]


async def test_confirmation_expires_after_five_minutes(hass, caller):
    advance_time(hass, 290)
    assert await caller.ask() == caller.token
    advance_time(hass, 301)
    assert await caller.ask() is None
    assert await caller.devices() == {}


async def test_unconfirmed_request_expires(hass, caller):
    await caller.ask("Flow")
    flows = repairs_flow_manager(hass)
    step = await flows.async_init(
        DOMAIN, context={"issue_id": issues(hass)[0].issue_id}
    )

    advance_time(hass, 301)

    assert waiting(hass) == notifications(hass) == []
    assert (await flows.async_configure(step["flow_id"], {}))["reason"] == "expired"
    assert await caller.ask("Flow") is None


async def test_only_an_administrator_can_confirm(
    hass, caller, hass_access_token, hass_read_only_access_token
):
    async def post(token, path, body):
        headers = {"Authorization": f"Bearer {token}"}
        url = f"/api/repairs/issues/fix{path}"
        return await caller.session.post(url, json=body, headers=headers)

    await caller.ask("Flow")
    start = {"handler": DOMAIN, "issue_id": issues(hass)[0].issue_id}
    step = await (await post(hass_access_token, "", start)).json()
    confirm = (f"/{step['flow_id']}", {})

    for token in (hass_read_only_access_token, caller.token):
        assert (await post(token, "", start)).status == 401
        assert (await post(token, *confirm)).status == 401
    assert await caller.ask("Flow") is None
    await post(hass_access_token, *confirm)
    assert await caller.ask("Flow")


async def test_restart_keeps_tokens_and_ends_requests(hass, caller):
    await caller.ask("Flow")
    await hass.config_entries.async_reload(caller.entry.entry_id)

    assert waiting(hass) == notifications(hass) == []
    assert await caller.devices() == {}
    assert await caller.ask() is None


async def test_revoking_ends_one_client_and_its_streams(hass, caller):
    other = await IHostCaller(caller.session).link(hass, "Other")
    streams = [await caller.listen(), await caller.listen()]
    await other.listen()

    await call(
        hass,
        "revoke_client",
        config_entry_id=caller.entry.entry_id,
        client_id=(await clients(hass, caller.entry))[0]["client_id"],
    )

    assert [await stream.next() for stream in streams] == [None, None]
    assert (await caller.request("GET", "devices"))["error"] == 401
    assert await caller.ask() is None
    assert waiting(hass) == [("Panel", "127.0.0.1")]
    assert await other.devices() == {}


async def test_token_is_not_in_storage_diagnostics_or_logs(
    hass, serve_ihost, hass_storage, caplog
):
    caplog.set_level(logging.DEBUG, "custom_components")
    caller = await serve_ihost()
    await caller.listen()
    await caller.devices()
    report = await async_get_config_entry_diagnostics(hass, caller.entry)
    await hass.config_entries.async_unload(caller.entry.entry_id)

    ours = [record.getMessage() for record in caplog.records if DOMAIN in record.name]
    everything = json.dumps([hass_storage, report, ours], default=str)
    assert "/sse/bridge" in everything
    assert caller.token not in everything

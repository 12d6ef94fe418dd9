"""Expired tokens, missing permissions, and an offline controller."""

import asyncio
import logging

import pytest

from homeassistant.config_entries import ConfigEntryState
from tests.common import call, created, start_flow, submit
from tests.simulators.gem import PASSWORD

from .common import (
    COFFEE,
    GOOD_NIGHT,
    LAMP,
    PACKAGE,
    act,
    connect_as,
    poll,
    reauths,
    refused,
)

REACHABLE = "binary_sensor.gem_connectivity"


def logins(gem):
    return len(gem.received("POST", "/token"))


def ten_commands(hass, entry):
    return asyncio.gather(
        *(
            act(hass, entry, "send_command", command="on", zone=11, level=level)
            for level in range(1, 11)
        ),
        return_exceptions=True,
    )


@pytest.mark.parametrize("ending", ["restart", "expire_tokens"])
async def test_expired_token_causes_one_login_and_no_repeated_command(
    hass, gem, entry, ending
):
    getattr(gem, ending)()
    assert await ten_commands(hass, entry) == [None] * 10
    assert sorted(command["level"] for command in gem.commands) == list(range(1, 11))
    await hass.config_entries.async_reload(entry.entry_id)
    assert (logins(gem), reauths(hass)) == (2, [])


@pytest.mark.parametrize(
    ("change", "mails"),
    [({"password": "new"}, 0), ({"two_factor": True, "email": "a@example.com"}, 1)],
)
async def test_refused_renewal_is_tried_once(hass, gem, entry, change, mails):
    vars(gem.users["bridge"]).update(change)
    gem.restart()
    assert all(await ten_commands(hass, entry))
    await poll(hass, entry)
    assert (logins(gem), gem.commands, len(reauths(hass))) == (2, [], 1)
    await hass.config_entries.async_reload(entry.entry_id)
    assert len(gem.mailbox) == mails


async def test_no_email_before_the_user_acts(hass, gem):
    step = await start_flow(hass, "gem")
    step = await submit(
        hass, step, host=gem.address, username="owner", password=PASSWORD
    )
    step = await submit(hass, step, two_factor_token=gem.mailbox.pop().code)
    entry = await created(hass, step)
    gem.expire_tokens()
    with refused("unauthorized"):
        await call(hass, "switch.turn_on", COFFEE)
    await poll(hass, entry)
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done()
    [step] = reauths(hass)
    assert (logins(gem), gem.mailbox) == (2, [])

    step = await submit(hass, step, username="owner")
    step = await submit(hass, step, two_factor_token=gem.mailbox.pop().code)
    await hass.async_block_till_done()
    assert step["reason"] == "reauth_successful"
    assert hass.states.get(COFFEE).state == "off"


@pytest.mark.parametrize(
    ("action", "entity", "permission"),
    [("switch.turn_on", COFFEE, "command"), ("button.press", GOOD_NIGHT, "macro")],
)
async def test_query_only_role_names_the_missing_permission(
    hass, gem, action, entity, permission
):
    await connect_as(hass, gem, "viewer")
    with refused("gem_missing_permission") as caught:
        await call(hass, action, entity)
    assert f"lacks the {permission} permission" in str(caught.value)
    assert hass.states.get(COFFEE).state == "off"
    assert (logins(gem), reauths(hass)) == (1, [])


async def test_role_without_query_has_actions_but_no_zones(
    hass, gem, monkeypatch, caplog
):
    monkeypatch.setattr(f"{PACKAGE}.protocols.gem.client.TABLES_INTERVAL", 0)
    entry = await connect_as(hass, gem, "keypad")
    await act(hass, entry, "run_macro", macro="good_night")
    await act(hass, entry, "send_command", command="on", zone=14)
    with refused("gem_missing_permission"):
        await act(hass, entry, "query", table="zone", response=True)
    await poll(hass, entry)
    assert (gem.macros_run, len(gem.commands)) == (["good_night"], 1)
    assert hass.states.get(REACHABLE).state == "on"
    assert (hass.states.get(LAMP), reauths(hass)) == (None, [])
    assert caplog.text.count("lacks the query permission, so no zones") == 1

    gem.users["keypad"].deny.clear()
    await poll(hass, entry)
    assert hass.states.get(COFFEE).state == "on"
    assert hass.states.get(GOOD_NIGHT)


async def test_disabled_api_does_not_start_reauth(hass, gem, entry):
    gem.api_enabled = False
    with refused("gem_disabled"):
        await call(hass, "switch.turn_on", COFFEE)
    await poll(hass, entry)
    assert hass.states.get(COFFEE).state == "unavailable"
    assert hass.states.get(REACHABLE).state == "off"
    gem.api_enabled = True
    await poll(hass, entry)
    assert hass.states.get(COFFEE).state == "off"
    assert (logins(gem), reauths(hass)) == (1, [])


async def test_removal_logs_out(hass, gem, entry):
    await hass.config_entries.async_remove(entry.entry_id)
    assert gem.sessions == {}


async def test_offline_controller_retries_setup_and_can_be_removed(
    hass, gem, entry, caplog
):
    await gem.stop()
    await hass.config_entries.async_reload(entry.entry_id)
    assert entry.state is ConfigEntryState.SETUP_RETRY
    await hass.config_entries.async_remove(entry.entry_id)
    assert hass.config_entries.async_get_entry(entry.entry_id) is None
    assert [
        record for record in caplog.records if record.levelno >= logging.ERROR
    ] == []

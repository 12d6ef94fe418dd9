"""Adding a controller, and changing its login or address."""

from unittest.mock import AsyncMock

from aiohttp import web
import pytest

from custom_components.gateway_bridge.model import RejectedError
from custom_components.gateway_bridge.protocols.gem.api import GemApi
from tests.common import created, free_port, start_flow, submit
from tests.simulators.gem import PASSWORD, GemSimulator

from .common import COFFEE, poll, reauths


async def log_in(hass, gem, **fields):
    fields = {"host": gem.address, "username": "bridge", "password": PASSWORD} | fields
    return await submit(hass, await start_flow(hass, "gem"), **fields)


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"password": "wrong"}, "gem_invalid_credential"),
        ({"password": ""}, "gem_missing_credential"),
        ({"password": "x" * 300_000}, "gem_malformed_body"),
        ({"username": "no_sites"}, "gem_no_sites"),
        ({"username": "no_roles"}, "gem_no_roles"),
        ({"username": "no_email"}, "gem_2fa_no_email"),
        ({"host": "http://"}, "invalid_host"),
    ],
)
async def test_form_shows_a_login_error_and_recovers(hass, gem, fields, error):
    step = await log_in(hass, gem, **fields)
    assert list(step["errors"].values()) == [error]
    step = await submit(
        hass, step, host=f"{gem.url}/api/token", username=" bridge ", password=PASSWORD
    )
    assert (await created(hass, step)).data["url"] == gem.url


async def test_form_reports_a_disabled_or_unreachable_api(hass, gem):
    gem.api_enabled = False
    assert (await log_in(hass, gem))["errors"] == {"base": "gem_disabled"}
    step = await log_in(hass, gem, host=f"127.0.0.1:{free_port()}")
    assert step["errors"] == {"base": "cannot_connect"}


@pytest.mark.parametrize(
    ("handler", "status", "text", "error"),
    [
        ("_probe", 200, "<html>", "not_gem"),
        ("_probe", 401, "<html>", "not_gem"),
        ("_login", 401, '{"error": "unauthorized", "message": "?"}', "unauthorized"),
        ("_login", 500, "", "cannot_connect"),
    ],
)
async def test_form_reports_unexpected_replies(
    hass, monkeypatch, handler, status, text, error
):
    async def answer(_self, _request):
        return web.Response(status=status, text=text)

    monkeypatch.setattr(GemSimulator, handler, answer)
    async with GemSimulator() as gem:
        assert (await log_in(hass, gem))["errors"] == {"base": error}


async def test_two_factor_code_can_be_retried_and_sent_again(hass, gem):
    step = await log_in(hass, gem, username="owner")
    step = await submit(hass, step, two_factor_token="WRONG2")
    assert (step["errors"], len(gem.mailbox)) == ({"base": "gem_2fa_mismatch"}, 1)
    step = await submit(hass, step)
    assert (step["errors"], len(gem.mailbox)) == (None, 2)
    code = gem.mailbox[-1].code.lower()
    step = await submit(hass, step, two_factor_token=f" {code[:3]} {code[3:]}\n")
    assert (await created(hass, step)).data["two_factor"]


async def test_account_without_query_is_accepted_with_a_warning(hass, gem):
    step = await log_in(hass, gem, username="keypad")
    entry = await created(hass, step)
    assert step["description"] == "note"
    assert "lacks the query permission" in step["description_placeholders"]["note"]

    context = {"source": "reconfigure", "entry_id": entry.entry_id}
    for username, is_warned in (("bridge", False), ("keypad", True)):
        step = await hass.config_entries.flow.async_init(entry.domain, context=context)
        step = await submit(hass, step, username=username)
        await hass.async_block_till_done()
        assert step["reason"] == "reconfigure_successful"
        assert bool(step["description_placeholders"]["note"]) is is_warned


async def test_entry_is_created_even_if_reading_the_zones_fails(hass, gem, monkeypatch):
    monkeypatch.setattr(
        GemApi, "rows", AsyncMock(side_effect=RejectedError("HTTP 500"))
    )
    step = await log_in(hass, gem)
    await created(hass, step)
    assert step["description"] is None


async def test_title_points_to_the_error(hass, gem):
    assert (await start_flow(hass, "gem"))["description_placeholders"]["alert"] == ""
    for fields, alert in (
        ({"host": "http://"}, 'Check "Address". '),
        ({"password": "wrong"}, "See the error at the top. "),
    ):
        step = await log_in(hass, gem, **fields)
        assert step["description_placeholders"]["alert"] == alert


async def test_duplicate_controller_aborts_before_a_code_is_sent(hass, gem, entry):
    step = await log_in(hass, gem, username="owner")
    assert (step["reason"], gem.mailbox) == ("already_configured", [])


async def test_reauth_accepts_a_new_password(hass, gem, entry):
    gem.users["bridge"].password = "new"
    gem.restart()
    await poll(hass, entry)
    step = await submit(hass, *reauths(hass), username="bridge", password="")
    assert step["errors"] == {"base": "gem_invalid_credential"}
    await submit(hass, step, username="bridge", password="new")
    await hass.async_block_till_done()
    assert hass.states.get(COFFEE).state == "off"


async def test_reconfigure_keeps_the_entities(hass, entry):
    async with GemSimulator() as moved:
        moved.zone("coffee_machine")["state"] = "on"
        step = await hass.config_entries.flow.async_init(
            entry.domain, context={"source": "reconfigure", "entry_id": entry.entry_id}
        )
        step = await submit(
            hass, step, host=moved.address, username="viewer", password=PASSWORD
        )
        await hass.async_block_till_done()
    assert step["reason"] == "reconfigure_successful"
    assert hass.states.get(COFFEE).state == "on"

"""The administrators' actions that reset a WeMo and read its HomeKit code."""

import logging

from aiohttp import web
import pytest
import voluptuous as vol

from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from tests.common import call, fix_issue, issues
from tests.simulators.wemo.onboarding import OnboardingSimulator

from .common import SWITCH, act, listed, refused


@pytest.fixture
async def plug(hass, socket_enabled):
    async with OnboardingSimulator() as simulator:
        yield simulator
        for entry in hass.config_entries.async_entries():
            await hass.config_entries.async_unload(entry.entry_id)


async def reset(hass, **fields):
    await call(
        hass, "reset_wemo", SWITCH, **{"what": "rules", "confirm": True} | fields
    )


async def homekit_code(hass, **options):
    reply = await call(hass, "get_homekit_code", SWITCH, response=True, **options)
    return reply["code"]


@pytest.mark.parametrize(
    ("what", "code"), [("rules", "1"), ("WiFi", "5"), ("all", "2")]
)
async def test_reset_sends_its_code(hass, entry, plug, what, code):
    await call(hass, "reset_wemo", config_entry_id=entry.entry_id, what=what, confirm=1)
    assert plug.calls("ReSetup") == [{"Reset": code}]


async def test_timers_can_be_restored_after_a_reset(hass, entry, plug):
    await act(hass, "create_timer", name="Wash", start="07:00")
    await reset(hass)
    assert plug.rules.archive is None
    await listed(hass)
    [repair] = issues(hass)
    await fix_issue(hass, repair)
    assert [row["Name"] for row in plug.rules.rows("RULES")] == ["Wash"]


async def test_refused_reset_sends_nothing(hass, entry, plug, hass_read_only_user):
    with pytest.raises(vol.Invalid):
        await call(hass, "reset_wemo", SWITCH, what="all")
    with refused("reset_needs_confirm"):
        await reset(hass, confirm=False)
    with refused("one_wemo"):
        await call(hass, "reset_wemo", "switch.other", what="all", confirm=True)
    with pytest.raises(Unauthorized):
        await reset(hass, context=Context(user_id=hass_read_only_user.id))
    plug.faults.add("FetchRules")
    with refused("rules_unreadable"):
        await reset(hass)
    assert plug.calls("ReSetup") == []


async def test_reset_that_is_not_confirmed_is_not_repeated(hass, entry, plug):
    async def hang_up(request, response):
        if "ReSetup" in request.headers["SOAPACTION"]:
            request.transport.close()
        return response

    plug.replies["ReSetup"] = {"Reset": "unsuccess"}
    with refused("rejected"):
        await reset(hass)
    plug.spoiled["/upnp/control/basicevent1"] = hang_up
    with refused("not_confirmed"):
        await reset(hass)
    assert len(plug.calls("ReSetup")) == 2


async def test_homekit_code_goes_only_to_an_administrator(
    hass, entry, plug, caplog, hass_read_only_user, hass_storage
):
    caplog.set_level(logging.DEBUG)
    assert await homekit_code(hass) == "012-34-567"
    report = await async_get_config_entry_diagnostics(hass, entry)
    states = [state.as_dict() for state in hass.states.async_all()]
    assert "012-34-567" not in f"{caplog.text} {report} {states} {hass_storage}"
    with pytest.raises(Unauthorized):
        await homekit_code(hass, context=Context(user_id=hass_read_only_user.id))


async def test_homekit_code_is_also_read_from_the_description(hass, entry, plug):
    async def add_code(_request, response):
        code = "<hkSetupCode>111-22-333</hkSetupCode>"
        return web.Response(text=response.text.replace("<UDN>", f"{code}<UDN>"))

    plug.homekit_code = ""
    with refused("no_homekit_code"):
        await homekit_code(hass)
    plug.spoiled["/setup.xml"] = add_code
    assert await homekit_code(hass) == "111-22-333"

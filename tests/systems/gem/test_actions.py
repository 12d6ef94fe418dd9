"""`run_macro`, `send_command` and `query`."""

import pytest
import voluptuous as vol

from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized

from .common import LAMP, act, refused


async def test_run_macro_accepts_an_id_name_or_label(hass, gem, entry):
    for macro in (1, "1", "good_night", " GOOD night "):
        await act(hass, entry, "run_macro", macro=macro)
    assert gem.macros_run == ["good_night"] * 4
    with refused("not_found"):
        await act(hass, entry, "run_macro", macro="nothing")
    with refused("gem_missing_permission"):
        await act(hass, entry, "run_macro", macro="arm_alarm")


async def test_send_command_passes_its_fields_and_returns_the_reply(hass, gem, entry):
    fields = {"zone": "11", "device": 1.0, "level": 99.6, "arguments": {"fade": 2}}
    reply = await act(
        hass, entry, "send_command", command="on", response=True, **fields
    )
    assert reply == {"success": True}
    assert gem.commands == [
        {"action": "on", "zone": 11, "device": 1, "level": 100, "fade": 2}
    ]
    assert hass.states.get(LAMP).attributes["brightness"] == 255
    for answer, response in (((204, None), {}), ((200, [1]), {"reply": [1]})):
        gem.control_reply = answer
        reply = await act(hass, entry, "send_command", command="on", response=True)
        assert reply == response


async def test_bad_fields_send_nothing(hass, gem, entry):
    for fields in ({"zone": 11.7}, {"zone": True}, {"device": -1}, {"level": "nan"}):
        with pytest.raises(vol.Invalid):
            await act(hass, entry, "send_command", command="on", **fields)
    assert gem.received("POST", "command") == []


async def test_query_returns_matching_rows_and_refuses_bad_tables(hass, entry):
    where = {"subsystem_id": 2, "enabled": True}
    reply = await act(hass, entry, "query", table="zone", where=where, response=True)
    assert [row["name"] for row in reply["rows"]] == ["coffee_machine"]
    for table, key in (("nothing", "not_found"), ("../me", "invalid_value")):
        with refused(key):
            await act(hass, entry, "query", table=table, response=True)


async def test_only_run_macro_is_allowed_for_non_admins(
    hass, gem, entry, hass_read_only_user
):
    user = Context(user_id=hass_read_only_user.id)
    await act(hass, entry, "run_macro", macro=1, context=user)
    with pytest.raises(Unauthorized):
        await act(hass, entry, "send_command", command="on", context=user)
    with pytest.raises(Unauthorized):
        await act(hass, entry, "query", table="device", context=user, response=True)
    assert gem.macros_run == ["good_night"]

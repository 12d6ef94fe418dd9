"""The actions that create, change and list callers."""

from unittest.mock import ANY

import pytest

from custom_components.gateway_bridge.serve import caller_admin
from homeassistant.exceptions import ServiceValidationError
from tests.guards.contracts import PUMP

from .common import Guest, act, add_guest, login_of

TOKEN = "one-that-the-client-already-has"
WITH_TOKENS = pytest.mark.parametrize("name", ["ihost", "open_wemo"])


async def test_new_caller_is_listed_without_its_secret(api):
    guest = await add_guest(api, entities=PUMP, valid_until="2099-01-31 18:00")
    await guest.names()

    row = await guest.listed()
    assert row == row | {
        "name": "guest",
        "scope": "selected",
        "entities": [PUMP],
        "labels": [],
        "areas": [],
        "access": "control",
        "valid_from": None,
        "valid_until": "2099-01-31T18:00:00-08:00",
        "enabled": True,
        "last_used": ANY,
        "last_address": "127.0.0.1",
    }
    assert row["last_used"]
    assert not {"token", "digest", "password", "password_hash"} & row.keys()


async def test_caller_from_a_flow_without_the_new_fields_has_no_limit(api):
    rows = (await act(api, "list_clients"))["clients"]
    [row] = (row for row in rows if row["name"] == "panel")
    assert (row["scope"], row["access"], row["enabled"]) == ("all", "manage", True)


async def test_update_changes_only_the_given_fields(hass, api):
    guest = await add_guest(api, entities=[PUMP], valid_until="2099-01-01T00:00+01:00")
    await guest.names()
    before = await guest.listed()

    await guest.update(access="read")
    await hass.config_entries.async_reload(api.entry_id)
    assert await guest.listed() == before | {"access": "read"}

    await guest.update(valid_until=None)
    assert (await guest.listed())["valid_until"] is None


@pytest.mark.parametrize("by", ["action", "title"])
async def test_renaming_a_caller_renames_it_everywhere(hass, api, by):
    guest = await add_guest(api)
    await guest.names()
    entry = api.admin.entry(api.entry_id)
    if by == "action":
        await guest.update(name="cleaner")
    else:
        subentry = entry.subentries[guest.id]
        hass.config_entries.async_update_subentry(entry, subentry, title="cleaner")
    await hass.async_block_till_done()

    assert entry.subentries[guest.id].title == "cleaner"
    assert (await guest.listed())["name"] == "cleaner"
    rows = (await act(api, "request_history", client_id=guest.id))["requests"]
    assert {row["username"] for row in rows} == {"cleaner"}


@WITH_TOKENS
async def test_client_can_keep_its_token_and_get_another(api):
    guest = await add_guest(api, token=f" {TOKEN}\n")
    assert guest.secret == TOKEN
    assert not await guest.is_refused()
    with pytest.raises(ServiceValidationError, match="token must be one that no other"):
        await add_guest(api, "twin", token=TOKEN)

    await guest.update(token=TOKEN * 2)
    assert await guest.is_refused()
    assert not await Guest(api, guest.id, TOKEN * 2).is_refused()


@pytest.mark.parametrize(
    ("name", "fields", "message"),
    [
        ("open_wemo", {"token": "short"}, "token must be 16 to 256"),
        ("open_wemo", {"password": "secret"}, "this API uses tokens"),
        ("open_wemo", {"name": " panel "}, "name must be one that no other"),
        ("open_wemo", {"name": "two\nlines"}, "name must be one line"),
        ("open_wemo", {"entities": ["switch.nowhere"]}, "switch.nowhere is not"),
        ("open_wemo", {"labels": ["nothing"]}, "labels must be known"),
        ("open_wemo", {"areas": ["nowhere"]}, "areas must be known"),
        ("open_wemo", {"scope": "all", "entities": PUMP}, "scope must be selected"),
        ("open_wemo", {"valid_from": "03/04/2027"}, "valid_from must be a date"),
        ("open_wemo", {"valid_from": "9999-12-31 23:59"}, "valid_from must be a date"),
        (
            "open_wemo",
            {"valid_from": "2027-02-01", "valid_until": "2027-01-01"},
            "valid_until must be after valid_from",
        ),
        ("gem", {"token": TOKEN}, "token must be left out"),
        ("gem", {"password": ""}, "password must be at least"),
        ("gem", {"name": "a:b"}, "name must be a username"),
    ],
)
async def test_bad_input_is_named_and_changes_nothing(api, fields, message):
    guest = await add_guest(api)
    before = await act(api, "list_clients")

    with pytest.raises(ServiceValidationError, match=message):
        await act(api, "create_client", **{"name": "new"} | login_of(api) | fields)
    with pytest.raises(ServiceValidationError, match=message):
        await guest.update(access="manage", **fields)
    assert await act(api, "list_clients") == before


@pytest.mark.parametrize("name", ["gem"])
async def test_account_needs_a_password_and_room(api, monkeypatch):
    with pytest.raises(ServiceValidationError, match="password must be given"):
        await act(api, "create_client", name="guest")
    monkeypatch.setattr(caller_admin, "MAX_CALLERS", 1)
    with pytest.raises(ServiceValidationError, match="at most 1"):
        await add_guest(api)

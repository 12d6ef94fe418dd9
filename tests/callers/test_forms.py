"""The caller fields in the forms for accounts and keys."""

import pytest

from custom_components.gateway_bridge.serve import account_flow, token_flow
from tests.guards.contracts import PASSWORD, PUMP

from .common import add_guest

pytestmark = pytest.mark.parametrize("name", ["gem", "open_wemo"])

CHOICES = {"access": "control", "scope": "all", "enabled": True}
"""What the frontend always sends."""


def identity(api, name="guest"):
    return {"username" if api.name == "gem" else "name": name}


def suggested(form):
    return {
        str(field): field.description["suggested_value"]
        for field in form["data_schema"].schema
        if field.description
    }


async def open_form(hass, api, client_id=None):
    kind = "account" if api.name == "gem" else "key"
    context = {"source": "reconfigure", "subentry_id": client_id}
    return await hass.config_entries.subentries.async_init(
        (api.entry_id, kind), context=context if client_id else {"source": "user"}
    )


async def submit(hass, form, fields):
    return await hass.config_entries.subentries.async_configure(form["flow_id"], fields)


async def test_form_suggests_control(hass, api):
    assert suggested(await open_form(hass, api)).items() >= CHOICES.items()


async def test_form_saved_as_shown_changes_nothing(hass, api):
    guest = await add_guest(api, entities=[PUMP], valid_until="2099-01-01T12:00Z")
    form = await open_form(hass, api, guest.id)
    assert suggested(form)["valid_until"] == "2099-01-01 04:00:00"

    await submit(hass, form, suggested(form))
    row = await guest.listed()
    assert (row["entities"], row["valid_until"]) == (
        [PUMP],
        "2099-01-01T12:00:00+00:00",
    )


async def test_emptied_field_is_cleared_but_an_older_flow_widens_nothing(hass, api):
    guest = await add_guest(api, entities=[PUMP], valid_until="2099-01-01")
    before = await guest.listed()

    await submit(hass, await open_form(hass, api, guest.id), identity(api))
    assert await guest.listed() == before

    await submit(hass, await open_form(hass, api, guest.id), identity(api) | CHOICES)
    emptied = {"scope": "all", "entities": [], "valid_until": None}
    assert await guest.listed() == before | emptied


async def test_open_form_does_not_undo_a_pause(hass, api):
    guest = await add_guest(api)
    form = await open_form(hass, api, guest.id)
    await guest.update(enabled=False)

    await submit(hass, form, suggested(form) | identity(api, "cleaner"))
    row = await guest.listed()
    assert (row["name"], row["enabled"]) == ("cleaner", False)


@pytest.mark.parametrize(
    ("fields", "errors"),
    [
        (CHOICES | {"entities": [PUMP]}, {"scope": "scope_not_selected"}),
        ({"entities": ["switch.nowhere"]}, {"entities": "unknown_selection"}),
        ({"valid_from": "9999-12-31 23:59:00"}, {"valid_from": "invalid_moment"}),
        (
            {"valid_from": "2027-02-01 00:00:00", "valid_until": "2027-01-01 00:00:00"},
            {"valid_until": "ends_before_start"},
        ),
    ],
)
async def test_bad_field_is_pointed_out(hass, api, fields, errors):
    guest = await add_guest(api)
    secret = {"password": PASSWORD} if api.name == "gem" else {}
    for client_id in (None, guest.id):
        form = await open_form(hass, api, client_id)
        form = await submit(hass, form, identity(api, "new") | secret | fields)
        assert form["errors"] == errors


async def test_form_ends_if_its_caller_was_revoked(hass, api):
    guest = await add_guest(api)
    form = await open_form(hass, api, guest.id)
    await api.revoke("guest")
    assert (await submit(hass, form, identity(api)))["reason"].endswith("_removed")


async def test_no_caller_can_be_added_past_the_limit(hass, api, monkeypatch):
    monkeypatch.setattr(token_flow, "MAX_CALLERS", 1)
    monkeypatch.setattr(account_flow, "MAX_ACCOUNTS", 1)
    assert (await open_form(hass, api))["reason"].startswith("too_many_")

"""The served API's accounts: the form, sessions and login throttling."""

import json

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from custom_components.gateway_bridge.diagnostics import (
    async_get_config_entry_diagnostics,
)
from tests.common import add_subentry
from tests.serve.common import coming_from

from .common import PACKAGE, SECRET, Caller, account, act, change_account


@pytest.fixture
async def api(clock, serve_gem):
    return await serve_gem()


async def test_account_form_refuses_invalid_fields(hass, api):
    for fields, error in (
        ({"username": " "}, "invalid_username"),
        ({"username": "a:b"}, "invalid_username"),
        ({"username": "x" * 151}, "invalid_username"),
        ({"username": " panel "}, "username_taken"),
        ({"password": ""}, "password_required"),
        ({"notify_action": "light.turn_on"}, "not_notify"),
        ({"two_factor": True}, "notify_required"),
        ({"two_factor": True, "email": "a@example.com"}, "notify_required"),
        ({"two_factor": True, "notify_action": " "}, "notify_required"),
        ({"two_factor": True, "notify_action": "notify.phnoe"}, "notify_unknown"),
    ):
        good = {"username": "new", "password": SECRET}
        step = await add_subentry(hass, api.entry, "account", **good | fields)
        assert list(step["errors"].values()) == [error]
        assert SECRET not in str(
            [marker.description for marker in step["data_schema"].schema]
        )
    assert len(api.entry.subentries) == 1


async def test_account_form_aborts_at_the_account_limit(hass, api, monkeypatch):
    monkeypatch.setattr(f"{PACKAGE}.serve.account_flow.MAX_ACCOUNTS", 1)
    step = await hass.config_entries.subentries.async_init(
        (api.entry.entry_id, "account"), context={"source": "user"}
    )
    assert step["reason"] == "too_many_accounts"


async def test_omitted_field_does_not_widen_permissions(hass, api, phone):
    strict = {"allow": ["query"], "deny": ["macro"], "two_factor": True}
    notify = {"notify_action": "notify.phone"}
    await change_account(
        hass, api.entry, "panel", email="a@example.com", **strict, **notify
    )
    await change_account(hass, api.entry, "panel", username="renamed", **notify)
    data = account(api.entry, "renamed").data
    assert strict.items() <= data.items()
    assert "email" not in data
    assert (await api.send("GET me")).body["username"] == "renamed"


@pytest.mark.parametrize("passwords", [[], ["new"], ["new", SECRET], [SECRET]])
async def test_removal_or_new_password_ends_only_that_accounts_sessions(
    hass, api, passwords
):
    await add_subentry(hass, api.entry, "account", username="other", password="pw")
    other = Caller(api.session, api.entry)
    await other.log_in("other", "pw")
    for password in passwords:
        await change_account(hass, api.entry, "panel", password=password)
    if not passwords:
        panel = account(api.entry, "panel").subentry_id
        hass.config_entries.async_remove_subentry(api.entry, panel)
        await add_subentry(hass, api.entry, "account", username="panel", password="pw")
    assert (await api.send("GET me")).status == 401
    assert (await other.send("GET me")).status == 200
    assert ("token" in await api.log_in()) is (SECRET in passwords)


async def test_failed_logins_throttle_only_their_own_address(api, clock):
    with coming_from("192.168.1.66"):
        for guess in range(10):
            assert (await api.log_in(password=str(guess)))["error"] == "unauthorized"
        assert (await api.log_in())["error"] == "too_many_requests"
        wait = int(api.headers["Retry-After"])
    assert "token" in await api.log_in()
    clock.now += wait
    with coming_from("192.168.1.66"):
        assert "token" in await api.log_in()


async def test_history_events_logs_and_storage_contain_no_secrets(
    hass, api, phone, hass_storage, caplog
):
    events = async_capture_events(hass, "gateway_bridge_request_denied")
    await change_account(
        hass, api.entry, "panel", two_factor=True, notify_action="notify.phone"
    )
    await api.log_in(password="near miss")
    await api.log_in()
    code = phone[0].data["message"].split()[0]
    await api.log_in(two_factor_token=code)
    await api.send(f"GET data/zone?token={api.token}", headers={})
    seen = [
        await act(hass, api.entry, "request_history", response=True),
        await async_get_config_entry_diagnostics(hass, api.entry),
        [event.data for event in events],
        [
            record.getMessage()
            for record in caplog.records
            if record.name.startswith(PACKAGE)
        ],
    ]
    await hass.config_entries.async_unload(api.entry.entry_id)
    stored = json.dumps([hass_storage, api.entry.as_dict()], default=str)
    assert len(events) == 3
    for secret in (SECRET, "near miss", code, api.token):
        assert secret not in f"{seen} {stored}"
    assert account(api.entry, "panel").data["password_hash"] not in str(seen)

"""A request that repeats an admitted one is held to the same checks."""

import asyncio
import gc
import gzip
from http import HTTPStatus
from unittest.mock import Mock

import pytest

from custom_components.gateway_bridge.protocols.serving import (
    ApiRequest,
    RequestError,
    Server,
    passwords,
)
from tests.callers.common import act, add_guest
from tests.serve.common import coming_from

from .contracts import PASSWORD, PUMP


async def repeat(guest):
    for _ in range(3):
        assert not await guest.is_refused()


async def test_repeat_is_recorded_under_its_caller(api):
    guest = await add_guest(api)
    await repeat(guest)
    rows = (await act(api, "request_history", limit=3))["requests"]
    assert {(row["client_id"], row["username"]) for row in rows} == {
        (guest.id, "guest")
    }


async def test_repeat_ends_with_its_credential(api):
    guest = await add_guest(api)
    await repeat(guest)
    field = "password" if api.name in {"gem", "izot"} else "token"
    await guest.update(**{field: "another-secret-that-is-long"})
    assert await guest.is_refused()


async def test_repeat_follows_a_new_scope(api):
    guest = await add_guest(api)
    await repeat(guest)
    await guest.update(entities=[PUMP])
    assert await guest.names() == {"Pump"}


async def test_repeat_from_a_remote_address_is_refused(api):
    guest = await add_guest(api)
    await repeat(guest)
    with coming_from("203.0.113.9"):
        assert await guest.is_refused()


@pytest.mark.parametrize("name", ["gem"])
async def test_repeat_ends_with_its_session(api):
    guest = await add_guest(api)
    await repeat(guest)
    await guest.ok("POST", "/api/logout")
    assert await guest.is_refused()


@pytest.mark.parametrize("name", ["izot"])
async def test_repeat_does_not_give_away_a_right_guess(api):
    guest = await add_guest(api)
    await repeat(guest)
    statuses = [
        (await api.send("GET", api.listing, secret=f"guest:{guess}")).status
        for guess in (*range(30), PASSWORD)
    ]
    assert statuses[-2:] == [429, 429]


async def rename(api, old, new):
    users = await api.ok("GET", "/api/users/")
    [number] = (user["id"] for user in users if user["username"] == old)
    await api.ok("PATCH", f"/api/users/{number}/", {"username": new})


@pytest.mark.parametrize("name", ["izot"])
async def test_repeat_ends_with_its_username(api):
    guest = await add_guest(api)
    await repeat(guest)
    await rename(api, "guest", "visitor")
    assert await guest.is_refused()


@pytest.mark.parametrize("name", ["izot"])
async def test_username_that_changes_during_its_login_is_refused(api, monkeypatch):
    guest = await add_guest(api)
    check = passwords.Passwords.check

    async def check_and_rename(self, username, *args):
        is_correct = await check(self, username, *args)
        if username == "guest":
            monkeypatch.setattr(passwords.Passwords, "check", check)
            await asyncio.create_task(rename(api, "guest", "visitor"))
        return is_correct

    monkeypatch.setattr(passwords.Passwords, "check", check_and_rename)
    assert await guest.is_refused()


async def chunks():
    yield b"[]"


@pytest.mark.parametrize("name", ["izot"])
async def test_large_requests_are_not_kept_in_memory(api):
    path = "/api/datapoints/"
    await api.ok("GET", path, headers={"X-Case": "small"})
    await api.ok("GET", path, headers={"X-Case": "headers", "X-Long": "x" * 8000})
    await api.ok("GET", f"{path}?search={'x' * 5000}", headers={"X-Case": "query"})
    body = b"[]".ljust(100_000)
    for case, content, more in (
        ("body", body, {}),
        ("packed", gzip.compress(body), {"Content-Encoding": "gzip"}),
        ("chunked", chunks(), {}),
    ):
        headers = {"X-Case": case, "Content-Type": "application/json"} | more
        await api.ok("PATCH", path, content, headers=headers)
    await api.ok("GET", path)
    gc.collect()
    kept = (thing for thing in gc.get_objects() if type(thing) is ApiRequest)
    assert {call.request.headers.get("X-Case") for call in kept} == {None, "small"}


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_repeated_command_ends_with_its_access(api, monkeypatch):
    guest = await add_guest(api)
    path = f"{api.listing}/{api.ids['Pump']}/toggle"
    for _ in range(2):
        await guest.ok("POST", path)
    monkeypatch.setattr(Server, "review_callers", Mock())
    await guest.update(access="read")
    assert (await guest.send("POST", path)).status == 403


@pytest.mark.parametrize("name", ["ihost"])
async def test_repeat_is_authorized_again_when_an_option_changes(
    hass, api, monkeypatch
):
    def authorize(server, call, route):
        if server.host.options.get("is_closed"):
            raise RequestError(HTTPStatus.FORBIDDEN, "closed")

    monkeypatch.setattr(Server, "authorize", authorize)
    guest = await add_guest(api)
    await repeat(guest)
    monkeypatch.setattr(Server, "review_callers", Mock())
    entry = hass.config_entries.async_get_entry(api.entry_id)
    options = {**entry.options, "is_closed": True}
    hass.config_entries.async_update_entry(entry, options=options)
    assert await guest.is_refused()

"""A repeated poll of a list takes a shorter way, and gets the same answer."""

import asyncio
from datetime import UTC, datetime, timedelta
from unittest.mock import AsyncMock, Mock

import aiohttp
from hass_nabucasa import remote
import pytest

from custom_components.gateway_bridge.protocols.serving import (
    cached_list,
    rights,
    server,
)
from custom_components.gateway_bridge.systems.served.contracts import CONTRACTS
from homeassistant.helpers import entity_registry as er, label_registry as lr
from tests.callers.common import act, add_guest
from tests.common import call
from tests.serve.common import send_raw

from .admin import served_of

PAGE = "http://panel.example"
PRIVATE = "input_boolean.private"


@pytest.fixture
def full_steps(monkeypatch):
    """Count the requests that take every step."""
    counter = Mock(wraps=server.ApiRequest)
    monkeypatch.setattr(server, "ApiRequest", counter)
    return counter


@pytest.fixture
def polling(api, full_steps):
    """Return a function that adds a caller whose polls take the shorter way."""

    async def start(**fields):
        guest = await add_guest(api, **fields)
        await guest.names()
        before = full_steps.call_count
        await guest.names()
        assert full_steps.call_count == before
        return guest

    return start


async def test_repeat_gets_the_reply_of_the_first(serve_api, name, full_steps):
    api = await serve_api(name, allowed_origins=[PAGE])
    for _ in api.each_mount():
        for path in CONTRACTS[name].list_paths:
            full_steps.reset_mock()
            first, again = [
                await api.send("GET", path, headers={"Origin": PAGE}) for _ in range(2)
            ]
            assert full_steps.call_count == 1
            assert api.succeeded(first)
            assert again.text == first.text
            assert {**again.headers, "Date": ""} == {**first.headers, "Date": ""}


async def test_repeat_gets_the_row_of_the_first(api, polling):
    guest = await polling()
    newest, first = (await act(api, "request_history", limit=2))["requests"]
    assert (await guest.listed())["last_used"] == newest["time"]
    measured = {"time": "", "elapsed_ms": 0}
    assert newest | measured == first | measured


@pytest.mark.parametrize("is_scoped", [False, True])
async def test_poll_shows_an_entity_that_had_no_id_yet(hass, api, polling, is_scoped):
    # Labelling an entity changes neither the entry nor the caller.
    label = lr.async_get(hass).async_create("Served").label_id
    entry = hass.config_entries.async_get_entry(api.entry_id)
    options = {**entry.options, "labels": [label]}
    hass.config_entries.async_update_entry(entry, options=options)
    guest = await polling(**{"labels": [label]} if is_scoped else {})
    assert "Private" not in await guest.names()
    er.async_get(hass).async_update_entity(PRIVATE, labels={label})
    await hass.async_block_till_done()
    assert "Private" in await guest.names()


async def test_poll_ends_when_its_caller_expires(polling, monkeypatch):
    end = datetime.now(UTC) + timedelta(hours=1)
    guest = await polling(valid_until=end.isoformat())
    # No timer fires, as when the clock is set forward.
    later = Mock(wraps=datetime, now=lambda _: end + timedelta(seconds=1))
    monkeypatch.setattr(rights, "datetime", later)
    assert await guest.is_refused()


async def test_poll_ends_even_before_the_callers_are_reviewed(polling, monkeypatch):
    guest = await polling()
    monkeypatch.setattr(server.Server, "review_callers", Mock())
    await guest.update(enabled=False)
    assert await guest.is_refused()


async def test_poll_through_the_cloud_counts_as_remote(hass, polling, monkeypatch):
    guest = await polling()
    hass.config.components.add("cloud")
    monkeypatch.setattr(remote, "is_cloud_request", Mock(get=lambda: True))
    assert await guest.is_refused()


async def test_poll_counts_once_against_the_budget(api, clock, polling):
    guest = await polling(requests_per_minute=5)
    replies = [await guest.send("GET", api.listing) for _ in range(4)]
    assert [api.succeeded(reply) for reply in replies] == [True, True, True, False]


async def test_list_that_cannot_be_built_is_a_fault_in_the_apis_form(
    api, polling, monkeypatch, caplog
):
    guest = await polling()
    broken = Mock(side_effect=ValueError("a bug"))
    monkeypatch.setattr(cached_list.CachedJsonList, "response", broken)
    reply = await guest.send("GET", api.listing)
    assert api.faulted(reply)
    assert reply.json
    assert "a bug" in caplog.text
    [row] = (await act(api, "request_history", limit=1))["requests"]
    assert row["outcome"] == "failed"


@pytest.mark.parametrize("name", ["gem"])
async def test_poll_ends_when_the_api_is_switched_off(hass, polling):
    guest = await polling()
    await call(hass, "switch.turn_off", "switch.gem_api_enabled")
    assert await guest.is_refused()


@pytest.mark.parametrize("name", ["gem"])
async def test_poll_ends_when_its_session_expires(clock, polling):
    guest = await polling()
    clock.passed = 3601
    assert await guest.is_refused()


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_first_poll_that_disconnects_does_not_slow_the_next(
    api, full_steps, monkeypatch
):
    guest = await add_guest(api)
    api.base = api.mounts["port"]
    with monkeypatch.context() as patch:
        disconnect = AsyncMock(side_effect=asyncio.CancelledError)
        patch.setattr(served_of(api).context, "wait_until_ready", disconnect)
        with pytest.raises(aiohttp.ClientError):
            await guest.names()
    full_steps.reset_mock()
    for _ in range(3):
        await guest.names()
    assert full_steps.call_count == 1


@pytest.mark.parametrize("name", ["open_wemo"])
async def test_poll_right_after_a_command_is_listed_after_it(api):
    def request(method, path, more=""):
        head = f"Host: x\r\nAuthorization: Bearer {api.secret}\r\n{more}"
        return f"{method} {path} HTTP/1.1\r\n{head}\r\n".encode()

    poll = request("GET", api.listing, "Connection: close\r\n")
    await send_raw(api.port, poll)
    await send_raw(
        api.port, request("POST", f"{api.listing}/{api.ids['Pump']}/on") + poll
    )
    rows = (await act(api, "request_history", limit=2))["requests"]
    assert [row["method"] for row in rows] == ["GET", "POST"]

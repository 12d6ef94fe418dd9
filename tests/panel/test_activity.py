"""The commands of the Activity view."""

from datetime import timedelta
import re
from time import time

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.gateway_bridge.panel import activity_feed
from custom_components.gateway_bridge.panel.activity_purposes import (
    PURPOSES,
    purpose_of,
)
from custom_components.gateway_bridge.panel.entries import async_served_api
from custom_components.gateway_bridge.protocols.serving import Outcome, RequestRecord
import homeassistant.util.dt as dt_util
from tests.callers.common import act, add_guest
from tests.guards.contracts import PUMP, SPARE
from tests.guards.fixtures import addon, admin, api, name, serve_api
from tests.packaging.common import INTEGRATION, read_json

__all__ = ["addon", "admin", "api", "name", "serve_api"]

TEXTS = read_json("translations/en.json")["config_panel"]["activity"]
one_api = pytest.mark.parametrize("name", ["open_wemo"])


def switch(api, name):
    return "POST", f"{api.listing}/{api.ids[name]}/on"


def history_of(hass, api):
    return async_served_api(hass, api.entry_id).history


def record(method="GET", *, ago=0, **fields):
    row = RequestRecord(time() - ago, method, "/api/devices", 200, 1, "::1", "x", None)
    return row._replace(**fields)


async def next_batch(hass, socket):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=1))
    while not ((batch := await socket.event())["requests"] or "apis" in batch):
        pass  # A new minute has begun, which only moves the chart.
    return batch


def total(batch, series):
    return sum(minute[series] for minute in batch["minutes"])


async def test_feed_starts_with_all_histories_and_goes_on_live(
    hass, serve_api, open_socket
):
    wemo, gem = await serve_api("open_wemo"), await serve_api("gem")
    socket = await open_socket()
    await socket.call("activity/subscribe")
    first = await socket.event()
    for served in (wemo, gem):
        stored = (await act(served, "request_history"))["requests"]
        assert stored
        assert stored == [
            {key: row[key] for key in stored[0]}
            for row in first["requests"]
            if row["config_entry_id"] == served.entry_id
        ]
    times = [row["time"] for row in first["requests"]]
    assert times == sorted(times, reverse=True)

    await wemo.ok(*switch(wemo, "Pump"))
    await gem.send("GET", gem.listing, secret="wrong")
    batch = await next_batch(hass, socket)
    refused, done = batch["requests"]
    assert (refused["reason"], refused["anonymous"]) == ("invalid_session", True)
    assert (done["purpose"], done["values"]) == ("turn_on", {PUMP: {"on_off": True}})
    assert total(batch, "requests") == len(times) + 2
    assert total(batch, "refusals") == total(first, "refusals") + 1


@one_api
async def test_filters_search_the_whole_history_and_apply_to_new_rows(
    hass, api, open_socket, monkeypatch
):
    monkeypatch.setattr(activity_feed, "FIRST_ROWS", 3)
    guest = await add_guest(api, entities=[SPARE])

    async def send_each():
        await guest.ok(*switch(api, "Spare"))
        await guest.send(*switch(api, "Pump"))
        await guest.ok("GET", api.listing)
        for _ in range(3):
            await api.ok("GET", api.listing)

    await send_each()
    for filters, outcomes in (
        ({"client_id": guest.id}, ["done", "refused", "done"]),
        ({"client_id": guest.id, "hide_reads": True}, ["refused", "done"]),
        ({"entity_id": SPARE, "client_id": guest.id}, ["done"]),
        ({"outcome": "refused", "config_entry_id": api.entry_id}, ["refused"]),
    ):
        socket = await open_socket()
        listed = await socket.call("activity/list", **filters)
        await socket.call("activity/subscribe", **filters)
        first = await socket.event()
        assert (first["requests"], first["left_out"]) == (listed[:3], len(listed[3:]))
        assert [row["outcome"] for row in listed[: len(outcomes)]] == outcomes
        await send_each()
        batch = await next_batch(hass, socket)
        assert [row["outcome"] for row in batch["requests"]] == outcomes
    assert await socket.call("activity/list", config_entry_id="removed") == []


@one_api
async def test_flood_of_polls_is_counted_and_does_not_hide_a_command(
    hass, api, open_socket
):
    socket = await open_socket()
    await socket.call("activity/subscribe", client_id="busy")
    await socket.event()
    history = history_of(hass, api)
    history.add(record("POST", client_id="busy"))
    for _ in range(5000):
        history.add(record(client_id="busy"))

    batch = await next_batch(hass, socket)
    assert [row["method"] for row in batch["requests"]] == ["GET"] * 25 + ["POST"]
    assert (batch["left_out"], total(batch, "requests")) == (4975, 5001)


@one_api
async def test_chart_covers_the_last_hour_and_moves_on(
    hass, api, open_socket, monkeypatch
):
    now = (time() // 60) * 60 + 30
    monkeypatch.setattr(activity_feed, "time", lambda: now)
    for minutes, outcome in (
        (61, Outcome.DONE),
        (59, Outcome.REFUSED),
        (0, Outcome.FAILED),
    ):
        row = record(client_id="old", time=now - minutes * 60, outcome=outcome)
        history_of(hass, api).add(row)
    # The applied part of a failed bulk write is no request of its own.
    history_of(hass, api).add(record(client_id="old", time=now, is_part=True))
    socket = await open_socket()
    await socket.call("activity/subscribe", client_id="old")
    oldest, *between, newest = (await socket.event())["minutes"]
    assert oldest == {"start": (now - 3570) * 1000, "requests": 1, "refusals": 1}
    assert [minute["requests"] for minute in between] == [0] * 58
    assert (newest["requests"], newest["refusals"]) == (1, 0)

    now += 60
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=1))
    batch = await socket.event()
    assert (total(batch, "requests"), total(batch, "refusals")) == (1, 0)


@one_api
async def test_feed_follows_a_reload_and_leaves_nothing_behind(hass, api, open_socket):
    guest = await add_guest(api)
    await guest.ok("GET", api.listing)
    await act(api, "revoke_client", client_id=guest.id)
    socket = await open_socket()
    subscription = (await socket.send("activity/subscribe"))["id"]
    before = await socket.event()
    assert before["apis"][0]["callers"][guest.id] == "guest"
    old = history_of(hass, api)

    await hass.config_entries.async_reload(api.entry_id)
    await api.ok(*switch(api, "Pump"))
    while not (after := await next_batch(hass, socket)).get("apis"):
        pass
    stored = after["requests"]
    assert stored[-len(before["requests"]) :] == before["requests"]
    await api.ok(*switch(api, "Spare"))
    while (batch := await next_batch(hass, socket))["requests"][0]["entity_ids"] != [
        SPARE
    ]:
        pass
    assert "apis" not in batch

    await socket.client.send_json_auto_id(
        {"type": "unsubscribe_events", "subscription": subscription}
    )
    await socket.call("activity/list")
    assert old.watchers == history_of(hass, api).watchers == []


async def test_every_route_has_a_purpose(hass, api):
    assert [
        (route.method, route.path)
        for route in async_served_api(hass, api.entry_id).server.routes()
        if purpose_of(route.method, route.path) == "unknown"
    ] == []


@pytest.mark.parametrize(
    ("request_line", "purpose"),
    [
        ("GET /open-api/v1/rest/devices", "read_all"),
        ("GET /api/datapoints/4/", "read_one"),
        ("PUT /open-api/v2/rest/devices/discovery", "discover"),
        ("PUT /open-api/v2/rest/devices/abc", "command"),
        ("PATCH /api/devices/abc", "change_device"),
        ("PATCH /api/devices/abc/timers/1/toggle", "change_timer"),
        ("POST /forms/login/", "log_in"),
        ("GET /wp-admin\n", "unknown"),
    ],
)
def test_purpose_follows_the_method_and_path(request_line, purpose):
    assert purpose_of(*request_line.split(" ")) == purpose


def test_every_purpose_and_reason_has_a_text():
    assert set(PURPOSES) == set(TEXTS["purpose"])
    source = "".join(
        path.read_text(encoding="utf-8")
        for pattern in ("protocols/serving/*.py", "protocols/*/server/*.py")
        for path in INTEGRATION.glob(pattern)
    )
    reasons = set(re.findall(r'(?:reason ?= ?|_failure\()"(\w+)"', source))
    assert "role_denied" in reasons
    assert reasons - set(TEXTS["reason"]) == set()

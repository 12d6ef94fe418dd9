"""The limits on requests that are cheap to send and make Home Assistant write a file."""

import pytest

from custom_components.gateway_bridge.protocols.serving import budgets
from tests.callers.common import add_guest

from .limits import tries

REST = "/open-api/v2/rest"
BUDGETED = {"access": "manage", "requests_per_minute": 600}


@tries("iHost reboots")
@pytest.mark.parametrize("name", ["ihost"])
async def test_reboot_limit_outlasts_the_reloads(hass, api, clock):
    entry = api.admin.entry(api.entry_id)

    async def reboot():
        before = entry.runtime_data
        reply = await api.send("POST", f"{REST}/hardware/reboot")
        await hass.async_block_till_done()
        assert api.succeeded(reply) == (entry.runtime_data is not before)
        return reply.json["error"], reply.headers.get("Retry-After")

    assert [await reboot() for _ in range(4)] == [(0, None)] * 3 + [(500, "200")]
    clock.passed += 201
    assert [await reboot() for _ in range(2)] == [(0, None), (500, "199")]


@tries("Saved changes of a caller with a budget")
@pytest.mark.parametrize("name", ["ihost", "izot", "open_wemo"])
async def test_change_past_the_limit_writes_nothing(
    hass, api, file, clock, monkeypatch
):
    monkeypatch.setattr(budgets, "SAVES_PER_HOUR", 3)
    method, path, field = {
        "ihost": ("PUT", f"{api.listing}/{api.ids['Pump']}", "name"),
        "izot": ("PATCH", f"{api.listing}{api.ids['Pump']}/", "notes"),
        "open_wemo": ("PATCH", f"{api.listing}/{api.ids['Pump']}", "name"),
    }[api.name]
    other, guest = [await add_guest(api, name, **BUDGETED) for name in ("one", "two")]
    api.secret = guest.secret
    # A repeat saves nothing and is free, except that Open Wemo saves its time.
    for text in "abc" if api.name == "open_wemo" else "aabcc":
        await api.ok(method, path, {field: text})
    await hass.config_entries.async_reload(api.entry_id)
    saved = file.read_bytes()

    reply = await api.send(method, path, {field: "d"})
    assert not api.succeeded(reply)
    assert reply.headers["Retry-After"] == "1200"
    assert file.read_bytes() == saved
    await api.ok("GET", api.listing)
    await api.ok(method, path, {field: "e"}, secret=other.secret)
    clock.passed += 1201
    await api.ok(method, path, {field: "d"})


@pytest.mark.parametrize("name", ["ihost"])
async def test_caller_without_a_budget_has_no_limit_on_changes(api, monkeypatch):
    monkeypatch.setattr(budgets, "SAVES_PER_HOUR", 1)
    api.secret = await api.admit("flow")
    for name in "ABC":
        await api.ok(*api.discovery(name)[:3])


@pytest.mark.parametrize("name", ["ihost"])
async def test_add_on_past_the_limit_is_told_when_to_try_again(api, clock, monkeypatch):
    monkeypatch.setattr(budgets, "SAVES_PER_HOUR", 1)
    api.secret = (await add_guest(api, **BUDGETED)).secret
    await api.ok(*api.discovery("A")[:3])
    reply = await api.send(*api.discovery("B")[:3])
    assert (reply.json.get("error"), reply.headers.get("Retry-After")) == (500, "3600")

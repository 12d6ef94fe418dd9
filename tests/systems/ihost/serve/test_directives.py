"""Commands to third-party devices, and the debug log."""

import asyncio
from datetime import UTC, datetime, timedelta
import json
import re
from unittest.mock import ANY

from aiohttp import web
import pytest

from custom_components.gateway_bridge.protocols.ihost.server import (
    debug_log,
    directives,
)
from homeassistant.exceptions import HomeAssistantError
from tests.common import call, until
from tests.serve.common import OFF, ON, SUCCESS, complaints
from tests.simulators.addon import PATH

from .common import both_versions

KETTLE = "switch.kettle"


@both_versions
async def test_command_is_sent_to_the_service_address_as_a_directive(
    hass, caller, addon, version
):
    address = f"http://localhost:{addon.port}{PATH}?key=a%20b"
    serial = await addon.register(
        addon.endpoint(tags={"a": 1}, service_address=address)
    )

    await call(hass, "switch.turn_on", KETTLE)
    assert hass.states.get(KETTLE).state == "on"
    toggle = {"power": {"powerState": "toggle"}}
    assert await caller.put("Kettle", state=toggle) == SUCCESS
    assert await caller.state("Kettle") == OFF

    header = {"name": "UpdateDeviceStates", "message_id": ANY, "version": str(version)}
    endpoint = {"serial_number": serial, "third_serial_number": "kettle"}
    assert addon.directives == [
        {
            "header": header,
            "endpoint": endpoint | {"tags": {"a": 1}},
            "payload": {"state": state},
        }
        for state in (ON, OFF)
    ]
    request = addon.requests[0]
    assert request.query == {"key": "a b"}
    assert request.headers["Host"] == f"localhost:{addon.port}"
    assert "Authorization" not in request.headers


async def test_state_reported_during_a_directive_overrides_the_command(
    hass, caller, addon
):
    async def answer(directive):
        await addon.report("lamp", state={"brightness": {"brightness": 40}})
        return addon.reply(directive)

    entries = [addon.capability("power"), addon.capability("brightness")]
    await addon.register(addon.endpoint("Lamp", capabilities=entries))
    addon.answer = answer
    await call(hass, "light.turn_on", "light.lamp", brightness_pct=42)
    assert await caller.state("Lamp") == ON | {"brightness": {"brightness": 40}}


async def test_bad_answer_from_the_add_on_fails_only_that_command(
    hass, caller, addon, monkeypatch, caplog
):
    def giving(**response):
        async def answer(directive):
            return web.Response(**response)

        return answer

    def refusing(kind):
        async def answer(directive):
            return addon.reply(directive, {"type": kind}, "ErrorResponse")

        return answer

    assert directives.TIMEOUT < 3
    await addon.register(addon.endpoint())
    done = json.dumps({"header": {"name": "Response"}, "payload": {}})
    for addon.answer, code in (
        (giving(text="<html>"), 110006),
        (giving(text="[]"), 110006),
        (giving(text=done, status=500), 110006),
        (giving(text=done, status=307, headers={"Location": PATH}), 110006),
        (refusing("ENDPOINT_UNREACHABLE"), 110005),
        (refusing("ENDPOINT_LOW_POWER"), 110006),
        (refusing("AUTH_FAILURE"), 110006),
    ):
        addon.requests.clear()
        assert (await caller.put("Kettle", state=ON, name="New"))["error"] == code
        with pytest.raises(HomeAssistantError) as caught:
            await call(hass, "switch.turn_on", KETTLE)
        assert PATH not in str(caught.value)
        assert len(addon.requests) == 2

    with monkeypatch.context() as patch:
        patch.setattr(directives, "TIMEOUT", 0.05)
        addon.answer = addon.never_answer
        assert "in time" in (await caller.put("Kettle", state=ON))["message"]
    await addon.stop()
    assert (await caller.put("Kettle", state=ON))["error"] == 110006
    assert hass.states.get(KETTLE).state == "off"
    assert hass.config_entries.flow.async_progress() == complaints(caplog) == []
    assert not [
        record
        for record in caplog.records
        if record.name.startswith("custom") and PATH in record.getMessage()
    ]

    await addon.start()
    addon.answer = giving(text=done)
    assert await caller.put("Kettle", state=ON) == SUCCESS


async def test_slow_device_does_not_delay_others(hass, caller, addon):
    release = asyncio.Event()

    async def answer(directive):
        if directive["endpoint"]["third_serial_number"] == "slow":
            await release.wait()
        return addon.reply(directive)

    await addon.register(addon.endpoint("Slow"), addon.endpoint())
    addon.answer = answer
    slow = asyncio.create_task(caller.put("Slow", state=ON))
    await until(lambda: addon.directives)
    assert await caller.put("Kettle", state=ON) == SUCCESS
    assert await caller.delete("Slow") == SUCCESS
    release.set()
    assert await slow == SUCCESS
    assert list(await caller.devices()) == ["Kettle"]


async def test_no_directive_is_sent_for_bad_input_or_an_offline_device(caller, addon):
    serial = await addon.register(addon.endpoint())
    client = caller.speaking(2)
    for body in (
        {"state": {"brightness": {"brightness": 1}}},
        {"state": {"power": {"powerState": 1}}},
        {"state": ON, "tags": {"a": "x" * 8192}},
        {"state": ON, "capabilities": [{"capability": "rssi"}]},
        {"state": ON, "configuration": {"a": 1}},
    ):
        assert (await client.put("Kettle", **body))["error"] == 400
    query = f"devices/{serial}/query-state"
    assert await client.error("POST", f"{query}/rssi") == 400
    await addon.report("kettle", online=False)
    assert (await client.put("Kettle", state=ON))["error"] == 110005
    assert await client.error("POST", f"{query}/power") == 110005
    assert addon.directives == []


async def test_settings_and_queries_are_passed_on(caller, addon):
    async def answer(directive):
        return addon.reply(directive, {"state": {name: {"rlSummarize": 12}}})

    name = "power-consumption"
    client = caller.speaking(2)
    meter = addon.capability(name, settings={"resolution": {"value": 60, "min": 1}})
    power = addon.capability("power")
    serial = await addon.register(addon.endpoint(capabilities=[power, meter]))
    addon.answer = answer
    change = {"capability": name, "settings": {"resolution": {"value": 3600}}}
    query = {name: {"type": "rlSummarize"}}
    start = {name: {"rlSummarize": True}}

    assert await client.put("Kettle", capabilities=[change], state=start) == SUCCESS
    path = f"devices/{serial}/query-state/{name}"
    reply = await client.request("POST", path, {"query_state": query})

    assert reply["data"] == {"rlSummarize": 12}
    assert [
        (directive["header"]["name"], directive["payload"])
        for directive in addon.directives
    ] == [
        ("ConfigureDeviceCapabilities", {"capabilities": [change]}),
        ("UpdateDeviceStates", {"state": start}),
        ("QueryDeviceStates", {"state": query}),
    ]
    assert (await client.devices())["Kettle"]["capabilities"] == [
        power,
        meter | {"settings": {"resolution": {"value": 3600, "min": 1}}},
    ]


async def get_log(caller, serial, **params):
    return await caller.session.get(
        f"{caller.root}/rest/thirdparty/debug-log/{serial}",
        params={"type": "event_log"} | params,
        headers={"Authorization": f"Bearer {caller.token}"},
    )


async def rows(caller, serial, **params):
    reply = await get_log(caller, serial, **params)
    assert reply.status == 200
    return await reply.json(content_type="application/octet-stream")


async def test_debug_log_has_events_and_directives_but_no_token(caller, addon):
    serial = await addon.register(addon.endpoint(tags={"token": caller.token}))
    await addon.report("kettle", online="maybe")
    await caller.put("Kettle", state=ON)

    reply = await get_log(caller, serial)
    name = rf"attachment; filename=\d{{13}}_\d{{13}}_{serial}\.json"
    assert re.fullmatch(name, reply.headers["Content-Disposition"])
    refused, discovery = await rows(caller, serial)
    assert "INVALID_PARAMETERS" in refused["res"]["body"]
    assert discovery == {
        "message_id": json.loads(discovery["res"]["body"])["header"]["message_id"],
        "ip": "127.0.0.1",
        "req": {"method": "POST", "url": ANY, "body": ANY, "header": ANY},
        "res": {"status_code": 200, "body": ANY, "header": ANY},
    }
    [directive] = await rows(caller, serial, type="directive_log")
    assert directive["message_id"] == addon.directives[0]["header"]["message_id"]
    assert directive["req"]["url"] == addon.url
    assert caller.token not in json.dumps([refused, discovery, directive])


async def test_debug_log_masks_a_token_that_an_administrator_chose(hass, caller, addon):
    token = "chosen/by+the=administrator"
    entry_id = caller.entry.entry_id
    await call(hass, "create_client", config_entry_id=entry_id, name="Old", token=token)
    serial = await addon.register(addon.endpoint(tags={"token": token}))

    [discovery] = await rows(caller, serial)
    assert f'"{"*" * len(token)}"' in discovery["req"]["body"]


async def test_debug_log_can_be_filtered_sorted_and_paged(caller, addon):
    serial = await addon.register(addon.endpoint())
    middle = datetime.now(UTC).isoformat()
    for _ in range(3):
        await addon.report("kettle", state=ON)
    newest_first = await rows(caller, serial, limit="")

    assert len(newest_first) == 4
    assert await rows(caller, serial, order="ASC") == newest_first[::-1]
    assert await rows(caller, serial, from_index=1, limit=2) == newest_first[1:3]
    assert await rows(caller, serial, start_time=middle) == newest_first[:3]
    assert await rows(caller, serial, end_time=middle) == newest_first[3:]
    assert await rows(caller, serial, start_time="0001-01-01T00:00:00Z") == newest_first
    for fault in (
        *({"type": value} for value in ("", "log")),
        *({"limit": value} for value in (0, 51, "1.5", "9" * 5000)),
        *({"from_index": value} for value in (-1, 3001)),
        {"order": "up"},
        {"start_time": "today"},
    ):
        assert (await get_log(caller, serial, **fault)).status == 400, fault
    assert (await get_log(caller, "unknown")).status == 400


def fill(log, serial, count):
    for number in range(count):
        exchange = debug_log.Exchange(str(number), "", "", b"x" * 100, 200, b"")
        log.add(serial, "event_log", exchange)


def logged(log, serial, **params):
    body = log.file(serial, {"type": "event_log"} | params).body
    return [int(row["message_id"]) for row in json.loads(body)]


def test_log_keeps_3000_rows_and_shows_the_last_minute(freezer):
    fill(log := debug_log.DebugLog(set().__contains__), "a", 3005)
    assert logged(log, "a", order="ASC") == list(range(5, 55))
    assert logged(log, "a", from_index="2999") == [5]
    freezer.tick(timedelta(seconds=61))
    assert logged(log, "a") == []


def test_longest_log_loses_rows_when_the_size_limit_is_reached(monkeypatch):
    monkeypatch.setattr(debug_log, "MAX_BYTES", 10_000)
    fill(log := debug_log.DebugLog(set().__contains__), "quiet", 2)
    fill(log, "chatty", 100)
    assert logged(log, "quiet") == [1, 0]
    kept = len(logged(log, "chatty"))
    assert 10 < kept < 50
    log.forget("chatty")
    fill(log, "next", 100)
    assert (logged(log, "chatty"), len(logged(log, "next"))) == ([], kept)

"""Bad input gets the contract's error, changes nothing and leaves the log clean."""

import json
import logging

import pytest

from tests.serve.common import ON, SUCCESS, complaints
from tests.serve.entities import Cover, Light, Sensor, Switch

POWER = "state.power.powerState must be one of on, off"
LEVEL = "state.brightness.brightness must be a whole number from 0 to 100"
NAME = "name must be text of 1 to 128 characters"
NOT_JSON = "the body is not valid JSON"


def level(value):
    return {"state": ON | {"brightness": {"brightness": value}}}


def color(**parts):
    return {"state": {"color-rgb": parts}}


BAD = [
    *((it, NOT_JSON) for it in (b"", b"{", b"\xff\xfe{", b"a=1", b'{"name": NaN}')),
    (rb'{"name": "\ud800"}', NOT_JSON),
    (b"[" * 100_000, NOT_JSON),
    (b'{"tags":' * 50 + b"1" + b"}" * 50, "the body is nested too deeply"),
    ({"name": "x" * 256 * 1024}, "the body is over 256 KB"),
    *((it, "body must be an object") for it in (b"null", b"[]", b"1", b'"on"')),
    (ON, "body must be an object with name, tags or state"),
    *(({"name": it, "state": ON}, NAME) for it in ("", " ", 1, [], "x" * 129)),
    ({"tags": [], "state": ON}, "tags must be an object"),
    ({"tags": {"a": "x" * 9000}, "state": ON}, "tags must be at most 8 KB in all"),
    ({"state": "on", "name": "New"}, "state must be an object"),
    ({"configuration": {"a": 1}}, "configuration must be left out for this device"),
    *(({"state": {"power": it}}, POWER) for it in ("on", None, {}, [])),
    *(({"state": {"power": {"powerState": it}}}, POWER) for it in ("ON", 1, True, {})),
    *((level(it), LEVEL) for it in (-1, 101, 1.5, "5,0", True, None, [], 1e300)),
    (level(101) | {"name": "New", "tags": {"a": 1}}, LEVEL),
    ({"state": ON | {"wink": {}}}, "state.wink must be a capability of this device"),
    (color(red=1, green=2), "blue must be given"),
    (color(red=256, green=0, blue=0), "red must be a whole number from 0 to 255"),
]


async def test_bad_bodies(serve_ihost, caplog):
    caller = await serve_ihost(lamp := Light("Lamp"))
    before, path = await caller.devices(), f"devices/{await caller.serial('Lamp')}"

    replies = [await caller.request("PUT", path, body) for body, _ in BAD]

    assert [(it["error"], it["message"].partition(":")[0]) for it in replies] == [
        (400, message) for _, message in BAD
    ]
    assert await caller.devices() == before
    assert lamp.commands == complaints(caplog) == []


@pytest.mark.parametrize(
    ("entity", "state"),
    [
        (lambda: Sensor("It", 1, "°C"), {"temperature": {"temperature": 2}}),
        (lambda: Cover("It", supported_features=3), {"percentage": {"percentage": 2}}),
        (
            lambda: Cover("It", supported_features=3),
            {"motor-control": {"motorControl": "stop"}},
        ),
    ],
)
async def test_what_an_entity_cannot_do(serve_ihost, entity, state):
    caller = await serve_ihost(it := entity())
    assert (await caller.put("It", state=state))["error"] == 400
    assert not it.commands


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
async def test_body_as_windows_saves_it(serve_ihost, encoding):
    caller = await serve_ihost(Switch("Pump"))
    body = json.dumps({"name": "Café"}, ensure_ascii=False).encode(encoding)
    path = f"devices/{await caller.serial('Pump')}/"
    assert await caller.request("PUT", path, body) == SUCCESS
    assert list(await caller.devices()) == ["Café"]


async def test_syntax_error_says_where(serve_ihost):
    caller = await serve_ihost()
    reply = await caller.request("PUT", "devices/1", b'{\n"name": hello}')
    assert "line 2 column 9" in reply["message"]


async def test_stale_client_leaves_a_debug_line_with_its_address(serve_ihost, caplog):
    caller = await serve_ihost()
    caplog.set_level(logging.DEBUG, "custom_components")
    await caller.request("PUT", "devices/gone", {"state": ON})

    [record] = [it for it in caplog.records if "gone' from 127.0.0.1" in it.message]
    assert record.levelno == logging.DEBUG
    assert not complaints(caplog)

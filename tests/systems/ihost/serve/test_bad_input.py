"""Bad input gets the API's error reply, changes nothing and logs no warning."""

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
    *((body, NOT_JSON) for body in (b"", b"{", b"\xff\xfe{", b"a=1", b'{"name": NaN}')),
    (rb'{"name": "\ud800"}', NOT_JSON),
    (b"[" * 100_000, NOT_JSON),
    (b'{"tags":' * 50 + b"1" + b"}" * 50, "the body is nested too deeply"),
    ({"name": "x" * 256 * 1024}, "the body is over 256 KB"),
    *((body, "body must be an object") for body in (b"null", b"[]", b"1", b'"on"')),
    (ON, "body must be an object with name, tags or state"),
    *(({"name": name, "state": ON}, NAME) for name in ("", " ", 1, [], "x" * 129)),
    ({"tags": [], "state": ON}, "tags must be an object"),
    ({"tags": {"a": "x" * 9000}, "state": ON}, "tags must be at most 8 KB in all"),
    ({"state": "on", "name": "New"}, "state must be an object"),
    ({"configuration": {"a": 1}}, "configuration must be left out for this device"),
    *(({"state": {"power": value}}, POWER) for value in ("on", None, {}, [])),
    *(
        ({"state": {"power": {"powerState": value}}}, POWER)
        for value in ("ON", 1, True, {})
    ),
    *((level(value), LEVEL) for value in (-1, 101, 1.5, "5,0", True, None, [], 1e300)),
    (level(101) | {"name": "New", "tags": {"a": 1}}, LEVEL),
    ({"state": ON | {"wink": {}}}, "state.wink must be a capability of this device"),
    (color(red=1, green=2), "blue must be given"),
    (color(red=256, green=0, blue=0), "red must be a whole number from 0 to 255"),
]


async def test_bad_body_gets_a_specific_error_and_changes_nothing(serve_ihost, caplog):
    caller = await serve_ihost(lamp := Light("Lamp"))
    before = await caller.devices()
    path = f"devices/{await caller.serial('Lamp')}"

    replies = [await caller.request("PUT", path, body) for body, _ in BAD]

    assert [
        (reply["error"], reply["message"].partition(":")[0]) for reply in replies
    ] == [(400, message) for _, message in BAD]
    assert await caller.devices() == before
    assert lamp.commands == complaints(caplog) == []


@pytest.mark.parametrize(
    ("entity", "state"),
    [
        (lambda: Sensor("Thing", 1, "°C"), {"temperature": {"temperature": 2}}),
        (
            lambda: Cover("Thing", supported_features=3),
            {"percentage": {"percentage": 2}},
        ),
        (
            lambda: Cover("Thing", supported_features=3),
            {"motor-control": {"motorControl": "stop"}},
        ),
    ],
)
async def test_command_that_the_entity_does_not_support_is_refused(
    serve_ihost, entity, state
):
    caller = await serve_ihost(thing := entity())
    assert (await caller.put("Thing", state=state))["error"] == 400
    assert not thing.commands


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
async def test_body_in_utf_16_or_with_a_byte_order_mark_is_accepted(
    serve_ihost, encoding
):
    caller = await serve_ihost(Switch("Pump"))
    body = json.dumps({"name": "Café"}, ensure_ascii=False).encode(encoding)
    path = f"devices/{await caller.serial('Pump')}/"
    assert await caller.request("PUT", path, body) == SUCCESS
    assert list(await caller.devices()) == ["Café"]


async def test_json_syntax_error_gives_line_and_column(serve_ihost):
    caller = await serve_ihost()
    reply = await caller.request("PUT", "devices/1", b'{\n"name": hello}')
    assert "line 2 column 9" in reply["message"]


async def test_request_for_a_missing_device_is_logged_at_debug_level(
    serve_ihost, caplog
):
    caller = await serve_ihost()
    caplog.set_level(logging.DEBUG, "custom_components")
    await caller.request("PUT", "devices/gone", {"state": ON})

    [record] = [
        record for record in caplog.records if "gone' from 127.0.0.1" in record.message
    ]
    assert record.levelno == logging.DEBUG
    assert not complaints(caplog)

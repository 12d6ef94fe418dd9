"""The OpenAPI document of the served Open Wemo API. It covers both dialects."""

from collections.abc import Collection, Iterable
from functools import partial
from typing import Any

from ...serving import Route
from ...serving.json_schema import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    JsonSchema,
    accepted_by,
    described,
    named,
    record,
)
from ...serving.openapi import JSON, Api, Operation, Reply, build
from ..wire import Dialect
from . import management, reply_schemas as replies, timers
from .server import API_VERSION, THRESHOLD


def _ok(schema: JsonSchema, status: int = 200) -> dict[int, Reply]:
    return {status: Reply("Success.", {JSON: schema})}


def _refusal(description: str) -> Reply:
    return Reply(description, {JSON: replies.REFUSAL})


def _timer_body(required: Collection[str] = ()) -> JsonSchema:
    # The bridge dialect has the wider range of `dayId`.
    return accepted_by(
        timers.timer_fields(Dialect.BRIDGE, required),
        startTime="Seconds after midnight.",
        startAction="0 turns off, and 1 turns on.",
        endTime="Seconds after midnight. It needs an `endAction`.",
        endAction="0 turns off, 1 turns on, and -1 removes the end.",
        days="Weekdays, from 0 for Sunday to 6 for Saturday.",
        dayId="-1 is every day. Otherwise one weekday from 0 to 6, or in the bridge"
        " dialect a bit mask in which 1 is Sunday.",
    )


_system = partial(Operation, tag="system")
_devices = partial(Operation, tag="devices")
_insight = partial(Operation, tag="insight")
_timers = partial(Operation, tag="timers", path={"ruleId": INTEGER})
_ONE = "/api/devices/{id}"
_OTHERS = "Another caller's timer needs `manage` access."

_OPERATIONS = {
    "GET /api/health": _system(
        "get_health", "Check that the API answers", _ok(replies.HEALTH)
    ),
    "GET /api": _system(
        "get_index", "Get the API's version and dialect", _ok(replies.INDEX)
    ),
    "GET /api/info": _system("get_info", "Get the API's address", _ok(replies.INFO)),
    "GET /api/devices": _devices(
        "list_devices",
        "List the plugs",
        _ok(replies.DEVICES),
        has_etag=True,
        query=record(
            optional={
                "includeState": described(BOOLEAN, "Adds `isOnline` and `state`.")
            }
        ),
    ),
    "POST /api/devices": _devices(
        "add_device",
        "Connect a WeMo plug by its address",
        _ok(replies.DEVICE, 201),
        description="The administrator must allow adding plugs.",
        body=named("NewDevice", accepted_by(management.NEW_PLUG)),
    ),
    f"GET {_ONE}": _devices("get_device", "Get a plug", _ok(replies.DEVICE)),
    f"PATCH {_ONE}": _devices(
        "update_device",
        "Rename a plug, or change its address",
        _ok(replies.DEVICE),
        description="For a new address, the administrator must allow adding plugs.",
        body=named("DeviceChange", accepted_by(management.PLUG_CHANGE)),
    ),
    f"DELETE {_ONE}": _devices(
        "delete_device", "Stop serving a plug", _ok(replies.DELETED_DEVICE)
    ),
    f"GET {_ONE}/state": _devices(
        "get_state", "Get a plug's state", _ok(replies.STATE)
    ),
    f"POST {_ONE}/on": _devices("turn_on", "Turn a plug on", _ok(replies.SWITCHED)),
    f"POST {_ONE}/off": _devices("turn_off", "Turn a plug off", _ok(replies.SWITCHED)),
    f"POST {_ONE}/toggle": _devices("toggle", "Toggle a plug", _ok(replies.SWITCHED)),
    "GET /api/discover": _devices(
        "discover",
        "Search the network for WeMo plugs",
        _ok(replies.DISCOVERY),
        query=record(
            optional={
                "timeout": described(
                    NUMBER | {"minimum": 0},
                    "Seconds, or milliseconds from 1000 up. A search takes at most"
                    f" {management.MAX_SCAN:g} seconds.",
                )
            }
        ),
    ),
    f"GET {_ONE}/insight": _insight(
        "get_insight", "Get an Insight's power and energy", _ok(replies.INSIGHT)
    ),
    f"GET {_ONE}/threshold": _insight(
        "get_threshold", "Get the standby threshold", _ok(replies.THRESHOLD)
    ),
    f"PUT {_ONE}/threshold": _insight(
        "set_threshold",
        "Set the standby threshold",
        _ok(replies.THRESHOLD),
        body=named("NewThreshold", accepted_by(THRESHOLD)),
    ),
    f"POST {_ONE}/threshold/reset": _insight(
        "reset_threshold", "Reset the standby threshold", _ok(replies.THRESHOLD)
    ),
    f"GET {_ONE}/timers": _timers(
        "list_timers", "List a plug's timers", _ok(replies.TIMERS)
    ),
    f"POST {_ONE}/timers": _timers(
        "create_timer",
        "Add a timer",
        _ok(replies.TIMER, 201),
        description="A timer needs `dayId` or `days`.",
        body=named("NewTimer", _timer_body(timers.REQUIRED)),
    ),
    f"PATCH {_ONE}/timers/{{ruleId}}": _timers(
        "update_timer",
        "Change a timer",
        _ok(replies.TIMER),
        description=_OTHERS,
        body=named("TimerChange", _timer_body()),
    ),
    f"PATCH {_ONE}/timers/{{ruleId}}/toggle": _timers(
        "enable_timer",
        "Enable or disable a timer",
        _ok(replies.TIMER),
        description=_OTHERS,
        body=named("TimerToggle", accepted_by(timers.TOGGLE)),
    ),
    f"DELETE {_ONE}/timers/{{ruleId}}": _timers(
        "delete_timer",
        "Delete a timer",
        _ok(replies.DELETED_TIMER),
        description=_OTHERS,
    ),
}


def describe(routes: Iterable[Route]) -> dict[str, Any]:
    """Return the document."""
    api = Api(
        title="Open Wemo API",
        version=API_VERSION,
        description="Home Assistant's on/off entities as the plugs of an Open Wemo"
        " Bridge. `GET /api` says which of the two dialects is in use.",
        security_schemes={
            "key": {
                "type": "http",
                "scheme": "bearer",
                "description": "A key that the administrator has added. On the own"
                " port, callers from a trusted network need none.",
            }
        },
        security=("key",),
        refusals={
            400: _refusal("A field is invalid, or the plug does not support this."),
            401: _refusal("The key is missing or invalid."),
            403: _refusal("The caller lacks a right, or is not on the local network."),
            404: _refusal("There is no such plug or timer."),
            429: _refusal("Too many requests. Wait for the `Retry-After` seconds."),
            500: _refusal("The command failed, or Home Assistant could not save."),
            502: _refusal("A WeMo's timers could not be read or stored."),
            503: _refusal("The plug is offline, or Home Assistant is starting."),
        },
        operations=_OPERATIONS,
    )
    return build(api, routes)

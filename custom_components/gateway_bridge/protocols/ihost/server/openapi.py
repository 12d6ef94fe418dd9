"""The OpenAPI document of the served iHost API, with both of its versions."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from ...serving import Route
from ...serving.json_schema import (
    INTEGER,
    STRING,
    TIME,
    JsonSchema,
    accepted_by,
    described,
    named,
    record,
)
from ...serving.openapi import JSON, Api, Operation, Reply, build
from ..const import VERSIONS
from . import (
    cards,
    debug_log,
    devices,
    hardware,
    reply_schemas as replies,
    request_schemas as requests,
)
from .server import FIRMWARE

_REFUSAL = {JSON: replies.REFUSAL}
_UNSCOPED = "The caller's scope must be all entities."


def _rest(
    tag: str, name: str, summary: str, reply: JsonSchema = replies.DONE, **more: Any
) -> Operation:
    answers = {200: Reply("Success, or a refusal.", {JSON: reply})}
    return Operation(name, summary, answers, tag=tag, **more)


_bridge = partial(_rest, "bridge")
_devices = partial(_rest, "devices")
_security = partial(_rest, "security", path={"sid": INTEGER})
_cards = partial(_rest, "cards")
_screen = partial(_rest, "unsupported")

_IN_BOTH_VERSIONS = {
    "GET /bridge": _bridge("get_bridge", "Get the gateway's details", replies.BRIDGE),
    "GET /bridge/runtime": _bridge(
        "get_runtime", "Get the system's load", replies.RUNTIME
    ),
    "PUT /bridge/config": _bridge(
        "set_volume",
        "Set the speaker's volume",
        description=_UNSCOPED,
        body=named("Config", accepted_by(hardware.CONFIG)),
    ),
    "PUT /bridge/mute": _bridge("mute", "Mute the speaker", description=_UNSCOPED),
    "PUT /bridge/unmute": _bridge(
        "unmute", "Unmute the speaker", description=_UNSCOPED
    ),
    "PUT /bridge/cancel_alarm": _bridge("cancel_alarm", "Stop the speaker's script"),
    "POST /hardware/speaker": _bridge(
        "play", "Play a sound through the speaker's script", body=requests.PLAY
    ),
    "POST /hardware/reboot": _bridge(
        "reboot", "Reload the served API, not Home Assistant", description=_UNSCOPED
    ),
    "PUT /devices/discovery": _bridge(
        "set_pairing",
        "Start or stop pairing through the pairing script",
        description=_UNSCOPED,
        body=named("Pairing", accepted_by(hardware.PAIRING)),
    ),
    "GET /devices": _devices(
        "list_devices", "List the devices", replies.DEVICES, has_etag=True
    ),
    "POST /devices": _devices(
        "add_camera", "Add a camera", replies.NEW_CAMERA, body=requests.NEW_CAMERA
    ),
    "GET /devices/{serial}": _devices("get_device", "Get a device", replies.DEVICE),
    "PUT /devices/{serial}": _devices(
        "update_device",
        "Send commands to a device, or change its name or tags",
        description="An entity's name and tags need `manage` access.",
        body=requests.DEVICE_CHANGE,
    ),
    "DELETE /devices/{serial}": _devices(
        "delete_device",
        "Delete a device, or stop serving an entity",
        description="Any device but the caller's own needs `manage` access.",
    ),
    "POST /devices/{serial}/query-state/{capability}": _devices(
        "query_state",
        "Get one capability's state or history",
        body=named("StateQuery", accepted_by(devices.QUERY)),
        is_body_optional=True,
    ),
    "GET /security": _security(
        "list_security_modes", "List the alarm panel's modes", replies.SECURITY
    ),
    "PUT /security/enable": _security("arm", "Arm in the mode that was last used"),
    "PUT /security/disable": _security("disarm", "Disarm"),
    "PUT /security/{sid}/enable": _security("arm_mode", "Arm in one mode"),
    "PUT /security/{sid}/disable": _security(
        "disarm_mode", "Disarm, unless another mode is active"
    ),
    "GET /ui/cards": _cards("list_cards", "List the cards", replies.CARDS),
    "POST /ui/cards": _cards(
        "create_card",
        "Add a card",
        replies.NEW_CARD,
        body=named("NewCard", accepted_by(cards.NEW_CARD)),
    ),
    "PUT /ui/cards/{id}": _cards(
        "update_card",
        "Change one of the caller's cards",
        body=named("CardChange", accepted_by(cards.CARD_CHANGE)),
    ),
    "DELETE /ui/cards/{id}": _cards("delete_card", "Delete one of the caller's cards"),
    "GET /thirdparty/debug-log/{serial}": Operation(
        "get_debug_log",
        "Download a third-party device's events or directives",
        {
            200: Reply(
                "A file that holds a JSON array, or a refusal.",
                {"application/octet-stream": STRING | {"format": "binary"}, **_REFUSAL},
            ),
            400: Reply("The query is invalid, or there is no such device.", _REFUSAL),
        },
        tag="thirdparty",
        query=accepted_by(
            debug_log.QUERY,
            start_time=described(TIME, "The default is a minute ago."),
            end_time=TIME,
        ),
    ),
    "PUT /screen/brightness": _screen(
        "set_screen_brightness", "Refused, because there is no screen"
    ),
    "PUT /screen/display": _screen(
        "set_screen_display", "Refused, because there is no screen"
    ),
    "POST /screen/display/wake-up": _screen(
        "wake_screen", "Does nothing, because there is no screen"
    ),
}


def _operations(version: int) -> dict[str, Operation]:
    name = {"app_name": described(STRING, "The name that the administrator sees.")}
    rest = _IN_BOTH_VERSIONS | {
        "GET /bridge/access_token": _bridge(
            "get_access_token",
            "Ask for a token",
            replies.TOKEN,
            description="The reply has error 401 until an administrator confirms the"
            " request in Home Assistant. Repeat the request until then.",
            query=record(name) if version > 1 else record(optional=name),
        ),
        "POST /thirdparty/event": _rest(
            "thirdparty",
            "send_event",
            "Register third-party devices, or report a change",
            replies.EVENT,
            body=requests.event(version),
        ),
    }
    stream = Operation(
        "stream_events",
        "Follow the devices' changes",
        {
            200: Reply(
                "Server-sent events, or a refusal.",
                {"text/event-stream": STRING, **_REFUSAL},
            )
        },
        tag="devices",
        description=f"An event has a name such as `device#v{version}#updateDeviceState`,"
        " and JSON data with `endpoint` and `payload`.",
        more_security=("query",),
    )
    base = f" /open-api/v{version}"
    operations = {
        key.replace(" ", f"{base}/rest"): operation for key, operation in rest.items()
    } | {f"GET{base}/sse/bridge": stream}
    suffix = "" if version == max(VERSIONS) else f"_v{version}"
    return {
        key: replace(operation, id=operation.id + suffix, tag=operation.tag + suffix)
        for key, operation in operations.items()
    }


def describe(routes: Iterable[Route]) -> dict[str, Any]:
    """Return the document."""
    api = Api(
        title="iHost API",
        version=FIRMWARE,
        description="Home Assistant's entities as the devices of a SONOFF iHost. Almost"
        " every refusal has HTTP status 200, so check that `error` in the reply is 0.",
        security_schemes={
            "bearer": {"type": "http", "scheme": "bearer"},
            "query": {"type": "apiKey", "in": "query", "name": "access_token"},
        },
        security=("bearer",),
        refusals={404: Reply("There is no such path.", _REFUSAL)},
        operations={
            key: operation
            for version in VERSIONS
            for key, operation in _operations(version).items()
        },
    )
    return build(api, routes)

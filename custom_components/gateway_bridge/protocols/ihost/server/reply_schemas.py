"""The schemas of the served iHost API's replies."""

from ...serving.json_schema import (
    BOOLEAN,
    INTEGER,
    OBJECT,
    STRING,
    TIME,
    JsonSchema,
    array,
    choice,
    described,
    either,
    named,
    record,
)
from .. import const
from ..wire import messages
from ..wire.cards import CAST, WEB

_CODES = {
    const.BAD_PARAMETERS: "the request is invalid",
    const.BAD_TOKEN: "the token is invalid, or the caller is not on the local network",
    const.NOT_OWNER: "the caller lacks a right",
    const.SERVER_FAULT: "too many requests (see `Retry-After`), or an internal error",
    const.NO_SUCH_DEVICE: "there is no such device",
    const.DEVICE_OFFLINE: "the device is offline",
    const.UPDATE_FAILED: "the command failed",
    const.CAMERA_ADDRESS: "the camera's address is not allowed",
    const.CAMERA_STREAM: "the camera's stream URL is invalid",
    const.DEVICE_EXISTS: "the camera has already been added",
    const.TOO_MANY_CAMERAS: "there are too many cameras",
}
REFUSAL = named(
    "Refusal",
    record(
        {
            "error": described(
                choice(*_CODES),
                "\n".join(f"- {code}: {cause}" for code, cause in _CODES.items()),
            ),
            "data": OBJECT,
            "message": STRING,
        }
    ),
)


def envelope(name: str, data: JsonSchema) -> JsonSchema:
    """Return the schema of a reply that holds data or a refusal."""
    success = record({"error": choice(0), "data": data, "message": STRING})
    return either(named(name, success), REFUSAL)


DONE = envelope("Success", OBJECT)
BRIDGE = envelope(
    "BridgeReply",
    record(dict.fromkeys(("ip", "mac", "domain", "fw_version", "name"), STRING)),
)
TOKEN = envelope("TokenReply", record({"token": STRING}))
RUNTIME = envelope(
    "RuntimeReply",
    record(
        {
            "ram_used": described(INTEGER, "In percent."),
            "cpu_used": described(INTEGER, "In percent."),
            "power_up_time": TIME,
        },
        {"cpu_temp": INTEGER, "cpu_temp_unit": STRING},
    ),
)

_CAPABILITY = named(
    "Capability",
    record(
        {
            "capability": STRING,
            "permission": described(
                STRING,
                "In version 1: read, write or readWrite. In version 2: four flags, of"
                " which the first allows commands and the second means it has a state.",
            ),
        },
        {
            "name": described(STRING, "The channel or mode, if there are several."),
            "configuration": OBJECT,
            "settings": OBJECT,
            "components": array({}),
        },
    ),
)
_DEVICE = named(
    "Device",
    record(
        {
            **dict.fromkeys(("serial_number", "name", "display_category"), STRING),
            "capabilities": array(_CAPABILITY),
            "state": described(
                OBJECT, "An object for each capability, in the form of a command."
            ),
            "online": BOOLEAN,
        },
        {
            **dict.fromkeys(("manufacturer", "model", "firmware_version"), STRING),
            **dict.fromkeys(("third_serial_number", "service_address"), STRING),
            **dict.fromkeys(("app_name", "protocol"), STRING),
            "protocal": described(STRING, "As an imported iHost spelled `protocol`."),
            "tags": OBJECT,
        },
    ),
)
DEVICES = envelope("DeviceListReply", record({"device_list": array(_DEVICE)}))
DEVICE = envelope("DeviceReply", _DEVICE)
NEW_CAMERA = envelope("NewCameraReply", record({"serial_number": STRING}))

_MODE = named(
    "SecurityMode", record({"sid": INTEGER, "name": STRING, "enable": BOOLEAN})
)
SECURITY = envelope("SecurityReply", record({"security_list": array(_MODE)}))

_LAYOUT = named(
    "CardLayout",
    record(
        {
            "dimensions": array(record({"src": STRING, "size": STRING})),
            "default": STRING,
            "used": STRING,
        },
        {"drawer_component": record({"src": STRING})},
    ),
)
_CARD = named(
    "Card",
    record(
        {"id": STRING, WEB: _LAYOUT, "app_name": STRING, "appName": STRING},
        {"label": STRING, CAST: _LAYOUT},
    ),
)
CARDS = envelope("CardListReply", array(_CARD))
NEW_CARD = envelope("NewCardReply", record({"id": STRING}))

_EVENT_REPLY = record(
    {
        "header": record(
            {
                "name": choice(messages.RESPONSE, messages.ERROR_RESPONSE),
                "message_id": STRING,
                "version": STRING,
            }
        ),
        "payload": record(
            optional={
                "endpoints": array(
                    record({"serial_number": STRING, "third_serial_number": STRING})
                ),
                "type": described(STRING, "The kind of error."),
                "description": STRING,
            }
        ),
    }
)
EVENT = either(named("EventReply", _EVENT_REPLY), REFUSAL)

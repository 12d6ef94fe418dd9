"""The events and directives that a gateway and a third party exchange."""

from typing import Any
from uuid import uuid4

from ....model import (
    GatewayError,
    InvalidReplyError,
    OfflineError,
    RejectedError,
    UnauthorizedError,
)
from ...common.jsonio import as_dict, as_text, dig
from ...common.transport import MAX_REASON

DISCOVERY = "DiscoveryRequest"
STATE_REPORT = "DeviceStatesChangeReport"
ONLINE_REPORT = "DeviceOnlineChangeReport"
INFO_REPORT = "DeviceInformationUpdatedReport"

UPDATE = "UpdateDeviceStates"
QUERY = "QueryDeviceStates"
CONFIGURE = "ConfigureDeviceCapabilities"

RESPONSE = "Response"
ERROR_RESPONSE = "ErrorResponse"

_ERRORS: dict[str, type[GatewayError]] = {
    "AUTH_FAILURE": UnauthorizedError,
    "ENDPOINT_UNREACHABLE": OfflineError,
}


def request(
    name: str, version: int, payload: Any, endpoint: Any = None
) -> dict[str, Any]:
    """Return the content of a new event or directive."""
    message = {"header": _header(name, str(uuid4()), version), "payload": payload}
    return message if endpoint is None else message | {"endpoint": endpoint}


def reply(to: Any, name: str, version: int, payload: Any) -> dict[str, Any]:
    """Return the reply to an event or directive, even to a malformed one."""
    given = dig(to, "header", "message_id")
    message_id = given if isinstance(given, str) else ""
    return {"header": _header(name, message_id, version), "payload": payload}


def error_reply(to: Any, version: int, kind: str, description: str) -> dict[str, Any]:
    """Return the error reply to an event or directive."""
    payload = {"type": kind, "description": description}
    return reply(to, ERROR_RESPONSE, version, payload)


def read_reply(body: Any) -> dict[str, Any]:
    """Return the payload of an answer, bare or inside `event`, or raise its error."""
    message = dig(body, "event") or body
    if (name := as_text(dig(message, "header", "name"))) is None:
        raise InvalidReplyError("the answer has no header")
    payload = as_dict(message.get("payload"))
    if name != ERROR_RESPONSE:
        return payload
    words = [as_text(payload.get(field)) or "" for field in ("type", "description")]
    error = _ERRORS.get(words[0]) or _ERRORS.get(words[1], RejectedError)
    raise error(": ".join(filter(None, words))[:MAX_REASON] or ERROR_RESPONSE)


def _header(name: str, message_id: str, version: int) -> dict[str, str]:
    return {"name": name, "message_id": message_id, "version": str(version)}

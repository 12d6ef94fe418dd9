"""Answering the directives that an iHost sends to the published devices."""

import asyncio
from collections.abc import Mapping
from functools import partial
import logging
from typing import Any

from ....model import (
    Device,
    GatewayError,
    InvalidValueError,
    NotFoundError,
    OfflineError,
    UnsupportedError,
)
from ...common import schema
from ...common.deadline import deadline
from ...common.jsonio import as_text, dig
from ...serving import ApiRequest, RequestError
from .. import wire
from ..const import DIRECTIVE_TIMEOUT
from ..wire import messages
from .publisher import Publisher

_LOGGER = logging.getLogger(__name__)

TIMEOUT = DIRECTIVE_TIMEOUT - 0.5
"""Seconds allowed for a directive. The rest is for the reply to reach the iHost."""

_ERROR_TYPES: dict[type[GatewayError], str] = {
    InvalidValueError: "INVALID_DIRECTIVE",
    UnsupportedError: "INVALID_DIRECTIVE",
    RequestError: "INVALID_DIRECTIVE",
    NotFoundError: "NO_SUCH_ENDPOINT",
    OfflineError: "ENDPOINT_UNREACHABLE",
}


async def answer_directive(publisher: Publisher, call: ApiRequest) -> dict[str, Any]:
    """Run the directive in a request, and return the reply within `TIMEOUT`."""
    directive = None
    version = publisher.api.version
    try:
        async with deadline(TIMEOUT):
            directive = dig(await call.json(), "directive")
            given = as_text(dig(directive, "header", "version"))
            version = {"1": 1, "2": 2}.get(given or "", version)
            checked = schema.check(_DIRECTIVE, directive, "directive")
            device = publisher.require(checked["endpoint"])
            payload = await _HANDLERS[checked["header"]["name"]](
                publisher,
                device,
                wire.bind(device, version),
                checked["payload"]["state"],
                call.caller,
            )
    except TimeoutError:
        reason = "the entity did not answer in time"
        event = messages.error_reply(directive, version, "ENDPOINT_UNREACHABLE", reason)
    except GatewayError as err:
        kind = _ERROR_TYPES.get(type(err), "INTERNAL_ERROR")
        event = messages.error_reply(directive, version, kind, str(err))
    else:
        is_v1_update = version == 1 and checked["header"]["name"] == messages.UPDATE
        name = "UpdateDeviceStatesResponse" if is_v1_update else messages.RESPONSE
        event = messages.reply(directive, name, version, payload)
    return {"event": event}


async def _query(
    publisher: Publisher,
    device: Device,
    bindings: wire.Bindings,
    state: Mapping[str, Any],
    caller: str,
) -> dict[str, Any]:
    if state.keys() - {binding.trait.capability for binding in bindings.values()}:
        raise InvalidValueError("state", "about capabilities of this device")
    device.check({})  # Raises if the entity is unavailable.
    whole = wire.write_state(bindings, device.state)
    return {"state": {name: whole[name] for name in state or whole if name in whole}}


async def _update(
    publisher: Publisher,
    device: Device,
    bindings: wire.Bindings,
    state: Mapping[str, Any],
    caller: str,
) -> dict[str, Any]:
    if not (values := wire.parse_command(device, bindings, state)):
        raise InvalidValueError("state", "a command")
    # Run the command in its own task, so that the timeout does not cancel it halfway.
    command = publisher.start(publisher.home.set(device.id, values, caller))
    try:
        await asyncio.wait([command])
    except asyncio.CancelledError:
        command.add_done_callback(partial(_log_late_failure, device.name))
        raise
    command.result()
    return {}


def _log_late_failure(name: str, command: asyncio.Task[None]) -> None:
    if not command.cancelled() and (err := command.exception()):
        _LOGGER.warning(
            "A command for %r failed after the iHost stopped waiting: %s", name, err
        )


_HANDLERS = {messages.UPDATE: _update, messages.QUERY: _query}
_DIRECTIVE = schema.fields(
    {
        "header": schema.fields({"name": schema.one_of(*_HANDLERS)}),
        "endpoint": schema.mapping,
        "payload": schema.fields({"state": schema.mapping}),
    }
)

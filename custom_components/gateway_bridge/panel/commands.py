"""Registers the panel's WebSocket commands. Every one requires an administrator."""

from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
import logging
from typing import Any

import voluptuous as vol

from homeassistant.components import websocket_api
from homeassistant.components.websocket_api import ActiveConnection
from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import (
    async_dispatcher_connect,
    async_dispatcher_send,
)
from homeassistant.helpers.event import async_track_time_interval

from ..const import DOMAIN
from ..helpers.errors import translate_errors
from .entries import async_follow_entries

_LOGGER = logging.getLogger(__name__)

ERR_INVALID_FIELD = "invalid_field"
SNAPSHOT_INTERVAL = timedelta(seconds=2)
SNAPSHOT_COOLDOWN = 0.1
_COMMAND_ENDED = f"{DOMAIN}_panel_command_ended"

type Message = Mapping[str, Any]
type Fields = Mapping[Any, Any]
type Send = Callable[[Any], None]


class FieldError(HomeAssistantError):
    """A form's field is wrong. The text is `errors.<key>` among the panel's texts."""

    def __init__(self, field: str, key: str, **placeholders: str) -> None:
        """Name the field and the text."""
        super().__init__(
            f"{field}: {key}",
            translation_key=key,
            translation_placeholders={**placeholders, "field": field},
        )


@callback
def async_register_command(
    hass: HomeAssistant,
    name: str,
    handler: Callable[[HomeAssistant, Message], Awaitable[Any]],
    fields: Fields | None = None,
) -> None:
    """Register `gateway_bridge/<name>`, which answers with the handler's result."""

    @websocket_api.async_response
    async def handle(
        hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
    ) -> None:
        with _sending_errors(connection, message):
            connection.send_result(message["id"], await handler(hass, message))
        async_dispatcher_send(hass, _COMMAND_ENDED)

    _register(hass, name, handle, fields)


@callback
def async_register_subscription(
    hass: HomeAssistant,
    name: str,
    start: Callable[[HomeAssistant, Message, Send], CALLBACK_TYPE],
    fields: Fields | None = None,
) -> None:
    """Register a subscription. `start` sends the events, and returns how to stop."""

    @callback
    def handle(
        hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]
    ) -> None:
        def send(event: Any) -> None:
            connection.send_event(message["id"], event)

        with _sending_errors(connection, message):
            connection.subscriptions[message["id"]] = start(hass, message, send)
            connection.send_result(message["id"])

    _register(hass, name, handle, fields)


@callback
def async_register_snapshots(
    hass: HomeAssistant,
    name: str,
    build: Callable[[HomeAssistant, Message], Any],
    fields: Fields | None = None,
) -> None:
    """Register a subscription that sends what `build` returns, when that differs."""

    @callback
    def start(hass: HomeAssistant, message: Message, send: Send) -> CALLBACK_TYPE:
        return async_send_snapshots(hass, lambda: build(hass, message), send)

    async_register_subscription(hass, name, start, fields)


@callback
def async_send_snapshots(
    hass: HomeAssistant, build: Callable[[], Any], send: Send
) -> CALLBACK_TYPE:
    """Send what `build` returns, now and whenever that differs. Return how to stop.

    `build` runs every few seconds, after a command and after an entry changes.
    """
    sent = build()
    send(sent)

    @callback
    def refresh() -> None:
        nonlocal sent
        if (snapshot := build()) != sent:
            sent = snapshot
            send(snapshot)

    debouncer = Debouncer(
        hass,
        _LOGGER,
        cooldown=SNAPSHOT_COOLDOWN,
        immediate=False,
        function=refresh,
    )

    @callback
    def schedule(*_: object) -> None:
        debouncer.async_schedule_call()

    stop_following = async_follow_entries(hass, schedule)
    stop_listening = async_dispatcher_connect(hass, _COMMAND_ENDED, schedule)
    stop_timer = async_track_time_interval(hass, schedule, SNAPSHOT_INTERVAL)

    @callback
    def stop() -> None:
        stop_following()
        stop_listening()
        stop_timer()
        debouncer.async_shutdown()

    return stop


def _register(
    hass: HomeAssistant,
    name: str,
    handle: websocket_api.WebSocketCommandHandler,
    fields: Fields | None,
) -> None:
    schema = {vol.Required("type"): f"{DOMAIN}/{name}", **(fields or {})}
    command = websocket_api.websocket_command(schema)(handle)
    websocket_api.async_register_command(hass, websocket_api.require_admin(command))


@contextmanager
def _sending_errors(connection: ActiveConnection, message: Message) -> Iterator[None]:
    """Answer with an expected error. Core would also log it, as if it were a fault."""
    try:
        with translate_errors():
            yield
    except HomeAssistantError as err:
        connection.send_error(
            message["id"],
            ERR_INVALID_FIELD
            if isinstance(err, FieldError)
            else websocket_api.ERR_HOME_ASSISTANT_ERROR,
            str(err),
            translation_domain=err.translation_domain,
            translation_key=err.translation_key,
            translation_placeholders=err.translation_placeholders,
        )

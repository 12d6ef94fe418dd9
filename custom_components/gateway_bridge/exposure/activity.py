"""Shows a caller's command, with its values, in the entity's own Activity."""

from typing import Any

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_NAME,
    EVENT_LOGBOOK_ENTRY,
)
from homeassistant.core import Context, HomeAssistant, callback

from ..const import DOMAIN, EVENT_COMMAND
from .mapping.base import Step


@callback
def async_log_command(
    hass: HomeAssistant, entity_id: str, steps: list[Step], *, caller: str, via: str
) -> Context:
    """Record a command that is about to be sent, and return the context to send it in."""
    context = Context()
    # The logbook attributes a state change to the first event of its context.
    hass.bus.async_fire(
        EVENT_COMMAND,
        {ATTR_ENTITY_ID: entity_id, "caller": caller, "via": via},
        context=context,
    )
    # An entity's Activity leaves out other integrations' events, and changes of only
    # an attribute. It does show a plain logbook entry, but with the entity's name in
    # place of this one, so the message names the caller.
    command = " and ".join(map(describe_step, steps)) or "a command"
    hass.bus.async_fire(
        EVENT_LOGBOOK_ENTRY,
        {
            ATTR_NAME: caller,
            "message": f"was sent {command} by {caller}",
            ATTR_DOMAIN: DOMAIN,
            ATTR_ENTITY_ID: entity_id,
        },
        context=context,
    )
    return context


def describe_step(step: Step) -> str:
    """Return an action in words, such as "turn on, brightness 40%"."""
    action, data = step
    fields = data.get("variables", data)
    words = action.replace("_", " ")
    for name, value in fields.items():
        # An action such as set_temperature already names its only field.
        is_named = len(fields) == 1 and action.endswith(name)
        words += " to" if is_named else f", {name.replace('_', ' ')}"
        words += f" {_describe_value(name, value)}"
    return f'"{words}"'


def _describe_value(name: str, value: Any) -> str:
    if name == "brightness":
        return f"{value / 255:.0%}"
    if name in {"percentage", "position"}:
        return f"{value}%"
    if isinstance(value, list | tuple):
        return "/".join(map(str, value))
    return f"{value:g}" if isinstance(value, float) else str(value)

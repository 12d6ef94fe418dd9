"""Shows a caller's command, with its values, in the entity's own Activity."""

from functools import cache, reduce
from typing import Any

from homeassistant.const import (
    ATTR_DOMAIN,
    ATTR_ENTITY_ID,
    ATTR_NAME,
    EVENT_LOGBOOK_ENTRY,
)
from homeassistant.core import Context, HomeAssistant, callback

from ..const import DOMAIN, EVENT_COMMAND
from ..helpers.phrases import async_translate
from ..model import Phrase
from .mapping.base import Step


@callback
def async_log_command(
    hass: HomeAssistant, entity_id: str, steps: list[Step], *, caller: str, via: str
) -> Context:
    """Record a command that is about to be sent, and return the context to send it in."""
    context = Context()
    # Automations match on `caller`, so it is the same in every language.
    data = {ATTR_ENTITY_ID: entity_id, "caller": str(caller), "via": via}
    if (name := async_translate(hass, caller)) != caller:
        data["translated_caller"] = name
    # The logbook attributes a state change to the first event of its context.
    hass.bus.async_fire(EVENT_COMMAND, data, context=context)
    # An entity's Activity leaves out other integrations' events, and changes of only
    # an attribute. It does show a plain logbook entry, but with the entity's name in
    # place of this one, so the message names the caller.
    command = (
        reduce(_joined, map(describe_step, steps)) if steps else Phrase("a command")
    )
    message = Phrase("was sent {command} by {caller}", command=command, caller=name)
    hass.bus.async_fire(
        EVENT_LOGBOOK_ENTRY,
        {
            ATTR_NAME: name,
            "message": async_translate(hass, message),
            ATTR_DOMAIN: DOMAIN,
            ATTR_ENTITY_ID: entity_id,
        },
        context=context,
    )
    return context


def describe_step(step: Step) -> str:
    """Return an action in words, such as "turn on, brightness 40%"."""
    action, data = step
    if not data:
        return _quoted(action)
    fields = data.get("variables", data)
    words = _in_words(action)
    for name, given in fields.items():
        value = _describe_value(name, given)
        # An action such as set_temperature already names its only field.
        if len(fields) == 1 and action.endswith(name):
            words = Phrase("{action} to {value}", action=words, value=value)
        else:
            words = Phrase(
                "{action}, {field} {value}",
                action=words,
                field=_in_words(name),
                value=value,
            )
    return Phrase('"{action}"', action=words)


@cache
def _in_words(name: str) -> Phrase:
    """Return the name of an action or a field as a phrase."""
    return Phrase(name.replace("_", " "))


@cache
def _quoted(action: str) -> Phrase:
    return Phrase('"{action}"', action=_in_words(action))


def _joined(first: str, second: str) -> str:
    return Phrase("{first} and {second}", first=first, second=second)


def _describe_value(name: str, value: Any) -> str:
    if name == "brightness":
        return f"{value / 255:.0%}"
    if name in {"percentage", "position"}:
        return f"{value}%"
    if isinstance(value, list | tuple):
        return "/".join(map(str, value))
    return f"{value:g}" if isinstance(value, float) else str(value)

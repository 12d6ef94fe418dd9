"""Names the outside caller behind a change in the logbook."""

from collections.abc import Callable
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import Event, HomeAssistant, callback

from .const import DOMAIN, EVENT_COMMAND
from .helpers.phrases import async_translate
from .model import Phrase

type _Describe = Callable[[Event], dict[str, Any]]


@callback
def async_describe_events(
    hass: HomeAssistant, async_describe_event: Callable[[str, str, _Describe], None]
) -> None:
    """Describe the event that is fired before each command from a caller."""

    @callback
    def describe(event: Event) -> dict[str, Any]:
        entity_id = event.data[ATTR_ENTITY_ID]
        state = hass.states.get(entity_id)
        target = state.name if state else entity_id
        message = Phrase(
            "sent a command to {entity} through {api}",
            entity=target,
            api=event.data["via"],
        )
        # Given an entity id, the frontend would show the entity's name for the caller's.
        return {
            "name": event.data.get("translated_caller", event.data["caller"]),
            "message": async_translate(hass, message),
        }

    async_describe_event(DOMAIN, EVENT_COMMAND, describe)

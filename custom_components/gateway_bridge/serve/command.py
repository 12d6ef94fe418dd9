"""Carrying out an outside caller's command on an entity."""

import asyncio
from contextlib import suppress
import logging

import voluptuous as vol

from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import (
    Context,
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import async_track_state_change_event

from ..const import EVENT_COMMAND
from ..model import OfflineError, RejectedError, Values
from ..protocols.deadline import deadline
from . import mapping

_LOGGER = logging.getLogger(__name__)

ACTION_TIMEOUT = 10.0
SETTLE_TIMEOUT = 2.0


async def async_command(
    hass: HomeAssistant, entity_id: str, values: Values, *, caller: str, via: str
) -> None:
    """Call the actions that write the values, and wait until the state shows them."""
    if (before := hass.states.get(entity_id)) is None:
        raise OfflineError("the entity is offline")
    steps = mapping.steps(hass, before, values)
    # The logbook credits a change to the first event of its context.
    context = Context()
    hass.bus.async_fire(
        EVENT_COMMAND,
        {ATTR_ENTITY_ID: entity_id, "caller": caller, "via": via},
        context=context,
    )
    try:
        async with deadline(ACTION_TIMEOUT):
            for action, data in steps:
                await hass.services.async_call(
                    before.domain,
                    action,
                    {ATTR_ENTITY_ID: entity_id, **data},
                    blocking=True,
                    context=context,
                )
    except (HomeAssistantError, vol.Invalid, TimeoutError) as err:
        # Another integration's message can hold its addresses and credentials.
        _LOGGER.debug("%s refused a command from %s: %r", entity_id, caller, err)
        raise RejectedError("the entity did not carry out the command") from None
    except Exception as err:  # noqa: BLE001
        _LOGGER.warning("%s failed on a command from %s: %r", entity_id, caller, err)
        raise RejectedError("the entity did not carry out the command") from None
    await _async_settle(hass, before, values)


async def _async_settle(hass: HomeAssistant, before: State, values: Values) -> None:
    """Give a slow device a moment, so that the caller's next read shows its write."""
    entity_id = before.entity_id
    if mapping.shows(hass, before, hass.states.get(entity_id), values):
        # State listeners, ours among them, run one turn of the loop later.
        await asyncio.sleep(0)
        return
    settled = asyncio.Event()

    @callback
    def on_state(event: Event[EventStateChangedData]) -> None:
        if mapping.shows(hass, before, event.data["new_state"], values):
            settled.set()

    stop = async_track_state_change_event(hass, entity_id, on_state)
    try:
        with suppress(TimeoutError):
            async with deadline(SETTLE_TIMEOUT):
                await settled.wait()
    finally:
        stop()

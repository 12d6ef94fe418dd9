"""Carrying out an outside caller's command on an entity."""

import asyncio
from functools import lru_cache
import logging

import voluptuous as vol

from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE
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
from homeassistant.util.async_ import create_eager_task

from ..const import EVENT_COMMAND
from ..model import OfflineError, RejectedError, Values
from ..protocols.deadline import deadline
from ..protocols.waiting import wait_briefly
from . import mapping
from .mapping.base import Step

_LOGGER = logging.getLogger(__name__)

ACTION_TIMEOUT = 10.0
SETTLE_TIMEOUT = 2.0


async def async_command(
    hass: HomeAssistant, entity_id: str, values: Values, *, caller: str, via: str
) -> State:
    """Call the actions that write the values. Return the state from before."""
    before = _require_online(hass, entity_id)
    steps = mapping.steps(hass, before, values)
    await async_act(hass, entity_id, steps, caller=caller, via=via)
    # Many integrations report a failed command only by going unavailable.
    _require_online(hass, entity_id)
    return before


async def async_act(
    hass: HomeAssistant, entity_id: str, steps: list[Step], *, caller: str, via: str
) -> None:
    """Call actions of an entity's own domain in a caller's name."""
    domain = _require_online(hass, entity_id).domain
    # The logbook credits a change to the first event of its context.
    context = Context()
    hass.bus.async_fire(
        EVENT_COMMAND,
        {ATTR_ENTITY_ID: entity_id, "caller": caller, "via": via},
        context=context,
    )

    async def call_each() -> None:
        for action, data in steps:
            await hass.services.async_call(
                domain,
                action,
                {ATTR_ENTITY_ID: entity_id, **data},
                blocking=True,
                context=context,
            )

    try:
        # An entity that answers at once needs no timer.
        if not (calls := create_eager_task(call_each())).done():
            async with deadline(ACTION_TIMEOUT):
                await calls
        calls.result()
    except Exception as err:  # noqa: BLE001
        # Another integration's message can hold its addresses and credentials.
        _LOGGER.debug("%s refused a command from %s: %r", entity_id, caller, err)
        if not isinstance(err, HomeAssistantError | vol.Invalid | TimeoutError):
            _warn_once(entity_id, type(err).__name__)
        raise RejectedError("the entity did not carry out the command") from None


def _require_online(hass: HomeAssistant, entity_id: str) -> State:
    state = hass.states.get(entity_id)
    if state is None or state.state == STATE_UNAVAILABLE:
        raise OfflineError("the entity is offline")
    return state


@lru_cache(maxsize=256)
def _warn_once(entity_id: str, error: str) -> None:
    _LOGGER.warning("%s raised %s on a served command", entity_id, error)


async def async_wait_until_shown(
    hass: HomeAssistant, before: State, values: Values
) -> None:
    """Give a slow device a moment, so that the caller's next read shows its write."""
    entity_id = before.entity_id

    def is_settled(state: State | None) -> bool:
        if state is None or state.state == STATE_UNAVAILABLE:
            return True
        return mapping.shows(hass, before, state, values)

    settled = asyncio.Event()

    @callback
    def on_state(event: Event[EventStateChangedData]) -> None:
        if is_settled(event.data["new_state"]):
            settled.set()

    if not is_settled(hass.states.get(entity_id)):
        stop = async_track_state_change_event(hass, entity_id, on_state)
        try:
            await wait_briefly(settled, SETTLE_TIMEOUT)
        finally:
            stop()
    _require_online(hass, entity_id)

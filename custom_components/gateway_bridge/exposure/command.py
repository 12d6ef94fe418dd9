"""Runs a caller's command on an exposed entity."""

import asyncio
from collections import Counter
from datetime import datetime
import logging

import voluptuous as vol

from homeassistant.const import ATTR_ENTITY_ID, STATE_UNAVAILABLE
from homeassistant.core import (
    Event,
    EventStateChangedData,
    EventStateReportedData,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.event import (
    async_track_state_change_event,
    async_track_state_report_event,
)
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..model import OfflineError, Phrase, RejectedError, Values
from ..protocols.common.waiting import wait_briefly
from ..protocols.common.warn_once import WarnOnce
from ..protocols.serving import current_call
from . import mapping
from .activity import async_log_command
from .mapping.base import Step

_LOGGER = logging.getLogger(__name__)
_warn_once = WarnOnce(_LOGGER)

ACTION_TIMEOUT = 10.0
"""Seconds that a caller waits for an action. The action continues after that."""
SETTLE_TIMEOUT = 2.0
"""Seconds to wait, after the action, for the entity's state to show the change."""
MAX_OVERDUE = 10
"""New commands are refused while an entity has this many running past the timeout."""

_OVERDUE: HassKey[Counter[str]] = HassKey(f"{DOMAIN}_overdue_commands")


async def async_command(
    hass: HomeAssistant, entity_id: str, values: Values, *, caller: str, via: str
) -> State:
    """Call the actions that write the values, and return the previous state."""
    before = _require_online(hass, entity_id)
    steps = mapping.steps(hass, before, values)
    await async_act(hass, entity_id, steps, caller=caller, via=via)
    # Many integrations report a failed command only by going unavailable.
    _require_online(hass, entity_id)
    return before


async def async_act(
    hass: HomeAssistant, entity_id: str, steps: list[Step], *, caller: str, via: str
) -> None:
    """Call actions of the entity's domain on behalf of a caller."""
    if call := current_call():
        call.confirm_if_waited()
    domain = _require_online(hass, entity_id).domain
    overdue = hass.data.get(_OVERDUE)
    if overdue and overdue[entity_id] >= MAX_OVERDUE:
        raise RejectedError(
            Phrase("the command was not sent: earlier ones are still running")
        )
    context = async_log_command(hass, entity_id, steps, caller=caller, via=via)

    async def call_each() -> str | None:
        """Call the actions in order. Return the error's class name if one fails."""
        try:
            for action, data in steps:
                await hass.services.async_call(
                    domain,
                    action,
                    {ATTR_ENTITY_ID: entity_id, **data},
                    blocking=True,
                    context=context,
                )
        except Exception as err:  # noqa: BLE001
            # The message may contain another integration's addresses or credentials,
            # so it is only logged at debug level.
            _LOGGER.debug("%s refused a command from %s: %r", entity_id, caller, err)
            error = type(err).__name__
            if not isinstance(err, HomeAssistantError | vol.Invalid | TimeoutError):
                _warn_once(
                    (entity_id, error),
                    "%s raised %s while handling a caller's command",
                    entity_id,
                    error,
                )
            return error
        return None

    task = hass.async_create_background_task(call_each(), f"command to {entity_id}")
    try:
        # The task starts eagerly. Skip the timer if it has already finished.
        if not task.done():
            await asyncio.wait([task], timeout=ACTION_TIMEOUT)
    finally:
        if not task.done():
            _follow_overdue(hass, task, entity_id, caller)
    if not task.done():
        raise RejectedError(
            Phrase(
                "the command is still running after {seconds} s, and may yet take effect",
                seconds=f"{ACTION_TIMEOUT:g}",
            )
        )
    if task.cancelled() or task.result():
        raise RejectedError(Phrase("the entity did not carry out the command"))


def _follow_overdue(
    hass: HomeAssistant, task: asyncio.Task[str | None], entity_id: str, caller: str
) -> None:
    """Count a command that its caller stopped waiting for, and log if it fails."""
    hass.data.setdefault(_OVERDUE, Counter())[entity_id] += 1

    def on_done(_: object) -> None:
        hass.data[_OVERDUE] -= Counter([entity_id])
        if task.cancelled():
            return
        error = task.result()
        if hass.states.is_state(entity_id, STATE_UNAVAILABLE):
            error = error or STATE_UNAVAILABLE
        if error:
            _LOGGER.warning(
                "%s failed a command after %r had stopped waiting: %s",
                entity_id,
                caller,
                error,
            )

    task.add_done_callback(on_done)


def _require_online(hass: HomeAssistant, entity_id: str) -> State:
    state = hass.states.get(entity_id)
    if state is None or state.state == STATE_UNAVAILABLE:
        raise OfflineError(Phrase("the entity is offline"))
    return state


async def async_wait_until_shown(
    hass: HomeAssistant, before: State, values: Values, sent: datetime | None = None
) -> None:
    """Wait briefly for the new state, so that the caller's next read shows the change.

    The wait can also end when the entity reports after `sent` without a change. The
    device may have rounded the new value to the one that it already had.
    """
    entity_id = before.entity_id

    def is_shown(state: State | None) -> bool:
        if state is None or state.state == STATE_UNAVAILABLE:
            return True
        answered = sent is not None and state.last_reported > sent
        return mapping.shows(hass, before, state, values, answered=answered)

    shown = asyncio.Event()

    @callback
    def on_state(
        event: Event[EventStateChangedData] | Event[EventStateReportedData],
    ) -> None:
        if is_shown(event.data["new_state"]):
            shown.set()

    if not is_shown(hass.states.get(entity_id)):
        unsubscribers = (
            async_track_state_change_event(hass, entity_id, on_state),
            async_track_state_report_event(hass, entity_id, on_state),
        )
        try:
            await wait_briefly(shown, SETTLE_TIMEOUT)
        finally:
            for unsubscribe in unsubscribers:
                unsubscribe()
    _require_online(hass, entity_id)

"""Actions for the timers of WeMo plugs and of entities exposed to the Open Wemo API."""

from collections.abc import Awaitable, Callable, Mapping
from datetime import time
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
from homeassistant.const import STATE_OFF, STATE_ON, WEEKDAYS
from homeassistant.core import (
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    SupportsResponse,
    callback,
)
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import config_validation as cv, target
from homeassistant.helpers.typing import VolDictType

from ..const import DOMAIN
from ..helpers.errors import translate_errors
from ..helpers.timer_errors import naming_timer, timer_name
from ..model import ErrorCode, Gateway, SupportsTimers, Timer, UnsupportedError
from ..model.timer import DAY
from ..systems.open_wemo.serving import async_served_keeper
from ..systems.wemo.timers import async_wemo_keeper
from .fields import whole_id

type _Action = Callable[
    [SupportsTimers, str, Mapping[str, Any]], Awaitable[dict[str, Any]]
]

_STATES = {True: STATE_ON, False: STATE_OFF, None: None}


def _seconds(value: Any) -> int:
    moment: time = cv.time(value)
    return moment.hour * 3600 + moment.minute * 60 + moment.second


def _action(value: Any) -> bool:
    # YAML reads a bare on or off as a boolean.
    if isinstance(value, bool):
        return value
    return bool(vol.In((STATE_ON, STATE_OFF))(cv.string(value).lower()) == STATE_ON)


def _days(value: Any) -> frozenset[int]:
    names = [cv.string(day).strip().lower() for day in cv.ensure_list(value)]
    return frozenset(map(WEEKDAYS.index, cv.weekdays(names)))


_NONE = vol.All(vol.In((None, "none")), vol.SetTo(None))
_FIELDS: dict[str, Any] = {
    "name": cv.string,
    "start": _seconds,
    "end": vol.Any(_seconds, _NONE),
    "start_action": _action,
    "end_action": vol.Any(_action, _NONE),
    "days": _days,
    "enabled": cv.boolean,
}
_OPTIONAL: VolDictType = {vol.Optional(name): rule for name, rule in _FIELDS.items()}
_ID: VolDictType = {vol.Required("timer_id"): whole_id}
_NEW: VolDictType = {
    (vol.Required if name == "start" else vol.Optional)(name): rule
    for name, rule in _FIELDS.items()
}


def _format_time(seconds: int | None) -> str | None:
    if seconds is None:
        return None
    return f"{seconds % DAY // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _describe(timer: Timer) -> dict[str, Any]:
    return {
        "timer_id": timer.id,
        "name": timer.name,
        "start": _format_time(timer.start),
        "end": _format_time(timer.end),
        "start_action": _STATES[timer.start_action],
        "end_action": _STATES[timer.end_action],
        "days": [WEEKDAYS[day] for day in sorted(timer.days)],
        "enabled": timer.enabled,
        "editable": timer.editable,
        "kind": timer.kind,
    }


def _changes(data: Mapping[str, Any]) -> dict[str, Any]:
    return {name: data[name] for name in _FIELDS if name in data}


async def _list(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    schedule = await store.list_timers(device_id)
    return {"timers": [_describe(timer) for timer in schedule.timers]}


async def _create(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    timer = Timer(name=str(_format_time(data["start"]))[:5], start=0).changed(
        _changes(data)
    )
    return _describe(await store.create_timer(device_id, timer))


async def _update(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    return _describe(
        await store.update_timer(device_id, data["timer_id"], _changes(data))
    )


async def _delete(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    await store.delete_timer(device_id, data["timer_id"])
    return {"timer_id": data["timer_id"]}


def _name_of(hass: HomeAssistant, entity_id: str) -> str:
    state = hass.states.get(entity_id)
    return state.name if state else entity_id


async def _async_targets(
    call: ServiceCall, policy: str
) -> dict[str, tuple[SupportsTimers, str]]:
    """Check permissions, and return each target's timer store and device id."""
    hass = call.hass
    selected = target.async_extract_referenced_entity_ids(
        hass, target.TargetSelection(call.data)
    )
    user = None
    user_id = call.context.user_id
    if user_id and (user := await hass.auth.async_get_user(user_id)) is None:
        raise UnknownUser(context=call.context)
    stores = {}
    for entity_id in sorted(selected.referenced | selected.indirectly_referenced):
        named = entity_id in selected.referenced
        with translate_errors(_name_of(hass, entity_id)):
            store = async_wemo_keeper(hass, entity_id) or async_served_keeper(
                hass, entity_id
            )
        if (
            (named or store)
            and user
            and not user.permissions.check_entity(entity_id, policy)
        ):
            raise Unauthorized(
                context=call.context, entity_id=entity_id, permission=policy
            )
        if store:
            stores[entity_id] = store
        elif named:
            raise UnsupportedError(entity_id, code=ErrorCode.NO_TIMERS)
    if not stores:
        raise UnsupportedError("the target", code=ErrorCode.NO_TIMERS)
    return stores


async def _async_handle(action: _Action, call: ServiceCall) -> ServiceResponse:
    with translate_errors():
        targets = await _async_targets(
            call, POLICY_READ if action is _list else POLICY_CONTROL
        )
        if "timer_id" in call.data and len(targets) > 1:
            # Timer ids are per device, so one id means different timers on each.
            raise UnsupportedError(", ".join(targets), code=ErrorCode.ONE_TARGET)
    results: dict[str, Any] = {}
    for entity_id, (store, device_id) in targets.items():
        device = store.devices.get(device_id) if isinstance(store, Gateway) else None
        timer = timer_name(device, call.data.get("timer_id")) or call.data.get("name")
        with naming_timer(timer), translate_errors(_name_of(call.hass, entity_id)):
            results[entity_id] = await action(store, device_id, call.data)
    return results if call.return_response else None


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the timer actions."""
    actions: dict[str, tuple[_Action, VolDictType]] = {
        "list_timers": (_list, {}),
        "create_timer": (_create, _NEW),
        "update_timer": (_update, _ID | _OPTIONAL),
        "delete_timer": (_delete, _ID),
    }
    for name, (action, fields) in actions.items():
        hass.services.async_register(
            DOMAIN,
            name,
            partial(_async_handle, action),
            cv.make_entity_service_schema(fields),
            SupportsResponse.ONLY if action is _list else SupportsResponse.OPTIONAL,
        )

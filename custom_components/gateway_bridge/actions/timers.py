"""Actions for the timers of WeMo plugs and of entities exposed to the Open Wemo API."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.auth.permissions.const import POLICY_CONTROL, POLICY_READ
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
from ..model import ErrorCode, Gateway, Phrase, SupportsTimers, UnsupportedError
from ..protocols.timers.stored import MAX_TIMERS
from ..protocols.timers.transfer import plan_import
from ..systems.open_wemo.serving import async_owner_name
from .fields import whole_id
from .timer_fields import (
    CHANGED_FIELDS,
    NEW_FIELDS,
    changes_of,
    described,
    export_of,
    new_timer,
)
from .timer_stores import (
    Keeper,
    adopt,
    async_check_brightness,
    async_checked_items,
    async_entity_name,
    async_keeper,
    one_at_a_time,
)

type _Action = Callable[
    [SupportsTimers, str, Mapping[str, Any]], Awaitable[dict[str, Any]]
]

_ID: VolDictType = {vol.Required("timer_id"): whole_id}
_IMPORT: VolDictType = {
    vol.Required("timers"): vol.All(
        vol.Any(list, dict, msg="expected a list of timers"),
        cv.ensure_list,
        vol.Length(max=MAX_TIMERS),
    ),
    vol.Optional("replace", default=False): cv.boolean,
}


async def _list(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    schedule = await store.list_timers(device_id)
    return {"timers": [described(timer) for timer in schedule.timers]}


async def _export(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    return export_of((await store.list_timers(device_id)).timers)


async def _create(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    return described(await store.create_timer(device_id, new_timer(data)))


async def _update(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    return described(
        await store.update_timer(device_id, data["timer_id"], changes_of(data))
    )


async def _delete(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    await store.delete_timer(device_id, data["timer_id"])
    return {"timer_id": data["timer_id"]}


async def _adopt(
    store: SupportsTimers, device_id: str, data: Mapping[str, Any]
) -> dict[str, Any]:
    return {"timers": list(map(described, await adopt(store, device_id)))}


_READING = (_list, _export)


async def _async_targets(call: ServiceCall, policy: str) -> dict[str, Keeper]:
    """Check permissions, and return each target's timer store and device id."""
    hass = call.hass
    selected = target.async_extract_referenced_entity_ids(
        hass, target.TargetSelection(call.data)
    )
    user = None
    user_id = call.context.user_id
    if user_id and (user := await hass.auth.async_get_user(user_id)) is None:
        raise UnknownUser(context=call.context)
    stores: dict[str, Keeper] = {}
    for entity_id in sorted(selected.referenced | selected.indirectly_referenced):
        named = entity_id in selected.referenced
        store = async_keeper(hass, entity_id)
        if (
            (named or store)
            and user
            and not user.permissions.check_entity(entity_id, policy)
        ):
            raise Unauthorized(
                context=call.context, entity_id=entity_id, permission=policy
            )
        if store and store not in stores.values():  # A wrapper shares its plug's.
            stores[entity_id] = store
        elif named and not store:
            raise UnsupportedError(entity_id, code=ErrorCode.NO_TIMERS)
    if not stores:
        raise UnsupportedError(Phrase("the target"), code=ErrorCode.NO_TIMERS)
    return stores


def _with_owner_names(hass: HomeAssistant, response: dict[str, Any]) -> dict[str, Any]:
    """Add `owner_name` to each timer in a response that shows an `owner`."""
    for row in response.get("timers", [response]):
        if "owner" in row:
            row["owner_name"] = async_owner_name(hass, row["owner"])
    return response


async def _async_handle(action: _Action, call: ServiceCall) -> ServiceResponse:
    with translate_errors():
        targets = await _async_targets(
            call, POLICY_READ if action in _READING else POLICY_CONTROL
        )
        if "timer_id" in call.data and len(targets) > 1:
            # Timer ids are per device, so one id means different timers on each.
            raise UnsupportedError(", ".join(targets), code=ErrorCode.ONE_TARGET)
        for entity_id in targets:
            async_check_brightness(call.hass, entity_id, call.data.get("brightness"))
    results: dict[str, Any] = {}
    for entity_id, (store, device_id) in targets.items():
        device = store.devices.get(device_id) if isinstance(store, Gateway) else None
        timer = timer_name(device, call.data.get("timer_id")) or call.data.get("name")
        name = async_entity_name(call.hass, entity_id)
        with naming_timer(timer), translate_errors(name):
            response = await action(store, device_id, call.data)
        results[entity_id] = _with_owner_names(call.hass, response)
    return results if call.return_response else None


async def _async_import(call: ServiceCall) -> ServiceResponse:
    """Check every item against every target, and only then change anything."""
    hass = call.hass
    with translate_errors():
        targets = await _async_targets(call, POLICY_CONTROL)
        timers = async_checked_items(hass, call.data["timers"], targets)
    plans = {}
    results: dict[str, Any] = {}
    async with one_at_a_time(hass, targets.values()):
        for entity_id, (store, device_id) in targets.items():
            with translate_errors(async_entity_name(hass, entity_id)):
                plans[entity_id] = await plan_import(
                    store, device_id, timers, replacing=call.data["replace"]
                )
        for entity_id, plan in plans.items():
            with translate_errors(async_entity_name(hass, entity_id)):
                added = list(map(described, await plan.apply()))
            results[entity_id] = _with_owner_names(hass, {"timers": added})
    return results if call.return_response else None


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register the timer actions."""
    actions: dict[str, tuple[_Action, VolDictType]] = {
        "list_timers": (_list, {}),
        "create_timer": (_create, NEW_FIELDS),
        "update_timer": (_update, _ID | CHANGED_FIELDS),
        "delete_timer": (_delete, _ID),
        "adopt_timers": (_adopt, {}),
        "export_timers": (_export, {}),
    }
    for name, (action, fields) in actions.items():
        hass.services.async_register(
            DOMAIN,
            name,
            partial(_async_handle, action),
            cv.make_entity_service_schema(fields),
            SupportsResponse.ONLY if action in _READING else SupportsResponse.OPTIONAL,
        )
    hass.services.async_register(
        DOMAIN,
        "import_timers",
        _async_import,
        cv.make_entity_service_schema(_IMPORT),
        SupportsResponse.OPTIONAL,
    )

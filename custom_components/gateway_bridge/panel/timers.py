"""The commands of the Timers view."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from datetime import date
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv

from ..actions.timer_fields import (
    CHANGED_FIELDS,
    NEW_FIELDS,
    changes_of,
    export_of,
    new_timer,
)
from ..actions.timer_stores import (
    Keeper,
    adopt,
    async_check_brightness,
    async_checked_items,
    async_entity_name,
    async_keeper,
    one_at_a_time,
)
from ..helpers.errors import translate_errors
from ..model import Gateway, InvalidValueError, Timer
from ..model.timer import RunsOn
from ..protocols.timers.stored import MAX_TIMERS
from ..protocols.timers.transfer import plan_import
from .commands import (
    FieldError,
    Message,
    Send,
    async_register_command,
    async_register_subscription,
    async_send_snapshots,
)
from .timer_plugs import async_connected_plugs, async_listed_plugs, async_served_plugs
from .timer_week import Week, revision

_FIELD_ERRORS = {
    "name": "timer_name",
    "start": "timer_start",
    "start_offset": "timer_offset",
    "end": "timer_end",
    "end_offset": "timer_offset",
    "days": "timer_days",
    "brightness": "timer_brightness",
    "random_minutes": "timer_random",
    "first_date": "timer_dates",
    "last_date": "timer_dates",
    "skipped_dates": "timer_skipped_dates",
}


@callback
def _start_week(hass: HomeAssistant, message: Message, send: Send) -> CALLBACK_TYPE:
    week = Week(hass, message["first_day"])
    return async_send_snapshots(hass, week.async_snapshot, send)


async def _targets(hass: HomeAssistant, _: Message) -> list[str]:
    """Return the entities that can have timers."""
    plugs = (*async_connected_plugs(hass), *async_served_plugs(hass))
    return [plug.entity_id for plug in plugs]


async def _backup(hass: HomeAssistant, _: Message) -> dict[str, Any]:
    """Return the known timers in the form of the response of `export_timers`."""
    return {
        plug.entity_id: export_of(plug.timers)
        for plug in async_listed_plugs(hass)
        if plug.timers is not None
    }


async def _read(hass: HomeAssistant, message: Message) -> None:
    async with _using_plug(hass, message) as (store, device_id):
        await store.list_timers(device_id)


async def _create(hass: HomeAssistant, message: Message) -> None:
    async with _using_plug(hass, message) as (store, device_id):
        with _blaming_fields():
            timer = new_timer(vol.Schema(NEW_FIELDS)(message["timer"]))
            async_check_brightness(hass, message["entity_id"], timer.brightness)
            await store.create_timer(device_id, timer)


async def _update(hass: HomeAssistant, message: Message) -> None:
    async with _using_plug(hass, message) as (store, device_id):
        timer = await _unchanged_timer(message, (store, device_id))
        with _blaming_fields():
            data = vol.Schema(CHANGED_FIELDS)(message["changes"])
            async_check_brightness(hass, message["entity_id"], data.get("brightness"))
            await store.update_timer(device_id, timer.id, changes_of(data))


async def _delete(hass: HomeAssistant, message: Message) -> None:
    async with _using_plug(hass, message) as (store, device_id):
        timer = await _unchanged_timer(message, (store, device_id))
        await store.delete_timer(device_id, timer.id)


async def _adopt(hass: HomeAssistant, message: Message) -> None:
    async with _using_plug(hass, message) as keeper:
        await adopt(*keeper)


async def _import(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    """Give a plug some timers, or only say what that would add and delete.

    It deletes only timers whose revisions, from a preview, are in `may_delete`.
    """
    entity_id = message["entity_id"]
    async with _using_plug(hass, message) as keeper:
        timers = async_checked_items(
            hass, message["timers"], {entity_id: keeper}, _invalid_item
        )
        plan = await plan_import(*keeper, timers, replacing=message["replace"])
        surplus = [revision(timer) for timer in plan.surplus]
        if not message["preview"]:
            if not set(surplus) <= set(message["may_delete"]):
                raise FieldError("may_delete", "timers_changed")
            await plan.apply()
    return {
        "added": [timer.name for timer in plan.new],
        "deleted": [timer.name for timer in plan.surplus],
        "may_delete": surplus,
    }


@asynccontextmanager
async def _using_plug(hass: HomeAssistant, message: Message) -> AsyncIterator[Keeper]:
    """Yield the store of a command's plug, and name the plug in any error."""
    entity_id = message["entity_id"]
    name = async_entity_name(hass, entity_id)
    if (keeper := async_keeper(hass, entity_id)) is None:
        raise FieldError("entity_id", "timer_plug", name=name)
    async with one_at_a_time(hass, [keeper]):
        with translate_errors(name):
            yield keeper


async def _unchanged_timer(message: Message, keeper: Keeper) -> Timer:
    """Return a command's timer, or raise if it is not as the page last saw it."""
    store, device_id = keeper
    find = partial(_find, timer_id=message["timer_id"])
    device = store.devices.get(device_id) if isinstance(store, Gateway) else None
    timer = find(device.timers or ()) if device else None
    # A timer that only Home Assistant has can be edited while its plug is offline.
    if timer is None or timer.runs_on is not RunsOn.HOME_ASSISTANT:
        timer = find((await store.list_timers(device_id)).timers)
    if timer is None:
        raise FieldError("timer_id", "timer_deleted")
    if (present := revision(timer)) != message["revision"]:
        raise FieldError("revision", "timer_changed", name=timer.name, revision=present)
    return timer


def _find(timers: tuple[Timer, ...], timer_id: int) -> Timer | None:
    return next((timer for timer in timers if timer.id == timer_id), None)


def _field_of(error: Exception) -> str:
    if isinstance(error, vol.Invalid):
        return str(error.path[0]) if error.path else ""
    return error.field if isinstance(error, InvalidValueError) else ""


@contextmanager
def _blaming_fields() -> Iterator[None]:
    """Turn a wrong value into an error that the form shows at its field."""
    try:
        yield
    except (vol.Invalid, InvalidValueError) as err:
        if key := _FIELD_ERRORS.get(field := _field_of(err)):
            raise FieldError(field, key) from err
        raise


def _invalid_item(number: int, _: object, error: Exception) -> FieldError:
    wrong = _field_of(error)[:100]
    if wrong == "brightness":
        return FieldError("timers", "timer_item_brightness", number=str(number))
    return FieldError("timers", "timer_item", number=str(number), wrong=wrong)


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register these commands."""
    plug = {vol.Required("entity_id"): cv.entity_id}
    timer = plug | {vol.Required("timer_id"): int, vol.Required("revision"): str}
    first_day = vol.All(cv.date, vol.Range(date(1971, 1, 1), date(9998, 1, 1)))
    async_register_subscription(
        hass, "timers/subscribe", _start_week, {vol.Required("first_day"): first_day}
    )
    register = partial(async_register_command, hass)
    register("timers/targets", _targets)
    register("timers/backup", _backup)
    register("timers/read", _read, plug)
    register("timers/adopt", _adopt, plug)
    register("timers/create", _create, {**plug, vol.Required("timer"): dict})
    register("timers/update", _update, {**timer, vol.Required("changes"): dict})
    register("timers/delete", _delete, timer)
    register(
        "timers/import",
        _import,
        {
            **plug,
            vol.Required("timers"): vol.All([dict], vol.Length(max=MAX_TIMERS)),
            vol.Optional("replace", default=False): bool,
            vol.Optional("preview", default=False): bool,
            vol.Optional("may_delete", default=list): [str],
        },
    )

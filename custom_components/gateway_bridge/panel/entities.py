"""The commands of the Entities view."""

from typing import Any

import voluptuous as vol

from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_ENTITY_ID, CONF_ID, CONF_TYPE
from homeassistant.core import CALLBACK_TYPE, CoreState, HomeAssistant, callback
from homeassistant.helpers import config_validation as cv

from ..actions.served_ids import (
    ATTR_CHANNEL,
    ATTR_DRY_RUN,
    ATTR_REPLACE,
    ATTR_SOURCE,
    SET_FIELDS,
    async_read_gateway,
    id_admin,
    id_row,
)
from ..model import InvalidValueError
from ..serve.id_admin import IdConflictError
from ..serve.id_plan import Conflict
from ..serve.withdrawals import async_undo_withdrawals, excluded_by_admin
from .commands import (
    FieldError,
    Message,
    Send,
    async_register_command,
    async_register_snapshots,
    async_register_subscription,
    async_send_snapshots,
)
from .entity_overview import EntityOverview
from .entity_rows import EntityRows
from .entries import async_running_api, async_served_api

_API = {vol.Required(ATTR_CONFIG_ENTRY_ID): cv.string}
_ENTITY = {**_API, vol.Required(ATTR_ENTITY_ID): cv.entity_id}
_CONFLICT = vol.All(
    vol.Schema(
        {name: vol.Any(None, int, str) for name in Conflict._fields}, required=True
    ),
    lambda fields: Conflict(**fields),
)
_REPLACE = {vol.Optional(ATTR_REPLACE, default=list): [_CONFLICT]}
"""The conflicts that the user has seen and agreed to. Any other one stops the change."""
_SET = vol.Schema(SET_FIELDS)
_CHECKED = (CONF_ID, ATTR_CHANNEL, CONF_TYPE)
"""What an API can refuse of a row, and the panel has its own text for."""


@callback
def _follow(hass: HomeAssistant, message: Message, send: Send) -> CALLBACK_TYPE:
    overview = EntityOverview(hass, message.get(ATTR_CONFIG_ENTRY_ID))
    stop_sending = async_send_snapshots(hass, overview.build, send)

    @callback
    def stop() -> None:
        stop_sending()
        overview.stop()

    return stop


def _explain(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    api = async_running_api(hass, message[ATTR_CONFIG_ENTRY_ID])
    if api is None or hass.state is not CoreState.running:
        return {"reason": "not_running"}
    rows = EntityRows(api)
    entity_id = message[ATTR_ENTITY_ID]
    channel = (rows.assignment(entity_id) or {}).get(ATTR_CHANNEL)
    return {"reason": rows.reasons.why_not(entity_id, channel)}


async def _list(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    api = async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID])
    await id_admin(api).async_wait_until_ready()
    return {"rows": await EntityRows(api).async_all()}


async def _set(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    """Set an id. An answer that is not empty says why nothing was changed."""
    api = async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID])
    try:
        fields = _SET(message["fields"])
    except vol.Invalid as err:
        raise FieldError(str(err.path[0]), "invalid_text") from err
    assignment = EntityRows(api).assignment(fields[ATTR_ENTITY_ID])
    if assignment != message["opened"]:
        return {"assignment": assignment}
    try:
        await id_admin(api).async_set(id_row(fields), replace=message[ATTR_REPLACE])
    except IdConflictError as err:
        return {"conflicts": [conflict._asdict() for conflict in err.conflicts]}
    except InvalidValueError as err:
        if (field := err.field.partition(" ")[0]) not in _CHECKED:
            raise
        raise FieldError(field, f"invalid_{field}") from err
    return {}


async def _import(hass: HomeAssistant, message: Message) -> dict[str, Any]:
    """Import or preview. With a conflict that the user has not seen, only preview."""
    entry_id = message[ATTR_CONFIG_ENTRY_ID]
    source_id = message[ATTR_SOURCE]
    admin = id_admin(async_served_api(hass, entry_id))
    rows = await async_read_gateway(hass, admin, source_id)
    # The entry may have been reloaded while the gateway was read.
    admin = id_admin(async_served_api(hass, entry_id))
    dry_run = message[ATTR_DRY_RUN]
    try:
        report = await admin.async_import(
            rows, source_id=source_id, dry_run=dry_run, replace=message[ATTR_REPLACE]
        )
    except IdConflictError:
        dry_run = True
        report = await admin.async_import(rows, source_id=source_id, dry_run=True)
    tables = {
        (row["entity_id"], row["id"], row["name"]): row.get("shape", {}).get("table")
        for row in rows
    }
    for row in (*report["taken"], *report["skipped"]):
        row["table"] = tables.get((row["entity_id"], row["id"], row["name"]))
    return report | {"is_imported": not dry_run}


async def _restore(hass: HomeAssistant, message: Message) -> None:
    entry = async_served_api(hass, message[ATTR_CONFIG_ENTRY_ID]).context.entry
    if not excluded_by_admin(hass, entry).isdisjoint(message[ATTR_ENTITY_ID]):
        raise FieldError(ATTR_ENTITY_ID, "excluded_since")
    async_undo_withdrawals(hass, entry, message[ATTR_ENTITY_ID])


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register these commands."""
    shown = {vol.Optional(ATTR_CONFIG_ENTRY_ID): cv.string}
    setting = {
        vol.Required("fields"): dict,
        vol.Optional("opened", default=None): vol.Any(None, dict),
    }
    source = {vol.Required(ATTR_SOURCE): cv.string, vol.Required(ATTR_DRY_RUN): bool}
    withdrawn = {vol.Required(ATTR_ENTITY_ID): cv.entity_ids}
    async_register_subscription(hass, "entities/subscribe", _follow, shown)
    async_register_snapshots(hass, "entities/explain", _explain, _ENTITY)
    async_register_command(hass, "entities/list", _list, _API)
    async_register_command(hass, "entities/set", _set, _API | _REPLACE | setting)
    async_register_command(hass, "entities/import", _import, _API | _REPLACE | source)
    async_register_command(hass, "entities/restore", _restore, _API | withdrawn)

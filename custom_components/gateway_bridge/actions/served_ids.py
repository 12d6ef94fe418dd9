"""Actions that list, set, import and release the ids of a served API."""

from collections.abc import Mapping
from functools import partial
from typing import Any
from unicodedata import category

import voluptuous as vol

from homeassistant.const import ATTR_CONFIG_ENTRY_ID, ATTR_ENTITY_ID, CONF_ID, CONF_NAME
from homeassistant.core import HomeAssistant, SupportsResponse, callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import config_validation as cv, service

from ..const import CONF_CONTRACT, DOMAIN
from ..coordinator import GatewayEntry
from ..helpers.errors import translate_errors
from ..model import Client
from ..protocols.serving import Server
from ..serve.api import ServedApi
from ..serve.id_admin import MAX_IDS, IdAdmin
from ..serve.id_import import IdRow
from ..systems.served.contracts import CONTRACTS
from .entry import async_register_entry_action
from .served import served_api

ATTR_CHANNEL = "channel"
ATTR_DRY_RUN = "dry_run"
ATTR_IDS = "ids"
ATTR_REPLACE = "replace"
ATTR_SOURCE = "source_entry_id"
MAX_TEXT = 255
_NOT_IN_A_LINE = {"Cc", "Cs", "Zl", "Zp"}


def _any_text(value: Any) -> str:
    """Return text without surrounding spaces. A whole number has no decimal point."""
    if isinstance(value, bool):
        raise vol.Invalid("expected text in quotes, or a number")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else cv.string(value).strip()


def _text(value: Any) -> str:
    text = _any_text(value)
    if len(text) > MAX_TEXT or any(category(c) in _NOT_IN_A_LINE for c in text):
        raise vol.Invalid(f"expected one line of at most {MAX_TEXT} characters")
    return text


def _id(value: Any) -> str:
    """Refuse what YAML makes of an id such as 1.10 or 1234e56, which is another id."""
    if isinstance(value, float) and not (value.is_integer() and value < 2**53):
        raise vol.Invalid("expected a whole number, or text in quotes")
    return _text(value)


_ID: dict[Any, Any] = {vol.Required(CONF_ID): _id}
_DETAILS: dict[Any, Any] = {**_ID, vol.Optional(ATTR_CHANNEL): _text}
_REPLACE: dict[Any, Any] = {vol.Optional(ATTR_REPLACE, default=False): cv.boolean}
_ROW = vol.Schema(
    {
        vol.Optional(ATTR_ENTITY_ID): vol.Any(None, cv.entity_id),
        **_DETAILS,
        # A listed name is whatever the gateway or the entity had.
        vol.Optional(CONF_NAME): _any_text,
        vol.Optional("shape"): dict,
    }
)
SET_FIELDS = {
    vol.Required(ATTR_ENTITY_ID): cv.entity_id,
    **_DETAILS,
    vol.Optional(CONF_NAME): _text,
    **_REPLACE,
}
IMPORT_FIELDS = {
    vol.Optional(ATTR_SOURCE): vol.All(cv.string, str.strip),
    vol.Optional(ATTR_IDS): vol.All(cv.ensure_list, vol.Length(max=MAX_IDS), [_ROW]),
    vol.Optional(ATTR_DRY_RUN): cv.boolean,
    **_REPLACE,
}


def id_admin(api: ServedApi[Server]) -> IdAdmin:
    """Return what manages the ids of a served API."""
    contract = CONTRACTS[api.context.entry.data[CONF_CONTRACT]]
    return IdAdmin(api.context, api.server, contract)


def id_row(fields: Mapping[str, Any]) -> IdRow:
    """Return the row that some validated fields describe."""
    return IdRow(
        entity_id=fields.get(ATTR_ENTITY_ID),
        id=fields[CONF_ID],
        name=fields.get(CONF_NAME) or None,
        channel=fields.get(ATTR_CHANNEL) or None,
        shape=fields.get("shape", {}),
    )


async def async_list_ids(client: Client, data: Mapping[str, Any]) -> Any:
    """Return every id of a served API."""
    return {ATTR_IDS: await id_admin(served_api(client)).async_list()}


async def async_set_id(client: Client, data: Mapping[str, Any]) -> Any:
    """Serve an entity under an id, and return the entity's row."""
    admin = id_admin(served_api(client))
    await admin.async_set(id_row(data), replace=data[ATTR_REPLACE])
    rows = await admin.async_list(automatic=False)
    return {ATTR_IDS: [r for r in rows if r["entity_id"] == data[ATTR_ENTITY_ID]]}


async def async_release_id(client: Client, data: Mapping[str, Any]) -> None:
    """End the reservation of an id that was set by mistake."""
    await id_admin(served_api(client)).async_release(data[CONF_ID])


async def async_read_gateway(
    hass: HomeAssistant, admin: IdAdmin, entry_id: str
) -> list[IdRow]:
    """Return the rows to import from a connected gateway."""
    source: GatewayEntry = service.async_get_config_entry(hass, DOMAIN, entry_id)
    with translate_errors(source.title):
        return await admin.async_read(source)


async def async_import_ids(
    hass: HomeAssistant, client: Client, data: Mapping[str, Any]
) -> Any:
    """Import the ids of a connection, or the given rows."""
    admin = id_admin(served_api(client))
    if (ATTR_SOURCE in data) == (ATTR_IDS in data):
        raise ServiceValidationError(
            translation_domain=DOMAIN, translation_key="id_source_or_rows"
        )
    if ATTR_IDS in data:
        rows = list(map(id_row, data[ATTR_IDS]))
    else:
        rows = await async_read_gateway(hass, admin, data[ATTR_SOURCE])
        # The entry may have been reloaded while the gateway was read.
        entry = service.async_get_config_entry(hass, DOMAIN, data[ATTR_CONFIG_ENTRY_ID])
        admin = id_admin(served_api(entry.runtime_data.client))
    return await admin.async_import(
        rows,
        source_id=data.get(ATTR_SOURCE),
        dry_run=data.get(ATTR_DRY_RUN, False),
        replace=data[ATTR_REPLACE],
    )


@callback
def async_register(hass: HomeAssistant) -> None:
    """Register these actions."""
    optional = SupportsResponse.OPTIONAL
    async_register_entry_action(
        hass, "list_served_ids", async_list_ids, response=SupportsResponse.ONLY
    )
    async_register_entry_action(
        hass, "set_served_id", async_set_id, SET_FIELDS, response=optional
    )
    async_register_entry_action(hass, "release_served_id", async_release_id, _ID)
    async_register_entry_action(
        hass,
        "import_served_ids",
        partial(async_import_ids, hass),
        IMPORT_FIELDS,
        response=optional,
    )

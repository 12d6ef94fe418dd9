"""What the Callers view lists: every served API, its callers and its link requests."""

from collections.abc import Mapping
from itertools import chain, islice
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import area_registry as ar, label_registry as lr
import homeassistant.util.dt as dt_util

from ..const import CONF_CONTRACT, DOMAIN
from ..protocols.ihost.server import IHostServer
from ..protocols.open_wemo.server.access import ALLOWED_NETWORKS, NETWORK_CALLER
from ..protocols.serving import Access, Server, rights
from ..protocols.serving.accounts import IS_ACTIVE, SUBENTRY
from ..protocols.serving.callers import name_of
from ..serve.api import ServedApi
from ..serve.caller_fields import suggested_rights
from ..systems.served.contracts import CONTRACTS
from .entries import async_served_apis

NAMED = 3
"""How many of a scope's areas, labels and entities a row names."""

_COPIED = (
    *("username", "app_name"),
    *(rights.VALID_FROM, rights.VALID_UNTIL, rights.REQUESTS_PER_MINUTE),
)


def overview(hass: HomeAssistant) -> dict[str, Any]:
    """Return the list. The work does not grow with the number of entities."""
    running = {api.context.entry.entry_id: api for api in async_served_apis(hass)}
    return {
        "new_caller": suggested_rights(None),
        "apis": [
            _api(entry, running.get(entry.entry_id))
            for entry in hass.config_entries.async_entries(
                DOMAIN, include_disabled=False
            )
            if CONF_CONTRACT in entry.data
        ],
    }


def _api(entry: ConfigEntry, api: ServedApi[Server] | None) -> dict[str, Any]:
    contract = entry.data[CONF_CONTRACT]
    described = {
        "config_entry_id": entry.entry_id,
        "title": entry.title,
        "contract": contract,
        "has_accounts": SUBENTRY in CONTRACTS[contract].subentries,
        "is_running": api is not None,
    }
    if api is None:
        return described | {"callers": [], "links": []}
    server = api.server
    links = server.link.waiting() if isinstance(server, IHostServer) else []
    return described | {
        "callers": [_caller(api, *row) for row in server.callers.rows().items()],
        "links": [
            {"request_id": link.id, "app_name": link.app_name, "address": link.address}
            for link in links
        ],
    }


def _caller(
    api: ServedApi[Server], caller_id: str, row: Mapping[str, Any]
) -> dict[str, Any]:
    use = api.history.last_use(caller_id)
    if moment := dt_util.parse_datetime(use["last_used"] or ""):
        # The page shows minutes, and a busy caller's row should not change more often.
        use["last_used"] = moment.replace(second=0, microsecond=0).isoformat()
    is_network = caller_id == NETWORK_CALLER
    lender = api.server.callers.rows().get(row.get(rights.SHARES_BUDGET_WITH, ""))
    return {
        "client_id": caller_id,
        "name": name_of(row),
        "networks": list(api.context.options[ALLOWED_NETWORKS]) if is_network else None,
        "status": rights.lapse_of(row)
        or ("active" if row.get(IS_ACTIVE, True) else "inactive"),
        "access": row.get(rights.ACCESS, Access.MANAGE.value),
        "selection": _selection(api.context.hass, row),
        "shares_budget_with": name_of(lender) if lender else None,
        **{name: row.get(name) for name in _COPIED},
        **use,
    }


def _selection(hass: HomeAssistant, row: Mapping[str, Any]) -> dict[str, Any] | None:
    """Return the first names in a scope and their total, or None for no scope."""
    if row.get(rights.SCOPE, rights.SCOPE_ALL) == rights.SCOPE_ALL:
        return None
    areas, labels, entities = (
        row.get(name, ()) for name in (rights.AREAS, rights.LABELS, rights.ENTITIES)
    )
    found = chain(
        ((key, ar.async_get(hass).async_get_area(key)) for key in areas),
        ((key, lr.async_get(hass).async_get_label(key)) for key in labels),
        ((key, hass.states.get(key)) for key in entities),
    )
    names = [known.name if known else key for key, known in islice(found, NAMED)]
    return {
        "names": names,
        "total": len(areas) + len(labels) + len(entities),
    }

"""The rows of the Entities view: each id, and each selected entity that is not served."""

import asyncio
from collections.abc import Iterator
from typing import Any

from homeassistant.helpers import entity_registry as er

from ..const import CONF_CONTRACT
from ..protocols.gem.server.ids import GemIds, table_of
from ..protocols.serving import Server
from ..serve.api import ServedApi
from ..serve.id_entities import IdEntities
from ..serve.id_listing import ListedId, assigned_ids, other_ids
from ..serve.reasons import Reasons
from ..systems.served.contracts import CONTRACTS

STEPS_PER_TURN = 100
"""How many entities are looked at before other work gets the event loop."""

type Row = dict[str, Any]


class EntityRows:
    """Reads one API's rows. It gives out no id, since an import may want that id."""

    def __init__(self, api: ServedApi[Server]) -> None:
        """Read the selection as it is now."""
        self._server = api.server
        self._context = context = api.context
        contract = CONTRACTS[context.entry.data[CONF_CONTRACT]]
        self._entities = IdEntities(context, api.server, contract)
        self.reasons = Reasons(context, self._entities)

    async def async_all(self) -> list[Row]:
        """Return every row. If anything changes meanwhile, so does the revision."""
        rows = []
        for step, row in enumerate(self._steps()):
            if row:
                rows.append(row)
            if step % STEPS_PER_TURN == 0:
                await asyncio.sleep(0)
        return rows

    def assignment(self, entity_id: str) -> dict[str, Any] | None:
        """Return the id, name and channel that were set or imported for an entity."""
        known = er.async_get(self._context.hass).async_get(entity_id)
        references = {entity_id, known.id if known else None}
        for key, assigned in self._context.home.assigned.items():
            for part in assigned.parts:
                if part.entity in references:
                    return {
                        "id": self._context.id_rules.id_of(key),
                        "name": assigned.name,
                        "channel": part.channel or None,
                    }
        return None

    def _steps(self) -> Iterator[Row | None]:
        """Yield each row, and None for each entity that needs no row."""
        context = self._context
        hass = context.hass
        seen: set[str] = set()
        for ids in (
            assigned_ids(context, self._entities),
            other_ids(context, self._server),
        ):
            for listed in ids:
                seen.update(entity_id for entity_id, _ in listed.entities)
                yield self._id_row(listed)
        selection = self._entities.selection
        named = selection.entities | self.reasons.withdrawn
        registry = er.async_get(hass)
        for entity_id in {*named, *selection.candidates(hass)} - seen:
            known = registry.async_get(entity_id)
            is_selected = entity_id in named or (
                known and selection.only_by_group(hass, known)
            )
            yield self._unserved_row(entity_id, known) if is_selected else None

    def _id_row(self, listed: ListedId) -> Row:
        rules = self._context.id_rules
        key, device = listed.key, listed.device
        if key:
            source = "assigned" if listed.assigned else "automatic"
        else:
            source = "pending" if device and rules.has_id(device) else "plug"
        table = None
        if isinstance(rules, GemIds):
            table = key.partition("/")[0] if key else device and table_of(device)
        return {
            "key": listed.device_id,
            "id": rules.id_of(key) if key else None,
            "table": table,
            "source": source,
            "name": listed.name,
            "assigned_name": listed.assigned.name if listed.assigned else None,
            "entities": [self._entity(*part) for part in listed.entities],
        }

    def _unserved_row(self, entity_id: str, known: er.RegistryEntry | None) -> Row:
        state = self._context.hass.states.get(entity_id)
        name = known and (known.name or known.original_name)
        return {
            "key": f"entity/{entity_id}",
            "id": None,
            "table": None,
            "source": None,
            "name": state.name if state else name,
            "assigned_name": None,
            "entities": [self._entity(entity_id, "")],
        }

    def _entity(self, entity_id: str, channel: str) -> dict[str, Any]:
        return {
            "entity_id": entity_id,
            "channel": channel or None,
            "reason": self.reasons.why_not(entity_id, channel),
        }

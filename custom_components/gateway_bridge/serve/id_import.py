"""Reads a connected gateway's ids, as the rows that an import takes."""

from typing import Any, TypedDict

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..coordinator import GatewayEntry
from ..exposure.entities import entities_by_served_id
from ..protocols.serving.id_rules import IdRules, ServedId


class _Details(TypedDict, total=False):
    shape: dict[str, Any]


class IdRow(_Details):
    """One entity of an id, as the actions list and take it."""

    entity_id: str | None
    """None for an id that is only reserved."""
    id: ServedId
    name: str | None
    channel: str | None


async def async_read_source(
    hass: HomeAssistant, source: GatewayEntry, rules: IdRules
) -> list[IdRow]:
    """Return a row for each entity of a loaded connection's devices and macros."""
    coordinator = source.runtime_data
    old_devices = await rules.read(coordinator.client)
    entity_ids = {
        known.unique_id: known.entity_id
        for known in er.async_entries_for_config_entry(
            er.async_get(hass), source.entry_id
        )
    }
    published = (
        entities_by_served_id(hass)
        if any(old.published_id for old in old_devices)
        else {}
    )
    rows: list[IdRow] = []
    for old in old_devices:
        unique_ids = {
            coordinator.inventory.unique_id(old.device_id, key): channel
            for key, channel in old.channels.items()
        }
        found: list[tuple[str | None, str]] = [
            (entity_ids[unique_id], channel)
            for unique_id, channel in unique_ids.items()
            if unique_id in entity_ids
        ]
        if entity_id := published.get(old.published_id or ""):
            found = [(entity_id, "")]
        rows += (
            IdRow(
                entity_id=entity_id,
                id=old.id,
                name=old.name,
                channel=channel or None,
                shape=dict(old.shape),
            )
            for entity_id, channel in found or [(None, "")]
        )
    return rows

"""Recognising a gateway that has no serial number.

Nothing is stored for this: the registries hold the ids and names of an entry's devices.
"""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.util.ulid import ulid_now

from ..const import CONF_PEER
from ..model import HUB_ID, Holdings, Kind
from ..protocols.common.transport import Transport

CONF_ACCEPTED = "accepted_gateway"


@dataclass(frozen=True, slots=True)
class Recognition:
    """How a system's gateways are told apart by the devices and macros they list."""

    read: Callable[[Transport, Mapping[str, Any]], Awaitable[Holdings]]
    """Asks a gateway for its holdings, with the credentials in an entry's data."""
    is_built_in: Callable[[str], bool] = lambda _: False
    """Tells whether every gateway has a device with this id. Those are not compared."""

    @callback
    def async_known_holdings(self, hass: HomeAssistant, entry: ConfigEntry) -> Holdings:
        """Return what an entry's gateway listed when it was last read."""
        prefix = f"{entry.unique_id or entry.entry_id}_"
        macro_prefix = f"{prefix}{HUB_ID}_{Kind.RUN}_"
        devices = {
            device_id: [device.name or ""]
            for device in dr.async_entries_for_config_entry(
                dr.async_get(hass), entry.entry_id
            )
            for _, identifier in device.identifiers
            if (device_id := identifier.removeprefix(prefix)) != HUB_ID
            and not self.is_built_in(device_id)
        }
        macros = {
            entity.unique_id.removeprefix(macro_prefix): [entity.original_name or ""]
            for entity in er.async_entries_for_config_entry(
                er.async_get(hass), entry.entry_id
            )
            if entity.unique_id.startswith(macro_prefix)
        }
        return Holdings(devices, macros, entry.data.get(CONF_PEER))


@callback
def async_keep_entities(
    hass: HomeAssistant, entry: ConfigEntry, fingerprint: str
) -> None:
    """Let an entry's entities control a gateway that it did not recognise.

    The entry must be reloaded afterwards.
    """
    hass.config_entries.async_update_entry(
        entry, data=entry.data | {CONF_ACCEPTED: fingerprint}
    )


@callback
def async_replace_entities(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete an entry's devices and entities, so that it accepts any gateway.

    The entry must be reloaded afterwards.
    """
    registry = dr.async_get(hass)
    for device in dr.async_entries_for_config_entry(registry, entry.entry_id):
        registry.async_remove_device(device.id)
    # Core gives a deleted entity's id back to one with the same unique id, which would
    # point old automations at the new equipment. Changing the entry's unique id prevents
    # that, because it is the prefix of every entity's unique id.
    data = {key: value for key, value in entry.data.items() if key != CONF_ACCEPTED}
    hass.config_entries.async_update_entry(entry, data=data, unique_id=ulid_now())

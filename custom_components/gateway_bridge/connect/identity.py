"""Recognising a gateway that has no serial number.

An entry's data holds the ids and names that its gateway last listed, so that flows can
read them while the entry is not loaded.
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
CONF_KNOWN = "known_holdings"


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
        peer = entry.data.get(CONF_PEER)
        if known := entry.data.get(CONF_KNOWN):
            return Holdings(known["devices"], known["macros"], peer)
        # Release 0.1.0 stored no list, but the registries have one name for each id.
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
        return Holdings(devices, macros, peer)


def as_stored(holdings: Holdings) -> dict[str, dict[str, list[str]]]:
    """Return the devices and macros in the form that an entry's data holds them."""
    return {
        "devices": {key: list(names) for key, names in holdings.devices.items()},
        "macros": {key: list(names) for key, names in holdings.macros.items()},
    }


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
    forgotten = {CONF_ACCEPTED, CONF_KNOWN}
    data = {key: value for key, value in entry.data.items() if key not in forgotten}
    # Core gives a deleted entity's id back to one with the same unique id, which would
    # point old automations at the new equipment. Changing the entry's unique id prevents
    # that, because it is the prefix of every entity's unique id.
    hass.config_entries.async_update_entry(entry, data=data, unique_id=ulid_now())

"""Finds the plugs that have timers or can have them, without asking any plug."""

from collections.abc import Iterator
from typing import NamedTuple

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..actions.timer_stores import async_entity_name
from ..const import DOMAIN
from ..coordinator import GatewayEntry
from ..model import Device, Key, Kind, Timer
from ..protocols.open_wemo.server import OpenWemoServer
from ..serve.runtime import async_get_served_api
from ..systems.wemo.timers import async_wemo_entry, connects_plugs


class TimerPlug(NamedTuple):
    """A WeMo, or an entity that is served as one."""

    entity_id: str
    name: str
    is_online: bool
    timers: tuple[Timer, ...] | None
    """As they were last read, or None if they are not known."""


@callback
def async_connected_plugs(hass: HomeAssistant) -> Iterator[TimerPlug]:
    """Yield the WeMos, also those whose entry could not be set up."""
    registry = er.async_get(hass)
    for entry in hass.config_entries.async_entries(
        DOMAIN, include_ignore=False, include_disabled=False
    ):
        if not connects_plugs(entry):
            continue
        devices = _devices_by_unique_id(entry)
        for known in er.async_entries_for_config_entry(registry, entry.entry_id):
            if async_wemo_entry(hass, known.entity_id):
                device = devices.get(known.unique_id)
                yield TimerPlug(
                    known.entity_id,
                    er.async_get_full_entity_name(hass, known) or known.entity_id,
                    is_online=bool(
                        device
                        and device.online
                        and entry.runtime_data.last_update_success
                    ),
                    timers=device.timers if device else None,
                )


@callback
def async_served_plugs(
    hass: HomeAssistant, *, with_timers: bool = False
) -> Iterator[TimerPlug]:
    """Yield the entities that are served as plugs, except the WeMos among them."""
    if (api := async_get_served_api(hass, OpenWemoServer)) is None:
        return
    exposed = api.context.home
    for device in exposed.devices.values():
        timers = api.server.timers.stored(device.id).timers
        if (timers or not with_timers) and device.capability(Kind.ON_OFF):
            entity_id = exposed.entity_id(device.id)
            if not async_wemo_entry(hass, entity_id):
                name = async_entity_name(hass, entity_id)
                yield TimerPlug(entity_id, name, device.online, timers)


@callback
def async_listed_plugs(hass: HomeAssistant) -> list[TimerPlug]:
    """Return every WeMo, and the served entities that have timers."""
    return [*async_connected_plugs(hass), *async_served_plugs(hass, with_timers=True)]


def _devices_by_unique_id(entry: GatewayEntry) -> dict[str, Device]:
    if entry.state is not ConfigEntryState.LOADED:
        return {}
    inventory = entry.runtime_data.inventory
    return {
        inventory.unique_id(device.id, Key(Kind.ON_OFF)): device
        for device in inventory.devices()
    }

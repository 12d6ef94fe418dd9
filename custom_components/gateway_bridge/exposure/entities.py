"""The exposed entities as a gateway."""

import asyncio
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import override
from uuid import UUID, uuid5

from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntry,
    ConfigEntryChange,
)
from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    HomeAssistant,
    callback,
)
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_state_change_event
import homeassistant.util.dt as dt_util

from ..const import CONF_PEER, DOMAIN
from ..model import Category, Device, Key, Kind, Pressed, Values
from ..protocols.serving import EntitySource
from . import mapping
from .command import async_command, async_wait_until_shown
from .mapping.cameras import StreamSources
from .selection import EntitySelection, is_door, would_loop
from .supported import SupportedEntities

_NAMESPACE = UUID("7d0c6f0e-5b0b-4d0b-9a53-1f4c1f6f3a21")


def served_id(entity_id: str, entry: er.RegistryEntry | None) -> str:
    """Return the id under which an entity is served.

    It is derived, not assigned, so no lost file can ever hand it to another entity.
    """
    return str(uuid5(_NAMESPACE, entry.id if entry else entity_id))


@dataclass(frozen=True, slots=True)
class _Member:
    device_id: str
    stop_tracking: CALLBACK_TYPE


class ExposedEntities(EntitySource):
    """Follows the picks and the picked entities. Others cost nothing."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        *,
        installation: str,
        via: str,
        offer: SupportedEntities,
        settle: bool = True,
        id_of: Callable[[str, er.RegistryEntry | None], str] = served_id,
        group_id_of: Callable[[str], str] = str,
    ) -> None:
        """Expose, through an entry, the entities that its API can carry.

        With `settle`, a write waits a little for the entity's state to show it.
        """
        super().__init__()
        self._hass = hass
        self._entry_id = entry.entry_id
        self._installation = installation
        self._via = via
        self._offer = offer
        self._settle = settle
        self._id_of = id_of
        self._group_id_of = group_id_of
        self._sources = StreamSources(hass, entry, lambda it: self._mark([it]))
        self._registry = er.async_get(hass)
        self._picks = EntitySelection.from_options({})
        self._members: dict[str, _Member] = {}
        self._doors: dict[str, CALLBACK_TYPE] = {}
        """The doors that labels and areas leave out, and how to stop following each."""
        self._peers: dict[str, str] = {}
        self._entity_ids: dict[str, str] = {}
        self._dirty: dict[str, None] = {}
        self._flush: asyncio.Handle | None = None
        self._stops: list[CALLBACK_TYPE] = []

    def entity_id(self, device_id: str) -> str:
        """Return the entity behind a device, or raise."""
        return self._entity_ids[self.require(device_id).id]

    @override
    def is_picked(self, device_id: str) -> bool:
        return device_id in self._entity_ids

    def device_of(self, entity_id: str) -> Device | None:
        """Return the device for an entity, if it is exposed."""
        member = self._members.get(entity_id)
        return self._devices.get(member.device_id) if member else None

    @callback
    def async_pick(self, picks: EntitySelection) -> None:
        """Expose these from now on."""
        if not self._stops:
            listen = self._hass.bus.async_listen
            self._stops = [
                listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_entity_update),
                listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_device_update),
                listen(ar.EVENT_AREA_REGISTRY_UPDATED, self._on_area_update),
                async_dispatcher_connect(
                    self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry_change
                ),
            ]
            self._peers = self._read_peers()
        elif picks == self._picks:
            return
        self._picks = picks
        self._mark_all()

    @callback
    def async_settle(self) -> None:
        """Apply at once the changes that are waiting for the next turn of the loop."""
        if self._flush:
            self._flush.cancel()
            self._flush = None
        dirty, self._dirty = self._dirty, {}
        left = [self._review(entity_id) for entity_id in dirty]
        # A renamed entity leaves under one name and joins under another.
        for device_id in filter(None, left):
            member = self._members.get(self._entity_ids.get(device_id, ""))
            if member is None or member.device_id != device_id:
                self._entity_ids.pop(device_id, None)
                self._drop(device_id)

    @callback
    def async_stop(self) -> None:
        """Stop following anything."""
        if self._flush:
            self._flush.cancel()
        for stop in (
            *self._stops,
            *self._doors.values(),
            *(member.stop_tracking for member in self._members.values()),
        ):
            stop()
        self._stops, self._members, self._doors = [], {}, {}
        self._picks = EntitySelection.from_options({})

    @override
    async def set(self, device_id: str, values: Values, caller: str = "") -> None:
        old = self.require(device_id)
        old.check(values)
        sent = dt_util.utcnow()
        before = await async_command(
            self._hass, self.entity_id(device_id), values, caller=caller, via=self._via
        )
        now = self._devices.get(device_id, old)
        is_shown = now is not old and values.items() <= now.state.items()
        if self._settle and not is_shown:
            await async_wait_until_shown(self._hass, before, values, sent)

    def _mark(self, entity_ids: Iterable[str]) -> None:
        """Review entities soon, when all who follow a rename have done so."""
        self._dirty |= dict.fromkeys(entity_ids)
        if self._dirty and self._flush is None:
            self._flush = self._hass.loop.call_soon(self.async_settle)

    def _mark_all(self) -> None:
        self._mark([*self._members, *self._doors, *self._picks.candidates(self._hass)])

    def _review(self, entity_id: str) -> str | None:
        """Start or stop exposing an entity. Return the device that it no longer is."""
        entry = self._registry.async_get(entity_id)
        self._follow_door(entity_id, entry)
        device_id = (
            self._id_of(entity_id, entry) if self._wants(entity_id, entry) else None
        )
        member, left = self._members.get(entity_id), None
        if member and member.device_id != device_id:
            self._members.pop(entity_id).stop_tracking()
            self._sources.forget(entity_id)
            left = member.device_id
            member = None
        if device_id:
            if member is None:
                stop = async_track_state_change_event(
                    self._hass, entity_id, self._on_state
                )
                self._members[entity_id] = _Member(device_id, stop)
            self._entity_ids[device_id] = entity_id
            self._read(device_id, entity_id)
        return left

    def _follow_door(self, entity_id: str, entry: er.RegistryEntry | None) -> None:
        """Follow a door that is left out, since its class may change again."""
        if entry and self._is_left_out_door(entry):
            if entity_id not in self._doors:
                self._doors[entity_id] = async_track_state_change_event(
                    self._hass, entity_id, self._on_door_state
                )
        elif stop := self._doors.pop(entity_id, None):
            stop()

    def _is_left_out_door(self, entry: er.RegistryEntry) -> bool:
        # A door that is away may lose its class, and is still a door.
        state = self._hass.states.get(entry.entity_id)
        is_away = state is None or state.state == STATE_UNAVAILABLE
        return (
            is_door(self._hass, entry) or (is_away and entry.entity_id in self._doors)
        ) and self._picks.only_by_group(self._hass, entry)

    def _wants(self, entity_id: str, entry: er.RegistryEntry | None) -> bool:
        hass = self._hass
        is_offered = (
            self._offer.has_domain_of(entity_id) and entity_id not in self._doors
        )
        if not (is_offered and self._picks.includes(hass, entity_id, entry)):
            return False
        return entry is None or not (
            entry.disabled
            or would_loop(hass, entry, self._entry_id, self._installation)
        )

    def _read(self, device_id: str, entity_id: str) -> None:
        old = self._devices.get(device_id)
        device = mapping.describe(
            self._hass, device_id, entity_id, old, self._group_id_of
        )
        if device is None and old:
            # No state, or none that says what the entity is: unavailable is not gone.
            device = replace(old, online=False)
        if device is None:
            return
        is_alike = (
            old is not None
            and old.category is device.category
            and old.capabilities == device.capabilities
        )
        if is_alike or self._offer.carries(device):
            is_camera = device.category is Category.CAMERA
            self._put(self._with_stream(device, entity_id) if is_camera else device)
        else:
            self._drop(device_id)

    def _with_stream(self, device: Device, entity_id: str) -> Device:
        """Give out an address, which often holds a password, only if picked by name."""
        if device.online and entity_id in self._picks.entities:
            return self._sources.add_to(device, entity_id)
        self._sources.forget(entity_id)
        return replace(device, state={})

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        entity_id, new = event.data["entity_id"], event.data["new_state"]
        if (member := self._members.get(entity_id)) is None:
            return
        entry = self._registry.async_get(entity_id)
        if new is None or (entry and self._is_left_out_door(entry)):
            self._follow_door(entity_id, entry)
            self._mark([entity_id])
            return
        self._read(member.device_id, entity_id)
        gesture = mapping.gesture(event.data["old_state"], new)
        if gesture and (device := self._devices.get(member.device_id)):
            self._emit(Pressed(device, Key(Kind.PRESS), gesture))

    @callback
    def _on_door_state(self, event: Event[EventStateChangedData]) -> None:
        self._mark([event.data["entity_id"]])

    def _read_peers(self) -> dict[str, str]:
        """Return the installation behind each connection that leads to one."""
        return {
            entry.entry_id: peer
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            if (peer := entry.data.get(CONF_PEER))
        }

    @callback
    def _on_entry_change(self, change: ConfigEntryChange, entry: ConfigEntry) -> None:
        """Review everything when a connection learns who is at its other end."""
        if entry.domain == DOMAIN and (peers := self._read_peers()) != self._peers:
            self._peers = peers
            self._mark_all()

    @callback
    def _on_entity_update(
        self, event: Event[er.EventEntityRegistryUpdatedData]
    ) -> None:
        names = (event.data["entity_id"], event.data.get("old_entity_id"))
        self._mark(name for name in names if isinstance(name, str))

    @callback
    def _on_device_update(
        self, event: Event[dr.EventDeviceRegistryUpdatedData]
    ) -> None:
        device_id = event.data["device_id"]
        parts = dr.async_entries_for_parent_device(dr.async_get(self._hass), device_id)
        self._mark(
            entry.entity_id
            for owner in (device_id, *(part.id for part in parts))
            for entry in er.async_entries_for_device(self._registry, owner)
        )

    @callback
    def _on_area_update(self, event: Event[ar.EventAreaRegistryUpdatedData]) -> None:
        self._mark(self._members)

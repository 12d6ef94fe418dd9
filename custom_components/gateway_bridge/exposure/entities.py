"""Tracks the exposed entities, and presents each one as a model device."""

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
from homeassistant.const import ATTR_DEVICE_CLASS, STATE_UNAVAILABLE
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
from ..model.gateway import tell_each
from ..protocols.serving import EntitySource
from ..protocols.serving.rights import Scope
from . import mapping, momentary, new_types
from .command import async_command, async_wait_until_shown
from .mapping.base import ON_OFF
from .mapping.cameras import StreamSources
from .selection import EntitySelection, is_door, would_loop
from .supported import SupportedEntities

_NAMESPACE = UUID("7d0c6f0e-5b0b-4d0b-9a53-1f4c1f6f3a21")


def served_id(entity_id: str, entry: er.RegistryEntry | None) -> str:
    """Return the id under which an entity is served.

    The id is computed rather than stored, so losing a storage file cannot give it to
    another entity.
    """
    return str(uuid5(_NAMESPACE, entry.id if entry else entity_id))


def entities_by_served_id(hass: HomeAssistant) -> dict[str, str]:
    """Return every entity's id, by its `served_id`."""
    registry = er.async_get(hass)
    return {
        served_id(entity_id, registry.async_get(entity_id)): entity_id
        for entity_id in {*registry.entities, *hass.states.async_entity_ids()}
    }


@dataclass(frozen=True, slots=True)
class _TrackedEntity:
    device_id: str
    stop_tracking: CALLBACK_TYPE


class ExposedEntities(EntitySource):
    """Keeps a device for each selected entity, and listens only to relevant states."""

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
        has_channel: Callable[[str], bool] = lambda _: False,
    ) -> None:
        """Prepare to expose the entities that an entry's API supports (`offer`).

        With `settle`, a write waits briefly until the entity's state shows the change.
        `has_channel` takes a registry id, or the entity id of an unregistered entity.
        """
        super().__init__()
        self._hass = hass
        self._entry = entry
        self._installation = installation
        self._via = via
        self._supported = offer
        self._wait_for_state = settle
        self._id_of = id_of
        self._group_id_of = group_id_of
        self._has_channel = has_channel
        self._sources = StreamSources(
            hass, entry, lambda entity_id: self._queue_review([entity_id])
        )
        self._registry = er.async_get(hass)
        self._selection = EntitySelection.from_options({})
        self._tracked: dict[str, _TrackedEntity] = {}
        self._skipped_doors: dict[str, CALLBACK_TYPE] = {}
        """Unsubscribers for the garage doors and gates that a label or area skips."""
        self._unagreed: set[str] = set()
        """The ids of the selected devices whose type the owner has yet to agree to."""
        self._pulses = momentary.Pulses(hass, self._devices.get, self._put)
        self._peers: dict[str, str] = {}
        self._entity_ids: dict[str, str] = {}
        self._registry_ids: dict[str, str] = {}
        self._dirty: dict[str, None] = {}
        self._flush: asyncio.Handle | None = None
        self._unsubscribers: list[CALLBACK_TYPE] = []

    @override
    def entity_id(self, device_id: str) -> str:
        return self._entity_ids[self.require(device_id).id]

    @override
    def is_picked(self, device_id: str) -> bool:
        return device_id in self._entity_ids and not self._is_held_back(device_id)

    def _is_held_back(self, device_id: str) -> bool:
        """Return whether only a label or an area selects a device of an unagreed type."""
        return (
            device_id in self._unagreed
            and self._entity_ids[device_id] not in self._selection.entities
        )

    @override
    def is_in_scope(self, device_id: str, scope: Scope) -> bool:
        if device_id not in self._entity_ids:
            return False
        entity_id = self._latest_entity_id(device_id)
        if device_id in self._unagreed:
            return entity_id in scope.entities
        return self._matches(entity_id, scope)

    def _matches(self, entity_id: str, scope: Scope) -> bool:
        selection = EntitySelection(
            scope.entities, scope.labels, scope.areas, excluded=frozenset()
        )
        entry = self._registry.async_get(entity_id)
        return selection.includes(self._hass, entity_id, entry)

    @override
    def as_seen_in(self, device: Device, scope: Scope) -> Device:
        """Leave out a camera's stream URL, unless the scope names that camera."""
        if (
            device.category is Category.CAMERA
            and self._latest_entity_id(device.id) not in scope.entities
        ):
            return replace(device, state={})
        return device

    def _latest_entity_id(self, device_id: str) -> str:
        """Return a device's entity id, even if it was renamed since the last review.

        Scopes follow a rename first, and the entity must not leave them in between.
        """
        entry = self._registry.async_get(self._registry_ids.get(device_id, ""))
        return entry.entity_id if entry else self._entity_ids[device_id]

    def device_of(self, entity_id: str) -> Device | None:
        """Return the device for an entity, if it is exposed."""
        tracked = self._tracked.get(entity_id)
        return self._devices.get(tracked.device_id) if tracked else None

    def awaits_agreement(self, entity_id: str) -> bool:
        """Return whether an entity is left out because it is of a new type."""
        tracked = self._tracked.get(entity_id)
        return tracked is not None and self._is_held_back(tracked.device_id)

    def is_skipped_door(self, entity_id: str) -> bool:
        """Return whether labels and areas skip an entity as a garage door or a gate."""
        return entity_id in self._skipped_doors

    @callback
    def async_pick(self, picks: EntitySelection) -> None:
        """Replace the selection. The first call also starts listening for changes."""
        if not self._unsubscribers:
            listen = self._hass.bus.async_listen
            self._unsubscribers = [
                listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._on_entity_update),
                listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, self._on_device_update),
                listen(ar.EVENT_AREA_REGISTRY_UPDATED, self._on_area_update),
                async_dispatcher_connect(
                    self._hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._on_entry_change
                ),
            ]
            self._peers = self._read_peers()
        elif picks == self._selection:
            return
        old, self._selection = self._selection, picks
        if (old.labels, old.areas) == (picks.labels, picks.areas):
            named = (old.entities ^ picks.entities) | (old.excluded ^ picks.excluded)
            self._queue_review(sorted(named))
        else:
            self._queue_review_of_all()

    @callback
    def async_review(self, entity_ids: Iterable[str]) -> None:
        """Decide anew on some entities, and apply all pending changes now."""
        self._queue_review(entity_ids)
        self.async_settle()

    @callback
    def async_settle(self) -> None:
        """Apply pending changes now, instead of in the next event loop iteration."""
        if self._flush:
            self._flush.cancel()
            self._flush = None
        dirty = self._dirty
        self._dirty = {}
        lost_ids = [self._review(entity_id) for entity_id in dirty]
        # Keep the device of a renamed entity, which is back under its new entity id.
        for device_id in filter(None, lost_ids):
            tracked = self._tracked.get(self._entity_ids.get(device_id, ""))
            if tracked is None or tracked.device_id != device_id:
                self._entity_ids.pop(device_id, None)
                self._registry_ids.pop(device_id, None)
                self._unagreed.discard(device_id)
                self._drop(device_id)
        reviewed = filter(None, map(self._tracked.get, dirty))
        tell_each(self._scope_listeners, [tracked.device_id for tracked in reviewed])
        new_types.async_update_repair(self._hass, self._entry, self._waiting())

    def _waiting(self) -> list[str]:
        """Return the entities that the owner's agreement would add for any caller."""
        if not self._unagreed:
            return []
        scopes = set(new_types.caller_scopes(self._entry))
        return [
            self._entity_ids[device_id]
            for device_id in self._unagreed
            if self._is_held_back(device_id)
            or any(
                self._matches(self._entity_ids[device_id], scope)
                and not self.is_in_scope(device_id, scope)
                for scope in scopes
            )
        ]

    @callback
    def async_stop(self) -> None:
        """Remove all listeners and clear the selection."""
        if self._flush:
            self._flush.cancel()
        self._pulses.cancel()
        for stop in (
            *self._unsubscribers,
            *self._skipped_doors.values(),
            *(tracked.stop_tracking for tracked in self._tracked.values()),
        ):
            stop()
        self._unsubscribers = []
        self._tracked = {}
        self._skipped_doors = {}
        self._selection = EntitySelection.from_options({})

    @override
    async def set(self, device_id: str, values: Values, caller: str = "") -> None:
        old = self.require(device_id)
        old.check(values)
        if momentary.is_momentary(old):
            if values.get(ON_OFF):
                await self._run_momentary(device_id, caller)
            return
        sent = dt_util.utcnow()
        before = await async_command(
            self._hass, self.entity_id(device_id), values, caller=caller, via=self._via
        )
        now = self._devices.get(device_id, old)
        is_shown = now is not old and values.items() <= now.state.items()
        if self._wait_for_state and not is_shown:
            await async_wait_until_shown(self._hass, before, values, sent)

    async def _run_momentary(self, device_id: str, caller: str) -> None:
        entity_id = self.entity_id(device_id)
        await async_command(
            self._hass, entity_id, momentary.RUN, caller=caller, via=self._via
        )
        if entity_id in self._tracked:
            self._pulses.schedule(device_id)

    def _queue_review(self, entity_ids: Iterable[str]) -> None:
        """Queue entities for review, so that other listeners handle a rename first."""
        self._dirty |= dict.fromkeys(entity_ids)
        if self._dirty and self._flush is None:
            self._flush = self._hass.loop.call_soon(self.async_settle)

    def _queue_review_of_all(self) -> None:
        self._queue_review(
            [
                *self._tracked,
                *self._skipped_doors,
                *self._selection.candidates(self._hass),
            ]
        )

    def _review(self, entity_id: str) -> str | None:
        """Start or stop exposing an entity. Return the device id it lost, if any."""
        entry = self._registry.async_get(entity_id)
        self._track_door(entity_id, entry)
        device_id = (
            self._id_of(entity_id, entry)
            if self._should_expose(entity_id, entry)
            else None
        )
        tracked = self._tracked.get(entity_id)
        lost_id = None
        if tracked and tracked.device_id != device_id:
            self._tracked.pop(entity_id).stop_tracking()
            self._sources.forget(entity_id)
            lost_id = tracked.device_id
            tracked = None
        if device_id:
            if tracked is None:
                stop = async_track_state_change_event(
                    self._hass, entity_id, self._on_state
                )
                self._tracked[entity_id] = _TrackedEntity(device_id, stop)
            self._entity_ids[device_id] = entity_id
            if entry:
                self._registry_ids[device_id] = entry.id
            self._update_device(device_id, entity_id)
        return lost_id

    def _track_door(self, entity_id: str, entry: er.RegistryEntry | None) -> None:
        """Track a skipped garage door or gate, since its device class may change."""
        if entry and self._is_skipped_door(entry):
            if entity_id not in self._skipped_doors:
                self._skipped_doors[entity_id] = async_track_state_change_event(
                    self._hass, entity_id, self._on_door_state
                )
        elif stop := self._skipped_doors.pop(entity_id, None):
            stop()

    def _is_skipped_door(self, entry: er.RegistryEntry) -> bool:
        # An unavailable door may lose its device class. Keep treating it as a door.
        state = self._hass.states.get(entry.entity_id)
        is_unavailable = state is None or state.state == STATE_UNAVAILABLE
        return (
            is_door(self._hass, entry)
            or (is_unavailable and entry.entity_id in self._skipped_doors)
        ) and self._selection.only_by_group(self._hass, entry)

    def _should_expose(self, entity_id: str, entry: er.RegistryEntry | None) -> bool:
        hass = self._hass
        is_supported = (
            self._supported.has_domain_of(entity_id) or self._is_part(entity_id)
        ) and entity_id not in self._skipped_doors
        if not (is_supported and self._selection.includes(hass, entity_id, entry)):
            return False
        return entry is None or not (
            entry.disabled
            or would_loop(hass, entry, self._entry.entry_id, self._installation)
        )

    def _is_part(self, entity_id: str) -> bool:
        """Return whether an entity is a channel of an assigned id, such as a setting."""
        entry = self._registry.async_get(entity_id)
        return self._supported.can_be_part(entity_id) and self._has_channel(
            entry.id if entry else entity_id
        )

    def _update_device(self, device_id: str, entity_id: str) -> None:
        old = self._devices.get(device_id)
        device = mapping.describe(
            self._hass, device_id, entity_id, old, self._group_id_of
        )
        if device and (state := self._hass.states.get(entity_id)):
            device = self._supported.adapt(device, state)
        elif old:
            # The entity has no usable state. Keep its last device, marked as offline.
            device = replace(old, online=False)
        if device is None:
            return
        self._note_type(device, entity_id)
        same_capabilities = (
            old is not None
            and old.category is device.category
            and old.capabilities == device.capabilities
        )
        is_carried = (
            same_capabilities
            or self._supported.carries(device)
            or self._is_part(entity_id)
        )
        if is_carried and not self._is_held_back(device_id):
            is_camera = device.category is Category.CAMERA
            self._put(self._with_stream(device, entity_id) if is_camera else device)
        else:
            self._drop(device_id)

    def _note_type(self, device: Device, entity_id: str) -> None:
        """Record whether a device's type needs the owner's agreement."""
        is_unagreed = not new_types.has_agreed(
            self._entry
        ) and self._supported.is_new_type(entity_id, device)
        if is_unagreed == (device.id in self._unagreed):
            return
        if is_unagreed:
            self._unagreed.add(device.id)
            # Leave the scopes now, before they get the device in its new form.
            tell_each(self._scope_listeners, [device.id])
        else:
            self._unagreed.remove(device.id)
        self._queue_review([entity_id])

    def _with_stream(self, device: Device, entity_id: str) -> Device:
        """Add the stream URL if the camera was selected individually.

        The URL often contains a password, so a label or an area is not enough.
        """
        if device.online and entity_id in self._selection.entities:
            return self._sources.add_to(device, entity_id)
        self._sources.forget(entity_id)
        return replace(device, state={})

    @callback
    def _on_state(self, event: Event[EventStateChangedData]) -> None:
        entity_id = event.data["entity_id"]
        new = event.data["new_state"]
        if (tracked := self._tracked.get(entity_id)) is None:
            return
        entry = self._registry.async_get(entity_id)
        if new is None or (entry and self._is_skipped_door(entry)):
            self._track_door(entity_id, entry)
            self._queue_review([entity_id])
            return
        old = event.data["old_state"]
        old_class = old.attributes.get(ATTR_DEVICE_CLASS) if old else None
        # A cover that becomes a garage door leaves the scopes that have it by label or
        # area. An unavailable entity may lose its class, which changes nothing.
        if (
            old_class != new.attributes.get(ATTR_DEVICE_CLASS)
            and new.state != STATE_UNAVAILABLE
        ):
            tell_each(self._scope_listeners, [tracked.device_id])
        self._update_device(tracked.device_id, entity_id)
        gesture = mapping.gesture(old, new)
        if gesture and (device := self._devices.get(tracked.device_id)):
            self._emit(Pressed(device, Key(Kind.PRESS), gesture))

    @callback
    def _on_door_state(self, event: Event[EventStateChangedData]) -> None:
        self._queue_review([event.data["entity_id"]])

    def _read_peers(self) -> dict[str, str]:
        """Return the installation id for each connection to another Gateway Bridge."""
        return {
            entry.entry_id: peer
            for entry in self._hass.config_entries.async_entries(DOMAIN)
            if (peer := entry.data.get(CONF_PEER))
        }

    @callback
    def _on_entry_change(self, change: ConfigEntryChange, entry: ConfigEntry) -> None:
        """Follow the owner's agreement, callers, and the peers behind connections."""
        if entry is self._entry:
            self._queue_review(map(self._entity_ids.__getitem__, self._unagreed))
        if entry.domain == DOMAIN and (peers := self._read_peers()) != self._peers:
            self._peers = peers
            self._queue_review_of_all()

    @callback
    def _on_entity_update(
        self, event: Event[er.EventEntityRegistryUpdatedData]
    ) -> None:
        names = (event.data["entity_id"], event.data.get("old_entity_id"))
        self._queue_review(name for name in names if isinstance(name, str))

    @callback
    def _on_device_update(
        self, event: Event[dr.EventDeviceRegistryUpdatedData]
    ) -> None:
        device_id = event.data["device_id"]
        children = dr.async_entries_for_parent_device(
            dr.async_get(self._hass), device_id
        )
        self._queue_review(
            entry.entity_id
            for owner in (device_id, *(child.id for child in children))
            for entry in er.async_entries_for_device(self._registry, owner)
        )

    @callback
    def _on_area_update(self, event: Event[ar.EventAreaRegistryUpdatedData]) -> None:
        self._queue_review(self._tracked)

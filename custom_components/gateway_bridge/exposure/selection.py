"""Which entities the user has chosen to expose."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any, Self

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_DEVICE_CLASS, Platform
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.core_config import DATA_CUSTOMIZE
from homeassistant.helpers import device_registry as dr, entity_registry as er

from ..const import (
    CONF_AREAS,
    CONF_ENTITIES,
    CONF_EXCLUDE_ENTITIES,
    CONF_LABELS,
    CONF_NETWORK_CALLER,
    CONF_PEER,
    CONF_SYSTEM,
    DOMAIN,
    SERVE,
)
from ..model import HUB_ID
from ..protocols.common.origin import origin_of

_SECURITY_DOMAINS = {Platform.LOCK, Platform.ALARM_CONTROL_PANEL}
_DOOR_CLASSES = {"garage", "gate"}


class Skipped(StrEnum):
    """Why labels and areas skip an entity."""

    GUARDS_ACCESS = auto()
    HIDDEN = auto()
    CATEGORY = auto()
    """It is a configuration or diagnostic entity."""
    COPY = auto()
    """It is connected from another Gateway Bridge."""


@dataclass(frozen=True, slots=True)
class EntitySelection:
    """The entities selected individually, by label or by area, minus exclusions."""

    entities: frozenset[str]
    labels: frozenset[str]
    areas: frozenset[str]
    excluded: frozenset[str]

    @classmethod
    def from_options(cls, options: Mapping[str, Any], prefix: str = "") -> Self:
        """Read the selection from an entry's options."""
        names = (CONF_ENTITIES, CONF_LABELS, CONF_AREAS, CONF_EXCLUDE_ENTITIES)
        return cls(*(frozenset(options.get(prefix + name, ())) for name in names))

    def candidates(self, hass: HomeAssistant) -> Iterable[str]:
        """Return every entity id for which `includes` could be true."""
        by_registry = er.async_get(hass).entities if self.labels or self.areas else ()
        return [*sorted(self.entities), *by_registry]

    def includes(
        self, hass: HomeAssistant, entity_id: str, entry: er.RegistryEntry | None
    ) -> bool:
        """Return whether an entity is selected."""
        if entity_id in self.excluded:
            return False
        if entity_id in self.entities:
            return True
        if entry is None or not self._matches_label_or_area(hass, entry):
            return False
        return why_skipped(hass, entry) is None

    def only_by_group(self, hass: HomeAssistant, entry: er.RegistryEntry) -> bool:
        """Return whether an entity matches only through a label or an area."""
        return entry.entity_id not in self.entities and self._matches_label_or_area(
            hass, entry
        )

    def _matches_label_or_area(
        self, hass: HomeAssistant, entry: er.RegistryEntry
    ) -> bool:
        if self.areas and er.async_get_effective_area_id(hass, entry) in self.areas:
            return True
        if not self.labels.isdisjoint(entry.labels):
            return True
        devices = dr.async_get(hass)
        device = devices.async_get(entry.device_id or "")
        if isinstance(device, dr.ChildDeviceEntry):
            if not self.labels.isdisjoint(device.labels):
                return True
            device = devices.async_get(device.parent_device_id)
        return device is not None and not self.labels.isdisjoint(device.labels)


def source_of(hass: HomeAssistant, entry: er.RegistryEntry) -> ConfigEntry | None:
    """Return the config entry of an entity, if this integration created it."""
    if entry.platform != DOMAIN:
        return None
    return hass.config_entries.async_get_entry(entry.config_entry_id or "")


def is_door(hass: HomeAssistant, entry: er.RegistryEntry) -> bool:
    """Return whether any device class of an entity is garage door or gate."""
    if entry.domain != Platform.COVER:
        return False
    classes = [entry.device_class, entry.original_device_class]
    if state := hass.states.get(entry.entity_id):
        classes.append(state.attributes.get(ATTR_DEVICE_CLASS))
    if customize := hass.data.get(DATA_CUSTOMIZE):
        # A device class from `customize` is never in the registry, and only appears
        # in the state once the entity has loaded.
        classes.append(customize.get(entry.entity_id).get(ATTR_DEVICE_CLASS))
    return any(door in classes for door in _DOOR_CLASSES)


def guards_access(hass: HomeAssistant, entity_id: str) -> bool:
    """Return whether an entity is a lock, an alarm panel, a garage door or a gate."""
    domain = entity_id.partition(".")[0]
    if entry := er.async_get(hass).async_get(entity_id):
        return domain in _SECURITY_DOMAINS or is_door(hass, entry)
    state = hass.states.get(entity_id)
    device_class = state.attributes.get(ATTR_DEVICE_CLASS) if state else None
    return domain in _SECURITY_DOMAINS or (
        domain == Platform.COVER and device_class in _DOOR_CLASSES
    )


def why_skipped(hass: HomeAssistant, entry: er.RegistryEntry) -> Skipped | None:
    """Return why labels and areas skip an entity, if they do."""
    if entry.domain in _SECURITY_DOMAINS or is_door(hass, entry):
        return Skipped.GUARDS_ACCESS
    if entry.entity_category:
        return Skipped.CATEGORY
    if entry.hidden_by:
        return Skipped.HIDDEN
    # Skip copies from another Gateway Bridge. Two installations that serve an area to
    # each other would otherwise create copies of copies without end.
    source = source_of(hass, entry)
    is_copy = source is not None and _origin(source, entry) is not None
    return Skipped.COPY if is_copy else None


def _origin(source: ConfigEntry, entry: er.RegistryEntry) -> str | None:
    """Return the installation that an entity was copied from, if it is a copy."""
    marked = origin_of(entry.unique_id.removeprefix(f"{source.unique_id}_"))
    return marked or source.data.get(CONF_PEER)


def would_loop(
    hass: HomeAssistant, entry: er.RegistryEntry, target: str | None, installation: str
) -> bool:
    """Return whether the entry `target` must never expose or publish an entity.

    This applies to the entry's own entities, to copies of this installation's
    entities, and to the entities that control any served API.
    """
    if (source := source_of(hass, entry)) is None:
        return False
    origins = (_origin(source, entry), source.data.get(CONF_PEER))
    if source.entry_id == target or installation in origins:
        return True
    if source.data[CONF_SYSTEM] != SERVE:
        return False
    target_entry = hass.config_entries.async_get_entry(target or "")
    targets_this_installation = (
        target_entry is not None and target_entry.data.get(CONF_PEER) == installation
    )
    return targets_this_installation or entry.unique_id.startswith(
        f"{source.unique_id}_{HUB_ID}_"
    )


@callback
def async_follow_renames(hass: HomeAssistant) -> Callable[[], None]:
    """Update renamed entity ids in the options and callers of all entries, loaded or not.

    Otherwise a rename would deselect an entity, or expose one that was excluded.
    """

    @callback
    def is_rename(data: er.EventEntityRegistryUpdatedData) -> bool:
        return "old_entity_id" in data

    @callback
    def on_rename(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        old = event.data.get("old_entity_id")
        new = event.data["entity_id"]

        def renamed(value: Any) -> Any:
            if isinstance(value, list):
                return [renamed(item) for item in value]
            return new if value == old else value

        for entry in hass.config_entries.async_entries(DOMAIN):
            options = {name: renamed(value) for name, value in entry.options.items()}
            hass.config_entries.async_update_entry(entry, options=options)
            for caller in list(entry.subentries.values()):
                if old in (scope := caller.data.get(CONF_ENTITIES, ())):
                    data = {**caller.data, CONF_ENTITIES: renamed(scope)}
                    hass.config_entries.async_update_subentry(entry, caller, data=data)
            if old in (network := entry.data.get(CONF_NETWORK_CALLER, {})).get(
                CONF_ENTITIES, ()
            ):
                network = {**network, CONF_ENTITIES: renamed(network[CONF_ENTITIES])}
                hass.config_entries.async_update_entry(
                    entry, data=entry.data | {CONF_NETWORK_CALLER: network}
                )

    return hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, on_rename, is_rename)

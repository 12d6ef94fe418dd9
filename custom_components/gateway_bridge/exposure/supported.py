"""Describes which entities an API supports."""

from collections.abc import Callable
from dataclasses import dataclass

from homeassistant.core import State

from ..model import Device, Kind


@dataclass(frozen=True, slots=True, kw_only=True)
class SupportedEntities:
    """An entity is supported if it is in `domains` and `carries` accepts its device."""

    domains: tuple[str, ...]
    carries: Callable[[Device], bool]
    adapt: Callable[[Device, State], Device] = lambda device, _: device
    """Gives an entity's device the form that the API needs, before `carries` sees it."""
    new_domains: tuple[str, ...] = ()
    """The domains that release 0.1.0 did not support on this API."""
    new_kinds: tuple[Kind, ...] = ()
    """Likewise the measurements, in domains that it did support."""
    part_domains: tuple[str, ...] = ()
    """The domains whose other entities can still be a channel of an assigned id."""

    def can_be_part(self, entity_id: str) -> bool:
        """Return whether an entity can be a channel, even if it is not supported."""
        return entity_id.partition(".")[0] in self.part_domains

    def has_domain_of(self, entity_id: str) -> bool:
        """Return whether an entity is in a supported domain."""
        return entity_id.partition(".")[0] in self.domains

    def is_new_type(self, entity_id: str, device: Device) -> bool:
        """Return whether an entity is of a type that release 0.1.0 did not support."""
        return entity_id.partition(".")[0] in self.new_domains or any(
            key.kind in self.new_kinds for key in device.capabilities
        )

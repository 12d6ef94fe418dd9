"""Describes which entities an API supports."""

from collections.abc import Callable
from dataclasses import dataclass

from ..model import Device


@dataclass(frozen=True, slots=True, kw_only=True)
class SupportedEntities:
    """An entity is supported if it is in `domains` and `carries` accepts its device."""

    domains: tuple[str, ...]
    carries: Callable[[Device], bool]

    def has_domain_of(self, entity_id: str) -> bool:
        """Return whether an entity is in a supported domain."""
        return entity_id.partition(".")[0] in self.domains

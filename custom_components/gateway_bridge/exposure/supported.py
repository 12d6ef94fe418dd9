"""Which entities an API has a place for."""

from collections.abc import Callable
from dataclasses import dataclass

from ..model import Device


@dataclass(frozen=True, slots=True, kw_only=True)
class SupportedEntities:
    """An entity must be of one of the domains, and be a device that the API carries."""

    domains: tuple[str, ...]
    carries: Callable[[Device], bool]

    def has_domain_of(self, entity_id: str) -> bool:
        """Tell whether an entity is of one of the domains."""
        return entity_id.partition(".")[0] in self.domains

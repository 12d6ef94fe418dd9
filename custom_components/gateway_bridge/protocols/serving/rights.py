"""What a caller may reach and do, and for how long."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, Self

SCOPE = "scope"
SCOPE_ALL = "all"
SCOPE_SELECTED = "selected"
ENTITIES = "entities"
LABELS = "labels"
AREAS = "areas"
ACCESS = "access"
VALID_FROM = "valid_from"
VALID_UNTIL = "valid_until"
ENABLED = "enabled"
REQUESTS_PER_MINUTE = "requests_per_minute"
SHARES_BUDGET_WITH = "shares_budget_with"
FIELDS = (
    *(SCOPE, ENTITIES, LABELS, AREAS, ACCESS, VALID_FROM, VALID_UNTIL, ENABLED),
    *(REQUESTS_PER_MINUTE, SHARES_BUDGET_WITH),
)
"""The fields of a stored caller that `Rights` reads. Each is optional."""


class Access(StrEnum):
    """How much a caller may do. Each level includes the ones before it."""

    READ = "read"
    CONTROL = "control"
    """Commands, macros, the speaker, and the caller's own timers, cards and devices."""
    MANAGE = "manage"
    """Also what changes things for other callers."""

    def covers(self, needed: Access) -> bool:
        """Return whether this level includes another."""
        return _RANKS[self] >= _RANKS[needed]


_RANKS = {access: rank for rank, access in enumerate(Access)}


@dataclass(frozen=True, slots=True)
class Scope:
    """The entities, labels and areas that a caller is limited to."""

    entities: frozenset[str] = frozenset()
    labels: frozenset[str] = frozenset()
    areas: frozenset[str] = frozenset()

    def covers(self, other: Scope) -> bool:
        """Return whether this scope names everything that another names."""
        return (
            self.entities >= other.entities
            and self.labels >= other.labels
            and self.areas >= other.areas
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Rights:
    """A caller's rights. The defaults limit nothing, as for a caller of release 0.1.0."""

    scope: Scope | None = None
    """None stands for everything that the API exposes."""
    access: Access = Access.MANAGE
    valid_from: datetime | None = None
    valid_until: datetime | None = None
    enabled: bool = True
    requests_per_minute: int | None = None
    shares_budget_with: str | None = None
    """The id of the caller that gave this one its password, and whose budget it uses."""

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        """Read a stored caller, whose moments are ISO 8601 with an offset."""
        names = (frozenset(data.get(name, ())) for name in (ENTITIES, LABELS, AREAS))
        return cls(
            scope=None if data.get(SCOPE, SCOPE_ALL) == SCOPE_ALL else Scope(*names),
            access=Access(data.get(ACCESS, Access.MANAGE)),
            valid_from=_moment(data.get(VALID_FROM)),
            valid_until=_moment(data.get(VALID_UNTIL)),
            enabled=data.get(ENABLED, True),
            requests_per_minute=data.get(REQUESTS_PER_MINUTE),
            shares_budget_with=data.get(SHARES_BUDGET_WITH),
        )

    def as_data(self) -> dict[str, Any]:
        """Return every field that an administrator sets, in its stored form."""
        scope = self.scope or Scope()
        return {
            SCOPE: SCOPE_SELECTED if self.scope else SCOPE_ALL,
            ENTITIES: sorted(scope.entities),
            LABELS: sorted(scope.labels),
            AREAS: sorted(scope.areas),
            ACCESS: self.access.value,
            VALID_FROM: self.valid_from and self.valid_from.isoformat(),
            VALID_UNTIL: self.valid_until and self.valid_until.isoformat(),
            ENABLED: self.enabled,
            REQUESTS_PER_MINUTE: self.requests_per_minute,
        }

    def lapse(self) -> str | None:
        """Return why the caller may not call now, or None if it may."""
        return _lapse(self.enabled, self.valid_from, self.valid_until)

    def covers(self, other: Rights) -> bool:
        """Return whether other rights allow nothing, from now on, that these do not."""
        has_scope = self.scope is None or (
            other.scope is not None and self.scope.covers(other.scope)
        )
        lasts = self.valid_until is None or (
            other.valid_until is not None and other.valid_until <= self.valid_until
        )
        has_budget = self.requests_per_minute is None or (
            other.requests_per_minute is not None
            and other.requests_per_minute <= self.requests_per_minute
        )
        return has_scope and lasts and has_budget and self.access.covers(other.access)


UNLIMITED = Rights()


def lapse_of(data: Mapping[str, Any]) -> str | None:
    """Return `Rights.lapse` for a stored caller, without the cost of reading its scope."""
    return _lapse(
        data.get(ENABLED, True),
        _moment(data.get(VALID_FROM)),
        _moment(data.get(VALID_UNTIL)),
    )


def _lapse(enabled: bool, start: datetime | None, end: datetime | None) -> str | None:
    if not enabled:
        return "paused"
    if start and datetime.now(UTC) < start:
        return "not_yet_valid"
    if end and datetime.now(UTC) >= end:
        return "expired"
    return None


def _moment(stored: str | None) -> datetime | None:
    return datetime.fromisoformat(stored) if stored else None

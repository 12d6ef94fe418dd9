"""What a server needs from Home Assistant."""

from abc import abstractmethod
import asyncio
from collections.abc import Callable, Coroutine, Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple, Protocol, override

from ...model import Device, Gateway, Storage, Values
from .id_rules import AssignedId
from .rights import Scope


class EntitySource(Gateway):
    """The exposed entities, as devices."""

    def __init__(self) -> None:
        """Start without devices."""
        super().__init__()
        self._scope_listeners: list[Callable[[Iterable[str]], None]] = []

    @override
    @abstractmethod
    async def set(self, device_id: str, values: Values, caller: str = "") -> None:
        """Write values for a caller, and wait briefly for the state to update."""

    @abstractmethod
    def is_picked(self, device_id: str) -> bool:
        """Return whether a device is selected, even if its entity has not loaded."""

    def entity_id(self, device_id: str) -> str:
        """Return the entity id for a device id. Raise if there is no such device."""
        return self.require(device_id).id

    def entity_ids(self, device_id: str) -> Sequence[str]:
        """Return every entity of a device. Raise if there is no such device."""
        return (self.entity_id(device_id),)

    def by_entity(self, device_id: str, values: Values) -> Mapping[str, Values]:
        """Return the entities that a write to a device reaches, each with its values."""
        return {self.entity_id(device_id): values}

    @property
    def assigned(self) -> Mapping[str, AssignedId]:
        """Return the ids that the owner assigned, by key. A change replaces the mapping.

        A caller's view has none: read this from all exposed entities.
        """
        return {}

    def is_in_scope(self, device_id: str, scope: Scope) -> bool:
        """Return whether an id is exposed and lies within a caller's scope."""
        return False

    def as_seen_in(self, device: Device, scope: Scope) -> Device:
        """Return a device within a scope, without what that scope does not open."""
        return device

    def watch_scopes(
        self, listener: Callable[[Iterable[str]], None]
    ) -> Callable[[], None]:
        """Pass a listener the ids for which `is_in_scope` may have changed.

        Return a function that removes the listener.
        """
        self._scope_listeners.append(listener)
        return lambda: self._scope_listeners.remove(listener)


class Outcome(StrEnum):
    """How a request ended, whatever HTTP status its API gives that."""

    DONE = "done"
    REFUSED = "refused"
    """It was not allowed, or not valid."""
    FAILED = "failed"
    """It was allowed, but could not be carried out."""


class RequestRecord(NamedTuple):
    """One row of the request history."""

    time: float
    method: str
    path: str
    status: int
    elapsed_ms: float
    address: str
    username: str | None
    reason: str | None
    """Why the request was denied, or None if it was not."""
    anonymous: bool = False
    """Whether the request had no valid credential."""
    client_id: str | None = None
    """The stored caller, even one that is paused, expired or revoked."""
    targets: tuple[tuple[str, Values], ...] = ()
    """Each entity that it acted on, and the values that it sent."""
    outcome: Outcome = Outcome.DONE
    is_part: bool = False
    """Whether this is the applied part of a failed request, which has its own row."""
    error: str | None = None
    """The error code of a request that was not denied, and yet was not carried out."""


class ServerContext(Protocol):
    """The config entry of a served API, as its server sees it."""

    @property
    def home(self) -> EntitySource:
        """Return the exposed entities."""

    @property
    def storage(self) -> Storage:
        """Return the entry's storage."""

    @property
    def options(self) -> Mapping[str, Any]:
        """Return the entry's current options."""

    @property
    def installation(self) -> str:
        """Return a stable, public id of this Home Assistant installation."""

    def subentries(self, kind: str) -> Mapping[str, Mapping[str, Any]]:
        """Return the entry's current accounts or keys, by id."""

    def admits(self, address: str) -> bool:
        """Return whether the current request's origin is allowed to use the API."""

    async def wait_until_ready(self) -> bool:
        """Wait briefly for Home Assistant to start, and return whether it has."""

    def record(self, visit: RequestRecord) -> None:
        """Add a request to the history."""

    def record_again(self, read: RequestRecord, status: int, elapsed_ms: float) -> None:
        """Add a repeat of a caller's successful read to the history."""

    def run[T](self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Start a task that must finish before the entry unloads."""

    async def withdraw(self, device_id: str) -> None:
        """Stop exposing a device, and save that change."""

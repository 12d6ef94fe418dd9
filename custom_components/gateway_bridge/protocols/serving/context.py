"""What a server needs from the Home Assistant that it runs in."""

from abc import abstractmethod
import asyncio
from collections.abc import Coroutine, Mapping
from typing import Any, NamedTuple, Protocol, override

from ...model import Gateway, Storage, Values


class EntitySource(Gateway):
    """The exposed entities, each as one device."""

    @override
    @abstractmethod
    async def set(self, device_id: str, values: Values, caller: str = "") -> None:
        """Write values on a caller's behalf, and wait briefly until they show."""

    @abstractmethod
    def is_picked(self, device_id: str) -> bool:
        """Tell whether an id is exposed, even if its entity has not loaded."""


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
    """Why it was denied, if it was."""
    anonymous: bool = False
    """Whether it came without a valid credential."""


class ServerContext(Protocol):
    """One served entry, as its server sees it."""

    @property
    def home(self) -> EntitySource:
        """Return the exposed entities."""

    @property
    def storage(self) -> Storage:
        """Return the entry's storage."""

    @property
    def options(self) -> Mapping[str, Any]:
        """Return the entry's options as they are now."""

    @property
    def installation(self) -> str:
        """Return a stable, public name of this Home Assistant."""

    def subentries(self, kind: str) -> Mapping[str, Mapping[str, Any]]:
        """Return the entry's accounts or keys as they are now, by id."""

    def admits(self, address: str) -> bool:
        """Tell whether the current request may be answered at all."""

    async def wait_until_ready(self) -> bool:
        """Wait a little for Home Assistant to start, and tell whether it runs."""

    def record(self, visit: RequestRecord) -> None:
        """Add a request to the history."""

    def run[T](self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Start a task that an unload waits for."""

    async def withdraw(self, device_id: str) -> None:
        """Stop exposing a device, durably."""

"""What the served Open Wemo API needs from Home Assistant, beyond `ServerContext`."""

from collections.abc import Callable, Collection, Sequence
from datetime import datetime, tzinfo
from typing import Protocol

from ....model import SupportsTimers
from ...wemo_common.plug import Plug


class OpenWemoServerHooks(Protocol):
    """Gives access to Home Assistant's registries and to connected WeMo plugs."""

    @property
    def created(self) -> datetime:
        """Return when the served API's entry was created."""

    def zone(self) -> tzinfo:
        """Return Home Assistant's time zone."""

    def own_names(self) -> Collection[str]:
        """Return Home Assistant's known host names and addresses."""

    def is_only_switch(self, device_id: str) -> bool:
        """Return whether an entity is the only switch of its Home Assistant device."""

    def keeper(self, device_id: str) -> tuple[SupportsTimers, str] | None:
        """Return the client and device id that hold an entity's timers, for a WeMo."""

    def locate(self, device_id: str) -> Plug | None:
        """Return the plug behind an entity, if it is connected directly."""

    def watch(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Call a listener when `is_only_switch` or `locate` may have changed.

        Return a function that removes the listener.
        """

    async def scan(self, seconds: float) -> Sequence[Plug]:
        """Search the network for plugs."""

    async def connect(self, host: str, port: int | None) -> str:
        """Connect and expose the plug at an address. Return its device's id."""

    async def move(self, device_id: str, host: str, port: int | None) -> None:
        """Change a directly connected plug's address, if it answers at the new one."""

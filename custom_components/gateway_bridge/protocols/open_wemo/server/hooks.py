"""What the Open Wemo contract needs from its host beyond what all contracts do."""

from collections.abc import Callable, Collection, Sequence
from datetime import datetime, tzinfo
from typing import Protocol

from ....model import SupportsTimers
from ...wemo_common.plug import Plug


class OpenWemoServerHooks(Protocol):
    """Home Assistant's own knowledge, and its connections to real plugs."""

    @property
    def created(self) -> datetime:
        """Return when the contract was first served."""

    def zone(self) -> tzinfo:
        """Return the home's time zone."""

    def own_names(self) -> Collection[str]:
        """Return the host names and addresses that are known to be ours."""

    def is_only_switch(self, device_id: str) -> bool:
        """Tell whether an entity is the one switch of its piece of hardware."""

    def keeper(self, device_id: str) -> tuple[SupportsTimers, str] | None:
        """Return who keeps an entity's timers, and as what, if it is a WeMo."""

    def locate(self, device_id: str) -> Plug | None:
        """Return the plug behind an entity, if it is connected directly."""

    def watch(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Report when `is_only_switch` or `locate` may answer anew, until undone."""

    async def scan(self, seconds: float) -> Sequence[Plug]:
        """Search the network for plugs."""

    async def connect(self, host: str, port: int | None) -> str:
        """Connect and expose the plug at an address. Return its device's id."""

    async def move(self, device_id: str, host: str, port: int | None) -> None:
        """Give a directly connected plug another address, if it answers there."""

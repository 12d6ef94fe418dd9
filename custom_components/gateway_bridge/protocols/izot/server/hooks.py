"""What the IzoT contract needs from its host beyond what all contracts do."""

from collections.abc import Mapping
from typing import Any, Protocol


class IzotServerHooks(Protocol):
    """What only Home Assistant can do with an entity or an account."""

    async def wink(self, device_id: str, caller: str) -> None:
        """Make an entity's hardware show itself, or raise UnsupportedError."""

    async def poll(self, device_id: str) -> None:
        """Ask for an entity to be updated, without waiting for it."""

    async def store_account(
        self, account_id: str | None, data: Mapping[str, Any] | None
    ) -> str:
        """Add (no id), change or delete (no data) an account, durably. Return its id."""

"""What the served IzoT API needs from Home Assistant besides `ServerContext`."""

from collections.abc import Mapping
from typing import Any, Protocol


class IzotServerHooks(Protocol):
    """The operations on entities and accounts that Home Assistant implements."""

    async def wink(self, device_id: str, caller: str) -> None:
        """Make an entity's device identify itself, or raise UnsupportedError."""

    async def poll(self, device_id: str) -> None:
        """Ask for an entity to be updated, without waiting for it."""

    async def store_account(
        self, account_id: str | None, data: Mapping[str, Any] | None
    ) -> str:
        """Save an account and return its id.

        Without an id, this adds an account. Without data, it deletes the account.
        """

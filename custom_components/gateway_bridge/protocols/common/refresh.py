"""Reading a gateway before or after a command, without a read for every command."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from ...model import GatewayError
from .waiting import cancel

SECOND_LOOK = 2.0


class RefreshAfterCommand:
    """Runs one read at a time. Those who wait for the next one share it."""

    def __init__(self, read: Callable[[], Awaitable[None]]) -> None:
        """Prepare to call `read`."""
        self._read = read
        self.turn = asyncio.Lock()
        self._begun = self._done = 0
        self._failure: GatewayError | None = None
        self._later: asyncio.Task[None] | None = None

    async def read(self) -> None:
        """Wait for a read that begins after this call, and raise if it fails."""
        asked = self._begun
        async with self.turn:
            if self._done <= asked:
                self._begun += 1
                try:
                    await self._read()
                except GatewayError as err:
                    self._failure = err
                else:
                    self._failure = None
                self._done = self._begun
            if self._failure:
                raise self._failure

    async def after_command(self, shows: Callable[[], bool]) -> None:
        """Read now, and once more a little later if the command does not show yet.

        The command has succeeded, so a failed read is left for the next poll to report.
        """
        await self._share()
        if not shows() and (self._later is None or self._later.done()):
            self._later = asyncio.create_task(self._look_again())

    async def close(self) -> None:
        """Give up a read that is still to come."""
        await cancel(self._later)

    async def _share(self) -> None:
        with suppress(GatewayError):
            await self.read()

    async def _look_again(self) -> None:
        await asyncio.sleep(SECOND_LOOK)
        await self._share()

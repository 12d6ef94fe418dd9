"""Refreshing a gateway around commands, with one read shared by many commands."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from ...model import GatewayError
from .tasks import Spawn, spawn_logged
from .waiting import cancel

SECOND_LOOK = 2.0
"""Seconds until a second read, if the first did not show the command's effect."""


class RefreshAfterCommand:
    """Runs one read at a time. All callers that are waiting share the next read."""

    def __init__(
        self, read: Callable[[], Awaitable[None]], *, spawn: Spawn = spawn_logged
    ) -> None:
        """Store the function that reads the gateway."""
        self._spawn = spawn
        self._read = read
        self.turn = asyncio.Lock()
        self._started = 0
        self._finished = 0
        self._failure: GatewayError | None = None
        self._delayed_read: asyncio.Task[None] | None = None

    async def read(self) -> None:
        """Wait for a read that begins after this call, and raise if it fails."""
        started_before = self._started
        async with self.turn:
            if self._finished <= started_before:
                self._started += 1
                try:
                    await self._read()
                except GatewayError as err:
                    self._failure = err
                else:
                    self._failure = None
                self._finished = self._started
            if self._failure:
                raise self._failure

    async def after_command(self, shows: Callable[[], bool]) -> None:
        """Read now, and again later unless `shows` finds the command's effect.

        The command has succeeded, so a failed read is left for the next poll to report.
        """
        await self._read_ignoring_errors()
        if not shows() and (self._delayed_read is None or self._delayed_read.done()):
            self._delayed_read = self._spawn(
                self._read_later(), "refresh after a command"
            )

    async def close(self) -> None:
        """Cancel the delayed read, if there is one."""
        await cancel(self._delayed_read)

    async def _read_ignoring_errors(self) -> None:
        with suppress(GatewayError):
            await self.read()

    async def _read_later(self) -> None:
        await asyncio.sleep(SECOND_LOOK)
        await self._read_ignoring_errors()

"""Running timers from here: each action once, across restarts and clock changes."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
import logging
from typing import NamedTuple

import voluptuous as vol

from ..model import (
    GatewayError,
    OfflineError,
    Section,
    Storage,
    StorageError,
    Timer,
    UnreachableError,
)
from .deadline import deadline

_LOGGER = logging.getLogger(__name__)

GRACE = timedelta(minutes=5)
"""How late an action may still run, after a restart or on a device that was away."""
RETRY = 15.0
MAX_SLEEP = 60.0
"""The wall clock and the time zone can change during a sleep."""

type Zone = Callable[[], tzinfo]


class _Action(NamedTuple):
    moment: datetime
    is_start: bool
    device_id: str
    on: bool
    name: str


class Scheduler:
    """Switches devices when their timers are due."""

    def __init__(
        self,
        storage: Storage,
        zone: Zone,
        timers: Callable[[], Iterable[tuple[str, Timer]]],
        switch: Callable[[str, bool, str], Awaitable[None]],
    ) -> None:
        """Call `switch(device id, on, timer name)` for each action of `timers()`."""
        self._stored: Section[float] = storage.section("scheduler", vol.Coerce(float))
        self._zone = zone
        self._timers = timers
        self._switch = switch
        self._done = datetime.now(UTC)
        if (stored := self._stored.data.get("done")) is not None:
            self._done = datetime.fromtimestamp(stored, UTC)
        self._edited = asyncio.Event()
        self._running: dict[str, asyncio.Task[None]] = {}

    async def note_edit(self) -> None:
        """Take in changed timers. An edit never runs an action that is already past."""
        await self._advance(datetime.now(UTC))
        self._edited.set()

    async def run(self) -> None:
        """Run timers until cancelled."""
        try:
            while True:
                self._edited.clear()
                now = datetime.now(UTC)
                if self._done > now + timedelta(hours=1):
                    # The clock was far ahead; that must not silence the timers.
                    self._done = now
                since = max(self._done, now - GRACE)
                actions = sorted(
                    self._actions(since, now + timedelta(seconds=MAX_SLEEP))
                )
                if due := {it.device_id: it for it in actions if it.moment <= now}:
                    # Saved first: after a power cut, once too few beats once too often.
                    await self._advance(now)
                    for action in due.values():
                        self._start(action)
                    continue
                pause = (
                    (actions[0].moment - now).total_seconds() if actions else MAX_SLEEP
                )
                with suppress(TimeoutError):
                    async with deadline(pause):
                        await self._edited.wait()
        finally:
            for task in self._running.values():
                task.cancel()

    def _actions(self, since: datetime, until: datetime) -> Iterator[_Action]:
        """Yield what is to be done in a span. At one moment, starts sort after ends."""
        zone = self._zone()
        for device_id, timer in self._timers():
            if not timer.enabled:
                continue
            for start, end in timer.occurrences(since, until, zone):
                # The clocks going forward can squeeze a run to nothing.
                starts = timer.start_action if start != end else None
                for moment, on, is_start in (
                    (start, starts, True),
                    (end, timer.end_action, False),
                ):
                    if moment and on is not None and since < moment <= until:
                        yield _Action(moment, is_start, device_id, on, timer.name)

    async def _advance(self, now: datetime) -> None:
        self._done = max(self._done, now)
        with suppress(StorageError):  # A full disk must not keep the lights off.
            async with self._stored.edit() as stored:
                stored["done"] = self._done.timestamp()

    def _start(self, action: _Action) -> None:
        if earlier := self._running.get(action.device_id):
            earlier.cancel()
        self._running[action.device_id] = asyncio.create_task(self._carry_out(action))

    async def _carry_out(self, action: _Action) -> None:
        while True:
            try:
                await self._switch(action.device_id, action.on, action.name)
            except GatewayError as err:
                away = isinstance(err, OfflineError | UnreachableError)
                if away and datetime.now(UTC) < action.moment + GRACE:
                    await asyncio.sleep(RETRY)
                    continue
                _LOGGER.warning("Timer %r could not be run: %s", action.name, err)
            return

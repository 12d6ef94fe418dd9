"""Running timers from here: each action once, across restarts and clock changes."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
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
from .waiting import cancel, wait_briefly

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
    timer: Timer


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
        self._seen: set[tuple[str, Timer]] = set()
        self._running: dict[str, tuple[_Action, asyncio.Task[None]]] = {}
        self._stopped = False

    async def note_edit(self) -> None:
        """Take in changed timers. An edit never runs an action that is already past."""
        timers, now = self._enabled(), datetime.now(UTC)
        remaining = {(device_id, timer.id) for device_id, timer in timers}
        for action, task in self._running.values():
            if (action.device_id, action.timer.id) not in remaining:
                task.cancel()
        # Another timer may have come due in this very moment.
        await self._run_due(self._actions(timers & self._seen, now, now), now)
        self._edited.set()

    async def run(self) -> None:
        """Run timers until cancelled."""
        self._stopped = False
        try:
            while True:
                self._edited.clear()
                self._seen, now = self._enabled(), datetime.now(UTC)
                if self._done > now + timedelta(hours=1):
                    # The clock was far ahead; that must not silence the timers.
                    self._done = now
                until = now + timedelta(seconds=MAX_SLEEP)
                actions = self._actions(self._seen, now, until)
                pause = (
                    (actions[0].moment if actions else until) - now
                ).total_seconds()
                if due := [it for it in actions if it.moment <= now]:
                    await self._run_due(due, now)
                    continue
                await wait_briefly(self._edited, pause)
        finally:
            self._stopped = True
            await cancel(*(task for _, task in self._running.values()))

    def _enabled(self) -> set[tuple[str, Timer]]:
        return {it for it in self._timers() if it[1].enabled}

    def _actions(
        self, timers: Iterable[tuple[str, Timer]], now: datetime, until: datetime
    ) -> list[_Action]:
        """Return what is still to be done. At one moment, starts come after ends."""
        zone, since = self._zone(), max(self._done, now - GRACE)
        actions = []
        for device_id, timer in timers:
            for start, end in timer.occurrences(since, until, zone):
                # The clocks going forward can squeeze a run to nothing.
                starts = timer.start_action if start != end else None
                for moment, on, is_start in (
                    (start, starts, True),
                    (end, timer.end_action, False),
                ):
                    if moment and on is not None and since < moment <= until:
                        actions.append(_Action(moment, is_start, device_id, on, timer))
        return sorted(actions, key=lambda it: (it.moment, it.is_start, it.timer.id))

    async def _run_due(self, actions: list[_Action], now: datetime) -> None:
        """Start each device's latest action, and count all up to now as done."""
        # Saved first: after a power cut, once too few beats once too often.
        await self._advance(now)
        if not self._stopped:
            for action in {it.device_id: it for it in actions}.values():
                self._start(action)

    async def _advance(self, now: datetime) -> None:
        self._done = max(self._done, now)
        with suppress(StorageError):  # A full disk must not keep the lights off.
            async with self._stored.edit() as stored:
                stored["done"] = self._done.timestamp()

    def _start(self, action: _Action) -> None:
        if earlier := self._running.get(action.device_id):
            earlier[1].cancel()
        task = asyncio.create_task(self._carry_out(action))
        self._running[action.device_id] = action, task

    async def _carry_out(self, action: _Action) -> None:
        while True:
            try:
                await self._switch(action.device_id, action.on, action.timer.name)
            except GatewayError as err:
                away = isinstance(err, OfflineError | UnreachableError)
                if away and datetime.now(UTC) < action.moment + GRACE:
                    await asyncio.sleep(RETRY)
                    continue
                _LOGGER.warning("Timer %r could not be run: %s", action.timer.name, err)
            return

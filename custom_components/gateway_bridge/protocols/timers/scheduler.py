"""Runs each timer action once, even across restarts and clock changes."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
import logging
from time import monotonic
from typing import NamedTuple

import voluptuous as vol

from ...model import (
    GatewayError,
    OfflineError,
    Section,
    Storage,
    StorageError,
    Timer,
    UnreachableError,
)
from ..common.tasks import spawn_logged
from ..common.waiting import cancel, wait_briefly
from .hooks import NO_HOOKS, TimerHooks

_LOGGER = logging.getLogger(__name__)

GRACE = timedelta(minutes=5)
"""How late an action may still run, after a restart or while a device is offline."""
RETRY = 15.0
MAX_SLEEP = 60.0
"""The longest sleep in seconds. The clock or the time zone can change during one."""
REMEMBER = 3600.0
"""For how many seconds after an action has run no change of the clock can repeat it.

There is a limit, so that an action that a wrong clock ran days early runs again on time.
"""

_RAN = "ran/"

type Zone = Callable[[], tzinfo]


class _Action(NamedTuple):
    moment: datetime
    is_start: bool
    device_id: str
    on: bool
    timer: Timer

    @property
    def key(self) -> str:
        """Return the name under which a retry of the action is stored."""
        return f"{self.device_id}/{self.timer.id}/{'on' if self.on else 'off'}"

    @property
    def run_key(self) -> str:
        """Return the name under which it is stored that the action has run."""
        return f"{_RAN}{self.key}/{self.moment.timestamp():.0f}"


def _is_near(timestamp: float) -> bool:
    """Return whether the clock, which may have been set back, is close to a time."""
    return abs(datetime.now(UTC).timestamp() - timestamp) < GRACE.total_seconds()


class Scheduler:
    """Switches devices when their timers are due."""

    def __init__(
        self,
        storage: Storage,
        zone: Zone,
        timers: Callable[[], Iterable[tuple[str, Timer]]],
        switch: Callable[[str, bool, str], Awaitable[None]] | None = None,
        *,
        act: Callable[[str, bool, Timer], Awaitable[None]] | None = None,
        hooks: TimerHooks = NO_HOOKS,
    ) -> None:
        """Call `act(device id, on, timer)` for each action of `timers()`.

        `switch` is the alternative to `act` that is given only the timer's name.
        """
        self._stored: Section[float] = storage.section("scheduler", vol.Coerce(float))
        self._zone = zone
        self._timers = timers
        self._switch = switch
        self._act = act
        self._hooks = hooks
        self._done_until = datetime.now(UTC)
        if (stored := self._stored.data.get("done")) is not None:
            self._done_until = datetime.fromtimestamp(stored, UTC)
        self._ran = {
            key: (moment, monotonic() + REMEMBER)
            for key, moment in self._stored.data.items()
            if key.startswith(_RAN)
        }
        """The due time of each action that ran lately, and when to forget it."""
        self._retries = {
            key: moment
            for key, moment in self._stored.data.items()
            if key != "done" and key not in self._ran
        }
        """The due time of each action that is waiting for a retry, by action key."""
        self._edited = asyncio.Event()
        self._seen: set[tuple[str, Timer]] = set()
        self._running: dict[str, tuple[_Action, asyncio.Task[None]]] = {}
        self._interrupted: list[_Action] = []
        self._stopped = False

    async def note_edit(self) -> None:
        """Apply changed timers. An edit never runs an action whose time has passed."""
        timers = self._enabled()
        now = self._read_clock()
        for action, task in self._running.values():
            if not self._is_still_scheduled(action):
                task.cancel()
                self._forget_retry(action.device_id)
        # Run any unchanged timer that has just become due.
        await self._run_due(self._actions(timers & self._seen, now, now), now)
        self._edited.set()

    async def run(self) -> None:
        """Run timers until cancelled."""
        self._stopped = False
        try:
            while True:
                self._edited.clear()
                await self._forget_old_runs()
                self._seen = self._enabled()
                now = self._read_clock()
                until = now + timedelta(seconds=MAX_SLEEP)
                actions = self._resumed(now) + self._actions(self._seen, now, until)
                pause = (
                    (actions[0].moment if actions else until) - now
                ).total_seconds()
                if due := [action for action in actions if action.moment <= now]:
                    await self._run_due(due, now)
                    continue
                await wait_briefly(self._edited, pause)
        finally:
            self._stopped = True
            running = self._running.values()
            self._running = {}
            self._interrupted = [
                action
                for action, task in running
                if not (task.done() or task.cancelling())
            ]
            await cancel(*(task for _, task in running))
            await self.flush()

    async def flush(self) -> None:
        """Save the actions that cancelling `run` interrupted, to retry them later.

        `run` does this as it ends, unless it is cancelled a second time meanwhile. That
        can happen when Home Assistant stops, so its owner also calls this to close.
        """
        if self._interrupted:
            for action in self._interrupted:
                self._retries[action.key] = action.moment.timestamp()
            await self._save()
            self._interrupted = []

    def _read_clock(self) -> datetime:
        """Return the time. If the clock was set back, continue from there."""
        now = datetime.now(UTC)
        if self._done_until > now + GRACE:
            self._done_until = now - GRACE  # Catch up, as after a restart.
        self._done_until = min(self._done_until, now)
        return now

    async def _forget_old_runs(self) -> None:
        old = [key for key, (_, until) in self._ran.items() if until <= monotonic()]
        moments = [self._ran.pop(key)[0] for key in old]
        # A past run can stay on disk until the next save, as it blocks nothing.
        if max(moments, default=0) > datetime.now(UTC).timestamp():
            await self._save()

    def _enabled(self) -> set[tuple[str, Timer]]:
        return {
            (device_id, timer) for device_id, timer in self._timers() if timer.enabled
        }

    def _actions(
        self, timers: Iterable[tuple[str, Timer]], now: datetime, until: datetime
    ) -> list[_Action]:
        """Return the actions up to `until` that have not run and are not too late."""
        actions = self._between(timers, max(self._done_until, now - GRACE), until)
        return [action for action in actions if action.run_key not in self._ran]

    def _resumed(self, now: datetime) -> list[_Action]:
        """Return the retries stored before a restart that are not too late to run."""
        if not self._retries:
            return []
        return [
            action
            for action in self._between(self._seen, now - GRACE, now)
            if self._retries.get(action.key) == action.moment.timestamp()
            and action.device_id not in self._running
        ]

    def _is_allowed(self, action: _Action) -> bool:
        return action.timer.owner is None or self._hooks.may_act(
            action.device_id, action.on, action.timer
        )

    def _is_still_scheduled(self, action: _Action) -> bool:
        """Return whether an action's timer, with any edits, still includes it."""
        since = action.moment - timedelta(seconds=1)
        timers = (
            (device_id, timer)
            for device_id, timer in self._timers()
            if timer.enabled and device_id == action.device_id
        )
        actions = self._between(timers, since, action.moment)
        return any(
            other.key == action.key and self._is_allowed(other) for other in actions
        )

    def _between(
        self, timers: Iterable[tuple[str, Timer]], since: datetime, until: datetime
    ) -> list[_Action]:
        """Return the actions in a period, in order. At equal times, ends come first."""
        zone = self._zone()
        actions = []
        for device_id, timer in timers:
            for start, end in timer.occurrences(since, until, zone, self._hooks.sun):
                # Skip the start if the change to summer time leaves a run with no
                # length.
                starts = timer.start_action if start != end else None
                for moment, on, is_start in (
                    (start, starts, True),
                    (end, timer.end_action, False),
                ):
                    if moment and on is not None and since < moment <= until:
                        actions.append(_Action(moment, is_start, device_id, on, timer))
        return sorted(
            actions,
            key=lambda action: (action.moment, action.is_start, action.timer.id),
        )

    async def _run_due(self, actions: list[_Action], now: datetime) -> None:
        """Start each device's latest action, and mark everything up to now as done."""
        latest = {
            action.device_id: action for action in actions if self._is_allowed(action)
        }
        for device_id in latest:
            if earlier := self._running.get(device_id):
                earlier[1].cancel()
            self._forget_retry(device_id)
        for action in actions:
            self._retries.pop(action.key, None)
            self._ran[action.run_key] = (
                action.moment.timestamp(),
                monotonic() + REMEMBER,
            )
        self._done_until = now
        # Save progress before switching. A power cut may then skip an action, but
        # cannot repeat one.
        await self._save()
        if not self._stopped:
            for action in latest.values():
                self._start(action)

    def _forget_retry(self, device_id: str) -> None:
        self._retries = {
            key: moment
            for key, moment in self._retries.items()
            if key.rsplit("/", 2)[0] != device_id
        }

    async def _save_retry(self, action: _Action) -> None:
        if self._retries.get(action.key) != action.moment.timestamp():
            self._retries[action.key] = action.moment.timestamp()
            await self._save()

    async def _save(self) -> None:
        self._retries = {
            key: moment for key, moment in self._retries.items() if _is_near(moment)
        }
        with suppress(StorageError):  # Timers must run even on a full disk.
            async with self._stored.edit() as stored:
                stored.clear()
                stored.update(self._retries, done=self._done_until.timestamp())
                stored.update({key: moment for key, (moment, _) in self._ran.items()})

    def _start(self, action: _Action) -> None:
        if earlier := self._running.get(action.device_id):
            earlier[1].cancel()
        # `run` owns this task, not the config entry: it must see which actions are
        # unfinished before they are cancelled.
        task = spawn_logged(self._run_action(action), "timer action")
        self._running[action.device_id] = action, task

    async def _run_action(self, action: _Action) -> None:
        while self._is_still_scheduled(action):
            try:
                if self._act:
                    await self._act(action.device_id, action.on, action.timer)
                elif self._switch:
                    await self._switch(action.device_id, action.on, action.timer.name)
            except GatewayError as err:
                is_offline = isinstance(err, OfflineError | UnreachableError)
                if is_offline and _is_near(action.moment.timestamp()):
                    await self._save_retry(action)
                    await asyncio.sleep(RETRY)
                    continue
                _LOGGER.warning("Timer %r could not be run: %s", action.timer.name, err)
            break
        if self._retries.pop(action.key, None):
            await self._save()

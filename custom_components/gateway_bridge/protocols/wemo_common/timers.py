"""All the timers of one plug: those that it stores, and those that it cannot."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from typing import Protocol

from ...model import (
    Device,
    ErrorCode,
    GatewayError,
    Schedule,
    StorageError,
    Timer,
    TimerChanges,
)
from ...model.timer import RunsOn
from ..serving import confirm_caller
from ..timers.hooks import TimerHooks
from ..timers.runs import watching_runs
from ..timers.scheduler import Zone
from ..timers.stored import StoredTimers, check_room
from ..timers.transfer import missing_from

_FIRST_KEPT_ID = 1001
"""A new timer in Home Assistant gets an id far above those that a plug gives out."""
_ID_SHIFT = 100_000
"""Added to the id of a plug's timer while a timer in Home Assistant has the same id."""


class RemoteTimers(Protocol):
    """The timers that a plug stores, reached directly or through a bridge."""

    known: Schedule | None

    async def read(self) -> Schedule:
        """Read the timers."""

    async def create(self, timer: Timer) -> Timer:
        """Add a timer."""

    async def update(self, timer_id: int, changes: TimerChanges) -> Timer:
        """Change some fields of a timer."""

    async def delete(self, timer_id: int) -> None:
        """Delete a timer."""


class DeviceTimers:
    """Stores each timer on the plug if it can, and in Home Assistant otherwise.

    It also keeps a backup of the plug's timers, and notices when the plug loses them.
    """

    def __init__(
        self,
        remote: RemoteTimers,
        device_id: str,
        stored: StoredTimers,
        device: Callable[[], Device | None],
        zone: Zone,
        hooks: TimerHooks,
    ) -> None:
        """Manage the timers of a plug. `device` returns its latest state."""
        self._remote = remote
        self._id = device_id
        self._stored = stored
        self._device = device
        self._zone = zone
        self._hooks = hooks
        # The plug's timers that Home Assistant also runs are stored under the device's
        # id. There are three more keys:
        self._kept = f"{device_id} kept"
        """The key for the timers that only Home Assistant has."""
        self._backup = f"{device_id} backup"
        """The key for the plug's timers as they were last read."""
        self._lost = f"{device_id} lost"
        """The key for the timers that the plug has lost, until the user decides."""
        self._moving: int | None = None
        self._lock = asyncio.Lock()

    @property
    def known(self) -> Schedule | None:
        """Return all the timers as they were last read, or None if they are unknown."""
        kept = self._stored.schedule(self._kept)
        if (remote := self._remote.known) is None:
            if not kept.timers:
                return None
            backup = self._timers(self._backup)
            remote = Schedule(
                tuple(replace(timer, runs_on=RunsOn.PLUG) for timer in backup), 0
            )
        shown = (self._shown(one) for one in remote.timers if one.id != self._moving)
        return Schedule((*shown, *kept.timers), remote.version + kept.version)

    @property
    def lost(self) -> tuple[Timer, ...]:
        """Return the timers that the plug has lost."""
        return self._timers(self._lost)

    def scheduled(self) -> Iterator[tuple[str, Timer]]:
        """Yield the timers that Home Assistant runs."""
        for timer in (*self._copies(), *self._timers(self._kept)):
            yield self._id, timer

    async def read(self) -> Schedule:
        """Read the timers."""
        async with self._lock:
            schedule = await self._read()
            await self._back_up()
            return schedule

    async def save(self) -> None:
        """Read the timers, and raise StorageError if they cannot be backed up."""
        async with self._lock:
            await self._read()
            await self._write_backup()

    async def create(self, timer: Timer) -> Timer:
        """Add a timer."""
        async with self._editing():
            if _fits_plug(timer):
                if self._timers(self._kept):
                    check_room(await self._read())
                return self._shown(await self._remote.create(timer))
            timer.checked()
            schedule = await self._read()
            check_room(schedule)
            last_id = max(self._stored.last_id(self._kept), _FIRST_KEPT_ID - 1)
            return await self._keep(replace(timer, id=last_id + 1))

    async def update(self, timer_id: int, changes: TimerChanges) -> Timer:
        """Change some fields of a timer. It keeps its id if it has to leave the plug."""
        async with self._editing():
            if self._is_kept(timer_id):
                confirm_caller()
                return await self._stored.update_timer(self._kept, timer_id, changes)
            # Whether a change fits the plug does not depend on the timer that it is for.
            if not _fits_plug(replace(Timer(name="", start=0), **changes)):
                old = (await self._read()).require(timer_id)
                if old.changed(changes).editable:
                    return await self._move(old.changed(changes))
            remote_id = self._remote_id(timer_id)
            is_adopted = any(copy.id == remote_id for copy in self._copies())
            changes = {name: changes[name] for name in changes.keys() - {"owner"}}
            timer = await self._remote.update(remote_id, changes)
            if is_adopted:
                with suppress(StorageError):  # The plug has the change.
                    await self._copy(timer)
            return self._shown(timer)

    async def delete(self, timer_id: int) -> None:
        """Delete a timer."""
        async with self._editing():
            if self._is_kept(timer_id):
                confirm_caller()
                await self._stored.delete_timer(self._kept, timer_id)
            else:
                await self._remote.delete(self._remote_id(timer_id))

    async def adopt(self) -> tuple[Timer, ...]:
        """Have Home Assistant also run the plug's own timers. Return those it added."""
        async with self._editing():
            found = [
                timer
                for timer in (await self._remote.read()).timers
                if timer.is_runnable and self._shown(timer).runs_on is RunsOn.PLUG
            ]
            copies = {timer.id: timer for timer in (*self._timers(self._id), *found)}
            await self._stored.replace_all(self._id, copies.values())
            return tuple(map(self._shown, found))

    async def forget_lost(self) -> None:
        """Discard the timers that the plug has lost."""
        async with self._editing():
            await self._stored.replace_all(self._lost, ())

    @asynccontextmanager
    async def _editing(self) -> AsyncIterator[None]:
        def timers() -> tuple[Timer, ...]:
            return self.known.timers if self.known else ()

        async with self._lock:
            try:
                with watching_runs(self._device, timers, self._zone, self._hooks):
                    yield
            finally:
                await self._back_up()

    async def _read(self) -> Schedule:
        await self._remote.read()
        assert self.known is not None
        return self.known

    async def _keep(self, timer: Timer) -> Timer:
        confirm_caller()
        await self._stored.copy(self._kept, timer.id, timer)
        return self._stored.schedule(self._kept).require(timer.id)

    async def _copy(self, timer: Timer) -> None:
        if timer.runs_on is RunsOn.PLUG and timer not in self._timers(self._id):
            await self._stored.copy(self._id, timer.id, timer)

    async def _move(self, timer: Timer) -> Timer:
        """Store a timer in Home Assistant, and only then delete it from the plug."""
        self._moving = remote_id = self._remote_id(timer.id)
        try:
            timer = await self._keep(timer)
            try:
                await self._remote.delete(remote_id)
            except GatewayError as err:
                if err.code != ErrorCode.RULES_UNCONFIRMED:
                    await self._stored.copy(self._kept, timer.id, None)
                raise
        finally:
            self._moving = None
        return timer

    async def _back_up(self) -> None:
        with suppress(StorageError):  # The next read tries again.
            await self._write_backup()
        if self._remote.known and self.known and (device := self._device()):
            self._hooks.on_read(device, self.known.timers, self.lost)

    async def _write_backup(self) -> None:
        """Save the plug's timers, and set the earlier ones aside if it has lost them."""
        if (known := self._remote.known) is None:
            return
        backup = self._timers(self._backup)
        lost = self.lost
        if _are_lost(backup, known):
            lost += tuple(timer for timer in backup if timer.is_runnable)
        assert self.known is not None
        numbered = enumerate(missing_from(self.known.timers, lost), 1)
        await self._stored.replace_all(
            self._lost, (replace(timer, id=number) for number, timer in numbered)
        )
        await self._stored.replace_all(self._backup, known.timers)
        if known.version:  # At version 0, a bridge may have failed to read the plug.
            await self._stored.replace_all(self._id, self._copies())

    def _timers(self, key: str) -> tuple[Timer, ...]:
        return self._stored.schedule(key).timers

    def _copies(self) -> list[Timer]:
        """Return the plug's timers that Home Assistant also runs, unless outdated."""
        known = self._remote.known
        copies = self._timers(self._id)
        return [timer for timer in copies if known is None or timer in known.timers]

    def _is_kept(self, timer_id: int) -> bool:
        return any(timer.id == timer_id for timer in self._timers(self._kept))

    def _remote_id(self, timer_id: int) -> int:
        return timer_id - _ID_SHIFT if self._is_kept(timer_id - _ID_SHIFT) else timer_id

    def _shown(self, timer: Timer) -> Timer:
        """Return one of the plug's timers with what runs it, and with a unique id."""
        if timer.runs_on is RunsOn.PLUG and timer in self._timers(self._id):
            timer = replace(timer, runs_on=RunsOn.BOTH)
        if self._is_kept(timer.id):
            timer = replace(timer, id=timer.id + _ID_SHIFT)
        return timer


def _fits_plug(timer: Timer) -> bool:
    """Return whether a plug can store a timer.

    A plug cannot check a caller's rights, so a timer with an owner never goes there.
    """
    return timer.is_plain and timer.owner is None


def _are_lost(backup: tuple[Timer, ...], now: Schedule) -> bool:
    """Return whether all of a plug's timers went at once, as they do in a reset.

    A single timer may simply have been deleted, unless the database is also new.
    """
    names = {(timer.id, timer.name) for timer in now.timers}
    return (len(backup) > 1 or now.version <= 1) and not any(
        (timer.id, timer.name) in names for timer in backup
    )

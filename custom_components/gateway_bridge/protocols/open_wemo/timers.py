"""The timers of one plug behind a bridge."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
import logging
from typing import Any

from ...model import (
    EVERY_DAY,
    ErrorCode,
    GatewayError,
    InvalidReplyError,
    OfflineError,
    Phrase,
    RejectedError,
    Schedule,
    Timer,
    TimerChanges,
    UnreachableError,
)
from ...model.timer import DAY
from ..common.jsonio import as_dict, as_number
from . import wire
from .api import OpenWemoApi
from .wire import NO_ACTION, Dialect

_LOGGER = logging.getLogger(__name__)


class BridgeTimers:
    """Edits timers one at a time, reading them before and after each edit.

    The bridge does not lock its edits. If its own download from the plug fails, it
    stores a database that holds only the new timer, so a successful read must come
    first. An acknowledged edit counts as made unless the next read shows otherwise.
    """

    def __init__(self, api: OpenWemoApi, path: str) -> None:
        """Manage the timers of the device at an API path."""
        self._api = api
        self.path = path
        self._lock = asyncio.Lock()
        self.known: Schedule | None = None

    async def read(self) -> Schedule:
        """Read the timers."""
        async with self._lock:
            return await self._read()

    async def create(self, timer: Timer) -> Timer:
        """Add a timer, or one for each day if the bridge allows one day per timer."""
        first, *others = self._split(timer.checked())
        async with self._lock:
            await self._read()
            with self._writing():
                timer_id = await self._post(first)
                for other in others:
                    await self._post(other)
            return await self._read_back(replace(first, id=timer_id))

    async def update(self, timer_id: int, changes: TimerChanges) -> Timer:
        """Change some fields of a timer."""
        async with self._lock:
            old = (await self._read()).require(timer_id)
            new, *others = self._split(old.changed(changes))
            if "end" not in changes and new.end is not None:
                new = replace(new, end=old.end)
            before, after = (self._fields(timer) for timer in (old, new))
            body = {
                name: value
                for name, value in after.items()
                if before.get(name) != value
            }
            if new.end is None and old.end is not None:
                body["endAction"] = NO_ACTION
            if new.days != old.days:
                body |= wire.write_days(new.days, self._api.dialect)
            with self._writing():
                if body:
                    await self._patch(new, body)
                for other in others:
                    await self._post(other)
            return await self._read_back(new)

    async def delete(self, timer_id: int) -> None:
        """Delete a listed timer. The bridge itself would also delete unlisted rules."""
        async with self._lock:
            (await self._read()).require(timer_id)
            with self._writing():
                reply = await self._api.call("DELETE", f"{self.path}/timers/{timer_id}")
                if reply.get("deleted") is not True:
                    raise InvalidReplyError("the reply does not confirm the deletion")
                self._record_write(timer_id, None)
            if any(timer.id == timer_id for timer in await self._reread()):
                raise RejectedError(
                    Phrase("the bridge still lists the timer"),
                    code=ErrorCode.RULES_NOT_STORED,
                )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """Report a failure as unconfirmed if some or all of the edit may be stored."""
        before = self.known
        try:
            yield
        except GatewayError as err:
            if isinstance(err, UnreachableError) or self.known is not before:
                raise UnreachableError(
                    str(err), code=ErrorCode.RULES_UNCONFIRMED
                ) from None
            raise

    def _record_write(self, timer_id: int, timer: Timer | None) -> None:
        """Update the known timers with a write that the bridge has acknowledged."""
        assert self.known is not None
        timers = {old.id: old for old in self.known.timers} | {timer_id: timer}
        self.known = Schedule(
            tuple(filter(None, timers.values())), self.known.version + 1
        )

    async def _reread(self) -> tuple[Timer, ...]:
        """Read the timers after an edit, or fall back to the acknowledged ones."""
        acknowledged = self.known
        try:
            await self._read()
        except GatewayError as err:
            _LOGGER.debug("The timers at %s could not be read back: %s", self.path, err)
            self.known = acknowledged
        assert self.known is not None
        return self.known.timers

    async def _read(self) -> Schedule:
        reply = await self._api.call("GET", f"{self.path}/timers")
        if not isinstance(rows := reply.get("timers"), list):
            raise InvalidReplyError("the reply has no timers")
        version = int(as_number(reply.get("dbVersion")) or 0)
        if not rows and not version:
            # The real bridge also sends this reply for a plug that it cannot reach.
            await self._api.call("GET", f"{self.path}/state")
            if (
                self.known
                and self.known.version
                and self._api.dialect is Dialect.BRIDGE
            ):
                self.known = self.known._replace(version=0)
                raise OfflineError(
                    Phrase("the bridge could not read the plug's timers")
                )
        timers = (wire.read_timer(row, self._api.dialect) for row in rows)
        self.known = Schedule(tuple(filter(None, timers)), version)
        return self.known

    async def _read_back(self, wanted: Timer) -> Timer:
        for timer in await self._reread():
            # Allow a minute's difference: a plug behind a served API rounds to minutes.
            times = ((wanted.start, timer.start), (wanted.end, timer.end))
            drift = max(abs((ours or 0) - (theirs or 0)) for ours, theirs in times)
            rounded = replace(wanted, start=timer.start, end=timer.end)
            if timer == rounded and drift <= 60:
                return timer
        raise RejectedError(
            Phrase("the change is missing from the bridge's timers"),
            code=ErrorCode.RULES_NOT_STORED,
        )

    async def _post(self, timer: Timer) -> int:
        reply = await self._api.call("POST", f"{self.path}/timers", self._fields(timer))
        if (created := wire.read_timer(reply.get("timer"), self._api.dialect)) is None:
            raise InvalidReplyError("the reply has no timer")
        timer = replace(timer, id=created.id)
        self._record_write(timer.id, replace(timer, enabled=created.enabled))
        if created.enabled != timer.enabled:
            await self._patch(timer, {"enabled": timer.enabled})
        return timer.id

    async def _patch(self, timer: Timer, body: dict[str, Any]) -> None:
        suffix = "/toggle" if body.keys() == {"enabled"} else ""
        path = f"{self.path}/timers/{timer.id}{suffix}"
        if not as_dict((await self._api.call("PATCH", path, body)).get("timer")):
            raise InvalidReplyError("the reply has no timer")
        self._record_write(timer.id, timer)

    def _fields(self, timer: Timer) -> dict[str, Any]:
        return wire.write_timer(timer, self._api.dialect)

    def _split(self, timer: Timer) -> list[Timer]:
        """Convert a timer to one or more timers that this bridge can store."""
        if self._api.dialect is Dialect.BRIDGE:
            # The real bridge treats an end at midnight as no end.
            return [replace(timer, end=DAY - 60) if timer.end in {0, DAY} else timer]
        if self._api.knows_days or timer.days == EVERY_DAY or not timer.days:
            return [timer]
        return [replace(timer, days=frozenset({day})) for day in sorted(timer.days)]

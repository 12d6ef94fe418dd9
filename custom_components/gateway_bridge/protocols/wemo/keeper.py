"""One plug's timers: stored on the plug, with a copy here as a backstop."""

import asyncio
from base64 import b64encode
from collections.abc import Awaitable, Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
import logging
import sqlite3
from zipfile import BadZipFile
import zlib

from ...model import (
    InvalidReplyError,
    NotFoundError,
    RejectedError,
    Schedule,
    StorageError,
    Timer,
    TimerChanges,
)
from ..stored_timers import StoredTimers, check_room
from .link import Link
from .rules import Rules, on_the_minute
from .session import BoundedDevice

_LOGGER = logging.getLogger(__name__)

_LIMIT = 20.0
_STORE_TIMEOUT = 10.0

type _Edit = Callable[[Rules, Schedule], tuple[int, Timer | None]]
"""Changes one rule. Returns its id, and what it must read back as."""


class PlugTimers:
    """Edits the plug's rules database, or our copy alone if the plug has none to give.

    It is unconfirmed that plugs still run the rules they store, so the timers that
    were made or edited here are also run from here.
    """

    def __init__(
        self,
        link: Link,
        udn: str,
        stored: StoredTimers,
        before_edit: Callable[[], Awaitable[None]],
    ) -> None:
        """Keep the timers of the plug with this UDN."""
        self._link = link
        self._udn = udn
        self._stored = stored
        self._before_edit = before_edit
        self._turn = asyncio.Lock()
        self.known: Schedule | None = None

    def backed_up(self) -> Iterator[tuple[str, Timer]]:
        """Yield the timers to run from here: our copies, unless known to be stale."""
        for timer in self._stored.schedule(self._udn).timers:
            if self.known is None or timer in self.known.timers:
                yield self._udn, timer

    async def read(self) -> Schedule:
        """Read the timers, and stop backing up those that were changed elsewhere."""
        async with self._turn:
            await self._link.identify()
            if not await self._link.use(_has_rules):
                self.known = self._stored.schedule(self._udn)
                return self.known
            self.known = await self._link.use(self._read, _LIMIT)
            for copy in self._stored.schedule(self._udn).timers:
                if copy not in self.known.timers:
                    await self._copy(copy.id, None)
            return self.known

    async def create(self, timer: Timer) -> Timer:
        """Add a timer."""
        timer = on_the_minute(timer)

        def edit(rules: Rules, schedule: Schedule) -> tuple[int, Timer]:
            check_room(schedule)
            rule_id = rules.add(timer, above=self._stored.last_id(self._udn))
            return rule_id, replace(timer, id=rule_id)

        async def here() -> int:
            return (await self._stored.create_timer(self._udn, timer)).id

        schedule, timer_id = await self._edit(edit, here)
        return schedule.require(timer_id)

    async def update(self, timer_id: int, changes: TimerChanges) -> Timer:
        """Change some fields of a timer."""

        def edit(rules: Rules, schedule: Schedule) -> tuple[int, Timer]:
            old = schedule.require(timer_id)
            new = old.changed(changes)
            if not changes.keys() <= {"enabled", "name"}:
                new = on_the_minute(new)
            rules.change(old, new)
            return timer_id, new

        async def here() -> int:
            return (await self._stored.update_timer(self._udn, timer_id, changes)).id

        schedule, _ = await self._edit(edit, here)
        return schedule.require(timer_id)

    async def delete(self, timer_id: int) -> None:
        """Delete a timer, or any other rule that is listed."""

        def edit(rules: Rules, schedule: Schedule) -> tuple[int, None]:
            rules.delete(schedule.require(timer_id).id)
            return timer_id, None

        async def here() -> int:
            await self._stored.delete_timer(self._udn, timer_id)
            return timer_id

        await self._edit(edit, here)

    async def _edit(
        self, edit: _Edit, here: Callable[[], Awaitable[int]]
    ) -> tuple[Schedule, int]:
        async with self._turn:
            if not await self._link.use(_has_rules):
                timer_id = await here()
                self.known = self._stored.schedule(self._udn)
                return self.known, timer_id
            await self._link.identify()
            await self._before_edit()
            # Other software writes this database too, so it is fetched for each edit.
            archive, version, timer_id, wanted = await self._link.use(
                lambda device: self._prepare(device, edit), _LIMIT
            )
            await self._link.use(
                lambda device: _store(device, archive, version), _LIMIT
            )
            self.known = await self._link.use(self._read, _LIMIT)
            stored = next((it for it in self.known.timers if it.id == timer_id), None)
            if stored != wanted:
                raise RejectedError("it did not read back", code="rules_not_stored")
            await self._copy(timer_id, wanted if wanted and wanted.editable else None)
            return self.known, timer_id

    async def _copy(self, timer_id: int, timer: Timer | None) -> None:
        try:
            await self._stored.copy(self._udn, timer_id, timer)
        except StorageError as err:
            # The plug has the change, so the caller must not hear that it failed.
            _LOGGER.warning("Timer %s is left to the plug alone: %s", timer_id, err)

    def _read(self, device: BoundedDevice) -> Schedule:
        with self._download(device) as (rules, version):
            return Schedule(rules.timers(), version)

    def _prepare(
        self, device: BoundedDevice, edit: _Edit
    ) -> tuple[bytes, int, int, Timer | None]:
        with self._download(device) as (rules, version):
            timer_id, wanted = edit(rules, Schedule(rules.timers(), version))
            return rules.pack(), version + 1, timer_id, wanted

    @contextmanager
    def _download(self, device: BoundedDevice) -> Iterator[tuple[Rules, int]]:
        try:
            reply = device.services["rules"].actions["FetchRules"]()
            version = int(reply["ruleDbVersion"])
            archive = _get(device, reply["ruleDbPath"], version)
        except (
            InvalidReplyError,
            NotFoundError,
            RejectedError,
            KeyError,
            ValueError,
        ) as err:
            raise RejectedError(str(err), code="rules_unreadable") from None
        try:
            with closing(Rules(self._udn, archive)) as rules:
                yield rules, version
        except (BadZipFile, ValueError, sqlite3.Error, zlib.error) as err:
            raise RejectedError(str(err), code="rules_unreadable") from None


def _has_rules(device: BoundedDevice) -> bool:
    return (
        "rules" in device.services and "FetchRules" in device.services["rules"].actions
    )


def _get(device: BoundedDevice, url: str, version: int) -> bytes | None:
    """Download the database. Taking a failure for "no rules" would wipe them all."""
    try:
        return device.session.get(url).data or b""
    except NotFoundError:
        if version:
            raise
        return None


def _store(device: BoundedDevice, archive: bytes, version: int) -> None:
    try:
        reply = device.services["rules"].actions["StoreRules"](
            pywemo_timeout=_STORE_TIMEOUT,
            ruleDbVersion=version,
            processDb=1,
            ruleDbBody=f"&lt;![CDATA[{b64encode(archive).decode()}]]&gt;",
        )
    except RejectedError as err:
        raise RejectedError(str(err), code="rules_not_stored") from None
    if "fail" in (outcome := reply.get("errorInfo", "")).lower():
        raise RejectedError(outcome[:100], code="rules_not_stored")

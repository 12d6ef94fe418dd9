"""One plug's timers. They are stored on the plug, with a copy in Home Assistant."""

import asyncio
from base64 import b64encode
from collections.abc import Awaitable, Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
import logging
import sqlite3
from typing import NamedTuple, override
from zipfile import BadZipFile
import zlib

from ...model import (
    Device,
    ErrorCode,
    GatewayError,
    InvalidReplyError,
    NotFoundError,
    Phrase,
    RejectedError,
    Schedule,
    StorageError,
    Timer,
    TimerChanges,
    UnreachableError,
)
from ..serving import confirm_caller
from ..timers.hooks import TimerHooks
from ..timers.scheduler import Zone
from ..timers.stored import StoredTimers, check_room
from ..wemo_common.timers import DeviceTimers
from .connection import WemoConnection
from .rules import Rules, on_the_minute
from .session import BoundedDevice, NoSuchActionError

_LOGGER = logging.getLogger(__name__)

_LIMIT = 20.0
_STORE_TIMEOUT = 10.0

type _Edit = Callable[[Rules, Schedule], tuple[int, Timer | None]]
"""Changes one rule. Returns its id and the expected timer, or None if deleted."""


class _Upload(NamedTuple):
    """An edited rules database, ready to upload, and the timers in it."""

    archive: bytes
    schedule: Schedule
    timer_id: int
    wanted: Timer | None

    def is_in(self, schedule: Schedule) -> bool:
        """Tell whether a plug's schedule shows the edit."""
        found = (timer for timer in schedule.timers if timer.id == self.timer_id)
        return next(found, None) == self.wanted


class PlugTimers:
    """Edits the plug's rules database, or only local timers if it cannot be fetched.

    It is unconfirmed that plugs still run the rules they store. Home Assistant
    therefore also runs each timer that it created or edited.
    """

    def __init__(
        self,
        link: WemoConnection,
        udn: str,
        stored: StoredTimers,
        before_edit: Callable[[], Awaitable[None]],
    ) -> None:
        """Manage the timers of the plug with this UDN."""
        self._connection = link
        self._udn = udn
        self._stored = stored
        self._before_edit = before_edit
        # Copies of the plug's timers are stored under its UDN. There are two more keys:
        self._local = f"{udn} local"
        """The key for the timers of a plug that lists FetchRules but refuses it."""
        self._unconfirmed = f"{udn} unconfirmed"
        """The key for timers that were sent to the plug, but not confirmed."""
        self._has_fetched = False
        self._lock = asyncio.Lock()
        self.known: Schedule | None = None

    def backed_up(self) -> Iterator[tuple[str, Timer]]:
        """Yield the timers that Home Assistant runs, except outdated copies."""
        for key in (self._udn, self._local):
            for timer in self._stored.schedule(key).timers:
                if self.known is None or timer in self.known.timers:
                    yield self._udn, timer

    async def read(self) -> Schedule:
        """Read the timers, and drop the copies of those that another app changed."""
        async with self._lock:
            await self._connection.identify()
            if key := await self._local_key():
                self.known = self._stored.schedule(key)
                return self.known
            self.known = await self._connection.use(self._read, _LIMIT)
            for sent in self._stored.schedule(self._unconfirmed).timers:
                if sent in self.known.timers:
                    await self._copy(self._udn, sent.id, sent)
                await self._copy(self._unconfirmed, sent.id, None)
            for copy in self._stored.schedule(self._udn).timers:
                if copy not in self.known.timers:
                    await self._copy(self._udn, copy.id, None)
            return self.known

    async def create(self, timer: Timer) -> Timer:
        """Add a timer."""
        timer = on_the_minute(timer)

        def edit(rules: Rules, schedule: Schedule) -> tuple[int, Timer]:
            check_room(schedule)
            rule_id = rules.add(timer, above=self._stored.last_id(self._udn))
            return rule_id, replace(timer, id=rule_id)

        async def edit_locally(key: str) -> int:
            return (await self._stored.create_timer(key, timer)).id

        schedule, timer_id = await self._edit(edit, edit_locally)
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

        async def edit_locally(key: str) -> int:
            return (await self._stored.update_timer(key, timer_id, changes)).id

        schedule, _ = await self._edit(edit, edit_locally)
        return schedule.require(timer_id)

    async def delete(self, timer_id: int) -> None:
        """Delete a timer, or any other rule that is listed."""

        def edit(rules: Rules, schedule: Schedule) -> tuple[int, None]:
            rules.delete(schedule.require(timer_id).id)
            return timer_id, None

        async def edit_locally(key: str) -> int:
            await self._stored.delete_timer(key, timer_id)
            return timer_id

        await self._edit(edit, edit_locally)

    async def add_long_press_target(self, target: str) -> None:
        """Have a long press also switch a device, unless it already does."""

        def job(device: BoundedDevice) -> None:
            with self._download(device) as (rules, version):
                if not rules.add_long_press_target(target):
                    return
                schedule = Schedule(rules.timers(), version + 1)
                upload = _Upload(rules.pack(), schedule, 0, None)
            _store(device, upload)

        async with self._lock:
            await self._connection.use(job, _LIMIT)

    async def _local_key(self) -> str | None:
        """Return the storage key of the timers, if the plug cannot hold them."""
        if self._stored.schedule(self._local).timers:
            return self._local
        if not await self._connection.use(
            lambda device: device.offers("rules", "FetchRules")
        ):
            return self._udn
        # If the plug has timers, editing only their copies would falsely report
        # success.
        if self._has_fetched or self._stored.schedule(self._udn).timers:
            return None
        return self._local if await self._connection.use(_refuses_fetch_rules) else None

    async def _edit(
        self, edit: _Edit, edit_locally: Callable[[str], Awaitable[int]]
    ) -> tuple[Schedule, int]:
        async with self._lock:
            if key := await self._local_key():
                confirm_caller()
                timer_id = await edit_locally(key)
                self.known = self._stored.schedule(key)
                return self.known, timer_id
            await self._connection.identify()
            await self._before_edit()
            # Fetch the database for each edit, because other apps write it too.
            upload = await self._connection.use(
                lambda device: self._prepare(device, edit), _LIMIT
            )
            wanted = upload.wanted
            copy = wanted if wanted and wanted.editable else None
            confirm_caller()
            if (schedule := await self._send(upload)) is None:
                await self._copy(self._unconfirmed, upload.timer_id, copy)
                raise UnreachableError(
                    "the plug stopped answering", code=ErrorCode.RULES_UNCONFIRMED
                )
            self.known = schedule
            if not upload.is_in(schedule):
                raise RejectedError(
                    Phrase("the change is missing from the plug's timers"),
                    code=ErrorCode.RULES_NOT_STORED,
                )
            await self._copy(self._udn, upload.timer_id, copy)
            return schedule, upload.timer_id

    async def _send(self, upload: _Upload) -> Schedule | None:
        """Upload a database. Return the plug's resulting timers, or None if unknown."""
        acknowledged = None
        with suppress(UnreachableError):  # Perhaps only the reply was lost.
            await self._connection.use(lambda device: _store(device, upload), _LIMIT)
            acknowledged = upload.schedule
        try:
            return await self._connection.use(self._read, _LIMIT)
        except GatewayError:
            return acknowledged

    async def _copy(self, key: str, timer_id: int, timer: Timer | None) -> None:
        try:
            await self._stored.copy(key, timer_id, timer)
        except StorageError as err:
            # The plug has stored the change, so do not report a failure to the caller.
            _LOGGER.warning(
                "Home Assistant could not save its copy of timer %s: %s", timer_id, err
            )

    def _read(self, device: BoundedDevice) -> Schedule:
        with self._download(device) as (rules, version):
            return Schedule(rules.timers(), version)

    def _prepare(self, device: BoundedDevice, edit: _Edit) -> _Upload:
        with self._download(device) as (rules, version):
            timer_id, wanted = edit(rules, Schedule(rules.timers(), version))
            edited = Schedule(rules.timers(), version + 1)
            return _Upload(rules.pack(), edited, timer_id, wanted)

    @contextmanager
    def _download(self, device: BoundedDevice) -> Iterator[tuple[Rules, int]]:
        try:
            reply = device.services["rules"].actions["FetchRules"]()
            version = int(reply["ruleDbVersion"])
            archive = _download_archive(device, reply.get("ruleDbPath", ""), version)
            self._has_fetched = True
        except (
            InvalidReplyError,
            NotFoundError,
            RejectedError,
            KeyError,
            ValueError,
        ) as err:
            raise RejectedError(str(err), code=ErrorCode.RULES_UNREADABLE) from None
        try:
            with closing(Rules(self._udn, archive)) as rules:
                yield rules, version
        except (BadZipFile, ValueError, sqlite3.Error, zlib.error) as err:
            raise RejectedError(str(err), code=ErrorCode.RULES_UNREADABLE) from None


class DirectTimers(DeviceTimers):
    """All the timers of a directly connected plug."""

    def __init__(
        self,
        remote: PlugTimers,
        udn: str,
        stored: StoredTimers,
        device: Callable[[], Device | None],
        zone: Zone,
        hooks: TimerHooks,
    ) -> None:
        """Manage the timers of a plug. `device` returns its latest state."""
        super().__init__(remote, udn, stored, device, zone, hooks)
        self._backed_up = remote.backed_up

    @override
    def scheduled(self) -> Iterator[tuple[str, Timer]]:
        # This adds the timers of a plug that refuses to send its rules.
        return iter({*super().scheduled(), *self._backed_up()})


def _refuses_fetch_rules(device: BoundedDevice) -> bool:
    """Tell whether the plug answers that it has no FetchRules."""
    try:
        device.services["rules"].actions["FetchRules"]()
    except (NotFoundError, RejectedError) as err:
        return isinstance(err, NoSuchActionError | NotFoundError)
    return False


def _download_archive(device: BoundedDevice, url: str, version: int) -> bytes | None:
    """Download the database, or return None if the plug has never had one.

    Only version 0 means that there is none. Treating any other failed download as an
    empty database would erase the plug's rules at the next edit.
    """
    if version:
        return device.session.get(url).data or b""
    with suppress(NotFoundError, RejectedError):
        return (device.session.get(url).data or None) if url else None
    return None


def _store(device: BoundedDevice, upload: _Upload) -> None:
    try:
        reply = device.services["rules"].actions["StoreRules"](
            pywemo_timeout=_STORE_TIMEOUT,
            ruleDbVersion=upload.schedule.version,
            processDb=1,
            ruleDbBody=f"&lt;![CDATA[{b64encode(upload.archive).decode()}]]&gt;",
        )
    except RejectedError as err:
        raise RejectedError(str(err), code=ErrorCode.RULES_NOT_STORED) from None
    if "fail" in (outcome := reply.get("errorInfo", "")).lower():
        raise RejectedError(outcome[:100], code=ErrorCode.RULES_NOT_STORED)

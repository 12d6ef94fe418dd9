"""The devices that callers have brought: keeping them, and telling of each change."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypedDict
from uuid import NAMESPACE_OID, uuid5

import orjson
import voluptuous as vol

from ....model import (
    Gesture,
    InvalidValueError,
    Key,
    NotFoundError,
    Section,
    Storage,
    StorageError,
)
from ...common.tasks import Spawn, spawn_logged
from ...common.waiting import cancel
from ...serving import confirm_caller
from .. import wire
from ..const import VERSIONS
from .broadcaster import DeviceBroadcaster
from .external_device import ExternalDevice
from .tokens import OWNER, Owner

MAX_DEVICES = 500
MAX_CAPABILITIES = 5000
"""Of all devices together, since each can become an entity."""
MAX_ROW = 32 * 1024
SAVE_INTERVAL = 60.0
"""Reported states are saved at once after a quiet spell, and else this often."""

type Presses = Sequence[tuple[Key, Gesture]]
type Listener = Callable[[str, ExternalDevice | None, Presses], None]
"""Hears a serial number, its device unless that is gone, and any presses."""


class _Record(TypedDict):
    owner: list[str]
    version: int
    target: str
    own_name: str
    row: dict[str, Any]


_ROW = {
    **dict.fromkeys(("serial_number", "name", "display_category"), str),
    **dict.fromkeys(("app_name", "firmware_version"), str),
    **dict.fromkeys(("state", "tags"), dict),
    "capabilities": [dict],
    "online": bool,
}
_RECORD = vol.Schema(
    {
        "owner": OWNER,
        "version": vol.In(VERSIONS),
        **dict.fromkeys(("target", "own_name"), str),
        "row": _ROW,
    },
    required=True,
    extra=vol.ALLOW_EXTRA,
)


class ExternalDeviceStore:
    """A device is on disk before it is acknowledged; its state follows soon after."""

    def __init__(
        self,
        storage: Storage,
        feed: DeviceBroadcaster,
        listener: Listener,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Open the stored devices."""
        self._records: Section[_Record] = storage.section("guests", _RECORD)
        self._feed = feed
        self._listener = listener
        self._spawn = spawn
        self._guests = {
            serial: ExternalDevice(
                Owner(*it["owner"]),
                it["version"],
                it["target"],
                it["own_name"],
                wire.CachedDevice(it["row"]),
            )
            for serial, it in self._records.data.items()
        }
        self._turn = asyncio.Lock()
        self._unsaved = False
        self._closed = False
        self._saver: asyncio.Task[None] | None = None

    @property
    def guests(self) -> Mapping[str, ExternalDevice]:
        """Return the devices by serial number."""
        return self._guests

    def require(self, serial: str) -> ExternalDevice:
        """Return a device, or raise."""
        if (guest := self._guests.get(serial)) is None:
            raise NotFoundError("no such device")
        return guest

    def serial_for(self, client_id: str, identity: str) -> str:
        """Return a free serial number, the same each time a client brings a device.

        Home Assistant remembers each deleted device and entity. With its old serial
        number a device gets those rows back, where a new one would add more.
        """
        serial = uuid5(NAMESPACE_OID, f"{client_id} {identity}")
        while str(serial) in self._guests:
            serial = uuid5(serial, "next")
        return str(serial)

    @asynccontextmanager
    async def edit(self) -> AsyncIterator[dict[str, ExternalDevice]]:
        """Give a copy of the devices to change. All of it then holds, or none."""
        async with self._turn:
            before = self._guests
            yield (after := dict(before))
            changed = [it for it in after.values() if it is not before.get(it.serial)]
            gone = before.keys() - after.keys()
            _check_limits(after, changed)
            await self._save(after)
            for serial in gone:
                self._remove(serial)
            for guest in changed:
                self._show(guest, {}, ())
                await asyncio.sleep(0)  # Each may make several entities.

    async def report_state(self, serial: str, state: Mapping[str, Any]) -> None:
        """Take in part of a device's state."""
        async with self._turn:
            confirm_caller()
            guest = self.require(serial)
            presses = (mirror := guest.mirror.copy()).report_state(state)
            self._report(replace(guest, mirror=mirror), state, presses)

    async def report_online(self, serial: str, online: bool) -> None:
        """Take in whether a device can be reached."""
        async with self._turn:
            confirm_caller()
            guest = self.require(serial)
            (mirror := guest.mirror.copy()).report_online(online)
            self._report(replace(guest, mirror=mirror), {}, ())

    async def close(self) -> None:
        """Save what has been reported."""
        self._closed = True
        await cancel(self._saver)
        await self._save_states()

    async def _keep_saved(self) -> None:
        while self._unsaved:
            await self._save_states()
            await asyncio.sleep(SAVE_INTERVAL)

    async def _save_states(self) -> None:
        async with self._turn:
            if self._unsaved:
                with suppress(StorageError):  # It is tried again later.
                    await self._save(self._guests)

    async def _save(self, guests: Mapping[str, ExternalDevice]) -> None:
        async with self._records.edit() as records:
            records.clear()
            for serial, it in guests.items():
                records[serial] = _Record(
                    owner=list(it.owner),
                    version=it.version,
                    target=it.target,
                    own_name=it.own_name,
                    row=it.mirror.row,
                )
        self._unsaved = False

    def _report(
        self, guest: ExternalDevice, state: Mapping[str, Any], presses: Presses
    ) -> None:
        if self._closed:
            raise StorageError("the report came during a shutdown")
        _check_size(guest)
        if guest.mirror.row != self._guests[guest.serial].mirror.row:
            self._unsaved = True
            if self._saver is None or self._saver.done():
                self._saver = self._spawn(self._keep_saved(), "saving reported states")
        self._show(guest, state, presses)

    def _show(
        self, guest: ExternalDevice, state: Mapping[str, Any], presses: Presses
    ) -> None:
        old = self._guests.get(guest.serial)
        self._guests[guest.serial] = guest
        self._feed.tell(guest.endpoint, partial(guest.events, old, state))
        self._listener(guest.serial, guest, presses)

    def _remove(self, serial: str) -> None:
        guest = self._guests.pop(serial)
        self._feed.tell(guest.endpoint, lambda _: [("deleteDevice", None)])
        self._listener(serial, None, ())


def _check_size(guest: ExternalDevice) -> None:
    if len(orjson.dumps(guest.mirror.row)) > MAX_ROW:
        raise InvalidValueError("a device", "at most 32 KB in all")


def _check_limits(
    guests: Mapping[str, ExternalDevice], changed: Iterable[ExternalDevice]
) -> None:
    if len(guests) > MAX_DEVICES:
        raise InvalidValueError("devices", f"at most {MAX_DEVICES} in all")
    if sum(len(it.mirror.bindings) for it in guests.values()) > MAX_CAPABILITIES:
        raise InvalidValueError("capabilities", f"at most {MAX_CAPABILITIES} in all")
    for guest in changed:
        _check_size(guest)

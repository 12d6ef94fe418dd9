"""Storing the external devices, and announcing each change to them."""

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
from ...common.origin import mark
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
"""The limit for all devices together, because each capability can become an entity."""
MAX_ROW = 32 * 1024
SAVE_INTERVAL = 60.0
"""Seconds between saves of reported states. The first report is saved at once."""

type Presses = Sequence[tuple[Key, Gesture]]
type Listener = Callable[[str, ExternalDevice | None, Presses], None]
"""Receives a serial number, the device (None if deleted) and any button presses."""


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
    """Saves a device before it is acknowledged. Reported states are saved later."""

    def __init__(
        self,
        storage: Storage,
        feed: DeviceBroadcaster,
        listener: Listener,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Load the stored devices."""
        self._records: Section[_Record] = storage.section("guests", _RECORD)
        self._broadcaster = feed
        self._listener = listener
        self._spawn = spawn
        self._devices = {
            serial: ExternalDevice(
                Owner(*record["owner"]),
                record["version"],
                record["target"],
                record["own_name"],
                wire.CachedDevice(record["row"]),
            )
            for serial, record in self._records.data.items()
        }
        self.is_reserved: Callable[[str], bool] = lambda _: False
        """Tells whether the owner has assigned a serial number."""
        self._lock = asyncio.Lock()
        self._unsaved = False
        self._closed = False
        self._saver: asyncio.Task[None] | None = None

    @property
    def guests(self) -> Mapping[str, ExternalDevice]:
        """Return the devices by serial number."""
        return self._devices

    def require(self, serial: str) -> ExternalDevice:
        """Return a device, or raise NotFoundError."""
        if (external := self._devices.get(serial)) is None:
            raise NotFoundError("no such device")
        return external

    def serial_for(
        self, client_id: str, identity: str, origin: str | None = None
    ) -> str:
        """Return an unused serial number, derived from the caller and the device.

        Home Assistant's registries remember deleted devices and entities. A device that
        is registered again gets the same serial number, so it reuses those entries and
        the registries do not grow. `origin` is the installation that the device came from.
        """
        serial = uuid5(NAMESPACE_OID, f"{client_id} {identity}")
        while True:
            text = mark(origin, str(serial)) if origin else str(serial)
            if text not in self._devices and not self.is_reserved(text):
                return text
            serial = uuid5(serial, "next")

    @asynccontextmanager
    async def edit(self) -> AsyncIterator[dict[str, ExternalDevice]]:
        """Yield a copy of the devices to change, then apply all changes or none."""
        async with self._lock:
            before = self._devices
            yield (after := dict(before))
            changed = [
                external
                for external in after.values()
                if external is not before.get(external.serial)
            ]
            gone = before.keys() - after.keys()
            _check_limits(after, changed)
            await self._save(after)
            for serial in gone:
                self._remove(serial)
            for external in changed:
                self._apply(external, {}, ())
                await asyncio.sleep(0)  # Each device may create several entities.

    async def report_state(self, serial: str, state: Mapping[str, Any]) -> None:
        """Apply a report of part of a device's state."""
        async with self._lock:
            confirm_caller()
            external = self.require(serial)
            mirror = external.mirror.copy()
            presses = mirror.report_state(state)
            self._report(replace(external, mirror=mirror), state, presses)

    async def report_online(self, serial: str, online: bool) -> None:
        """Apply a report of whether a device is online."""
        async with self._lock:
            confirm_caller()
            external = self.require(serial)
            mirror = external.mirror.copy()
            mirror.report_online(online)
            self._report(replace(external, mirror=mirror), {}, ())

    async def close(self) -> None:
        """Stop the periodic saving, and save any unsaved states."""
        self._closed = True
        await cancel(self._saver)
        await self._save_states()

    async def _save_periodically(self) -> None:
        while self._unsaved:
            await self._save_states()
            await asyncio.sleep(SAVE_INTERVAL)

    async def _save_states(self) -> None:
        async with self._lock:
            if self._unsaved:
                with suppress(StorageError):  # The save is retried later.
                    await self._save(self._devices)

    async def _save(self, devices: Mapping[str, ExternalDevice]) -> None:
        async with self._records.edit() as records:
            records.clear()
            for serial, external in devices.items():
                records[serial] = _Record(
                    owner=list(external.owner),
                    version=external.version,
                    target=external.target,
                    own_name=external.own_name,
                    row=external.mirror.row,
                )
        self._unsaved = False

    def _report(
        self, external: ExternalDevice, state: Mapping[str, Any], presses: Presses
    ) -> None:
        if self._closed:
            raise StorageError("the report came during a shutdown")
        _check_size(external)
        if external.mirror.row != self._devices[external.serial].mirror.row:
            self._unsaved = True
            if self._saver is None or self._saver.done():
                self._saver = self._spawn(
                    self._save_periodically(), "saving reported states"
                )
        self._apply(external, state, presses)

    def _apply(
        self, external: ExternalDevice, state: Mapping[str, Any], presses: Presses
    ) -> None:
        old = self._devices.get(external.serial)
        self._devices[external.serial] = external
        self._broadcaster.tell(
            external.endpoint,
            partial(external.events, old, state),
            external.owner.client_id,
        )
        self._listener(external.serial, external, presses)

    def _remove(self, serial: str) -> None:
        external = self._devices.pop(serial)
        self._broadcaster.tell(
            external.endpoint,
            lambda _: [("deleteDevice", None)],
            external.owner.client_id,
        )
        self._listener(serial, None, ())


def _check_size(external: ExternalDevice) -> None:
    if len(orjson.dumps(external.mirror.row)) > MAX_ROW:
        raise InvalidValueError("a device", "at most 32 KB in all")


def _check_limits(
    devices: Mapping[str, ExternalDevice], changed: Iterable[ExternalDevice]
) -> None:
    if len(devices) > MAX_DEVICES:
        raise InvalidValueError("devices", f"at most {MAX_DEVICES} in all")
    if (
        sum(len(external.mirror.bindings) for external in devices.values())
        > MAX_CAPABILITIES
    ):
        raise InvalidValueError("capabilities", f"at most {MAX_CAPABILITIES} in all")
    for external in changed:
        _check_size(external)

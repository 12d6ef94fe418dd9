"""Presents the exposed entities as plugs, and those with a power sensor as Insights."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

import voluptuous as vol

from ....model import (
    Added,
    Change,
    Device,
    ErrorCode,
    Kind,
    NotFoundError,
    Removed,
    Section,
    StorageError,
    UnsupportedError,
    Updated,
)
from ...common.timestamps import write_time
from ...serving import CachedJsonList, ServerContext
from ...wemo_common.insight import DEFAULT_THRESHOLD, InsightReading, InsightState
from .hooks import OpenWemoServerHooks
from .usage import USAGE, Usage

_PREFIX = "uuid:Socket-1_0-"
_NO_HOST = "homeassistant"
_NO_PORT = 49153
_NOTES = vol.Schema({"name": str, "threshold": vol.Coerce(float), "updated": str})


def _is_switch(device: Device) -> bool:
    capability = device.capability(Kind.ON_OFF)
    return capability is not None and capability.writable


def carries(device: Device) -> bool:
    """Return whether the API uses a device: a switch, or a power or energy sensor."""
    return _is_switch(device) or any(map(device.capability, (Kind.POWER, Kind.ENERGY)))


def plug_id_of(device: Device) -> str:
    """Return a plug's id. It stays the same if the plug becomes an Insight."""
    return _PREFIX + device.id


class _Meter(NamedTuple):
    power: Device
    energy: list[Device]


class Plugs:
    """Provides each plug's list row, state and measurements from memory."""

    def __init__(self, host: ServerContext, hooks: OpenWemoServerHooks) -> None:
        """Start following the exposed entities."""
        self._entities = host.home
        self._hooks = hooks
        self._notes: Section[dict[str, Any]] = host.storage.section("notes", _NOTES)
        self._stored: Section[dict[str, Any]] = host.storage.section("usage", USAGE)
        self._usage: dict[str, Usage] = {}
        self._groups: dict[str, set[str]] = {}
        self._switches: dict[str, None] = {}
        self.listings = {
            with_state: CachedJsonList(
                lambda: self._switches,
                partial(self._list_row, with_state),
                b'{"devices":',
                b"}",
            )
            for with_state in (False, True)
        }
        self._uncounted: set[str] = set()
        self._counting: asyncio.Handle | None = None
        self._unsubscribes = (
            self._entities.subscribe(self._on_change),
            hooks.watch(self._invalidate_all),
        )

    def close(self) -> None:
        """Stop following the entities."""
        for unsubscribe in self._unsubscribes:
            unsubscribe()
        if self._counting:
            self._counting.cancel()

    def __iter__(self) -> Iterator[Device]:
        """Yield the plugs."""
        return (self._entities.devices[device_id] for device_id in self._switches)

    def require(self, plug_id: str) -> Device:
        """Return the plug with a served id, or raise."""
        device_id = plug_id.removeprefix(_PREFIX)
        if device_id == plug_id or device_id not in self._switches:
            raise NotFoundError(plug_id)
        return self._entities.require(device_id)

    def row(self, device: Device, *, with_state: bool = False) -> dict[str, Any]:
        """Return a plug as it is listed."""
        notes = self._notes.data.get(device.id, {})
        plug = self._hooks.locate(device.id)
        created = write_time(self._hooks.created)
        row: dict[str, Any] = {
            "id": plug_id_of(device),
            "name": notes.get("name", device.name),
            "deviceType": "Insight" if self._meter(device) else "Switch",
            "host": plug.host if plug else _NO_HOST,
            "port": plug.port if plug else _NO_PORT,
            "createdAt": created,
            "updatedAt": notes.get("updated", created),
        }
        if not with_state:
            return row
        if (state := self.state(device)) is None:
            return row | {"isOnline": False, "error": "Device offline"}
        return row | {"isOnline": True, "state": int(state)}

    def state(self, device: Device) -> InsightState | None:
        """Return a plug's state, or None if it is offline or unknown."""
        if not device.online or (on := device.flag(Kind.ON_OFF)) is None:
            return None
        meter = self._meter(device) if on else None
        watts = meter.power.number(Kind.POWER) if meter and meter.power.online else None
        if watts is not None and watts < self.threshold(device):
            return InsightState.STANDBY
        return InsightState(on)

    def threshold(self, device: Device) -> float:
        """Return the power in watts below which a plug is in standby."""
        return float(
            self._notes.data.get(device.id, {}).get("threshold", DEFAULT_THRESHOLD)
        )

    def measure(self, device: Device) -> tuple[float, InsightReading]:
        """Return an Insight's last switch time and reading. Other plugs raise."""
        if (usage := self._count(device)) is None:
            raise UnsupportedError(
                "Device does not support Insight power monitoring",
                code=ErrorCode.NO_INSIGHT,
            )
        return usage.changed, usage.reading(self.threshold(device))

    async def annotate(self, device: Device, **notes: Any) -> None:
        """Store a name or a threshold for a plug."""
        async with self._notes.edit() as all_notes:
            notes["updated"] = write_time(datetime.now(UTC))
            all_notes[device.id] = all_notes.get(device.id, {}) | notes
        self._invalidate(device.id)

    async def save(self) -> None:
        """Save the Insights' energy and on-time counters."""
        for device_id in self._usage.keys() & self._switches.keys():
            self._count(self._entities.devices[device_id])
        with suppress(StorageError):  # Home Assistant logs a failed save.
            async with self._stored.edit() as stored:
                stored.update(
                    {key: usage.stored() for key, usage in self._usage.items()}
                )

    def _list_row(self, with_state: bool, device_id: str) -> dict[str, Any]:
        return self.row(self._entities.devices[device_id], with_state=with_state)

    def _siblings(self, device: Device) -> list[Device]:
        ids = self._groups.get(device.group.id, ()) if device.group else ()
        return [self._entities.devices[device_id] for device_id in ids]

    def _meter(self, device: Device) -> _Meter | None:
        siblings = self._siblings(device)
        powers = [sibling for sibling in siblings if sibling.capability(Kind.POWER)]
        if len(powers) != 1 or not self._hooks.is_only_switch(device.id):
            return None
        return _Meter(
            powers[0],
            [sibling for sibling in siblings if sibling.capability(Kind.ENERGY)],
        )

    def _pause(self, device_id: str) -> None:
        """Pause a plug's counters until it is an Insight again."""
        if usage := self._usage.get(device_id):
            now = datetime.now(self._hooks.zone())
            usage.count_until(now)
            self._usage[device_id] = Usage(usage.stored(), now)

    def _count(self, device: Device) -> Usage | None:
        now = datetime.now(self._hooks.zone())
        usage = self._usage.get(device.id)
        if (meter := self._meter(device)) is None:
            self._pause(device.id)
            return None
        if usage is None:
            usage = self._usage[device.id] = Usage(
                self._stored.data.get(device.id), now
            )
        usage.update(now, device, *meter)
        return usage

    def _count_changed(self) -> None:
        changed = self._uncounted
        self._uncounted = set()
        self._counting = None
        for device_id in changed & self._switches.keys():
            self._count(self._entities.devices[device_id])

    def _invalidate_all(self) -> None:
        for device_id in self._switches:
            self._invalidate(device_id)

    def _invalidate(self, device_id: str) -> None:
        for cached_list in self.listings.values():
            cached_list.forget(device_id)

    def _on_change(self, change: Change) -> None:
        device = change.device
        old = change.old if isinstance(change, Updated) else device
        if not isinstance(change, Added) and old.group:
            self._groups.get(old.group.id, set()).discard(device.id)
        if isinstance(change, Removed) or not _is_switch(device):
            self._pause(device.id)
            if device.id in self._switches:
                del self._switches[device.id]
                self._invalidate(device.id)
        else:
            self._switches[device.id] = None
            self._invalidate(device.id)
        if not isinstance(change, Removed) and device.group:
            self._groups.setdefault(device.group.id, set()).add(device.id)
        siblings = {
            sibling.id for side in (old, device) for sibling in self._siblings(side)
        }
        for sibling in siblings & self._switches.keys():
            self._invalidate(sibling)
            self._uncounted.add(sibling)
        # Count on the next loop iteration. A plug's entities change one at a time, and
        # all of them must be up to date first.
        if self._uncounted and self._counting is None:
            self._counting = asyncio.get_running_loop().call_soon(self._count_changed)

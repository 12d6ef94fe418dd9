"""The exposed entities as plugs, some of them Insights."""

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
_NO_HOST, _NO_PORT = "homeassistant", 49153
_NOTES = vol.Schema({"name": str, "threshold": vol.Coerce(float), "updated": str})


def _is_switch(device: Device) -> bool:
    capability = device.capability(Kind.ON_OFF)
    return capability is not None and capability.writable


def carries(device: Device) -> bool:
    """Tell whether a device is a plug, or a meter that can make one an Insight."""
    return _is_switch(device) or any(map(device.capability, (Kind.POWER, Kind.ENERGY)))


def plug_id_of(device: Device) -> str:
    """Return a plug's id. It stays the same if the plug becomes an Insight."""
    return _PREFIX + device.id


class _Meter(NamedTuple):
    power: Device
    energy: list[Device]


class Plugs:
    """Knows each plug's row, state and figures, all from memory."""

    def __init__(self, host: ServerContext, hooks: OpenWemoServerHooks) -> None:
        """Start following the exposed entities."""
        self._home = host.home
        self._hooks = hooks
        self._notes: Section[dict[str, Any]] = host.storage.section("notes", _NOTES)
        self._stored: Section[dict[str, Any]] = host.storage.section("usage", USAGE)
        self._usage: dict[str, Usage] = {}
        self._groups: dict[str, set[str]] = {}
        self._switches: dict[str, None] = {}
        self.listings = {
            with_state: CachedJsonList(
                lambda: self._switches,
                partial(self._listed, with_state),
                b'{"devices":',
                b"}",
            )
            for with_state in (False, True)
        }
        self._uncounted: set[str] = set()
        self._counting: asyncio.Handle | None = None
        self._stops = (
            self._home.subscribe(self._on_change),
            hooks.watch(self._forget_all),
        )

    def close(self) -> None:
        """Stop following the entities."""
        for stop in self._stops:
            stop()
        if self._counting:
            self._counting.cancel()

    def __iter__(self) -> Iterator[Device]:
        """Yield the plugs."""
        return (self._home.devices[it] for it in self._switches)

    def require(self, plug_id: str) -> Device:
        """Return the plug with a served id, or raise."""
        device_id = plug_id.removeprefix(_PREFIX)
        if device_id == plug_id or device_id not in self._switches:
            raise NotFoundError(plug_id)
        return self._home.require(device_id)

    def row(self, device: Device, *, with_state: bool = False) -> dict[str, Any]:
        """Return a plug as it is listed."""
        notes, plug = self._notes.data.get(device.id, {}), self._hooks.locate(device.id)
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
        """Return below how many watts a plug is in standby."""
        return float(
            self._notes.data.get(device.id, {}).get("threshold", DEFAULT_THRESHOLD)
        )

    def measure(self, device: Device) -> tuple[float, InsightReading]:
        """Return when an Insight was last switched, and its figures. Others raise."""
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
        self._forget(device.id)

    async def save(self) -> None:
        """Save the Insights' figures."""
        for device_id in self._usage.keys() & self._switches.keys():
            self._count(self._home.devices[device_id])
        with suppress(StorageError):  # Core has logged it, and counting goes on.
            async with self._stored.edit() as stored:
                stored.update({key: it.stored() for key, it in self._usage.items()})

    def _listed(self, with_state: bool, device_id: str) -> dict[str, Any]:
        return self.row(self._home.devices[device_id], with_state=with_state)

    def _siblings(self, device: Device) -> list[Device]:
        ids = self._groups.get(device.group.id, ()) if device.group else ()
        return [self._home.devices[it] for it in ids]

    def _meter(self, device: Device) -> _Meter | None:
        siblings = self._siblings(device)
        powers = [it for it in siblings if it.capability(Kind.POWER)]
        if len(powers) != 1 or not self._hooks.is_only_switch(device.id):
            return None
        return _Meter(powers[0], [it for it in siblings if it.capability(Kind.ENERGY)])

    def _pause(self, device_id: str) -> None:
        """Keep a plug's figures, but count nothing until it is an Insight again."""
        if usage := self._usage.get(device_id):
            now = datetime.now(self._hooks.zone())
            usage.count_until(now)
            self._usage[device_id] = Usage(usage.stored(), now)

    def _count(self, device: Device) -> Usage | None:
        now, usage = datetime.now(self._hooks.zone()), self._usage.get(device.id)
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
        changed, self._uncounted, self._counting = self._uncounted, set(), None
        for device_id in changed & self._switches.keys():
            self._count(self._home.devices[device_id])

    def _forget_all(self) -> None:
        for device_id in self._switches:
            self._forget(device_id)

    def _forget(self, device_id: str) -> None:
        for listing in self.listings.values():
            listing.forget(device_id)

    def _on_change(self, change: Change) -> None:
        device = change.device
        old = change.old if isinstance(change, Updated) else device
        if not isinstance(change, Added) and old.group:
            self._groups.get(old.group.id, set()).discard(device.id)
        if isinstance(change, Removed) or not _is_switch(device):
            self._pause(device.id)
            if device.id in self._switches:
                del self._switches[device.id]
                self._forget(device.id)
        else:
            self._switches[device.id] = None
            self._forget(device.id)
        if not isinstance(change, Removed) and device.group:
            self._groups.setdefault(device.group.id, set()).add(device.id)
        siblings = {it.id for side in (old, device) for it in self._siblings(side)}
        for sibling in siblings & self._switches.keys():
            self._forget(sibling)
            self._uncounted.add(sibling)
        # A plug's entities arrive one by one, and it is not to be judged by the first.
        if self._uncounted and self._counting is None:
            self._counting = asyncio.get_running_loop().call_soon(self._count_changed)

"""Presents the exposed entities as plugs, and those with a power sensor as Insights."""

import asyncio
from collections.abc import Iterable, Iterator, Mapping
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
from ...serving import CachedJsonList, EntitySource, ScopeCache, ServerContext
from ...serving.id_rules import Shape
from ...wemo_common.insight import DEFAULT_THRESHOLD, InsightReading, InsightState
from .hooks import OpenWemoServerHooks
from .ids import COLUMNS, device_id_for, is_switch, plug_id_for
from .usage import USAGE, Usage

_NO_HOST = "homeassistant"
_NO_PORT = 49153
_NOTES = vol.Schema({"name": str, "threshold": vol.Coerce(float), "updated": str})


def carries(device: Device) -> bool:
    """Return whether the API uses a device: a switch, or a power or energy sensor."""
    return is_switch(device) or any(map(device.capability, (Kind.POWER, Kind.ENERGY)))


def plug_id_of(device: Device) -> str:
    """Return a plug's id. It stays the same if the plug becomes an Insight."""
    return plug_id_for(device.id)


class _Meter(NamedTuple):
    power: Device
    energy: list[Device]


class _Lists:
    """The cached device lists of one view, without and with states."""

    def __init__(self, plugs: Plugs, view: EntitySource) -> None:
        self._plugs = plugs
        self._view = view
        self.by_state = {flag: self._new_list(flag) for flag in (False, True)}
        self._unsubscribe = view.subscribe(self._on_change)

    def close(self) -> None:
        self._unsubscribe()

    def forget(self, device_id: str, *, is_plug: bool = False) -> None:
        is_listed = is_plug and device_id in self._view.devices
        for cached_list in self.by_state.values():
            cached_list.forget(device_id, is_listed=is_listed)

    def _new_list(self, with_state: bool) -> CachedJsonList:
        view = self._view
        return CachedJsonList(
            lambda: self._plugs.ids_in(view),
            lambda key: self._plugs.row(
                view.devices[key], with_state=with_state, view=view
            ),
            b'{"devices":',
            b"}",
        )

    def _on_change(self, change: Change) -> None:
        if isinstance(change, Added | Removed):
            # A sensor that enters or leaves a scope changes its plug's row too.
            for device in (change.device, *self._plugs.siblings(change.device)):
                self.forget(device.id)


class Plugs:
    """Provides each plug's list row, state and measurements from memory.

    With a `view`, a plug is an Insight only if that view has all of its sensors.
    """

    def __init__(self, host: ServerContext, hooks: OpenWemoServerHooks) -> None:
        """Start following the exposed entities."""
        self._entities = host.home
        self._hooks = hooks
        self._notes: Section[dict[str, Any]] = host.storage.section("notes", _NOTES)
        self._stored: Section[dict[str, Any]] = host.storage.section("usage", USAGE)
        self._usage: dict[str, Usage] = {}
        self._groups: dict[str, set[str]] = {}
        self._switches: dict[str, None] = {}
        self._lists = ScopeCache(_Lists(self, host.home), partial(_Lists, self))
        self.listings = self._lists.everything.by_state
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
        self._lists.close()
        if self._counting:
            self._counting.cancel()

    def __iter__(self) -> Iterator[Device]:
        """Yield the plugs."""
        return (self._entities.devices[device_id] for device_id in self._switches)

    def ids_in(self, view: EntitySource) -> Iterable[str]:
        """Return the device ids of the plugs in a view."""
        if view is self._entities:
            return self._switches
        return filter(self._switches.__contains__, view.devices)

    def list_of(self, view: EntitySource, *, with_state: bool) -> CachedJsonList:
        """Return the list of a view's plugs."""
        return self._lists.of(view).by_state[with_state]

    def require(self, plug_id: str, view: EntitySource | None = None) -> Device:
        """Return the plug with a served id, or raise."""
        device_id = device_id_for(plug_id)
        is_visible = view is None or device_id in view.devices
        if device_id not in self._switches or not is_visible:
            raise NotFoundError(plug_id)
        return self._entities.require(device_id)

    def row(
        self,
        device: Device,
        *,
        with_state: bool = False,
        view: EntitySource | None = None,
    ) -> dict[str, Any]:
        """Return a plug as it is listed."""
        notes = self._notes.data.get(device.id, {})
        plug = self._hooks.locate(device.id)
        created = write_time(self._hooks.created)
        row: dict[str, Any] = {
            "id": plug_id_of(device),
            "name": notes.get("name", device.name),
            "deviceType": "Switch",
            "host": _NO_HOST,
            "port": _NO_PORT,
            "createdAt": created,
            "updatedAt": created,
        }
        if shape := self._shape(device):
            row |= {name: shape[name] for name in COLUMNS if name in shape}
        if self._meter(device, view):
            row["deviceType"] = "Insight"
        elif row["deviceType"] == "Insight":
            row["deviceType"] = "Switch"
        if plug:
            row |= {"host": plug.host, "port": plug.port}
        row["updatedAt"] = notes.get("updated", row["updatedAt"])
        if not with_state:
            return row
        if (state := self.state(device, view)) is None:
            return row | {"isOnline": False, "error": "Device offline"}
        return row | {"isOnline": True, "state": int(state)}

    def state(
        self, device: Device, view: EntitySource | None = None
    ) -> InsightState | None:
        """Return a plug's state, or None if it is offline or unknown."""
        if not device.online or (on := device.flag(Kind.ON_OFF)) is None:
            return None
        meter = self._meter(device, view) if on else None
        watts = meter.power.number(Kind.POWER) if meter and meter.power.online else None
        if watts is not None and watts < self.threshold(device):
            return InsightState.STANDBY
        return InsightState(on)

    def threshold(self, device: Device) -> float:
        """Return the power in watts below which a plug is in standby."""
        stored = {**self._shape(device), **self._notes.data.get(device.id, {})}
        return float(stored.get("threshold", DEFAULT_THRESHOLD))

    def measure(
        self, device: Device, view: EntitySource | None = None
    ) -> tuple[float, InsightReading]:
        """Return an Insight's last switch time and reading. Other plugs raise."""
        usage = self._count(device)
        if usage is None or self._meter(device, view) is None:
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

    async def carry_over(self, moves: Mapping[str, str]) -> None:
        """Move the notes and counters of some plugs to new ids that have none."""
        for table in (self._notes, self._stored):
            async with table.edit() as rows:
                moved = {
                    new: rows.pop(old) for old, new in moves.items() if old in rows
                }
                rows.update(moved | rows)
        counted = {
            new: self._usage.pop(old)
            for old, new in moves.items()
            if old in self._usage
        }
        self._usage |= counted
        self._invalidate_all()

    async def forget_names(self, device_ids: Iterable[str]) -> None:
        """Drop the names that callers gave to some plugs."""
        async with self._notes.edit() as notes:
            for device_id in device_ids:
                notes.get(device_id, {}).pop("name", None)
        self._invalidate_all()

    def _shape(self, device: Device) -> Shape:
        assigned = self._entities.assigned.get(device.id)
        return assigned.shape if assigned else {}

    def siblings(self, device: Device) -> list[Device]:
        """Return the exposed entities of the same Home Assistant device."""
        ids = self._groups.get(device.group.id, ()) if device.group else ()
        return list(filter(None, map(self._entities.devices.get, ids)))

    def _meter(self, device: Device, view: EntitySource | None = None) -> _Meter | None:
        siblings = self.siblings(device)
        powers = [sibling for sibling in siblings if sibling.capability(Kind.POWER)]
        if len(powers) != 1 or not self._hooks.is_only_switch(device.id):
            return None
        energy = [sibling for sibling in siblings if sibling.capability(Kind.ENERGY)]
        if view and any(sensor.id not in view.devices for sensor in (*powers, *energy)):
            return None
        return _Meter(powers[0], energy)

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
        is_plug = device_id in self._switches
        for lists in self._lists.all():
            lists.forget(device_id, is_plug=is_plug)

    def _on_change(self, change: Change) -> None:
        device = change.device
        old = change.old if isinstance(change, Updated) else device
        if not isinstance(change, Added) and old.group:
            self._groups.get(old.group.id, set()).discard(device.id)
        if isinstance(change, Removed) or not is_switch(device):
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
            sibling.id for side in (old, device) for sibling in self.siblings(side)
        }
        for sibling in siblings & self._switches.keys():
            self._invalidate(sibling)
            self._uncounted.add(sibling)
        # Count on the next loop iteration. A plug's entities change one at a time, and
        # all of them must be up to date first.
        if self._uncounted and self._counting is None:
            self._counting = asyncio.get_running_loop().call_soon(self._count_changed)

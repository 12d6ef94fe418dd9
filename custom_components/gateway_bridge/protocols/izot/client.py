"""The client for a connected IzoT Server."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from time import monotonic
from typing import Any, override

from ...model import (
    HUB_ID,
    Category,
    Client,
    Device,
    Identity,
    Key,
    Kind,
    NotFoundError,
    Phrase,
    Section,
    Storage,
    StorageError,
    UnsupportedError,
    Value,
    Values,
)
from ..common.jsonio import as_dict, as_list
from ..common.refresh import RefreshAfterCommand
from ..common.tasks import Spawn, spawn_logged
from ..common.timestamps import write_time
from . import holdings, values, wire
from .api import IzotApi
from .wire import Datapoint, DatapointBinding

FULL_READ_INTERVAL = 60.0
"""Seconds between full reads. Only these show that a device is inactive or removed."""

_DEVICE_ACTIONS = {Kind.IDENTIFY: "wink", Kind.POLL: "poll"}
_OVERLAP = timedelta(seconds=1)
_DIAGNOSTIC_FIELDS = ("id", "brand", "type", "active", "source", "hidden")


def _datapoints_in(row: Mapping[str, Any]) -> Iterable[Datapoint]:
    rows = map(as_dict, as_list(row.get("datapoints")))
    return filter(None, map(wire.read_datapoint, rows))


@dataclass(slots=True)
class DeviceRecord:
    """A device, with the numeric ids that the server gave it at the last full read."""

    id: str
    number: int | None
    row: Mapping[str, Any]
    datapoints: list[Datapoint]
    points: Mapping[Key, DatapointBinding]

    def device(self) -> Device:
        """Return the device with its values as they are now."""
        return wire.read_device(self.id, self.row, self.points)

    def unread(self) -> dict[str, str]:
        """Return the recognised datapoints whose values could not be parsed."""
        return {
            point.read.name: point.read.text[: values.MAX_TEXT]
            for key, point in self.points.items()
            # A number entity can come from any datapoint, so it could hold a secret.
            if key.kind is not Kind.NUMBER
            and point.read.text
            and values.read(key.kind, point.read.text) is None
        }

    def matches(self, row: Mapping[str, Any]) -> bool:
        """Return whether a new row is this device, with unchanged numeric ids."""
        shown = {(datapoint.id, datapoint.name) for datapoint in _datapoints_in(row)}
        return (
            wire.read_id(row.get("id")) == self.number
            and wire.names_of(row) == wire.names_of(self.row)
            # A server that ignores `depth` lists no datapoints in the row.
            and (
                not shown
                or shown
                == {(datapoint.id, datapoint.name) for datapoint in self.datapoints}
            )
        )


class IzotClient(Client):
    """Polls a server for changed datapoints, and writes values to them."""

    poll_interval = timedelta(seconds=10)
    identity: Identity

    def __init__(
        self, api: IzotApi, storage: Storage, *, spawn: Spawn = spawn_logged
    ) -> None:
        """Prepare to talk to a server."""
        super().__init__()
        self._api = api
        self.identity = Identity()
        self._numeric: Section[dict[str, bool]] = storage.section("numeric", dict)
        self._nodes: dict[str, DeviceRecord] = {}
        self._datapoints: dict[int, tuple[DeviceRecord, Datapoint]] = {}
        self._orphan_ids: set[int] = set()
        self._newest: datetime | None = None
        self._full_read_due = 0.0
        self._refresher = RefreshAfterCommand(self._read, spawn=spawn)
        self._identity_check = RefreshAfterCommand(self._confirm_identity, spawn=spawn)
        self._put(
            Device(
                id=HUB_ID,
                name="IzoT Server",
                category=Category.HUB,
                capabilities={},
                manufacturer="Echelon",
            )
        )

    @override
    async def refresh(self) -> None:
        async with self._refresher.turn:
            await self._read()

    @override
    async def close(self) -> None:
        await self._refresher.close()

    @override
    async def set(self, device_id: str, values: Values) -> None:
        self.require(device_id).check(values)
        self.identity.require()
        if not holdings.is_unique(device_id):
            await self._identity_check.read()
        if (row := await self._current_row(self._nodes.get(device_id))) is None:
            await self._renumber(device_id, values)
        device = self.require(device_id)
        # When dimming, write the level first. Write the state only if it must change.
        ordered = sorted(values.items(), key=lambda item: item[0].kind is Kind.ON_OFF)
        for key, value in ordered:
            is_dimming = key.kind is Kind.ON_OFF and len(ordered) > 1
            if is_dimming and row and self._value_in_row(row, device_id, key) == value:
                continue
            try:
                await self._write(device_id, key, value)
            except NotFoundError:
                # The server has just changed its ids and ignored the write, so retry.
                await self._renumber(device_id, {key: value})
                await self._write(device_id, key, value)
        await self._refresher.after_command(
            lambda: self._devices.get(device_id) is not device
        )

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {
            "devices": [
                {
                    **{name: node.row.get(name) for name in _DIAGNOSTIC_FIELDS},
                    "fields": sorted(node.row),
                    "datapoints": {
                        datapoint.name: "read" if datapoint.read_only else "write"
                        for datapoint in node.datapoints
                    },
                    "unread": node.unread(),
                }
                for node in self._nodes.values()
            ]
        }

    async def read_records(self) -> list[DeviceRecord]:
        """Read every device again, and return each as the server lists it."""
        async with self._refresher.turn:
            self._full_read_due = 0
            await self._read()
        return list(self._nodes.values())

    async def _confirm_identity(self) -> None:
        self.identity.confirm(await holdings.read(self._api))

    def _value_in_row(self, row: Mapping[str, Any], device_id: str, key: Key) -> Value:
        """Return a value from a row just read, which is newer than the last poll."""
        node = self._nodes.get(device_id)
        point = node.points.get(key) if node else None
        texts = {datapoint.id: datapoint.text for datapoint in _datapoints_in(row)}
        return values.read(key.kind, texts.get(point.read.id, "")) if point else None

    async def _current_row(self, node: DeviceRecord | None) -> Mapping[str, Any] | None:
        """Read a device again. Return None if its numeric ids have changed."""
        if node is None:
            return None
        query = {"ids": str(node.number), "depth": "2"}
        return next(filter(node.matches, await self._api.rows("devices", query)), None)

    async def _renumber(self, device_id: str, values: Values) -> None:
        await self.read_records()
        self.require(device_id).check(values)

    async def _write(self, device_id: str, key: Key, value: Value) -> None:
        if (node := self._nodes.get(device_id)) is None:
            raise NotFoundError(Phrase("the server no longer lists this device"))
        if (point := node.points.get(key)) and point.write:
            text = values.write(key.kind, value, point.write.text or point.read.text)
            await self._api.write(
                "PATCH", f"datapoints/{point.write.id}", {"value": text}
            )
            return
        if (action := _DEVICE_ACTIONS.get(key.kind)) is None:
            raise UnsupportedError(
                Phrase("IzoT has no command for {kind}", kind=key.kind)
            )
        path = f"devices/{node.number}/{action}"
        try:
            await self._api.write("PUT", path)
        except UnsupportedError:
            await self._api.write("POST", path)  # Early servers accept only POST.

    async def _read(self) -> None:
        due = self._full_read_due
        self._full_read_due = 0
        if not due:
            self._newest = None  # A restart may have set the server's clock back.
        if (
            monotonic() >= due
            or self.identity.refusing
            or not await self._read_changes()
        ):
            await self._read_all()
            due = monotonic() + FULL_READ_INTERVAL
        # A failed poll leaves this at 0, so the next poll is a full read. The server
        # may have restarted during the outage.
        self._full_read_due = due

    async def _read_changes(self) -> bool:
        """Apply the changed values. Return False if the ids call for a full read."""
        after = {"after": write_time(self._newest - _OVERLAP)} if self._newest else None
        rows = await self._api.rows("datapoints", after)
        fresh = [(row, point) for row in rows if (point := wire.read_datapoint(row))]
        # An unknown datapoint triggers one full read. Remember its id, so that one
        # which belongs to no device does not trigger a full read at every poll.
        unknown = {datapoint.id for _, datapoint in fresh} - self._datapoints.keys()
        if not unknown <= self._orphan_ids:
            self._orphan_ids |= unknown
            return False
        fresh = [(row, point) for row, point in fresh if point.id not in unknown]
        for row, point in fresh:
            node, known = self._datapoints[point.id]
            owner = wire.read_id(row.get("device"))
            if known.name != point.name or owner not in {None, node.number}:
                return False
        if any(
            datapoint.text != self._datapoints[datapoint.id][1].text
            for _, datapoint in fresh
        ):
            # Check the identity: another server can have the same names and ids.
            self.identity.check(await holdings.read(self._api))
        self._update_server_time(
            datapoint
            for _, datapoint in fresh
            if datapoint.stamp != self._datapoints[datapoint.id][1].stamp
        )
        changed: dict[str, DeviceRecord] = {}
        for _, point in fresh:
            node, known = self._datapoints[point.id]
            known.stamp = point.stamp
            if known.text != point.text:
                known.text = point.text
                changed[node.id] = node
        for node in changed.values():
            self._put(node.device())
        return True

    def _update_server_time(self, moved: Iterable[Datapoint]) -> None:
        """Estimate the server's time from the timestamps that have changed.

        An unchanged timestamp may date from before the server's clock was set back.
        """
        # Skip the year 1. It is a placeholder, and subtracting from it would overflow.
        stamps = (
            datapoint.stamp
            for datapoint in moved
            if datapoint.stamp and datapoint.stamp.year > 1
        )
        self._newest = max(stamps, default=self._newest)

    async def _read_all(self) -> None:
        rows = await self._api.rows("devices", {"depth": "2"})
        self.identity.check(holdings.of(self._api, rows))
        owned: dict[int | None, Any] = {
            wire.read_id(row.get("id")): row.get("datapoints") for row in rows
        }
        if not all(
            isinstance(children, list) and all(map(as_dict, children))
            for children in owned.values()
        ):
            owned = {number: [] for number in owned}
            for point in await self._api.rows("datapoints"):
                owned.setdefault(wire.read_id(point.get("device")), []).append(point)
        self.peer = self._api.transport.peer
        numeric = {key: dict(flags) for key, flags in self._numeric.data.items()}
        self._nodes = {}
        for device_id, row in wire.identities(rows):
            number = wire.read_id(row["id"])
            datapoints = list(filter(None, map(wire.read_datapoint, owned[number])))
            points = wire.bind(row, datapoints, numeric.setdefault(device_id, {}))
            self._nodes[device_id] = DeviceRecord(
                device_id, number, row, datapoints, points
            )
        # The ids may have been reassigned, so compare the timestamps without them.
        known = {datapoint.stamp for _, datapoint in self._datapoints.values()}
        self._update_server_time(
            datapoint
            for node in self._nodes.values()
            for datapoint in node.datapoints
            if datapoint.stamp not in known
        )
        self._datapoints = {
            datapoint.id: (node, datapoint)
            for node in self._nodes.values()
            for datapoint in node.datapoints
        }
        self._orphan_ids -= self._datapoints.keys()
        # Keep unlisted devices. The server adds a deleted device again if it is still
        # on the network.
        self._put_all((node.device() for node in self._nodes.values()), complete=False)
        numeric = {key: flags for key, flags in numeric.items() if flags}
        if numeric != self._numeric.data:
            # Home Assistant logs a failed save, which must not stop the polling.
            with suppress(StorageError):
                async with self._numeric.edit() as stored:
                    stored.update(numeric)

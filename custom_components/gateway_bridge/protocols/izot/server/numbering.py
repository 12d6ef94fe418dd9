"""The ids of devices and datapoints, whether assigned or automatic."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from ....model import Device, Storage
from ...serving.id_rules import AssignedId
from ...serving.numeric_ids import NumericIds
from . import shapes
from .ids import datapoints_of, path_of
from .placement import Placed

type Collection = Literal["devices", "datapoints"]


def datapoint_key(entity: str, datapoint: Placed) -> str:
    """Return the key of an automatic id, which an entity keeps in any device."""
    return f"{entity}/{datapoint.own_name}"


class Numbering:
    """Gives out automatic ids that avoid the assigned ones."""

    def __init__(self, storage: Storage) -> None:
        """Load the automatic ids."""
        self._numbers: dict[Collection, NumericIds] = {
            "devices": NumericIds(storage, "device"),
            "datapoints": NumericIds(storage, "datapoint"),
        }
        self._source: Mapping[str, AssignedId] | None = None
        self._assigned: set[tuple[Collection, int]] = set()

    def follow(
        self, table: Mapping[str, AssignedId]
    ) -> Iterable[tuple[Collection, int]]:
        """Reserve the ids of a table, and return those that were not reserved before."""
        if table is self._source:
            return ()
        self._source = table
        before = self._assigned
        self._assigned = set()
        for key, assigned in table.items():
            self._assigned.add(("devices", int(key.partition("/")[2])))
            for datapoint in shapes.datapoints_of(assigned.shape):
                self._assigned.add(("datapoints", datapoint["id"]))
        for name, numbers in self._numbers.items():
            numbers.fix(
                {path_of(*row): row[1] for row in self._assigned if row[0] == name}
            )
        return self._assigned - before

    def is_assigned(self, collection: Collection, number: int) -> bool:
        """Return whether the owner has set or imported an id."""
        return (collection, number) in self._assigned

    def of_device(self, device_id: str) -> int | None:
        """Return a device's id, if it has one yet."""
        return self._numbers["devices"].get(device_id)

    def of_datapoint(self, entity: str, datapoint: Placed) -> int | None:
        """Return a datapoint's id, if it has one yet."""
        assigned: int | None = datapoint.fields.get("id")
        if assigned is not None:
            return assigned
        return self._numbers["datapoints"].get(datapoint_key(entity, datapoint))

    def stored(self, collection: Collection, key: str) -> int | None:
        """Return the automatic id that a key was given, even if it is assigned now."""
        return self._numbers[collection].stored(key)

    def issued(self) -> dict[str, str]:
        """Return the automatic ids as claims, each with its entity's own device id."""
        return {
            path_of(name, number): key.partition("/")[0]
            for name, numbers in self._numbers.items()
            for number, key in numbers.issued().items()
        }

    async def try_assign(self, devices: Sequence[Device]) -> bool:
        """Number datapoints first, so that no new device is listed without them."""
        keys = (
            datapoint_key(entity, datapoint)
            for device in devices
            for entity, datapoint in datapoints_of(device)
            if not datapoint.fields
        )
        if not await self._numbers["datapoints"].try_assign(keys):
            return False
        return await self._numbers["devices"].try_assign(
            device.id for device in devices
        )

    async def retire(self, collection: Collection, keys: Iterable[str]) -> None:
        """Delete automatic ids. They will not be given out again."""
        await self._numbers[collection].retire(keys)

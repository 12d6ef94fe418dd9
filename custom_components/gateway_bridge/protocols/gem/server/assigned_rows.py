"""What the assigned ids fix in the served tables: ids, names and old columns."""

from collections.abc import Mapping
from typing import Any

from ...serving.id_rules import AssignedId
from .. import wire
from .ids import MACRO, RELATED, ZONE, key_in, name_of

_DEFAULT_SUBSYSTEMS = {
    control: number for number, control in enumerate(wire.CONTROLS, 1)
}


class AssignedRows:
    """An index of one version of the assigned ids."""

    def __init__(self, assigned: Mapping[str, AssignedId]) -> None:
        """Index the ids, including those that are only reserved."""
        self.source = assigned
        tables = (ZONE, MACRO, *RELATED)
        self.numbers: dict[str, dict[str, int]] = {table: {} for table in tables}
        self.names: dict[str, dict[int, str]] = {table: {} for table in tables}
        self._macro_labels: dict[str, int] = {}
        for key, row in assigned.items():
            table, _, number = key.partition("/")
            self._add(table, int(number), name_of(row))
            if table == MACRO and row.name:
                self._macro_labels.setdefault(row.name.casefold(), int(number))
            for related in RELATED:
                if old := row.shape.get(related):
                    self._add(related, old["id"], old.get("name"))
        self._subsystems = set(self.numbers["subsystem"].values())
        self._macro_names = {
            name.casefold(): number for number, name in self.names[MACRO].items()
        }

    def macro_id(self, name: str) -> int | None:
        """Return the assigned macro with a name or label, whether or not it is served."""
        name = name.casefold()
        return self._macro_names.get(name, self._macro_labels.get(name))

    def subsystem(self, key: str, control: wire.ZoneControl) -> dict[str, Any]:
        """Return the id, name and label of a zone's subsystem."""
        name = control.subsystems[0]
        row = {"id": _DEFAULT_SUBSYSTEMS[control], "name": name, "label": name.title()}
        if (assigned := self.source.get(key)) and "subsystem" in assigned.shape:
            return row | dict(assigned.shape["subsystem"])
        if row["id"] in self._subsystems:
            # Stay clear of the imported ids, and of the other default ones.
            highest = max(len(wire.CONTROLS), *self._subsystems)
            row["id"] = highest + _DEFAULT_SUBSYSTEMS[control]
        return row

    def columns(self, key: str, control: wire.ZoneControl) -> dict[str, Any]:
        """Return a zone's old columns. Its `control` only while that still describes it."""
        shape = self.source[key].shape if key in self.source else {}
        columns = {
            name: shape[name] for name in ("address", "sort_index") if name in shape
        }
        if "control" in shape:
            old = wire.read_control(shape, shape.get("subsystem", {}).get("name"))
            if old is control or {old, control} == {wire.CLIMATE, wire.SENSOR}:
                columns["control"] = shape["control"]
        return columns

    def _add(self, table: str, number: int, name: str | None) -> None:
        self.numbers[table][key_in(table, number)] = number
        if name:
            self.names[table][number] = name

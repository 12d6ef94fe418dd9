"""A copy of one device, kept up to date from the partial updates in events."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Any, Self

from ....model import Device, Gesture, Key, Values
from ...common.jsonio import as_dict, as_list, as_text, merge
from . import commands, schedules, settings, unknown
from .binding import read_presses, write_commands
from .reader import read_device, stamp_color

_INFO = ("name", "tags", "firmware_version", "display_category")


def merge_capabilities(known: Any, update: Any) -> list[dict[str, Any]]:
    """Return capability entries with an update merged in.

    An update lists only the entries that changed, so it removes none.
    """
    merged: dict[tuple[str, str | None], dict[str, Any]] = {}
    for entry in map(as_dict, (*as_list(known), *as_list(update))):
        if capability := as_text(entry.get("capability")):
            key = (capability, as_text(entry.get("name")))
            merged[key] = merge(merged.get(key), entry)
    return list(merged.values())


class CachedDevice:
    """One device, both as the iHost's row and as a model device."""

    def __init__(self, row: Mapping[str, Any]) -> None:
        """Start from a whole row."""
        self.row = dict(row)
        self._read_row()

    def copy(self) -> Self:
        """Return a copy that can be updated without changing this one."""
        duplicate = copy(self)
        duplicate.row = dict(self.row)
        return duplicate

    def report_state(self, fragment: Any) -> list[tuple[Key, Gesture]]:
        """Merge a partial state, and return the presses in it."""
        state = merge(as_dict(self.row.get("state")), as_dict(fragment))
        for binding in self.bindings.values():
            state = binding.without_older_spellings(state, fragment)
        self.row["state"] = merge(state, stamp_color(state, fragment))
        self._read_state()
        return list(read_presses(self.bindings, fragment))

    def report_online(self, online: Any) -> None:
        """Record whether the device is online."""
        if isinstance(online, bool):
            self.row["online"] = online
            self._read_state()

    def report_info(self, fragment: Any) -> None:
        """Merge a new name, tags or capabilities."""
        info = as_dict(fragment)
        self.row = merge(
            self.row, {key: info[key] for key in _INFO if info.get(key) is not None}
        )
        if update := info.get("capabilities"):
            known = self.row.get("capabilities")
            self.row["capabilities"] = merge_capabilities(known, update)
        self._read_row()

    def replace_capabilities(self, entries: Any) -> None:
        """Take the capability entries from a whole row, unless it has none."""
        if as_list(entries):
            self.row["capabilities"] = entries
            self._read_row()

    def requests(self, values: Values) -> list[dict[str, Any]]:
        """Return the device updates that write some values, in the order to send them.

        Each has either `state` or `capabilities`. An invalid value raises.
        """
        updates = [
            self._controls[key].request(value)
            for key, value in values.items()
            if key in self._controls
        ]
        states = write_commands(self.device, self.bindings, values)
        return [{"state": state} for state in states if state or not updates] + updates

    def _read_row(self) -> None:
        device, self.bindings = read_device(self.row)
        self._controls = dict(
            (
                *settings.controls(self.row),
                *schedules.controls(self.row, self.bindings),
                *commands.controls(self.row, self.bindings),
            )
        )
        self.device = self._completed(device)

    def _read_state(self) -> None:
        self.device = self._completed(read_device(self.row, self.bindings)[0])

    def _completed(self, device: Device) -> Device:
        """Return a device with its controls and its unknown values added."""
        capabilities = dict(device.capabilities)
        state = dict(device.state)
        for key, control in self._controls.items():
            capabilities[key] = control.capability
            state[key] = control.value
        for key, capability, value in unknown.read(self.row, self.bindings):
            capabilities[key] = capability
            state[key] = value
        return replace(device, capabilities=capabilities, state=state)

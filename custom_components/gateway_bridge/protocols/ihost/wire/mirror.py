"""A copy of one device, kept up to date from the partial updates in events."""

from collections.abc import Mapping
from copy import copy
from typing import Any, Self

from ....model import Gesture, Key
from ...common.jsonio import as_dict, as_list, as_text, merge
from .binding import read_presses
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
        self.device, self.bindings = read_device(self.row)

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
        self.device, _ = read_device(self.row, self.bindings)
        return list(read_presses(self.bindings, fragment))

    def report_online(self, online: Any) -> None:
        """Record whether the device is online."""
        if isinstance(online, bool):
            self.row["online"] = online
            self.device, _ = read_device(self.row, self.bindings)

    def report_info(self, fragment: Any) -> None:
        """Merge a new name, tags or capabilities."""
        info = as_dict(fragment)
        self.row = merge(
            self.row, {key: info[key] for key in _INFO if info.get(key) is not None}
        )
        if update := info.get("capabilities"):
            known = self.row.get("capabilities")
            self.row["capabilities"] = merge_capabilities(known, update)
        self.device, self.bindings = read_device(self.row)

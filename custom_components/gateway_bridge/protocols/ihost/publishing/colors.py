"""Which colour setting an iHost was last told of, for each published light."""

from typing import NamedTuple

from ....model import Device, Key, Kind, Values

_SETTINGS = (Key(Kind.COLOR), Key(Kind.COLOR_TEMPERATURE))


class _Switch(NamedTuple):
    to: Key
    listed_before: Values


class PublishedColors:
    """The iHost keeps both values, so a return to one is news although it is equal."""

    def __init__(self) -> None:
        """Start without any light."""
        self._told: dict[str, Key] = {}
        self._unconfirmed: dict[str, _Switch] = {}

    def switch(self, device: Device, listed: Values) -> Key | None:
        """Return the setting in force if it is news, given the values on the iHost."""
        last = self._unconfirmed.pop(device.id, None)
        if last and last.listed_before != listed:
            self._told[device.id] = last.to  # Only the report's answer was lost.
        key = next((it for it in _SETTINGS if device.state.get(it) is not None), None)
        if key is None or self._told.setdefault(device.id, key) == key:
            return None
        self._unconfirmed[device.id] = _Switch(key, listed)
        return key

    def confirm(self, device_id: str) -> None:
        """Note that the iHost has taken a device's report."""
        if last := self._unconfirmed.pop(device_id, None):
            self._told[device_id] = last.to

    def forget(self, device_id: str) -> None:
        """Drop a device that is no longer published."""
        self._told.pop(device_id, None)
        self._unconfirmed.pop(device_id, None)

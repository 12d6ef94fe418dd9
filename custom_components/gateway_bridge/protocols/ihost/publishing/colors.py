"""Tracks whether each published light last reported RGB or colour temperature."""

from typing import NamedTuple

from ....model import Device, Key, Kind, Values

_SETTINGS = (Key(Kind.COLOR), Key(Kind.COLOR_TEMPERATURE))


class _ColorChange(NamedTuple):
    to: Key
    listed_before: Values


class PublishedColors:
    """Detects a light's change between RGB and colour temperature.

    The iHost stores both values. A light that returns to one of them must report it
    even if the value is the same as before.
    """

    def __init__(self) -> None:
        """Start with no lights recorded."""
        self._reported: dict[str, Key] = {}
        self._unconfirmed: dict[str, _ColorChange] = {}

    def switch(self, device: Device, listed: Values) -> Key | None:
        """Return the light's active colour setting if it has changed, or else None.

        `listed` holds the values that the iHost currently has.
        """
        last = self._unconfirmed.pop(device.id, None)
        if last and last.listed_before != listed:
            # The iHost's values changed, so the report arrived and only its reply was
            # lost.
            self._reported[device.id] = last.to
        key = next(
            (setting for setting in _SETTINGS if device.state.get(setting) is not None),
            None,
        )
        if key is None or self._reported.setdefault(device.id, key) == key:
            return None
        self._unconfirmed[device.id] = _ColorChange(key, listed)
        return key

    def confirm(self, device_id: str) -> None:
        """Record that the iHost accepted a device's report."""
        if last := self._unconfirmed.pop(device_id, None):
            self._reported[device_id] = last.to

    def forget(self, device_id: str) -> None:
        """Drop a device that is no longer published."""
        self._reported.pop(device_id, None)
        self._unconfirmed.pop(device_id, None)

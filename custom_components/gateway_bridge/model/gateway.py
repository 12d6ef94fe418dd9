"""A gateway: a set of devices that can be read, written and watched."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
import logging
from typing import Any

from .capability import Key, Values
from .device import HUB_ID, Device
from .enums import Gesture
from .errors import NotFoundError
from .identity import Identity
from .text import Phrase

_LOGGER = logging.getLogger(__name__)


def tell_each[*Args](
    listeners: Iterable[Callable[[*Args], object]], *args: *Args
) -> None:
    """Call every listener. One that raises is logged, and the rest are still called."""
    for listener in tuple(listeners):
        try:
            listener(*args)
        except Exception:
            _LOGGER.exception("Unexpected error passing on a change")


@dataclass(frozen=True, slots=True)
class Added:
    """A device was added."""

    device: Device


@dataclass(frozen=True, slots=True)
class Updated:
    """Something about a device changed."""

    device: Device
    old: Device

    def touches(self, key: Key) -> bool:
        """Tell whether the change affects the entity of one capability.

        It does if that capability's value changed, or the device's availability,
        category, capabilities or timers.
        """
        new, old = self.device, self.old
        return (
            new.state.get(key) != old.state.get(key)
            or (new.online, new.category) != (old.online, old.category)
            or (new.capabilities, new.timers) != (old.capabilities, old.timers)
        )


@dataclass(frozen=True, slots=True)
class Removed:
    """A device was removed from the gateway."""

    device: Device


@dataclass(frozen=True, slots=True)
class Pressed:
    """A button was pressed. This does not change the device's state."""

    device: Device
    key: Key
    gesture: Gesture


type Change = Added | Updated | Removed | Pressed


class Gateway(ABC):
    """Keeps devices in memory and notifies subscribers of each change."""

    def __init__(self) -> None:
        """Start without devices."""
        self._devices: dict[str, Device] = {}
        self._listeners: tuple[Callable[[Change], None], ...] = ()

    @property
    def devices(self) -> Mapping[str, Device]:
        """Return the devices by id."""
        return self._devices

    def require(self, device_id: str) -> Device:
        """Return a device, or raise NotFoundError."""
        if (device := self._devices.get(device_id)) is None:
            raise NotFoundError(Phrase("no such device"))
        return device

    @abstractmethod
    async def set(self, device_id: str, values: Values) -> None:
        """Write values to a device."""

    def record(self, device_id: str) -> dict[str, Any] | None:
        """Return a device as its API describes it, without secrets, if that is kept."""
        return None

    def subscribe(self, listener: Callable[[Change], None]) -> Callable[[], None]:
        """Call the listener on each change, and return a function that unsubscribes."""
        self._listeners = (*self._listeners, listener)

        def unsubscribe() -> None:
            self._listeners = tuple(
                other for other in self._listeners if other is not listener
            )

        return unsubscribe

    def _emit(self, change: Change) -> None:
        tell_each(self._listeners, change)

    def _put(self, device: Device) -> None:
        """Add or replace a device. Subscribers are notified only if it differs."""
        old = self._devices.get(device.id)
        if device != old:
            self._devices[device.id] = device
            self._emit(Added(device) if old is None else Updated(device, old))

    def _drop(self, device_id: str) -> None:
        if device := self._devices.pop(device_id, None):
            self._emit(Removed(device))


class Client(Gateway):
    """A gateway whose devices become entities."""

    poll_interval: timedelta | None = None

    complete = False
    """Whether the latest device list is complete, so a missing device was removed."""

    peer: str | None = None
    """The id of the Gateway Bridge installation that serves the API, if one does."""

    identity: Identity | None = None
    """Recognises the gateway, if it has no id of its own."""

    @abstractmethod
    async def refresh(self) -> None:
        """Bring the devices up to date, or raise."""

    async def close(self) -> None:
        """Close connections and stop tasks, before an unload."""

    def diagnostics(self) -> dict[str, Any]:
        """Return what a bug report needs beyond the devices, without secrets."""
        return {}

    def _put_all(self, devices: Iterable[Device], *, complete: bool = True) -> None:
        """Replace all devices except the hub with a new list.

        A gateway that is still starting may list nothing. So if the list is empty or
        incomplete, missing devices are marked offline instead of being removed.
        """
        fresh = {device.id: device for device in devices}
        self.complete = complete and bool(fresh)
        for device in fresh.values():
            self._put(device)
        for device_id in self._devices.keys() - fresh.keys() - {HUB_ID}:
            if self.complete:
                self._drop(device_id)
            else:
                self._put(replace(self._devices[device_id], online=False))

"""Scenes, scripts and buttons as switches, for an API that has nothing else to run."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from homeassistant.core import HomeAssistant

from ..model import WRITABLE, Category, Device, Key, Kind
from .mapping.base import ON_OFF

RUN = {Key(Kind.RUN): True}
PULSE_DELAY = 0.5
"""Seconds from a run to its pulse. The command's reply must reach the caller first."""


def as_switch(device: Device) -> Device:
    """Return a scene as a switch that is off."""
    return replace(device, capabilities={ON_OFF: WRITABLE}, state={ON_OFF: False})


def is_momentary(device: Device) -> bool:
    """Return whether a device is a scene that is presented as a switch."""
    return device.category is Category.SCENE and ON_OFF in device.capabilities


class Pulses:
    """Reports a momentary switch as on and then off, shortly after it has run.

    A client such as Homebridge shows a switch as on once its command succeeds, until
    an event says otherwise.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        find: Callable[[str], Device | None],
        put: Callable[[Device], object],
    ) -> None:
        """Read devices by id with `find`, and report their changes with `put`."""
        self._loop = hass.loop
        self._find = find
        self._put = put
        self._timers: dict[str, asyncio.TimerHandle] = {}

    def schedule(self, device_id: str) -> None:
        """Schedule a pulse, in place of one that is still due."""
        if timer := self._timers.get(device_id):
            timer.cancel()
        self._timers[device_id] = self._loop.call_later(
            PULSE_DELAY, self._pulse, device_id
        )

    def cancel(self) -> None:
        """Cancel the pulses that are due."""
        while self._timers:
            self._timers.popitem()[1].cancel()

    def _pulse(self, device_id: str) -> None:
        del self._timers[device_id]
        if device := self._find(device_id):
            self._put(device.with_state({ON_OFF: True}))
            self._put(device)

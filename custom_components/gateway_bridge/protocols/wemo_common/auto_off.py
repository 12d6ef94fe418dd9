"""Switches a plug off when it has been on for a set number of minutes."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
import logging
from time import monotonic

import voluptuous as vol

from ...model import (
    Capability,
    Change,
    Device,
    Gateway,
    GatewayError,
    Key,
    Kind,
    Removed,
    Section,
    Storage,
    StorageError,
    Updated,
    Value,
)
from ..common.jsonio import as_number
from ..common.tasks import Spawn
from ..common.waiting import cancel
from ..timers.scheduler import MAX_SLEEP

_LOGGER = logging.getLogger(__name__)

RETRY = 15.0

_MAX_DRIFT = 10.0
_AUTO_OFF = Key(Kind.AUTO_OFF)
_MINUTES = Capability(writable=True, minimum=0, maximum=24 * 60, step=1)


class AutoOff:
    """Counts down for each plug of a gateway, however the plug was switched on.

    The count belongs to Home Assistant, not to the plug. It continues through a restart
    or an outage, and ends only when the plug is seen to be off.
    """

    def __init__(self, gateway: Gateway, storage: Storage, spawn: Spawn) -> None:
        """Open the stored settings and counts, and follow the gateway's devices."""
        self._gateway = gateway
        self._spawn = spawn
        self._minutes: Section[float] = storage.section("auto_off", vol.Coerce(float))
        self._stored: Section[float] = storage.section("on_since", vol.Coerce(float))
        self._clock_offset = _clock_offset()
        # A stored time is in the future if the clock has been set back since.
        self._on_since = {
            device_id: min(since - self._clock_offset, monotonic())
            for device_id, since in self._stored.data.items()
        }
        """When each count began, in monotonic time, so that setting the clock is harmless."""
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._unsubscribe = gateway.subscribe(self._on_change)

    def add_to(self, device: Device) -> Device:
        """Return a device with the setting as one of its capabilities."""
        return replace(
            device,
            capabilities={**device.capabilities, _AUTO_OFF: _MINUTES},
            state={**device.state, _AUTO_OFF: self._minutes.data.get(device.id, 0)},
        )

    async def set(self, device_id: str, minutes: Value) -> None:
        """Store a plug's setting. The caller then publishes the device again."""
        async with self._minutes.edit() as rows:
            rows[device_id] = as_number(minutes) or 0

    async def close(self) -> None:
        """Stop counting, and save the counts."""
        self._unsubscribe()
        await cancel(*self._tasks.values())
        await self._save()

    def _on_change(self, change: Change) -> None:
        device = change.device
        on = device.flag(Kind.ON_OFF) if device.online else None
        if isinstance(change, Removed) or not device.number(*_AUTO_OFF) or on is False:
            if self._on_since.pop(device.id, None) is not None:
                self._replace_task(device.id)
        elif on and (
            device.id not in self._on_since
            or not isinstance(change, Updated)
            or change.touches(_AUTO_OFF)  # A new setting, or the end of an outage
        ):
            self._on_since.setdefault(device.id, monotonic())
            self._replace_task(device.id)

    def _replace_task(self, device_id: str) -> None:
        if task := self._tasks.get(device_id):
            task.cancel()
        self._tasks[device_id] = self._spawn(self._count(device_id), "auto-off")

    async def _count(self, device_id: str) -> None:
        await self._save()
        has_warned = False
        while (since := self._on_since.get(device_id)) is not None:
            if self._was_clock_set():
                await self._save()
                continue
            left = since + self._minutes.data[device_id] * 60 - monotonic()
            if left > 0:
                await asyncio.sleep(min(left, MAX_SLEEP))
                continue
            try:
                await self._gateway.set(device_id, {Key(Kind.ON_OFF): False})
            except GatewayError as err:
                if not has_warned:
                    _LOGGER.warning("Auto-off failed, and will keep trying: %s", err)
                has_warned = True
            await asyncio.sleep(RETRY)

    def _was_clock_set(self) -> bool:
        return abs(_clock_offset() - self._clock_offset) > _MAX_DRIFT

    async def _save(self) -> None:
        if self._was_clock_set():
            self._clock_offset = _clock_offset()
        with suppress(StorageError):  # The plug must go off even on a full disk.
            async with self._stored.edit() as stored:
                stored.clear()
                for device_id, since in self._on_since.items():
                    stored[device_id] = round(since + self._clock_offset, 3)


def _clock_offset() -> float:
    """Return what turns a monotonic time into a Unix time."""
    return datetime.now(UTC).timestamp() - monotonic()

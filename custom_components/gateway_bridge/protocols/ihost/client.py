"""The client for a connected iHost."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from http import HTTPStatus
import logging
from time import monotonic
from typing import Any, cast, override
from urllib.parse import quote

import aiohttp

from ...model import (
    HUB_ID,
    UNTIL_STOPPED,
    Category,
    Client,
    Device,
    GatewayError,
    HeatingSchedule,
    InvalidValueError,
    Key,
    Kind,
    NotFoundError,
    Phrase,
    Pressed,
    Storage,
    UnreachableError,
    Value,
    Values,
    tell_each,
)
from ..common import jsonio, sse
from ..common.deadline import deadline
from ..common.jsonio import as_dict, as_text, dig
from ..common.tasks import Spawn, spawn_logged
from ..common.waiting import cancel
from ..common.warn_once import WarnOnce
from . import wire
from .api import GatewayInfo, IHostApi
from .cameras import add_camera
from .cards import ConnectedCards
from .const import MAX_SOUND_SECONDS, SOUNDS
from .energy import EnergyTotals, find_meters
from .hub import SECURITY, Hub
from .publishing import Publisher, is_published, read_logs
from .recent_schedules import RecentSchedules
from .redact import redact

_LOGGER = logging.getLogger(__name__)

SILENCE = 90.0
"""Seconds without data after which the event stream is assumed dead and reopened."""
ENERGY_INTERVAL = 300.0
MAX_MERGED = 2 * 1024 * 1024
"""Bytes of events after which the device list is read again, to bound memory use."""
MAX_DEVICES = 5000
"""The number of devices beyond which `addDevice` events are ignored."""

_SCHEDULE = wire.schedules.SCHEDULE


class IHostClient(Client):
    """Keeps a copy of an iHost's devices, from its device list and its event stream."""

    poll_interval = timedelta(seconds=30)

    def __init__(
        self,
        api: IHostApi,
        mac: str,
        storage: Storage,
        publisher: Publisher,
        *,
        spawn: Spawn = spawn_logged,
    ) -> None:
        """Set up a client that only talks to the iHost with this MAC address."""
        super().__init__()
        self.api = api
        self.publisher = publisher
        self.cards = ConnectedCards(api)
        self._mac = mac
        self._spawn = spawn
        self._hub = Hub(api, self._warn_once)
        self._security_lock = asyncio.Lock()
        self._security_due = False
        self._tasks: set[asyncio.Task[None]] = set()
        self._info: GatewayInfo | None = None
        self._started: Value = None
        self._cache: dict[str, wire.CachedDevice] = {}
        self._energy = EnergyTotals(api, storage)
        self._energy_due = 0.0
        self._energy_task: asyncio.Task[None] | None = None
        self._stream: aiohttp.ClientResponse | None = None
        self._list_lock = asyncio.Lock()
        self._event_bytes = 0
        self._warnings = WarnOnce(_LOGGER)
        self._schedules = RecentSchedules()
        self._alarm_listeners: list[Callable[[Value], None]] = []

    @override
    async def refresh(self) -> None:
        """Poll the gateway's own state, and its devices while the stream is down."""
        try:
            if self._stream is None:
                await self._identify()
                await self._poll_devices()
            await self._read_hub()
        except GatewayError:
            self._abandon_stream()
            raise
        idle = self._energy_task is None or self._energy_task.done()
        if self.api.version > 1 and idle and monotonic() >= self._energy_due:
            self._energy_due = monotonic() + ENERGY_INTERVAL
            # Read energy in the background, so that a slow meter does not delay the
            # poll.
            self._energy_task = self._start(
                self._read_energy(), "reading energy totals"
            )

    @override
    async def close(self) -> None:
        await self.publisher.close()
        await cancel(*self._tasks)

    async def listen(self, on_open: Callable[[], None]) -> None:
        """Follow the event stream until it breaks or falls silent."""
        await self._identify()
        async with self.api.transport.stream(
            f"/open-api/v{self.api.version}/sse/bridge",
            {"access_token": self.api.token},
        ) as response:
            if response.status != HTTPStatus.OK:
                raise UnreachableError(f"HTTP {response.status} for the event stream")
            try:
                # The iHost does not replay events, so open the stream before reading
                # the list. Events wait in the socket meanwhile, so none is lost or
                # overwritten by an older list.
                async with self._list_lock:
                    await self._read_devices()
                    self._stream = response
                on_open()
                await self._follow(response)
            finally:
                self._stream = None
                self.api.doubt()

    @override
    async def set(self, device_id: str, values: Values) -> None:
        device = self.require(device_id)
        device.check(values)
        if device_id == HUB_ID:
            for key, value in values.items():
                await self._hub.write(key, value)
            if SECURITY in values:
                await self._read_security()
            self._put_hub()
            return
        # This also validates the values, before anything is sent.
        updates = self._cached(device_id).requests(values)
        if isinstance(schedule := values.get(_SCHEDULE), HeatingSchedule):
            await self._set_schedule(device_id, values, schedule)
        else:
            await self._send(device_id, updates)

    def subscribe_alarm(self, listener: Callable[[Value], None]) -> Callable[[], None]:
        """Pass each alarm event's value on, and return a function that unsubscribes."""
        self._alarm_listeners.append(listener)
        return partial(self._alarm_listeners.remove, listener)

    async def add_camera(
        self, name: str, url: str, manufacturer: str, model: str
    ) -> str:
        """Add a camera to the iHost, and return its serial number."""
        serial = await add_camera(self.api, name, url, manufacturer, model)
        await self._after_command()
        return serial

    async def remove_camera(self, serial: str) -> None:
        """Remove a camera from the iHost. Raise for any other kind of device."""
        if serial not in self._devices:
            # The event that announces a new camera may still be on its way.
            async with self._list_lock:
                await self._read_devices()
        device = self._devices.get(serial)
        if device is None or device.category is not Category.CAMERA:
            raise InvalidValueError(
                "serial_number", Phrase("the serial number of a camera on this iHost")
            )
        await self.api.delete_device(serial)
        self._cache.pop(serial, None)
        self._drop(serial)

    async def play_sound(self, sound: str, volume: int, duration: int) -> None:
        """Play a sound for some seconds, or until it is stopped."""
        if duration > MAX_SOUND_SECONDS:
            raise InvalidValueError(
                "duration",
                Phrase("at most {maximum} seconds", maximum=MAX_SOUND_SECONDS),
            )
        content = {"name": sound, "volume": volume, "countdown": duration}
        body = {"type": "play_sound", "sound": content}
        await self.api.call("POST", "/hardware/speaker", body)
        self._hub.ringing = duration == UNTIL_STOPPED
        self._put_hub()

    async def play_beep(self, beep: str, volume: int) -> None:
        """Play one of the short system sounds."""
        body = {"type": "play_beep", "beep": {"name": beep, "volume": volume}}
        await self.api.call("POST", "/hardware/speaker", body)

    async def stop_sound(self) -> None:
        """Cancel the alarm, and replace whatever else is playing with a silent sound.

        No source says which of the two stops which sound, so both are sent.
        """
        with suppress(GatewayError):
            await self._hub.cancel_alarm()
            self._put_hub()
        await self.play_sound(SOUNDS[0], 0, 0)

    async def read_logs(self) -> dict[str, Any]:
        """Fetch the published devices' debug logs."""
        return await read_logs(self.api, self.publisher.serials().values())

    @override
    def diagnostics(self) -> dict[str, Any]:
        return {
            "api_version": self.api.version,
            "streaming": self._stream is not None,
            "published": self.publisher.serials(),
            "rows": [redact(cached.row) for cached in self._cache.values()],
        }

    @override
    def record(self, device_id: str) -> dict[str, Any] | None:
        cached = self._cache.get(device_id)
        return redact(cached.row) if cached else None

    def _cached(self, serial: str) -> wire.CachedDevice:
        if (cached := self._cache.get(serial)) is None:
            raise NotFoundError(Phrase("no such device"))
        return cached

    async def _send(self, serial: str, updates: list[dict[str, Any]]) -> None:
        for update in updates:
            await self.api.call("PUT", f"/devices/{quote(serial, safe='')}", update)
        if any("capabilities" in update for update in updates):
            # No source shows that the gateway sends an event for a changed setting.
            with suppress(GatewayError):
                await self._read_settings(serial)
        else:
            await self._after_command()

    async def _set_schedule(
        self, serial: str, values: Values, change: HeatingSchedule
    ) -> None:
        # The whole week is sent, so first fetch any changes made in the console.
        await self._read_settings(serial)
        cached = self._cached(serial)
        cached.device.check(values)
        listed = cast(HeatingSchedule, cached.device.state[_SCHEDULE])
        change = self._schedules.complete(serial, listed, change)
        await self._send(serial, cached.requests({**values, _SCHEDULE: change}))
        self._schedules.add(serial, listed, change)

    async def _read_settings(self, serial: str) -> None:
        """Read one device's capability entries again.

        The rest of the list is ignored, because events may have overtaken it.
        """
        async with self._list_lock:
            for row in await self.api.list_devices():
                if as_text(dig(row, "serial_number")) == serial:
                    cached = self._cached(serial)
                    cached.replace_capabilities(row.get("capabilities"))
                    self._put(self._device(cached))

    async def _identify(self) -> None:
        self._info = await self.api.require(self._mac)
        self.peer = self.api.transport.peer

    async def _read_hub(self) -> None:
        readings = await self._hub.read_health()
        if started := readings.get(Key(Kind.STARTED)):
            if self._started not in {None, started}:
                # The iHost restarted between two polls. The old stream is dead but may
                # still look open.
                self._abandon_stream()
                self._hub.forget_alarm()
            self._started = started
        await self._read_security(changed=False)

    async def _read_security(self, *, changed: bool = True) -> None:
        # Read one at a time, so that an older reply cannot overwrite a newer one.
        async with self._security_lock:
            self._security_due = False
            await self._hub.read_security(changed=changed)
        self._put_hub()

    def _put_hub(self) -> None:
        assert self._info is not None
        self._put(self._hub.device(self._info))

    async def _after_command(self) -> None:
        if self._stream is None:
            with suppress(GatewayError):
                await self._poll_devices()

    async def _poll_devices(self) -> None:
        async with self._list_lock:
            if self._stream is None:
                await self._read_devices()

    async def _read_devices(self) -> None:
        rows = await self.api.list_devices()
        self.publisher.catch_up(any(map(self._is_published, rows)))
        listed = [cached for row in rows if (cached := self._read_row(row))]
        self._cache |= {cached.device.id: cached for cached in listed}
        self._put_all(map(self._device, listed))
        for serial in self._cache.keys() - {cached.device.id for cached in listed}:
            if serial in self._devices:
                self._cache[serial].report_online(False)
            else:
                del self._cache[serial]

    async def _read_energy(self) -> None:
        metered = {
            serial: meters
            for serial, cached in self._cache.items()
            if cached.device.online and (meters := list(find_meters(cached.row)))
        }
        try:
            await self._energy.update(
                meter for row in metered.values() for meter in row
            )
        except GatewayError as err:
            self._warn_once(f"Energy totals are not being updated: {err}")
        for serial in metered.keys() & self._cache.keys():
            self._put(self._device(self._cache[serial]))

    def _is_published(self, row: Any) -> bool:
        return is_published(row, self.publisher.installation)

    def _read_row(self, row: Any) -> wire.CachedDevice | None:
        if self._is_published(row):
            return None
        if as_text(dig(row, "serial_number")) in {None, HUB_ID}:
            self._warn_once("Skipping a device without a usable serial number")
            return None
        return wire.CachedDevice(row)

    def _device(self, cached: wire.CachedDevice) -> Device:
        """Return a cached device with its energy totals added."""
        device = cached.device
        for meter in find_meters(cached.row):
            total = self._energy.total(meter)
            if self.api.version > 1 or total is not None:
                device = replace(
                    device.with_state({meter.key: total}),
                    capabilities={**device.capabilities, meter.key: meter.capability},
                )
        return device

    async def _follow(self, response: aiohttp.ClientResponse) -> None:
        decoder = sse.Decoder()
        while True:
            try:
                async with deadline(SILENCE):
                    chunk = await response.content.readany()
            except TimeoutError:
                return
            if not chunk:
                raise UnreachableError("the event stream ended")
            for event in decoder.feed(chunk):
                try:
                    data = as_dict(jsonio.loads_leniently(event.data))
                except ValueError:
                    _LOGGER.debug("Skipping an event that is not JSON: %r", event.name)
                else:
                    self._event_bytes += len(event.data)
                    self._on_event(event.name.rpartition("#")[2], data)
            if self._event_bytes > MAX_MERGED:
                await self._reset_from_list()

    async def _reset_from_list(self) -> None:
        """Read the device list again, to drop keys and devices that only events had."""
        async with self._list_lock:
            await self._read_devices()
        if not self.complete:
            # The devices stay offline until the iHost lists them again.
            self._cache.clear()
        self._event_bytes = 0

    def _on_event(self, name: str, data: dict[str, Any]) -> None:
        payload = data.get("payload")
        if name == "addDevice":
            if len(self._devices) < MAX_DEVICES and (added := self._read_row(payload)):
                self._cache[added.device.id] = added
                self._put(self._device(added))
            return
        if name in {"updateArmState", "updateAlarmState", "updateSecurityState"}:
            if name == "updateAlarmState" or "alarm_state" in as_dict(payload):
                self._on_alarm(dig(payload, "alarm_state"))
            # These events' payloads are undocumented, so read `/security` again
            # instead.
            if not self._security_due:
                self._security_due = True
                self._start(self._read_security(), "reading the security mode")
            return
        serial = str(dig(data, "endpoint", "serial_number"))
        if (cached := self._cache.get(serial)) is None:
            self.publisher.hear(name, serial, payload)
            return
        presses = []
        match name:
            case "deleteDevice":
                del self._cache[serial]
                self._drop(serial)
                return
            case "updateDeviceState":
                presses = cached.report_state(payload)
            case "updateDeviceOnline":
                cached.report_online(dig(payload, "online"))
            case "updateDeviceInfo":
                cached.report_info(payload)
        self._put(device := self._device(cached))
        for key, gesture in presses:
            self._emit(Pressed(device, key, gesture))

    def _on_alarm(self, state: Any) -> None:
        self._hub.triggered = wire.is_alarm(state)
        self._put_hub()
        tell_each(self._alarm_listeners, wire.read_alarm_state(state))

    def _start(self, work: Coroutine[Any, Any, None], name: str) -> asyncio.Task[None]:
        task = self._spawn(work, name)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    def _abandon_stream(self) -> None:
        if self._stream:
            self._stream.close()
            self._stream = None

    def _warn_once(self, message: str) -> None:
        self._warnings(message, "%s: %s", self.api.transport.url.host, message)

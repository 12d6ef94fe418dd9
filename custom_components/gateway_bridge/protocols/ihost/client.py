"""An iHost as a gateway."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from http import HTTPStatus
import logging
from time import monotonic
from typing import Any, override
from urllib.parse import quote

import aiohttp

from ...model import (
    HUB_ID,
    Category,
    Client,
    Device,
    GatewayError,
    InvalidValueError,
    Key,
    Kind,
    Pressed,
    Storage,
    UnreachableError,
    Value,
    Values,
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
from .redact import redact

_LOGGER = logging.getLogger(__name__)

SILENCE = 90.0
"""After this many quiet seconds a stream may be dead, and is opened anew."""
ENERGY_INTERVAL = 300.0
MAX_MERGED = 2 * 1024 * 1024
"""After this many bytes of events, the list replaces what they have added up to."""
MAX_DEVICES = 5000
"""Past this many devices, only the list can add one."""


class IHostClient(Client):
    """Mirrors an iHost's devices from its list and its event stream."""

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
        """Prepare to talk to the iHost with this MAC address, and to no other."""
        super().__init__()
        self.api = api
        self.publisher = publisher
        self.cards = ConnectedCards(api)
        self._mac = mac
        self._spawn = spawn
        self._hub = Hub(api, self._warn_once)
        self._security_turn = asyncio.Lock()
        self._security_due = False
        self._tasks: set[asyncio.Task[None]] = set()
        self._bridge: GatewayInfo | None = None
        self._started: Value = None
        self._mirrors: dict[str, wire.CachedDevice] = {}
        self._energy = EnergyTotals(api, storage)
        self._energy_due = 0.0
        self._energy_task: asyncio.Task[None] | None = None
        self._stream: aiohttp.ClientResponse | None = None
        self._listing = asyncio.Lock()
        self._merged = 0
        self._warnings = WarnOnce(_LOGGER)

    @override
    async def refresh(self) -> None:
        """Read the hub, and the devices too unless their events are arriving."""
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
            # A meter that is slow to answer must not hold up anything else.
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
                # There is no replay. Events wait in the socket while the list is read,
                # so none is lost or overwritten by an older list.
                async with self._listing:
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
            return
        bindings = self._mirrors[device_id].bindings
        path = f"/devices/{quote(device_id, safe='')}"
        for state in wire.write_commands(device, bindings, values):
            await self.api.call("PUT", path, {"state": state})
        await self._after_command()

    async def add_camera(
        self, name: str, url: str, manufacturer: str, model: str
    ) -> str:
        """Add a camera to the iHost, and return its serial number."""
        serial = await add_camera(self.api, name, url, manufacturer, model)
        await self._after_command()
        return serial

    async def remove_camera(self, serial: str) -> None:
        """Remove a camera from the iHost. No other device is ever unpaired."""
        if serial not in self._devices:
            # The event that announces a new camera may still be on its way.
            async with self._listing:
                await self._read_devices()
        device = self._devices.get(serial)
        if device is None or device.category is not Category.CAMERA:
            raise InvalidValueError("serial_number", "that of a camera on this iHost")
        await self.api.delete_device(serial)
        self._mirrors.pop(serial, None)
        self._drop(serial)

    async def play_sound(self, sound: str, volume: int, duration: int) -> None:
        """Play a sound for some seconds."""
        if duration > MAX_SOUND_SECONDS:
            raise InvalidValueError("duration", f"at most {MAX_SOUND_SECONDS} seconds")
        content = {"name": sound, "volume": volume, "countdown": duration}
        body = {"type": "play_sound", "sound": content}
        await self.api.call("POST", "/hardware/speaker", body)

    async def play_beep(self, beep: str, volume: int) -> None:
        """Play one of the short system sounds."""
        body = {"type": "play_beep", "beep": {"name": beep, "volume": volume}}
        await self.api.call("POST", "/hardware/speaker", body)

    async def stop_sound(self) -> None:
        """Replace the sound by a silent one, since the API has no stop."""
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
            "rows": [redact(mirror.row) for mirror in self._mirrors.values()],
        }

    async def _identify(self) -> None:
        self._bridge = await self.api.require(self._mac)
        self.peer = self.api.transport.peer

    async def _read_hub(self) -> None:
        readings = await self._hub.read_health()
        if started := readings.get(Key(Kind.STARTED)):
            if self._started not in {None, started}:
                # It restarted between two polls, and the old stream will never say so.
                self._abandon_stream()
            self._started = started
        await self._read_security(changed=False)

    async def _read_security(self, *, changed: bool = True) -> None:
        # Reads take turns, so that an older answer cannot arrive last.
        async with self._security_turn:
            self._security_due = False
            await self._hub.read_security(changed=changed)
        assert self._bridge is not None
        self._put(self._hub.device(self._bridge))

    async def _after_command(self) -> None:
        if self._stream is None:
            with suppress(GatewayError):
                await self._poll_devices()

    async def _poll_devices(self) -> None:
        async with self._listing:
            if self._stream is None:
                await self._read_devices()

    async def _read_devices(self) -> None:
        rows = await self.api.list_devices()
        self.publisher.catch_up(any(map(self._is_published, rows)))
        mirrors = [mirror for row in rows if (mirror := self._mirror(row))]
        self._mirrors |= {mirror.device.id: mirror for mirror in mirrors}
        self._put_all(map(self._device, mirrors))
        for serial in self._mirrors.keys() - {it.device.id for it in mirrors}:
            if serial in self._devices:
                self._mirrors[serial].report_online(False)
            else:
                del self._mirrors[serial]

    async def _read_energy(self) -> None:
        metered = {
            serial: meters
            for serial, mirror in self._mirrors.items()
            if mirror.device.online and (meters := list(find_meters(mirror.row)))
        }
        try:
            await self._energy.update(it for row in metered.values() for it in row)
        except GatewayError as err:
            self._warn_once(f"Energy totals are not being updated: {err}")
        for serial in metered.keys() & self._mirrors.keys():
            self._put(self._device(self._mirrors[serial]))

    def _is_published(self, row: Any) -> bool:
        return is_published(row, self.publisher.installation)

    def _mirror(self, row: Any) -> wire.CachedDevice | None:
        if self._is_published(row):
            return None
        if as_text(dig(row, "serial_number")) in {None, HUB_ID}:
            self._warn_once("Skipping a device without a usable serial number")
            return None
        return wire.CachedDevice(row)

    def _device(self, mirror: wire.CachedDevice) -> Device:
        """Return a mirror's device with its energy totals."""
        device = mirror.device
        for meter in find_meters(mirror.row):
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
                    self._merged += len(event.data)
                    self._on_event(event.name.rpartition("#")[2], data)
            if self._merged > MAX_MERGED:
                await self._replace_merged()

    async def _replace_merged(self) -> None:
        """Free the keys and devices that events brought and the list does not have."""
        async with self._listing:
            await self._read_devices()
        if not self.complete:
            self._mirrors.clear()  # Their devices are offline until they are listed.
        self._merged = 0

    def _on_event(self, name: str, data: dict[str, Any]) -> None:
        payload = data.get("payload")
        if name == "addDevice":
            if len(self._devices) < MAX_DEVICES and (added := self._mirror(payload)):
                self._mirrors[added.device.id] = added
                self._put(self._device(added))
            return
        if name in {"updateArmState", "updateAlarmState", "updateSecurityState"}:
            # What their values mean is not known for sure, but the list's is.
            if not self._security_due:
                self._security_due = True
                self._start(self._read_security(), "reading the security mode")
            return
        serial = str(dig(data, "endpoint", "serial_number"))
        if (mirror := self._mirrors.get(serial)) is None:
            self.publisher.hear(name, serial, payload)
            return
        presses = []
        match name:
            case "deleteDevice":
                del self._mirrors[serial]
                self._drop(serial)
                return
            case "updateDeviceState":
                presses = mirror.report_state(payload)
            case "updateDeviceOnline":
                mirror.report_online(dig(payload, "online"))
            case "updateDeviceInfo":
                mirror.report_info(payload)
        self._put(device := self._device(mirror))
        for key, gesture in presses:
            self._emit(Pressed(device, key, gesture))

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

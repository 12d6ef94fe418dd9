"""The client of an Open Wemo Bridge."""

import asyncio
from collections.abc import Awaitable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
import logging
from time import monotonic
from typing import Any, override
from urllib.parse import quote

from ...model import (
    HUB_ID,
    READ_ONLY,
    WRITABLE,
    Category,
    Client,
    Device,
    GatewayError,
    Identity,
    Key,
    Kind,
    NotConfirmedError,
    OfflineError,
    Phrase,
    Schedule,
    Storage,
    Timer,
    TimerChanges,
    UnsupportedError,
    Value,
    Values,
)
from ..common.jsonio import as_dict, as_number, as_text, masked
from ..common.refresh import RefreshAfterCommand
from ..common.tasks import Spawn, spawn_logged
from ..common.waiting import cancel
from ..serving import unchecked
from ..timers.hooks import NO_HOOKS, TimerHooks
from ..timers.scheduler import Scheduler, Zone
from ..timers.stored import StoredTimers
from ..wemo_common import insight
from ..wemo_common.auto_off import AutoOff
from ..wemo_common.insight import InsightMeters, InsightState
from ..wemo_common.timers import DeviceTimers
from . import holdings, wire
from .api import OpenWemoApi
from .timers import BridgeTimers

_LOGGER = logging.getLogger(__name__)

TIMERS_INTERVAL = 300.0
DETAIL_WAIT = 3.0

_ON_OFF = Key(Kind.ON_OFF)
_CATEGORIES = {
    "Dimmer": Category.LIGHT,
    "Bulb": Category.LIGHT,
    "LightSwitch": Category.SWITCH,
}
_KNOWN = ("deviceType", "isOnline", "state")


@dataclass(slots=True)
class _Plug:
    """The known state of one device that the bridge lists."""

    id: str
    remote: BridgeTimers
    timers: DeviceTimers
    row: dict[str, Any] = field(default_factory=dict)
    state: InsightState | None = None
    values: dict[Key, Value] = field(default_factory=dict)
    online: bool = False
    commanded_at: float = 0.0
    timers_due: float = 0.0
    details: asyncio.Task[None] | None = None

    @property
    def type(self) -> str:
        return as_text(self.row.get("deviceType")) or "Unknown"


class OpenWemoClient(Client):
    """Polls the bridge's device list, and separately each plug's power and timers."""

    poll_interval = timedelta(seconds=30)
    identity: Identity

    def __init__(
        self,
        api: OpenWemoApi,
        storage: Storage,
        zone: Zone,
        *,
        spawn: Spawn = spawn_logged,
        timer_hooks: TimerHooks = NO_HOOKS,
    ) -> None:
        """Prepare to talk to a bridge."""
        super().__init__()
        self._api = api
        self._spawn = spawn
        self.identity = Identity()
        self._identity_check = RefreshAfterCommand(self._confirm_identity, spawn=spawn)
        self._meters = InsightMeters(storage, zone)
        self._plugs: dict[str, _Plug] = {}
        self._auto_off = AutoOff(self, storage, spawn)
        self._zone = zone
        self._timer_hooks = timer_hooks
        self._stored_timers = StoredTimers(storage)
        self._scheduler = Scheduler(
            storage, zone, self._scheduled, act=self._run_timer, hooks=timer_hooks
        )
        self._scheduling: list[asyncio.Task[None]] = []
        self._put(
            Device(
                id=HUB_ID,
                name="Open Wemo Bridge",
                category=Category.HUB,
                capabilities={},
            )
        )

    @override
    async def refresh(self) -> None:
        requested_at = monotonic()
        # Detect the dialect on every poll, because a served API's dialect can be
        # changed. The bridge answers this without contacting any plug.
        await self._api.learn_dialect()
        rows = wire.read_plugs(await self._api.devices(with_state=True))
        self.identity.check(holdings.of(self._api, rows))
        self.peer = self._api.transport.peer
        listed = [
            self._update_plug(plug_id, row, requested_at)
            for plug_id, row in rows.items()
        ]
        self._put_all(map(self._device, listed))
        for plug_id in self._plugs.keys() - rows.keys():
            self._plugs[plug_id].online = False
        for plug in listed:
            if plug.online and (plug.details is None or plug.details.done()):
                plug.details = self._spawn(
                    self._read_details(plug), "reading power and timers"
                )
        # Wait only briefly. A slow plug publishes its values later, and delays no
        # other.
        if tasks := self._detail_tasks():
            await asyncio.wait(tasks, timeout=DETAIL_WAIT)
        self._start_scheduler()
        await self._meters.save()

    @override
    async def close(self) -> None:
        await self._auto_off.close()
        await cancel(*self._detail_tasks(), *self._scheduling)
        await self._scheduler.flush()
        await self._meters.save(now=True)

    @override
    async def set(self, device_id: str, values: Values) -> None:
        self.require(device_id).check(values)
        plug = self._plugs[device_id]
        for key, value in values.items():
            if key.kind is Kind.TIMER:
                await self.update_timer(device_id, int(key.channel), {"enabled": value})
            elif key.kind is Kind.AUTO_OFF:
                await self._publish_after(plug, self._auto_off.set(device_id, value))
            else:
                await self._identity_check.read()
                await self._publish_after(plug, self._command(plug, key.kind, value))

    async def list_timers(self, device_id: str) -> Schedule:
        """Read a plug's timers from the bridge."""
        plug = await self._confirmed_plug(device_id)
        return await self._publish_after(plug, plug.timers.read())

    async def create_timer(self, device_id: str, timer: Timer) -> Timer:
        """Add a timer."""
        plug = await self._confirmed_plug(device_id)
        return await self._edit(plug, plug.timers.create(timer))

    async def update_timer(
        self, device_id: str, timer_id: int, changes: TimerChanges
    ) -> Timer:
        """Change some fields of a timer."""
        plug = await self._confirmed_plug(device_id)
        return await self._edit(plug, plug.timers.update(timer_id, changes))

    async def delete_timer(self, device_id: str, timer_id: int) -> None:
        """Delete a timer."""
        plug = await self._confirmed_plug(device_id)
        await self._edit(plug, plug.timers.delete(timer_id))

    async def adopt_timers(self, device_id: str) -> tuple[Timer, ...]:
        """Have Home Assistant also run the bridge's timers for a plug."""
        plug = await self._confirmed_plug(device_id)
        return await self._edit(plug, plug.timers.adopt())

    def lost_timers(self, device_id: str) -> tuple[Timer, ...]:
        """Return the timers that a plug has lost."""
        return self._plugs[self.require(device_id).id].timers.lost

    async def forget_lost_timers(self, device_id: str) -> None:
        """Discard the timers that a plug has lost."""
        await self._plugs[self.require(device_id).id].timers.forget_lost()

    async def listed_rows(self) -> list[dict[str, Any]]:
        """Return the bridge's device list, after checking that it is the same bridge."""
        await self._identity_check.read()
        rows = await self._api.devices(with_state=True)
        return [row for row in map(as_dict, rows) if as_text(row.get("id"))]

    @property
    def dialect(self) -> wire.Dialect:
        """Return the bridge's dialect, as of the latest poll."""
        return self._api.dialect

    @override
    def diagnostics(self) -> dict[str, Any]:
        # Rows contain addresses, so show the values of known keys only.
        plugs = {plug.id: masked(plug.row, _KNOWN) for plug in self._plugs.values()}
        return {"dialect": self.dialect, "plugs": plugs}

    async def _confirm_identity(self) -> None:
        self.identity.confirm(await holdings.read(self._api))

    async def _confirmed_plug(self, device_id: str) -> _Plug:
        """Return a plug, after checking that the same bridge still answers."""
        plug = self._plugs[self.require(device_id).id]
        await self._identity_check.read()
        return plug

    async def _edit[T](self, plug: _Plug, edit: Awaitable[T]) -> T:
        try:
            return await self._publish_after(plug, edit)
        finally:
            # The edit may be stored, even if the caller has since lost access.
            with unchecked():
                await self._scheduler.note_edit()
                self._start_scheduler()

    def _device(self, plug: _Plug) -> Device:
        device = _device(plug)
        has_relay = plug.type not in {"Motion", "Bulb"}
        return self._auto_off.add_to(device) if has_relay else device

    def _scheduled(self) -> Iterator[tuple[str, Timer]]:
        for plug in self._plugs.values():
            yield from plug.timers.scheduled()

    def _start_scheduler(self) -> None:
        """Start the scheduler once Home Assistant has a timer to run."""
        if not self._scheduling and any(self._scheduled()):
            self._scheduling = [self._spawn(self._scheduler.run(), "timers")]

    async def _run_timer(self, device_id: str, on: bool, timer: Timer) -> None:
        await self.set(device_id, {_ON_OFF: on})

    def _detail_tasks(self) -> list[asyncio.Task[None]]:
        return [
            plug.details
            for plug in self._plugs.values()
            if plug.details and not plug.details.done()
        ]

    def _update_plug(
        self, plug_id: str, row: dict[str, Any], requested_at: float
    ) -> _Plug:
        path = f"/devices/{quote(str(row['id']), safe='')}"
        if (plug := self._plugs.get(plug_id)) is None:
            remote = BridgeTimers(self._api, path)
            timers = DeviceTimers(
                remote,
                plug_id,
                self._stored_timers,
                lambda: self._devices.get(plug_id),
                self._zone,
                self._timer_hooks,
            )
            plug = self._plugs[plug_id] = _Plug(plug_id, remote, timers)
        plug.row = row
        plug.remote.path = path
        # Ignore the listed state if a command was sent after the list was requested.
        if plug.commanded_at < requested_at:
            plug.online = row.get("isOnline") is not False
            plug.state = wire.read_state(row.get("state"))
        return plug

    async def _publish_after[T](self, plug: _Plug, work: Awaitable[T]) -> T:
        try:
            return await work
        finally:
            if plug.id in self._devices:
                self._put(self._device(plug))

    async def _command(self, plug: _Plug, kind: Kind, value: Value) -> None:
        match kind:
            case Kind.ON_OFF:
                await self._switch(plug, value)
            case Kind.THRESHOLD:
                await self._set_threshold(plug, "PUT", "threshold", {"watts": value})
            case Kind.THRESHOLD_RESET:
                await self._set_threshold(plug, "POST", "threshold/reset")
            case _:
                raise UnsupportedError(
                    Phrase("an Open Wemo Bridge cannot set {kind}", kind=kind)
                )

    async def _switch(self, plug: _Plug, value: Value) -> None:
        action = "on" if value else "off"
        reply = await self._api.command(f"{plug.remote.path}/{action}")
        state = wire.read_state(reply.get("state"))
        if state is None and reply.get("isOn") is (not value):
            raise NotConfirmedError(f"the reply says that the plug is not {action}")
        plug.state = InsightState(bool(value)) if state is None else state
        plug.commanded_at = monotonic()

    async def _set_threshold(
        self, plug: _Plug, method: str, route: str, body: dict[str, Value] | None = None
    ) -> None:
        reply = await self._api.call(method, f"{plug.remote.path}/{route}", body)
        if (watts := as_number(reply.get("thresholdWatts"))) is None:
            raise NotConfirmedError("the reply has no threshold")
        plug.values[Key(Kind.THRESHOLD)] = watts

    async def _read_details(self, plug: _Plug) -> None:
        full_read = monotonic() >= plug.timers_due
        if plug.type == "Insight":
            try:
                await self._publish_after(plug, self._read_power(plug, full_read))
            except GatewayError as err:
                _LOGGER.debug("No power reading from %r: %s", plug.id, err)
        if full_read and plug.type != "Motion":
            plug.timers_due = monotonic() + TIMERS_INTERVAL
            with suppress(GatewayError):  # The timers stay as they were last read.
                await self._publish_after(plug, plug.timers.read())

    async def _read_power(self, plug: _Plug, full_read: bool) -> None:
        path = plug.remote.path
        try:
            reading = wire.read_insight(await self._api.call("GET", f"{path}/insight"))
        except GatewayError as err:
            plug.values[Key(Kind.POWER)] = None
            plug.online = plug.online and not isinstance(err, OfflineError)
            raise
        plug.values |= self._meters.values(plug.id, reading)
        if reading.threshold is None and full_read:
            reply = await self._api.call("GET", f"{path}/threshold")
            plug.values[Key(Kind.THRESHOLD)] = as_number(reply.get("thresholdWatts"))


def _device(plug: _Plug) -> Device:
    device = Device(
        id=plug.id,
        name=as_text(plug.row.get("name")) or plug.id,
        category=_CATEGORIES.get(plug.type, Category.PLUG),
        capabilities={_ON_OFF: WRITABLE}
        | (insight.capabilities() if plug.type == "Insight" else {}),
        state=plug.values | insight.switch_values(plug.state),
        online=plug.online,
        manufacturer="Belkin",
        model=plug.type,
    )
    if plug.type == "Motion":
        motion = Key(Kind.MOTION)
        state = {motion: device.flag(Kind.ON_OFF)}
        return replace(
            device,
            category=Category.SENSOR,
            capabilities={motion: READ_ONLY},
            state=state,
        )
    schedule = plug.timers.known
    return device.with_timers(schedule.timers if schedule else None)

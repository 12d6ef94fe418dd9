"""One WeMo plug as a gateway with one device."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
import logging
from time import monotonic
from typing import Any, override

from ...model import (
    WRITABLE,
    Capability,
    Category,
    Client,
    Device,
    GatewayError,
    InvalidReplyError,
    Key,
    Kind,
    Schedule,
    Storage,
    Timer,
    TimerChanges,
    UnreachableError,
    Value,
    Values,
)
from .. import insight
from ..deadline import deadline
from ..insight import Meters, State
from ..jsonio import as_number
from ..plug import Plug
from ..scheduler import Scheduler, Zone
from ..timers import StoredTimers
from . import wire
from .events import Events
from .keeper import PlugTimers
from .link import Link

_LOGGER = logging.getLogger(__name__)

POLL = 10.0
PUSHED_POLL = 30.0
"""A restart ends a subscription unannounced, and an Insight that is off is silent."""
RETRY_POLL = 3.0
RULES_INTERVAL = 300.0
RESUBSCRIBE_INTERVAL = 3600.0
_FIRST_EVENT = 15.0

_ON_OFF = Key(Kind.ON_OFF)
_BRIGHTNESS = Key(Kind.BRIGHTNESS)
_POWER = Key(Kind.POWER)
_STATUS = Key(Kind.STATUS)


class WemoClient(Client):
    """Follows a plug by its events and by polling, and keeps its clock and timers.

    The device exists, offline, from what was stored, so nothing waits for the plug.
    """

    def __init__(
        self,
        plug: Plug,
        storage: Storage,
        events: Events,
        zone: Zone,
        *,
        on_move: Callable[[Plug], None],
        metered_elsewhere: bool = False,
    ) -> None:
        """Prepare to follow a plug; `on_move` hears of its new port or name."""
        super().__init__()
        self.plug = plug
        self._on_move = on_move
        self._zone = zone
        self._events = events
        self._link = Link(plug.host, plug.port, plug.udn)
        self._meters = Meters(storage, zone)
        stored = StoredTimers(storage)
        self._timers = PlugTimers(self._link, plug.udn, stored, self._prepare_edit)
        self._scheduler = Scheduler(storage, zone, stored.__iter__, self._run_timer)
        self._capabilities = {_ON_OFF: WRITABLE}
        if plug.type == "Insight":
            self._capabilities |= insight.capabilities(
                metered_elsewhere=metered_elsewhere
            )
        elif plug.type == "Dimmer":
            self._capabilities[_BRIGHTNESS] = Capability(
                writable=True, minimum=1, maximum=100
            )
        self._values: dict[Key, Value] = {}
        self._online: bool | None = None
        self._misses = 0
        self._pushed = False
        self._subscribed: float | None = None
        self._rules_due = 0.0
        self._clock: object = None
        self._complaints: set[str] = set()
        self._wake = asyncio.Event()
        self._first_round = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._publish()

    async def start(self, patience: float) -> None:
        """Begin to follow the plug, and give it some seconds to answer."""
        self._tasks = [
            asyncio.create_task(it) for it in (self._follow(), self._scheduler.run())
        ]
        with suppress(TimeoutError):
            async with deadline(patience):
                await self._first_round.wait()

    @override
    async def refresh(self) -> None:
        if self._first_round.is_set():
            await self._poll()

    @override
    async def close(self) -> None:
        tasks, self._tasks = self._tasks, []
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await self._meters.save(now=True)
        self._unsubscribe()
        await self._link.close()
        await self._events.release(self)

    @override
    async def set(self, device_id: str, values: Values) -> None:
        self.require(device_id).check(values)
        try:
            if values.keys() & {_ON_OFF, _BRIGHTNESS}:
                await self._switch(values)
            for key, value in values.items():
                if key.kind is Kind.TIMER:
                    await self.update_timer(
                        device_id, int(key.channel), {"enabled": value}
                    )
                elif key.kind in {Kind.THRESHOLD, Kind.THRESHOLD_RESET}:
                    await self._set_threshold(as_number(value))
        except UnreachableError:
            self._wake.set()
            raise

    async def list_timers(self, device_id: str) -> Schedule:
        """Read the plug's timers afresh."""
        try:
            return await self._timers.read()
        finally:
            self._publish()

    async def create_timer(self, device_id: str, timer: Timer) -> Timer:
        """Add a timer."""
        return await self._edit(self._timers.create(timer))

    async def update_timer(
        self, device_id: str, timer_id: int, changes: TimerChanges
    ) -> Timer:
        """Change some fields of a timer."""
        return await self._edit(self._timers.update(timer_id, changes))

    async def delete_timer(self, device_id: str, timer_id: int) -> None:
        """Delete a timer."""
        await self._edit(self._timers.delete(timer_id))

    @override
    def diagnostics(self) -> dict[str, Any]:
        services = self._link.device.services if self._link.device else {}
        return {
            "port": self.plug.port,
            "pushed": self._pushed,
            "actions": {name: sorted(it.actions) for name, it in services.items()},
            "timers": [asdict(it) for it in self._devices[self.plug.udn].timers or ()],
        }

    async def _edit[T](self, edit: Awaitable[T]) -> T:
        async def whole() -> T:
            try:
                return await edit
            finally:
                await self._scheduler.note_edit()
                self._publish()

        # Once the plug has the change, our copy must get it too.
        return await asyncio.shield(whole())

    async def _prepare_edit(self) -> None:
        await self._link.identify()
        await self._set_clock(again=True)

    async def _run_timer(self, device_id: str, on: bool, name: str) -> None:
        await self._switch({_ON_OFF: on})

    async def _switch(self, values: Values) -> None:
        on, level = bool(values.get(_ON_OFF, True)), as_number(values.get(_BRIGHTNESS))
        dimming: dict[str, Any] = {"brightness": round(level)} if on and level else {}
        reply = await self._link.call(
            "basicevent", "SetBinaryState", BinaryState=int(on), **dimming
        )
        # Asking for the state that it is in already gives "Error", which is success.
        state = wire.read_state(reply.get("BinaryState", ""))
        if state is None and self._values.get(_ON_OFF) is not on:
            state = State(on)
        if state is not None:
            self._values |= insight.switch_values(state)
        if dimming:
            self._values[_BRIGHTNESS] = dimming["brightness"]
        self._publish()

    async def _set_threshold(self, watts: float | None) -> None:
        action = "ResetPowerThreshold" if watts is None else "SetPowerThreshold"
        milliwatts = round(
            (insight.DEFAULT_THRESHOLD if watts is None else watts) * 1000
        )
        await self._link.call("insight", action, PowerThreshold=milliwatts)
        await self._poll()

    async def _follow(self) -> None:
        while True:
            self._wake.clear()
            if await self._poll():
                await self._look_after()
            self._first_round.set()
            pause = (
                RETRY_POLL
                if self._misses == 1
                else PUSHED_POLL
                if self._pushed
                else POLL
            )
            with suppress(TimeoutError):
                async with deadline(pause):
                    await self._wake.wait()

    async def _poll(self) -> bool:
        was_on = self._values.get(_ON_OFF)
        try:
            await self._read()
        except GatewayError as err:
            self._misses += 1
            # One missed poll is not an outage.
            if self._online is None or (self._online and self._misses > 1):
                _LOGGER.info("%s is unavailable: %s", self.plug.name, err)
                self._online = False
                self._unsubscribe()
                self._publish()
            return False
        if self._online is False:
            _LOGGER.info("%s is available again", self.plug.name)
        found = self._link.plug or self.plug
        unannounced = self._pushed and self._values.get(_ON_OFF) != was_on
        if self._misses or unannounced or found.port != self.plug.port:
            # It may have restarted, and so forgotten the time and our subscription.
            self._unsubscribe()
            self._clock, self._rules_due = None, 0
        if found != self.plug:
            self.plug = found
            self._on_move(found)
        self._online, self._misses = True, 0
        self._publish()
        return True

    async def _read(self) -> None:
        if self.plug.type == "Insight":
            reply = await self._link.call("insight", "GetInsightParams")
        else:
            reply = await self._link.call("basicevent", "GetBinaryState")
        if not [name for name, value in reply.items() if self._take(name, value)]:
            raise InvalidReplyError("the plug gave no state")

    def _take(self, name: str, value: str) -> bool:
        """Take in one value of a reply or an event. Tell whether it held the state."""
        if name.lower() == "brightness" and (level := as_number(value)) is not None:
            self._values[_BRIGHTNESS] = min(max(level, 0), 100)
        state = (
            wire.read_state(value) if name in {"BinaryState", "InsightParams"} else None
        )
        if state is None:
            return False
        if name == "InsightParams" and (reading := wire.read_insight(value)):
            self._values |= self._meters.values(self.plug.udn, reading)
        self._values |= insight.switch_values(state)
        return True

    def _on_event(self, name: str, value: str) -> None:
        self._pushed = self._subscribed is not None
        self._take(name, value)
        shown = self._devices[self.plug.udn]
        before, now = (
            shown.number(Kind.POWER) or 0,
            as_number(self._values.get(_POWER)) or 0,
        )
        # An Insight reports every second. Small changes wait for the next poll, so
        # that they do not swell the database.
        if abs(now - before) > max(1, before / 10) or any(
            self._values.get(key) != shown.state.get(key)
            for key in (_ON_OFF, _STATUS, _BRIGHTNESS)
        ):
            self._publish()
        if not self._online:
            self._wake.set()

    async def _look_after(self) -> None:
        """See to what must never get in the way of switching."""
        await self._subscribe()
        await self._meters.save()
        await self._set_clock()
        if monotonic() >= self._rules_due:
            self._rules_due = monotonic() + RULES_INTERVAL
            try:
                await self._link.identify()
                await self.list_timers(self.plug.udn)
            except GatewayError as err:
                if not isinstance(err, UnreachableError):
                    self._complain("its timers cannot be read", err)

    async def _subscribe(self) -> None:
        age = None if self._subscribed is None else monotonic() - self._subscribed
        if age is None or (not self._pushed and age > RESUBSCRIBE_INTERVAL):
            assert self._link.device is not None
            self._subscribed = monotonic()
            await self._events.subscribe(self, self._link.device, self._on_event)
        elif not self._pushed and age > _FIRST_EVENT:
            # pywemo would try again each minute, with a warning each time.
            self._events.unsubscribe(self._link.device)
            self._complain("it is polled", "it sends no events, as from another subnet")

    def _unsubscribe(self) -> None:
        self._events.unsubscribe(self._link.device)
        self._pushed, self._subscribed = False, None

    async def _set_clock(self, *, again: bool = False) -> None:
        """Set the clock each day, and whenever the offset changes."""
        now = datetime.now(self._zone())
        if again or self._clock != (now.date(), now.utcoffset()):
            self._clock = (now.date(), now.utcoffset())
            arguments: dict[str, Any] = wire.write_clock(now)
            try:
                await self._link.call("timesync", "TimeSync", **arguments)
            except GatewayError as err:
                self._complain("its clock cannot be set", err)

    def _complain(self, what: str, why: object) -> None:
        if what not in self._complaints:
            self._complaints.add(what)
            _LOGGER.warning("%s works, but %s: %s", self.plug.name, what, why)

    def _publish(self) -> None:
        plug, schedule = self.plug, self._timers.known
        device = Device(
            id=plug.udn,
            name=plug.name,
            category=Category.SWITCH if plug.type == "LightSwitch" else Category.PLUG,
            capabilities=self._capabilities,
            state=self._values,
            online=bool(self._online),
            manufacturer="Belkin",
            model=plug.model,
            firmware=plug.firmware,
        )
        self._put(device.with_timers(schedule.timers if schedule else None))

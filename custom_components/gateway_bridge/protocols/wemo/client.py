"""What the clients of all WeMo devices share, and the client of a plug."""

from abc import abstractmethod
import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import asdict, replace
from datetime import datetime
import logging
from time import monotonic
from typing import Any, override

from pywemo.ouimeaux_device.api.long_press import VIRTUAL_DEVICE_UDN
from pywemo.subscribe import EVENT_TYPE_LONG_PRESS

from ...model import (
    Capability,
    Client,
    Device,
    GatewayError,
    Gesture,
    InvalidReplyError,
    Key,
    Kind,
    Phrase,
    Pressed,
    Schedule,
    Storage,
    Timer,
    TimerChanges,
    UnreachableError,
    UnsupportedError,
    Values,
    one_line,
)
from ..common.jsonio import as_number
from ..common.tasks import Spawn, spawn_logged
from ..common.waiting import cancel, wait_briefly
from ..common.warn_once import WarnOnce
from ..serving import acting_for, current_call
from ..timers.hooks import NO_HOOKS, TimerHooks
from ..timers.scheduler import Scheduler, Zone
from ..timers.stored import StoredTimers
from ..wemo_common.auto_off import AutoOff
from ..wemo_common.insight import DEFAULT_THRESHOLD, InsightMeters
from ..wemo_common.plug import Plug
from . import wire
from .appliances import with_features
from .connection import WemoConnection
from .events import EventListener, Subscription
from .profiles import has_long_press
from .state import BRIGHTNESS, ON_OFF, PlugState
from .timers import DirectTimers, PlugTimers

_LOGGER = logging.getLogger(__name__)

POLL = 10.0
PUSHED_POLL = 120.0
"""Seconds between polls while events arrive. An Insight is polled twice as often.

Polling is still needed: a plug that restarts drops its subscription without notice, and
an Insight that is off sends no events.
"""
RETRY_POLL = 3.0
RULES_INTERVAL = 900.0
EDIT_PATIENCE = 3.0
"""Seconds that an unload waits for a timer edit that is in progress."""

_PRESS = Key(Kind.PRESS)
_LONG_PRESS = Capability(options=(Gesture.LONG_PRESS,), enabled=False)


class BaseWemoClient(Client):
    """Tracks any WeMo through events and polling, and sets its clock.

    The device is created from stored data and starts offline, so setup does not have to
    wait for it.
    """

    def __init__(
        self,
        plug: Plug,
        events: EventListener,
        zone: Zone,
        *,
        on_move: Callable[[Plug], None],
        spawn: Spawn,
    ) -> None:
        """Initialize the client. `on_move` is called when the WeMo's details change."""
        super().__init__()
        self.plug = plug
        self._on_move = on_move
        self._zone = zone
        self._spawn = spawn
        self._subscription = Subscription(events, self._on_event)
        self._connection = WemoConnection(plug.host, plug.port, plug.udn, plug.path)
        self._online: bool | None = None
        self._missed_polls = 0
        self._missed_events = 0
        self._rules_due = 0.0
        self._clock_set_for: object = None
        self._warn_once = WarnOnce(_LOGGER)
        self._poll_crashed = False
        self._wake = asyncio.Event()
        self._first_poll = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._signal: float | None = None

    @property
    def connection(self) -> WemoConnection:
        """Return the connection to the device."""
        return self._connection

    async def start(self, patience: float) -> None:
        """Start polling, and wait up to `patience` seconds for the plug."""
        self._tasks.append(self._spawn(self._poll_forever(), "polling"))
        try:
            await wait_briefly(self._first_poll, patience)
        except asyncio.CancelledError:
            await self.close()
            raise

    @override
    async def refresh(self) -> None:
        if self._first_poll.is_set():
            await self._poll()

    @override
    async def close(self) -> None:
        await self._stop_tasks()
        await asyncio.gather(self._connection.close(), self._subscription.close())

    @override
    def diagnostics(self) -> dict[str, Any]:
        services = self._connection.device.services if self._connection.device else {}
        return {
            "port": self.plug.port,
            "pushed": self._subscription.working,
            "actions": {
                name: sorted(service.actions) for name, service in services.items()
            },
        }

    @abstractmethod
    async def _read(self) -> bool:
        """Read the state. Return whether it has a change that an event should bring."""

    @abstractmethod
    def _on_event(self, name: str, value: str) -> None:
        """Handle one value of an event."""

    @abstractmethod
    def _publish(self) -> None:
        """Bring the model devices up to date."""

    async def _maintain_rules(self) -> None:
        """Do the periodic work on the rules database, for a model that has any."""

    @property
    def _needs_polling(self) -> bool:
        """Return whether events leave out a part of the state."""
        return False

    async def _stop_tasks(self) -> None:
        tasks = self._tasks
        self._tasks = []
        await cancel(*tasks)

    async def _poll_forever(self) -> None:
        while True:
            self._wake.clear()
            try:
                if await self._poll():
                    await self._maintain()
            except Exception:
                # Keep polling, and log only the first of a series of failures.
                if not self._poll_crashed:
                    _LOGGER.exception("Unexpected error while polling %s", self._name)
                self._poll_crashed = True
            else:
                self._poll_crashed = False
            self._first_poll.set()
            pushed = self._subscription.working and not self._needs_polling
            polls = 2 if self.plug.type == "Insight" else 1
            pause = PUSHED_POLL / polls if pushed else POLL
            await wait_briefly(
                self._wake, RETRY_POLL if self._missed_polls == 1 else pause
            )

    async def _poll(self) -> bool:
        try:
            changed = await self._read()
        except GatewayError as err:
            self._missed_polls += 1
            self._connection.doubt()
            # One missed poll is not an outage.
            if self._online is None or (self._online and self._missed_polls > 1):
                _LOGGER.info("%s is unavailable: %s", self._name, err)
                self._online = False
                self._subscription.reset()
                self._publish()
            return False
        if self._online is False:
            _LOGGER.info("%s is available again", self._name)
        found = self._current_plug()
        missed_event = changed and self._subscription.accepted
        self._missed_events += missed_event
        if self._missed_events > 1:
            self._warn_degraded("its events do not arrive", "a firewall may block them")
        if self._missed_polls or missed_event or found.port != self.plug.port:
            # The plug may have restarted, which clears its clock and subscriptions.
            self._subscription.reset()
            self._clock_set_for = None
            self._rules_due = 0
        if found != self.plug:
            self.plug = found
            self._on_move(found)
        self._online = True
        self._missed_polls = 0
        self._publish()
        return True

    @property
    def _name(self) -> str:
        return one_line(self.plug.name)

    def _current_plug(self) -> Plug:
        """Return the plug's latest details, keeping any that are now missing."""
        found = self._connection.plug or self.plug
        return replace(
            found,
            serial=found.serial or self.plug.serial,
            firmware=found.firmware or self.plug.firmware,
        )

    async def _maintain(self) -> None:
        """Set the clock, read the rules and the signal, and subscribe, as needed.

        A plug that refuses any of these can still be switched.
        """
        if self._clock_set_for != _hour(datetime.now(self._zone())):
            await self._set_clock()
        if monotonic() >= self._rules_due:
            self._rules_due = monotonic() + RULES_INTERVAL
            await self._read_signal()
            await self._maintain_rules()
        # Subscribe last. Subscribing runs on its own thread, so it could overlap with
        # the requests above.
        assert self._connection.device is not None
        if not await self._subscription.maintain(self._connection.device):
            self._warn_degraded(
                "it is polled",
                "subscribing to its events failed; it may be on another subnet",
            )

    async def _set_clock(self) -> None:
        now = datetime.now(self._zone())
        arguments: dict[str, Any] = wire.write_clock(now)
        try:
            await self._connection.call("timesync", "TimeSync", **arguments)
        except UnreachableError:
            return
        except GatewayError as err:
            self._warn_degraded("its clock cannot be set", err)
        self._clock_set_for = _hour(now)

    def _warn_degraded(self, what: str, why: object) -> None:
        self._warn_once(what, "%s works, but %s: %s", self._name, what, why)

    async def _read_signal(self) -> None:
        # Newer models do not have the action, which is then not requested.
        with suppress(GatewayError):
            reply = await self._connection.call("basicevent", "GetSignalStrength")
            if (signal := as_number(reply.get("SignalStrength"))) is not None:
                self._signal = round(signal)
                self._publish()

    def _with_signal(self, device: Device) -> Device:
        if self._signal is None:
            return device
        signal = (Capability(enabled=False), self._signal)
        return with_features(device, {Key(Kind.SIGNAL_QUALITY): signal})


class WemoClient(BaseWemoClient):
    """The client of a plug, wall switch or dimmer, which also manages its timers."""

    def __init__(
        self,
        plug: Plug,
        storage: Storage,
        events: EventListener,
        zone: Zone,
        *,
        on_move: Callable[[Plug], None],
        metered_elsewhere: bool = False,
        spawn: Spawn = spawn_logged,
        timer_hooks: TimerHooks = NO_HOOKS,
        wants_long_press: Callable[[], bool] = lambda: False,
    ) -> None:
        """Initialize the client. `on_move` is called when the plug's details change.

        While `wants_long_press` returns True, a switch is told to send long presses here.
        """
        super().__init__(plug, events, zone, on_move=on_move, spawn=spawn)
        self._meters = InsightMeters(storage, zone)
        self._state = PlugState(plug, self._meters, metered_elsewhere=metered_elsewhere)
        stored = StoredTimers(storage)
        self._wants_long_press = wants_long_press
        self._rules = PlugTimers(self._connection, plug.udn, stored, self._set_clock)
        self._timers = DirectTimers(
            self._rules,
            plug.udn,
            stored,
            lambda: self._devices.get(plug.udn),
            zone,
            timer_hooks,
        )
        self._scheduler = Scheduler(
            storage,
            zone,
            self._timers.scheduled,
            act=self._run_timer,
            hooks=timer_hooks,
        )
        self._edits: set[asyncio.Task[Any]] = set()
        self._auto_off = AutoOff(self, storage, spawn)
        self._publish()

    @override
    async def start(self, patience: float) -> None:
        self._tasks.append(self._spawn(self._scheduler.run(), "timers"))
        await super().start(patience)

    def report_long_press(self) -> None:
        """Tell subscribers that the switch's button was held."""
        self._emit(Pressed(self._devices[self.plug.udn], _PRESS, Gesture.LONG_PRESS))

    @override
    async def close(self) -> None:
        await self._auto_off.close()
        await self._stop_tasks()
        await self._scheduler.flush()
        if self._edits:
            await asyncio.wait(self._edits, timeout=EDIT_PATIENCE)
        await self._meters.save(now=True)
        await super().close()
        await asyncio.gather(*self._edits, return_exceptions=True)

    @override
    async def set(self, device_id: str, values: Values) -> None:
        self.require(device_id).check(values)
        try:
            if values.keys() & {ON_OFF, BRIGHTNESS}:
                await self._switch(values)
            for key, value in values.items():
                match key.kind:
                    case Kind.ON_OFF | Kind.BRIGHTNESS:
                        pass  # Sent above, in one request.
                    case Kind.TIMER:
                        await self.update_timer(
                            device_id, int(key.channel), {"enabled": value}
                        )
                    case Kind.AUTO_OFF:
                        await self._auto_off.set(device_id, value)
                        self._publish()
                    case Kind.THRESHOLD | Kind.THRESHOLD_RESET:
                        await self._set_threshold(as_number(value))
                    case _:
                        raise UnsupportedError(
                            Phrase("a WeMo cannot set {kind}", kind=key.kind)
                        )
        except UnreachableError:
            self._wake.set()
            raise

    async def list_timers(self, device_id: str) -> Schedule:
        """Read the timers from the plug."""
        try:
            return await self._timers.read()
        finally:
            self._publish()

    async def save_timers(self) -> None:
        """Read the timers, and raise StorageError if they cannot be backed up."""
        await self._timers.save()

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

    async def adopt_timers(self, device_id: str) -> tuple[Timer, ...]:
        """Have Home Assistant also run the rules that were found on the plug."""
        return await self._edit(self._timers.adopt())

    def lost_timers(self, device_id: str) -> tuple[Timer, ...]:
        """Return the timers that the plug has lost."""
        return self._timers.lost

    async def forget_lost_timers(self, device_id: str) -> None:
        """Discard the timers that the plug has lost."""
        await self._timers.forget_lost()

    @override
    def diagnostics(self) -> dict[str, Any]:
        return super().diagnostics() | {
            "timers": [
                asdict(timer) for timer in self._devices[self.plug.udn].timers or ()
            ],
        }

    async def _edit[T](self, edit: Awaitable[T]) -> T:
        caller = current_call()

        async def edit_and_publish() -> T:
            try:
                with acting_for(caller):
                    return await edit
            except UnreachableError:
                # The plug may have stored the change anyway, so read its rules again.
                self._rules_due = 0
                raise
            finally:
                await self._scheduler.note_edit()
                self._publish()

        # Once the plug has the change, the stored copy must get it too. So neither the
        # caller nor an unload cancels this task, and `close` waits for it.
        task = spawn_logged(edit_and_publish(), "WeMo timer edit")
        self._edits.add(task)
        task.add_done_callback(self._edits.discard)
        return await asyncio.shield(task)

    async def _run_timer(self, device_id: str, on: bool, timer: Timer) -> None:
        await self._switch({ON_OFF: on, BRIGHTNESS: timer.brightness})

    async def _switch(self, values: Values) -> None:
        on = bool(values.get(ON_OFF, True))
        level = as_number(values.get(BRIGHTNESS))
        dimming: dict[str, Any] = {"brightness": round(level)} if on and level else {}
        reply = await self._connection.call(
            "basicevent", "SetBinaryState", BinaryState=int(on), **dimming
        )
        self._state.take("brightness", reply.get("brightness", ""))
        self._state.take_switch(
            reply.get("BinaryState", ""), on, dimming.get("brightness")
        )
        self._publish()
        if self._current_plug() != self.plug or not self._online:
            self._wake.set()

    async def _set_threshold(self, watts: float | None) -> None:
        action = "ResetPowerThreshold" if watts is None else "SetPowerThreshold"
        milliwatts = round((DEFAULT_THRESHOLD if watts is None else watts) * 1000)
        await self._connection.call("insight", action, PowerThreshold=milliwatts)
        await self._poll()

    @override
    async def _read(self) -> bool:
        """Read the plug's state, and return whether its on/off state has changed."""
        if self.plug.type == "Insight":
            reply = await self._connection.call("insight", "GetInsightParams")
        else:
            reply = await self._connection.call("basicevent", "GetBinaryState")
        was_on = self._state.on
        if not [name for name, value in reply.items() if self._state.take(name, value)]:
            raise InvalidReplyError("the plug's reply has no state")
        return self._state.on != was_on

    @override
    def _on_event(self, name: str, value: str) -> None:
        self._missed_events = 0
        if name == EVENT_TYPE_LONG_PRESS:
            self.report_long_press()
            return
        was_on = self._state.on
        self._state.take(name, value)
        if self._state.brightness_needs_polling and self._state.on and not was_on:
            self._wake.set()
        if self._state.is_news(self._devices[self.plug.udn]):
            self._publish()

    @override
    def _publish(self) -> None:
        device = self._state.device(self.plug, online=bool(self._online))
        device = self._auto_off.add_to(device)
        device = self._with_signal(device)
        if self._has_long_press():
            device = with_features(device, {_PRESS: (_LONG_PRESS, None)})
        schedule = self._timers.known
        self._put(device.with_timers(schedule.timers if schedule else None))

    @property
    @override
    def _needs_polling(self) -> bool:
        return self._state.brightness_needs_polling

    def _has_long_press(self) -> bool:
        device = self._connection.device
        rules = device.services.get("rules") if device else None
        return has_long_press(self.plug) and bool(
            rules and "FetchRules" in rules.actions
        )

    @override
    async def _maintain(self) -> None:
        await self._meters.save()
        await super()._maintain()
        await self._subscription.announce(
            self._has_long_press() and self._wants_long_press()
        )

    @override
    async def _maintain_rules(self) -> None:
        problem = "its timers cannot be read"
        try:
            await self.list_timers(self.plug.udn)
            if self._has_long_press() and self._wants_long_press():
                problem = "its long press cannot be set up"
                await self._rules.add_long_press_target(VIRTUAL_DEVICE_UDN)
        except GatewayError as err:
            if not isinstance(err, UnreachableError):
                self._warn_degraded(problem, err)


def _hour(now: datetime) -> object:
    """Return a value that changes every hour, and with the UTC offset or a clock jump.

    The plug's clock is set whenever it changes, because a short power cut can clear the
    clock without being noticed.
    """
    boot_minute = round((now.timestamp() - monotonic()) / 60)
    return now.date(), now.hour, now.utcoffset(), boot_minute

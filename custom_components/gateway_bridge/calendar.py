"""Shows timers as a calendar. An event switches a device on, and off at its end."""

from abc import abstractmethod
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any, override

from homeassistant.components.calendar import (
    CalendarEntity,
    CalendarEntityDescription,
    CalendarEvent,
)
from homeassistant.components.calendar.const import EVENT_SUMMARY, CalendarEntityFeature
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
import homeassistant.util.dt as dt_util

from .coordinator import GatewayCoordinator, GatewayEntry
from .entity import GatewayEntity
from .helpers.calendar_edits import CalendarEdits
from .helpers.calendar_events import Run, runs
from .helpers.timer_errors import naming_timer
from .helpers.timers import sun_times
from .model import (
    HUB_ID,
    Added,
    Change,
    ErrorCode,
    Key,
    Kind,
    NotFoundError,
    Phrase,
    SupportsTimers,
    Timer,
    UnsupportedError,
)
from .platform_setup import platform_setup
from .protocols.open_wemo.server import OpenWemoServer
from .serve.api import ServedApi
from .serve.devices import served_api_of

PARALLEL_UPDATES = 0

_MAX_SPAN = timedelta(days=800)


class _TimerCalendar(GatewayEntity, CalendarEntity):
    """Shows the runs of one device's enabled timers, and edits the timers."""

    _attr_supported_features = (
        CalendarEntityFeature.CREATE_EVENT
        | CalendarEntityFeature.UPDATE_EVENT
        | CalendarEntityFeature.DELETE_EVENT
    )

    @property
    @abstractmethod
    def _timers(self) -> tuple[Timer, ...]:
        """Return the timers as they were last read."""

    @property
    @abstractmethod
    def _edits(self) -> CalendarEdits:
        """Return the editor of the timers."""

    @abstractmethod
    async def _start_now(self, timer: Timer) -> None:
        """Carry out a timer's start action."""

    @property
    @override
    def event(self) -> CalendarEvent | None:
        first = min(self._next_runs(), key=lambda run: run.start, default=None)
        return first.event() if first else None

    @override
    async def async_get_events(
        self, hass: HomeAssistant, start_date: datetime, end_date: datetime
    ) -> list[CalendarEvent]:
        until = min(end_date, start_date + _MAX_SPAN)
        sun = sun_times(hass)
        found = (
            run
            for timer in self._timers
            if timer.enabled
            for run in runs(timer, start_date, until, sun)
        )
        return [run.event() for run in sorted(found, key=lambda run: run.start)]

    @override
    async def async_create_event(self, **kwargs: Any) -> None:
        with naming_timer(kwargs[EVENT_SUMMARY]), self._calling():
            await self._edits.create(kwargs, self._start_now)

    @override
    async def async_update_event(
        self,
        uid: str,
        event: dict[str, Any],
        recurrence_id: str | None = None,
        recurrence_range: str | None = None,
    ) -> None:
        timer = self._require_timer(uid)
        with naming_timer(timer.name), self._calling():
            await self._edits.update(
                timer, event, recurrence_id, onwards=bool(recurrence_range)
            )

    @override
    async def async_delete_event(
        self,
        uid: str,
        recurrence_id: str | None = None,
        recurrence_range: str | None = None,
    ) -> None:
        timer = self._require_timer(uid)
        with naming_timer(timer.name), self._calling():
            await self._edits.delete(
                timer, recurrence_id, onwards=bool(recurrence_range)
            )

    def _next_runs(self) -> Iterator[Run]:
        """Yield the current or next run of each enabled timer."""
        now = dt_util.now()
        sun = sun_times(self.hass)
        for timer in self._timers:
            if timer.enabled and (
                run := next(runs(timer, now, now + _MAX_SPAN, sun), None)
            ):
                yield run

    def _require_timer(self, uid: str) -> Timer:
        with self._calling():
            for timer in self._timers:
                if str(timer.id) == uid:
                    return timer
            raise NotFoundError(uid, code=ErrorCode.NO_SUCH_TIMER)


class GatewayCalendar(_TimerCalendar):
    """The timers of a connected plug."""

    descriptions = {
        Kind.SCHEDULE: CalendarEntityDescription(
            key=Kind.SCHEDULE, translation_key=Kind.SCHEDULE
        )
    }

    @property
    @override
    def _timers(self) -> tuple[Timer, ...]:
        return self.device.timers or ()

    @property
    @override
    def _edits(self) -> CalendarEdits:
        client = self.coordinator.client
        if not isinstance(client, SupportsTimers):
            raise UnsupportedError(self.device.name, code=ErrorCode.NO_TIMERS)
        return CalendarEdits(client, self.device.id, sun_times(self.hass))

    @override
    async def _start_now(self, timer: Timer) -> None:
        values = {Key(Kind.ON_OFF): timer.start_action}
        await self.coordinator.client.set(self.device.id, values)


class _ServedCalendar(_TimerCalendar):
    """The timers of an exposed entity. It belongs to the served API's hub."""

    descriptions = GatewayCalendar.descriptions

    def __init__(
        self,
        coordinator: GatewayCoordinator,
        api: ServedApi[OpenWemoServer],
        device_id: str,
    ) -> None:
        hub = coordinator.client.require(HUB_ID)
        super().__init__(coordinator, hub, Key(Kind.SCHEDULE, device_id))
        self._exposed = api.context.home
        self._store = api.server.timers
        self._device_id = device_id
        self._exposed_name = self._exposed.require(device_id).name

    @property
    @override
    def name(self) -> str:
        if device := self._exposed.devices.get(self._device_id):
            self._exposed_name = device.name
        return f"{super(GatewayEntity, self).name} ({self._exposed_name})"

    @property
    @override
    def available(self) -> bool:
        return self._device_id in self._exposed.devices

    @property
    @override
    def _name_in_errors(self) -> str:
        return self._exposed_name

    @property
    @override
    def _timers(self) -> tuple[Timer, ...]:
        # The timers of an entity that is no longer exposed do not run.
        return self._store.stored(self._device_id).timers if self.available else ()

    @property
    @override
    def _edits(self) -> CalendarEdits:
        self._exposed.require(self._device_id)
        return CalendarEdits(self._store, self._device_id, sun_times(self.hass))

    @override
    async def _start_now(self, timer: Timer) -> None:
        values = {Key(Kind.ON_OFF): timer.start_action}
        caller = Phrase("Timer {name}", name=timer.name)
        await self._exposed.set(self._device_id, values, caller)

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        listeners = self._store.edit_listeners
        listeners.append(self.async_write_ha_state)
        self.async_on_remove(lambda: listeners.remove(self.async_write_ha_state))
        self.async_on_remove(self._exposed.subscribe(self._on_exposed_change))

    @callback
    def _on_exposed_change(self, change: Change) -> None:
        if change.device.id == self._device_id:
            self.async_write_ha_state()


_async_setup_connection = platform_setup(GatewayCalendar)


async def async_setup_entry(
    hass: HomeAssistant,
    entry: GatewayEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Add a calendar for each plug, or for each exposed entity that has had a timer."""
    coordinator = entry.runtime_data
    if (api := served_api_of(coordinator.client, OpenWemoServer)) is None:
        await _async_setup_connection(hass, entry, async_add_entities)
        return
    exposed = api.context.home
    added: set[str] = set()

    @callback
    def add_calendars(*device_ids: str) -> None:
        # A save that ends during an unload must not add an entity.
        if entry.state is ConfigEntryState.UNLOAD_IN_PROGRESS:
            return
        for device_id in device_ids:
            if device_id not in added and api.server.timers.stored(device_id).version:
                added.add(device_id)
                async_add_entities([_ServedCalendar(coordinator, api, device_id)])

    @callback
    def add_all() -> None:
        add_calendars(*exposed.devices)

    @callback
    def on_change(change: Change) -> None:
        if isinstance(change, Added):
            add_calendars(change.device.id)

    entry.async_on_unload(exposed.subscribe(on_change))
    listeners = api.server.timers.edit_listeners
    listeners.append(add_all)
    entry.async_on_unload(lambda: listeners.remove(add_all))
    add_all()

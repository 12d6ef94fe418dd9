"""Gives timers the sun's times, their owners' rights and a way to warn the user."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, timedelta

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.sun import get_astral_event_date
import homeassistant.util.dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..model import Device
from ..model.timer import Sun, SunEvent, SunTime, Timer
from ..protocols.timers.hooks import TimerHooks
from .notifications import async_text
from .timer_issues import TimerIssues, code_span

OWNER_CHECK: HassKey[Callable[[str, str, bool, Timer], bool]] = HassKey(
    f"{DOMAIN}_timer_owner_check"
)
"""Returns whether a timer's owner may switch a connection's device.

Its arguments are the entry's id, the device's id, the new state and the timer.
"""


def timer_hooks(hass: HomeAssistant, entry_id: str = "") -> TimerHooks:
    """Return the hooks for the timers of a config entry."""

    def may_act(device_id: str, on: bool, timer: Timer) -> bool:
        check = hass.data.get(OWNER_CHECK)
        return check is not None and check(entry_id, device_id, on, timer)

    def on_left_on(device: Device, timer: Timer, end: datetime) -> None:
        message = async_text(
            hass,
            "timer_left_on",
            name=code_span(device.name),
            timer=code_span(timer.name),
            end=f"{dt_util.as_local(end):%H:%M}",
        )
        persistent_notification.async_create(
            hass, message, notification_id=f"{DOMAIN}_left_on_{entry_id}_{device.id}"
        )

    return TimerHooks(sun=sun_times(hass), may_act=may_act, on_left_on=on_left_on)


def plug_timer_hooks(hass: HomeAssistant, entry: ConfigEntry) -> TimerHooks:
    """Return the hooks for the timers of a connection to a plug or a bridge."""
    issues = TimerIssues(hass, entry)
    return replace(timer_hooks(hass, entry.entry_id), on_read=issues.async_update)


def sun_times(hass: HomeAssistant) -> Sun:
    """Return the sun's times. They follow changes of Home Assistant's location."""

    def noon(day: date) -> datetime:
        moment = get_astral_event_date(hass, "noon", day)
        assert moment is not None
        return moment

    def sun(event: SunEvent, day: date) -> SunTime:
        # Near the date line, the solar day of a date is not the local one.
        day -= dt_util.as_local(noon(day)).date() - day
        if moment := get_astral_event_date(hass, event, day):
            return SunTime(moment.replace(microsecond=0))
        moment = noon(day)
        is_northern_summer = (3, 21) <= (day.month, day.day) < (9, 23)
        if is_northern_summer == (hass.config.latitude > 0):  # The sun stays up.
            moment += timedelta(hours=-12 if event is SunEvent.SUNRISE else 12)
        return SunTime(moment, occurs=False)

    return sun

"""Gives timers the sun's times, their owners' rights and a way to warn the user."""

from collections.abc import Callable
from datetime import date, datetime, timedelta

from homeassistant.core import HomeAssistant
from homeassistant.helpers.sun import get_astral_event_date
import homeassistant.util.dt as dt_util
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN
from ..model.timer import Sun, SunEvent, SunTime, Timer
from ..protocols.timers.hooks import TimerHooks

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

    return TimerHooks(sun=sun_times(hass), may_act=may_act)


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

"""The calendar of an exposed entity's timers."""

from datetime import timedelta

import homeassistant.util.dt as dt_util
from tests.common import call, set_options, until_state
from tests.serve.entities import Switch

from .common import MORNING

CALENDAR = "calendar.open_wemo_api_timers_lamp"


async def test_first_timer_adds_a_calendar_that_lasts_while_exposed(hass, serve_api):
    api = await serve_api(Switch("Lamp"), Switch("Fan"))
    assert hass.states.async_entity_ids("calendar") == []
    await api.ok("POST", "/devices/{Lamp}/timers", MORNING)
    await hass.async_block_till_done()
    assert hass.states.async_entity_ids("calendar") == [CALENDAR]

    await hass.config_entries.async_reload(api.entry.entry_id)
    await hass.async_block_till_done()
    assert hass.states.get(CALENDAR).attributes["message"] == "Morning On"
    await call(hass, "delete_timer", "switch.lamp", timer_id=1)
    assert "message" not in hass.states.get(CALENDAR).attributes

    await set_options(hass, api.entry, **api.options | {"entities": ["switch.fan"]})
    await until_state(hass, CALENDAR, "unavailable")
    await set_options(hass, api.entry, **api.options)
    await until_state(hass, CALENDAR, "off")


async def test_event_switches_the_entity_and_is_hidden_from_callers(hass, serve_api):
    api = await serve_api(Switch("Lamp", is_on=False))
    await api.ok("POST", "/devices/{Lamp}/timers", MORNING)
    await hass.async_block_till_done()
    await call(
        hass,
        "calendar.create_event",
        CALENDAR,
        summary="Reading",
        start_date_time=dt_util.now(),
        end_date_time=dt_util.now() + timedelta(hours=2),
    )
    assert hass.states.get("switch.lamp").state == "on"
    assert hass.states.get(CALENDAR).state == "on"
    assert [timer["name"] for timer in await api.timers("Lamp")] == ["Morning On"]

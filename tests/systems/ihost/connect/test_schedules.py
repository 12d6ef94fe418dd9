"""The weekly schedule of a radiator valve."""

import asyncio

import pytest
import voluptuous as vol
import yaml

from custom_components.gateway_bridge.protocols.ihost import recent_schedules
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from tests.common import call
from tests.manual import examples
from tests.simulators.ihost.checks import DAYS
from tests.simulators.ihost.forms import configuration
from tests.simulators.ihost.products import period, radiator_valve

from .common import connect

VALVE = "climate.valve"
WARM = [{"time": "06:30", "temperature": 21}]
UNCHANGED = {"maxEntryPerDay": 6} | {day: [period(0, 16)] for day in DAYS}


def auto_mode(ihost):
    return ihost.devices["valve"]["capabilities"][3]


def stored_week(ihost):
    return configuration(auto_mode(ihost))["weeklySchedule"]


async def get_schedule(hass):
    return (await call(hass, "get_schedule", VALVE, response=True))[VALVE]


async def test_days_that_are_not_named_stay(hass, ihost, version):
    await connect(hass, ihost, radiator_valve())
    monday = [{"time": "22:00:00", "temperature": "16.5"}, *WARM]
    await call(hass, "set_schedule", VALVE, monday=monday, sunday=[])
    assert stored_week(ihost) == UNCHANGED | {
        "Monday": [period(390, 21), period(1320, 16.5)],
        "Sunday": [],
    }
    schedule = await get_schedule(hass)
    assert schedule["monday"] == [*WARM, {"time": "22:00", "temperature": 16.5}]
    assert schedule["tuesday"] == [{"time": "00:00", "temperature": 16}]


async def test_response_in_fahrenheit_can_be_written_back_unchanged(hass, ihost):
    hass.config.units = US_CUSTOMARY_SYSTEM
    await connect(hass, ihost, radiator_valve())
    await call(hass, "set_schedule", VALVE, friday={"time": "7:00", "temperature": 70})
    expected = UNCHANGED | {"Friday": [period(420, 21)]}
    assert stored_week(ihost) == expected
    schedule = await get_schedule(hass)
    assert schedule["friday"] == [{"time": "07:00", "temperature": 69.8}]
    await call(hass, "set_schedule", VALVE, **schedule)
    assert stored_week(ihost) == expected


async def test_change_made_in_the_console_without_an_event_stays(hass, ihost):
    await connect(hass, ihost, radiator_valve())
    friday = [period(60, 18) | {"lowerSetpoint": 12}]
    auto_mode(ihost)["settings"]["weeklySchedule"]["value"]["Friday"] = friday
    await call(hass, "set_schedule", VALVE, monday=WARM)
    assert stored_week(ihost)["Friday"] == friday


async def test_two_changes_at_once_both_stay(hass, ihost):
    await connect(hass, ihost, radiator_valve())
    await asyncio.gather(
        call(hass, "set_schedule", VALVE, monday=WARM),
        call(hass, "set_schedule", VALVE, friday=WARM),
    )
    warm = {day: [period(390, 21)] for day in ("Monday", "Friday")}
    assert stored_week(ihost) == UNCHANGED | warm


@pytest.mark.parametrize(
    ("wait", "monday"), [(60, period(390, 21)), (0, period(0, 16))]
)
async def test_change_that_is_not_reported_yet_is_sent_again_for_a_while(
    hass, ihost, monkeypatch, wait, monday
):
    monkeypatch.setattr(recent_schedules, "REPORT_WAIT", wait)
    await connect(hass, ihost, radiator_valve())
    ihost.obeys = False
    await call(hass, "set_schedule", VALVE, monday=WARM)
    ihost.obeys = True
    await call(hass, "set_schedule", VALVE, friday=WARM)
    assert stored_week(ihost)["Monday"] == [monday]


async def test_invalid_schedules_are_explained_and_not_sent(hass, ihost):
    await connect(hass, ihost, radiator_valve())
    seven = [{"time": f"{hour}:00", "temperature": 20} for hour in range(7)]
    for fields, message in (
        ({"monday": seven}, "monday must be a list of at most 6 entries"),
        ({"monday": WARM * 2}, "each time occurs once"),
        (
            {"monday": WARM, "friday": [WARM[0] | {"temperature": 35.2}]},
            "the temperature on friday at 06:30 must be at most 35 °C",
        ),
        ({"monday": [WARM[0] | {"temperature": 3}]}, "at least 4 °C"),
        ({"monday": [WARM[0] | {"temperature": "warm"}]}, "a number"),
        (yaml.safe_load("monday: [{time: 22:00, temperature: 9}]"), "in quotes"),
        ({"monday": [WARM[0] | {"time": "06:30:15"}]}, "whole minutes"),
        ({"monday": None}, "to clear the day"),
        ({}, "at least one of.*monday"),
    ):
        with pytest.raises((ServiceValidationError, vol.Invalid), match=message):
            await call(hass, "set_schedule", VALVE, **fields)
    assert ihost.received("PUT") == []


async def test_nothing_is_sent_if_the_current_week_cannot_be_read(hass, ihost):
    await connect(hass, ihost, radiator_valve())
    ihost.fail_next(500, "busy", suffix="/devices")
    with pytest.raises(HomeAssistantError, match="busy"):
        await call(hass, "set_schedule", VALVE, monday=WARM)
    assert ihost.received("PUT") == []


async def test_thermostat_without_a_schedule_says_so(hass, ihost):
    await connect(hass, ihost, "thermostat-1")
    with pytest.raises(ServiceValidationError, match="a weekly schedule"):
        await call(hass, "get_schedule", "climate.radiator", response=True)
    with pytest.raises(ServiceValidationError, match="a weekly schedule"):
        await call(hass, "set_schedule", "climate.radiator", monday=WARM)


async def test_example_in_the_manual_runs(hass, ihost):
    await connect(hass, ihost, radiator_valve() | {"name": "Radiator"})
    [block] = examples("ihost-settings.md", "Radiator valves", "yaml")
    step = yaml.safe_load(block)
    await call(hass, step["action"], **step["target"], **step["data"])
    assert stored_week(ihost)["Monday"][1] == period(390, 21)

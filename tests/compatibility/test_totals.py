"""Energy, on-time and request counts continue from each release's stored totals."""

from datetime import timedelta

import pytest

from homeassistant.helpers import entity_registry as er
from tests.common import until_state
from tests.systems.open_wemo.common import energy

from .common import HOUR, NOON, add_labelled, recorded

SOON = NOON + timedelta(minutes=3)


@recorded("connected_ihost")
async def test_ihost_energy_continues_from_the_stored_total(hass, system, clock):
    # 1.25 kWh were counted, 0.25 of them in the last hour, and none from the day before.
    clock.moment = NOON + 48 * HOUR
    system.show_history({-24: 999, -1: 40, 30: 10})
    await system.open()
    for meter, kwh in (
        ("plug-2_energy", "1.5"),
        ("meter-1_energy_1", "3.0"),
        ("meter-1_energy_2", "4.5"),
    ):
        entity_id = er.async_get(hass).async_get_entity_id(
            "sensor", "gateway_bridge", f"{system.entry.unique_id}_{meter}"
        )
        await until_state(hass, entity_id, kwh)


@recorded("connected_*wemo")
async def test_insight_energy_continues_from_the_stored_total(hass, system, clock):
    # 12 kWh were counted, 0.5 of them today, before the plug's counter fell to 1.
    clock.moment = SOON
    system.set_counter(1.1)
    await system.open()
    await until_state(hass, system.energy, "12.1")
    await until_state(hass, f"{system.energy}_today", "0.6")

    await system.show_counter(12.15)  # The counter recovers from its drop.
    await until_state(hass, system.energy, "12.15")


@recorded("served_open_wemo")
@pytest.mark.parametrize(
    ("moment", "today", "hours_today"),
    [(SOON, 12.15, 12), (NOON + 18 * HOUR, 0.05, 0)],
    ids=["soon", "next morning"],
)
async def test_served_insight_continues_from_the_stored_figures(
    hass, open_served, clock, moment, today, hours_today
):
    # 14 kWh were counted in 14 hours, 12 of them today. The meter then stood at 1.
    clock.moment = moment
    await add_labelled(hass, energy(1.15))
    api = await open_served()
    figures = await api.ok("GET", f"{api.listing}/{api.ids['Washer']}/insight")
    power = figures["power"]
    raw = figures["raw"]
    assert (power["totalKwh"], power["todayKwh"]) == (14.15, today)
    hours = [raw[field] / 3600 for field in ("onFor", "onToday", "onTotal")]
    assert hours == [1, hours_today, 14]
    assert raw["lastChange"] == (NOON - HOUR).timestamp()


@recorded("served_*")
async def test_request_counts_are_restored(hass, release, open_served):
    api = await open_served()
    counts = release["stores"][f"gateway_bridge.{api.entry_id}.history"]["data"][
        "counts"
    ]
    for sensor, count in zip(("requests", "denied_requests"), counts, strict=True):
        await until_state(hass, f"sensor.{api.name}_api_{sensor}", str(count))


@recorded("served_open_wemo")
async def test_timer_that_came_due_during_the_upgrade_runs(hass, open_served, clock):
    clock.moment = SOON
    await open_served()
    await until_state(hass, "switch.heater", "on")

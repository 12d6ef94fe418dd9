"""Any brand's metering plug as an Insight."""

from datetime import timedelta

import pytest

from custom_components.gateway_bridge.protocols.open_wemo.server import plugs
import homeassistant.util.dt as dt_util
from tests.clock import stop_clock
from tests.common import set_options
from tests.serve.entities import Sensor, Switch, add

from .common import PART, energy, pass_time, washer

THRESHOLD = "/devices/{Washer}/threshold"


@pytest.fixture(autouse=True)
async def ten_at_night(hass, freezer):
    await hass.config.async_set_time_zone("Europe/Berlin")
    freezer.move_to("2027-01-11 22:00:00+01:00")


async def kwh(api):
    power = await api.power()
    return power["todayKwh"], power["totalKwh"]


async def test_energy_and_on_time_are_computed_from_power(
    hass, serve_api, freezer, dialect
):
    switch, power = washer()
    api = await serve_api(switch, power, dialect=dialect)

    await pass_time(hass, freezer, minutes=90)
    reply = await api.ok("GET", "/devices/{Washer}/insight")

    assert reply["power"] == {
        "isOn": True,
        "isStandby": False,
        "currentWatts": 1000,
        "todayKwh": 1.5,
        "totalKwh": 1.5,
        "onForFormatted": "1h 30m",
        "onTodayFormatted": "1h 30m",
    }
    if dialect == "bridge":
        assert reply["raw"]["todayEnergy"] == 90_000_000
        assert len(reply["raw"]) == 11
    else:
        assert reply["raw"] == (
            "1|1799701200|5400|5400|5400|1000|1000000|90000000|90000000|8000"
        )

    await pass_time(hass, freezer, hours=1)
    switch.report(is_on=False)
    await pass_time(hass, freezer, hours=1)
    measurements = await api.power()
    assert await kwh(api) == (0.5, 2.5)
    assert (measurements["onTodayFormatted"], measurements["currentWatts"]) == (
        "30m",
        0,
    )


@pytest.mark.parametrize("days", [-3000, 3000])
async def test_wrong_clock_neither_adds_usage_nor_stops_the_count(
    hass, serve_api, freezer, monkeypatch, days
):
    api = await serve_api(*washer())
    for error, total in ((timedelta(days=days), 0.5), (timedelta(), 1)):
        stop_clock(monkeypatch, dt_util.now() + timedelta(minutes=30) + error, plugs)
        await pass_time(hass, freezer, minutes=30)
        assert (await api.power())["totalKwh"] == total


async def test_restart_keeps_the_counters_and_skips_the_downtime(
    hass, serve_api, freezer
):
    api = await serve_api(*washer())
    await pass_time(hass, freezer, minutes=30)

    await hass.config_entries.async_unload(api.entry.entry_id)
    await pass_time(hass, freezer, minutes=30)
    await hass.config_entries.async_setup(api.entry.entry_id)

    assert await kwh(api) == (0.5, 0.5)
    assert (await api.power())["onTodayFormatted"] == "30m"


@pytest.mark.parametrize("excluded", ["switch.washer", "sensor.power"])
async def test_nothing_counts_while_unexposed(hass, serve_api, freezer, excluded):
    api = await serve_api(*washer())
    await pass_time(hass, freezer, minutes=5)

    await set_options(hass, api.entry, **api.options, exclude_entities=[excluded])
    await pass_time(hass, freezer, minutes=30)
    await set_options(hass, api.entry, **api.options)

    assert (await api.power())["onTodayFormatted"] == "5m"


async def test_lifetime_energy_sensor_is_preferred(hass, serve_api, freezer):
    daily = energy(0.2, "Daily")
    total = energy(12_000, unit="Wh")
    api = await serve_api(*washer(), daily, total)
    assert await kwh(api) == (0, 12)

    # The sensor reports hourly, and the caller polls more often.
    await pass_time(hass, freezer, minutes=59)
    await api.power()
    await pass_time(hass, freezer, minutes=1)
    total.report(native_value=15_000)
    assert await kwh(api) == (3, 15)

    for glitch in ({"available": False}, {"native_value": 0}):
        total.report(**glitch)
        assert await kwh(api) == (3, 15)
        total.report(available=True, native_value=15_000)
        assert await kwh(api) == (3, 15)


async def test_energy_sensor_exposed_later_takes_over_the_total(
    hass, serve_api, freezer
):
    api = await serve_api(*washer())
    await pass_time(hass, freezer, minutes=30)

    api.options["entities"] += await add(hass, energy(12))
    await set_options(hass, api.entry, **api.options)

    assert await kwh(api) == (0.5, 12)


@pytest.mark.parametrize(("hours", "today"), [(1, 2), (4, 1)])
async def test_energy_used_while_stopped_is_split_at_midnight(
    hass, serve_api, freezer, hours, today
):
    total = energy(12)
    api = await serve_api(*washer(), total)

    await hass.config_entries.async_unload(api.entry.entry_id)
    await pass_time(hass, freezer, hours=hours)
    total.report(native_value=14)
    await hass.config_entries.async_setup(api.entry.entry_id)

    assert await kwh(api) == (today, 14)


async def test_standby_follows_the_threshold(hass, serve_api):
    api = await serve_api(*washer(5))
    state = await api.ok("GET", "/devices/{Washer}/state")
    assert (state["state"], state["isOn"], state["isStandby"]) == (8, False, True)

    assert await api.ok("PUT", THRESHOLD, {"watts": "2.5"}) == {
        "id": api.ids["Washer"],
        "thresholdWatts": 2.5,
        "thresholdMilliwatts": 2500,
    }
    assert (await api.devices())["Washer"]["state"] == 1
    await hass.config_entries.async_reload(api.entry.entry_id)
    assert (await api.ok("GET", THRESHOLD))["thresholdWatts"] == 2.5

    assert (await api.ok("POST", THRESHOLD + "/reset"))["thresholdWatts"] == 8
    assert (await api.ok("POST", "/devices/{Washer}/toggle"))["state"] == 0
    for watts in (-1, 50.1, "8,5", True, None, [8]):
        error = await api.error("PUT", THRESHOLD, {"watts": watts})
        assert error == (400, "VALIDATION_ERROR", "watts")


async def test_insight_routes_need_exactly_one_power_sensor(serve_api):
    second = Sensor("Second", 1, "kW", device_class="power", **PART)
    api = await serve_api(Switch("Pump"), *washer(), second)

    for name in ("{Pump}", "{Washer}"):
        for method, path in (
            ("GET", "insight"),
            ("GET", "threshold"),
            ("PUT", "threshold"),
            ("POST", "threshold/reset"),
        ):
            error = await api.error(method, f"/devices/{name}/{path}")
            assert error == (400, "INSIGHT_NOT_SUPPORTED")

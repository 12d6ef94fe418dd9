"""Capabilities without a mapping become diagnostic sensors, and can be reported."""

from pytest_homeassistant_custom_component.components.diagnostics import (
    get_diagnostics_for_config_entry,
    get_diagnostics_for_device,
)

from custom_components.gateway_bridge.protocols.ihost.wire.unknown import MAX_VALUES
from homeassistant.const import EntityCategory
from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.common import until_state
from tests.simulators.ihost import cap, device
from tests.simulators.ihost.products import radiator_valve

from .common import connect


def sensors(hass):
    return {
        state.entity_id.removeprefix("sensor.box_"): state.state
        for state in hass.states.async_all("sensor")
        if state.entity_id.startswith("sensor.box_")
    }


async def test_sensor_exists_before_the_first_report(hass, ihost, version):
    await connect(hass, ihost, device("box", "coDetector", cap("co")))
    assert sensors(hass) == {"co": "unknown"}
    row = er.async_get(hass).async_get("sensor.box_co")
    assert row.entity_category is EntityCategory.DIAGNOSTIC

    await ihost.report("box", {"co": {"detected": True, "updated_at": 5}})
    await until_state(hass, "sensor.box_co", "true")
    await ihost.report("box", {"co": {"detected": None}})
    await until_state(hass, "sensor.box_co", "unknown")


async def test_only_plain_values_without_secrets_are_shown(hass, ihost):
    box = device(
        "box",
        "sensor",
        cap("air-quality", {"airQuality": "good", "index": 12.5, "history": [1]}),
        cap("volume", {"volume": 3}, name="chime"),
        cap("smoke", {"smoke": 37}),
        cap("fault", {"fault": "x" * 999}),
        cap("cloud", {"apiKey": "hidden"}),
        cap("feed", {"source": "rtsp://user:hidden@camera"}),
        cap("password", {"value": "hidden"}),
        cap("threshold-breaker", {"limits": {"power": 5}}),
        cap("ota"),
        cap("backlight", permission="0010"),
        cap("buzzer", permission="write"),
    )
    await connect(hass, ihost, box)
    assert sensors(hass) == {
        "air_quality": "good",
        "air_quality_index": "12.5",
        "volume_chime": "3",
        "smoke": "37",
        "fault": "x" * 255,
    }


async def test_unknown_values_per_device_are_limited(hass, ihost):
    many = (cap(f"value{number}", number) for number in range(MAX_VALUES + 1))
    await connect(hass, ihost, device("box", "sensor", *many))
    assert len(sensors(hass)) == MAX_VALUES


async def test_device_diagnostics_hold_its_redacted_record_only(
    hass, ihost, hass_client
):
    box = device("box", "coDetector", cap("co", 12), tags={"cloud": "hidden"})
    entry = await connect(hass, ihost, box, radiator_valve())
    known = dr.async_get(hass).async_get(
        er.async_get(hass).async_get("sensor.box_co").device_id
    )
    report = await get_diagnostics_for_device(hass, hass_client, entry, known)
    assert report["unknown"] == ["co"]
    assert report["record"] == ihost.devices["box"] | {
        "tags": {"cloud": "**REDACTED**"}
    }
    assert "TRVZB" not in str(report)
    whole = await get_diagnostics_for_config_entry(hass, hass_client, entry)
    assert "TRVZB" in str(whole)

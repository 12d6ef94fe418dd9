"""Switching, dimming and measuring."""

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.helpers import device_registry as dr, entity_registry as er
from tests.common import call, connect, until_state

from .common import ENERGY, POWER, STATUS, SWITCH, poll, refused

THRESHOLD = "number.washing_machine_standby_threshold"


@pytest.mark.parametrize("model", ["Insight", "Socket", "Dimmer", "LightSwitch"])
async def test_entities(hass, make_plug, model, snapshot):
    plug = await make_plug(model)
    plug.rules.add("Mornings", enabled=False)
    entry = await connect(hass, "wemo", plug)
    assert snapshot == {
        row.entity_id: {
            "unique_id": row.unique_id,
            "category": row.entity_category and row.entity_category.value,
            "state": (state := hass.states.get(row.entity_id)) and state.state,
            "attributes": state
            and {str(k): str(v) for k, v in state.attributes.items()},
        }
        for row in er.async_entries_for_config_entry(er.async_get(hass), entry.entry_id)
    }


@pytest.mark.parametrize("state", ["on", "off"])
@pytest.mark.parametrize("really_on", [True, False])
async def test_switching_works_from_either_real_state(
    hass, entry, plug, state, really_on
):
    plug.events.muted = True
    plug.on = really_on
    await call(hass, f"switch.turn_{state}", SWITCH)
    assert plug.on is (state == "on")
    assert hass.states.get(SWITCH).state == state


async def test_events_update_the_state_except_small_power_changes(hass, entry, plug):
    await plug.press()
    await until_state(hass, POWER, "60.0")
    await plug.set_load(60.5)
    await plug.events.send("basicevent", BinaryState="nonsense", Other="1")
    await hass.async_block_till_done()
    assert hass.states.get(POWER).state == "60.0"
    await plug.set_load(2)
    await until_state(hass, STATUS, "standby")
    assert hass.states.get(SWITCH).state == "on"
    await plug.press()
    await until_state(hass, SWITCH, "off")
    await poll(entry)
    assert hass.states.get(POWER).state == "0.0"


async def test_dimmer_sets_and_reports_brightness(hass, make_plug):
    plug = await make_plug("Dimmer")
    light = "light.dining_room"
    entry = await connect(hass, "wemo", plug)
    await call(hass, "light.turn_on", light, brightness=1)
    assert (plug.on, plug.brightness) == (True, 1)
    await plug.dim(100)
    await poll(entry)
    assert hass.states.get(light).attributes["brightness"] == 255
    await call(hass, "light.turn_off", light)
    assert (plug.on, plug.brightness) == (False, 100)


async def test_standby_threshold_is_set_and_reset(hass, entry, plug):
    await call(hass, "number.set_value", THRESHOLD, value=0)
    assert (plug.meter.threshold, hass.states.get(THRESHOLD).state) == (0, "0.0")
    await call(hass, "button.press", "button.washing_machine_reset_standby_threshold")
    assert (plug.meter.threshold, hass.states.get(THRESHOLD).state) == (8000, "8.0")
    plug.faults.add("SetPowerThreshold")
    with refused("rejected"):
        await call(hass, "number.set_value", THRESHOLD, value=3)


async def test_energy_survives_counter_resets_and_reloads(hass, entry, plug):
    for total in (0, 0, 300_000, 9e15, -5, 600_000):
        plug.meter.energy_total = total
        await poll(entry)
    assert hass.states.get(ENERGY).state == "12.01"
    await hass.config_entries.async_reload(entry.entry_id)
    assert hass.states.get(ENERGY).state == "12.01"


@pytest.mark.parametrize("params", ["1", "1|0|0|0|0|0|0|-5|x|nan"])
async def test_invalid_reading_leaves_the_energy_unchanged(hass, entry, plug, params):
    plug.replies["GetInsightParams"] = {"InsightParams": params}
    await poll(entry)
    assert hass.states.get(SWITCH).state == "on"
    assert hass.states.get(ENERGY).state == "12.0"
    assert hass.states.get(POWER).state in {"0.0", "unknown"}


async def test_plug_that_core_has_is_not_counted_twice(hass, plug):
    core = MockConfigEntry(domain="wemo")
    core.add_to_hass(hass)
    dr.async_get(hass).async_get_or_create(
        config_entry_id=core.entry_id, identifiers={("wemo", plug.serial)}
    )
    await connect(hass, "wemo", plug)
    assert er.async_get(hass).async_get(ENERGY).disabled
    assert hass.states.get(SWITCH).state == "off"

"""The owner chooses the unit of the temperatures that GEM reports without one."""

from tests.common import set_options

from .common import poll


def temperature(hass):
    [state] = (
        state
        for state in hass.states.async_all("sensor")
        if state.entity_id.endswith("thermostat_temperature")
    )
    shown = map(state.attributes.get, ("unit_of_measurement", "device_class"))
    return round(float(state.state), 1), *shown


async def test_chosen_unit_applies_at_once_and_can_be_cleared(hass, entry):
    assert temperature(hass) == (21.5, None, None)
    await set_options(hass, entry, temperature_unit="°C")
    assert temperature(hass) == (21.5, "°C", "temperature")
    await set_options(hass, entry, temperature_unit="°F")
    assert temperature(hass) == (-5.8, "°C", "temperature")
    await set_options(hass, entry)
    assert temperature(hass) == (21.5, None, None)


async def test_unit_that_a_zone_names_is_preferred(hass, gem, entry):
    await set_options(hass, entry, temperature_unit="°F")
    for zone in gem.tables["zone"]:
        if zone["control"] == "climate":
            zone["unit"] = "°C"
    await poll(hass, entry)
    assert temperature(hass) == (21.5, "°C", "temperature")

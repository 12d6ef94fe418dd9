"""WeMo appliances in a real Home Assistant, which runs the newest pywemo."""

import pytest

from tests.simulators.wemo.appliances import ApplianceSimulator

from .harness import wait_until


@pytest.fixture
async def devices():
    async with (
        ApplianceSimulator("Bridge") as link,
        ApplianceSimulator("Humidifier") as humidifier,
    ):
        yield link, humidifier


# The `devices` fixture comes first, so that it outlives Home Assistant.
async def test_a_bulb_and_a_humidifier_take_commands_and_push(devices, fresh_hass):
    hass = fresh_hass
    link, humidifier = devices
    for device in (humidifier, link):
        flow = await hass.config_flow()
        await flow.choose("wemo")
        await flow.submit(host=device.address)
    await hass.wait_for_state("light.color_bulb", "off")

    await hass.call("light.turn_on", entity_id="light.color_bulb", color_name="blue")
    await hass.wait_for_state("light.color_bulb", "on", color_mode="rgb")
    await hass.call("humidifier.set_mode", entity_id="humidifier.thing", mode="low")
    await hass.wait_for_state("humidifier.thing", "on", mode="low")

    async def subscribed():
        return bool(humidifier.events.subscriptions)

    await wait_until(subscribed, what="the subscription")
    humidifier.faults.add("GetAttributes")  # Polls fail now, so only events arrive.
    await humidifier.change(NoWater=1)
    await hass.wait_for_state("sensor.thing_water_level", "empty")

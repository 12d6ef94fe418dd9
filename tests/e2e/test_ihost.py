"""An iHost in a real Home Assistant, from the link button to a restart."""

from datetime import UTC, datetime

import pytest

from tests.simulators.ihost import IHostSimulator

from .harness import DOMAIN, ApiError, wait_until

ENERGY = "sensor.washing_machine_energy"
GUESTS = "input_boolean.guests"
PANEL = "alarm_control_panel.ihost_security"
ON, OFF = ({"power": {"powerState": state}} for state in ("on", "off"))


@pytest.fixture(scope="module")
def configuration():
    return "input_boolean:\n  guests:\n    name: Guests\n    initial: false\n"


@pytest.fixture(scope="module")
async def ihost():
    async with IHostSimulator() as simulator:
        start = datetime.now(UTC).isoformat()
        simulator.energy["plug-2"] = [{"start": start, "end": start, "usage": 125}]
        yield simulator


@pytest.fixture(scope="module", autouse=True)
async def entry_id(ihost, module_hass):
    flow = await module_hass.config_flow()
    await flow.choose("ihost")
    await flow.submit(host=f"{ihost.url}/#/home")
    flow.expect("progress", "link")

    async def pending():
        return ihost.pending

    await wait_until(pending, what="the console's dialog")
    ihost.press_link_button()
    await flow.wait()
    await module_hass.wait_for_entry(flow.entry_id)
    return flow.entry_id


async def test_plug_switches_and_follows_the_gateway(hass, ihost):
    await hass.call("switch.turn_off", entity_id="switch.coffee_maker")
    await hass.wait_for_state("switch.coffee_maker", "off")
    await ihost.report("plug-1", {"power": {"powerState": "on"}})
    await hass.wait_for_state("switch.coffee_maker", "on")


async def test_play_sound_reaches_the_speaker(hass, ihost):
    await hass.call(
        f"{DOMAIN}.play_sound", entity_id="siren.ihost_speaker", sound="doorbell1"
    )
    assert [sound["name"] for sound in ihost.played] == ["doorbell1"]


async def test_thermostat_takes_modes_and_targets_within_its_range(hass):
    radiator = "climate.radiator"
    await hass.wait_for_state(
        radiator, "heat", current_temperature=19.5, temperature=21.5, max_temp=35
    )
    await hass.call("climate.set_hvac_mode", entity_id=radiator, hvac_mode="auto")
    await hass.wait_for_state(radiator, "auto", temperature=18)
    await hass.call("climate.set_temperature", entity_id=radiator, temperature=23)
    await hass.wait_for_state(radiator, "heat", temperature=23)
    with pytest.raises(ApiError):
        await hass.call("climate.set_temperature", entity_id=radiator, temperature=36)


async def test_alarm_panel_arms_and_follows_the_gateway(hass, ihost):
    await hass.call("alarm_control_panel.alarm_arm_away", entity_id=PANEL)
    assert ihost.armed == "away_mode"
    await ihost.arm(None)
    await hass.wait_for_state(PANEL, "disarmed")


async def test_cards_and_cameras_can_be_added_and_removed(hass, ihost, entry_id):
    async def act(action, **data):
        return await hass.call(
            f"{DOMAIN}.{action}", return_response=True, config_entry_id=entry_id, **data
        )

    card = await act("set_card", url=hass.url)
    assert [row["url"] for row in (await act("list_cards"))["cards"]] == [hass.url]
    await act("delete_card", **card)
    url = f"rtsp://viewer:yard-secret@{ihost.address}/yard"
    camera = await act("add_camera", name="Yard", url=url)
    await hass.wait_for_state("camera.yard")
    await act("remove_camera", **camera)
    assert not ihost.cards
    assert camera["serial_number"] not in ihost.devices
    assert "yard-secret" not in hass.log.text


async def test_published_entity_and_energy_total_survive_a_restart(
    hass, ihost, entry_id
):
    async def published():
        return [device["state"] for device in ihost.third_party().values()]

    async def ids():
        return {(row["id"], row["entity_id"]) for row in await hass.entities(entry_id)}

    await (await hass.options_flow(entry_id)).submit(publish_entities=[GUESTS])
    await wait_until(published, lambda states: states == [OFF])
    guests = ihost.third_party()["Guests"]
    await ihost.send_directive(guests["serial_number"], ON)
    await hass.wait_for_state(GUESTS, "on")
    await wait_until(published, lambda states: states == [ON])

    await hass.wait_for_state(ENERGY, "1.25")
    before = await ids()
    await hass.stop()
    ihost.energy.clear()
    await ihost.report("plug-2", {"power": {"powerState": "on"}})
    await hass.start()

    await hass.wait_for_state("switch.washing_machine", "on")
    await hass.wait_for_state(ENERGY, "1.25")
    assert await ids() == before
    assert len(ihost.tokens) == 1
    await wait_until(published, lambda states: states == [OFF])
    assert [event["header"]["name"] for event in ihost.events_received] == [
        "DiscoveryRequest",
        *["DeviceStatesChangeReport"] * 2,
    ]
    for secret in (*ihost.tokens, guests["service_address"][-20:]):
        assert secret not in hass.log.text

    await (await hass.options_flow(entry_id)).submit()
    await wait_until(published, lambda states: states == [])

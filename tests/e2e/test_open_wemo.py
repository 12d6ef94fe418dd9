"""Open Wemo in a real Home Assistant: connected, served, and through a power cut."""

import pytest

from tests.simulators.open_wemo import LAMP, OpenWemoSimulator

from .harness import LOOPBACK, free_port, wait_until

PUMP = "input_boolean.pump"
MORNING = {"name": "Morning On", "startTime": 25200, "startAction": 1, "dayId": -1}


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  pump:
    name: Pump
"""


async def test_connected_plugs_can_be_served_and_survive_a_power_cut(hass):
    port = free_port()

    async def api(method, path, body=None):
        url = f"http://{LOOPBACK}:{port}/api/devices{path}"
        async with hass.session.request(method, url, json=body) as reply:
            assert reply.ok, await reply.text()
            return await reply.json()

    async def ids():
        return {plug["name"]: plug["id"] for plug in (await api("GET", ""))["devices"]}

    async with OpenWemoSimulator() as bridge:
        flow = await (await hass.config_flow()).choose("open_wemo")
        await flow.submit(host=bridge.address)
        await hass.wait_for_state("sensor.washer_energy", "12.0")
        entry_id = await hass.serve(
            "open_wemo",
            entities=[
                PUMP,
                "switch.floor_lamp",
                "switch.washer",
                "sensor.washer_power",
            ],
            port=port,
            allowed_networks=[LOOPBACK],
        )
        pump, lamp, washer = map((await ids()).get, ("Pump", "Floor Lamp", "Washer"))

        await api("POST", f"/{lamp}/on")
        await api("POST", f"/{lamp}/timers", MORNING)
        assert bridge.plugs[LAMP].on
        assert bridge.plugs[LAMP].timers[3]["name"] == "Morning On"

        async def core_has_saved():
            stores = hass.config_dir / ".storage"
            return all(
                (stores / name).exists() and entry_id in (stores / name).read_text()
                for name in ("core.config_entries", "core.entity_registry")
            )

        await wait_until(core_has_saved)
        timer = (await api("POST", f"/{pump}/timers", MORNING))["timer"]
        await api("PUT", f"/{washer}/threshold", {"watts": 1})
        await api("DELETE", f"/{lamp}")
        await hass.kill()
        await hass.start()

        assert await ids() == {"Pump": pump, "Washer": washer}
        assert (await api("GET", f"/{pump}/timers"))["timers"] == [timer]
        assert (await api("GET", f"/{washer}/state"))["state"] == 1
        await hass.stop()

"""IzoT in a real Home Assistant: connected, served, and through a power cut."""

from aiohttp import encode_basic_auth
import pytest

from tests.simulators.izot import PASSWORD, IzotSimulator

from .harness import DOMAIN, LOOPBACK, free_port, wait_until

KETTLE = "input_boolean.kettle"


@pytest.fixture(scope="module")
def configuration():
    return """
input_boolean:
  kettle:
    name: Kettle
"""


async def test_connected_devices_can_be_served_and_survive_a_power_cut(hass):
    port = free_port()
    mounted = f"{hass.url}/api/{DOMAIN}/izot"
    own = f"http://{LOOPBACK}:{port}"

    async def api(method, path, body=None, *, base=mounted, user="admin"):
        headers = {"Authorization": encode_basic_auth(user, PASSWORD)}
        async with hass.session.request(
            method, f"{base}/api/{path}", json=body, headers=headers
        ) as reply:
            assert reply.ok, await reply.text()
            return await reply.json() if reply.content_length else None

    async def datapoints():
        return {
            (device["name"], point["name"]): point["id"]
            for device in await api("GET", "devices/?depth=2")
            for point in device["datapoints"]
        }

    async with IzotSimulator() as server:
        flow = await (await hass.config_flow()).choose("izot")
        await flow.submit(host=server.address, username="bridge", password=PASSWORD)
        await hass.wait_for_state("sensor.hall_sensor_temperature", "21.5")
        await hass.call("switch.turn_on", entity_id="switch.pond_pump")
        await hass.wait_for_state("switch.pond_pump", "on")

        entry_id = await hass.serve(
            "izot", entities=[KETTLE, "light.desk_lamp"], port=port
        )
        account = await hass.subentry_flow(entry_id, "account")
        await account.submit(username="admin", password=PASSWORD, is_staff=True)
        assert (await api("OPTIONS", "devices/"))["name"] == "Device List"

        ids = await datapoints()
        writes = [
            {"id": ids["Kettle", "state"], "value": "on"},
            {"id": ids["Desk Lamp", "brightness"], "value": "80"},
        ]
        assert (
            await api("PUT", "datapoints/?fields=id,value", writes, base=own) == writes
        )
        assert (await hass.state(KETTLE))["state"] == "on"
        assert server.value("Desk Lamp", "brightness") == "80"
        (lamp,) = await api("GET", "devices/?type=dimmer")
        await api("PUT", f"devices/{lamp['id']}/wink/")
        assert server.winks == ["Desk Lamp"]

        async def core_has_saved():
            stores = hass.config_dir / ".storage"
            return all(
                (stores / name).exists() and text in (stores / name).read_text()
                for name, text in (
                    ("core.config_entries", "password_hash"),
                    ("core.entity_registry", "light.desk_lamp"),
                )
            )

        await wait_until(core_has_saved)
        await api("PATCH", f"devices/{lamp['id']}/", {"categories": "study"})
        user = await api("POST", "users/", {"username": "panel", "password": PASSWORD})
        await hass.kill()
        server.renumber(reuse=True)
        await hass.start()

        assert await datapoints() == ids
        assert await api("GET", "users/", user="panel") == [user]
        assert await api("GET", "devices/?category=study&fields=uid", base=own) == [
            {"uid": lamp["uid"]}
        ]
        await hass.wait_for_state("switch.pond_pump", "on")
        await hass.stop()

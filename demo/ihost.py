"""The demo's iHosts: one connected and published to, one left to add, and the API served."""

from contextlib import AsyncExitStack
from functools import partial
import json

from tests.e2e.harness import DOMAIN, Hass, wait_until
from tests.simulators.ihost import IHostSimulator, household, plugs

from . import loads
from .home import EXPOSED, SWITCH_NAME, THERMOSTAT, serve
from .ihost_console import ConsoleIHost

SPARE_MAC = "02:00:00:00:00:02"
PUBLISHED = [*EXPOSED, THERMOSTAT]
DISHWASHER = "plug-2"
# Watts and seconds: spray, heat, rinse, drain.
DISHWASHING = ((150, 16), (1100, 44), (600, 40), (40, 20))
TURN_ON = json.dumps({"state": {"power": {"powerState": "on"}}})


async def set_up(hass: Hass, stack: AsyncExitStack) -> str:
    """Start the iHost part of the demo, and return what to tell the user."""
    # Leave out the devices named "Odd …", which are malformed on purpose for the tests.
    devices = [
        device for device in household() if not device.get("name", "").startswith("Odd")
    ]
    connected = await stack.enter_async_context(ConsoleIHost(devices=devices))
    spare = await stack.enter_async_context(
        ConsoleIHost(mac=SPARE_MAC, devices=plugs(3))
    )
    await connected.rename(DISHWASHER, "Dishwasher")
    await connected.report(DISHWASHER, {"power": {"powerState": "on"}})
    loads.run(stack, DISHWASHING, partial(_draw, connected))
    await _publish(hass, connected, await _connect(hass, connected))

    await serve(hass, "ihost", THERMOSTAT)
    api = f"{hass.url}/api/{DOMAIN}/ihost/open-api/v1/rest"
    authorization = f"Bearer {await _link(hass, api)}"
    devices = (await _get(hass, f"{api}/devices", Authorization=authorization))["data"]
    switch = next(
        device["serial_number"]
        for device in devices["device_list"]
        if device["name"] == SWITCH_NAME
    )
    curl = f"curl -H 'Authorization: {authorization}'"
    return f"""\
A simulated iHost is connected. Its console: {connected.url}/
Change its paired devices there, or press the Bell button to try an automation.
Home Assistant's own entities are published to it. Switch one there, or watch it follow.

Add a second iHost under Settings > Devices & services > Add integration > Gateway Bridge:
  Address:      {spare.address}
  Link button:  {spare.url}/

List Home Assistant's own entities through the iHost API, and switch one on:
  {curl} {api}/devices
  {curl} -X PUT -H 'Content-Type: application/json' -d '{TURN_ON}' {api}/devices/{switch}"""


async def _draw(ihost: IHostSimulator, watts: float) -> None:
    if ihost.devices[DISHWASHER]["state"]["power"]["powerState"] != "on":
        watts = 0
    volts = ihost.devices[DISHWASHER]["state"]["voltage"]["voltage"] / 100
    state = {
        "electric-power": {"electric-power": round(watts * 100)},
        "electric-current": {"electric-current": round(watts / volts * 100)},
    }
    await ihost.report(DISHWASHER, state)


async def _connect(hass: Hass, ihost: IHostSimulator) -> str:
    """Add an iHost through the config flow, and return its entry's id."""
    ihost.auto_confirm = True
    flow = await hass.config_flow()
    await flow.choose("ihost")
    await flow.submit(host=ihost.address)
    await flow.wait()
    await hass.wait_for_entry(flow.entry_id)
    return flow.entry_id


async def _publish(hass: Hass, ihost: IHostSimulator, entry_id: str) -> None:
    """Publish the entities through the options flow, and wait until they arrive."""
    flow = await hass.options_flow(entry_id)
    await flow.submit(publish_entities=PUBLISHED)
    flow.expect("create_entry")

    async def arrived() -> bool:
        return len(ihost.third_party()) >= len(PUBLISHED)

    await wait_until(arrived, what="the published devices")


async def _link(hass: Hass, api: str) -> str:
    """Ask the served API for a token, and confirm the request as the administrator."""
    url = f"{api}/bridge/access_token?app_name=demo"
    await _get(hass, url)
    (issue,) = await wait_until(hass.issues, what="the link request's repair")
    flow = await hass.repair_flow(issue["issue_id"])
    await flow.submit()
    flow.expect("create_entry")
    return (await _get(hass, url))["data"]["token"]


async def _get(hass: Hass, url: str, **headers: str) -> dict:
    """Call the served API as an outside client."""
    async with hass.session.get(url, headers=headers) as reply:
        return await reply.json()

"""The demo's IzoT: a server connected, and the API served."""

from contextlib import AsyncExitStack
from functools import partial
import secrets

from aiohttp import encode_basic_auth

from tests.e2e.harness import DOMAIN, Hass
from tests.simulators.izot import PASSWORD, IzotSimulator

from . import loads
from .home import SWITCH_NAME, serve

USERNAME = "panel"
PUMP = "Pond Pump"
# Watts and seconds: filter, fountain.
PUMPING = ((120, 20), (380, 30))


async def set_up(hass: Hass, stack: AsyncExitStack) -> str:
    """Start the IzoT part of the demo, and return what to tell the user."""
    server = await stack.enter_async_context(IzotSimulator())
    server.report(PUMP, "state", "on")
    loads.run(stack, PUMPING, partial(_draw, server))
    flow = await hass.config_flow()
    await flow.choose("izot")
    await flow.submit(host=server.address, username="bridge", password=PASSWORD)
    await hass.wait_for_entry(flow.entry_id)

    password = secrets.token_hex(6)
    flow = await hass.subentry_flow(await serve(hass, "izot"), "account")
    await flow.submit(username=USERNAME, password=password, is_staff=True)
    flow.expect("create_entry")
    api = f"{hass.url}/api/{DOMAIN}/izot/api"
    async with hass.session.get(
        f"{api}/devices/",
        params={"name": SWITCH_NAME, "depth": 1},
        headers={"Authorization": encode_basic_auth(USERNAME, password)},
    ) as reply:
        (switch,) = await reply.json()
    curl = f"curl -u {USERNAME}:{password}"
    return f"""\
A simulated IzoT Server is connected. Its devices:
  curl -u bridge:{PASSWORD} '{server.url}/api/devices/?format=json'

List Home Assistant's own entities, find the lamp in XML, and switch the coffee maker on:
  {curl} '{api}/devices/?depth=2'
  {curl} '{api}/devices/.xml?search=lamp&fields=id,name,type'
  {curl} -X PATCH -d value=on {switch["datapoints"][0]}

Or browse the API, as {USERNAME} with the password {password}:
  {api}/devices/?depth=2"""


async def _draw(server: IzotSimulator, watts: float) -> None:
    if server.value(PUMP, "state") != "on":
        watts = 0
    energy = float(server.value(PUMP, "energy")) + loads.kwh(watts)
    server.report(PUMP, "power", str(watts))
    server.report(PUMP, "energy", f"{energy:.5f}")

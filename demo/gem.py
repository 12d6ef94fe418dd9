"""The demo's GEM controllers: one connected, one left to add, and the API served."""

from contextlib import AsyncExitStack
import json

from tests.e2e.harness import DOMAIN, Hass
from tests.simulators.gem import PASSWORD, GemSimulator, Mail

from .home import EXPOSED, THERMOSTAT

TOKEN_LIFE = 7 * 86400
PANEL = {"username": "panel", "password": "demo"}
GUARDED = {"username": "guarded", "password": "demo"}
SCENE = "scene.reading"


async def set_up(hass: Hass, stack: AsyncExitStack) -> str:
    """Start the GEM part of the demo, and return what to tell the user."""
    connected = await stack.enter_async_context(GemSimulator())
    spare = await stack.enter_async_context(GemSimulator(on_code=_show))
    flow = await hass.config_flow()
    await flow.choose("gem")
    await flow.submit(host=connected.address, username="bridge", password=PASSWORD)
    await hass.wait_for_entry(flow.entry_id)

    await _serve(hass)
    api = f"{hass.url}/api/{DOMAIN}/gem/api"
    async with hass.session.post(f"{api}/token", json=PANEL) as reply:
        token = (await reply.json())["token"]
    async with hass.session.get(
        f"{api}/data/zone",
        params={"name": "desk_lamp"},
        headers={"gem-api-token": token},
    ) as reply:
        (lamp,) = await reply.json()
    dim = json.dumps({"zone": lamp["id"], "action": "on", "level": 20})
    curl = f"curl -H 'gem-api-token: {token}'"
    return f"""\
A simulated GEM controller is connected.

Add a second one, whose account has two-factor login. Its emailed code is printed here.
  Address:   {spare.address}
  Username:  owner
  Password:  {PASSWORD}

List Home Assistant's own entities as zones, dim the lamp, and run a scene as a macro:
  {curl} {api}/data/zone
  {curl} -d '{dim}' {api}/control/command
  {curl} -d '{{"macro": "reading"}}' {api}/control/macro

Try two-factor login. The code arrives under Notifications in Home Assistant; repeat
the call with it as "two_factor_token":
  curl -d '{json.dumps(GUARDED)}' {api}/token"""


def _show(mail: Mail) -> None:
    print(f"\nGEM has emailed {mail.to} the code {mail.code}")


async def _serve(hass: Hass) -> None:
    """Serve the entities and a scene, to accounts with and without two-factor login."""
    lamp = {"light.desk_lamp": {"state": "on", "brightness": 255}}
    await hass.call("scene.create", scene_id="reading", entities=lamp)
    entry_id = await hass.serve(
        "gem", entities=[*EXPOSED, THERMOSTAT, SCENE], token_life=TOKEN_LIFE
    )
    notify = {"two_factor": True, "notify_action": "notify.persistent_notification"}
    for account in (PANEL, GUARDED | notify):
        flow = await hass.subentry_flow(entry_id, "account")
        (await flow.submit(**account)).expect("create_entry")

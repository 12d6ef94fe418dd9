"""The demo's Open Wemo: a bridge connected, and the API served."""

from contextlib import AsyncExitStack
from datetime import UTC, datetime, timedelta
from functools import partial
import json
import secrets

from tests.e2e.harness import DOMAIN, Hass
from tests.simulators.open_wemo import WASHER, OpenWemoSimulator, Plug

from . import loads
from .home import SWITCH_NAME

EXPOSED = ["input_boolean.coffee_maker", "light.desk_lamp"]
# Watts and seconds: heat, tumble.
DRYING = ((1400, 50), (250, 40))
TIMER = json.dumps(
    {"name": "Coffee", "startTime": 25200, "startAction": 1, "dayId": -1}
)


async def set_up(hass: Hass, stack: AsyncExitStack) -> str:
    """Start the Open Wemo part of the demo, and return what to tell the user."""
    bridge = await stack.enter_async_context(OpenWemoSimulator())
    dryer = bridge.plugs[WASHER]
    dryer.name = "Dryer"
    loads.run(stack, DRYING, partial(_draw, dryer))
    flow = await hass.config_flow()
    await flow.choose("open_wemo")
    await flow.submit(host=bridge.address)
    await hass.wait_for_entry(flow.entry_id)

    entry_id = await hass.serve("open_wemo", entities=EXPOSED)
    key = secrets.token_urlsafe(24)
    flow = await hass.subentry_flow(entry_id, "key")
    (await flow.submit(name="Owner", key=key, access="manage")).expect("create_entry")
    guest_key = await _add_guest(hass, entry_id)
    api = f"{hass.url}/api/{DOMAIN}/open_wemo/api"
    headers = {"Authorization": f"Bearer {key}"}
    async with hass.session.get(f"{api}/devices", headers=headers) as reply:
        devices = (await reply.json())["devices"]
    switch = next(plug["id"] for plug in devices if plug["name"] == SWITCH_NAME)
    curl = f"curl -H 'Authorization: Bearer {key}'"
    guest_curl = f"curl -H 'Authorization: Bearer {guest_key}'"
    return f"""\
A simulated Open Wemo Bridge is connected. Its plugs: {bridge.url}/api/devices

With the owner's key, list Home Assistant's entities as plugs, toggle one, and give it a timer:
  {curl} '{api}/devices?includeState=true'
  {curl} -X POST {api}/devices/{switch}/toggle
  {curl} -d '{TIMER}' {api}/devices/{switch}/timers

A guest's key opens only the desk lamp, for a day. To the guest, the coffee maker does not exist:
  {guest_curl} {api}/devices
  {guest_curl} -X POST {api}/devices/{switch}/toggle"""


async def _add_guest(hass: Hass, entry_id: str) -> str:
    """Add a caller that can control one entity until tomorrow, and return its key."""
    created = await hass.call(
        f"{DOMAIN}.create_client",
        return_response=True,
        config_entry_id=entry_id,
        name="Guest",
        entities=["light.desk_lamp"],
        access="control",
        valid_until=(datetime.now(UTC) + timedelta(days=1)).isoformat("T", "seconds"),
    )
    return str(created["token"])


async def _draw(plug: Plug, watts: float) -> None:
    if plug.on:
        plug.watts = watts
        plug.today_kwh += loads.kwh(watts)
        plug.total_kwh += loads.kwh(watts)

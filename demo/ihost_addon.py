"""The demo's add-on, which registers a kettle with the served iHost API."""

from contextlib import AsyncExitStack

from aiohttp import web

from tests.e2e.harness import DOMAIN, Hass, wait_until
from tests.simulators.addon import AddOn

APP_NAME = "Kitchen add-on"
HEATING_WATTS = 2000


async def set_up(hass: Hass, stack: AsyncExitStack) -> str:
    """Start the add-on against the served iHost API, and return what to tell the user."""
    base = f"{hass.url}/api/{DOMAIN}/ihost"
    addon = await stack.enter_async_context(AddOn())
    addon.attach(hass.session, base, await _link(hass, base))

    async def answer(directive: dict) -> web.Response:
        if power := directive["payload"].get("state", {}).get("power"):
            await addon.report("kettle", state=_state(power["powerState"]))
        return addon.reply(directive)

    addon.answer = answer
    entries = [addon.capability("power"), addon.capability("electric-power", "read")]
    await addon.register(addon.endpoint(capabilities=entries, state=_state("off")))
    await hass.wait_for_state("switch.kettle", "off")
    return f"""\
An add-on written for an iHost has registered a Kettle with the served iHost API.
Switch it on: the add-on gets the directive, and reports {HEATING_WATTS} W.
  {hass.url}/config/entities?domain={DOMAIN}"""


def _state(power: str) -> dict:
    watts = HEATING_WATTS if power == "on" else 0
    return {
        "power": {"powerState": power},
        "electric-power": {"electric-power": watts * 100},
    }


async def _link(hass: Hass, base: str) -> str:
    """Ask for a token, and confirm the request as the administrator."""

    async def ask() -> str | None:
        url = f"{base}/open-api/v2/rest/bridge/access_token"
        async with hass.session.get(url, params={"app_name": APP_NAME}) as reply:
            return (await reply.json())["data"].get("token")

    await ask()
    (issue,) = await wait_until(hass.issues, what="the link request's repair")
    await (await hass.repair_flow(issue["issue_id"])).submit()
    return await wait_until(ask, what="the add-on's token")

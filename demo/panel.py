"""Callers, requests and a timer, so that each view of the panel has something to show."""

import asyncio
from contextlib import AsyncExitStack, suppress

import aiohttp

from tests.e2e.harness import DOMAIN, Hass

POLL_INTERVAL = 20
OPEN = {"state": {"percentage": {"percentage": 0}}}


async def set_up(hass: Hass, stack: AsyncExitStack) -> str:
    """Start the panel's part of the demo, and return what to tell the user."""
    devices = f"{hass.url}/api/{DOMAIN}/ihost/open-api/v1/rest/devices"
    tablet = await _add_caller(
        hass,
        "Study tablet",
        entities=["cover.study_blind", "light.desk_lamp"],
        requests_per_minute=600,
    )
    logger = await _add_caller(hass, "Temperature logger", access="read")

    async with hass.session.get(devices, headers=tablet) as reply:
        listed = (await reply.json())["data"]["device_list"]
    blind = next(row["serial_number"] for row in listed if row["name"] == "Study blind")
    # The tablet's command is carried out. The logger's is refused, as it can only read.
    for caller in (tablet, logger):
        async with hass.session.put(f"{devices}/{blind}", headers=caller, json=OPEN):
            pass
    stack.callback(asyncio.create_task(_poll(devices, logger)).cancel)

    await hass.call(
        f"{DOMAIN}.create_timer",
        entity_id="light.dining_room",
        name="Dinner",
        start="sunset",
        start_offset=-15,
        end="23:00",
        brightness=60,
    )
    return f"""\
See who has access, what they did, what is served, and the week's timers.
Your requests to the served APIs appear under Activity as you send them.
  Panel:  {hass.url}/gateway-bridge"""


async def _add_caller(hass: Hass, name: str, **rights: object) -> dict[str, str]:
    """Add a caller to the served iHost API, and return the header that it sends."""
    (entry,) = (one for one in await hass.entries() if one["title"] == "iHost API")
    created = await hass.call(
        f"{DOMAIN}.create_client",
        return_response=True,
        config_entry_id=entry["entry_id"],
        name=name,
        **rights,
    )
    return {"Authorization": f"Bearer {created['token']}"}


async def _poll(url: str, headers: dict[str, str]) -> None:
    while True:
        await asyncio.sleep(POLL_INTERVAL)
        # Home Assistant may be restarting.
        with suppress(aiohttp.ClientError, TimeoutError):
            async with aiohttp.request("GET", url, headers=headers) as reply:
                await reply.read()

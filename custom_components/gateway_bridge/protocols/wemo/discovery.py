"""Searching the network for plugs."""

import asyncio
from urllib.parse import urlsplit

from pywemo import ssdp

from ...model import GatewayError
from ..wemo_common.plug import SETUP_PATH, Plug
from .connection import identify

MAX_FOUND = 64


async def scan(seconds: float) -> list[Plug]:
    """Return the plugs that answer an SSDP search."""
    entries = await asyncio.to_thread(ssdp.scan, timeout=seconds, max_entries=MAX_FOUND)
    locations = {entry.location for entry in entries if entry.location}
    plugs = await asyncio.gather(*map(_identify_location, sorted(locations)))
    return list({plug.udn: plug for plug in plugs if plug}.values())


async def _identify_location(location: str) -> Plug | None:
    try:
        url = urlsplit(location)
        return await identify(url.hostname or "", url.port, path=url.path or SETUP_PATH)
    except GatewayError, ValueError:
        return None

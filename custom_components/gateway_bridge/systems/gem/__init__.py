"""GEM controllers in Home Assistant."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_TOKEN

from ...connect.identity import Recognition
from ...model import Holdings
from ...protocols.common.transport import Transport
from ...protocols.gem import holdings
from ...protocols.gem.api import GemApi
from ..system import System
from .connection import PLATFORMS, async_create, async_remove
from .flow import GemFlow
from .options_flow import GemOptionsFlow
from .serving import CONTRACT


async def _read_holdings(transport: Transport, data: Mapping[str, Any]) -> Holdings:
    return await holdings.read(GemApi(transport, data[CONF_TOKEN]))


SYSTEM = System(
    async_create,
    lambda _: PLATFORMS,
    async_remove,
    config_flow=GemFlow,
    options_flow=GemOptionsFlow,
    contract=CONTRACT,
    recognition=Recognition(_read_holdings),
)

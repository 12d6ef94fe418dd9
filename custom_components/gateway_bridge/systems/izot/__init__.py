"""IzoT Servers in Home Assistant."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_PASSWORD, CONF_USERNAME

from ...connect.identity import Recognition
from ...model import Holdings
from ...protocols.common.transport import Transport
from ...protocols.izot import holdings
from ...protocols.izot.api import IzotApi
from ..system import System
from .connection import PLATFORMS, async_create
from .flow import IzotFlow
from .serving import CONTRACT


async def _read_holdings(transport: Transport, data: Mapping[str, Any]) -> Holdings:
    api = IzotApi(transport, data[CONF_USERNAME], data[CONF_PASSWORD])
    return await holdings.read(api)


SYSTEM = System(
    async_create,
    lambda _: PLATFORMS,
    config_flow=IzotFlow,
    contract=CONTRACT,
    recognition=Recognition(_read_holdings, is_built_in=holdings.is_part_of_server),
)

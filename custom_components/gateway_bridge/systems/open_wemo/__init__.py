"""Open Wemo Bridges in Home Assistant."""

from collections.abc import Mapping
from typing import Any

from ...connect.identity import Recognition
from ...const import CONF_KEY
from ...helpers.timer_issues import async_remove_timer_issues
from ...model import Holdings
from ...protocols.common.transport import Transport
from ...protocols.open_wemo import holdings
from ...protocols.open_wemo.api import OpenWemoApi
from ..system import System
from .connection import PLATFORMS, async_create
from .flow import OpenWemoFlow
from .serving import CONTRACT


async def _read_holdings(transport: Transport, data: Mapping[str, Any]) -> Holdings:
    return await holdings.read(OpenWemoApi(transport, data.get(CONF_KEY)))


SYSTEM = System(
    async_create,
    lambda _: PLATFORMS,
    async_remove_timer_issues,
    config_flow=OpenWemoFlow,
    contract=CONTRACT,
    recognition=Recognition(_read_holdings),
)

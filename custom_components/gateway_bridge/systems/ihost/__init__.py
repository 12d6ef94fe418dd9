"""The SONOFF iHost in Home Assistant."""

from ..system import System
from .connection import PLATFORMS, async_create, async_remove
from .flow import IHostFlow
from .publish_flow import PublishFlow
from .publishing import DirectiveView
from .repairs import fix_flow
from .serving import CONTRACT

SYSTEM = System(
    async_create,
    lambda _: PLATFORMS,
    async_remove,
    config_flow=IHostFlow,
    options_flow=PublishFlow,
    contract=CONTRACT,
    setup=lambda hass: hass.http.register_view(DirectiveView()),
    fix_flow=fix_flow,
)

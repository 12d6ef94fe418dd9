"""Directly connected WeMo devices in Home Assistant."""

from ...helpers.timer_issues import async_remove_timer_issues
from ..system import System
from .connection import PLATFORMS, async_create_direct
from .flow import WemoFlow
from .timer_repairs import timer_fix_flow

SYSTEM = System(
    async_create_direct,
    lambda _: PLATFORMS,
    async_remove_timer_issues,
    config_flow=WemoFlow,
    fix_flow=timer_fix_flow,
)

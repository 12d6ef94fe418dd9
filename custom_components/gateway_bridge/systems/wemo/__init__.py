"""Directly connected WeMo devices in Home Assistant."""

from ..system import System
from .connection import PLATFORMS, async_create_direct
from .flow import WemoFlow

SYSTEM = System(async_create_direct, lambda _: PLATFORMS, config_flow=WemoFlow)

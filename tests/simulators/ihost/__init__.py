"""A SONOFF iHost that speaks Open API v1 and v2 on loopback."""

from .builder import cap, device, plugs
from .household import household
from .simulator import IHostSimulator

__all__ = ["IHostSimulator", "cap", "device", "household", "plugs"]

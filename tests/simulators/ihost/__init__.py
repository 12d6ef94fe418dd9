"""A simulated SONOFF iHost that serves Open API v1 and v2 on loopback."""

from .builder import cap, device, plugs
from .household import household
from .meter import Meter
from .simulator import IHostSimulator

__all__ = ["IHostSimulator", "Meter", "cap", "device", "household", "plugs"]

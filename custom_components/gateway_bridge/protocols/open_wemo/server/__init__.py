"""The Open Wemo API, answered from the exposed entities."""

from .hooks import Hooks
from .plugs import carries
from .server import OpenWemoServer

__all__ = ["Hooks", "OpenWemoServer", "carries"]

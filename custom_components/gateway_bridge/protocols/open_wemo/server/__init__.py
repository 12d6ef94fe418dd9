"""The Open Wemo API, answered from the exposed entities."""

from .hooks import OpenWemoServerHooks
from .plugs import carries
from .server import OpenWemoServer

__all__ = ["OpenWemoServer", "OpenWemoServerHooks", "carries"]

"""The served Open Wemo API, which presents the exposed entities as plugs."""

from .hooks import OpenWemoServerHooks
from .plugs import carries
from .server import OpenWemoServer

__all__ = ["OpenWemoServer", "OpenWemoServerHooks", "carries"]

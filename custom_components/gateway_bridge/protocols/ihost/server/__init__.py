"""The iHost API, answered from the exposed entities."""

from .hooks import Health, Hooks, Script
from .link import LinkRequest
from .server import IHostServer, carries

__all__ = ["Health", "Hooks", "IHostServer", "LinkRequest", "Script", "carries"]

"""The iHost API, answered from the exposed entities."""

from .hooks import Health, IHostServerHooks, Script
from .link import LinkRequest
from .server import IHostServer, carries

__all__ = [
    "Health",
    "IHostServer",
    "IHostServerHooks",
    "LinkRequest",
    "Script",
    "carries",
]
